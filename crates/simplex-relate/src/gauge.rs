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

/// The area between a latitude and one so many degrees further north, for each radian of longitude. It is written so
/// that nothing cancels in a narrow band, even at a pole.
fn area_of_band(from: f64, up: f64) -> f64 {
    let [first, last] = [from, from + up].map(|it| it.to_radians().sin());
    let middle_from_pole = 90.0 - from.abs() - from.signum() * up / 2.0;
    let rise = 2.0 * middle_from_pole.to_radians().sin() * (up / 2.0).to_radians().sin();
    let (both, eccentricity) = (SQUARED_ECCENTRICITY * first * last, SQUARED_ECCENTRICITY.sqrt());
    let squeeze = |sine: f64| 1.0 - SQUARED_ECCENTRICITY * sine * sine;
    let terms = rise * (1.0 + both) / (squeeze(first) * squeeze(last))
        + (eccentricity * rise / (1.0 - both)).atanh() / eccentricity;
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
        let is_twice = low[0] <= -180.0 && high[0] >= 180.0 && (low[0], high[0]) != (-180.0, 180.0);
        let limit = if is_twice { 180.0 } else { f64::INFINITY };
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
        let at = |share: f64| match (self.is_area, from[1] + share * up) {
            (true, north) => area_of_band(self.origin[1], north) * across.to_radians(),
            (_, north) => metres_at(self.origin[1] + north, [across, up].map(f64::to_radians)),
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
