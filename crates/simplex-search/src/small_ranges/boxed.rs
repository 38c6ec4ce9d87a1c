//! Small ranges in the plane: a box tree over runs of sixteen slots.
//!
//! Carrying a range into the partition tree costs more than testing the few points near it. So each leaf is
//! ordered in compact runs, and a range whose box meets few of those tests just their points. Any other is given
//! up after O(log n) steps, and goes to the partition tree. All this takes about 1.3 bytes a point.

use std::ops::ControlFlow::{self, Continue};

use simplex_bits::internal::{Bits, prefetch};
use simplex_boxes::internal::{Bounds, BoxTree, FEW_SLOTS, MOST_SLOTS, Packing, compact_order};
use simplex_geom::Polygon;
use simplex_partition::internal::{Cell, FEW_POINTS, PartitionTree, covered_among_few};
use simplex_query::internal::fearless_simd::{mask32x16, prelude::*, u32x16};
use simplex_query::internal::{InternalOptions, Vectors, vec_bytes};
use simplex_query::{Meter, Options, Steps, vectorize};
use smallvec::SmallVec;

use super::shapes::{Arms, Bounded, Circle, LANES, Test};
use crate::tuning::{CACHED_POINTS, SKETCHED_LEAF};

/// The most ids that a sink gets at once.
const MOST_IDS: usize = 128;

/// The fewest points that can have a box tree: a run reads so many.
pub(crate) const LEAST_POINTS: usize = LANES;

/// Some of the sixteen slots from `start` on.
#[derive(Clone, Copy, Debug, Default)]
struct Run {
    start: u32,
    lanes: u16,
}

impl Run {
    #[inline(always)]
    fn of<T>(self, by_slot: &[T]) -> &[T; LANES] {
        by_slot[self.start as usize..].first_chunk().expect("a run ends within the slots")
    }
}

/// The box tree of a planar index. It is not saved.
#[derive(Clone, Debug)]
pub(crate) struct Boxed {
    tree: BoxTree<2>,
    /// By the box tree's slots.
    runs: Vec<Run>,
    /// Around all the points.
    bounds: Bounds<2>,
    vectors: Vectors,
}

/// The slots in a range.
pub(crate) struct Matches {
    runs: [Run; FEW_SLOTS],
    len: usize,
    /// The slots in all the runs.
    pub(crate) count: usize,
}

impl Matches {
    pub(crate) const NONE: Self =
        Self { runs: [Run { start: 0, lanes: 0 }; FEW_SLOTS], len: 0, count: 0 };

    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut(usize)) {
        for run in &self.runs[..self.len] {
            Bits(run.lanes.into()).for_each(|lane| visit(run.start as usize + lane));
        }
    }

    /// Keeps the slots whose points pass a test.
    #[inline(always)]
    fn retain<S: Simd>(&mut self, simd: S, test: &impl Test, points: &[[f64; 2]]) {
        let mut count = 0;
        for run in &mut self.runs[..self.len] {
            run.lanes = test.passing(simd, run.of(points), run.lanes);
            count += run.lanes.count_ones() as usize;
        }
        self.count = count;
    }
}

/// Orders each leaf in compact runs, given the id in each slot and the points by id.
pub(crate) fn order_leaves<const D: usize>(
    tree: &mut PartitionTree<D>,
    ids: &mut [u32],
    points: &[[f64; 2]],
) {
    tree.reorder_leaves(ids, &|ids| compact_order(ids.iter().map(|&id| points[id as usize])));
}

impl Boxed {
    /// Takes at least [`LEAST_POINTS`] by slot, and the leaves that they are in.
    pub(crate) fn new(points: &[[f64; 2]], leaves: &[Cell], options: &Options) -> Self {
        let (mut runs, mut boxes) = (Vec::new(), Vec::new());
        for leaf in leaves {
            for (first, own) in
                (leaf.start..).step_by(LANES).zip(points[leaf.slots()].chunks(LANES))
            {
                let start = first.min(points.len() - LANES);
                let lanes = u16::MAX >> (LANES - own.len()) << (first - start);
                runs.push(Run { start: start as u32, lanes });
                boxes.push(Bounds::around(own));
            }
        }
        let Packing { mut tree, held, .. } = BoxTree::of_all(boxes.len(), &|at| boxes[at], options);
        if leaves.len() <= points.len().div_ceil(SKETCHED_LEAF) {
            tree.add_sketch();
        }
        let bounds = boxes.iter().fold(Bounds::EMPTY, |all, next| all.union(next));
        let runs = held.iter().map(|&at| runs[at as usize]).collect();
        Self { tree, runs, bounds, vectors: options.vectors() }
    }

    /// Fills an empty list with the slots in a range, unless the partition tree would be quicker. `ids` are what the
    /// caller will read, by slot. They are only prefetched, and may be empty.
    pub(crate) fn find(
        &self,
        range: Bounded<'_>,
        (points, ids): (&[[f64; 2]], &[u32]),
        found: &mut Matches,
        steps: &mut Steps,
    ) -> Option<()> {
        let bounds = vectorize!(self.vectors.instructions(), simd => {
            let (bounds, mut slots) = (range.bounds(), [0; MOST_SLOTS]);
            found.len = self.tree.few_meeting(simd, (&bounds, &self.runs), &mut slots, steps)?;
            for (run, &slot) in found.runs.iter_mut().zip(&slots[..found.len]) {
                *run = self.runs[slot as usize];
                if points.len() > CACHED_POINTS {
                    prefetch(run.of(points));
                    if !ids.is_empty() {
                        prefetch(run.of(ids));
                    }
                }
            }
            match range {
                Bounded::Triangle(it) => found.retain(simd, &Arms::of(it, &self.bounds.union(&bounds))?, points),
                Bounded::Disc(it) => found.retain(simd, &Circle::of(it)?, points),
                Bounded::Box(_) | Bounded::Polygon(_) => found.retain(simd, &bounds, points),
            }
            Some(bounds)
        })?;
        steps.add(found.len * LANES);
        let Bounded::Polygon(polygon) = range else { return Some(()) };
        (found.count <= FEW_POINTS)
            .then(|| self.keep_covered((polygon, &bounds), points, found, steps))
    }

    /// Keeps those of the few matches in a polygon's box that it covers.
    fn keep_covered(
        &self,
        (polygon, bounds): (&Polygon, &Bounds<2>),
        points: &[[f64; 2]],
        found: &mut Matches,
        steps: &mut Steps,
    ) {
        steps.add(found.count + polygon.edges().len());
        let mut near = SmallVec::<[[f64; 2]; FEW_POINTS]>::new();
        found.for_each(|slot| near.push(points[slot]));
        let mut covered =
            covered_among_few((polygon, &[bounds.low(), bounds.high()]), &near, self.vectors);
        found.count = covered.count_ones() as usize;
        for run in &mut found.runs[..found.len] {
            for lane in Bits(run.lanes.into()) {
                run.lanes ^= u16::from(covered & 1 == 0) << lane;
                covered >>= 1;
            }
        }
    }

    /// Passes on the ids of some matches. `ids` is by slot.
    pub(crate) fn list(
        &self,
        found: &Matches,
        ids: &[u32],
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        vectorize!(self.vectors.instructions(), simd => {
            let (mut listed, mut len) = ([0; MOST_IDS], 0);
            for run in &found.runs[..found.len] {
                if len > MOST_IDS - LANES {
                    sink(&listed[..std::mem::take(&mut len)])?;
                }
                let (all, lanes) = (u32x16::simd_from(simd, *run.of(ids)), run.lanes.into());
                all.compress(mask32x16::from_bitmask(simd, lanes)).store_slice(&mut listed[len..][..LANES]);
                len += lanes.count_ones() as usize;
            }
            if len == 0 { Continue(()) } else { sink(&listed[..len]) }
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.tree.heap_bytes() + vec_bytes(&self.runs)
    }
}
