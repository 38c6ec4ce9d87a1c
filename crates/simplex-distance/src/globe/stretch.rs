//! Distances between edges that are straight in longitude and latitude.
//!
//! Such an edge is curved in space, and may come near another more than once. So both searches here halve it, and
//! drop each pair of stretches that cannot beat the best so far.

use std::array;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use simplex_geom::internal::segments_meet;
use simplex_query::internal::checkpoint;

use super::ellipsoid::{FLATTEST, Place};
use crate::estimate::{dot, lesser, minus, square_to_edge};

/// Beyond this bulge, in metres, a stretch is too unlike a geodesic to be judged by one.
const GENTLE: f64 = 100_000.0;

/// By how many metres a settled distance may be too long. It is under half of what the manual allows.
pub(super) fn tolerance(metres: f64) -> f64 {
    0.004f64.max(4e-7 * metres)
}

/// Some of an edge.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub(super) ends: [Place; 2],
    /// How far it can be from its chord, in metres.
    pub(super) bulge: f64,
}

impl Stretch {
    /// Its ends are put in order, so that neighbours get the same distance for the edge that they share.
    #[inline]
    pub(super) fn new([a, b]: [Place; 2]) -> Self {
        let [across, up] = minus(&a.degrees, &b.degrees).map(|it| it.abs().to_radians());
        let from_axis = lesser(FLATTEST, a.in_space[0].abs() + a.in_space[1].abs() + FLATTEST * up);
        // A curve strays from its chord by an eighth of its second derivative at most.
        let bulge = (FLATTEST * up * (up + 2.0 * across) + from_axis * across * across) / 7.9;
        Self { ends: if a.degrees <= b.degrees { [a, b] } else { [b, a] }, bulge }
    }

    fn at(&self, share: f64) -> Place {
        let [a, b] = self.ends.map(|end| end.degrees);
        Place::at(array::from_fn(|k| a[k] + share * (b[k] - a[k])))
    }

    pub(super) fn halves(&self) -> [Self; 2] {
        let middle = self.at(0.5);
        self.ends.map(|end| Self::new([end, middle]))
    }

    /// Its ends, or the one if it has no length.
    fn corners(&self) -> &[Place] {
        &self.ends[..if self.ends[0] == self.ends[1] { 1 } else { 2 }]
    }
}

/// The pairs that come of halving the stretch that bulges more.
fn split([a, b]: [Stretch; 2]) -> [[Stretch; 2]; 2] {
    if a.bulge > b.bulge { a.halves().map(|a| [a, b]) } else { b.halves().map(|b| [a, b]) }
}

/// The distance between the chords of two stretches.
fn gap([first, second]: &[Stretch; 2]) -> f64 {
    let ([a, b], [c, d]) = (first.ends.map(|it| it.in_space), second.ends.map(|it| it.in_space));
    let (own, other, arm) = (minus(&b, &a), minus(&d, &c), minus(&a, &c));
    let mut least = square_to_edge(&arm, &other);
    if a != b {
        // The nearest points are an end of one, or else where the two lines come nearest.
        let (both, others) = (dot(&own, &other), dot(&other, &other));
        let along = (both * dot(&other, &arm) - others * dot(&own, &arm))
            / (dot(&own, &own) * others - both * both);
        for along in [1.0, along.clamp(0.0, 1.0)] {
            least =
                lesser(least, square_to_edge(&array::from_fn(|k| arm[k] + along * own[k]), &other));
        }
        least = [c, d]
            .iter()
            .fold(least, |least, end| lesser(least, square_to_edge(&minus(end, &a), &own)));
    }
    least.sqrt()
}

/// How far that can be from their own distance in space. A millimetre covers chords that are nearly parallel, whose
/// nearest points are ill defined.
fn blur([first, second]: &[Stretch; 2]) -> f64 {
    first.bulge + second.bulge + 0.001
}

/// Bounds on the shortest chord between two edges, to a metre or a thousandth. Beyond a limit they may be infinite.
/// None if the edges meet.
pub(super) fn chords(pair: [Stretch; 2], limit: f64) -> Option<[f64; 2]> {
    fn narrow(pair: [Stretch; 2], apart: f64, limit: f64, found: &mut [f64; 2]) {
        let blur = blur(&pair);
        if apart - blur > lesser(limit, found[1]) {
            return;
        }
        found[1] = lesser(found[1], apart + blur);
        if blur < 1.0 + apart / 1000.0 {
            found[0] = lesser(found[0], apart - blur);
            return;
        }
        let mut halves = split(pair).map(|pair| (gap(&pair), pair));
        halves.sort_by(|a, b| a.0.total_cmp(&b.0));
        halves.into_iter().for_each(|(apart, pair)| narrow(pair, apart, limit, found));
    }
    let (mut found, apart) = ([f64::INFINITY; 2], gap(&pair));
    if apart <= blur(&pair) && meet(&pair) {
        return None;
    }
    narrow(pair, apart, limit, &mut found);
    Some(found)
}

/// Whether two edges share a point, on any turn of the globe.
fn meet([a, b]: &[Stretch; 2]) -> bool {
    let moved = |east: f64| b.ends.map(|end| [end.degrees[0] + east, end.degrees[1]]);
    (-3..=3)
        .any(|turns| segments_meet(a.ends.map(|end| end.degrees), moved(360.0 * f64::from(turns))))
}

/// A bound from below on the distance from a place to the geodesic between the ends of a stretch, and a distance to
/// the stretch that is attained.
///
/// The Earth is convex, so by Toponogov's theorem a flat triangle with the same three sides is no higher.
fn height(place: &Place, stretch: &Stretch) -> [f64; 2] {
    let [a, b] = &stretch.ends;
    let first = place.metres_to(a);
    if a == b {
        return [first; 2];
    }
    let (second, base) = (place.metres_to(b), a.metres_to(b));
    let (along, to_ends) =
        (((first - second) * (first + second) / base + base) / 2.0, first.min(second));
    match 0.0 < along && along < base {
        true => {
            let flat = ((first - along) * (first + along)).max(0.0).sqrt();
            [flat, to_ends.min(place.metres_to(&stretch.at(along / base)))]
        }
        false => [to_ends; 2],
    }
}

/// Bounds on the distance between two stretches that do not meet. The upper one is attained.
fn range([a, b]: &[Stretch; 2]) -> [f64; 2] {
    // Two short geodesics that do not cross are nearest at an end of one.
    let from_ends = |own: &Stretch, other: &Stretch| match own.corners().len()
        < other.corners().len() + 1
    {
        true => own.corners().iter().map(|end| height(end, other)).fold([f64::INFINITY; 2], least),
        false => [f64::INFINITY; 2],
    };
    let ([low, high], bulge) = (least(from_ends(a, b), from_ends(b, a)), a.bulge + b.bulge);
    let low = if bulge < GENTLE { low - 2.0 * bulge } else { 0.0 };
    if high - low <= tolerance(high) {
        return [low, high];
    }
    // Edges along parallels are equally far all the way, which only the gap in latitude shows.
    let [[a, b], [c, d]] = [a, b].map(|it| it.ends.map(|end| end.degrees[1]));
    let (south, north) = (a.max(b).min(c.max(d)), a.min(b).max(c.min(d)));
    [low.max(Place::at([0.0, south]).metres_to(&Place::at([0.0, north.max(south)]))), high]
}

fn least(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].min(b[0]), a[1].min(b[1])]
}

/// The distance between two edges, to within the tolerance.
pub(super) fn metres(whole: [Stretch; 2]) -> f64 {
    if meet(&whole) {
        return 0.0;
    }
    let (mut pairs, mut waiting, mut best) = (vec![whole], BinaryHeap::new(), f64::INFINITY);
    let mut judged = 0;
    loop {
        for (at, pair) in pairs.iter().enumerate().skip(judged) {
            let [low, high] = range(pair);
            best = best.min(high);
            // The bits of numbers that are not negative are in their order.
            waiting.push(Reverse((low.max(0.0).to_bits(), high.to_bits(), at)));
        }
        judged = pairs.len();
        match waiting.pop() {
            Some(Reverse((low, _, at))) if f64::from_bits(low) < best - tolerance(best) => {
                checkpoint();
                pairs.extend(split(pairs[at]));
            }
            _ => return best,
        }
    }
}
