//! Every threshold that steers what is built, or which structure answers.

/// The most segments that `auto` only scans: up to here a scan of long ones is faster than the trees.
pub const SCAN_LIMIT: usize = 1 << 16;

/// The scan passes about this many segments in the time that the box tree takes for a step, and is
/// given the benefit of the doubt because queries may be longer than the segments that try the tree.
pub(crate) const SCANNED_PER_STEP: usize = 256;
/// A ray costs the scan about this many such steps before it has passed any segment.
pub(crate) const STEPS_TO_AIM_SCAN: usize = 16;

/// Candidates that the filter allows for each unit of sqrt n + k. The scan passes that many in about
/// the time that the inner levels of Theorem 4.8 spend on one.
pub(crate) const FILTER_ALLOWANCE: usize = 64;
/// An exact test of a scattered candidate costs about this many scanned ones.
pub(crate) const SCATTERED_COST: usize = 4;
/// With more candidates than this in a leaf, scanning all of it is quicker than testing each.
pub(crate) const DENSE_LEAF: usize = 12;
/// The queries that the filter is tried on.
pub(crate) const FILTER_TRIALS: usize = 256;

/// Each sample for rays has this share of the one before. The paper halves them, but a walk costs more
/// than the segments that it finds.
pub(crate) const SAMPLE_RATIO: usize = 64;
/// Without shortcuts, a sample is scanned if it is no larger than a leaf can be.
pub(crate) const LAST_SAMPLE: usize = 256;
