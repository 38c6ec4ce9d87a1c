//! A partition tree as a level.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_bits::PackedInts;
use simplex_geom::Sign;
use simplex_geom::internal::{Approx, Constraint, Exact, Homogeneous};
use simplex_partition::internal::{MAX_LEAF, Packer, PartitionTree, Sites};
use simplex_query::internal::InternalOptions;
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use crate::holders::spread_sizes;
use crate::level::{Level, Members, Packed, Sink};
use crate::subsets::Subsets;

impl Members<'_> {
    /// The members' sites, by position.
    pub fn sites<'a, const D: usize>(&'a self, sites: &'a dyn Sites<D>) -> impl Sites<D> + 'a {
        MemberSites { members: self, sites }
    }
}

struct MemberSites<'a, const D: usize> {
    members: &'a Members<'a>,
    sites: &'a dyn Sites<D>,
}

impl<const D: usize> Sites<D> for MemberSites<'_, D> {
    fn count(&self) -> usize {
        self.members.len()
    }

    fn estimate(&self, index: usize) -> [Approx; D] {
        self.sites.estimate(self.members.get(index) as usize)
    }

    fn exact(&self, index: usize) -> Homogeneous<Exact, D> {
        self.sites.exact(self.members.get(index) as usize)
    }

    fn prefetch(&self, index: usize) {
        self.sites.prefetch(self.members.get(index) as usize);
    }

    fn side(&self, index: usize, constraint: &Constraint<D>) -> Sign {
        self.sites.side(self.members.get(index) as usize, constraint)
    }
}

/// A partition tree over sites that stay where they are.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SiteTree<const D: usize> {
    /// The tree.
    pub tree: PartitionTree<D>,
    /// The site in each slot.
    pub order: PackedInts,
}

impl<const D: usize> SiteTree<D> {
    /// Builds the tree.
    pub fn build(sites: &dyn Sites<D>, options: &Options) -> Self {
        Self::of(PartitionTree::build(sites, options))
    }

    /// Takes a built tree, and the index of the site in each slot.
    pub fn of((tree, order): (PartitionTree<D>, Vec<u32>)) -> Self {
        Self { tree, order: PackedInts::new(&order) }
    }

    /// Checks a loaded tree over this many sites.
    pub fn validate(&self, sites: usize) -> Result<(), Malformed> {
        self.tree.validate(sites)?;
        Malformed::unless(
            self.order.is_permutation_of(sites),
            "a tree's slots are not of its sites",
        )
    }

    /// The heap that the tree holds.
    pub fn heap_bytes(&self) -> usize {
        self.tree.heap_bytes() + self.order.heap_bytes()
    }
}

/// The level for a conjunction of halfspaces: a partition tree whose canonical subsets hold `I`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TreeLevel<const D: usize, I> {
    outer: SiteTree<D>,
    subsets: Subsets<I>,
}

impl<const D: usize, I> TreeLevel<D, I> {
    /// Offers the outer tree, where most leaves are crossed, for packed leaves.
    pub fn offer_leaves(
        &mut self,
        sites: &dyn Sites<D>,
        members: &Members,
        packer: &mut Packer<'_>,
    ) {
        packer.offer(&mut self.outer.tree, &members.in_order(&self.outer.order).sites(sites));
    }
}

impl<const D: usize, I: Level> Level for TreeLevel<D, I> {
    type Source<'a> = (&'a dyn Sites<D>, I::Source<'a>);
    type Query<'a> = (&'a [Constraint<D>], I::Query<'a>);
    type Total = I::Total;

    fn build((sites, inner): Self::Source<'_>, members: &Members, options: &Options) -> Self {
        let leaf = options.leaf_size_within(MAX_LEAF);
        let spread = I::depths(inner).map(|depths| spread_sizes(leaf, members.len(), depths));
        let levels = spread.as_deref().unwrap_or_default();
        let outer =
            SiteTree::of(PartitionTree::build_through(&members.sites(sites), levels, options));
        let by_slot = (&outer.tree, &members.in_order(&outer.order));
        let subsets = match spread {
            Some(sizes) => Subsets::at_sizes(by_slot, inner, &sizes, options),
            None => Subsets::build(by_slot, inner, 0, options),
        };
        Self { outer, subsets }
    }

    fn admits(
        (sites, inner): Self::Source<'_>,
        (constraints, query): Self::Query<'_>,
        id: u32,
    ) -> bool {
        constraints.iter().all(|constraint| constraint.accepts(sites.side(id as usize, constraint)))
            && I::admits(inner, query, id)
    }

    fn search(
        &self,
        (sites, inner): Self::Source<'_>,
        query: Self::Query<'_>,
        members: &Members,
        sink: &mut dyn Sink<I::Total>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let by_slot = members.in_order(&self.outer.order);
        self.subsets.search(
            (&self.outer.tree, &by_slot, &()),
            (&by_slot.sites(sites), inner),
            query,
            sink,
            steps,
        )
    }

    fn restore(
        &mut self,
        (_, inner): Self::Source<'_>,
        members: &Members,
    ) -> Result<(), Malformed> {
        self.outer.validate(members.len())?;
        self.subsets.restore(&self.outer.tree, &members.in_order(&self.outer.order), inner)
    }

    fn heap_bytes(&self) -> usize {
        self.outer.heap_bytes() + self.subsets.heap_bytes()
    }
}

impl<const D: usize, I: Packed> Packed for TreeLevel<D, I> {
    fn for_each_list(&self, visit: &mut dyn FnMut(&PackedInts)) {
        visit(&self.outer.order);
        self.subsets.for_each_list(visit);
    }
}
