//! Places on WGS 84, and what a chord says of a geodesic.

use std::f64::consts::FRAC_PI_2;
use std::sync::LazyLock;

use geographiclib_rs::{Geodesic, InverseGeodesic};
use simplex_boxes::internal::Bounds;
use simplex_shapes::internal::{Fault, Kind, Shape, fault};

const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const SQUARED_AXIS_RATIO: f64 = (1.0 - FLATTENING) * (1.0 - FLATTENING);

/// The least and the greatest radius of curvature. So a geodesic is no longer than the arc of the first over its
/// chord (by Schur's theorem), and no shorter than that of the second, inside whose sphere the Earth rolls freely.
const TIGHTEST: f64 = EQUATORIAL_RADIUS * SQUARED_AXIS_RATIO;
pub(super) const FLATTEST: f64 = EQUATORIAL_RADIUS / (1.0 - FLATTENING);

/// No geodesic is longer.
const POLE_TO_POLE: f64 = 20_003_932.0;

/// In metres. Places in space round by a few nanometres, and the library's geodesics are good to 15.
const ROUNDING: f64 = 1e-6;

pub(super) static WGS84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// Longitudes may run a turn too far, and rounding may have put a pole a little too far.
pub(crate) fn is_in_degrees(&[longitude, latitude]: &[f64; 2]) -> bool {
    longitude.abs() <= 540.0 && latitude.abs() < 90.5
}

/// Whether an edge may go round the globe either way. One of a whole turn is the rim of the map, and along a pole both
/// ways are one.
pub fn goes_either_way([a, b]: &[[f64; 2]; 2]) -> bool {
    let (span, is_at_pole) = ((a[0] - b[0]).abs(), a[1] == b[1] && a[1].abs() >= 90.0);
    180.0 < span && span < 359.0 && !is_at_pole
}

/// Fails unless a shape can be longitude and latitude, with edges that have one reading.
#[inline]
pub fn check_degrees(shape: &Shape) -> Result<(), Fault> {
    check_vertices(shape)?;
    match shape.kind != Kind::Points && shape.edges().iter().any(goes_either_way) {
        true => Err(fault!(
            "an edge spans more than 180° of longitude, so it may or may not cross the antimeridian; \
             cut the shape there, or add a vertex to the edge, or make it follow great circles"
        )),
        false => Ok(()),
    }
}

#[inline]
pub(super) fn check_vertices(shape: &Shape) -> Result<(), Fault> {
    match (shape.dimension, shape.vertices().iter().find(|it| !is_in_degrees(it))) {
        (0 | 2, None) => Ok(()),
        (2, Some([x, y])) => {
            Err(fault!("({x}, {y}) is not a longitude and then a latitude, in degrees"))
        }
        (dimension, _) => Err(fault!(
            "expected a longitude and a latitude, not {}; --planar keeps only x and y",
            shape.kind.plural(dimension)
        )),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place {
    /// The longitude and the latitude.
    pub(super) degrees: [f64; 2],
    /// In metres from the centre of the Earth.
    pub(super) in_space: [f64; 3],
}

impl Place {
    #[inline]
    pub(super) fn at([longitude, latitude]: [f64; 2]) -> Self {
        let latitude = latitude.clamp(-90.0, 90.0);
        let ((east, front), (north, out)) =
            (longitude.to_radians().sin_cos(), latitude.to_radians().sin_cos());
        let normal = EQUATORIAL_RADIUS / (out * out + SQUARED_AXIS_RATIO * north * north).sqrt();
        let in_space =
            [normal * out * front, normal * out * east, normal * SQUARED_AXIS_RATIO * north];
        Self { degrees: [longitude, latitude], in_space }
    }

    /// The place straight out from the centre through a point in space.
    pub(super) fn above([x, y, z]: [f64; 3]) -> Self {
        Self::at([y.atan2(x), z.atan2(x.hypot(y) * SQUARED_AXIS_RATIO)].map(f64::to_degrees))
    }

    pub(super) fn metres_to(&self, other: &Self) -> f64 {
        let ([west, south], [east, north]) = (self.degrees, other.degrees);
        WGS84.inverse(south, west, north, east)
    }
}

/// The shortest geodesic that a chord can have. The series of the arc sine has no negative term.
#[inline]
pub(super) fn shortest(chord: f64) -> f64 {
    let sine = chord / (2.0 * FLATTEST);
    let arc = if sine < 0.01 {
        chord * (1.0 + sine * sine / 6.0)
    } else {
        2.0 * FLATTEST * sine.min(1.0).asin()
    };
    if chord < f64::INFINITY { (arc - ROUNDING).max(0.0) } else { chord }
}

/// The longest. Close to the antipodes a chord says little.
#[inline]
pub(super) fn longest(chord: f64) -> f64 {
    match chord / (2.0 * TIGHTEST) {
        sine @ ..0.01 => chord * (1.0 + sine * sine / 5.99) + ROUNDING,
        sine @ ..0.999 => 2.0 * TIGHTEST * sine.asin() + 100.0 * ROUNDING,
        _ => POLE_TO_POLE.max(chord),
    }
}

/// No longer chord has a geodesic of so many metres.
#[inline]
pub(super) fn longest_chord(metres: f64) -> f64 {
    match metres / (2.0 * FLATTEST) {
        angle @ ..0.01 => metres * (1.0 - angle * angle / 6.01) + ROUNDING,
        angle => 2.0 * FLATTEST * angle.min(FRAC_PI_2).sin() + ROUNDING,
    }
}

/// No chord up to this has a geodesic of more metres.
pub(super) fn shortest_chord(metres: f64) -> f64 {
    match metres < POLE_TO_POLE {
        true => (2.0 * TIGHTEST * (metres / (2.0 * TIGHTEST)).min(1.52).sin() - ROUNDING).max(0.0),
        false => f64::INFINITY,
    }
}

/// A box of longitude and latitude around all that is within so many metres of another. One that would pass the
/// antimeridian or a pole takes every longitude.
pub fn degrees_around(bounds: &Bounds<2>, metres: f64) -> Bounds<2> {
    let ([west, south], [east, north]) = (bounds.low(), bounds.high());
    let up = ((metres + 1.0) / TIGHTEST).to_degrees();
    let (south, north) = (south.min(90.0) - up, north.max(-90.0) + up);
    let across = up / north.max(-south).min(90.0).to_radians().cos();
    let (west, east) = (west - across, east + across);
    let [west, east] = if -180.0 < west && east < 180.0 { [west, east] } else { [-540.0, 540.0] };
    Bounds::around(&[[west, south.max(-91.0)], [east, north.min(91.0)]])
}
