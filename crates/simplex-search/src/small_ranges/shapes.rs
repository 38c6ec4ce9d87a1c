//! The ranges that the box tree takes, and their tests on sixteen points at once.

use simplex_bits::internal::Bits;
use simplex_boxes::internal::Bounds;
use simplex_geom::{Aabb, Ball, Point, Polygon, Triangle};
use simplex_partition::internal::corners;
use simplex_query::internal::fearless_simd::{f64x8, mask64x8, prelude::*};

pub(super) const LANES: usize = 16;

/// A range in the plane that has a box.
#[derive(Clone, Copy)]
pub enum Bounded<'a> {
    Triangle(&'a Triangle),
    Box(&'a Aabb<2>),
    Disc(&'a Ball<2>),
    Polygon(&'a Polygon),
}

impl Bounded<'_> {
    /// A box that holds all its points that are `f64` values.
    #[inline(always)]
    pub(super) fn bounds(self) -> Bounds<2> {
        match self {
            Self::Triangle(it) => Bounds::around(&[it.vertex(0), it.vertex(1), it.vertex(2)]),
            Self::Box(it) => Bounds::around(&[it.lower(), it.upper()]),
            // Rounding is monotone, so it passes over no such value.
            Self::Disc(it) => {
                let ([x, y], radius) = (it.center(), it.radius());
                Bounds::around(&[[x - radius, y - radius], [x + radius, y + radius]])
            }
            Self::Polygon(it) => Bounds::around(&corners(it.edges())),
        }
    }
}

/// A test of points, most of which it settles eight at a time.
pub(super) trait Test {
    /// The points that surely pass, and those that may.
    fn filter<S: Simd>(&self, x: f64x8<S>, y: f64x8<S>) -> [mask64x8<S>; 2];

    fn exactly(&self, point: [f64; 2]) -> bool;

    /// Those of some lanes whose points pass.
    #[inline(always)]
    fn passing<S: Simd>(&self, simd: S, points: &[[f64; 2]; LANES], lanes: u16) -> u16 {
        let (numbers, mut masks) = (points.as_flattened(), [0; 2]);
        for start in [0, 8] {
            let (first, second) = (&numbers[2 * start..][..8], &numbers[2 * start + 8..][..8]);
            let (x, y) =
                f64x8::from_slice(simd, first).deinterleave(f64x8::from_slice(simd, second));
            let [sure, possible] = self.filter(x, y);
            masks[0] |= (sure.to_bitmask() as u16) << start;
            masks[1] |= (possible.to_bitmask() as u16) << start;
        }
        let (sure, doubtful) = (masks[0] & lanes, masks[1] & !masks[0] & lanes);
        if doubtful == 0 { sure } else { sure | self.settle(points, doubtful) }
    }

    #[inline(never)]
    fn settle(&self, points: &[[f64; 2]; LANES], lanes: u16) -> u16 {
        let passed = |lane: usize| u16::from(self.exactly(points[lane])) << lane;
        Bits(lanes.into()).map(passed).sum()
    }
}

impl Test for Bounds<2> {
    #[inline(always)]
    fn filter<S: Simd>(&self, x: f64x8<S>, y: f64x8<S>) -> [mask64x8<S>; 2] {
        let (low, high) = (self.low(), self.high());
        [x.simd_ge(low[0]) & x.simd_le(high[0]) & y.simd_ge(low[1]) & y.simd_le(high[1]); 2]
    }

    fn exactly(&self, point: [f64; 2]) -> bool {
        self.contains(&point)
    }
}

/// A disc, with the squared distances between which a point is in doubt.
pub(super) struct Circle<'a> {
    disc: &'a Ball<2>,
    inner: f64,
    outer: f64,
}

impl<'a> Circle<'a> {
    /// `None` if the square of the radius may overflow.
    #[inline(always)]
    pub(super) fn of(disc: &'a Ball<2>) -> Option<Self> {
        // With u = 2^-53, a squared distance is off by at most 4u of itself, and this square and each limit by u.
        // This allows 16u and any underflow. A distance whose square overflows is rightly outside.
        let square = disc.radius() * disc.radius();
        let error = square * (8.0 * f64::EPSILON) + f64::MIN_POSITIVE;
        (square < f64::MAX / 4.0).then_some(Self {
            disc,
            inner: square - error,
            outer: square + error,
        })
    }
}

impl Test for Circle<'_> {
    #[inline(always)]
    fn filter<S: Simd>(&self, x: f64x8<S>, y: f64x8<S>) -> [mask64x8<S>; 2] {
        let (x, y) = (x - self.disc.center()[0], y - self.disc.center()[1]);
        let square = x.mul_add(x, y * y);
        [square.simd_lt(self.inner), square.simd_le(self.outer)]
    }

    fn exactly(&self, point: [f64; 2]) -> bool {
        self.disc.covers(&point)
    }
}

/// A triangle, with the steps from its first vertex to the other two in anticlockwise order.
pub(super) struct Arms<'a> {
    triangle: &'a Triangle,
    steps: [[f64; 2]; 2],
    /// Twice the area.
    area: f64,
    /// Bounds the error of that area, and of each part that a point divides it into.
    error: f64,
}

impl<'a> Arms<'a> {
    /// For points in a box that holds the triangle too. `None` if the triangle may be flat, or a test could overflow.
    #[inline(always)]
    pub(super) fn of(triangle: &'a Triangle, bounds: &Bounds<2>) -> Option<Self> {
        let (apex, low, high) = (triangle.vertex(0), bounds.low(), bounds.high());
        let steps = [1, 2].map(|at| [0, 1].map(|k| triangle.vertex(at)[k] - apex[k]));
        let [[bx, by], [cx, cy]] = steps;
        // With u = 2^-53, a cross product is off by at most 4u times the sizes of its two terms. Those of the area
        // come to at most `size`, and so do those of the first two parts together. The third part is what they leave,
        // by two subtractions of at most twice `size`. That makes 12u, and this allows 16u and any underflow.
        let size =
            (bx.abs() + cx.abs()) * (high[1] - low[1]) + (by.abs() + cy.abs()) * (high[0] - low[0]);
        let (area, error) = (bx * cy - by * cx, size * (8.0 * f64::EPSILON) + f64::MIN_POSITIVE);
        let first = usize::from(area < 0.0);
        let arms =
            Self { triangle, steps: [steps[first], steps[1 - first]], area: area.abs(), error };
        (arms.area > error && size < f64::MAX / 4.0).then_some(arms)
    }
}

impl Test for Arms<'_> {
    #[inline(always)]
    fn filter<S: Simd>(&self, x: f64x8<S>, y: f64x8<S>) -> [mask64x8<S>; 2] {
        let (apex, [first, second]) = (self.triangle.vertex(0), self.steps);
        let (x, y) = (x - apex[0], y - apex[1]);
        let (left, right) =
            (y.mul_sub(first[0], x * first[1]), x.mul_sub(second[1], y * second[0]));
        let least = left.min(right).min(self.area - left - right);
        [least.simd_gt(self.error), least.simd_ge(-self.error)]
    }

    fn exactly(&self, point: [f64; 2]) -> bool {
        Point::new(point).is_ok_and(|point| self.triangle.contains(&point))
    }
}
