//! Where a ray first touches one closed triangle.
//!
//! The ray's line spans a volume with each edge. Those are the shares of the opposite corners in the point where it
//! passes the triangle's plane, so it meets the triangle unless their signs differ. Neighbours get the same sign for
//! the edge between them, which is why no ray leaks. If all three are zero, the line and the triangle lie in one plane.

use std::array;
use std::cmp::Ordering;

use simplex_boxes::internal::Path;
use simplex_geom::internal::{Approx, Exact, Precise, Ring, orient};
use simplex_geom::{Ray, Sign, precise_sign};

use crate::{Triangle, Vector};

#[inline(always)]
pub(crate) fn minus(a: &Vector, b: &Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub(crate) fn largest(vector: &Vector) -> f64 {
    vector.iter().fold(0.0, |most, it| if it.abs() > most { it.abs() } else { most })
}

/// `f64`, or any [`Ring`].
pub(crate) trait Number:
    Clone + std::ops::Add<Output = Self> + std::ops::Sub<Output = Self> + std::ops::Mul<Output = Self>
{
}

impl Number for f64 {}
impl Number for Precise {}
impl Number for Exact {}

#[inline(always)]
pub(crate) fn cross<N: Number>(a: &[N; 3], b: &[N; 3]) -> [N; 3] {
    let minor = |i: usize, j: usize| a[i].clone() * b[j].clone() - a[j].clone() * b[i].clone();
    [minor(1, 2), minor(2, 0), minor(0, 1)]
}

#[inline(always)]
fn dot<N: Number>(a: &[N; 3], b: &[N; 3]) -> N {
    let term = |k: usize| a[k].clone() * b[k].clone();
    term(0) + term(1) + term(2)
}

#[inline(always)]
pub(crate) fn arrow<R: Ring>([from, to]: &[Vector; 2]) -> [R; 3] {
    [R::difference(to[0], from[0]), R::difference(to[1], from[1]), R::difference(to[2], from[2])]
}

/// A ray, ready for tests.
pub struct Beam {
    pub(crate) origin: Vector,
    /// The direction is exactly the second less the first.
    pub(crate) ends: [Vector; 2],
    /// The direction, rounded.
    pub(crate) step: Vector,
    speed: f64,
}

/// How a ray first touches a triangle.
#[derive(Clone, Copy)]
pub(crate) struct Contact<'a> {
    pub(crate) triangle: &'a Triangle,
    pub(crate) time: Approx,
    /// Which corners have a share in the point. None is marked if the ray is in one plane with the triangle.
    pub(crate) corners: [bool; 3],
}

/// A point of a ray and of a triangle: its `t` and the shares of the corners, each over a positive total.
#[derive(Clone)]
pub(crate) struct Place {
    pub(crate) time: Exact,
    pub(crate) shares: [Exact; 3],
    pub(crate) total: Exact,
}

impl Place {
    fn compare(&self, other: &Self) -> Ordering {
        (self.time.clone() * other.total.clone() - other.time.clone() * self.total.clone())
            .sign()
            .into()
    }

    /// The place between two others, in which each has the weight that comes with it.
    fn mixed([(a, of_a), (b, of_b)]: [(&Self, Exact); 2]) -> Self {
        let mix = |x: &Exact, y: &Exact| x.clone() * of_a.clone() + y.clone() * of_b.clone();
        let shares = array::from_fn(|at| mix(&a.shares[at], &b.shares[at]));
        Self { time: mix(&a.time, &b.time), shares, total: mix(&a.total, &b.total) }
    }
}

fn signed(number: Exact, sign: Sign) -> Exact {
    if sign.is_negative() { -number } else { number }
}

impl Beam {
    #[inline]
    pub(crate) fn new(ray: &Ray<3>) -> Self {
        let step = ray.direction();
        Self { origin: ray.origin(), ends: ray.direction_ends(), step, speed: largest(&step) }
    }

    #[inline(always)]
    pub(crate) fn path(&self, max_t: f64) -> Path<3> {
        Path::ray(self.origin, self.step, max_t)
    }

    #[inline(always)]
    pub(crate) fn contact<'a>(&self, triangle @ [a, b, c]: &'a Triangle) -> Option<Contact<'a>> {
        let (arm, first, second) = (minus(a, &self.origin), minus(b, a), minus(c, a));
        let (normal, moment) = (cross(&first, &second), cross(&arm, &self.step));
        let (total, of_b, of_c) =
            (dot(&normal, &self.step), dot(&moment, &second), -dot(&moment, &first));
        let shares = [total - of_b - of_c, of_b, of_c];

        // A volume has six terms of at most the product of its three sizes, each with eight roundings: 48u of that. The
        // rest of 64u covers the first share's two differences. Overflow in any product makes a bound infinite.
        let (reach, width) = (largest(&arm), largest(&first).max(largest(&second)));
        let underflow = f64::MIN_POSITIVE * (1.0 + reach + width + self.speed);
        let error =
            |product: f64, size: f64| (8.0 * product) * size * (4.0 * f64::EPSILON) + underflow;
        let total_error = error(width * width, self.speed);
        let bound = 2.0 * error(reach * self.speed, width) + total_error;
        let (above, below) = (shares.map(|it| it > bound), shares.map(|it| it < -bound));
        if (above[0] | above[1] | above[2]) & (below[0] | below[1] | below[2]) {
            return None;
        }
        let height = Approx { value: dot(&normal, &arm), error: error(width * width, reach) };
        let time = height / Approx { value: total, error: total_error };
        if (above == [true; 3]) | (below == [true; 3]) && time.value.abs() > time.error {
            return (time.value > 0.0).then_some(Contact { triangle, time, corners: [true; 3] });
        }
        let sign = |at: usize| (above[at] | below[at]).then(|| Sign::of(shares[at]));
        self.contact_in_doubt(triangle, array::from_fn(sign), time)
    }

    #[cold]
    fn contact_in_doubt<'a>(
        &self,
        triangle: &'a Triangle,
        known: [Option<Sign>; 3],
        time: Approx,
    ) -> Option<Contact<'a>> {
        let signs: [Sign; 3] = array::from_fn(|at| {
            known[at]
                .unwrap_or_else(|| self.passing(triangle[(at + 1) % 3], triangle[(at + 2) % 3]))
        });
        let corners = signs.map(|sign| !sign.is_zero());
        let Some(&turn) = signs.iter().find(|sign| !sign.is_zero()) else {
            let Place { time, total, .. } = self.place_in_plane(triangle)?;
            return Some(Contact { triangle, time: estimate(&time, &total), corners });
        };
        if signs.contains(&-turn) {
            return None;
        }
        match time.certain_sign().unwrap_or_else(|| -orient(triangle, &self.origin) * turn) {
            Sign::Negative => None,
            Sign::Zero => Some(Contact { triangle, time: Approx::default(), corners }),
            Sign::Positive => Some(Contact { triangle, time, corners }),
        }
    }

    /// The sign of the volume that the ray's line spans with an edge.
    fn passing(&self, from: Vector, to: Vector) -> Sign {
        // With a second point of the line this is an orientation, which proves a zero far sooner than big numbers do.
        let step = arrow::<Precise>(&self.ends);
        match array::from_fn(|k| (step[k] + self.origin[k].into()).as_f64()) {
            [Some(x), Some(y), Some(z)] => orient(&[self.origin, [x, y, z], from], &to),
            _ => precise_sign!(R => {
                let [from, to] = [from, to].map(|end| arrow::<R>(&[self.origin, end]));
                dot(&arrow(&self.ends), &cross(&from, &to))
            }),
        }
    }

    /// The first point of a triangle that lies in one plane with the ray, and may be flat.
    fn place_in_plane(&self, triangle: &Triangle) -> Option<Place> {
        let step = arrow::<Exact>(&self.ends);
        let arms = triangle.map(|corner| arrow::<Exact>(&[self.origin, corner]));
        // The moments of the corners are parallel, so one axis tells how far to either side each is.
        let moments = arms.each_ref().map(|arm| cross(&step, arm));
        let tells = |&k: &usize| moments.iter().any(|moment| !moment[k].sign().is_zero());
        let axis = (0..3).find(tells).unwrap_or(0);
        let sides = moments.map(|moment| moment[axis].clone());
        let total = dot(&step, &step);
        let corners: [Place; 3] = array::from_fn(|at| Place {
            time: dot(&step, &arms[at]),
            shares: array::from_fn(
                |other| if other == at { total.clone() } else { Exact::default() },
            ),
            total: total.clone(),
        });
        let mut on_line = Vec::new();
        for (at, next) in [(0, 1), (1, 2), (2, 0)] {
            let size = |at: usize| signed(sides[at].clone(), sides[at].sign());
            if sides[at].sign().is_zero() {
                on_line.push(corners[at].clone());
            } else if sides[at].sign() == -sides[next].sign() {
                on_line
                    .push(Place::mixed([(&corners[at], size(next)), (&corners[next], size(at))]));
            }
        }
        let first = on_line.iter().min_by(|a, b| a.compare(b))?;
        let last = on_line.iter().max_by(|a, b| a.compare(b))?;
        match (first.time.sign(), last.time.sign()) {
            (_, Sign::Negative) => None,
            (Sign::Negative, _) => {
                Some(Place::mixed([(first, last.time.clone()), (last, -first.time.clone())]))
            }
            _ => Some(first.clone()),
        }
    }
}

fn estimate(time: &Exact, total: &Exact) -> Approx {
    if time.sign().is_zero() { Approx::default() } else { Approx::rounded(time.ratio(total)) }
}

impl Contact<'_> {
    pub(crate) fn is_in_plane(&self) -> bool {
        self.corners == [false; 3]
    }

    /// Those of its corners that have a share in the point.
    pub(crate) fn support(&self) -> impl Iterator<Item = &Vector> + Clone {
        self.triangle.iter().zip(self.corners).filter(|it| it.1).map(|it| it.0)
    }

    #[cold]
    pub(crate) fn place(&self, beam: &Beam) -> Place {
        if self.is_in_plane() {
            return beam.place_in_plane(self.triangle).expect("the ray touches it");
        }
        let [a, b, c] = self.triangle.map(|corner| arrow::<Exact>(&[beam.origin, corner]));
        let (areas, step) = ([cross(&b, &c), cross(&c, &a), cross(&a, &b)], arrow(&beam.ends));
        let shares = areas.each_ref().map(|area| dot(area, &step));
        let total = shares.iter().cloned().fold(Exact::default(), |sum, share| sum + share);
        let turn = total.sign();
        let (time, shares) = (signed(dot(&areas[0], &a), turn), shares.map(|it| signed(it, turn)));
        Place { time, shares, total: signed(total, turn) }
    }

    /// Whether its `t` is at most a limit.
    #[inline]
    pub(crate) fn is_within(&self, beam: &Beam, limit: f64) -> bool {
        let exactly = || {
            let Place { time, total, .. } = self.place(beam);
            (time - total * limit.into()).sign()
        };
        limit == f64::INFINITY
            || limit >= 0.0
                && !(self.time - limit.into()).certain_sign().unwrap_or_else(exactly).is_positive()
    }

    #[inline]
    pub(crate) fn compare(&self, other: &Self, beam: &Beam) -> Ordering {
        (self.time - other.time)
            .certain_sign()
            .map_or_else(|| self.compare_in_doubt(other, beam), Into::into)
    }

    #[cold]
    fn compare_in_doubt(&self, other: &Self, beam: &Beam) -> Ordering {
        // Most ties are at a vertex or an edge that the triangles share.
        let is_among = |a: &Self, b: &Self| a.support().all(|own| b.support().any(|it| it == own));
        if !self.is_in_plane() && is_among(self, other) && is_among(other, self) {
            return Ordering::Equal;
        }
        self.place(beam).compare(&other.place(beam))
    }

    /// A `t` that is no less than its own, and little more.
    #[inline]
    pub(crate) fn latest(&self, beam: &Beam) -> f64 {
        let is_tight = self.time.error <= self.time.value * 1e-6 && self.time.value.is_finite();
        let Approx { value, error } = if is_tight {
            self.time
        } else {
            let Place { time, total, .. } = self.place(beam);
            estimate(&time, &total)
        };
        (value + error).next_up()
    }
}
