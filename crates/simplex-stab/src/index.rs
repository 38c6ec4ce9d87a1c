//! The index of simplices.

use simplex_distance::internal::{Kept, Tracing};
use simplex_distance::{DistanceError, Distances};
use simplex_geom::{Simplex, Weight};
use simplex_partition::internal::Packer;
use simplex_query::internal::{
    SlotTable, WeightTables, build_within_budget, by_id, check_counts, leaders, spare_bytes,
    vec_bytes,
};
use simplex_query::{BuildError, Options, Verb};
use simplex_store::Malformed;

use crate::items::Items;
use crate::paper::{Counts, Sums};
use crate::plan::{Class, classes};
use crate::stages::StabStage;

/// An immutable index of simplices in `D` dimensions, each with a weight of type `W`.
///
/// Its [`Search`](crate::Search) verbs take a [`Point`](crate::Point). In the plane, under
/// [`Strategy::Guaranteed`](crate::Strategy::Guaranteed), a count or a group sum takes about sqrt n
/// steps (Theorem 3.6) and a report that plus its output (Theorem 3.9), in linear space. Tetrahedra
/// have the same theorems, but below a million their steps grow faster than n^(2/3). Other sums (Lemma 3.2),
/// and counts in higher dimensions, take linear space too, but far more steps.
///
/// Under [`Strategy::Auto`](crate::Strategy::Auto), small simplices go to a box tree, large
/// ones are scanned, and thin ones are found by the slabs around them. The paper's structures are
/// built when a batch would have paid for them.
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
    pub(crate) classes: Vec<Class<D>>,
    /// For each class, in the order of its slots.
    pub(crate) weights: Vec<Vec<W>>,
    /// An index of the items whose weights win, if a sum is always one of its terms. It is not saved.
    pub(crate) leaders: Option<Box<Self>>,
    slots: SlotTable,
    kept: Kept<D, W>,
    pub(crate) options: Options,
}

/// Checks that the simplices are few enough for a `u32` to number their pieces, and have a weight each.
pub fn check_size(dimension: usize, items: usize, weights: usize) -> Result<(), BuildError> {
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
        check_size(D, simplices.len(), weights.len())?;
        build_within_budget(options, |tried| {
            Self::within_budget(classes(simplices, W::INVERSE.is_some(), tried), &weights, options)
        })
    }

    /// [`weighted`](Self::weighted) for simplices from an iterator, each with its weight.
    pub fn try_from_weighted_iter(
        items: impl IntoIterator<Item = (Simplex<D>, W)>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        let (simplices, weights): (Vec<_>, _) = items.into_iter().unzip();
        Self::weighted(&simplices, weights, options)
    }

    /// Weighs classes that were just built, and spends what a budget leaves on packed leaves.
    pub(crate) fn within_budget(
        classes: Vec<Class<D>>,
        weights: &[W],
        options: &Options,
    ) -> Result<Self, BuildError> {
        let mut index =
            Self::weigh(classes, weights, options).expect("what was just built is sound");
        Packer::share(spare_bytes(options, index.heap_bytes())?, options, &mut |packer| {
            let stages = index.classes.iter_mut().flat_map(Class::built_mut);
            stages.for_each(|(stage, items)| stage.offer_leaves(items, packer));
        });
        Ok(index)
    }

    /// Lays out the weights, given by id.
    pub(crate) fn weigh(
        mut classes: Vec<Class<D>>,
        by_id: &[W],
        options: &Options,
    ) -> Result<Self, Malformed> {
        let lay_out = |class: &Class<D>| {
            class.items.ids.iter().map(|&id| by_id[id as usize].clone()).collect()
        };
        let weights: Vec<Vec<W>> = classes.iter().map(lay_out).collect();
        for (class, weights) in classes.iter_mut().zip(&weights) {
            class
                .built_mut()
                .try_for_each(|(stage, items)| add_sums(stage, items, weights, options))?;
        }
        let (slots, options) = (SlotTable::default(), options.clone());
        let index = Self { classes, weights, leaders: None, slots, kept: Kept::default(), options };
        Ok(Self { leaders: index.index_leaders().map(Box::new), ..index })
    }

    /// Boxes alone need none, as they count by listing too.
    fn index_leaders(&self) -> Option<Self> {
        let is_boxed = self.classes.iter().all(|it| matches!(it.first(), StabStage::Boxes(_)));
        let order = W::RANKING.filter(|_| !is_boxed)?;
        let all = self.by_slot().zip(self.weights.iter().flatten());
        let (best, options) = leaders(all, |a, b| order(a.1, b.1), &self.options)?;
        Self::try_from_weighted_iter(best.into_iter().map(|it| (*it.0, it.1.clone())), &options)
            .ok()
    }

    fn ids(&self) -> impl Iterator<Item = &u32> {
        self.classes.iter().flat_map(|class| &class.items.ids)
    }

    fn by_slot(&self) -> impl Iterator<Item = &Simplex<D>> {
        self.classes.iter().flat_map(|class| &class.items.simplices)
    }

    /// The number of simplices.
    pub fn len(&self) -> usize {
        self.weights.iter().map(Vec::len).sum()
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
        self.by_slot().nth(self.slots.slot(self.len(), self.ids(), id)?).copied()
    }

    /// The weight of the simplex with this id, if there is one. Costs as [`simplex`](Self::simplex) does.
    pub fn weight(&self, id: u32) -> Option<&W> {
        self.weights.iter().flatten().nth(self.slots.slot(self.len(), self.ids(), id)?)
    }

    /// A copy of the simplices, in order of id.
    pub fn simplices(&self) -> Vec<Simplex<D>> {
        by_id(self.ids(), Vec::from_iter(self.by_slot().copied()))
    }

    /// A copy of the weights, in order of id.
    pub fn weights(&self) -> Vec<W> {
        by_id(self.ids(), self.weights.concat())
    }

    /// The simplices, ready for [`nearest`](Distances::nearest) and [`within`](Distances::within).
    ///
    /// The first call copies them into a box tree, in O(n log n) time and on top of any budget. That is not saved.
    pub fn distances(&self) -> &Distances<D, W> {
        self.kept.flat(&self.options, || self.traced())
    }

    fn traced(&self) -> (Tracing, Vec<W>) {
        (Tracing::of_items(&self.simplices()), self.weights())
    }

    /// All the heap that the index holds, but for any that the weights hold themselves.
    ///
    /// It grows when a batch builds a stage, and at the first distance or look-up by [id](Self::simplex).
    pub fn heap_bytes(&self) -> usize {
        let stages = self.classes.iter().flat_map(Class::built);
        let stages = stages
            .map(|it| it.heap_bytes() + sums_of::<D, W>(it).map_or(0, |it| it.1.heap_bytes()));
        let classes = self.classes.iter().map(|class| class.items.heap_bytes() + class.own_bytes());
        stages.chain(classes).chain(self.weights.iter().map(vec_bytes)).sum::<usize>()
            + vec_bytes(&self.classes)
            + vec_bytes(&self.weights)
            + self.leaders.as_ref().map_or(0, |it| size_of::<Self>() + it.heap_bytes())
            + self.slots.heap_bytes()
            + self.kept.heap_bytes()
    }
}

impl<W: Weight> StabIndex<2, W> {
    /// Like [`distances`](Self::distances), in [metres on WGS 84](Distances::geodesic).
    ///
    /// Fails if an item cannot be longitude and latitude.
    pub fn geodesics(&self) -> Result<&Distances<2, W>, DistanceError> {
        self.kept.geodesic(&self.options, || self.traced())
    }
}

/// Adds up the canonical subsets of a stage, if it is the one that sums such weights and sums are wanted.
pub(crate) fn add_sums<const D: usize, W: Weight>(
    stage: &mut StabStage<D>,
    items: &Items<D>,
    weights: &[W],
    options: &Options,
) -> Result<(), Malformed> {
    if size_of::<W>() > 0
        && options.has_verb(Verb::Sum)
        && let StabStage::Counts { counts, subtracts, sums } = stage
        && *subtracts == W::INVERSE.is_some()
    {
        *sums = WeightTables::new(Sums::new(counts, &items.simplices, weights)?);
    }
    Ok(())
}

/// The structure of a stage and its sums, if it has any.
pub(crate) fn sums_of<const D: usize, W: Weight>(
    stage: &StabStage<D>,
) -> Option<(&Counts<D>, &Sums<W>)> {
    let StabStage::Counts { counts, sums, .. } = stage else { return None };
    Some((counts, sums.get()?))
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
