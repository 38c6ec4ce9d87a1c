//! The sizes that cells aim for, level by level.

use simplex_query::Options;

use crate::mask::MAX_LEAF;
use crate::tree::FAN_OUT;

/// Ascending cell sizes, from the leaves' up, each at most [`FAN_OUT`] times the last.
#[derive(Clone, Debug)]
pub(crate) struct Ladder(Vec<usize>);

impl Ladder {
    /// The ladder of full nodes above leaves of the size asked for.
    pub(super) fn of(options: &Options) -> Self {
        Self::through(&[options.get_leaf_size().unwrap_or(MAX_LEAF).min(MAX_LEAF)])
    }

    /// A ladder that has each of these sizes, none of them zero, as a rung.
    pub(crate) fn through(sizes: &[usize]) -> Self {
        let mut sizes = sizes.to_vec();
        sizes.sort_unstable();
        sizes.dedup();
        let mut rungs = vec![sizes.first().map_or(MAX_LEAF, |&size| size.min(MAX_LEAF))];
        for size in sizes.into_iter().chain([u32::MAX as usize]) {
            while let Some(&last) = rungs.last().filter(|&&last| last < size) {
                rungs.push(last.saturating_mul(FAN_OUT).min(size));
            }
        }
        Self(rungs)
    }

    /// The most slots in a leaf.
    pub(super) fn leaf(&self) -> usize {
        self.0[0]
    }

    /// The fewest leaves that hold this many slots.
    pub(super) fn leaves(&self, slots: usize) -> usize {
        slots.div_ceil(self.leaf())
    }

    /// The size for the children of a cell: the highest rung below it. So nodes are full near the
    /// leaves, where there are many.
    pub(super) fn below(&self, slots: usize) -> usize {
        self.0[self.0.partition_point(|&rung| rung < slots).saturating_sub(1)]
    }
}
