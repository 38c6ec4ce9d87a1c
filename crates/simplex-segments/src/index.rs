//! The index of segments.

use simplex_geom::{Segment, Weight};
use simplex_query::internal::{by_id, check_counts, spare_bytes, vec_bytes};
use simplex_query::{BuildError, Options};

use crate::engine::Engine;
use crate::layout::{Layout, needs, sums_by_difference};
use crate::parts::Parts;
use crate::shelf::{Stock, finite_segment};
use crate::trees::Sums;

/// An immutable index of closed segments in the plane, each with a weight of type `W`.
///
/// Its [`Search`](crate::Search) verbs take any [`Probe`](crate::Probe). It has O(n) words and is built
/// in O(n log n) time.
///
/// | Verb | Time | Paper |
/// | --- | --- | --- |
/// | `count`, and `sum` in a group | O(sqrt n) | Theorem 4.4 |
/// | `report`, and `sum` of other weights | O(sqrt n + k) for k matches | Theorem 4.8 |
/// | `any` | O(sqrt n) | Theorem 4.8 |
/// | [`shoot`](Self::shoot) | O(sqrt n) expected, plus ties | Corollary 4.9 |
///
/// [`Strategy::Guaranteed`](crate::Strategy::Guaranteed) builds just those structures. The default
/// takes faster ways where seeded trials find no query that would exceed the same bounds.
#[derive(Clone, Debug)]
pub struct SegmentIndex<W = ()> {
    pub(crate) layout: Layout,
    pub(crate) stock: Stock,
    /// In order of id.
    pub(crate) weights: Vec<W>,
    /// For the engine's trees, if the weights are a group that has anything to sum.
    pub(crate) sums: Option<Sums<W>>,
    options: Options,
}

impl SegmentIndex {
    /// Indexes segments with the default options. Fails if there are more than about 2^32.
    pub fn new(segments: &[Segment]) -> Result<Self, BuildError> {
        Self::with_options(segments, &Options::new())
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
        let (layout, stock) = Layout::build(segments, needs::<W>(options), options);
        let mut index = Self::from_parts(layout, stock, weights, options.clone());
        let spare = spare_bytes(options, index.heap_bytes())?;
        let [_, rest] = index.stock.shelf().split_at(index.layout.boxes.len());
        if let Engine::Trees(trees) = &mut index.layout.engine {
            trees.pack_leaves(&rest, spare, options);
        }
        Ok(index)
    }

    pub(crate) fn from_parts(
        layout: Layout,
        stock: Stock,
        weights: Vec<W>,
        options: Options,
    ) -> Self {
        let mut index = Self { layout, stock, weights, sums: None, options };
        if let Engine::Trees(trees) = &index.layout.engine
            && sums_by_difference::<W>(&index.options)
            && size_of::<W>() > 0
        {
            index.sums = trees.sums(&index.parts().rest, &index.weights);
        }
        index
    }

    #[inline]
    pub(crate) fn parts(&self) -> Parts<'_> {
        Parts::new(&self.layout, self.stock.shelf())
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

    /// A copy of the segments, in order of id.
    pub fn segments(&self) -> Vec<Segment> {
        let shelf = self.stock.shelf();
        by_id(shelf.ids, shelf.ends).into_iter().map(finite_segment).collect()
    }

    /// A copy of the weights, in order of id.
    pub fn weights(&self) -> Vec<W> {
        self.weights.clone()
    }

    /// All the heap that the index holds, but for any that the weights hold themselves.
    pub fn heap_bytes(&self) -> usize {
        let weights = vec_bytes(&self.weights) + self.sums.as_ref().map_or(0, Sums::heap_bytes);
        self.layout.heap_bytes() + self.stock.heap_bytes() + weights
    }
}
