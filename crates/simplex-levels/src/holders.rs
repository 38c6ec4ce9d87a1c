//! Which cells of a partition tree have inner structures.
//!
//! The paper keeps them at O(log log n) sizes whose logarithms grow geometrically, so that their
//! packed positions add up to O(log n) bits an item (Lemma 3.5). Here each size is 16 times the last,
//! which below 2^32 items is such a sequence. A canonical subset larger than them all is searched
//! through the cells below it, of which the whole tree has at most a few thousand. The trees of Lemma 3.2
//! spread a fixed number of sizes from leaf to root instead.

use std::iter::successors;

use serde::{Deserialize, Serialize};
use simplex_bits::RankBits;
use simplex_partition::internal::{Cell, FAN_OUT, PartitionTree};
use simplex_query::internal::{map, map_owned};
use simplex_store::Malformed;

/// The sizes of the cells that get an inner structure.
#[derive(Clone, Copy, Debug)]
pub struct HeldSizes {
    /// The least, in slots. Leaves get none unless it is their size.
    pub least: usize,
    /// So many sizes are always kept.
    pub always: usize,
    /// A further one is kept only if the tree has this many cells of it.
    pub fewest_cells: usize,
}

impl HeldSizes {
    /// Those for a tree of so many slots, ascending.
    pub fn among(self, slots: usize) -> Vec<usize> {
        let sizes = successors(Some(self.least), |size| size.checked_mul(FAN_OUT));
        let is_kept =
            |&(at, size): &(usize, usize)| at < self.always || size <= slots / self.fewest_cells;
        sizes.enumerate().take_while(is_kept).map(|(_, size)| size).collect()
    }
}

/// At most `depths` sizes from `leaf` up to `slots`, each the same multiple of the last. That multiple is
/// the n^ε children of a node in Lemma 3.2, and a fixed number of sizes keeps the space linear.
pub(crate) fn spread_sizes(leaf: usize, slots: usize, depths: u32) -> Vec<usize> {
    let reaches = |ratio: &usize| ratio.saturating_pow(depths).saturating_mul(leaf) >= slots;
    let ratio = (FAN_OUT..slots).find(reaches).unwrap_or(slots.max(FAN_OUT));
    let larger = |size: &usize| size.checked_mul(ratio).filter(|&next| next < slots);
    successors(Some(leaf), larger).collect()
}

/// An `I` for some cells of a partition tree that its owner keeps.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Holders<I> {
    cells: RankBits,
    inner: Box<[I]>,
}

impl<I: Send> Holders<I> {
    /// Builds a structure for each highest cell of at most each of some ascending sizes.
    pub fn build<const D: usize>(
        tree: &PartitionTree<D>,
        sizes: &[usize],
        build: impl Fn(&Cell) -> I + Send + Sync,
    ) -> Self {
        let are_leaves_held = sizes.first().is_some_and(|&least| least <= tree.plan().leaf_size);
        let mut node_lens = vec![usize::MAX; tree.node_count()];
        let holds = |cell: Cell| {
            let Some(node) = cell.node else { return are_leaves_held };
            node_lens[node] = cell.len;
            let is_highest = |&size: &usize| cell.len <= size && size < node_lens[cell.parent];
            sizes.iter().any(is_highest)
        };
        let cells = RankBits::new(&tree.cells().map(holds).collect::<Vec<_>>());
        let held: Vec<_> = tree.cells().filter(|cell| cells.get(cell.id)).collect();
        Self { cells, inner: map(&held, build).into() }
    }

    /// Checks loaded holders against a tree that has been checked, and each structure by `restore`.
    pub fn restore<const D: usize>(
        &mut self,
        tree: &PartitionTree<D>,
        restore: impl Fn(Cell, &mut I) -> Result<(), Malformed> + Send + Sync,
    ) -> Result<(), Malformed> {
        let sound = self.cells.len() == tree.cell_count()
            && self.cells.rank(tree.cell_count()) == self.inner.len();
        Malformed::unless(sound, "the inner levels do not fit their tree")?;
        let held = tree.cells().filter(|cell| self.cells.get(cell.id));
        let pairs = held.zip(&mut self.inner).collect();
        map_owned(pairs, |(cell, inner)| restore(cell, inner)).into_iter().collect()
    }
}

impl<I> Holders<I> {
    /// Where among [`inner`](Self::inner) a cell's structure is, if it has one.
    #[inline]
    pub fn position(&self, cell: Cell) -> Option<usize> {
        self.cells.get(cell.id).then(|| self.cells.rank(cell.id))
    }

    /// The structures, in order of their cells' ids.
    #[inline]
    pub fn inner(&self) -> &[I] {
        &self.inner
    }

    /// The heap that the holders hold, given that of one structure.
    pub fn heap_bytes(&self, of_inner: impl Fn(&I) -> usize) -> usize {
        let inner = size_of_val(&*self.inner) + self.inner.iter().map(of_inner).sum::<usize>();
        self.cells.heap_bytes() + inner
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spread_sizes_are_never_more_than_asked_for() {
        assert_eq!(spread_sizes(32, 20, 3), [32]);
        assert_eq!(spread_sizes(32, 131_072, 3), [32, 512, 8192]);
        assert_eq!(spread_sizes(32, 131_073, 3), [32, 544, 9248]);
        assert_eq!(spread_sizes(4, 4_000_000_000, 3), [4, 4000, 4_000_000]);
        assert_eq!(spread_sizes(1, 70_000, u32::MAX), [1, 16, 256, 4096, 65_536]);
    }
}
