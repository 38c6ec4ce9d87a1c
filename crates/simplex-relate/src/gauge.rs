//! The length of a piece, or the area below it, on the map or on WGS 84.
//!
//! An edge is straight in its coordinates, also on the globe. So the sizes of its pieces add up to its own.

use simplex_geom::internal::power_of_two;

use crate::outline::{Corners, Point};

const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const SQUARED_ECCENTRICITY: f64 = FLATTENING * (2.0 - FLATTENING);

/// Gauss's rule of three points: where each lies between 0 and 1, and its weight.
const RULE: [(f64, f64); 3] = [
    (0.112_701_665_379_258_3, 5.0 / 18.0),
    (0.5, 8.0 / 18.0),
    (0.887_298_334_620_741_7, 5.0 / 18.0),
];
/// It is applied to stretches of at most so many degrees of latitude.
const STRETCH: f64 = 1.0;

/// Measures the pieces of one geometry, in coordinates about a near origin.
#[derive(Clone, Copy)]
pub(crate) struct Gauge {
    pub(crate) is_area: bool,
    is_geodesic: bool,
    origin: Point,
    /// A power of two that keeps products of coordinates from overflow and underflow.
    zoom: f64,
    /// The longitudes that count. What crosses the antimeridian along great circles is there twice.
    longitudes: [f64; 2],
}

/// The area between the equator and a latitude, for each radian of longitude.
fn area_up_to(degrees: f64) -> f64 {
    let (sine, eccentricity) = (degrees.to_radians().sin(), SQUARED_ECCENTRICITY.sqrt());
    let terms = sine / (1.0 - SQUARED_ECCENTRICITY * sine * sine)
        + (eccentricity * sine).atanh() / eccentricity;
    EQUATORIAL_RADIUS * EQUATORIAL_RADIUS * (1.0 - SQUARED_ECCENTRICITY) / 2.0 * terms
}

/// The metres in a step of so many radians east and north, at a latitude.
fn metres_at(degrees: f64, [east, north]: Point) -> f64 {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    let squeeze = 1.0 - SQUARED_ECCENTRICITY * sine * sine;
    let (east, north) = (east * cosine, north * (1.0 - SQUARED_ECCENTRICITY) / squeeze);
    EQUATORIAL_RADIUS * ((east * east + north * north) / squeeze).sqrt()
}

impl Gauge {
    /// For the part of a geometry with the `own` box that lies in an `other`.
    pub(crate) fn new(
        [low, high]: Corners,
        other: Corners,
        is_area: bool,
        is_geodesic: bool,
    ) -> Self {
        let half = (high[0] / 2.0 - low[0] / 2.0).max(high[1] / 2.0 - low[1] / 2.0);
        let exponent = (half.to_bits() >> 52) as i32 - 1023;
        let zoom = if is_geodesic { 1.0 } else { power_of_two(-exponent.clamp(-900, 900)) };
        let limit = if low[0] < -180.0 && high[0] > 180.0 { 180.0 } else { f64::INFINITY };
        let origin = [0, 1].map(|k| low[k].max(other[0][k]) * zoom);
        Self {
            is_area,
            is_geodesic,
            origin,
            zoom,
            longitudes: [-limit - origin[0], limit - origin[0]],
        }
    }

    #[inline]
    pub(crate) fn place(&self, point: Point) -> Point {
        [0, 1].map(|k| point[k] * self.zoom - self.origin[k])
    }

    /// That of the point which lies so far along an edge.
    #[inline]
    pub(crate) fn place_along(&self, (ends, share): ([Point; 2], f64)) -> Point {
        let [a, b] = ends.map(|it| self.place(it));
        [0, 1].map(|k| a[k] + share * (b[k] - a[k]))
    }

    /// For the piece between two places, from left to right.
    #[inline]
    pub(crate) fn piece(&self, from: Point, to: Point) -> f64 {
        let [across, up] = [to[0] - from[0], to[1] - from[1]];
        match (self.is_geodesic, self.is_area) {
            (true, _) => self.on_the_globe(from, [across, up]),
            (_, true) => across * (from[1] + to[1]) / 2.0,
            _ => (across * across + up * up).sqrt(),
        }
    }

    fn on_the_globe(&self, from: Point, [across, up]: Point) -> f64 {
        let [first, last] = match self.longitudes {
            [west, east] if across > 0.0 => {
                [west, east].map(|it| ((it - from[0]) / across).clamp(0.0, 1.0))
            }
            [west, east] => [0.0, f64::from(west < from[0] && from[0] <= east)],
        };
        let stretches = (up.abs() / STRETCH).clamp(1.0, 180.0 / STRETCH).ceil();
        let step = (last - first) / stretches;
        let base = if self.is_area { area_up_to(self.origin[1]) } else { 0.0 };
        let at = |share: f64| match (self.is_area, self.origin[1] + from[1] + share * up) {
            (true, latitude) => (area_up_to(latitude) - base) * across.to_radians(),
            (_, latitude) => metres_at(latitude, [across, up].map(f64::to_radians)),
        };
        let stretch = |number: u32| {
            RULE.map(|(node, weight)| weight * at(first + (f64::from(number) + node) * step))
        };
        step * (0..stretches as u32).flat_map(stretch).sum::<f64>()
    }

    /// A sum of pieces, in the units of the coordinates or in metres.
    pub(crate) fn unzoomed(&self, sum: f64) -> f64 {
        if self.is_area { sum / self.zoom / self.zoom } else { sum / self.zoom }
    }
}
