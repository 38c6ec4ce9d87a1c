//! Every threshold that steers what is built, or how a query is answered.

/// About the nanoseconds that the paper's structure takes to build, for each cell, and that a step in the box tree takes.
pub(crate) const INDEX_PRICE: u64 = 5_000;
pub(crate) const STEP_COST: f32 = 15.0;

/// The steps in the box tree of a mesh of `len` cells that take about as long as that structure would. In space it
/// is no quicker than testing every cell, at any size that fits in memory.
#[inline]
pub(crate) fn box_allowance(dimension: usize, len: usize) -> usize {
    if dimension == 2 { 256 + 16 * (len as f32).sqrt() as usize } else { len }
}

/// The search for overlaps gives up after this many pairs for each cell, and this many more.
pub(crate) const PAIRS_PER_CELL: usize = 8;
pub(crate) const PAIRS_AT_LEAST: usize = 1 << 18;

/// It also gives up on finding more than one overlap for so many cells. Warped cells of other kinds make a few.
pub(crate) const CELLS_PER_OVERLAP: usize = 64;

/// Fewer points than this do not repay their sorting.
pub(crate) const SORTED_FROM: usize = 1 << 12;
/// The most points that a thread sorts together, which bounds the memory for that.
pub(crate) const SORTED_AT_ONCE: usize = 1 << 19;
/// Points are sorted by the node this far above their leaf, whose cells fit the cache.
pub(crate) const UNSORTED_LEVELS: u32 = 6;
/// The points that descend and walk together.
pub(crate) const DESCENDING_AT_ONCE: usize = 256;
/// A leaf of the tree of starts stands for this many cells, or up to twice as many.
pub(crate) const CELLS_PER_START: usize = 4;
/// The cells by which a node of that tree chooses its direction.
pub(crate) const SAMPLED_CELLS: usize = 16;
/// A walk gives up after this many cells.
pub(crate) const LONGEST_WALK: usize = 16;
