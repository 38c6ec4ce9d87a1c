//! Supersets of a query's answer that one or two walks can find, for `auto` to filter.

use std::cmp::Reverse;
use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use simplex_geom::internal::{Approx, Constraint, Exact, Homogeneous};
use simplex_levels::internal::{DualRegion, Duals, Landmark};
use simplex_partition::internal::{Cell, LeafMask, Sites, Visitor};
use simplex_query::Steps;

use crate::paper::outer::Outer;
use crate::paper::view::{PASSES, View};
use crate::stages::scan::LANES;
use crate::tuning::DENSE_LEAF;

/// Slots that may meet a query, each once.
#[derive(Default)]
pub(crate) struct Candidates {
    /// Runs of the scan's blocks, in increasing order. While a walk adds to them they are runs of slots.
    pub(super) runs: Vec<Range<usize>>,
    pub(super) singles: Vec<u32>,
}

impl Candidates {
    /// The segments whose lines pass between two landmarks: a double wedge in the tree of lines.
    pub(super) fn between(
        outer: &Outer,
        view: View,
        [from, to]: &[Landmark; 2],
        steps: &mut Steps,
    ) -> Self {
        let mut found = Self::default();
        for ways in &PASSES[..if from == to { 1 } else { 2 }] {
            let region = DualRegion::new(&view, [(ways[0], from), (ways[1], to)]);
            let _ = outer.lines.walk(region.constraints(), &region, &mut found, (), steps);
        }
        found.distinct()
    }

    /// The segments whose lines pass within `height` above or below a point: a band in the tree of
    /// lines, which takes one walk where a double wedge takes two.
    pub(super) fn near(
        outer: &Outer,
        view: View,
        ([x, y], height): ([f64; 2], f64),
        steps: &mut Steps,
    ) -> Self {
        let mut found = Self::default();
        let band = [
            Constraint::new([x, 1.0], (height - y).next_up()),
            Constraint::new([-x, -1.0], (height + y).next_up()),
        ];
        let _ = outer.lines.walk(&band, &Lenient(Duals(&view)), &mut found, (), steps);
        found.distinct()
    }

    /// Runs can share blocks, and two wedges can share leaves and the lines through both landmarks.
    fn distinct(self) -> Self {
        let Self { mut runs, mut singles } = self;
        runs.iter_mut().for_each(|run| *run = run.start / LANES..run.end.div_ceil(LANES));
        runs.sort_unstable_by_key(|run| (run.start, Reverse(run.end)));
        runs.dedup_by(|next, run| {
            let joins = next.start <= run.end;
            run.end = if joins { run.end.max(next.end) } else { run.end };
            joins
        });
        singles.sort_unstable();
        singles.dedup();
        singles.retain(|&slot| {
            let block = slot as usize / LANES;
            runs.get(runs.partition_point(|run| run.end <= block))
                .is_none_or(|run| run.start > block)
        });
        Self { runs, singles }
    }

    pub(super) fn len(&self) -> usize {
        self.singles.len() + LANES * self.runs.iter().map(Range::len).sum::<usize>()
    }
}

/// Lines for a walk that may let the doubtful ones through.
struct Lenient<'a>(Duals<'a, View<'a>>);

impl Sites<2> for Lenient<'_> {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn estimate(&self, index: usize) -> [Approx; 2] {
        self.0.estimate(index)
    }

    fn exact(&self, index: usize) -> Homogeneous<Exact, 2> {
        self.0.exact(index)
    }

    fn failures(&self, _: usize, _: LeafMask, _: &Constraint<2>) -> LeafMask {
        LeafMask::default()
    }
}

impl Visitor for Candidates {
    type Carry = ();

    #[inline(always)]
    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        self.runs.push(cell.slots());
        Continue(())
    }

    #[inline(always)]
    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        let count = if inside.is_empty() { 0 } else { inside.count() };
        if count > DENSE_LEAF {
            return self.whole(leaf, ());
        }
        inside.for_each(|position| self.singles.push((leaf.start + position) as u32));
        Continue(())
    }
}
