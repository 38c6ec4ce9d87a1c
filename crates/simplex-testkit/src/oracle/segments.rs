//! Whether a segment meets a segment, a line or a ray, and where a ray first does.

use num_rational::BigRational;

use super::int::{Int, cross, minus, planar};
use super::{exact, orient2d, round};
use crate::Ends;

/// Whether two closed segments share a point. Either may have no length.
pub fn segments_meet(s: &Ends, q: &Ends) -> bool {
    let before =
        |a: &Ends, b: &Ends, axis: usize| a[0][axis].max(a[1][axis]) < b[0][axis].min(b[1][axis]);
    let boxes_apart = (0..2).any(|axis| before(s, q, axis) || before(q, s, axis));
    !boxes_apart && straddles(s, q) && straddles(q, s)
}

/// Whether `segment` meets the line through two distinct points.
pub fn line_meets(line: &Ends, segment: &Ends) -> bool {
    assert_ne!(line[0], line[1], "a line needs two distinct points");
    straddles(line, segment)
}

fn straddles(&[a, b]: &Ends, &[p, q]: &Ends) -> bool {
    orient2d(a, b, p) * orient2d(a, b, q) <= 0
}

/// The points `origin + t * direction` for `t >= 0`.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    origin: [f64; 2],
    /// The direction is the exact difference of these, second less first.
    direction: Ends,
}

/// Where a ray first meets a set of segments.
#[derive(Clone, Debug, PartialEq)]
pub struct Hit {
    /// The least id among the segments met at `exact_t`.
    pub id: u32,
    /// The ray's parameter at the hit.
    pub exact_t: BigRational,
    /// `exact_t`, correctly rounded.
    pub t: f64,
    /// The point hit, each coordinate correctly rounded.
    pub point: [f64; 2],
}

impl Ray {
    /// The ray from `origin` along `direction`, which must not be zero.
    pub fn new(origin: [f64; 2], direction: [f64; 2]) -> Self {
        assert_ne!(direction, [0.0; 2], "a ray needs a direction");
        Self { origin, direction: [[0.0; 2], direction] }
    }

    /// The ray that is at `a` when t = 0, and exactly at the distinct point `b` when t = 1.
    pub fn through(a: [f64; 2], b: [f64; 2]) -> Self {
        assert_ne!(a, b, "a ray needs a direction");
        Self { origin: a, direction: [a, b] }
    }

    /// Whether the ray meets `segment`.
    pub fn meets(&self, segment: &Ends) -> bool {
        self.entry(segment).is_some()
    }

    /// The least t at which the ray is on `segment`.
    pub fn hit_time(&self, segment: &Ends) -> Option<BigRational> {
        self.entry(segment).map(|t| t.to_rational())
    }

    /// The hit of least t, and of least id among equals.
    pub fn first_hit(&self, segments: &[Ends]) -> Option<Hit> {
        let hits = (0..).zip(segments).filter_map(|(id, s)| Some((id, self.entry(s)?)));
        let (id, t) = hits.reduce(|best, next| if next.1.below(&best.1) { next } else { best })?;
        let exact_t = t.to_rational();
        let [tail, head] = self.direction;
        let point = [0, 1].map(|axis| {
            round(&(exact(self.origin[axis]) + &exact_t * (exact(head[axis]) - exact(tail[axis]))))
        });
        Some(Hit { id, t: round(&exact_t), exact_t, point })
    }

    /// The first hit, if its exact t is at most `max_t`, which may be infinite.
    pub fn first_hit_within(&self, segments: &[Ends], max_t: f64) -> Option<Hit> {
        self.first_hit(segments).filter(|hit| match BigRational::from_float(max_t) {
            Some(limit) => hit.exact_t <= limit,
            None => max_t > 0.0,
        })
    }

    fn entry(&self, &[a, b]: &Ends) -> Option<Fraction> {
        let [tail, head] = self.direction;
        let behind = |axis: usize| {
            (head[axis] >= tail[axis] && a[axis].max(b[axis]) < self.origin[axis])
                || (head[axis] <= tail[axis] && a[axis].min(b[axis]) > self.origin[axis])
        };
        if behind(0) || behind(1) {
            return None;
        }
        let [origin, tail, head, a, b] = planar([self.origin, tail, head, a, b]);
        let (along, a, b) = (minus(&head, &tail), minus(&a, &origin), minus(&b, &origin));
        let (side_a, side_b) = (cross(&along, &a), cross(&along, &b));
        if side_a.sign() * side_b.sign() > 0 {
            return None;
        }
        if side_a.sign() != 0 || side_b.sign() != 0 {
            let t = Fraction::new(cross(&a, &b), &side_b - &side_a);
            return (t.numerator.sign() >= 0).then_some(t);
        }
        // The segment lies on the ray's line, and not wholly behind the origin.
        let axis = usize::from(along[0].sign() == 0);
        let [at_a, at_b] = [a, b].map(|end| Fraction::new(end[axis].clone(), along[axis].clone()));
        let near = if at_a.below(&at_b) { at_a } else { at_b };
        Some(if near.numerator.sign() < 0 { Fraction::new(Int::ZERO, Int::ONE) } else { near })
    }
}

/// A rational with a positive denominator, left unreduced because a gcd is slow.
struct Fraction {
    numerator: Int,
    denominator: Int,
}

impl Fraction {
    fn new(numerator: Int, denominator: Int) -> Self {
        let sign = Int::Small(denominator.sign().into());
        Self { numerator: &numerator * &sign, denominator: &denominator * &sign }
    }

    fn below(&self, other: &Self) -> bool {
        (&(&self.numerator * &other.denominator) - &(&other.numerator * &self.denominator)).sign()
            < 0
    }

    fn to_rational(&self) -> BigRational {
        BigRational::new(self.numerator.to_big(), self.denominator.to_big())
    }
}
