//! Triangles in space, which may be flat.

use std::array::from_fn;

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::exact;

type Vector = [BigRational; 3];

fn minus(a: &Vector, b: &Vector) -> Vector {
    from_fn(|k| &a[k] - &b[k])
}

fn dot(a: &Vector, b: &Vector) -> BigRational {
    (0..3).map(|k| &a[k] * &b[k]).sum()
}

fn towards(a: &Vector, b: &Vector, share: &BigRational) -> Vector {
    from_fn(|k| &a[k] + (&b[k] - &a[k]) * share)
}

/// What is left of a convex polygon where a linear function is not negative.
fn clip(ring: &[Vector], height: impl Fn(&Vector) -> BigRational) -> Vec<Vector> {
    let (heights, mut kept) = (Vec::from_iter(ring.iter().map(height)), Vec::new());
    for (at, next) in (0..ring.len()).map(|at| (at, (at + 1) % ring.len())) {
        if !heights[at].is_negative() {
            kept.push(ring[at].clone());
        }
        if (&heights[at] * &heights[next]).is_negative() {
            kept.push(towards(
                &ring[at],
                &ring[next],
                &(&heights[at] / (&heights[at] - &heights[next])),
            ));
        }
    }
    kept
}

/// The least t of 0 or more at which `origin + t * (head - tail)` is on a triangle.
pub fn entry_time(
    triangle: &[[f64; 3]; 3],
    origin: [f64; 3],
    [tail, head]: [[f64; 3]; 2],
) -> Option<BigRational> {
    let step = minus(&head.map(exact), &tail.map(exact));
    let along = (0..3).find(|&k| !step[k].is_zero()).expect("a ray needs a direction");
    let mut ring = triangle.map(|corner| minus(&corner.map(exact), &origin.map(exact))).to_vec();
    let time = |point: &Vector| &point[along] / &step[along];
    for k in (0..3).filter(|&k| k != along) {
        let aside = |point: &Vector| &point[k] - &step[k] * time(point);
        ring = clip(&clip(&ring, aside), |point| -aside(point));
    }
    clip(&ring, time).iter().map(time).min()
}

/// Whether a triangle meets the box with these least and greatest corners.
pub fn meets_box(triangle: &[[f64; 3]; 3], [low, high]: [[f64; 3]; 2]) -> bool {
    let mut ring = triangle.map(|corner| corner.map(exact)).to_vec();
    for k in 0..3 {
        ring = clip(&clip(&ring, |it| &it[k] - exact(low[k])), |it| exact(high[k]) - &it[k]);
    }
    !ring.is_empty()
}

/// The square of the distance from a point to a triangle, and the nearest point.
pub fn nearest_on_triangle(triangle: &[[f64; 3]; 3], point: [f64; 3]) -> (BigRational, Vector) {
    let ([a, b, c], point) = (triangle.map(|corner| corner.map(exact)), point.map(exact));
    let (zero, one) = (BigRational::zero(), BigRational::one());
    let mut candidates = vec![a.clone()];
    for (from, to) in [(&a, &b), (&b, &c), (&c, &a)].into_iter().filter(|(from, to)| from != to) {
        let edge = minus(to, from);
        let share = dot(&minus(&point, from), &edge) / dot(&edge, &edge);
        candidates.push(towards(from, to, &share.clamp(zero.clone(), one.clone())));
    }
    // The normal equations of the foot in the triangle's plane.
    let [u, v, w] = [&b, &c, &point].map(|it| minus(it, &a));
    let (uu, uv, vv, uw, vw) = (dot(&u, &u), dot(&u, &v), dot(&v, &v), dot(&u, &w), dot(&v, &w));
    let area = &uu * &vv - &uv * &uv;
    if !area.is_zero() {
        let (s, t) = ((&vv * &uw - &uv * &vw) / &area, (&uu * &vw - &uv * &uw) / &area);
        if s >= zero && t >= zero && &s + &t <= one {
            candidates.push(from_fn(|k| &a[k] + &s * &u[k] + &t * &v[k]));
        }
    }
    let measured = |it: Vector| (dot(&minus(&it, &point), &minus(&it, &point)), it);
    candidates.into_iter().map(measured).min().expect("there is a corner")
}
