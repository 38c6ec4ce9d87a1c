//! The point where two edges cross, which no `f64` need hold. It is compared by bounds, and in doubt exactly.

use std::cmp::Ordering;

use simplex_geom::Sign;
use simplex_geom::internal::{Approx, Exact, Ring};

use crate::outline::Point;

/// A share of an edge that is known this well serves for a size. Otherwise it is worked out exactly.
const GOOD_ENOUGH: f64 = 1e-13;

pub(crate) struct Crossing {
    /// The numbers of the edges in the sweep, which tell most ties without arithmetic.
    pub(crate) edges: [u32; 2],
    /// The shorter edge is first.
    ends: [[Point; 2]; 2],
    /// How far along that one it lies, and its coordinates.
    share: Approx,
    place: [Approx; 2],
}

fn cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Exact {
    Exact::difference(b[0], a[0]) * Exact::difference(d[1], c[1])
        - Exact::difference(b[1], a[1]) * Exact::difference(d[0], c[0])
}

impl Crossing {
    #[inline]
    pub(crate) fn new(edges: [u32; 2], mut ends: [[Point; 2]; 2]) -> Self {
        let length = |[a, b]: [Point; 2]| (a[0] - b[0]).abs() + (a[1] - b[1]).abs();
        if length(ends[1]) < length(ends[0]) {
            ends.swap(0, 1);
        }
        let [own @ [a, b], other @ [c, d]] = ends;
        let share = Approx::cross([a, c], other) / Approx::cross(own, other);
        // On a level or upright edge one coordinate is known, and ties with many others.
        let coordinate = |k: usize| match (a[k] == b[k], c[k] == d[k]) {
            (true, _) => a[k].into(),
            (_, true) => c[k].into(),
            _ => Approx::from(a[k]) + share * Approx::difference(b[k], a[k]),
        };
        Self { edges, ends, share, place: [coordinate(0), coordinate(1)] }
    }

    /// The share as a fraction, whose second number is positive.
    fn exact_share(&self) -> [Exact; 2] {
        let [own, other] = self.ends;
        let (top, bottom) = (cross([own[0], other[0]], other), cross(own, other));
        if bottom.sign().is_negative() { [-top, -bottom] } else { [top, bottom] }
    }

    /// Likewise, a coordinate.
    fn exact(&self, k: usize) -> [Exact; 2] {
        let ([a, b], [top, bottom]) = (self.ends[0], self.exact_share());
        [Exact::from(a[k]) * bottom.clone() + top * Exact::difference(b[k], a[k]), bottom]
    }

    /// One of the edges, and how far along it the point lies.
    pub(crate) fn along(&self) -> ([Point; 2], f64) {
        if self.share.error < GOOD_ENOUGH {
            return (self.ends[0], self.share.value);
        }
        let [top, bottom] = self.exact_share();
        (self.ends[0], top.ratio(&bottom))
    }

    /// By x, and then by y.
    #[inline]
    fn order(&self, other: [Approx; 2], exact: impl Fn(usize) -> [Exact; 2]) -> Ordering {
        let by = |k: usize| {
            let in_doubt = || {
                let ([own, own_unit], [theirs, their_unit]) = (self.exact(k), exact(k));
                (own * their_unit - theirs * own_unit).sign()
            };
            (self.place[k] - other[k]).certain_sign().unwrap_or_else(in_doubt).cmp(&Sign::Zero)
        };
        by(0).then_with(|| by(1))
    }

    #[inline]
    pub(crate) fn compare_to(&self, point: Point) -> Ordering {
        self.order(point.map(Approx::from), |k| [point[k].into(), 1.0.into()])
    }

    /// Positive if it lies left of the line from one point to another.
    #[inline]
    pub(crate) fn side_of(&self, [a, b]: [Point; 2]) -> Sign {
        let [x, y] = [0, 1].map(|k| self.place[k] - a[k].into());
        let turn = Approx::difference(b[0], a[0]) * y - Approx::difference(b[1], a[1]) * x;
        turn.certain_sign().unwrap_or_else(|| {
            let (own, [top, bottom]) = (self.ends[0], self.exact_share());
            (cross([a, b], [a, own[0]]) * bottom + cross([a, b], own) * top).sign()
        })
    }
}

impl Ord for Crossing {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.edges == other.edges {
            Ordering::Equal
        } else {
            self.order(other.place, |k| other.exact(k))
        }
    }
}

impl PartialOrd for Crossing {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Crossing {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Crossing {}
