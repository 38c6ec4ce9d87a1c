//! Boxes for the queries that stay among few segments, where a line would meet too many.
//!
//! Short segments in a corridor, such as along a road, are turned away by the index's own box tree, and get a
//! scan or the paper's trees. This second box tree stands in front of those. A query that opens too many of its
//! nodes is given up, so it adds O(sqrt n) steps to the worst.

use std::iter::StepBy;
use std::ops::{ControlFlow, Range};

use simplex_boxes::internal::{Bounds, BoxTree, MOST_SLOTS, Packing, Path, refine};
use simplex_query::internal::{InternalOptions, Vectors, vec_bytes};
use simplex_query::{Meter, Options, Steps, vectorize};
use smallvec::SmallVec;

use super::meeting::meets;
use crate::items::{Ends, ItemSlice};
use crate::query::Query;
use crate::shot::Shot;
use crate::sink::{Counter, Sink};
use crate::tuning::{LOCAL_TRIALS, SCANNED_PER_STEP, most_local_nodes};

/// It is not saved.
#[derive(Clone, Debug)]
pub(crate) struct LocalBoxes {
    tree: BoxTree<2>,
    /// For each of its slots, the slot of the segment.
    held: Vec<u32>,
    most_nodes: usize,
    vectors: Vectors,
}

impl LocalBoxes {
    /// Whether the box of a usual segment meets fewer than about sqrt n others.
    pub(crate) fn suit(ends: &[Ends]) -> bool {
        let is_apart = |&own: &usize| {
            let bounds = Bounds::around(&ends[own]);
            spaced(ends.len(), ends.len().isqrt())
                .all(|at| at == own || !bounds.meets(&Bounds::around(&ends[at])))
        };
        let trials = spaced(ends.len(), ends.len() / LOCAL_TRIALS);
        2 * trials.clone().filter(is_apart).count() > trials.len()
    }

    /// `None` if the boxes of some segments crowd a point.
    pub(crate) fn of(ends: &[Ends], options: &Options) -> Option<Self> {
        let Packing { mut tree, mut held, rest, .. } =
            BoxTree::for_points(ends.len(), |slot| Bounds::around(&ends[slot]), options);
        rest.is_empty().then(|| {
            tree.add_sketch();
            held.shrink_to_fit();
            Self {
                tree,
                held,
                most_nodes: most_local_nodes(ends.len()),
                vectors: options.vectors(),
            }
        })
    }

    /// The mean steps of a query that is like the segments.
    pub(crate) fn trial(&self, items: &ItemSlice) -> usize {
        let (trials, mut steps) =
            (spaced(items.len(), items.len() / LOCAL_TRIALS), Steps::default());
        for slot in trials.clone() {
            let query = Query::segment(items.ends[slot]);
            if self.search(items, &query, &mut Counter(0), &mut steps).is_none() {
                steps.add(items.len() / SCANNED_PER_STEP);
            }
        }
        steps.get() as usize / trials.len().max(1)
    }

    /// Passes on the segments that meet a query, or gives it up without passing on any.
    pub(crate) fn search(
        &self,
        items: &ItemSlice,
        query: &Query,
        sink: &mut dyn Sink,
        steps: &mut Steps,
    ) -> Option<ControlFlow<()>> {
        let mut slots = SmallVec::<[u32; MOST_SLOTS]>::new();
        let is_whole = self.tree.cross_within((&query.path(), self.most_nodes), steps, |found| {
            slots.extend_from_slice(found);
        });
        is_whole.then(|| {
            steps.add(slots.len());
            for slot in &mut slots {
                *slot = self.held[*slot as usize];
                items.prefetch(*slot as usize..*slot as usize + 1);
            }
            vectorize!(self.vectors.instructions(), simd => slots.chunks(MOST_SLOTS).try_for_each(
                #[inline(always)]
                |slots| refine(
                    slots,
                    #[inline(always)]
                    |slot| meets(simd, query, &items.ends[slot]),
                    |met| sink.several(items, met),
                ),
            ))
        })
    }

    /// Offers a shot the nearest segments, and says whether those were all that could win.
    pub(crate) fn shoot(&self, items: &ItemSlice, shot: &mut Shot, steps: &mut Steps) -> bool {
        let (mut path, mut tests) = (Path::ray(shot.ray.origin, shot.ray.steps(), shot.limit()), 0);
        let is_whole = vectorize!(self.vectors.instructions(), simd => {
            self.tree.nearest(simd, (&mut path, self.most_nodes), |_| {}, steps, |slots| {
                tests += slots.len();
                slots.for_each(|slot| shot.offer(items, self.held[slot] as usize));
                shot.limit()
            })
        });
        steps.add(tests);
        is_whole
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.tree.heap_bytes() + vec_bytes(&self.held)
    }
}

fn spaced(len: usize, spacing: usize) -> StepBy<Range<usize>> {
    (0..len).step_by(spacing.max(1))
}
