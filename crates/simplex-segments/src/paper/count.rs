//! Counts and group sums in O(sqrt n) time and O(n) words (Theorem 4.4).
//!
//! With L and R as in [`view`](super::view), a segment that is steeper than the query meets it
//! `[L <= 0] - [R < 0]` times, and any other `[L >= 0] - [R > 0]` times. Each bracket is decided by an
//! end of the segment or by its line, which makes eight terms. A term is one walk of a partition tree
//! with carried ranks inside: of the slope in a tree of ends, and of the x-range in the tree of lines.

use serde::{Deserialize, Serialize};
use simplex_geom::Weight;
use simplex_geom::internal::{Constraint, Constraints};
use simplex_levels::internal::{
    Balance, Band, CarriedRanks, DualRegion, Edges, GroupSums, Landmark, Members, Passing,
    SpanRanks, slope_near, sort_by_slope,
};
use simplex_partition::internal::{PartitionTree, Sites};
use simplex_query::internal::{inverse, join};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use super::outer::Outer;
use super::view::{LEFT, OrientedQuery, RIGHT, View, right_of};

/// The tree of lines, after the two trees of ends.
const LINES: usize = 2;

/// For L and for R: how a steeper segment must pass, and how any other.
const BRACKETS: [[Passing; 2]; 2] =
    [[Passing::NotAbove, Passing::NotBelow], [Passing::Below, Passing::Above]];

/// The inner levels for counting.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Counts {
    slopes: [CarriedRanks; 2],
    spans: SpanRanks,
}

/// The tables for group sums in a class's three trees.
pub(crate) type ClassSums<W> = [GroupSums<W>; 3];

/// The slots of a band that meet some constraints.
struct Term<'a> {
    which: usize,
    tree: &'a PartitionTree<2>,
    band: Band<'a>,
    constraints: &'a [Constraint<2>],
    sites: &'a dyn Sites<2>,
    negated: bool,
}

/// The walls around the left ends that decide L, or the right ends that decide R; `None` if there are
/// no such ends. `spanning` are the segments over each end of the query.
///
/// A wall stands midway between two stored ends, so that none is in doubt however many share an x.
fn walls(view: View, end: usize, spanning: &[Band; 2]) -> Option<Constraints<2>> {
    let [from, to] = spanning.map(|band| band.ranks[end] as usize);
    let key = |rank| view.span(spanning[LEFT].keys[end].slot_at(rank))[end];
    let wall = |rank| {
        (1..view.count()).contains(&rank).then(|| {
            let middle = key(rank - 1).midpoint(key(rank));
            right_of(middle).with_open(middle < key(rank))
        })
    };
    (from < to)
        .then(|| wall(from).into_iter().chain(wall(to).map(Constraint::complement)).collect())
}

impl Counts {
    pub(crate) fn build(outer: &Outer, view: View, options: &Options) -> Self {
        let slopes = || {
            let sorted = sort_by_slope(&view);
            outer.ends.each_ref().map(|ends| {
                let slot_in_tree = inverse(ends.order.iter());
                let sorted: Vec<_> = sorted
                    .iter()
                    .map(|&(slope, slot)| (slope, slot_in_tree[slot as usize]))
                    .collect();
                CarriedRanks::new(&ends.tree, &sorted, options)
            })
        };
        let (slopes, spans) =
            join(slopes, || SpanRanks::new(&outer.lines, |slot| view.span(slot), options));
        Self { slopes, spans }
    }

    pub(crate) fn count(
        &self,
        outer: &Outer,
        view: View,
        oriented: &OrientedQuery,
        steps: &mut Steps,
    ) -> usize {
        self.total(outer, view, oriented, steps, &mut |term, steps| {
            term.band.count(term.tree, term.constraints, term.sites, steps)
        })
    }

    /// Counts, and adds the weights to a balance.
    pub(crate) fn sum<W: Weight>(
        &self,
        outer: &Outer,
        view: View,
        oriented: &OrientedQuery,
        (sums, balance): (&ClassSums<W>, &mut Balance<W>),
        steps: &mut Steps,
    ) -> usize {
        self.total(outer, view, oriented, steps, &mut |term, steps| {
            let account = (&sums[term.which], &mut *balance, term.negated);
            term.band.sum(term.tree, term.constraints, term.sites, account, steps)
        })
    }

    /// The signed total of the counts of the eight terms.
    fn total(
        &self,
        outer: &Outer,
        view: View,
        oriented: &OrientedQuery,
        steps: &mut Steps,
        count: &mut dyn FnMut(Term, &mut Steps) -> usize,
    ) -> usize {
        let (all, horizon) = (Members::all(view.count()), Landmark::Horizon(oriented.heading));
        let left = outer.members(LEFT, &all);
        let is_gentle = |slot| !horizon.height_of(view.ends(left.get(slot) as usize)).is_positive();
        let gentle = self.slopes[LEFT].rank(slope_near(oriented.heading), is_gentle, steps);
        let classes =
            [(Passing::Above, [view.count() as u32, gentle]), (Passing::NotAbove, [gentle, 0])];

        let spanning = oriented.xs.map(|x| self.spans.holding(&view, x, steps));
        let mut totals = [0; 2];
        for end in [LEFT, RIGHT] {
            let (members, points, negated) =
                (outer.members(end, &all), view.points(end), end == RIGHT);
            let walls = walls(view, end, &spanning);
            let spanning = spanning[end];
            for ((slope, ranks), passing) in classes.into_iter().zip(BRACKETS[end]) {
                if let Some(walls) = &walls {
                    let constraints: &Constraints<2> =
                        &walls.iter().cloned().chain([oriented.side(passing)]).collect();
                    let (tree, sites) = (&outer.ends[end].tree, &members.sites(&points));
                    let band = Band { keys: [&self.slopes[end]; 2], ranks };
                    totals[end] +=
                        count(Term { which: end, tree, band, constraints, sites, negated }, steps);
                }
                if !spanning.is_empty() && ranks[0] > ranks[1] {
                    let sites = &DualRegion::new(
                        &view,
                        [(passing, &oriented.ends[end]), (slope, &horizon)],
                    );
                    let (tree, constraints) = (&outer.lines, sites.constraints());
                    totals[end] += count(
                        Term { which: LINES, tree, band: spanning, constraints, sites, negated },
                        steps,
                    );
                }
            }
        }
        // Only a damaged file can make the difference negative.
        totals[LEFT].saturating_sub(totals[RIGHT])
    }

    /// The tables for weights that are given by the class's slots.
    pub(crate) fn sums<W: Weight>(&self, outer: &Outer, weights: Vec<W>) -> ClassSums<W> {
        let [left, right] = [LEFT, RIGHT].map(|end| {
            let weights = outer.ends[end].order.iter().map(|slot| weights[slot as usize].clone());
            GroupSums::new(&outer.ends[end].tree, &self.slopes[end..=end], weights.collect())
        });
        [left, right, self.spans.sums(&outer.lines, weights)]
    }

    pub(crate) fn validate(&self, outer: &Outer) -> Result<(), Malformed> {
        self.spans.validate(&outer.lines)?;
        self.slopes
            .iter()
            .zip(&outer.ends)
            .try_for_each(|(slopes, ends)| slopes.validate(&ends.tree))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.spans.heap_bytes() + self.slopes.iter().map(CarriedRanks::heap_bytes).sum::<usize>()
    }
}
