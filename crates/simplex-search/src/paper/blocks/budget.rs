//! Sharing a budget between blocks (Theorem 5.1) and packed leaves (the remark in Section 3.4).

use std::ops::Range;

use simplex_cutting::internal::MOST_DIMENSIONS;
use simplex_partition::internal::{MAX_LEAF, PartitionTree};
use simplex_query::internal::{InternalOptions, Random, map};

use super::block::Block;
use super::demand::Demand;
use super::{Blocks, block_slots};
use crate::paper::cutting_tree::{Effort, Scheme, Stack, Theorem, estimate};
use crate::tuning::{BLOCK_FILL, BLOCK_LEAF, leaves_in_a_block};

impl Demand<'_> {
    /// Whether a verb is wanted that blocks do not serve, since they subtract.
    pub(crate) fn needs_packed_leaves(&self) -> bool {
        self.theorems != [Theorem::Group]
    }

    fn share_of_blocks(&self, spare: u64) -> u64 {
        if self.needs_packed_leaves() { spare - spare / 4 } else { spare }
    }

    fn block_leaf(&self) -> usize {
        self.options.get_leaf_size().unwrap_or(BLOCK_LEAF)
    }
}

/// The size of the largest equal blocks that `spare` bytes afford, if those are worth having.
pub(crate) fn block_size<const D: usize>(
    points: &[[f64; D]],
    spare: u64,
    demand: &Demand<'_>,
) -> Option<usize> {
    if D > MOST_DIMENSIONS || !demand.theorems.contains(&Theorem::Group) || points.is_empty() {
        return None;
    }
    let scheme = Scheme::new(Theorem::Group, D, demand.block_leaf());
    let fits = |blocks: usize| {
        let size = points.len().div_ceil(blocks);
        let random = &mut Random::new(demand.options.get_seed(), 0);
        let stack = estimate(
            points,
            size,
            &scheme,
            demand.sum_bytes(Theorem::Group),
            Effort::Careful,
            random,
        );
        let each = stack + Block::<D>::overhead(size, 1) as f64;
        each * blocks as f64 <= BLOCK_FILL * demand.share_of_blocks(spare) as f64
    };
    let leaf = demand.options.leaf_size_within(MAX_LEAF);
    let (mut too_few, mut enough) = (0, (points.len() / (leaves_in_a_block(D) * leaf)).max(1));
    if !fits(enough) {
        return None;
    }
    // The estimates are no finer than a few percent.
    while enough - too_few > 1 + enough / 32 {
        let middle = (too_few + enough) / 2;
        if fits(middle) { enough = middle } else { too_few = middle }
    }
    Some(points.len().div_ceil(enough))
}

/// Gives each block its share of `spare` bytes, and coarser leaves until it keeps to that.
/// `points` is in slot order.
pub(crate) fn build<const D: usize>(
    tree: &PartitionTree<D>,
    points: &[[f64; D]],
    size: usize,
    spare: u64,
    demand: &Demand<'_>,
) -> Option<Blocks<D>> {
    let (bytes, sum_bytes) = (demand.share_of_blocks(spare), demand.sum_bytes(Theorem::Group));
    let build = |slots: &Range<usize>| {
        let share = u128::from(bytes) * slots.len() as u128 / points.len() as u128;
        let room = (share as u64).checked_sub(Block::<D>::overhead(slots.len(), 1) as u64)?;
        let mut block = Block::new(slots.clone(), points, 1);
        let random = &mut Random::new(demand.options.get_seed(), slots.start as u64);
        let coarser = |&leaf: &usize| (leaf < slots.len()).then(|| leaf + leaf.div_ceil(3));
        let structure =
            std::iter::successors(Some(demand.block_leaf()), coarser).find_map(|leaf| {
                let scheme = Scheme::new(Theorem::Group, D, leaf);
                let stack = Stack::build(&block.scene, &scheme, sum_bytes, room, random).ok()?;
                Some((scheme, stack))
            });
        block.structures.push(structure?);
        Some(block)
    };
    let mut blocks =
        map(&block_slots(tree, size), build).into_iter().collect::<Option<Vec<_>>>()?;
    blocks.shrink_to_fit();
    Some(Blocks { size, blocks })
}
