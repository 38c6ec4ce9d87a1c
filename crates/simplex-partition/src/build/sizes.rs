//! The sizes that cells aim for, level by level.

use crate::mask::MAX_LEAF;
use crate::tree::FAN_OUT;

/// Ascending cell sizes, from the leaves' up, each at most [`FAN_OUT`] times the last.
#[derive(Clone, Debug)]
pub(super) struct CellSizes(Vec<usize>);

impl CellSizes {
    /// A list that has each of these sizes, none of them zero.
    pub(super) fn through(wanted: &[usize]) -> Self {
        let mut wanted = wanted.to_vec();
        wanted.sort_unstable();
        wanted.dedup();
        let mut sizes = vec![wanted.first().map_or(MAX_LEAF, |&size| size.min(MAX_LEAF))];
        for size in wanted.into_iter().chain([u32::MAX as usize]) {
            while let Some(&last) = sizes.last().filter(|&&last| last < size) {
                sizes.push(last.saturating_mul(FAN_OUT).min(size));
            }
        }
        Self(sizes)
    }

    /// The most slots in a leaf.
    pub(super) fn leaf(&self) -> usize {
        self.0[0]
    }

    /// The fewest leaves that hold this many slots.
    pub(super) fn leaves(&self, slots: usize) -> usize {
        slots.div_ceil(self.leaf())
    }

    /// The size for the children of a cell: the greatest below its own. So nodes are full near the
    /// leaves, where there are many.
    pub(super) fn below(&self, slots: usize) -> usize {
        self.0[self.0.partition_point(|&size| size < slots).saturating_sub(1)]
    }
}
