//! The thresholds of the stages, and of the structures beyond linear space. Those of the partition tree are in its crate.

use simplex_partition::internal::MAX_LEAF;

use crate::paper::cutting_tree::Theorem;

/// About the nanoseconds that a checked tree takes to build, for each point, and that a step of a walk takes.
pub(crate) const CHECKED_TREE_PRICE: u64 = 400;
pub(crate) const STEP_COST: f32 = 0.7;

/// The slots in the leaves of `len` points that a hyperplane along an axis crosses, if they form a grid. A range is
/// allowed that for each side, and twice more for sides that are slanted.
pub(crate) fn steps_per_side(dimension: usize, len: usize) -> usize {
    let leaves = len.div_ceil(MAX_LEAF);
    let root =
        (1..=leaves).take_while(|root| root.saturating_pow(dimension as u32) <= leaves).last();
    leaves.div_ceil(root.unwrap_or(1)) * MAX_LEAF
}

/// So many points in the plane stay in the cache, and are not prefetched.
pub(crate) const CACHED_POINTS: usize = 1 << 15;

/// The box tree gets a sketch only if a leaf holds about this many points or more, on average. Smaller leaves need
/// so many nodes that a sketch could take the index over 32 bytes a point.
pub(crate) const SKETCHED_LEAF: usize = 64;

/// The leaf size of a cutting tree in full space.
pub(crate) const fn full_space_leaf(theorem: Theorem) -> usize {
    match theorem {
        Theorem::Group | Theorem::Report => 16,
        Theorem::Semigroup | Theorem::Classic => 8,
    }
}

/// Up to this size, building full space is quicker than estimating it.
pub(crate) const UNESTIMATED_BYTES: u64 = 1 << 20;
pub(crate) const UNESTIMATED_POINTS: usize = 256;

/// The leaf size within a block outside the plane. For a given space, steps are fewest where a scan
/// costs about as much as the descent to it.
pub(crate) const BLOCK_LEAF: usize = 32;

/// A block costs several times the steps of a packed leaf, so it must span this many leaves to pay.
pub(crate) const LEAVES_IN_A_BLOCK: usize = 8;

/// In the plane the budget chooses the leaf size, down to this.
pub(crate) const LEAST_RANKED_LEAF: usize = 16;
/// About the steps that the corners of a triangle add in planar blocks.
pub(crate) const CORNER_STEPS: f64 = 40.0;

/// A node of a block's cutting takes about as long as this many tests at its leaf.
pub(crate) const NODE_COST: f64 = 3.0;

/// Blocks take about this many times the steps of their model, which has them square and crossed once.
pub(crate) const BLOCK_OVERRUN: f64 = 1.33;

/// About the steps of a look-up in a full planar leaf that is packed with so many bytes a point.
pub(crate) fn packed_leaf_steps(bytes: f64) -> f64 {
    (14.0 + 380.0 / bytes.sqrt()).max(28.0)
}

/// The share of their bytes that blocks aim for, as their sizes vary.
pub(crate) const BLOCK_FILL: f64 = 0.85;
/// The same in the plane, where their sizes are better known.
pub(crate) const RANKED_FILL: f64 = 0.96;
