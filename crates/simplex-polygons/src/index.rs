//! The index of polygons.

use std::mem::take;

use simplex_distance::internal::{Kept, Tracing};
use simplex_distance::{DistanceError, Distances};
use simplex_geom::{Point, Polygon, Weight};
use simplex_query::internal::{build_within_budget, check_counts, spare_bytes, vec_bytes};
use simplex_query::{BuildError, Options};

use crate::paper::SavedParts;
use crate::plan::Plan;
use crate::structures::Structures;

/// An immutable index of [`Polygon`]s, each with a weight of type `W`.
///
/// Polygons may overlap, and their rings may be invalid. Each is one item, whatever its parts. The
/// [`Search`](crate::Search) verbs take any [`PolygonQuery`](crate::PolygonQuery), and the index has
/// linear size.
///
/// Under [`Strategy::Guaranteed`](crate::Strategy::Guaranteed), a point among n edges takes about
/// sqrt n steps (Theorem 3.9), and about sqrt m more for each part of m edges whose convex hull holds
/// it (Theorem 4.4). By default it is looked up in cells, mostly in a few steps, and goes to those
/// structures only where slivers crowd the cells.
///
/// The index always has all that points need. If [`Options::verbs`] is given none, it leaves out
/// what lines and polygons need, and they take linear time for each of their edges.
///
/// It holds up to 268,435,455 edges.
///
/// ```
/// use simplex_polygons::{Point, Polygon, PolygonIndex, Search, Segment};
///
/// let square = |side| Polygon::from_ring(&[[0.0, 0.0], [side, 0.0], [side, side], [0.0, side]]);
/// let index = PolygonIndex::new(&[square(2.0)?, square(8.0)?])?;
/// assert_eq!(index.count(&Point::new([2.0, 1.0])?), 2);
/// assert_eq!(index.count(&Segment::new([3.0, 3.0], [4.0, 5.0])?), 1);
/// assert_eq!(index.locate(&Point::new([9.0, 1.0])?), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct PolygonIndex<W = ()> {
    pub(crate) structures: Structures,
    /// In order of id.
    pub(crate) weights: Vec<W>,
    pub(crate) options: Options,
    pub(crate) kept: Kept<2, W>,
}

impl PolygonIndex {
    /// Indexes polygons with the default options. Fails if they have too many edges.
    pub fn new(polygons: &[Polygon]) -> Result<Self, BuildError> {
        Self::with_options(polygons, &Options::new())
    }

    /// [`new`](Self::new) for polygons from an iterator. Their ids are their positions in it.
    pub fn try_from_iter(polygons: impl IntoIterator<Item = Polygon>) -> Result<Self, BuildError> {
        Self::try_from_weighted_iter(polygons.into_iter().map(|it| (it, ())), &Options::new())
    }

    /// Indexes polygons. Fails if they have too many edges, or a budget is too small for them.
    pub fn with_options(polygons: &[Polygon], options: &Options) -> Result<Self, BuildError> {
        Self::weighted(polygons, vec![(); polygons.len()], options)
    }
}

impl<W: Weight> PolygonIndex<W> {
    /// Indexes polygons that have one weight each. Fails also if the numbers differ.
    pub fn weighted(
        polygons: &[Polygon],
        weights: Vec<W>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        Self::build(polygons.to_vec(), weights, None, SavedParts::default(), options)
    }

    /// [`weighted`](Self::weighted) for polygons from an iterator, each with its weight.
    pub fn try_from_weighted_iter(
        items: impl IntoIterator<Item = (Polygon, W)>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        let (polygons, weights) = items.into_iter().unzip();
        Self::build(polygons, weights, None, SavedParts::default(), options)
    }

    /// Builds by a plan, or else by the one that the options call for.
    pub(crate) fn build(
        mut polygons: Vec<Polygon>,
        weights: Vec<W>,
        given: Option<Plan>,
        mut saved_parts: SavedParts,
        options: &Options,
    ) -> Result<Self, BuildError> {
        check_counts(polygons.len(), weights.len())?;
        let structures = build_within_budget(options, |tried| {
            let structures =
                Structures::build(take(&mut polygons), given, take(&mut saved_parts), tried)?;
            match spare_bytes(options, structures.heap_bytes() + vec_bytes(&weights)) {
                Ok(_) => Ok(structures),
                Err(error) => {
                    polygons = structures.polygons;
                    Err(error)
                }
            }
        })?;
        Ok(Self { structures, weights, options: options.clone(), kept: Kept::default() })
    }

    /// The least id of a polygon that covers the point, if any does.
    pub fn locate(&self, point: &Point<2>) -> Option<u32> {
        self.structures.finder().locate(point.coords())
    }

    /// [`locate`](Self::locate) for each point, on all cores. It is faster on one core too.
    pub fn locate_batch(&self, points: &[Point<2>]) -> Vec<Option<u32>> {
        self.structures.finder().locate_all(points)
    }

    /// The number of polygons.
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Whether there are no polygons.
    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    /// The options that the index was built with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The polygon with this id, if there is one.
    pub fn polygon(&self, id: u32) -> Option<&Polygon> {
        self.structures.polygons.get(id as usize)
    }

    /// The weight of the polygon with this id, if there is one.
    pub fn weight(&self, id: u32) -> Option<&W> {
        self.weights.get(id as usize)
    }

    /// A copy of the polygons, in order of id.
    pub fn polygons(&self) -> Vec<Polygon> {
        self.structures.polygons.clone()
    }

    /// A copy of the weights, in order of id.
    pub fn weights(&self) -> Vec<W> {
        self.weights.clone()
    }

    /// The polygons, ready for [`nearest`](Distances::nearest) and [`within`](Distances::within).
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
        (Tracing::of_items(&self.structures.polygons), self.weights())
    }

    /// All the heap that the index holds, but for any that the weights hold themselves.
    pub fn heap_bytes(&self) -> usize {
        self.structures.heap_bytes() + vec_bytes(&self.weights) + self.kept.heap_bytes()
    }
}
