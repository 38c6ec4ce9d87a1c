//! Reporting in O(sqrt n + k) time and O(n) words (Theorem 4.8).
//!
//! There are four ways for a segment's x-range to overlap the query's. Each has a partition tree
//! outside, a one-dimensional level between, and halfplane reporting inside. The tree also settles
//! the bounds on the x of its own site, which leaves one bound for the level between.
//!
//! | The segment | Paper | Tree | Between | Inside |
//! | --- | --- | --- | --- | --- |
//! | covers `c` only | A | right ends: R | `a.x <= c.x` | lines: L |
//! | covers `d` only | B | left ends: L | `b.x >= d.x` | lines: R |
//! | covers both | C | lines: L and R | `a.x <= c.x` | `b.x >= d.x` |
//! | covers neither | D | right ends: R | `a.x > c.x` | left ends: L |
//!
//! A and D share a walk. All four are run twice: for segments that rise through the query, and for
//! those that fall.

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_geom::internal::{Approx, Form};
use simplex_levels::internal::{
    CellHulls, DualRegion, Duals, Edges, Keys, Layers, Members, Passing, PlanarSites, Prefilter,
    RangeLevel, Sorted, Subsets, Union,
};
use simplex_partition::internal::{Cell, LeafMask};
use simplex_query::internal::map;
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use super::outer::Outer;
use super::view::{LEFT, OrientedQuery, PASSES, RIGHT, View};
use crate::query::Query;
use crate::stages::scan::{Scan, Sieve};

type Found<'a> = &'a mut dyn FnMut(u32) -> ControlFlow<()>;

/// The inner levels for reporting.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Reports {
    /// Cases A and D.
    right: Subsets<Union<RangeLevel<Layers>>>,
    /// Case B.
    left: Subsets<RangeLevel<Layers>>,
    /// Case C.
    covering: Subsets<RangeLevel<Sorted>>,
    #[serde(skip)]
    filters: [EndFilters; 2],
    /// No segment's x-range is wider, so none covers a query that is.
    #[serde(skip)]
    widest: f64,
}

/// What spares most inner queries in a tree of ends.
#[derive(Clone, Debug, Default)]
struct EndFilters {
    other_ends: CellHulls,
    /// Of the segments in the order of the tree's slots.
    scan: Scan,
}

impl EndFilters {
    fn new(outer: &Outer, view: View, end: usize, options: &Options) -> Self {
        let tree = &outer.ends[end];
        let ends = map(&Vec::from_iter(tree.order.iter()), |&slot| view.ends[slot as usize]);
        let other_end = |slot| View { ends: &ends, ..view }.ends(slot)[1 - end].map(Approx::from);
        Self { other_ends: CellHulls::new(&tree.tree, &other_end), scan: Scan::new(&ends, options) }
    }
}

/// The filters of one tree, for one pass of a query.
struct Aimed<'a> {
    filters: &'a EndFilters,
    sieve: Sieve,
    /// Not negative on the side of the query's line where the other end must be.
    other_side: Form<Approx, 2>,
}

impl Prefilter for Aimed<'_> {
    fn may_match(&self, cell: Cell, steps: &mut Steps) -> bool {
        steps.add(1);
        !self.filters.other_ends.is_outside(cell, &self.other_side)
    }

    fn prefetch(&self, cell: Cell) {
        match cell.node {
            Some(node) => self.filters.other_ends.prefetch(node),
            None => self.filters.scan.prefetch(cell.slots()),
        }
    }

    fn sieve(&self, leaf: Cell, slots: LeafMask) -> LeafMask {
        self.filters.scan.possible(&self.sieve, leaf.start, slots)
    }
}

/// What the inner levels are built on.
struct Sources<'a> {
    all: &'a Members<'a>,
    /// The segments in each tree of ends.
    by_end: [Members<'a>; 2],
    starts: Keys<'a>,
    stops: Keys<'a>,
    lines: &'a dyn PlanarSites,
    left_ends: &'a dyn PlanarSites,
}

fn with_sources<T>(outer: &Outer, view: View, task: impl FnOnce(Sources<'_>) -> T) -> T {
    let all = &Members::all(view.count());
    task(Sources {
        all,
        by_end: [LEFT, RIGHT].map(|end| outer.members(end, all)),
        starts: &view.keys(LEFT),
        stops: &view.keys(RIGHT),
        lines: &Duals(&view),
        left_ends: &view.points(LEFT),
    })
}

fn widest(view: View) -> f64 {
    (0..view.count()).map(|slot| view.span(slot)).map(|[a, b]| b - a).fold(0.0, f64::max)
}

impl Reports {
    /// Leaves of up to `scanned` slots get no inner levels.
    pub(super) fn build(outer: &Outer, view: View, scanned: usize, options: &Options) -> Self {
        with_sources(outer, view, |Sources { all, by_end, starts, stops, lines, left_ends }| {
            let tree = |end: usize| (&outer.ends[end].tree, &by_end[end]);
            let either = [(starts, lines), (starts, left_ends)];
            Self {
                right: Subsets::build(tree(RIGHT), either, scanned, options),
                left: Subsets::build(tree(LEFT), (stops, lines), scanned, options),
                covering: Subsets::build((&outer.lines, all), (starts, stops), scanned, options),
                filters: [LEFT, RIGHT].map(|end| EndFilters::new(outer, view, end, options)),
                widest: widest(view),
            }
        })
    }

    /// Passes on the slot of each segment that meets the query, which is in the segments' own coordinates.
    pub(super) fn report(
        &self,
        outer: &Outer,
        view: View,
        query: &Query,
        found: Found<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let oriented = OrientedQuery::new(&view.turn(query));
        for (pass, ways) in PASSES.into_iter().enumerate() {
            // Both passes find a segment with L = R = 0. In a tree of ends it is left to the first pass
            // that has its other end on the side it wants.
            let is_new = |ends| pass == 0 || !oriented.is_level_with(ends);
            for end in [LEFT, RIGHT] {
                let [own, earlier] = [ways, PASSES[0]].map(|ways| oriented.side(ways[1 - end]));
                let mut pass_on = |slot: u32| {
                    let ends = view.ends(slot as usize);
                    let is_ours = own.holds(&ends[1 - end])
                        && (is_new(ends) || !earlier.holds(&ends[1 - end]));
                    if is_ours { found(slot) } else { Continue(()) }
                };
                let filters = &self.filters[end];
                // From the exact function, so that it is precise near the origin too.
                let other_side = own.exact().to_approx();
                let aimed = Aimed { filters, sieve: filters.scan.sieve(query), other_side };
                self.by_end((outer, view, &aimed), end, (&oriented, ways), &mut pass_on, steps)?;
            }
            let mut pass_on = |slot: u32| {
                if is_new(view.ends(slot as usize)) { found(slot) } else { Continue(()) }
            };
            self.by_line(outer, view, (&oriented, ways), &mut pass_on, steps)?;
        }
        Continue(())
    }

    /// The cases in which one end of the segment decides, for those that pass the query in these ways.
    fn by_end(
        &self,
        (outer, view, aimed): (&Outer, View, &Aimed<'_>),
        end: usize,
        (oriented, ways): (&OrientedQuery, [Passing; 2]),
        mut found: Found<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let Some(constraints) = oriented.deciding(end, ways[end]) else { return Continue(()) };
        let (all, other) = (Members::all(view.count()), 1 - end);
        let (members, points, keys) =
            (outer.members(end, &all), view.points(end), view.keys(other));
        let (tree, sites) = ((&outer.ends[end].tree, &members, aimed as _), members.sites(&points));
        let lines = DualRegion::new(&view, [(ways[other], &oriented.ends[other])]);
        let source: (Keys, &dyn PlanarSites) = (&keys, &lines);
        let covers = oriented.covering(other).map(|range| (range, &lines.constraints()[0]));
        if end == LEFT {
            let Some(covers) = covers else { return Continue(()) };
            return self.left.search(
                tree,
                (&sites, source),
                (&constraints, covers),
                &mut found,
                steps,
            );
        }
        let (left_ends, side) = (view.points(LEFT), oriented.side(ways[LEFT]));
        let within = ([oriented.xs[LEFT][0].next_up(), f64::INFINITY], &side);
        let sources = [source, (&keys, &left_ends)];
        self.right.search(
            tree,
            (&sites, sources),
            (&constraints, [covers, Some(within)]),
            &mut found,
            steps,
        )
    }

    /// Case C, likewise.
    fn by_line(
        &self,
        outer: &Outer,
        view: View,
        (oriented, ways): (&OrientedQuery, [Passing; 2]),
        mut found: Found<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let Some(ranges) = oriented.covering(LEFT).zip(oriented.covering(RIGHT)) else {
            return Continue(());
        };
        // Rounding keeps differences in order.
        if ranges.1[0] - ranges.0[1] > self.widest {
            return Continue(());
        }
        let region =
            DualRegion::new(&view, [LEFT, RIGHT].map(|end| (ways[end], &oriented.ends[end])));
        self.covering.search(
            (&outer.lines, &Members::all(view.count()), &()),
            (&region, (&view.keys(LEFT), &view.keys(RIGHT))),
            (region.constraints(), ranges),
            &mut found,
            steps,
        )
    }

    pub(super) fn restore(
        &mut self,
        outer: &Outer,
        view: View,
        options: &Options,
    ) -> Result<(), Malformed> {
        self.widest = widest(view);
        self.filters = [LEFT, RIGHT].map(|end| EndFilters::new(outer, view, end, options));
        with_sources(outer, view, |Sources { all, by_end, starts, stops, lines, left_ends }| {
            let either = [(starts, lines), (starts, left_ends)];
            self.right.restore(&outer.ends[RIGHT].tree, &by_end[RIGHT], either)?;
            self.left.restore(&outer.ends[LEFT].tree, &by_end[LEFT], (stops, lines))?;
            self.covering.restore(&outer.lines, all, (starts, stops))
        })
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let filters =
            self.filters.iter().map(|it| it.other_ends.heap_bytes() + it.scan.heap_bytes());
        self.right.heap_bytes()
            + self.left.heap_bytes()
            + self.covering.heap_bytes()
            + filters.sum::<usize>()
    }
}
