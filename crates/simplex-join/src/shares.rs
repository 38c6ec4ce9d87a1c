//! How much of each line or polygon lies in each zone.

use simplex_distance::Metric;
use simplex_distance::internal::check_degrees;
use simplex_shapes::internal::{Fault, Kind, Shape, Shapes, unwanted};

use crate::figure::{Figure, column};
use crate::join::{JoinError, candidates};
use crate::refine::{Prepared, check_geometry, judged};

/// The part of one shape that lies in one zone.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Share {
    /// The position of the zone.
    pub zone: u32,
    /// The position of the shape.
    pub item: u32,
    /// The area of that part if the shape has a polygon, and otherwise its length.
    pub size: f64,
    /// That over the size of the whole shape. It is exactly 1 if the zone covers the shape.
    pub share: f64,
}

/// The length of each line, or the area of each polygon, that lies in each zone, found on all cores.
///
/// There is an entry for each pair whose exact size is not 0, in order of the shapes and then of the zones. Sizes are
/// rounded. On the globe they are metres and square metres.
///
/// Fails if a zone has no polygon, a shape has only points, or on the globe a figure cannot be longitude and latitude.
///
/// ```
/// use simplex_join::{Metric, Polygon, Segment, shares};
///
/// let park = Polygon::from_ring(&[[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]])?;
/// let path = Segment::new([3.0, 1.0], [7.0, 1.0])?;
/// let found = shares(&[park.into()], &[path.into()], Metric::Flat)?;
/// assert_eq!((found[0].size, found[0].share), (1.0, 0.25));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn shares(
    zones: &[Figure],
    shapes: &[Figure],
    metric: Metric,
) -> Result<Vec<Share>, JoinError> {
    shares_of_columns(&column("zones", zones), &column("shapes", shapes), metric)
        .map_err(|it| JoinError(it.0))
}

/// [`shares`] for columns.
pub fn shares_of_columns(
    zones: &Shapes,
    shapes: &Shapes,
    metric: Metric,
) -> Result<Vec<Share>, Fault> {
    let is_geodesic = metric == Metric::Geodesic;
    let check = |side: usize, shape: &Shape| match (side, shape.kind) {
        (0, Kind::Points) => Err(unwanted(shape, "lines or polygons")),
        (1, Kind::Points | Kind::Lines | Kind::Segment) => Err(unwanted(shape, "polygons")),
        _ if is_geodesic => check_geometry(shape).and_then(|()| check_degrees(shape)),
        _ => check_geometry(shape),
    };
    let pairs = candidates([shapes, zones], &check)?;
    let kept = [shapes, zones].map(|it| Prepared::new(it.count()));
    judged(
        &pairs,
        [(shapes, &kept[0]), (zones, &kept[1])],
        |sweep, [item, zone], [shape, within]| {
            let part = sweep.share(shape, within, is_geodesic)?;
            Some(Share { zone, item, size: part.size, share: part.share })
        },
    )
}
