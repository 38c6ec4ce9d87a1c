//! The public face of the searches.

use std::fmt;
use std::ops::ControlFlow;

use simplex_geom::Weight;
use simplex_query::internal::{IdSink, Spot, check_counts, map_nearby, metered, spot, vec_bytes};
use simplex_query::{Meter, Options, Search};

use crate::error::{DistanceError, check_radius};
use crate::finder::{Finder, Sums};
use crate::measurable::{Measurable, traced};
use crate::space::Metric;
use crate::tracing::Tracing;
use crate::wanted::{Neighbour, Wanted};

/// Items in `D` dimensions that are ready for distances, each with a weight of type `W`.
///
/// Every index gives one for its items, from `distances()` or `geodesics()`. Make one directly if you need nothing else.
///
/// The distance between two shapes is that between their nearest points, so it is 0 if one is inside the other.
/// Neighbours come nearest first, and among equals the least id first. It is a box tree, and a query has no bound:
/// it tests each edge whose box is as near as its answer.
///
/// ```
/// use simplex_distance::{Distances, Point, Wanted};
///
/// let masts = [Point::new([3.0, 4.0])?, Point::new([-5.0, 0.0])?, Point::new([1.0, 0.0])?];
/// let found = Distances::new(&masts)?.neighbours(&Point::new([0.0, 0.0])?, &Wanted::nearest(2)?);
/// assert_eq!(Vec::from_iter(found.iter().map(|it| (it.id(), it.distance()))), [(2, 1.0), (0, 5.0)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Distances<const D: usize, W = ()> {
    finder: Finder,
    weights: Vec<W>,
    sums: Sums<W>,
}

impl<const D: usize, W> fmt::Debug for Distances<D, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Distances").field("len", &self.weights.len()).finish_non_exhaustive()
    }
}

impl<const D: usize> Distances<D> {
    /// With straight distances. Fails if there are more than about 2^32 items.
    pub fn new(items: &[impl Measurable<D>]) -> Result<Self, DistanceError> {
        Self::weighted(items, vec![(); items.len()])
    }
}

impl Distances<2> {
    /// With [metres on WGS 84](Metric::Geodesic). Fails also if an item cannot be longitude and latitude. A query that
    /// cannot be finds nothing.
    pub fn geodesic(items: &[impl Measurable<2>]) -> Result<Self, DistanceError> {
        Self::geodesic_weighted(items, vec![(); items.len()])
    }
}

impl<W: Weight> Distances<2, W> {
    /// [`geodesic`](Distances::geodesic) for items that have one weight each.
    pub fn geodesic_weighted(
        items: &[impl Measurable<2>],
        weights: Vec<W>,
    ) -> Result<Self, DistanceError> {
        check_counts(items.len(), weights.len())?;
        Self::of(
            Finder::planar(Tracing::of_items(items), Metric::Geodesic, &Options::new()),
            weights,
        )
    }
}

impl<const D: usize, W: Weight> Distances<D, W> {
    /// [`new`](Distances::new) for items that have one weight each.
    pub fn weighted(items: &[impl Measurable<D>], weights: Vec<W>) -> Result<Self, DistanceError> {
        check_counts(items.len(), weights.len())?;
        Self::of(Finder::flat::<D>(Tracing::of_items(items), &Options::new()), weights)
    }

    pub(crate) fn of(finder: Finder, weights: Vec<W>) -> Result<Self, DistanceError> {
        match finder.first_astray {
            Some(item) => Err(DistanceError::NotDegrees(item)),
            None => Ok(Self { sums: Sums::new(&finder, &weights), finder, weights }),
        }
    }

    /// The nearest item, unless there is none or the query is empty.
    pub fn nearest(&self, query: &impl Measurable<D>) -> Option<Neighbour> {
        self.neighbours(query, &Wanted::default()).pop()
    }

    /// The nearest few items, in order.
    pub fn neighbours(&self, query: &impl Measurable<D>, wanted: &Wanted) -> Vec<Neighbour> {
        let mut found = Vec::new();
        self.finder.nearest(&traced(query), wanted, &[], &mut found);
        found
    }

    /// [`nearest`](Self::nearest) for each query, on all cores.
    pub fn nearest_batch<Q: Measurable<D> + Sync>(&self, queries: &[Q]) -> Vec<Option<Neighbour>> {
        map_nearby(&|_| {}, queries, |query| self.spot(query), |query| self.nearest(query))
    }

    /// [`neighbours`](Self::neighbours) for each query, on all cores. `wanted` takes the position of a query, so that
    /// each can skip an item of its own.
    pub fn neighbours_batch<Q: Measurable<D> + Sync>(
        &self,
        queries: &[Q],
        wanted: impl Fn(usize) -> Wanted + Send + Sync,
    ) -> Vec<Vec<Neighbour>> {
        let (all, spot) = (Vec::from_iter(0..queries.len()), |&at: &usize| self.spot(&queries[at]));
        map_nearby(&|_| {}, &all, spot, |&at| self.neighbours(&queries[at], &wanted(at)))
    }

    /// The [`Search`] verbs, for the items at this distance from a query or nearer.
    ///
    /// Fails if the radius is negative, NaN or infinite.
    pub fn within(&self, radius: f64) -> Result<Vicinity<'_, D, W>, DistanceError> {
        Ok(Vicinity { distances: self, radius: check_radius(radius)? })
    }

    /// All the heap that it holds, but for any that the weights hold themselves.
    pub fn heap_bytes(&self) -> usize {
        self.finder.heap_bytes() + vec_bytes(&self.weights) + self.sums.heap_bytes()
    }

    fn spot(&self, query: &impl Measurable<D>) -> Option<Spot> {
        spot(self.weights.len(), &[])?;
        spot(self.weights.len(), traced(query).coordinates.get(..D)?)
    }
}

/// Some items and a radius, from [`Distances::within`]. Its [`Search`] verbs take any [`Measurable`].
///
/// Counts and sums take the items that are well within the radius in whole groups, without listing them.
#[derive(Debug)]
pub struct Vicinity<'a, const D: usize, W = ()> {
    distances: &'a Distances<D, W>,
    radius: f64,
}

impl<const D: usize, W: Weight, Q: Measurable<D>> Search<Q> for Vicinity<'_, D, W> {
    type Weight = W;

    fn count_metered(&self, query: &Q, meter: &mut impl Meter) -> usize {
        metered(meter, |steps| self.distances.finder.count(&traced(query), self.radius, steps))
    }

    fn sum_metered(&self, query: &Q, meter: &mut impl Meter) -> Option<W> {
        let Distances { finder, weights, sums } = self.distances;
        metered(meter, |steps| sums.within((finder, weights), &traced(query), self.radius, steps))
    }

    fn visit_metered(
        &self,
        query: &Q,
        sink: IdSink<'_>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        let finder = &self.distances.finder;
        metered(meter, |steps| {
            finder.within(&traced(query), self.radius, &mut |_, ids| sink(ids), steps)
        })
    }

    fn spot(&self, query: &Q) -> Option<Spot> {
        self.distances.spot(query)
    }
}
