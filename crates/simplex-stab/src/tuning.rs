//! Every threshold that steers what is built, or which stage answers. Costs are nanoseconds on one core.

use simplex_levels::internal::HeldSizes;
use simplex_partition::internal::{FAN_OUT, MAX_LEAF};
use simplex_query::{Strategy, Verb};

use crate::plan::{Candidates, Method};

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

/// A box tree of so few is quick however they lie, and gets no further stage.
pub(crate) const FEW_SIMPLICES: usize = 256;

/// The cost of building a stage, for each simplex.
pub(crate) fn price(method: Method) -> u64 {
    match method {
        Method::Filter(Candidates::Scan) => 500,
        Method::Filter(_) => 1_000,
        Method::Columns => 3_000,
        Method::Reports => 5_000,
        Method::Prisms => 30_000,
    }
}

/// Of an exact test or a node of the box tree, and of a simplex in the scan.
pub(crate) const TEST_COST: f32 = 10.0;
pub(crate) const SCAN_STEP_COST: f32 = 0.5;

/// The steps in a box tree of `len` simplices that take about as long as a filter would. `crossed` is n^(1-1/D).
#[inline]
pub(crate) fn box_allowance(len: usize, crossed: usize) -> usize {
    64 + (len / 32).min(16 * crossed.max(32))
}

/// The candidates that a filter may test. For a count or a sum they take about as long as the paper's structure
/// would. A planar report gets about the steps of Theorem 3.9, which are far dearer ones.
#[inline]
pub(crate) fn filter_allowance(dimension: usize, verb: Verb, crossed: usize) -> usize {
    crossed.saturating_mul(match (dimension, verb) {
        (2, Verb::Count) => 16,
        (2, Verb::Report) => 128,
        _ => 1024,
    })
}

/// A report may take this many more steps for each simplex that it finds.
pub(crate) const STEPS_PER_MATCH: usize = 4;

/// Triangles are scanned if more than one in this many of their slabs hold a usual point.
pub(crate) const WIDE_SLABS: usize = 16;

/// Slabs of one class differ in width by this factor at most, unless all are negligible.
pub(crate) const WIDTH_RATIO: f64 = 4.0;
/// A class is not divided if its widest slab is within the spread of their middles over sqrt n or, where
/// slabs that wide are common, this many times that. It is then about as wide as a leaf, and narrower
/// classes would cross as many.
pub(crate) const NEGLIGIBLE_WIDTH: f64 = 8.0;
/// Each class is one more walk, so the narrowest slabs along an axis share the last of this many.
pub(crate) const WIDTH_CLASSES: usize = 8;

/// With more candidates than this in a run, scanning all of it is quicker than testing each.
pub(crate) const DENSE_RUN: usize = 8;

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
