//! Supersets of a query's answer that one or two walks can find, for `auto` to filter.

use std::cmp::Reverse;
use std::ops::ControlFlow;
use std::ops::Range;

use simplex_geom::internal::{Approx, Constraint, Exact, Homogeneous};
use simplex_levels::internal::{DualRegion, Duals, Edges, Landmark, Members};
use simplex_partition::internal::{Cell, LeafMask, Sites, Visitor};
use simplex_query::Steps;

use crate::paper::outer::Outer;
use crate::paper::view::{LEFT, PASSES, RIGHT, View};
use crate::query::Query;
use crate::shortcuts::scan::{LANES, Scan};
use crate::sink::Room;
use crate::tuning::DENSE_LEAF;

/// Slots that may meet a query, each once.
#[derive(Default)]
pub(crate) struct Candidates {
    /// Runs of the scan's blocks, in increasing order.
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
        let mut pieces = Pieces::new(DENSE_LEAF, usize::MAX);
        for ways in &PASSES[..if from == to { 1 } else { 2 }] {
            let region = DualRegion::new(&view, [(ways[0], from), (ways[1], to)]);
            let _ = outer.lines.walk(region.constraints(), &region, &mut pieces, (), steps);
        }
        Self::distinct(pieces)
    }

    /// The segments whose lines pass within `height` above or below a point: a band in the tree of
    /// lines, which takes one walk where a double wedge takes two.
    pub(super) fn near(
        outer: &Outer,
        view: View,
        ([x, y], height): ([f64; 2], f64),
        steps: &mut Steps,
    ) -> Self {
        let mut pieces = Pieces::new(DENSE_LEAF, usize::MAX);
        let band = [
            Constraint::new([x, 1.0], (height - y).next_up()),
            Constraint::new([-x, -1.0], (height + y).next_up()),
        ];
        let _ = outer.lines.walk(&band, &Lenient(Duals(&view)), &mut pieces, (), steps);
        Self::distinct(pieces)
    }

    /// Runs can share blocks, and two wedges can share leaves and the lines through both landmarks.
    fn distinct(Pieces { mut runs, mut singles, .. }: Pieces) -> Self {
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

    /// The segments with an end in a halfplane, unless there are more than `most` such ends.
    pub(super) fn reaching(
        outer: &Outer,
        view: View,
        halfplane: &Constraint<2>,
        most: usize,
        steps: &mut Steps,
    ) -> Option<Self> {
        let (all, mut singles) = (Members::all(view.count()), Vec::new());
        for end in [LEFT, RIGHT] {
            let (members, points) = (outer.members(end, &all), view.points(end));
            let mut pieces = Pieces::new(usize::MAX, most - singles.len());
            outer.ends[end]
                .tree
                .walk(
                    std::slice::from_ref(halfplane),
                    &members.sites(&points),
                    &mut pieces,
                    (),
                    steps,
                )
                .continue_value()?;
            let Pieces { runs, singles: scattered, .. } = pieces;
            let slots =
                runs.into_iter().flatten().chain(scattered.into_iter().map(|slot| slot as usize));
            singles.extend(slots.map(|slot| members.get(slot)));
        }
        singles.sort_unstable();
        singles.dedup();
        Some(Self { runs: Vec::new(), singles })
    }

    pub(super) fn len(&self) -> usize {
        self.singles.len() + LANES * total(&self.runs)
    }

    /// About `count` slots, evenly spaced. The last block may have slots past the end.
    pub(super) fn spaced(&self, count: usize) -> impl Iterator<Item = usize> {
        let runs = self.runs.iter().flat_map(|run| run.start * LANES..run.end * LANES);
        runs.chain(self.singles.iter().map(|&slot| slot as usize)).step_by((self.len() / count) | 1)
    }
}

/// The candidates that are left to test when the scan has skipped what it can.
pub(super) struct Tested<'a> {
    blocks: Vec<u32>,
    singles: &'a [u32],
}

impl<'a> Tested<'a> {
    pub(super) fn of(all: &'a Candidates, scan: &Scan, query: &Query, steps: &mut Steps) -> Self {
        Self { blocks: scan.live(query, &all.runs, steps), singles: &all.singles }
    }

    pub(super) fn len(&self) -> usize {
        self.singles.len() + LANES * self.blocks.len()
    }

    /// About `count` slots, evenly spaced. The last block may have slots past the end.
    pub(super) fn spaced(&self, count: usize) -> impl Iterator<Item = usize> {
        (0..self.len()).step_by((self.len() / count) | 1).map(|at| {
            match self.blocks.get(at / LANES) {
                Some(&block) => block as usize * LANES + at % LANES,
                None => self.singles[at - LANES * self.blocks.len()] as usize,
            }
        })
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

fn total(runs: &[Range<usize>]) -> usize {
    runs.iter().map(Range::len).sum()
}

/// The slots that a walk finds.
struct Pieces {
    runs: Vec<Range<usize>>,
    singles: Vec<u32>,
    /// A leaf with more slots than this is taken whole.
    dense: usize,
    room: Room,
}

impl Pieces {
    fn new(dense: usize, room: usize) -> Self {
        Self { runs: Vec::new(), singles: Vec::new(), dense, room: Room(room) }
    }
}

impl Visitor for Pieces {
    type Carry = ();

    #[inline(always)]
    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        self.runs.push(cell.slots());
        self.room.take(cell.len)
    }

    #[inline(always)]
    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        let count = if inside.is_empty() { 0 } else { inside.count() };
        if count > self.dense {
            return self.whole(leaf, ());
        }
        inside.for_each(|position| self.singles.push((leaf.start + position) as u32));
        self.room.take(count)
    }
}
