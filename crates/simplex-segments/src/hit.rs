//! Where a ray first touches a segment, kept symbolic until the one answer is rounded.

use std::cmp::Ordering;

use simplex_geom::Sign;
use simplex_geom::internal::{Approx, Exact, Precise, Products, Ring, estimate_cross, orient2d};
use simplex_geom::precise_sign;
use simplex_levels::internal::{Landmark, crossing_time, crossing_time_by};
use simplex_query::internal::{Vectors, fuses};
use simplex_query::vectorize;

use crate::items::Ends;
use crate::query::Query;

/// The first point at which a ray meets a segment of an index.
///
/// ```
/// use simplex_segments::{Ray, Segment, SegmentIndex};
///
/// let walls = SegmentIndex::new(&[Segment::new([4.0, -9.0], [4.0, 9.0])?])?;
/// let hit = walls.shoot(&Ray::new([0.0, 0.0], [2.0, 1.0])?).unwrap();
/// assert_eq!((hit.id(), hit.t(), hit.point()), (0, 2.0, [4.0, 2.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    id: u32,
    t: f64,
    point: [f64; 2],
}

impl Hit {
    /// The segment's id: the least, if several are met at that point.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// The `f64` nearest to the `t` at which `origin + t * direction` is the point. It is infinite if
    /// that is beyond the largest.
    pub fn t(&self) -> f64 {
        self.t
    }

    /// The point, each coordinate rounded to the nearest `f64`. So it may be just off the segment.
    pub fn point(&self) -> [f64; 2] {
        self.point
    }
}

/// How a ray first touches one segment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Contact {
    /// At its own origin.
    Origin,
    /// Later, at this end.
    End([f64; 2]),
    /// Later, between an end on its right and one on its left.
    Between(Ends),
}

/// An axis along which the ray moves, and whether it does so upward.
#[inline]
fn moving_axis(ray: &Query) -> (usize, bool) {
    let [tail, head] = ray.direction;
    let axis = usize::from(tail[0] == head[0]);
    (axis, tail[axis] < head[axis])
}

/// Orders two points of the ray's line as the ray passes them.
#[inline]
fn order_along(ray: &Query, a: [f64; 2], b: [f64; 2]) -> Ordering {
    let (axis, upward) = moving_axis(ray);
    Sign::of(if upward { a[axis] - b[axis] } else { b[axis] - a[axis] }).into()
}

impl Contact {
    /// Ignores the ray's limit.
    #[inline]
    pub(crate) fn of(ray: &Query, ends @ [a, b]: Ends) -> Option<Self> {
        let (a_side, a_bound) = estimate_cross(ray.direction, [ray.origin, a]);
        let (b_side, b_bound) = estimate_cross(ray.direction, [ray.origin, b]);
        let (ahead, bound) = estimate_cross([ray.origin, a], [ray.origin, b]);
        // One branch that is nearly always taken costs less than one for each sign.
        if (a_side.abs() > a_bound) & (b_side.abs() > b_bound) & (ahead.abs() > bound) {
            let right = usize::from(a_side > 0.0);
            let is_hit = ((a_side > 0.0) != (b_side > 0.0)) & ((ahead > 0.0) == (b_side > 0.0));
            return is_hit.then(|| Self::Between([ends[right], ends[1 - right]]));
        }
        Self::in_doubt(ray, ends)
    }

    fn in_doubt(ray: &Query, [a, b]: Ends) -> Option<Self> {
        let [near, far] = match (ray.side(a), ray.side(b)) {
            (Sign::Zero, Sign::Zero) if order_along(ray, a, b).is_le() => [a, b],
            (Sign::Zero, Sign::Zero) => [b, a],
            (Sign::Zero, _) => [a, a],
            (_, Sign::Zero) => [b, b],
            (first, second) if first == second => return None,
            (first, _) => {
                let [right, left] = if first.is_negative() { [a, b] } else { [b, a] };
                return match orient2d(right, left, ray.origin) {
                    Sign::Negative => None,
                    Sign::Zero => Some(Self::Origin),
                    Sign::Positive => Some(Self::Between([right, left])),
                };
            }
        };
        let is_ahead = order_along(ray, near, ray.origin).is_gt();
        order_along(ray, far, ray.origin).is_ge().then_some(if is_ahead {
            Self::End(near)
        } else {
            Self::Origin
        })
    }

    /// Its `t`, as a numerator and a positive denominator.
    #[inline]
    fn fraction<R: Ring>(&self, ray: &Query) -> [R; 2] {
        match *self {
            Self::Origin => [0.0, 1.0].map(R::from),
            Self::End(end) => {
                let (axis, upward) = moving_axis(ray);
                [R::difference(end[axis], ray.origin[axis]), ray.step(axis)]
                    .map(|x| if upward { x } else { -x })
            }
            Self::Between(ends) => crossing_time(ray.origin, ray.direction, ends),
        }
    }

    #[inline]
    pub(crate) fn estimate(&self, ray: &Query) -> Approx {
        let [top, bottom] = match *self {
            Self::Origin => return Approx::default(),
            Self::Between(wall) => crossing_time_by(Approx::cross, ray.origin, ray.direction, wall),
            Self::End(_) => self.fraction::<Approx>(ray),
        };
        top / bottom
    }

    /// Its `t`, correctly rounded.
    pub(crate) fn time(&self, ray: &Query) -> f64 {
        let [top, bottom] = self.fraction::<Precise>(ray);
        (top / bottom).nearest().unwrap_or_else(|| {
            let [top, bottom] = self.fraction::<Exact>(ray);
            top.ratio(&bottom)
        })
    }

    /// Whether its `t` is at most `limit`.
    #[inline]
    pub(crate) fn is_within(&self, ray: &Query, limit: f64) -> bool {
        fn excess<R: Ring>([top, bottom]: [R; 2], limit: f64) -> R {
            top - bottom * R::from(limit)
        }
        limit == f64::INFINITY || {
            let sign = excess::<Approx>(self.fraction(ray), limit).certain_sign();
            !sign
                .unwrap_or_else(|| precise_sign!(R => excess::<R>(self.fraction(ray), limit)))
                .is_positive()
        }
    }

    /// Orders two contacts that their estimates do not.
    #[cold]
    pub(crate) fn compare(&self, other: &Self, ray: &Query) -> Ordering {
        fn lead<R: Ring>([a, b]: [R; 2], [c, d]: [R; 2]) -> R {
            a * d - c * b
        }
        match (self, other) {
            _ if self == other => Ordering::Equal,
            (Self::End(a), Self::End(b)) => order_along(ray, *a, *b),
            _ => precise_sign!(R => lead::<R>(self.fraction(ray), other.fraction(ray))).into(),
        }
    }

    /// Its place, or one so little before it that no other contact lies between.
    pub(crate) fn landmark(&self, ray: &Query, is_short: bool) -> Landmark {
        let wall = match *self {
            Self::Origin => return Landmark::Point(ray.origin),
            Self::End(end) if !is_short => return Landmark::Point(end),
            Self::End([x, y]) => {
                let (axis, upward) = moving_axis(ray);
                let [from, to] = [[[x, 0.0], [x, 1.0]], [[1.0, y], [0.0, y]]][axis];
                if upward { [from, to] } else { [to, from] }
            }
            Self::Between(ends) => ends,
        };
        Landmark::Crossing { origin: ray.origin, direction: ray.direction, wall, is_short }
    }

    /// The same contact in the plane with x and y swapped, where left and right are swapped too.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::Origin => self,
            Self::End([x, y]) => Self::End([y, x]),
            Self::Between([right, left]) => Self::Between([left, right].map(|[x, y]| [y, x])),
        }
    }

    #[inline]
    pub(crate) fn hit(&self, ray: &Query, id: u32, vectors: Vectors) -> Hit {
        match *self {
            Self::Origin => Hit { id, t: 0.0, point: ray.origin },
            Self::End(point) => Hit { id, t: self.time(ray), point },
            Self::Between(ref wall) => self.hit_between(wall, ray, id, vectors),
        }
    }

    /// Rounding is a fifth of the time of a short ray, and quicker where products are fused.
    fn hit_between(&self, wall @ &[a, b]: &Ends, ray: &Query, id: u32, vectors: Vectors) -> Hit {
        vectorize!(vectors.instructions(), simd => {
            let products = if fuses(simd) { Products::Fused } else { Products::Split };
            let [top, bottom] = crossing_time_by(
                #[inline(always)]
                |first, second| Precise::cross(first, second, products),
                ray.origin,
                ray.direction,
                *wall,
            );
            let (time, mut point) = (top.over(bottom, products), a);
            for axis in 0..2 {
                if a[axis] != b[axis] {
                    let estimate = ray.step::<Precise>(axis).mul_add(time, ray.origin[axis], products);
                    point[axis] = estimate.nearest().unwrap_or_else(|| self.coordinate(ray, axis));
                }
            }
            Hit { id, t: time.nearest().unwrap_or_else(|| self.time(ray)), point }
        })
    }

    /// One coordinate, correctly rounded, where the quickest estimate leaves it in doubt.
    #[cold]
    fn coordinate(&self, ray: &Query, axis: usize) -> f64 {
        let [top, bottom] = self.fraction::<Precise>(ray);
        let estimate = Precise::from(ray.origin[axis]) + ray.step::<Precise>(axis) * (top / bottom);
        if let Some(nearest) = estimate.nearest() {
            return nearest;
        }
        let [top, bottom] = self.fraction::<Exact>(ray);
        (Exact::from(ray.origin[axis]) * bottom.clone() + ray.step::<Exact>(axis) * top)
            .ratio(&bottom)
    }
}
