//! Spending more than linear space: cutting structures on blocks of the partition tree.
//!
//! Full space has one block, of all points, with a structure for each verb. A budget has as few
//! blocks as it can afford, each with the structure for groups (Theorem 5.1).
//!
//! Only `weighted` knows the type of the weights, so that the rest is compiled once a dimension.

mod answer;
mod block;
pub(crate) mod budget;
pub(crate) mod demand;
pub(crate) mod full;
#[cfg(test)]
mod tests;
mod weighted;

use std::ops::Range;

use serde::Serialize;
use simplex_partition::internal::PartitionTree;
use simplex_query::internal::vec_bytes;
use simplex_store::Malformed;

pub(crate) use self::answer::ConvexRange;
use self::block::{Block, SavedBlock};
pub(crate) use self::weighted::BlockSums;
use super::cutting_tree::Theorem;

/// The cutting structures of an index. Linear space has none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Blocks<const D: usize> {
    /// A block is a highest cell of at most this many slots, or the whole tree if that is so small.
    size: usize,
    /// In order of slot. All have the same theorems.
    blocks: Vec<Block<D>>,
}

/// The size of the blocks, and their structures.
pub(crate) type SavedBlocks = (u64, Vec<SavedBlock>);

impl<const D: usize> Blocks<D> {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// The most points in a block, if there are blocks.
    pub(crate) fn size(&self) -> Option<usize> {
        (!self.is_empty()).then_some(self.size)
    }

    /// The structures of each block.
    pub(crate) fn theorems(&self) -> impl Iterator<Item = Theorem> {
        self.blocks.first().into_iter().flat_map(|block| {
            let ranked = block.ranked.iter().map(|_| Theorem::Group);
            ranked.chain(block.structures.iter().map(|it| it.0.theorem()))
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.blocks) + self.blocks.iter().map(Block::heap_bytes).sum::<usize>()
    }

    pub(crate) fn saved(&self) -> impl Serialize {
        (self.size as u64, self.blocks.iter().map(Block::saved).collect::<Vec<_>>())
    }

    /// Checks saved structures against a sound tree and its points, in slot order.
    pub(crate) fn restore(
        (size, saved): SavedBlocks,
        tree: &PartitionTree<D>,
        points: &[[f64; D]],
    ) -> Result<Self, Malformed> {
        let size = usize::try_from(size).unwrap_or(usize::MAX);
        let ranges = block_slots(tree, size);
        Malformed::unless(ranges.len() == saved.len(), "the blocks do not match the tree")?;
        let mut blocks = Vec::with_capacity(ranges.len());
        for (slots, saved) in ranges.into_iter().zip(saved) {
            blocks.push(Block::restore(saved, slots, points)?);
        }
        let alike = blocks.iter().all(|block| block.is_like(&blocks[0]));
        Malformed::unless(alike, "the blocks hold different structures")?;
        Ok(Self { size, blocks })
    }
}

/// The slots of each block, in order.
fn block_slots<const D: usize>(tree: &PartitionTree<D>, size: usize) -> Vec<Range<usize>> {
    if tree.len() <= size {
        return Vec::from_iter((!tree.is_empty()).then(|| 0..tree.len()));
    }
    let (mut ranges, mut open) = (Vec::new(), vec![0]);
    while let Some(node) = open.pop().filter(|_| size > 0) {
        for cell in tree.children(node) {
            if cell.len <= size { ranges.push(cell.slots()) } else { open.extend(cell.node) }
        }
    }
    ranges.sort_by_key(|slots| slots.start);
    ranges
}
