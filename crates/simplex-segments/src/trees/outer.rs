//! The three partition trees that counting and reporting share.

use serde::{Deserialize, Serialize};
use simplex_levels::internal::{Duals, Edges, Members, SiteTree};
use simplex_partition::internal::{Packer, PartitionTree};
use simplex_query::Options;
use simplex_query::internal::join;
use simplex_store::Malformed;

use super::view::{LEFT, RIGHT, View};

/// The outermost level of every structure in a chart.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Outer {
    /// The tree of the segments' lines. Its slots are the chart's.
    pub(super) lines: PartitionTree<2>,
    /// The trees of their left ends and of their right ends.
    pub(super) ends: [SiteTree<2>; 2],
}

impl Outer {
    pub(super) fn around(lines: PartitionTree<2>, view: View, options: &Options) -> Self {
        let build = |end| SiteTree::build(&view.points(end), options);
        Self { lines, ends: join(|| build(LEFT), || build(RIGHT)).into() }
    }

    /// The chart's slot in each slot of a tree of ends. `all` are the chart's slots.
    pub(super) fn members<'a>(&'a self, end: usize, all: &'a Members) -> Members<'a> {
        all.in_order(&self.ends[end].order)
    }

    pub(super) fn offer_leaves(&mut self, view: View, packer: &mut Packer) {
        packer.offer(&mut self.lines, &Duals(&view));
        for (end, SiteTree { tree, order }) in self.ends.iter_mut().enumerate() {
            packer
                .offer(tree, &Members::all(view.count()).in_order(order).sites(&view.points(end)));
        }
    }

    pub(super) fn validate(&self, view: View) -> Result<(), Malformed> {
        self.lines.validate(view.count())?;
        self.ends.iter().try_for_each(|tree| tree.validate(view.count()))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.lines.heap_bytes() + self.ends.iter().map(SiteTree::heap_bytes).sum::<usize>()
    }
}
