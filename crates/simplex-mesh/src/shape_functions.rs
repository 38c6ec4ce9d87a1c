//! The shares of the corners of a quad, a pyramid, a wedge or a hexahedron in a point, as VTK defines them.
//!
//! Such a cell is the image of a unit one, and the shares are simple there. Newton's method finds the point's place in
//! the unit cell. It starts from the shares in the simplex that holds the point, which are right if the cell is not bent.
//! A cell that is not convex may lead it to a place outside, and then it starts again from the middle.

use std::array;

use simplex_distance::internal::dot;

use crate::cell::Cell;

type Vector = [f64; 3];

/// Where the corners are in the unit cell. A pyramid is a cube whose top has shrunk to a point.
const CUBE: [Vector; 8] = [
    [0., 0., 0.],
    [1., 0., 0.],
    [1., 1., 0.],
    [0., 1., 0.],
    [0., 0., 1.],
    [1., 0., 1.],
    [1., 1., 1.],
    [0., 1., 1.],
];
const PYRAMID: [Vector; 8] =
    [CUBE[0], CUBE[1], CUBE[2], CUBE[3], [0.5, 0.5, 1.0], NONE, NONE, NONE];
const WEDGE: [Vector; 8] = [CUBE[0], CUBE[1], CUBE[3], CUBE[4], CUBE[5], CUBE[7], NONE, NONE];
const NONE: Vector = [0.0; 3];

/// Far more than a cell needs, unless it is folded or has collapsed at the point.
const MOST_ROUNDS: usize = 24;
/// What rounding may leave of the gap to the point, as a share of the cell's size: a few roundings in each of up to
/// eight terms.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// The same once a place that rounding took just out of the unit cell is put back, which moves it along up to three axes.
const ROUNDING_AT_BORDER: f64 = 4.0 * ROUNDING;
/// Well inside the unit cell of every kind.
const MIDDLE: Vector = [0.4; 3];

#[inline(always)]
fn shares_at(cell: &Cell, [r, s, t]: Vector) -> [f64; 8] {
    let base = match cell {
        Cell::Wedge(_) => [1.0 - r - s, r, s, 0.0],
        _ => [(1.0 - r) * (1.0 - s), r * (1.0 - s), r * s, (1.0 - r) * s],
    };
    let ([a, b, c, d], [e, f, g, h]) = (base.map(|it| it * (1.0 - t)), base.map(|it| it * t));
    match cell {
        Cell::Wedge(_) => [a, b, c, e, f, g, 0.0, 0.0],
        Cell::Pyramid(_) => [a, b, c, d, t, 0.0, 0.0, 0.0],
        _ => [a, b, c, d, e, f, g, h],
    }
}

/// The image of (r, s, t) as a polynomial: the coefficients of 1, r, s and rs, and then of each of those times t.
#[inline(always)]
fn polynomial(cell: &Cell, [a, b, c, d, e, f, g, h]: [f64; 8]) -> [f64; 8] {
    let quad = |a: f64, b: f64, c: f64, d: f64| [a, b - a, d - a, (c - d) - (b - a)];
    let (base, top) = match cell {
        Cell::Wedge(_) => ([a, b - a, c - a, 0.0], [d, e - d, f - d, 0.0]),
        Cell::Pyramid(_) => (quad(a, b, c, d), [e, 0.0, 0.0, 0.0]),
        Cell::Quad(_) => (quad(a, b, c, d), quad(a, b, c, d)),
        _ => (quad(a, b, c, d), quad(e, f, g, h)),
    };
    array::from_fn(|at| if at < 4 { base[at] } else { top[at - 4] - base[at - 4] })
}

#[inline(always)]
fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// `linear` has the shares in the point's simplex. Without a `point`, it is the one that those mix. None if no place
/// in the unit cell is found that has it for its image.
pub(crate) fn shares_in_cell<const D: usize>(
    cell: &Cell,
    vertices: &[[f64; D]],
    linear: &[f64; 8],
    point: Option<[f64; D]>,
) -> Option<[f64; 8]> {
    let unit = match cell {
        Cell::Wedge(_) => &WEDGE,
        Cell::Pyramid(_) => &PYRAMID,
        _ => &CUBE,
    };
    let corners = cell.vertices();
    let (first, mut arms, mut sizes) = (vertices[corners[0] as usize], [[0.0; D]; 8], [0.0; D]);
    let (mut place, mut total) = ([0.0; 3], 0.0);
    for at in 0..8 {
        let corner = vertices[*corners.get(at).unwrap_or(&corners[0]) as usize];
        for k in 0..D {
            arms[at][k] = corner[k] - first[k];
            sizes[k] = if arms[at][k].abs() > sizes[k] { arms[at][k].abs() } else { sizes[k] };
        }
        (0..3).for_each(|k| place[k] += unit[at][k] * linear[at]);
        total += linear[at];
    }
    // Dividing by the total keeps a point of a face exactly on it.
    place = [place[0] / total, place[1] / total, place[2] / total];

    // Each axis gets the point for its zero and the cell's size for its unit. The plane's third is just t.
    let mut axes = [[0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]; 3];
    for k in 0..D {
        let mixed = || (0..8).map(|at| arms[at][k] * linear[at]).sum();
        let mut all = polynomial(cell, array::from_fn(|at| arms[at][k]));
        all[0] -= point.map_or_else(mixed, |point| point[k] - first[k]);
        let scale = 1.0 / sizes[k];
        axes[k] = array::from_fn(|at| all[at] * scale);
    }

    let solved = solve(cell, &axes, place).or_else(|| solve(cell, &axes, MIDDLE));
    solved.map(|place| shares_at(cell, place))
}

/// A place in the unit cell at which the polynomial of each axis is zero.
#[inline(always)]
fn solve(cell: &Cell, axes: &[[f64; 8]; 3], mut place: Vector) -> Option<Vector> {
    let gap_and_slopes = |[r, s, t]: Vector| {
        let (mut gap, mut slopes) = ([0.0; 3], [[0.0; 3]; 3]);
        for (k, all) in axes.iter().enumerate() {
            let [one, by_r, by_s, by_both] = array::from_fn(|at| all[at] + all[at + 4] * t);
            gap[k] = one + by_s * s + (by_r + by_both * s) * r;
            slopes[0][k] = by_r + by_both * s;
            slopes[1][k] = by_s + by_both * r;
            slopes[2][k] = all[4] + all[6] * s + (all[5] + all[7] * s) * r;
        }
        (gap, slopes)
    };
    let is_within = |gap: Vector, limit: f64| gap.iter().all(|it| it.abs() <= limit);
    for _ in 0..MOST_ROUNDS {
        let (gap, slopes) = gap_and_slopes(place);
        if is_within(gap, ROUNDING) {
            let [r, s, t] = place.map(|it| it.clamp(0.0, 1.0));
            let inside = [r, if let Cell::Wedge(_) = cell { s.min(1.0 - r) } else { s }, t];
            return (inside == place || is_within(gap_and_slopes(inside).0, ROUNDING_AT_BORDER))
                .then_some(inside);
        }
        let [by_r, by_s, by_t] = slopes;
        let normals = [cross(by_s, by_t), cross(by_t, by_r), cross(by_r, by_s)];
        let scale = 1.0 / dot(&normals[0], &by_r);
        (0..3).for_each(|k| place[k] -= dot(&normals[k], &gap) * scale);
    }
    None
}
