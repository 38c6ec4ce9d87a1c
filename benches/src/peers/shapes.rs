//! The items that peers store, their boxes, and the exact tests on them.

use std::array::from_fn;

use robust::{Coord, Coord3D};
use simplex_testkit::workloads::{Tetrahedron, Triangle};
use simplex_testkit::{Ends, Parts, oracle};

/// A closed axis-parallel box.
#[derive(Clone, Copy)]
pub(super) struct Bounds<const D: usize> {
    pub(super) min: [f64; D],
    pub(super) max: [f64; D],
}

impl<const D: usize> Bounds<D> {
    #[inline]
    pub(super) fn of<'a>(points: impl IntoIterator<Item = &'a [f64; D]>) -> Self {
        let empty = Self { min: [f64::MAX; D], max: [f64::MIN; D] };
        points.into_iter().fold(empty, |Self { min, max }, p| Self {
            min: from_fn(|i| least(min[i], p[i])),
            max: from_fn(|i| greatest(max[i], p[i])),
        })
    }

    pub(super) fn of_items(items: &[impl Item<D>]) -> Self {
        Self::of(items.iter().flat_map(Item::vertices))
    }

    /// The greatest size of a coordinate in the box.
    pub(super) fn reach(&self) -> f64 {
        self.min.iter().chain(&self.max).fold(0.0, |reach, x| greatest(reach, x.abs()))
    }

    #[inline]
    pub(super) fn meets(&self, other: &Self) -> bool {
        (0..D).fold(true, |all, i| {
            all & (self.min[i] <= other.max[i]) & (other.min[i] <= self.max[i])
        })
    }
}

/// One instruction, where `f64::min` takes three to deal with NaN.
#[inline]
pub(super) fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
pub(super) fn greatest(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// A point, segment, triangle or tetrahedron.
pub(super) trait Item<const D: usize>: Copy + Send + Sync + 'static {
    fn vertices(&self) -> &[[f64; D]];

    /// The item in the vertex order that the exact tests expect.
    fn oriented(self) -> Self {
        self
    }

    /// The item, if its box determines it. That saves a tree of boxes a look-up.
    fn from_bounds(_: &Bounds<D>) -> Option<Self> {
        None
    }

    #[inline]
    fn bounds(&self) -> Bounds<D> {
        Bounds::of(self.vertices())
    }
}

impl<const D: usize> Item<D> for [f64; D] {
    fn vertices(&self) -> &[[f64; D]] {
        std::slice::from_ref(self)
    }

    fn from_bounds(bounds: &Bounds<D>) -> Option<Self> {
        Some(bounds.min)
    }

    fn bounds(&self) -> Bounds<D> {
        Bounds { min: *self, max: *self }
    }
}

impl Item<2> for Ends {
    fn vertices(&self) -> &[[f64; 2]] {
        self
    }
}

impl Item<2> for Triangle {
    fn vertices(&self) -> &[[f64; 2]] {
        self
    }

    fn oriented(self) -> Self {
        let [a, b, c] = self;
        if orient2d(a, b, c) < 0.0 { [b, a, c] } else { self }
    }
}

impl Item<3> for Tetrahedron {
    fn vertices(&self) -> &[[f64; 3]] {
        self
    }

    fn oriented(self) -> Self {
        let [a, b, c, d] = self;
        if orient3d([a, b, c], d) < 0.0 { [b, a, c, d] } else { self }
    }
}

/// Twice the signed area, with the exact sign: positive when `c` is left of `a` to `b`.
#[inline]
pub(super) fn orient2d(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    // robust's own filter branches on the signs of these terms, and those are unpredictable.
    let (left, right) = ((a[0] - c[0]) * (b[1] - c[1]), (a[1] - c[1]) * (b[0] - c[0]));
    if (left - right).abs() > 2.0 * f64::EPSILON * (left.abs() + right.abs()) {
        return left - right;
    }
    let [a, b, c] = [a, b, c].map(|[x, y]| Coord { x, y });
    robust::orient2d(a, b, c)
}

/// Has the sign of (b - a) × (c - a) · (point - a).
#[inline]
pub(super) fn orient3d([a, b, c]: [[f64; 3]; 3], point: [f64; 3]) -> f64 {
    let [a, b, c, d] = [a, b, c, point].map(|[x, y, z]| Coord3D { x, y, z });
    -robust::orient3d(a, b, c, d)
}

/// The faces of an oriented tetrahedron, each with the inside on its positive side.
#[inline]
pub(super) fn faces(&[a, b, c, d]: &Tetrahedron) -> [[[f64; 3]; 3]; 4] {
    [[a, b, c], [b, a, d], [c, d, a], [d, c, b]]
}

/// Whether an oriented triangle holds a point. The box decides along a flat one.
#[inline]
pub(super) fn triangle_holds(triangle: &Triangle, p: [f64; 2]) -> bool {
    let [a, b, c] = *triangle;
    let side = least(least(orient2d(a, b, p), orient2d(b, c, p)), orient2d(c, a, p));
    if side == 0.0 { triangle.bounds().meets(&p.bounds()) } else { side > 0.0 }
}

/// Whether an oriented tetrahedron holds a point.
#[inline]
pub(super) fn tetrahedron_holds(tetrahedron: &Tetrahedron, point: [f64; 3]) -> bool {
    let mut flat = true;
    let inside = faces(tetrahedron).into_iter().all(|face| {
        let side = orient3d(face, point);
        flat &= side == 0.0;
        side >= 0.0
    });
    inside && (!flat || oracle::in_simplex(tetrahedron, &point))
}

/// Positive if `a` and `b` have opposite signs, negative if they have the same, else zero.
#[inline]
pub(super) fn straddle(a: f64, b: f64) -> f64 {
    least(greatest(a, b), -least(a, b))
}

/// The boxes decide between collinear segments.
#[inline]
pub(super) fn segments_meet(s: &Ends, q: &Ends) -> bool {
    let across = |&[a, b]: &Ends, &[c, d]: &Ends| straddle(orient2d(a, b, c), orient2d(a, b, d));
    let margin = least(across(s, q), across(q, s));
    if margin == 0.0 { s.bounds().meets(&q.bounds()) } else { margin > 0.0 }
}

/// The crossing-number test, with the boundary inside.
pub(super) fn polygon_holds(parts: &Parts, p: [f64; 2]) -> bool {
    parts.iter().any(|rings| {
        let mut inside = false;
        for ring in rings {
            let Some(&(mut a)) = ring.last() else { continue };
            for &b in ring {
                if least(a[1], b[1]) <= p[1] && p[1] <= greatest(a[1], b[1]) {
                    let side = orient2d(a, b, p);
                    if side == 0.0 && [a, b].bounds().meets(&p.bounds()) {
                        return true;
                    }
                    inside ^= (a[1] > p[1]) != (b[1] > p[1]) && (side > 0.0) == (b[1] > a[1]);
                }
                a = b;
            }
        }
        inside
    })
}
