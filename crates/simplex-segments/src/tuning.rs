//! Every threshold that steers what is built, or which stage answers. Costs are nanoseconds on one core.

use crate::plan::{Method, TreesPlan};

/// The most segments that `auto` only scans: up to here a scan of long ones is faster than the trees.
pub const SCAN_LIMIT: usize = 1 << 16;

/// The most of `total` segments that are scanned beside a box tree, which keeps to O(sqrt n) steps.
pub(crate) fn scanned_among(total: usize) -> usize {
    if total <= SCAN_LIMIT { SCAN_LIMIT } else { SCAN_LIMIT.min(128 * total.isqrt()) }
}

/// The cost of building a stage, for each segment.
pub(crate) fn price(method: Method) -> u64 {
    match method {
        Method::Scan => 200,
        Method::Trees(TreesPlan { filter: true, .. }) => 2_500,
        Method::Trees(_) => 8_000,
    }
}

pub(crate) const BOX_STEP_COST: f32 = 8.0;
pub(crate) const SCAN_STEP_COST: f32 = 0.5;

/// With the blocks that it skips, a scan passes about this many segments in the time of a step in a box tree.
pub(crate) const SCANNED_PER_STEP: usize = 64;

/// The segments whose boxes are compared with each other, to see how crowded all are.
pub(crate) const PAIRED_SAMPLE: usize = 96;

/// The steps in a box tree of `len` segments that take about as long as a scan or the filter would.
#[inline]
pub(crate) fn box_allowance(len: usize) -> usize {
    64 + (len / SCANNED_PER_STEP).min(16 * root(len))
}

/// The candidates that the filter may test. Theorem 4.8 takes about as many steps, and far dearer ones.
#[inline]
pub(crate) fn filter_allowance(len: usize) -> usize {
    128 * root(len)
}

/// Quicker than `isqrt`, which a small query would notice.
#[inline]
fn root(len: usize) -> usize {
    (len as f32).sqrt() as usize
}

/// A report may take this many more steps for each segment that it finds.
pub(crate) const STEPS_PER_MATCH: usize = 4;

/// A count filters up to this many times sqrt n candidates, which is about the steps of Theorem 4.4.
pub(crate) const FILTERED_TO_COUNT: usize = 64;

/// A count tries so many lines that this many would meet a query with all those candidates. It filters only if
/// none does.
pub(crate) const LINES_TRIED_PER_BUDGET: usize = 3;

/// With more candidates than this in a leaf, scanning all of it is quicker than testing each.
pub(crate) const DENSE_LEAF: usize = 12;

/// The leaf size of trees that have no filter. There, leaves inside the query are scanned as well as those it
/// crosses.
pub(crate) const SMALL_LEAF: usize = 64;

/// From this many times the spread of the segments away, rounding starts to blur the boxes.
pub(crate) const FAR_ORIGIN: f64 = (1 << 28) as f64;

/// Each sample for rays has this share of the one before. The paper halves them, but a walk costs more
/// than the segments that it finds.
pub(crate) const SAMPLE_RATIO: usize = 64;

/// A ray that meets this many segments in one search is most likely meeting ties, or hits that
/// rounding cannot tell from ties.
pub(crate) const CROWD: usize = 8 * SAMPLE_RATIO;
