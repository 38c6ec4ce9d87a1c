//! Sharing a budget between blocks (Theorem 5.1) and packed leaves (the remark in Section 3.4).

use std::ops::Range;

use simplex_cutting::internal::MOST_DIMENSIONS;
use simplex_partition::internal::{MAX_LEAF, PartitionTree};
use simplex_query::internal::{InternalOptions, Random, map};

use super::block::Block;
use super::demand::Demand;
use super::{Blocks, block_slots};
use crate::paper::cutting_tree::{Effort, Scheme, Theorem, estimate};
use crate::paper::ranked::{expected_bytes, expected_steps};
use crate::tuning::{
    BLOCK_FILL, BLOCK_LEAF, BLOCK_OVERRUN, CORNER_STEPS, LEAST_RANKED_LEAF, LEAVES_IN_A_BLOCK,
    NODE_COST, RANKED_FILL, packed_leaf_steps,
};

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

/// The most points in a block, and in a leaf of its cutting.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    pub(crate) block: usize,
    leaf: usize,
}

/// The blocks that make the most of `spare` bytes, if any are worth having.
pub(crate) fn sizes<const D: usize>(
    points: &[[f64; D]],
    spare: u64,
    demand: &Demand<'_>,
) -> Option<Sizes> {
    if D > MOST_DIMENSIONS || !demand.theorems.contains(&Theorem::Group) || points.is_empty() {
        return None;
    }
    let bytes = demand.share_of_blocks(spare) as f64;
    if D == 2 {
        return quickest_in_the_plane(points.len(), RANKED_FILL * bytes, demand);
    }
    Some(Sizes {
        block: largest_block(points, BLOCK_FILL * bytes, demand)?,
        leaf: demand.block_leaf(),
    })
}

/// Larger blocks are crossed less often but must have larger leaves. This weighs the two for triangles.
fn quickest_in_the_plane(points: usize, bytes: f64, demand: &Demand<'_>) -> Option<Sizes> {
    let (options, sum_bytes) = (demand.options, demand.sum_bytes::<2>(Theorem::Group));
    let most = (points / (LEAVES_IN_A_BLOCK * options.leaf_size_within(MAX_LEAF))).max(1);
    let counts = std::iter::successors(Some(1), |&count: &usize| Some(count + count.div_ceil(8)));
    let weigh = |blocks: usize| {
        let block = points.div_ceil(blocks);
        let room = bytes / blocks as f64 - Block::<2>::overhead(block, 1) as f64;
        let [least, most] =
            options.get_leaf_size().map_or([LEAST_RANKED_LEAF, block / 4], |it| [it.max(1); 2]);
        let leaves =
            std::iter::successors(Some(least), |&leaf| leaf.checked_add(leaf.div_ceil(16)));
        let mut allowed = leaves.take_while(|&leaf| leaf <= most);
        let leaf = allowed.find(|&leaf| expected_bytes(block, leaf, sum_bytes) <= room)?;
        // Leaves are three quarters full, and the walls at each corner spare some of their tests.
        let crossed = crossed_by_a_triangle(blocks);
        let nodes = crossed * expected_steps(block, leaf) as f64;
        let tests = (crossed - 2.0) * 0.75 * leaf as f64;
        Some((nodes, tests, Sizes { block, leaf }))
    };
    let weighed = Vec::from_iter(counts.take_while(|&count| count <= most).filter_map(weigh));
    let least = |node_cost: f64| {
        let costs = weighed.iter().map(|&(nodes, tests, sizes)| (node_cost * nodes + tests, sizes));
        costs.min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let (steps, sizes) = (BLOCK_OVERRUN * least(1.0)?.0 + CORNER_STEPS, least(NODE_COST)?.1);
    let packed =
        crossed_by_a_triangle(points.div_ceil(MAX_LEAF)) * packed_leaf_steps(bytes / points as f64);
    (steps < packed || options.get_leaf_size().is_some()).then_some(sizes)
}

/// About how many of some equal cells the sides of a large triangle cross.
fn crossed_by_a_triangle(cells: usize) -> f64 {
    1.0 + 2.0 * (cells as f64).sqrt()
}

/// The size of the largest equal blocks that fit in so many bytes.
fn largest_block<const D: usize>(
    points: &[[f64; D]],
    bytes: f64,
    demand: &Demand<'_>,
) -> Option<usize> {
    let scheme = Scheme::new(Theorem::Group, D, demand.block_leaf());
    let fits = |blocks: usize| {
        let size = points.len().div_ceil(blocks);
        let random = &mut Random::new(demand.options.get_seed(), 0);
        let stack = estimate(
            points,
            size,
            &scheme,
            demand.sum_bytes::<D>(Theorem::Group),
            Effort::Careful,
            random,
        );
        let each = stack + Block::<D>::overhead(size, 1) as f64;
        each * blocks as f64 <= bytes
    };
    let leaf = demand.options.leaf_size_within(MAX_LEAF);
    let (mut too_few, mut enough) = (0, (points.len() / (LEAVES_IN_A_BLOCK * leaf)).max(1));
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
    Sizes { block: size, leaf }: Sizes,
    spare: u64,
    demand: &Demand<'_>,
) -> Option<Blocks<D>> {
    let (bytes, sum_bytes) = (demand.share_of_blocks(spare), demand.sum_bytes::<D>(Theorem::Group));
    let build = |slots: &Range<usize>| {
        let share = u128::from(bytes) * slots.len() as u128 / points.len() as u128;
        let room = (share as u64).checked_sub(Block::<D>::overhead(slots.len(), 1) as u64)?;
        let mut block = Block::new(slots.clone(), points, 1);
        let random = &mut Random::new(demand.options.get_seed(), slots.start as u64);
        let coarser = |&leaf: &usize| (leaf < slots.len()).then(|| leaf + leaf.div_ceil(4));
        let mut leaves = std::iter::successors(Some(leaf), coarser);
        leaves
            .find_map(|leaf| block.add((Theorem::Group, leaf), (room, sum_bytes), random).ok())?;
        Some(block)
    };
    let mut blocks =
        map(&block_slots(tree, size), build).into_iter().collect::<Option<Vec<_>>>()?;
    blocks.shrink_to_fit();
    Some(Blocks { size, blocks })
}
