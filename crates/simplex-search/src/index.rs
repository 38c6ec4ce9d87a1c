//! The index of points.

use simplex_distance::internal::{Kept, Tracing};
use simplex_distance::{DistanceError, Distances};
use simplex_geom::internal::accumulate;
use simplex_geom::{Coordinates, Weight};
use simplex_partition::internal::{Floats, PartitionTree};
use simplex_query::internal::{
    Later, SlotTable, by_id, check_counts, check_finite, map, vec_bytes,
};
use simplex_query::{BuildError, Options, Space, Verb};

use crate::paper::blocks::{BlockSums, Blocks};
use crate::plan;
use crate::small_ranges::boxed::{Boxed, order_leaves};
use crate::tuning::steps_per_side;

/// An immutable index of points in `D` dimensions, each with a weight of type `W`.
///
/// It is a partition tree (Theorem 3.4) of linear size. Its [`Search`](crate::Search) verbs take any
/// [`Range`](crate::Range), in about n^(1-1/D) steps for each side of the range, plus the output.
///
/// The default strategy starts with a tree that is only split at medians, and in the plane a box tree for the ranges
/// that are near few points. It adds a tree that is checked against that bound when a batch would have paid for one.
/// [`Strategy::Guaranteed`](crate::Strategy::Guaranteed) says what the check shows.
///
/// [`Space::Full`](crate::Space::Full) adds cutting trees of about n^D bytes that answer a simplex or
/// a halfspace in O(log n) time, and [`Space::Budget`](crate::Space::Budget) anything between the two.
///
/// ```
/// use simplex_search::{PointIndex, Search, Triangle};
///
/// let index = PointIndex::new(&[[5.0, 5.0], [2.0, 2.0], [3.0, 9.0]])?;
/// let mut ids = Vec::new();
/// index.report(&Triangle::new([0.0, 0.0], [4.0, 0.0], [0.0, 4.0])?, &mut ids);
/// assert_eq!(ids, [1]);
/// assert_eq!(index.point(1), Some([2.0, 2.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct PointIndex<const D: usize, W = ()> {
    pub(crate) tree: PartitionTree<D>,
    /// The points, their ids and their weights are in the tree's slot order.
    pub(crate) points: Vec<[f64; D]>,
    pub(crate) ids: Vec<u32>,
    pub(crate) weights: Vec<W>,
    /// The total weight of each cell, if the index is built for sums.
    pub(crate) totals: Vec<W>,
    /// The weights again, if they are floats and sums are wanted in linear space.
    pub(crate) floats: Floats,
    pub(crate) boxed: Option<Boxed>,
    pub(crate) blocks: Blocks<D>,
    /// The sums that each block stores, if the index is built for sums.
    pub(crate) block_sums: BlockSums<W>,
    /// If this tree is not checked, the index that takes its place for all but small ranges.
    pub(crate) checked: Option<Later<Self>>,
    /// What a walk is allowed.
    pub(crate) steps_per_side: usize,
    slots: SlotTable,
    kept: Kept<D, W>,
    pub(crate) options: Options,
}

impl<const D: usize> PointIndex<D> {
    /// Indexes points with the default options. Fails if a coordinate is NaN or infinite.
    pub fn new(points: &[[f64; D]]) -> Result<Self, BuildError> {
        Self::with_options(points, &Options::new())
    }

    /// [`new`](Self::new) for points from an iterator. Their ids are their positions in it.
    pub fn try_from_iter(
        points: impl IntoIterator<Item = impl Coordinates<D>>,
    ) -> Result<Self, BuildError> {
        Self::new(&Vec::from_iter(points.into_iter().map(|point| point.to_array())))
    }

    /// Indexes points. Fails if a coordinate is NaN or infinite, or the space asked for cannot be had.
    pub fn with_options(points: &[[f64; D]], options: &Options) -> Result<Self, BuildError> {
        Self::weighted(points, vec![(); points.len()], options)
    }
}

impl<const D: usize, W: Weight> PointIndex<D, W> {
    /// Indexes points that have one weight each. Fails as [`PointIndex::with_options`] does.
    pub fn weighted(
        points: &[[f64; D]],
        weights: Vec<W>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        check_counts(points.len(), weights.len())?;
        check_finite(points)?;
        plan::build(points, &weights, options)
    }

    /// [`weighted`](Self::weighted) for points from an iterator, each with its weight.
    pub fn try_from_weighted_iter(
        items: impl IntoIterator<Item = (impl Coordinates<D>, W)>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        let (points, weights): (Vec<_>, _) =
            items.into_iter().map(|(point, weight)| (point.to_array(), weight)).unzip();
        Self::weighted(&points, weights, options)
    }

    /// The partition tree alone, on checked points, perhaps with a level of cells of a given size.
    pub(crate) fn linear(
        points: &[[f64; D]],
        weights: &[W],
        cell_size: Option<usize>,
        options: &Options,
    ) -> Self {
        let (mut tree, mut ids) = plan::tree(points, cell_size, options);
        if cell_size.is_none() && plan::suits_boxes(&tree, options) {
            order_leaves(&mut tree, &mut ids, planar(points));
        }
        Self::on_tree(tree, ids, points, weights, options)
    }

    /// Lays out checked points and weights along a tree over them.
    pub(crate) fn on_tree(
        tree: PartitionTree<D>,
        ids: Vec<u32>,
        points: &[[f64; D]],
        weights: &[W],
        options: &Options,
    ) -> Self {
        let len = points.len();
        let points = map(&ids, |&id| points[id as usize]);
        let weights = map(&ids, |&id| weights[id as usize].clone());
        let totals = if options.has_verb(Verb::Sum) { totals(&tree, &weights) } else { Vec::new() };
        let is_copied = !totals.is_empty() && options.get_space() == Space::Linear;
        Self {
            floats: Floats::of(if is_copied { &weights } else { &[] }, tree.vectors()),
            tree,
            points,
            ids,
            weights,
            totals,
            boxed: None,
            blocks: Blocks::default(),
            block_sums: BlockSums::None,
            checked: None,
            steps_per_side: steps_per_side(D, len),
            slots: SlotTable::default(),
            kept: Kept::default(),
            options: options.clone(),
        }
    }

    /// Adds the box tree, if it suits.
    pub(crate) fn with_boxes(mut self) -> Self {
        let boxed = || Boxed::new(planar(&self.points), &self.tree.leaves_by_slot(), &self.options);
        self.boxed = plan::suits_boxes(&self.tree, &self.options).then(boxed);
        self
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// The options that the index was built with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The point with this id, if there is one.
    ///
    /// The first look-up makes a table of four bytes an item, in O(n) time and on top of any budget.
    /// Later ones take O(1).
    pub fn point(&self, id: u32) -> Option<[f64; D]> {
        self.slots.slot(self.len(), &self.ids, id).map(|slot| self.points[slot])
    }

    /// The weight of the point with this id, if there is one. Costs as [`point`](Self::point) does.
    pub fn weight(&self, id: u32) -> Option<&W> {
        self.slots.slot(self.len(), &self.ids, id).map(|slot| &self.weights[slot])
    }

    /// A copy of the points, in order of id.
    pub fn points(&self) -> Vec<[f64; D]> {
        by_id(&self.ids, &self.points)
    }

    /// A copy of the weights, in order of id.
    pub fn weights(&self) -> Vec<W> {
        by_id(&self.ids, &self.weights)
    }

    /// The points, ready for [`nearest`](Distances::nearest) and [`within`](Distances::within).
    ///
    /// The first call copies them into a box tree, in O(n log n) time and on top of any budget. That is not saved.
    pub fn distances(&self) -> &Distances<D, W> {
        self.kept.flat(&self.options, || self.traced())
    }

    fn traced(&self) -> (Tracing, Vec<W>) {
        (traced(self), self.weights())
    }

    /// All the heap that the index holds, but for any that the weights hold themselves.
    ///
    /// It grows when a batch builds a stage, and at the first distance or look-up by [id](Self::point).
    pub fn heap_bytes(&self) -> usize {
        let weights = vec_bytes(&self.weights)
            + vec_bytes(&self.totals)
            + self.floats.heap_bytes()
            + self.block_sums.heap_bytes();
        let structures = self.tree.heap_bytes()
            + self.blocks.heap_bytes()
            + self.slots.heap_bytes()
            + self.kept.heap_bytes();
        let boxed = self.boxed.as_ref().map_or(0, Boxed::heap_bytes);
        let checked = self
            .checked
            .as_ref()
            .and_then(Later::get)
            .map_or(0, |it| size_of::<Self>() + it.heap_bytes());
        structures + boxed + checked + vec_bytes(&self.points) + vec_bytes(&self.ids) + weights
    }
}

impl<W: Weight> PointIndex<2, W> {
    /// Like [`distances`](Self::distances), in [metres on WGS 84](Distances::geodesic).
    ///
    /// Fails if an item cannot be longitude and latitude.
    pub fn geodesics(&self) -> Result<&Distances<2, W>, DistanceError> {
        self.kept.geodesic(&self.options, || self.traced())
    }
}

/// The points of an index in its own order, in which neighbours lie together.
pub fn traced<const D: usize, W>(index: &PointIndex<D, W>) -> Tracing {
    Tracing::of_points(&index.points, &index.ids)
}

/// Points that are known to be in the plane.
#[inline]
pub(crate) fn planar<const D: usize>(points: &[[f64; D]]) -> &[[f64; 2]] {
    points.as_flattened().as_chunks().0
}

/// The total weight of each cell, from the leaves up.
fn totals<const D: usize, W: Weight>(tree: &PartitionTree<D>, weights: &[W]) -> Vec<W> {
    let mut totals: Vec<Option<W>> = vec![None; tree.cell_count()];
    for cell in tree.cells().rev() {
        let mut total = None;
        let mut add = |term: &W| accumulate(&mut total, term);
        match cell.node {
            Some(node) => tree.children(node).flat_map(|child| &totals[child.id]).for_each(add),
            None => weights[cell.slots()].iter().for_each(&mut add),
        }
        totals[cell.id] = total;
    }
    let mut totals: Vec<W> = totals.into_iter().flatten().collect();
    totals.shrink_to_fit();
    totals
}
