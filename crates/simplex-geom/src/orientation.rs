//! Which side of a hyperplane through given points another point is on.
//!
//! This is the only file that calls `robust`, whose expansions are exact only while nothing
//! overflows or underflows. A coordinate that is zero or has a size within 2^±k is a multiple of
//! 2^-(k+52), so every term of degree d is a multiple of 2^-d(k+52), and `robust` scales those by
//! error constants of at least 2^-106. The limits below keep all that above 2^-1022, and every
//! product far from overflow.

use std::array;

use crate::form::{all_axes, minor};
use crate::number::{Approx, Exact, Ring, Sign, note_exact_operation, power_of_two, split};
use crate::point::Point;

const PLANE_LIMIT: i32 = 400;
const SPACE_LIMIT: i32 = 240;

/// The sign of `det[p1 - p0, ..., point - p0]`, where `base` is `p0, p1, ...`.
///
/// In the plane it is positive when `point` is to the left of the line from `base[0]` to `base[1]`.
pub fn orientation<const D: usize>(base: &[Point<D>; D], point: &Point<D>) -> Sign {
    orient(&base.map(|vertex| vertex.coords()), &point.coords())
}

/// [`orientation`] for coordinates that are known to be finite.
#[inline]
pub fn orient<const D: usize>(base: &[[f64; D]; D], point: &[f64; D]) -> Sign {
    if D == 2 {
        return orient2d(planar(&base[0]), planar(&base[D - 1]), planar(point));
    }
    if D == 3 && within(SPACE_LIMIT, base.as_flattened()) && within(SPACE_LIMIT, point) {
        if base.contains(point) {
            return Sign::Zero;
        }
        let spatial = |p: &[f64]| robust::Coord3D { x: p[0], y: p[1], z: p[2] };
        let [a, b, c] = array::from_fn(|i| spatial(&base[i]));
        return -Sign::of(robust::orient3d(a, b, c, spatial(point)));
    }
    let filtered = determinant::<Approx, D>(base, point).certain_sign();
    filtered.unwrap_or_else(|| determinant::<Exact, D>(base, point).sign())
}

/// Positive when `c` is to the left of the line from `a` to `b`. Coordinates must be finite.
#[inline]
pub fn orient2d(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> Sign {
    let (estimate, bound) = estimate2d(a, b, c);
    if estimate.abs() > bound {
        if estimate > 0.0 { Sign::Positive } else { Sign::Negative }
    } else {
        orient2d_in_doubt(a, b, c)
    }
}

/// Whether a triangle holds a point, where the filter can tell. It has one branch, which is
/// predictable: in a scan the answer itself is not.
#[inline]
fn clearly_in_triangle([a, b, c]: [[f64; 2]; 3], point: [f64; 2]) -> Option<bool> {
    let (mut is_sure, mut left, mut right) = (true, false, false);
    for (from, to) in [(a, b), (b, c), (c, a)] {
        let (estimate, bound) = estimate2d(point, from, to);
        is_sure &= estimate.abs() > bound;
        (left, right) = (left | (estimate > 0.0), right | (estimate < 0.0));
    }
    is_sure.then_some(left != right)
}

/// Whether a triangle or a tetrahedron holds a point, where the filter can tell. A point that it is
/// known to hold is strictly inside.
#[inline]
pub fn clearly_inside<const D: usize>(
    vertex: impl Fn(usize) -> [f64; D],
    point: &[f64; D],
) -> Option<bool> {
    match D {
        2 => clearly_in_triangle(array::from_fn(|at| planar(&vertex(at))), planar(point)),
        3 => clearly_in_tetrahedron(array::from_fn(|at| spatial(&vertex(at))), spatial(point)),
        _ => None,
    }
}

/// For each vertex of a triangle or a tetrahedron, the volume with a point in its place, and a size
/// beyond which its sign is right. The point is strictly inside if all have one sign.
#[inline(always)]
pub fn estimate_volumes<const D: usize>(
    vertex: impl Fn(usize) -> [f64; D],
    point: &[f64; D],
) -> [(f64, f64); 4] {
    if D == 2 {
        let ([a, b, c], point) = (array::from_fn(|at| planar(&vertex(at))), planar(point));
        return [
            estimate2d(point, b, c),
            estimate2d(point, c, a),
            estimate2d(point, a, b),
            (0.0, 0.0),
        ];
    }
    let (volumes, bound) = estimate3d(array::from_fn(|at| spatial(&vertex(at))), spatial(point));
    volumes.map(|volume| (volume, bound))
}

#[inline(always)]
pub(crate) fn planar(point: &[f64]) -> [f64; 2] {
    [point[0], point[1]]
}

#[inline(always)]
fn spatial(point: &[f64]) -> [f64; 3] {
    [point[0], point[1], point[2]]
}

#[inline]
fn clearly_in_tetrahedron(vertices: [[f64; 3]; 4], point: [f64; 3]) -> Option<bool> {
    let (volumes, bound) = estimate3d(vertices, point);
    let (mut above, mut below) = (0, 0);
    for volume in volumes {
        above += u8::from(volume > bound);
        below += u8::from(volume < -bound);
    }
    (above + below == 4 || above * below > 0).then_some(above * below == 0)
}

#[inline(always)]
fn estimate3d(vertices: [[f64; 3]; 4], point: [f64; 3]) -> ([f64; 4], f64) {
    let arms: [[f64; 3]; 4] = vertices.map(|vertex| array::from_fn(|k| vertex[k] - point[k]));
    let longest = |k: usize| {
        arms.iter().fold(0.0, |most, arm| if arm[k].abs() > most { arm[k].abs() } else { most })
    };
    let [x, y, z] = array::from_fn(longest);
    // A volume has six terms of at most xyz, each with eight roundings: 48u of that, to first order.
    // The rest covers underflow in either product. Overflow makes the bound infinite.
    let bound = (8.0 * x * y) * z * (4.0 * f64::EPSILON) + f64::MIN_POSITIVE * (1.0 + z);
    let cross = |a: [f64; 3], b: [f64; 3]| a[0] * b[1] - a[1] * b[0];
    let [a, b, c, d] = arms;
    let [ab, ac, ad, bc, bd, cd] =
        [cross(a, b), cross(a, c), cross(a, d), cross(b, c), cross(b, d), cross(c, d)];
    let volumes = [
        b[2] * cd - c[2] * bd + d[2] * bc,
        c[2] * ad - a[2] * cd - d[2] * ac,
        a[2] * bd - b[2] * ad + d[2] * ab,
        b[2] * ac - a[2] * bc - c[2] * ab,
    ];
    (volumes, bound)
}

/// The determinant of [`orient2d`], and a size beyond which its sign is right.
#[inline]
pub(crate) fn estimate2d(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> (f64, f64) {
    estimate_cross([a, b], [a, c])
}

/// The cross product of two directions, each from one point to another, and a size beyond which its sign
/// is right.
#[inline]
pub fn estimate_cross([a, b]: [[f64; 2]; 2], [c, d]: [[f64; 2]; 2]) -> (f64, f64) {
    let left = (b[0] - a[0]) * (d[1] - c[1]);
    let right = (b[1] - a[1]) * (d[0] - c[0]);
    // Each product has three roundings, so it is within 4u of its size, plus any underflow; the
    // last subtraction keeps its sign. Overflow fails the comparison.
    let bound = (left.abs() + right.abs()) * (2.0 * f64::EPSILON) + f64::MIN_POSITIVE;
    (left - right, bound)
}

#[cold]
fn orient2d_in_doubt(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> Sign {
    // Each product has a factor of zero if the first point is repeated, or all lie along an axis.
    let vanish = ((a[0] == b[0]) | (a[1] == c[1])) & ((a[1] == b[1]) | (a[0] == c[0]));
    if vanish | (b == c) {
        Sign::Zero
    } else if within(PLANE_LIMIT, [a, b, c].as_flattened()) {
        note_exact_operation();
        let [a, b, c] = [a, b, c].map(|[x, y]| robust::Coord { x, y });
        Sign::of(robust::orient2d(a, b, c))
    } else {
        orient2d_at_any_scale(a, b, c)
            .unwrap_or_else(|| determinant::<Exact, 2>(&[a, b], &c).sign())
    }
}

/// The filter again, with exponents kept apart so that no product overflows or underflows.
fn orient2d_at_any_scale(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> Option<Sign> {
    let factors = [b[0] - a[0], c[1] - a[1], b[1] - a[1], c[0] - a[0]];
    // A difference has the right sign even where it overflows.
    let [left, right] = [0, 2].map(|k| Sign::of(factors[k]) * Sign::of(factors[k + 1]));
    if left != right || left.is_zero() {
        return Some(left.cmp(&right).into());
    }
    if factors.iter().any(|factor| factor.is_infinite()) {
        return None;
    }
    let [w, x, y, z] = factors.map(split);
    // Mantissas are in [1, 2), so beyond a few places the exponents alone decide.
    let shift = power_of_two((w.1 + x.1 - y.1 - z.1).clamp(-4, 4));
    let (first, second) = (w.0 * x.0 * shift, y.0 * z.0);
    let is_clear = (first - second).abs() > (first + second) * (2.0 * f64::EPSILON);
    is_clear.then(|| left * Sign::of(first - second))
}

#[inline]
fn within(limit: i32, coords: &[f64]) -> bool {
    let sizes = power_of_two(-limit)..=power_of_two(limit);
    coords.iter().fold(true, |all, &x| all & (sizes.contains(&x.abs()) | (x == 0.0)))
}

fn determinant<R: Ring, const D: usize>(base: &[[f64; D]; D], point: &[f64; D]) -> R {
    let rows: [[R; D]; D] = array::from_fn(|row| {
        let vertex = base.get(row + 1).unwrap_or(point);
        array::from_fn(|axis| R::difference(vertex[axis], base[0][axis]))
    });
    minor(&rows, all_axes::<D>())
}
