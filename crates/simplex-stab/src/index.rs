//! The index of simplices.

use std::ops::ControlFlow::{self, Continue};

use simplex_geom::internal::accumulate;
use simplex_geom::{Point, Simplex, Weight};
use simplex_partition::internal::LeafMask;
use simplex_query::internal::{
    SlotTable, Spot, by_id, check_counts, map_nearby, map_together, metered, spare_bytes, spot,
    vec_bytes,
};
use simplex_query::{BuildError, Meter, Options, Search, Steps, Verb};
use simplex_store::Malformed;

use crate::paper::{Counts, Sums};
use crate::plan::{Plan, Planner};
use crate::structures::Structures;

/// An immutable index of simplices in `D` dimensions, each with a weight of type `W`.
///
/// Its [`Search`] verbs take a [`Point`]. In the plane, under
/// [`Strategy::Guaranteed`](crate::Strategy::Guaranteed), a count or a group sum takes about sqrt n
/// steps (Theorem 3.6) and a report that plus its output (Theorem 3.9), in linear space. Tetrahedra
/// have the same theorems, but up to 300,000 their steps grow faster than n^(2/3). Other sums (Lemma 3.2),
/// and counts in higher dimensions, take linear space too, but far more steps.
///
/// Under [`Strategy::Auto`](crate::Strategy::Auto), small simplices go to a box tree, large
/// ones are scanned, and thin ones are found by the slabs around them. The paper's structures are
/// built where seeded trials show that those fall short. A query that the trials missed may take
/// linear time.
///
/// It holds up to 4^(16 - D) - 1 simplices: 268,435,455 triangles or 67,108,863 tetrahedra. From 12
/// dimensions up the limit is 255.
///
/// ```
/// use simplex_stab::{IntSum, Interval, Options, Point, Search, StabIndex};
///
/// let bookings = [(Interval::new(9.0, 12.0)?, 4), (Interval::new(12.0, 15.0)?, 6)];
/// let guests = bookings.map(|(hours, guests)| (hours, IntSum::from(guests)));
/// let index = StabIndex::try_from_weighted_iter(guests, &Options::new())?;
/// assert_eq!(index.sum(&Point::new([12.0])?), Some(IntSum::from(10)));
/// assert_eq!(index.simplex(1), Some(bookings[1].0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct StabIndex<const D: usize, W = ()> {
    pub(crate) structures: Structures<D>,
    /// In slot order.
    weights: Vec<W>,
    sums: Option<Sums<W>>,
    slots: SlotTable,
    pub(crate) options: Options,
}

/// Checks that the simplices are few enough for a `u32` to number their pieces, and have a weight each.
pub(crate) fn check_size(dimension: usize, items: usize, weights: usize) -> Result<(), BuildError> {
    let limit = u32::MAX as usize >> (2 * dimension).min(24);
    if items > limit {
        return Err(BuildError::TooManyItems { items, limit });
    }
    check_counts(items, weights)
}

impl<const D: usize> StabIndex<D> {
    /// Indexes simplices with the default options. Fails if there are too many for the dimension.
    pub fn new(simplices: &[Simplex<D>]) -> Result<Self, BuildError> {
        Self::with_options(simplices, &Options::new())
    }

    /// [`new`](Self::new) for simplices from an iterator. Their ids are their positions in it.
    pub fn try_from_iter(
        simplices: impl IntoIterator<Item = Simplex<D>>,
    ) -> Result<Self, BuildError> {
        Self::new(&Vec::from_iter(simplices))
    }

    /// Indexes simplices. Fails if there are too many, or a budget is too small for them.
    pub fn with_options(simplices: &[Simplex<D>], options: &Options) -> Result<Self, BuildError> {
        Self::weighted(simplices, vec![(); simplices.len()], options)
    }
}

impl<const D: usize, W: Weight> StabIndex<D, W> {
    /// Indexes simplices that have one weight each. Fails also if the numbers differ.
    pub fn weighted(
        simplices: &[Simplex<D>],
        weights: Vec<W>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        Self::build(simplices, weights, None, options)
    }

    /// [`weighted`](Self::weighted) for simplices from an iterator, each with its weight.
    pub fn try_from_weighted_iter(
        items: impl IntoIterator<Item = (Simplex<D>, W)>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        let (simplices, weights): (Vec<_>, _) = items.into_iter().unzip();
        Self::weighted(&simplices, weights, options)
    }

    /// Builds by a plan, or else by the one that suits the simplices.
    pub(crate) fn build(
        simplices: &[Simplex<D>],
        weights: Vec<W>,
        given: Option<Plan>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        check_size(D, simplices.len(), weights.len())?;
        let structures = Structures::build(
            simplices,
            &Planner { given, is_group: W::INVERSE.is_some(), options },
        );
        let mut index = Self::weigh(structures, &weights, options.clone())
            .expect("what was just built is sound");
        let spare = spare_bytes(options, index.heap_bytes())?;
        index.structures.unboxed.pack_leaves(spare, options);
        Ok(index)
    }

    /// Lays out the weights, given by id, and adds up the canonical subsets if sums are wanted.
    pub(crate) fn weigh(
        mut structures: Structures<D>,
        weights: &[W],
        options: Options,
    ) -> Result<Self, Malformed> {
        let weights: Vec<_> =
            structures.ids.iter().map(|&id| weights[id as usize].clone()).collect();
        let Structures { boxed, unboxed, .. } = &mut structures;
        let counts = if W::INVERSE.is_some() { &mut unboxed.columns } else { &mut unboxed.prisms };
        let counts = counts.as_mut().filter(|_| options.has_verb(Verb::Sum) && size_of::<W>() > 0);
        let sums = counts
            .map(|counts| Sums::new(counts, &unboxed.simplices, &weights[boxed.len()..]))
            .transpose()?;
        Ok(Self { structures, weights, sums, slots: SlotTable::default(), options })
    }

    /// The structure that the sums were made for.
    fn counts(&self) -> Option<&Counts<D>> {
        let unboxed = &self.structures.unboxed;
        if W::INVERSE.is_some() { unboxed.columns.as_ref() } else { unboxed.prisms.as_ref() }
    }

    fn total(&self, point: &Point<D>, steps: &mut Steps) -> Option<W> {
        if size_of::<W>() == 0 {
            return self
                .weights
                .first()
                .filter(|_| self.structures.count(point, steps) > 0)
                .cloned();
        }
        let Structures { boxed, unboxed, .. } = &self.structures;
        let (own, others) = self.weights.split_at(boxed.len());
        let mut sum = None;
        if unboxed.may_contain(point) {
            if let Some((sums, counts)) = self.sums.as_ref().zip(self.counts())
                && unboxed.is_crowded(point, steps)
            {
                sum = sums.at((counts, &unboxed.simplices, others), &point.coords(), steps);
            } else {
                let mut add = |start: usize, inside: LeafMask| {
                    inside.for_each(|at| accumulate(&mut sum, &others[start + at]));
                    Continue(())
                };
                let _ = unboxed.list(point, &mut add, steps);
            }
        }
        let mut add = |slots: &mut [u32]| {
            slots.iter().for_each(|&slot| accumulate(&mut sum, &own[slot as usize]));
            Continue(())
        };
        let _ = self.structures.list_boxed(point, &mut add, steps);
        sum
    }

    /// The least id of a simplex that holds the point, if any does. Takes the time of a report.
    pub fn locate(&self, point: &Point<D>) -> Option<u32> {
        let mut least = None;
        let mut note = |ids: &[u32]| {
            least = ids.iter().copied().chain(least).min();
            Continue(())
        };
        let _ = self.structures.visit(point, &mut note, &mut Steps::default());
        least
    }

    /// [`locate`](Self::locate) for each point, on all cores.
    pub fn locate_batch(&self, points: &[Point<D>]) -> Vec<Option<u32>> {
        map_together(self.len(), points, spot_of, |points, least: &mut [Option<u32>]| {
            self.structures.list_together(points, &mut |at, ids| {
                least[at] = ids.iter().copied().chain(least[at]).min();
            });
        })
    }

    /// The number of simplices.
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Whether there are no simplices.
    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    /// The options that the index was built with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The simplex with this id, if there is one.
    ///
    /// The first look-up makes a table of four bytes an item, in O(n) time and on top of any budget.
    /// Later ones take O(1).
    pub fn simplex(&self, id: u32) -> Option<Simplex<D>> {
        let Structures { ids, boxed, unboxed, .. } = &self.structures;
        let slot = self.slots.slot(ids, id)?;
        Some(slot.checked_sub(boxed.len()).map_or_else(|| boxed[slot], |at| unboxed.simplices[at]))
    }

    /// The weight of the simplex with this id, if there is one. Costs as [`simplex`](Self::simplex) does.
    pub fn weight(&self, id: u32) -> Option<&W> {
        self.slots.slot(&self.structures.ids, id).map(|slot| &self.weights[slot])
    }

    /// A copy of the simplices, in order of id.
    pub fn simplices(&self) -> Vec<Simplex<D>> {
        let Structures { ids, boxed, unboxed, .. } = &self.structures;
        by_id(ids, &[&boxed[..], &unboxed.simplices].concat())
    }

    /// A copy of the weights, in order of id.
    pub fn weights(&self) -> Vec<W> {
        by_id(&self.structures.ids, &self.weights)
    }

    /// All the heap that the index holds, but for any that the weights hold themselves.
    ///
    /// It grows by four bytes an item at the first look-up by id; see [`simplex`](Self::simplex).
    pub fn heap_bytes(&self) -> usize {
        self.structures.heap_bytes()
            + self.slots.heap_bytes()
            + vec_bytes(&self.weights)
            + self.sums.as_ref().map_or(0, Sums::heap_bytes)
    }
}

impl<const D: usize, W: Weight> Search<Point<D>> for StabIndex<D, W> {
    type Weight = W;

    fn count_metered(&self, point: &Point<D>, meter: &mut impl Meter) -> usize {
        metered(meter, |steps| self.structures.count(point, steps))
    }

    fn sum_metered(&self, point: &Point<D>, meter: &mut impl Meter) -> Option<W> {
        metered(meter, |steps| self.total(point, steps))
    }

    fn visit_metered(
        &self,
        point: &Point<D>,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        metered(meter, |steps| self.structures.visit(point, sink, steps))
    }

    fn sum_batch(&self, points: &[Point<D>]) -> Vec<Option<W>> {
        map_nearby(self.len(), points, spot_of, |point| self.sum(point))
    }

    fn any_batch(&self, points: &[Point<D>]) -> Vec<bool> {
        map_nearby(self.len(), points, spot_of, |point| self.any(point))
    }

    fn count_batch(&self, points: &[Point<D>]) -> Vec<usize> {
        map_together(self.len(), points, spot_of, |points, counts| {
            self.structures.count_together(points, counts)
        })
    }

    fn report_batch(&self, points: &[Point<D>]) -> Vec<Vec<u32>> {
        map_together(self.len(), points, spot_of, |points, lists: &mut [Vec<u32>]| {
            self.structures.list_together(points, &mut |at, ids| lists[at].extend_from_slice(ids));
        })
    }
}

fn spot_of<const D: usize>(point: &Point<D>) -> Spot {
    spot(&point.coords())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_are_those_of_the_manual() {
        let limits = [(1, 1_073_741_823), (2, 268_435_455), (3, 67_108_863), (4, 16_777_215)];
        for (dimension, limit) in limits.into_iter().chain([(11, 1023), (12, 255), (20, 255)]) {
            assert_eq!(check_size(dimension, limit, limit), Ok(()));
            for items in [limit + 1, usize::MAX] {
                let refusal = BuildError::TooManyItems { items, limit };
                assert_eq!(check_size(dimension, items, items), Err(refusal));
            }
        }
    }
}
