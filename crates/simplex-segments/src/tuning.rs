//! Every threshold that steers what is built, or which structure answers.

/// The most segments that `auto` only scans: up to here a scan of long ones is faster than the trees.
pub const SCAN_LIMIT: usize = 1 << 16;

/// The most of `total` segments that are scanned beside a box tree, which keeps to O(sqrt n) steps.
pub(crate) fn scanned_among(total: usize) -> usize {
    if total <= SCAN_LIMIT { SCAN_LIMIT } else { SCAN_LIMIT.min(128 * total.isqrt()) }
}

/// The scan passes about this many segments in the time that the box tree takes for a step, and is
/// given the benefit of the doubt because queries may be longer than the segments that try the tree.
pub(crate) const SCANNED_PER_STEP: usize = 256;
/// A ray costs the scan about this many such steps before it has passed any segment.
pub(crate) const STEPS_TO_AIM_SCAN: usize = 16;

/// The filter may test this many times sqrt n candidates, which is about the steps that Theorem 4.8 takes.
pub(crate) const FILTER_ALLOWANCE: usize = 64;
/// That theorem more than doubles the space, so it is built only if a trial takes this many times what
/// the filter is allowed.
pub(crate) const TRIAL_SLACK: usize = 2;
/// An exact test of a scattered candidate costs about this many scanned ones.
pub(crate) const SCATTERED_COST: usize = 4;
/// With more candidates than this in a leaf, scanning all of it is quicker than testing each.
pub(crate) const DENSE_LEAF: usize = 12;
/// It may test this many more for each that it finds.
pub(crate) const TESTS_PER_ANSWER: usize = 4;
/// The candidates that it tests to see whether it will.
pub(crate) const GLANCE: usize = 64;
/// A count tries so many lines that this many would meet a query with all the candidates that are allowed. It
/// filters only if none does.
pub(crate) const LINES_TRIED_PER_BUDGET: usize = 3;
/// A count, which may show that there is nothing to find, costs about this many times sqrt n candidates.
pub(crate) const WORTH_A_COUNT: usize = 256;
/// The queries that the filter is tried on.
pub(crate) const FILTER_TRIALS: usize = 256;

/// The leaf size of trees that have no filter, or that report by Theorem 4.8. There, leaves inside the
/// query are scanned as well as those it crosses.
pub(crate) const SMALL_LEAF: usize = 64;

/// The segments whose boxes show whether local boxes would serve.
pub(crate) const LOCAL_TRIALS: usize = 32;
/// A query in them takes at least about this many steps.
pub(crate) const LEAST_LOCAL_STEPS: usize = 8;

/// The most nodes that a query opens in the local boxes of so many segments. That takes a fraction of the time that
/// the trees would.
pub(crate) fn most_local_nodes(len: usize) -> usize {
    8 + len.isqrt() / 2
}

/// Junctions are looked for among the ends of this many times sqrt n segments.
pub(crate) const JUNCTION_SAMPLE: usize = 256;
/// A junction has at least this many of those ends.
pub(crate) const JUNCTION_ENDS: usize = 8;
/// There is a table only if one end in this many is at a junction. On a grid, chance makes a few.
pub(crate) const ENDS_PER_JUNCTION_END: usize = 16;
/// The most junctions, in units of sqrt n. Each costs the build a shot.
pub(crate) const MOST_JUNCTIONS: usize = 6;

/// From this many times the spread of the segments away, rounding starts to blur the boxes.
pub(crate) const FAR_ORIGIN: f64 = (1 << 28) as f64;

/// Each sample for rays has this share of the one before. The paper halves them, but a walk costs more
/// than the segments that it finds.
pub(crate) const SAMPLE_RATIO: usize = 64;
/// A ray that meets this many segments in one search is most likely meeting ties, or hits that
/// rounding cannot tell from ties.
pub(crate) const CROWD: usize = 8 * SAMPLE_RATIO;
/// Without shortcuts, a sample is scanned if it is no larger than a leaf can be.
pub(crate) const LAST_SAMPLE: usize = 256;
