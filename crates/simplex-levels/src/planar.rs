//! Sites in the plane that can be compared with each other.

use std::cmp::Ordering;

use simplex_geom::Sign;
use simplex_geom::internal::{
    Approx, Constraint, Exact, Homogeneous, Ring, estimate_cross, orient2d,
};
use simplex_geom::precise_sign;
use simplex_partition::internal::Sites;

/// Two points: a segment, or the direction from the first to the second.
pub(crate) type Ends = [[f64; 2]; 2];

/// Sites with the exact predicates that a convex hull needs.
pub trait PlanarSites: Sites<2> {
    /// Orders two sites by their first coordinate.
    fn compare_x(&self, a: usize, b: usize) -> Ordering;

    /// Orders two sites with the same first coordinate by their second.
    fn compare_y(&self, a: usize, b: usize) -> Ordering;

    /// Positive when `c` is to the left of the line from `a` to `b`.
    fn turn(&self, a: usize, b: usize, c: usize) -> Sign;
}

/// This many finite points, given by a function of their index.
#[derive(Clone, Copy)]
pub struct PointsBy<F>(pub usize, pub F);

impl<F: Fn(usize) -> [f64; 2] + Sync> Sites<2> for PointsBy<F> {
    fn count(&self) -> usize {
        self.0
    }

    fn estimate(&self, index: usize) -> [Approx; 2] {
        self.1(index).map(Approx::from)
    }

    fn exact(&self, index: usize) -> Homogeneous<Exact, 2> {
        self.1(index).into()
    }

    /// Only the function knows where a point is. Nothing waits for this call, so such loads overlap.
    fn prefetch(&self, index: usize) {
        std::hint::black_box(self.1(index));
    }

    fn side(&self, index: usize, constraint: &Constraint<2>) -> Sign {
        constraint.side(&self.1(index))
    }
}

impl<F: Fn(usize) -> [f64; 2] + Sync> PlanarSites for PointsBy<F> {
    fn compare_x(&self, a: usize, b: usize) -> Ordering {
        Sign::of(self.1(a)[0] - self.1(b)[0]).into()
    }

    fn compare_y(&self, a: usize, b: usize) -> Ordering {
        Sign::of(self.1(a)[1] - self.1(b)[1]).into()
    }

    fn turn(&self, a: usize, b: usize, c: usize) -> Sign {
        orient2d(self.1(a), self.1(b), self.1(c))
    }
}

/// The cross product of two directions.
#[inline]
pub fn cross<R: Ring>([a, b]: Ends, [c, d]: Ends) -> R {
    R::difference(b[0], a[0]) * R::difference(d[1], c[1])
        - R::difference(b[1], a[1]) * R::difference(d[0], c[0])
}

/// Positive when the second direction turns left from the first.
#[inline]
pub fn cross_sign(first: Ends, second: Ends) -> Sign {
    let (estimate, bound) = estimate_cross(first, second);
    if estimate.abs() > bound { Sign::of(estimate) } else { cross_sign_in_doubt(first, second) }
}

#[cold]
fn cross_sign_in_doubt(first: Ends, second: Ends) -> Sign {
    // A running bound proves the zeros of directions along an axis.
    let running = cross::<Approx>(first, second).certain_sign();
    running.unwrap_or_else(|| precise_sign!(R => cross::<R>(first, second)))
}
