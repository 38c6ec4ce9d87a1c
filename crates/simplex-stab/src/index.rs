//! The index of simplices.

use std::ops::ControlFlow::{self, Continue};

use simplex_boxes::{Bounds, BoxTree, Packing};
use simplex_geom::internal::accumulate;
use simplex_geom::{Point, Simplex, Weight};
use simplex_query::internal::{by_id, check_counts, map, vec_bytes};
use simplex_query::{BuildError, Meter, Options, Search, Strategy};
use smallvec::SmallVec;

use crate::bounded::Items;
use crate::overlap::Overlap;
use crate::slabs::Slabs;

/// An immutable index of simplices in `D` dimensions, each with a weight of type `W`.
///
/// It has linear size and is built in O(n log n) time. Its [`Search`] verbs take a [`Point`], in
/// O(n^(1-1/D)) time for a count or a group sum (Theorem 3.6), that plus the output for a report
/// (Theorem 3.9), and O(n^(1-1/D+ε)) for a semigroup sum (Lemma 3.2).
///
/// Under [`Strategy::Auto`], small simplices go to a box tree and thin ones are found by the slabs
/// around them; the paper's structures are built where seeded probes show that those fall short.
#[derive(Clone, Debug)]
pub struct StabIndex<const D: usize, W = ()> {
    pub(crate) boxes: BoxTree<D>,
    pub(crate) overlap: Overlap<D, W>,
    /// The items of the box tree, and the others.
    pub(crate) boxed: Items<D, W>,
    pub(crate) rest: Items<D, W>,
    /// The ids of both, in turn.
    pub(crate) ids: Vec<u32>,
    pub(crate) options: Options,
}

impl<const D: usize> StabIndex<D> {
    /// Indexes simplices with the default options.
    pub fn new(simplices: &[Simplex<D>]) -> Result<Self, BuildError> {
        Self::with_options(simplices, &Options::new())
    }

    /// Indexes simplices.
    pub fn with_options(simplices: &[Simplex<D>], options: &Options) -> Result<Self, BuildError> {
        Self::weighted(simplices, vec![(); simplices.len()], options)
    }
}

impl<const D: usize, W: Weight> Items<D, W> {
    pub(crate) fn gather(ids: &[u32], simplices: &[Simplex<D>], weights: &[W]) -> Self {
        Self {
            simplices: map(ids, |&id| simplices[id as usize]),
            weights: map(ids, |&id| weights[id as usize].clone()),
        }
    }
}

impl<const D: usize, W: Weight> StabIndex<D, W> {
    /// Indexes simplices that have one weight each.
    pub fn weighted(
        simplices: &[Simplex<D>],
        weights: Vec<W>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        check_counts(simplices.len(), weights.len())?;
        // The pieces of the simplices are numbered by `u32` too.
        let limit = u32::MAX as usize >> (2 * D).min(24);
        if simplices.len() > limit {
            return Err(BuildError::TooManyItems { items: simplices.len(), limit });
        }
        let (boxes, mut ids, slabs, others) = if options.get_strategy() == Strategy::Guaranteed {
            (BoxTree::default(), Vec::new(), None, (0..simplices.len() as u32).collect())
        } else {
            let bounds =
                |id: usize| Bounds::around(&simplices[id].vertices().collect::<SmallVec<[_; 5]>>());
            let Packing { tree, held, rest, .. } =
                BoxTree::for_points(simplices.len(), bounds, options);
            let (slabs, order) = Slabs::build(&map(&rest, |&id| simplices[id as usize]), options);
            (tree, held, Some(slabs), map(&order, |&position| rest[position as usize]))
        };
        let [boxed, rest] = [&ids, &others].map(|ids| Items::gather(ids, simplices, &weights));
        ids.extend(others);
        ids.shrink_to_fit();
        let overlap = Overlap::build(&rest, slabs, options);
        Ok(Self { boxes, overlap, boxed, rest, ids, options: options.clone() })
    }

    /// The number of simplices.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Whether there are no simplices.
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// The options that the index was built with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// A copy of the simplices, in order of id.
    pub fn simplices(&self) -> Vec<Simplex<D>> {
        by_id(&self.ids, &[&self.boxed.simplices[..], &self.rest.simplices].concat())
    }

    /// A copy of the weights, in order of id.
    pub fn weights(&self) -> Vec<W> {
        by_id(&self.ids, &[&self.boxed.weights[..], &self.rest.weights].concat())
    }

    /// All the heap that the index holds, but for any that the weights hold themselves.
    pub fn heap_bytes(&self) -> usize {
        let items = [&self.boxed, &self.rest]
            .map(|items| vec_bytes(&items.simplices) + vec_bytes(&items.weights));
        items[0]
            + items[1]
            + vec_bytes(&self.ids)
            + self.boxes.heap_bytes()
            + self.overlap.heap_bytes()
    }

    /// Tests the simplices whose boxes hold the point.
    #[inline]
    fn test_boxed(
        &self,
        point: &Point<D>,
        meter: &mut impl Meter,
        mut tested: impl FnMut(usize, bool) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut tests = 0;
        let flow = self.boxes.stab(&point.coords(), meter, |mut slots| {
            tests += slots.len();
            slots.try_for_each(|slot| tested(slot, self.boxed.simplices[slot].contains(point)))
        });
        meter.add(tests);
        flow
    }
}

impl<const D: usize, W: Weight> Search<Point<D>> for StabIndex<D, W> {
    type Weight = W;

    fn count_metered(&self, point: &Point<D>, meter: &mut impl Meter) -> usize {
        let mut count = 0;
        let _ = self.test_boxed(point, meter, |_, inside| {
            count += usize::from(inside);
            Continue(())
        });
        if self.overlap.may_contain(point) {
            count + self.overlap.count(&self.rest, point, meter)
        } else {
            count
        }
    }

    fn sum_metered(&self, point: &Point<D>, meter: &mut impl Meter) -> Option<W> {
        let mut sum = self
            .overlap
            .may_contain(point)
            .then(|| self.overlap.sum(&self.rest, point, meter))
            .flatten();
        let _ = self.test_boxed(point, meter, |slot, inside| {
            if inside {
                accumulate(&mut sum, &self.boxed.weights[slot]);
            }
            Continue(())
        });
        sum
    }

    fn visit_metered(
        &self,
        point: &Point<D>,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        let (boxed, rest) = self.ids.split_at(self.boxed.simplices.len());
        self.test_boxed(point, meter, |slot, inside| {
            if inside { sink(&boxed[slot..=slot]) } else { Continue(()) }
        })?;
        if !self.overlap.may_contain(point) {
            return Continue(());
        }
        let mut name = |found: &mut [u32]| {
            found.iter_mut().for_each(|position| *position = rest[*position as usize]);
            sink(found)
        };
        self.overlap.list(&self.rest, point, &mut name, meter)
    }
}
