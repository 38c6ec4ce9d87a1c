//! Checks on a tree that was loaded.

use simplex_store::Malformed;

use crate::chart::Chart;
use crate::mask::MAX_LEAF;
use crate::tree::{PartitionTree, RUN};

/// A child has at most half its parent's slots or is of the next size down, so no build gets this deep.
const MAX_DEPTH: u8 = 96;

impl<const D: usize> PartitionTree<D> {
    /// Checks that this is a tree over `slots` slots that can be walked without a panic or a loop.
    /// It does not check that the cells hold their sites.
    pub fn validate(&self, slots: usize) -> Result<(), Malformed> {
        let pairs = if slots == 0 { 0 } else { slots * Self::PAIRS + RUN };
        let sizes_agree = self.pairs.len() == pairs
            && self.rows.len() == self.nodes.len() * Self::ROWS
            && self.nodes.is_empty() == (slots == 0);
        Malformed::unless(sizes_agree, "the arrays of a partition tree differ in size")?;
        let charts_are_sound = self.charts.iter().all(|chart| is_sound::<D>(chart, slots));
        Malformed::unless(charts_are_sound, "a chart of a partition tree is incomplete")?;
        Malformed::unless(self.is_tree(slots), "the nodes of a partition tree do not nest")?;
        self.hulls.validate(self.cell_count(), slots)?;
        self.validate_packed()
    }

    /// Replays the breadth-first numbering.
    fn is_tree(&self, slots: usize) -> bool {
        let mut expected = Vec::from_iter((slots > 0).then_some((0..slots, 0)));
        let mut cells = 0;
        for (index, node) in self.nodes.iter().enumerate() {
            let Some((range, depth)) = expected.get(index).cloned() else { return false };
            let bounds = &node.bounds[..=node.fan_out()];
            let sound = node.lanes.trailing_ones() == node.lanes.count_ones()
                && node.inner & !node.lanes == 0
                && bounds.is_sorted_by(|a, b| a < b)
                && (bounds[0] as usize..bounds[node.fan_out()] as usize) == range
                && node.first_cell as usize == cells
                && node.first_child as usize == expected.len()
                && (node.chart as usize) < self.charts.len()
                && depth < MAX_DEPTH
                && self.children(index).all(|cell| cell.node.is_some() || cell.len <= MAX_LEAF);
            if !sound {
                return false;
            }
            cells += node.fan_out();
            let inner = self.children(index).filter(|cell| cell.node.is_some());
            expected.extend(inner.map(|cell| (cell.slots(), depth + 1)));
        }
        expected.len() == self.nodes.len()
    }
}

fn is_sound<const D: usize>(chart: &Chart, slots: usize) -> bool {
    match chart {
        Chart::Window(spans) => spans.len() == D,
        Chart::Anchored(anchors) => {
            (1..=D + 1).contains(&anchors.len())
                && anchors.iter().all(|anchor| (anchor.site as usize) < slots)
        }
    }
}
