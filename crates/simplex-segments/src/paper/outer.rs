//! The three partition trees that counting and reporting share.

use serde::{Deserialize, Serialize};
use simplex_levels::internal::{Duals, Edges, Members, SiteTree};
use simplex_partition::internal::{Packer, PartitionTree};
use simplex_query::Options;
use simplex_query::internal::join;
use simplex_store::Malformed;

use super::view::{LEFT, RIGHT, View};

/// The outermost level of every structure in a class.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outer {
    /// The tree of the segments' lines. Its slots are the class's.
    pub(crate) lines: PartitionTree<2>,
    /// The trees of their left ends and of their right ends.
    pub(crate) ends: [SiteTree<2>; 2],
}

impl Outer {
    pub(crate) fn around(lines: PartitionTree<2>, view: View, options: &Options) -> Self {
        let build = |end| SiteTree::build(&view.points(end), options);
        Self { lines, ends: join(|| build(LEFT), || build(RIGHT)).into() }
    }

    /// The class's slot in each slot of a tree of ends. `all` are the class's slots.
    pub(crate) fn members<'a>(&'a self, end: usize, all: &'a Members) -> Members<'a> {
        all.in_order(&self.ends[end].order)
    }

    pub(crate) fn offer_leaves(&mut self, view: View, packer: &mut Packer) {
        packer.offer(&mut self.lines, &Duals(&view));
        for (end, SiteTree { tree, order }) in self.ends.iter_mut().enumerate() {
            packer
                .offer(tree, &Members::all(view.count()).in_order(order).sites(&view.points(end)));
        }
    }

    pub(crate) fn validate(&self, view: View) -> Result<(), Malformed> {
        self.lines.validate(view.count())?;
        self.ends.iter().try_for_each(|tree| tree.validate(view.count()))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.lines.heap_bytes() + self.ends.iter().map(SiteTree::heap_bytes).sum::<usize>()
    }
}
