//! Another order for the slots within each leaf, which changes no cell.

use simplex_query::internal::{inverse, map};

use crate::chart::Chart;
use crate::tree::{Cell, PartitionTree};

impl<const D: usize> PartitionTree<D> {
    /// The leaves, in order of slot.
    pub fn leaves_by_slot(&self) -> Vec<Cell> {
        let mut leaves = Vec::from_iter(self.cells().filter(|cell| cell.node.is_none()));
        leaves.sort_unstable_by_key(|leaf| leaf.start);
        leaves
    }

    /// Reorders each leaf, given the index of the site in each slot. `arrange` takes those of one leaf, and gives
    /// their positions in the new order. The tree must have neither hulls nor packed leaves.
    pub fn reorder_leaves(
        &mut self,
        order: &mut [u32],
        arrange: &(dyn Fn(&[u32]) -> Vec<u32> + Sync),
    ) {
        assert!(self.hulls.is_empty() && self.packed.is_empty(), "the leaves are in use");
        let former_slots = map(&self.leaves_by_slot(), |leaf| {
            Vec::from_iter(arrange(&order[leaf.slots()]).iter().map(|at| leaf.start as u32 + at))
        })
        .concat();
        permute(order, &former_slots);
        for pair in 0..Self::PAIRS {
            permute(&mut self.pairs[pair * order.len()..][..order.len()], &former_slots);
        }
        rename_anchors(&mut self.charts, &former_slots);
    }
}

fn permute<T: Copy>(values: &mut [T], former_slots: &[u32]) {
    let moved = Vec::from_iter(former_slots.iter().map(|&slot| values[slot as usize]));
    values.copy_from_slice(&moved);
}

/// Names each anchor by the position of its present name in a permutation.
pub(crate) fn rename_anchors(charts: &mut [Chart], order: &[u32]) {
    let mut slots = Vec::new();
    for chart in charts {
        let Chart::Anchored(anchors) = chart else { continue };
        if slots.is_empty() {
            slots = inverse(order.iter().copied());
        }
        anchors.iter_mut().for_each(|anchor| anchor.site = slots[anchor.site as usize]);
    }
}
