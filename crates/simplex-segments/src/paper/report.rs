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

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_levels::internal::{
    DualRegion, Duals, Edges, Keys, Layers, Members, Passing, PlanarSites, RangeLevel, Sorted,
    Subsets,
};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use super::outer::Outer;
use super::view::{LEFT, OrientedQuery, RIGHT, View};

/// The inner levels for reporting.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Reports {
    /// In the order of [`ONE_ENDED`].
    one_ended: [Subsets<RangeLevel<Layers>>; 3],
    covering: Subsets<RangeLevel<Sorted>>,
}

/// A case in which at least one end of the segment decides.
#[derive(Clone, Copy)]
struct Case {
    /// The end that the tree holds.
    outer: usize,
    /// Whether the segment covers the query's other end, so that its line decides there.
    covers: bool,
}

const ONE_ENDED: [Case; 3] = [
    Case { outer: RIGHT, covers: true },
    Case { outer: LEFT, covers: true },
    Case { outer: RIGHT, covers: false },
];

impl Case {
    fn inner(self) -> usize {
        1 - self.outer
    }

    /// Calls `task` with what the case's inner levels are built on.
    fn with_source<T>(
        self,
        outer: &Outer,
        view: View,
        task: impl FnOnce(&Members, (Keys, &dyn PlanarSites)) -> T,
    ) -> T {
        let (lines, points) = (Duals(&view), view.points(self.inner()));
        let sites: &dyn PlanarSites = if self.covers { &lines } else { &points };
        task(
            &outer.members(self.outer, &Members::all(view.count())),
            (&view.keys(self.inner()), sites),
        )
    }
}

impl Reports {
    pub(super) fn build(outer: &Outer, view: View, options: &Options) -> Self {
        let one_ended = ONE_ENDED.map(|case| {
            case.with_source(outer, view, |members, source| {
                Subsets::build(&outer.ends[case.outer].tree, members, source, options)
            })
        });
        let keys = (&view.keys(LEFT) as Keys, &view.keys(RIGHT) as Keys);
        Self {
            one_ended,
            covering: Subsets::build(&outer.lines, &Members::all(view.count()), keys, options),
        }
    }

    /// Passes on the slot of each segment that meets the query.
    pub(super) fn report(
        &self,
        outer: &Outer,
        view: View,
        oriented: &OrientedQuery,
        sink: &mut dyn FnMut(u32) -> ControlFlow<()>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        self.passing(outer, view, oriented, [Passing::NotAbove, Passing::NotBelow], sink, steps)?;
        let mut unless_seen = |slot| {
            if oriented.is_level_with(view.ends(slot as usize)) { Continue(()) } else { sink(slot) }
        };
        self.passing(
            outer,
            view,
            oriented,
            [Passing::NotBelow, Passing::NotAbove],
            &mut unless_seen,
            steps,
        )
    }

    /// Reports the segments that pass the query in these ways on the left and on the right.
    fn passing(
        &self,
        outer: &Outer,
        view: View,
        oriented: &OrientedQuery,
        ways: [Passing; 2],
        mut sink: &mut dyn FnMut(u32) -> ControlFlow<()>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let all = Members::all(view.count());
        let covering =
            [[f64::NEG_INFINITY, oriented.xs[LEFT][0]], [oriented.xs[RIGHT][1], f64::INFINITY]];
        let can_cover = covering.map(|[low, high]| low < high);
        for (case, subsets) in ONE_ENDED.into_iter().zip(&self.one_ended) {
            let (end, inner) = (case.outer, case.inner());
            let Some(constraints) = oriented.deciding(end, ways[end]) else { continue };
            let (members, points, keys) =
                (outer.members(end, &all), view.points(end), view.keys(inner));
            let mut search = |range, sites: &dyn PlanarSites, halfplane: &_| {
                let sources = (&members.sites(&points) as _, (&keys as Keys, sites));
                let tree = (&outer.ends[end].tree, &members);
                subsets.search(tree, sources, (&constraints, (range, halfplane)), &mut sink, steps)
            };
            if !case.covers {
                search(
                    [covering[LEFT][1].next_up(), f64::INFINITY],
                    &view.points(inner),
                    &oriented.side(ways[inner]),
                )?;
            } else if can_cover[inner] {
                let region = DualRegion::new(&view, [(ways[inner], &oriented.ends[inner])]);
                search(covering[inner], &region, &region.constraints()[0])?;
            }
        }
        if can_cover != [true; 2] {
            return Continue(());
        }
        let region =
            DualRegion::new(&view, [LEFT, RIGHT].map(|end| (ways[end], &oriented.ends[end])));
        let keys = (&view.keys(LEFT) as Keys, &view.keys(RIGHT) as Keys);
        self.covering.search(
            (&outer.lines, &all),
            (&region, keys),
            (region.constraints(), covering.into()),
            &mut sink,
            steps,
        )
    }

    pub(super) fn restore(&mut self, outer: &Outer, view: View) -> Result<(), Malformed> {
        for (case, subsets) in ONE_ENDED.into_iter().zip(&mut self.one_ended) {
            case.with_source(outer, view, |members, source| {
                subsets.restore(&outer.ends[case.outer].tree, members, source)
            })?;
        }
        self.covering.restore(
            &outer.lines,
            &Members::all(view.count()),
            (&view.keys(LEFT), &view.keys(RIGHT)),
        )
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.covering.heap_bytes() + self.one_ended.iter().map(Subsets::heap_bytes).sum::<usize>()
    }
}
