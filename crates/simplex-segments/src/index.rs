//! The index of segments.

use simplex_distance::internal::{Kept, Tracing};
use simplex_distance::{DistanceError, Distances};
use simplex_geom::{Segment, Weight};
use simplex_partition::internal::Packer;
use simplex_query::internal::{
    SlotTable, WeightTables, build_within_budget, check_counts, leaders, spare_bytes, vec_bytes,
};
use simplex_query::{BuildError, Options, Verb};

use crate::items::Items;
use crate::items::{ItemSlice, finite_segment};
use crate::paper::Sums;
use crate::plan::{Class, classes};
use crate::stages::layer::{Layer, Structure};
use crate::stages::{SegmentStage, Unboxed};

/// An immutable index of closed segments in the plane, each with a weight of type `W`.
///
/// Its [`Search`](crate::Search) verbs take any [`Probe`](crate::Probe), and it has linear size.
///
/// | Verb | Steps, about | Paper |
/// | --- | --- | --- |
/// | `count`, and `sum` in a group | sqrt n | Theorem 4.4 |
/// | `report`, and `sum` of other weights | sqrt n + k for k matches | Theorem 4.8 |
/// | `any` | sqrt n | Theorem 4.8 |
/// | [`shoot`](Self::shoot) | sqrt n, expected over the seed, however many segments tie | Corollary 4.9 |
///
/// With a [`Polyline`](crate::Polyline), each verb reports for each of its segments.
///
/// [`Strategy::Guaranteed`](crate::Strategy::Guaranteed) builds just those structures. The default
/// starts with cheaper ones, and builds those when a batch would have paid for them.
///
/// ```
/// use simplex_segments::{Search, Segment, SegmentIndex};
///
/// let posts = (0..10).map(f64::from).map(|x| Segment::new([x, 0.0], [x, 1.0]).unwrap());
/// let index = SegmentIndex::try_from_iter(posts)?;
/// assert_eq!(index.count(&Segment::new([2.0, 1.0], [4.5, 0.0])?), 3);
/// assert_eq!(index.segment(7), Some(Segment::new([7.0, 0.0], [7.0, 1.0])?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SegmentIndex<W = ()> {
    pub(crate) classes: Vec<Class>,
    /// In order of id.
    pub(crate) weights: Vec<W>,
    /// An index of the items whose weights win, if a sum is always one of its terms. It is not saved.
    pub(crate) leaders: Option<Box<Self>>,
    slots: SlotTable,
    kept: Kept<2, W>,
    pub(crate) options: Options,
}

impl SegmentIndex {
    /// Indexes segments with the default options. Fails if there are more than about 2^32.
    pub fn new(segments: &[Segment]) -> Result<Self, BuildError> {
        Self::with_options(segments, &Options::new())
    }

    /// [`new`](Self::new) for segments from an iterator. Their ids are their positions in it.
    pub fn try_from_iter(segments: impl IntoIterator<Item = Segment>) -> Result<Self, BuildError> {
        Self::new(&Vec::from_iter(segments))
    }

    /// Indexes segments. Fails if there are more than about 2^32, or a budget is too small for them.
    pub fn with_options(segments: &[Segment], options: &Options) -> Result<Self, BuildError> {
        Self::weighted(segments, vec![(); segments.len()], options)
    }
}

impl<W: Weight> SegmentIndex<W> {
    /// Indexes segments that have one weight each. Fails also if the numbers differ.
    pub fn weighted(
        segments: &[Segment],
        weights: Vec<W>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        check_counts(segments.len(), weights.len())?;
        build_within_budget(options, |tried| {
            let classes = classes(segments, W::INVERSE.is_some(), tried);
            Self::weigh(classes, weights.clone(), options).with_packed_leaves()
        })
    }

    /// [`weighted`](Self::weighted) for segments from an iterator, each with its weight.
    pub fn try_from_weighted_iter(
        items: impl IntoIterator<Item = (Segment, W)>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        let (segments, weights): (Vec<_>, _) = items.into_iter().unzip();
        Self::weighted(&segments, weights, options)
    }

    /// Takes the weights by id.
    pub(crate) fn weigh(mut classes: Vec<Class>, weights: Vec<W>, options: &Options) -> Self {
        for (stage, items) in classes.iter_mut().flat_map(Class::built_mut) {
            add_sums(stage, items, &weights, options);
        }
        let (slots, options) = (SlotTable::default(), options.clone());
        let index = Self { classes, weights, leaders: None, slots, kept: Kept::default(), options };
        Self { leaders: index.index_leaders().map(Box::new), ..index }
    }

    /// Boxes alone need none, as they count by listing too.
    fn index_leaders(&self) -> Option<Self> {
        let is_boxed = self.classes.iter().all(|it| matches!(it.first(), SegmentStage::Boxes(_)));
        let order = W::RANKING.filter(|_| !is_boxed)?;
        let all = self.by_slot().flat_map(|it| it.ends.iter().zip(it.ids));
        let all = all.map(|(ends, &id)| (ends, self.weights[id as usize].clone()));
        let (best, options) = leaders(all, |a, b| order(&a.1, &b.1), &self.options)?;
        let best = best.into_iter().map(|(&ends, weight)| (finite_segment(ends), weight));
        Self::try_from_weighted_iter(best, &options).ok()
    }

    /// Spends what a budget leaves on packed leaves (the remark in Section 3.4).
    pub(crate) fn with_packed_leaves(mut self) -> Result<Self, BuildError> {
        let spare = spare_bytes(&self.options, self.heap_bytes())?;
        pack_leaves(&mut self.classes, spare, &self.options);
        Ok(self)
    }

    fn by_slot(&self) -> impl Iterator<Item = ItemSlice<'_>> {
        self.classes.iter().map(|class| class.items.as_slice())
    }

    /// The number of segments.
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Whether there are no segments.
    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    /// The options that the index was built with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The segment with this id, if there is one.
    ///
    /// The first look-up makes a table of four bytes an item, in O(n) time and on top of any budget.
    /// Later ones take O(1).
    pub fn segment(&self, id: u32) -> Option<Segment> {
        let slot = self.slots.slot(self.len(), self.by_slot().flat_map(|it| it.ids), id)?;
        self.by_slot().flat_map(|it| it.ends).nth(slot).copied().map(finite_segment)
    }

    /// The weight of the segment with this id, if there is one. Takes O(1) time, and no table.
    pub fn weight(&self, id: u32) -> Option<&W> {
        self.weights.get(id as usize)
    }

    /// A copy of the segments, in order of id.
    pub fn segments(&self) -> Vec<Segment> {
        let mut by_id = vec![[[0.0; 2]; 2]; self.len()];
        for (&id, &ends) in self.by_slot().flat_map(|it| it.ids.iter().zip(it.ends)) {
            by_id[id as usize] = ends;
        }
        by_id.into_iter().map(finite_segment).collect()
    }

    /// A copy of the weights, in order of id.
    pub fn weights(&self) -> Vec<W> {
        self.weights.clone()
    }

    /// The segments, ready for [`nearest`](Distances::nearest) and [`within`](Distances::within).
    ///
    /// The first call copies them into a box tree, in O(n log n) time and on top of any budget. That is not saved.
    pub fn distances(&self) -> &Distances<2, W> {
        self.kept.flat(&self.options, || self.traced())
    }

    /// Like [`distances`](Self::distances), in [metres on WGS 84](Distances::geodesic).
    ///
    /// Fails if an item cannot be longitude and latitude.
    pub fn geodesics(&self) -> Result<&Distances<2, W>, DistanceError> {
        self.kept.geodesic(&self.options, || self.traced())
    }

    fn traced(&self) -> (Tracing, Vec<W>) {
        (Tracing::of_items(&self.segments()), self.weights())
    }

    /// All the heap that the index holds, but for any that the weights hold themselves.
    ///
    /// It grows when a batch builds a stage, and at the first distance or look-up by [id](Self::segment).
    pub fn heap_bytes(&self) -> usize {
        let stages = self.classes.iter().flat_map(Class::built);
        let stages =
            stages.map(|it| it.heap_bytes() + sums_of::<W>(it).map_or(0, |it| it.1.heap_bytes()));
        let classes = self.classes.iter().map(|class| class.items.heap_bytes() + class.own_bytes());
        stages.chain(classes).sum::<usize>()
            + vec_bytes(&self.classes)
            + self.leaders.as_ref().map_or(0, |it| size_of::<Self>() + it.heap_bytes())
            + self.slots.heap_bytes()
            + self.kept.heap_bytes()
            + vec_bytes(&self.weights)
    }
}

/// Adds up the canonical subsets of a stage that counts, if the weights are a group to be summed.
pub(crate) fn add_sums<W: Weight>(
    stage: &mut SegmentStage,
    items: &Items,
    weights: &[W],
    options: &Options,
) {
    if size_of::<W>() > 0
        && W::INVERSE.is_some()
        && options.has_verb(Verb::Sum)
        && let SegmentStage::Unboxed(Unboxed { whole, sums, .. }) = stage
        && let Structure::Trees(trees) = &whole.structure
    {
        *sums = trees.sums(&whole.items(items), weights).map(WeightTables::new).unwrap_or_default();
    }
}

/// The layer of a stage and its sums, if it has any.
pub(crate) fn sums_of<W: Weight>(stage: &SegmentStage) -> Option<(&Layer, &Sums<W>)> {
    let SegmentStage::Unboxed(Unboxed { whole, sums, .. }) = stage else { return None };
    Some((whole, sums.get()?))
}

fn pack_leaves(classes: &mut [Class], spare: u64, options: &Options) {
    Packer::share(spare, options, &mut |packer| {
        for (stage, items) in classes.iter_mut().flat_map(Class::built_mut) {
            if let SegmentStage::Unboxed(Unboxed { whole: Layer { own, structure }, .. }) = stage
                && let Structure::Trees(trees) = structure
            {
                trees.offer_leaves(&own.or(items), packer);
            }
        }
    });
}
