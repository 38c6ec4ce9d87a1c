//! Every threshold that steers what is built, or which structure answers.

use simplex_levels::internal::HeldSizes;
use simplex_partition::internal::{FAN_OUT, MAX_LEAF};
use simplex_query::Strategy;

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

/// The points at which the mean cost of a shortcut is tried.
pub(crate) const MEAN_TRIALS: usize = 32;
/// The slabs that stand for all in such a trial.
pub(crate) const SAMPLED_SLABS: usize = 1024;
/// Slabs take about this many times sqrt n steps at least, beyond those that hold the point.
pub(crate) const LEAST_SLAB_STEPS: usize = 64;
/// The points at which a shortcut is searched for its worst cost. Covers are far quicker to try.
pub(crate) const SLAB_TRIALS: usize = 96;
pub(crate) const COVER_TRIALS: usize = 768;

/// Slabs of one class differ in width by this factor at most, unless all are negligible.
pub(crate) const WIDTH_RATIO: f64 = 4.0;
/// A class is not divided if its widest slab is within the spread of their middles over sqrt n or, where
/// slabs that wide are common, this many times that. It is then about as wide as a leaf, and narrower
/// classes would cross as many.
pub(crate) const NEGLIGIBLE_WIDTH: f64 = 8.0;
/// Each class is one more walk, so the narrowest slabs along an axis share the last of this many.
pub(crate) const WIDTH_CLASSES: usize = 8;

/// Where a point is in more than this many times sqrt n slabs, testing each costs more than finding
/// them. Then the slabs get a scan, or give way to covers.
pub(crate) const SLABS_WORTH_A_SCAN: usize = 2;
/// With more candidates than this in a run, scanning all of it is quicker than testing each.
pub(crate) const DENSE_RUN: usize = 8;

/// How many times n^(1-1/D) candidates can be tested in about the time that the paper's structures take.
pub(crate) const fn allowance_factor(dimension: usize) -> usize {
    if dimension == 2 { 16 } else { 1024 }
}

/// The same for a report in the plane, where it is about the steps that Theorem 3.9 takes. A step of the
/// scan is far quicker than one of those, so this is as high as the bound allows. Slabs also take a walk.
pub(crate) const fn listing_factor(in_slabs: bool) -> usize {
    if in_slabs { 96 } else { 128 }
}

/// Theorem 3.9 takes about as much space as all else together. So behind covers, which are at their worst
/// only near the edge of the data, it is built only if a trial has this many times the allowance.
pub(crate) const COVER_OVERRUN: f64 = 1.5;

/// A report may test this many candidates for each that it finds. In the plane that keeps to the steps
/// of Theorem 3.9; elsewhere it is about what that takes in time.
pub(crate) const fn tests_per_answer(dimension: usize) -> usize {
    if dimension == 2 { 4 } else { 128 }
}

/// The candidates that a report tests to see whether it will find that many.
pub(crate) const fn glance(dimension: usize) -> usize {
    if dimension == 2 { 128 } else { 512 }
}

/// The leaf size for wedges, where leaves inside the query are scanned as well as those it crosses.
pub(crate) const PLANAR_LEAF: usize = 64;

/// The leaf size for planar counts. Large leaves are about as fast and smaller, but take twice the steps.
pub(crate) fn counting_leaf(strategy: Strategy) -> usize {
    if strategy == Strategy::Auto { MAX_LEAF } else { PLANAR_LEAF }
}

/// The leaf size for chains of trees, where most members of a crossed leaf are tested on their own.
pub(crate) const PIECE_LEAF: usize = 32;

/// The sizes of cell at which a tree of a chain holds the next: 1/ε in Lemma 3.2. More take fewer steps,
/// but multiply the space once for each side, and there are more sides beyond the plane.
pub(crate) const fn chain_depths(dimension: usize) -> u32 {
    if dimension <= 2 { 4 } else { 3 }
}

/// The leaf size for facets in three or more dimensions, and for the edges of their shadows.
pub(crate) const LID_LEAF: usize = 64;
pub(crate) const OUTLINE_LEAF: usize = 16;

/// The canonical subsets of facets that get a planar structure, in a tree with leaves of this size.
/// In smaller ones it saves no steps, and reads more memory than a scan. Each size takes about 300 bytes
/// a tetrahedron, so a further one must serve many cells.
pub(crate) fn outlined_sizes(leaf: usize) -> HeldSizes {
    HeldSizes { least: leaf * leaf.max(FAN_OUT), always: 1, fewest_cells: 64 }
}

/// The canonical subsets of floors that get a chain for reports. Its three levels first take clearly
/// fewer steps than a scan at about the cube of the leaf size.
pub(crate) fn chained_sizes(leaf: usize) -> HeldSizes {
    HeldSizes { least: leaf.pow(3), always: 0, fewest_cells: 8 }
}
