//! The thresholds of the structures beyond linear space. Those of the partition tree are in its crate.

use crate::paper::cutting_tree::Theorem;

/// The leaf size of a cutting tree in full space.
pub(crate) const fn full_space_leaf(theorem: Theorem) -> usize {
    match theorem {
        Theorem::Group | Theorem::Report => 16,
        Theorem::Semigroup | Theorem::Classic => 8,
    }
}

/// Up to this size, building full space is quicker than estimating it.
pub(crate) const TRIAL_BYTES: u64 = 1 << 20;
pub(crate) const TRIAL_POINTS: usize = 256;

/// The leaf size within a block. For a given space, steps are fewest where a scan costs about as much
/// as the descent to it.
pub(crate) const BLOCK_LEAF: usize = 32;

/// A block costs about four times the steps of a packed leaf, so it about breaks even where a
/// hyperplane would cross four of the leaves that it spans.
pub(crate) const fn leaves_in_a_block(dimension: usize) -> usize {
    if dimension == 2 { 16 } else { 8 }
}

/// The share of their bytes that blocks aim for, as their sizes vary.
pub(crate) const BLOCK_FILL: f64 = 0.85;
