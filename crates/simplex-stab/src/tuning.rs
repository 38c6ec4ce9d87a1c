//! Every threshold that steers what is built, or which structure answers.

/// The most simplices that `auto` only scans: up to here a scan is faster than the trees.
pub const fn scan_limit(dimension: usize) -> usize {
    if dimension == 1 { 1 << 11 } else { 1 << 16 }
}

/// The most of `total` simplices that are scanned beside a box tree. In the plane that keeps to
/// O(sqrt n) steps.
pub(crate) fn scanned_among(dimension: usize, total: usize) -> usize {
    let limit = scan_limit(dimension);
    if dimension == 2 && total > limit { limit.min(128 * total.isqrt()) } else { limit }
}

/// The scan passes about this many simplices in the time of one exact test or one node of the box tree.
pub(crate) const SCANNED_PER_STEP: usize = 32;

/// A scan alone may leave this many times sqrt n simplices to the exact test. Simplices that are thin
/// for their boxes leave more.
pub(crate) const SCAN_DOUBT: usize = 8;

/// The points at which the scan is tried, and those at which the slabs are.
pub(crate) const SCAN_TRIALS: usize = 32;
pub(crate) const SLAB_TRIALS: usize = 96;

/// Slabs of one class differ in width by this factor at most, unless all are negligible.
pub(crate) const WIDTH_RATIO: f64 = 4.0;
/// Each class is one more walk, so the narrowest slabs along an axis share the last of this many.
pub(crate) const WIDTH_CLASSES: usize = 8;

/// Where a point is in more than this many times sqrt n slabs, testing each costs more than finding
/// them, and the slabs get a scan.
pub(crate) const SLABS_WORTH_A_SCAN: usize = 2;
/// With more candidates than this in a run, scanning all of it is quicker than testing each.
pub(crate) const DENSE_RUN: usize = 8;

/// How many times n^(1-1/D) candidates can be tested in about the time that the paper's structures
/// take to count, and to report.
pub(crate) const fn allowance_factors(dimension: usize) -> [usize; 2] {
    if dimension == 2 { [16, 32] } else { [1024; 2] }
}

/// In the plane Theorem 3.9 takes about as much space as all else together. So where most crowded points
/// have answers that pay for their candidates, it is built only if one that does not has this many
/// times the allowance.
pub(crate) const fn rare_overrun(dimension: usize) -> usize {
    if dimension == 2 { 8 } else { 1 }
}

/// A report may test this many candidates for each that it finds.
pub(crate) const TESTS_PER_ANSWER: usize = 128;
/// The candidates that a report tests to see whether it will find that many.
pub(crate) const GLANCE: usize = 4 * TESTS_PER_ANSWER;

/// The leaf size for wedges, where leaves inside the query are scanned as well as those it crosses.
/// Under `guaranteed` counts have it too: larger leaves are about as fast, but take twice the steps.
pub(crate) const PLANAR_LEAF: usize = 64;
/// The leaf size for chains of trees, where most members of a crossed leaf are tested on their own.
pub(crate) const PIECE_LEAF: usize = 32;
