//! The distance from a point to a triangle in space, in floating point.
//!
//! The nearest point is only guessed, and the bounds hold for any guess: no mixture of the corners is nearer than
//! the triangle, and the triangle is no nearer than its shadow on any line.

use std::array;

use crate::estimate::{Estimate, TINY, dot, lesser, minus};
use crate::flat::arm;

type Vector = [f64; 3];

/// The zoomed distance. It need not be told how far beyond a limit that is.
#[inline]
pub fn estimate_to_triangle(
    point: &Vector,
    corners: &[Vector; 3],
    zoom: f64,
    limit: f64,
) -> Estimate {
    let arms @ [a, b, c] = corners.each_ref().map(|corner| arm(corner, point, zoom));
    // Neither bound has more than 16 roundings of the longest arm.
    let error = (dot(&a, &a) + dot(&b, &b) + dot(&c, &c)).sqrt() * (16.0 * f64::EPSILON) + TINY;
    if shadow(&arms, &array::from_fn(|k| a[k] + b[k] + c[k])) - error > limit {
        return Estimate::BEYOND;
    }
    let (foot, line) = guess(&arms);
    let rough = Estimate::new(dot(&foot, &foot).sqrt(), error);
    Estimate { low: lesser(rough.low, (shadow(&arms, &line) - error).max(0.0)), ..rough }
}

/// How far along a line from the origin the nearest of some points lies.
#[inline(always)]
fn shadow([a, b, c]: &[Vector; 3], line: &Vector) -> f64 {
    lesser(lesser(dot(a, line), dot(b, line)), dot(c, line)) / (dot(line, line).sqrt() + TINY)
}

#[inline(always)]
fn cross(a: &Vector, b: &Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The point of a triangle that seems nearest to the origin, and the direction to it.
fn guess(arms @ [a, b, c]: &[Vector; 3]) -> (Vector, Vector) {
    let mixed = |shares: Vector| array::from_fn(|k| dot(&shares, &[a[k], b[k], c[k]]));
    let edges = [minus(c, b), minus(a, c), minus(b, a)];
    let normal = cross(&edges[1], &edges[2]);
    let shares: Vector = array::from_fn(|at| dot(&cross(&arms[(at + 1) % 3], &edges[at]), &normal));
    let total: f64 = shares.iter().sum();
    if shares.iter().all(|&share| share >= 0.0) && total.is_normal() {
        let side = dot(a, &normal).signum();
        return (mixed(shares.map(|share| share / total)), normal.map(|it| it * side));
    }
    let mut foot = *a;
    for (at, edge) in edges.iter().enumerate() {
        let (start, mut shares) = ((at + 1) % 3, [0.0; 3]);
        let along = -dot(&arms[start], edge) / dot(edge, edge);
        let along = lesser(if along > 0.0 { along } else { 0.0 }, 1.0);
        (shares[start], shares[(at + 2) % 3]) = (1.0 - along, along);
        let other = mixed(shares);
        foot = if dot(&other, &other) < dot(&foot, &foot) { other } else { foot };
    }
    (foot, foot)
}
