//! Straight distances between parts.

use std::borrow::Cow;

use simplex_boxes::internal::{Bounds, scattered};
use simplex_geom::internal::{power_of_two, segments_meet};

use crate::contact::{self, Contact, Pair};
use crate::estimate::{Estimate, TINY, dot, lesser, minus, square_to_edge};
use crate::space::{Metric, Settled, Space, edges};

/// The coordinates that show the scale of some data.
const SAMPLE: usize = 64;
/// Within so many powers of two of 1, no zoom is needed.
const MODERATE: i32 = 32;

/// The power of two that brings the usual one of some coordinates near to 1, unless it is moderate.
pub fn zoom_for(coordinates: &[f64]) -> f64 {
    let sample = scattered(coordinates.len(), SAMPLE).map(|at| coordinates[at].abs());
    let mut exponents = Vec::from_iter(sample.filter(|&it| it > 0.0).map(|it| it.log2() as i32));
    exponents.sort_unstable();
    let usual = exponents.get(exponents.len() / 2).filter(|usual| usual.abs() > MODERATE);
    power_of_two(usual.map_or(0, |usual| (-usual).clamp(-1000, 1000)))
}

pub(crate) struct Flat<const D: usize> {
    pub(crate) zoom: f64,
}

/// The difference of two zoomed points. Zooming first keeps it from overflowing.
#[inline(always)]
pub(crate) fn arm<const D: usize>(to: &[f64; D], from: &[f64; D], zoom: f64) -> [f64; D] {
    minus(&to.map(|it| it * zoom), &from.map(|it| it * zoom))
}

#[inline(always)]
fn between_points<const D: usize>(a: &[f64; D], b: &[f64; D], zoom: f64) -> Estimate {
    let gap = arm(a, b, zoom);
    match dot(&gap, &gap).sqrt() {
        0.0 if a == b => Estimate::ZERO,
        // The square has D + 2 roundings, of which the root keeps half.
        length => Estimate::new(length, length * ((D + 4) as f64 * f64::EPSILON) + TINY),
    }
}

/// The least distance from some points to a chain.
#[inline(always)]
fn to_chain<const D: usize>(points: &[[f64; D]], chain: &[[f64; D]], zoom: f64) -> Estimate {
    let (mut least, mut lengths) = (f64::INFINITY, 0.0);
    for [from, to] in edges(chain) {
        let edge = arm(&to, &from, zoom);
        lengths += dot(&edge, &edge);
        for point in points {
            least = lesser(least, square_to_edge(&arm(point, &from, zoom), &edge));
        }
    }
    // An arm is at most the distance and its edge together.
    let (value, longest) = (least.sqrt(), lengths.sqrt());
    Estimate::new(value, (value + 2.0 * longest) * ((D + 6) as f64 * f64::EPSILON) + TINY)
}

#[inline]
fn between_chains<const D: usize>(a: &[[f64; D]], b: &[[f64; D]], zoom: f64) -> Estimate {
    if a.len() == 1 {
        return to_chain(a, b, zoom);
    } else if b.len() == 1 {
        return to_chain(b, a, zoom);
    }
    let planar = |chain| edges(<[_]>::as_flattened(chain).as_chunks::<2>().0);
    if Bounds::around(a).meets(&Bounds::around(b))
        && planar(a).any(|own| planar(b).any(|other| segments_meet(own, other)))
    {
        return Estimate::ZERO;
    }
    to_chain(a, b, zoom).min(to_chain(b, a, zoom))
}

/// The two vertices that seem nearest to each other.
pub(crate) fn nearest_pair<const D: usize>(a: &[[f64; D]], b: &[[f64; D]], zoom: f64) -> Pair<D> {
    let (mut nearest, mut least) = ([a[0], b[0]], f64::INFINITY);
    for pair in a.iter().flat_map(|&a| b.iter().map(move |&b| [a, b])) {
        let gap = arm(&pair[0], &pair[1], zoom);
        if dot(&gap, &gap) < least {
            (nearest, least) = (pair, dot(&gap, &gap));
        }
    }
    nearest
}

/// The zoomed distance between the hulls of two lists of points. It need not be told how far beyond a limit that is.
pub fn estimate_between_hulls<const D: usize>(
    a: &[[f64; D]],
    b: &[[f64; D]],
    zoom: f64,
    limit: f64,
) -> Estimate {
    // Most hulls are ruled out by their shadows on the line through their nearest vertices.
    let start @ [from, to] = nearest_pair(a, b, zoom);
    let (line, mut sizes) = (arm(&to, &from, zoom), 0.0);
    let mut overhang = |hull: &[[f64; D]], end: &[f64; D], sign: f64| {
        let arms = hull.iter().map(|vertex| arm(vertex, end, zoom));
        arms.inspect(|it| sizes += dot(it, it))
            .fold(0.0, |most: f64, it| most.max(sign * dot(&it, &line)))
    };
    let (overhangs, length) =
        (overhang(a, &from, 1.0) + overhang(b, &to, -1.0), dot(&line, &line).sqrt());
    // Each product of two differences has D + 2 roundings, and the length as many.
    let error = (length + 2.0 * sizes.sqrt()) * ((2 * D + 8) as f64 * f64::EPSILON) + TINY;
    if length - overhangs / length - error > limit {
        return Estimate::BEYOND;
    }
    contact::estimate([a, b], start, zoom).unwrap_or_else(|| {
        let value = Contact::between(a, b, zoom).zoomed(zoom);
        Estimate::new(value, value * (4.0 * f64::EPSILON) + TINY)
    })
}

impl<const D: usize> Space<D, D> for Flat<D> {
    type Vertex = [f64; D];
    type Settled = Contact<D>;

    const METRIC: Metric = Metric::Flat;

    #[inline]
    fn zoom(&self) -> f64 {
        self.zoom
    }

    #[inline]
    fn vertices(coordinates: &[[f64; D]]) -> Cow<'_, [[f64; D]]> {
        coordinates.into()
    }

    #[inline]
    fn coordinates(vertex: &[f64; D]) -> [f64; D] {
        *vertex
    }

    fn vertex_near(place: [f64; D]) -> [f64; D] {
        place
    }

    #[inline]
    fn bounds(part: &[[f64; D]]) -> Bounds<D> {
        Bounds::around(part)
    }

    fn around_inside(_: &[[f64; D]]) -> Bounds<D> {
        Bounds::EMPTY
    }

    #[inline]
    fn shortest_chord(distance: f64) -> f64 {
        distance
    }

    #[inline]
    fn longest_chord(distance: f64) -> f64 {
        distance
    }

    fn longest(chord: f64) -> f64 {
        chord
    }

    #[inline]
    fn estimate(&self, a: &[[f64; D]], b: &[[f64; D]], limit: f64) -> Estimate {
        match (a, b) {
            ([a], [b]) => between_points(a, b, self.zoom),
            _ if D == 2 => between_chains(a, b, self.zoom),
            _ => estimate_between_hulls(a, b, self.zoom, limit),
        }
    }

    fn settle(&self, a: &[[f64; D]], b: &[[f64; D]], limit: f64) -> Option<Contact<D>> {
        if D != 2 || a.len() + b.len() == 2 {
            return Some(Contact::between(a, b, self.zoom));
        }
        let pairs = edges(a).flat_map(|own| edges(b).map(move |other| [own, other]));
        let near = pairs.filter(|[own, other]| between_chains(own, other, self.zoom).low <= limit);
        near.map(|[own, other]| Contact::between(&own, &other, self.zoom)).min_by(Contact::compare)
    }
}
