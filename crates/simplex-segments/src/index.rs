//! The index of segments.

use simplex_geom::{Segment, Weight};
use simplex_query::internal::{SlotTable, by_id, check_counts, spare_bytes, vec_bytes};
use simplex_query::{BuildError, Options, Verb};

use crate::items::finite_segment;
use crate::paper::Sums;
use crate::plan::{Plan, Planner};
use crate::structures::Structures;
use crate::unboxed::Unboxed;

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
/// takes faster ways where seeded trials find no need for them, and then a query that the trials
/// missed may take linear time.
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
    pub(crate) structures: Structures,
    /// In order of id.
    pub(crate) weights: Vec<W>,
    /// For the trees, if the weights are a group that has anything to sum.
    pub(crate) sums: Option<Sums<W>>,
    slots: SlotTable,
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
        Self::build(segments, weights, None, options)
    }

    /// [`weighted`](Self::weighted) for segments from an iterator, each with its weight.
    pub fn try_from_weighted_iter(
        items: impl IntoIterator<Item = (Segment, W)>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        let (segments, weights): (Vec<_>, _) = items.into_iter().unzip();
        Self::weighted(&segments, weights, options)
    }

    /// Builds by a plan, or else by the one that suits the segments.
    pub(crate) fn build(
        segments: &[Segment],
        weights: Vec<W>,
        given: Option<&Plan>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        check_counts(segments.len(), weights.len())?;
        let planner = Planner { given, is_group: W::INVERSE.is_some(), options };
        let mut index =
            Self::weigh(Structures::build(segments, &planner), weights, options.clone());
        let spare = spare_bytes(options, index.heap_bytes())?;
        index.structures.pack_leaves(spare, options);
        Ok(index)
    }

    /// Takes the weights, by id, and adds up the canonical subsets if they are a group to be summed.
    pub(crate) fn weigh(structures: Structures, weights: Vec<W>, options: Options) -> Self {
        let has_sums = options.has_verb(Verb::Sum) && W::INVERSE.is_some() && size_of::<W>() > 0;
        let sums = match &structures.unboxed {
            Unboxed::Trees(trees) if has_sums => trees.sums(&structures.slices()[1], &weights),
            _ => None,
        };
        Self { structures, weights, sums, slots: SlotTable::default(), options }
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
        let items = self.structures.items.as_slice();
        self.slots.slot(items.ids, id).map(|slot| finite_segment(items.ends[slot]))
    }

    /// The weight of the segment with this id, if there is one. Takes O(1) time, and no table.
    pub fn weight(&self, id: u32) -> Option<&W> {
        self.weights.get(id as usize)
    }

    /// A copy of the segments, in order of id.
    pub fn segments(&self) -> Vec<Segment> {
        let items = self.structures.items.as_slice();
        by_id(items.ids, items.ends).into_iter().map(finite_segment).collect()
    }

    /// A copy of the weights, in order of id.
    pub fn weights(&self) -> Vec<W> {
        self.weights.clone()
    }

    /// All the heap that the index holds, but for any that the weights hold themselves.
    ///
    /// It grows by four bytes an item at the first look-up by id; see [`segment`](Self::segment).
    pub fn heap_bytes(&self) -> usize {
        let weights = vec_bytes(&self.weights) + self.sums.as_ref().map_or(0, Sums::heap_bytes);
        self.structures.heap_bytes() + self.slots.heap_bytes() + weights
    }
}
