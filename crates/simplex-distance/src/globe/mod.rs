//! Metres on WGS 84.
//!
//! Vertices are placed in space, where the chord between two bounds their geodesic closely from both sides: to 3 mm at
//! 50 km, and to 20 m at 1,000 km. So boxes in space prune and take whole cells, with no seam at the antimeridian
//! or the poles, and geodesics are computed only for what is left in doubt or is reported.

mod ellipsoid;
mod great_circles;
mod stretch;

use std::borrow::Cow;
use std::cmp::Ordering;

use simplex_boxes::internal::Bounds;
use simplex_query::internal::map;

pub(crate) use self::ellipsoid::is_in_degrees;
use self::ellipsoid::{FLATTEST, Place, longest, shortest};
pub use self::ellipsoid::{check_degrees, degrees_around, goes_either_way};
pub use self::great_circles::along_great_circles;
use self::stretch::Stretch;
use crate::estimate::{Estimate, dot, minus};
use crate::space::{MANY, Metric, Settled, Space, edges};

/// A box takes an edge in stretches that bulge by at most so many metres.
const BULGE_IN_A_BOX: f64 = 20_000.0;

pub(crate) struct Globe;

impl Settled for f64 {
    fn zero() -> Self {
        0.0
    }

    fn compare(&self, other: &Self) -> Ordering {
        self.total_cmp(other)
    }

    fn exceeds(&self, limit: f64) -> bool {
        *self > limit
    }

    fn rounded(&self) -> f64 {
        *self
    }
}

fn pairs(a: &[Place], b: &[Place]) -> impl Iterator<Item = [Stretch; 2]> {
    edges(a).flat_map(|own| edges(b).map(move |other| [Stretch::new(own), Stretch::new(other)]))
}

/// The distance between points whose chords are the least and the greatest that they can be.
#[inline]
fn between_chords([least, most]: [f64; 2]) -> Estimate {
    let low = shortest(least);
    Estimate { value: low, low, high: longest(most) }
}

/// The estimate for two edges, which allows for the tolerance of their settled distance.
fn between_edges(pair: [Stretch; 2], limit: f64) -> Estimate {
    let Some(chords) = stretch::chords(pair, limit) else { return Estimate::ZERO };
    let estimate = between_chords(chords);
    Estimate { high: estimate.high + 2.0 * stretch::tolerance(estimate.high), ..estimate }
}

fn around(stretch: Stretch) -> Bounds<3> {
    match stretch.bulge > BULGE_IN_A_BOX {
        true => stretch.halves().map(around).iter().fold(Bounds::EMPTY, |all, it| all.union(it)),
        false => Bounds::around(&stretch.ends.map(|end| end.in_space)).widened(stretch.bulge),
    }
}

impl Space<2, 3> for Globe {
    type Vertex = Place;
    type Settled = f64;

    const METRIC: Metric = Metric::Geodesic;

    #[inline]
    fn zoom(&self) -> f64 {
        1.0
    }

    fn vertices(degrees: &[[f64; 2]]) -> Cow<'_, [Place]> {
        let place = |&degrees: &[f64; 2]| Place::at(degrees);
        if degrees.len() < MANY {
            degrees.iter().map(place).collect()
        } else {
            map(degrees, place).into()
        }
    }

    #[inline]
    fn coordinates(place: &Place) -> [f64; 2] {
        place.degrees
    }

    fn vertex_near(place: [f64; 3]) -> Place {
        Place::above(place)
    }

    #[inline]
    fn bounds(part: &[Place]) -> Bounds<3> {
        match part {
            [point] => Bounds::around([&point.in_space]),
            _ => {
                edges(part).fold(Bounds::EMPTY, |all, ends| all.union(&around(Stretch::new(ends))))
            }
        }
    }

    /// The inside is within the box of the degrees, which bulges from its corners as its diagonal could.
    fn around_inside(degrees: &[[f64; 2]]) -> Bounds<3> {
        let bounds = Bounds::around(degrees);
        let ([west, south], [east, north]) = (bounds.low(), bounds.high());
        let corners = [[west, south], [west, north], [east, south], [east, north]];
        let bulge = FLATTEST * (east - west + north - south).to_radians().powi(2) / 7.9;
        Bounds::around(&corners.map(|it| Place::at(it).in_space)).widened(bulge)
    }

    #[inline]
    fn shortest_chord(distance: f64) -> f64 {
        ellipsoid::shortest_chord(distance)
    }

    #[inline]
    fn longest_chord(distance: f64) -> f64 {
        ellipsoid::longest_chord(distance)
    }

    fn longest(chord: f64) -> f64 {
        longest(chord)
    }

    #[inline]
    fn estimate(&self, a: &[Place], b: &[Place], limit: f64) -> Estimate {
        match (a, b) {
            ([a], [b]) if a == b => Estimate::ZERO,
            ([a], [b]) => {
                let gap = minus(&a.in_space, &b.in_space);
                between_chords([dot(&gap, &gap).sqrt(); 2])
            }
            _ => pairs(a, b).fold(Estimate::BEYOND, |least, pair| match least.high {
                0.0 => least,
                high => least.min(between_edges(pair, limit.min(high))),
            }),
        }
    }

    fn settle(&self, a: &[Place], b: &[Place], limit: f64) -> Option<f64> {
        if let ([a], [b]) = (a, b) {
            return Some(a.metres_to(b));
        }
        let near = pairs(a, b).filter(|&pair| between_edges(pair, limit).low <= limit);
        near.map(stretch::metres).min_by(f64::total_cmp)
    }
}
