//! The edges above or below a point: Theorem 3.6 in the plane.
//!
//! A partition tree of the edges' lines settles "above or below", and two carried ranks settle "its
//! x-range holds the point". O(n) words, and O(sqrt n) time for a count or a group sum.

use serde::{Deserialize, Serialize};
use simplex_geom::Weight;
use simplex_partition::internal::{Packer, PartitionTree};
use simplex_query::internal::{join, map};
use simplex_query::{Meter, Options};
use simplex_store::Malformed;

use crate::duals::{DualRegion, Duals, Edges, Landmark, Passing};
use crate::group_sums::{Balance, GroupSums};
use crate::range::sort_by_key;
use crate::ranks::{Band, CarriedRanks};

/// The x-ranges of the edges in a tree of their lines. The owner keeps the tree, and the edges by slot.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SpanRanks([CarriedRanks; 2]);

impl SpanRanks {
    /// Ranks both ends of the span in each slot.
    pub fn new(
        tree: &PartitionTree<2>,
        span: impl Fn(usize) -> [f64; 2] + Sync,
        options: &Options,
    ) -> Self {
        let rank = |end: usize| {
            CarriedRanks::new(tree, &sort_by_key(tree.len(), |slot| span(slot)[end]), options)
        };
        Self(join(|| rank(0), || rank(1)).into())
    }

    /// The edges whose spans hold an x, which is given rounded down and rounded up.
    pub fn holding(
        &self,
        edges: &impl Edges,
        [floor, ceiling]: [f64; 2],
        meter: &mut impl Meter,
    ) -> Band<'_> {
        let [starts, ends] = &self.0;
        let started = starts.rank(floor..=floor, |slot| edges.span(slot)[0] <= floor, meter);
        let ended = ends.rank(ceiling..=ceiling, |slot| edges.span(slot)[1] < ceiling, meter);
        Band { keys: [starts, ends], ranks: [started, ended] }
    }

    /// The table for group sums of these weights, given by slot.
    pub fn sums<W: Weight>(&self, tree: &PartitionTree<2>, weights: Vec<W>) -> GroupSums<W> {
        GroupSums::new(tree, &self.0, weights)
    }

    /// Checks loaded ranks against a tree that has been checked.
    pub fn validate(&self, tree: &PartitionTree<2>) -> Result<(), Malformed> {
        self.0.iter().try_for_each(|key| key.validate(tree))
    }

    /// The heap that the ranks hold.
    pub fn heap_bytes(&self) -> usize {
        self.0.iter().map(CarriedRanks::heap_bytes).sum()
    }
}

/// Counts and sums the edges that a vertical ray meets. The owner keeps the edges, by slot.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Spans {
    tree: PartitionTree<2>,
    ranks: SpanRanks,
}

impl Spans {
    /// Builds the structure in O(n log n) time, and gives the index of the edge in each slot.
    pub fn build(edges: &impl Edges, options: &Options) -> (Self, Vec<u32>) {
        let (tree, order) = PartitionTree::build(&Duals(edges), options);
        // Reading the edges in their own order leaves one plain cache miss for each slot.
        let spans: Vec<_> = (0..edges.count()).map(|index| edges.span(index)).collect();
        let spans = map(&order, |&index| spans[index as usize]);
        let ranks = SpanRanks::new(&tree, |slot| spans[slot], options);
        (Self { tree, ranks }, order)
    }

    /// The tree of the edges' lines, for other levels to share.
    pub fn tree(&self) -> &PartitionTree<2> {
        &self.tree
    }

    /// Offers the tree for packed leaves.
    pub fn offer_leaves(&mut self, edges: &impl Edges, packer: &mut Packer<'_>) {
        packer.offer(&mut self.tree, &Duals(edges));
    }

    /// How many edges cover the point's x and pass it in this way.
    pub fn count(
        &self,
        edges: &impl Edges,
        point: [f64; 2],
        passing: Passing,
        meter: &mut impl Meter,
    ) -> usize {
        let landmark = Landmark::Point(point);
        let region = DualRegion::new(edges, [(passing, &landmark)]);
        let band = self.ranks.holding(edges, [point[0]; 2], meter);
        band.count(&self.tree, region.constraints(), &region, meter)
    }

    /// The table for group sums of these weights, given by slot.
    pub fn sums<W: Weight>(&self, weights: Vec<W>) -> GroupSums<W> {
        self.ranks.sums(&self.tree, weights)
    }

    /// Like [`count`](Self::count), and also adds those edges' weights to a balance or takes them away.
    pub fn sum<W: Weight>(
        &self,
        edges: &impl Edges,
        point: [f64; 2],
        passing: Passing,
        account: (&GroupSums<W>, &mut Balance<W>, bool),
        meter: &mut impl Meter,
    ) -> usize {
        let landmark = Landmark::Point(point);
        let region = DualRegion::new(edges, [(passing, &landmark)]);
        let band = self.ranks.holding(edges, [point[0]; 2], meter);
        band.sum(&self.tree, region.constraints(), &region, account, meter)
    }

    /// Checks a loaded structure over this many edges.
    pub fn validate(&self, edges: usize) -> Result<(), Malformed> {
        self.tree.validate(edges)?;
        self.ranks.validate(&self.tree)
    }

    /// The heap that the structure holds.
    pub fn heap_bytes(&self) -> usize {
        self.tree.heap_bytes() + self.ranks.heap_bytes()
    }
}
