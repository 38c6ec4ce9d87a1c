//! Whether a point lies in a simplex, a halfspace or a polygon.

use super::int::{Int, Unit, cross, minus, planar};

/// +1 if `a`, `b`, `c` turn counter-clockwise, -1 if clockwise, and 0 if they are collinear.
pub fn orient2d(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> i32 {
    let [a, b, c] = planar([a, b, c]);
    cross(&minus(&b, &a), &minus(&c, &a)).sign()
}

/// The sign of det[v1 - v0; ...; vD - v0] for `D + 1` vertices.
pub fn orientation<const D: usize>(vertices: &[[f64; D]]) -> i32 {
    assert_eq!(vertices.len(), D + 1, "an orientation takes D + 1 vertices");
    let mut matrix = offsets(&vertices[1..], &vertices[0]);
    let reduced = reduce(&mut matrix, D);
    if reduced.rank < D { 0 } else { reduced.parity * reduced.pivot.sign() }
}

/// Whether `point` is in the convex hull of `vertices`, which may be flat or repeat.
pub fn in_simplex<const D: usize>(vertices: &[[f64; D]], point: &[f64; D]) -> bool {
    if !in_box(vertices, point) {
        return false;
    }
    if D == 2 && vertices.len() == 3 {
        // Inside the box, a flat triangle holds exactly the points of its line, and any other
        // point is left of one of its edges and right of another.
        let flat = |p: &[f64; D]| [p[0], p[1]];
        let sides = [0, 1, 2]
            .map(|i| orient2d(flat(&vertices[i]), flat(&vertices[(i + 1) % 3]), flat(point)));
        return !(sides.contains(&1) && sides.contains(&-1));
    }
    in_hull(vertices, point)
}

/// Solves for the barycentric coordinates of `point`.
fn in_hull<const D: usize>(vertices: &[[f64; D]], point: &[f64; D]) -> bool {
    let unknowns = vertices.len();
    let mut system = offsets(vertices, point);
    system.iter_mut().for_each(|row| row.push(Int::ZERO));
    system.push(vec![Int::ONE; unknowns + 1]);
    let Reduced { rank, pivot, .. } = reduce(&mut system, unknowns);
    if system[rank..].iter().any(|row| row[unknowns].sign() != 0) {
        return false;
    }
    if rank == unknowns {
        return system[..rank].iter().all(|row| row[unknowns].sign() * pivot.sign() >= 0);
    }
    // The vertices are affinely dependent, so by Carathéodory's theorem one of them is spare.
    (0..unknowns).any(|spare| {
        let rest = [&vertices[..spare], &vertices[spare + 1..]].concat();
        in_box(&rest, point) && in_hull(&rest, point)
    })
}

fn in_box<const D: usize>(vertices: &[[f64; D]], point: &[f64; D]) -> bool {
    (0..D).all(|axis| {
        vertices.iter().any(|v| v[axis] <= point[axis])
            && vertices.iter().any(|v| v[axis] >= point[axis])
    })
}

/// The vectors from `origin` to `vertices` as columns, each row scaled to integers.
fn offsets<const D: usize>(vertices: &[[f64; D]], origin: &[f64; D]) -> Vec<Vec<Int>> {
    let row = |axis: usize| {
        let unit = Unit::of(vertices.iter().chain([origin]).map(|v| &v[axis]));
        let start = unit.count(origin[axis]);
        vertices.iter().map(|v| &unit.count(v[axis]) - &start).collect()
    };
    (0..D).map(row).collect()
}

struct Reduced {
    rank: usize,
    /// The last pivot, which every pivot row is then a multiple of its solution by.
    pivot: Int,
    /// -1 after an odd number of row swaps.
    parity: i32,
}

/// Fraction-free Gauss-Jordan elimination of the first `columns` columns.
fn reduce(matrix: &mut [Vec<Int>], columns: usize) -> Reduced {
    let mut state = Reduced { rank: 0, pivot: Int::ONE, parity: 1 };
    for column in 0..columns {
        let top = state.rank;
        let Some(found) = (top..matrix.len()).find(|&row| matrix[row][column].sign() != 0) else {
            continue;
        };
        if found != top {
            matrix.swap(found, top);
            state.parity = -state.parity;
        }
        let lead = std::mem::take(&mut matrix[top]);
        for row in matrix.iter_mut() {
            for j in column + 1..row.len() {
                let minor = &(&row[j] * &lead[column]) - &(&row[column] * &lead[j]);
                row[j] = if top == 0 { minor } else { &minor / &state.pivot };
            }
        }
        state.pivot = lead[column].clone();
        state.rank += 1;
        matrix[top] = lead;
    }
    state
}

/// The sign of `normal · point - offset`: negative strictly inside the halfspace.
pub fn halfspace_side<const D: usize>(normal: &[f64; D], offset: f64, point: &[f64; D]) -> i32 {
    let left = Unit::of(normal.iter().chain([&offset]));
    let right = Unit::of(point.iter().chain([&1.0]));
    let term = |a: f64, b: f64| &left.count(a) * &right.count(b);
    (0..D).fold(term(offset, -1.0), |sum, axis| &sum + &term(normal[axis], point[axis])).sign()
}

/// Whether `normal · point <= offset`.
pub fn in_halfspace<const D: usize>(normal: &[f64; D], offset: f64, point: &[f64; D]) -> bool {
    halfspace_side(normal, offset, point) <= 0
}

/// Whether the point is at most `radius` from `center`.
pub fn in_ball<const D: usize>(center: &[f64; D], radius: f64, point: &[f64; D]) -> bool {
    let unit = Unit::of(center.iter().chain(point).chain([&radius]));
    let term = |a: f64, b: f64| &unit.count(a) * &unit.count(b);
    let products = center.iter().zip(point).flat_map(|(&c, &p)| [(c, c), (p, p), (-c, p), (-c, p)]);
    products.fold(term(radius, -radius), |sum, (a, b)| &sum + &term(a, b)).sign() <= 0
}

/// Whether some part has `point` on one of its rings, or inside by the even-odd rule.
pub fn in_polygon(parts: &[Vec<Vec<[f64; 2]>>], point: &[f64; 2]) -> bool {
    parts.iter().any(|rings| in_part(rings, point))
}

fn in_part(rings: &[Vec<[f64; 2]>], point: &[f64; 2]) -> bool {
    let mut inside = false;
    for (&a, &b) in rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1))) {
        let (low, high) = if a[1] <= b[1] { (a, b) } else { (b, a) };
        if point[1] < low[1] || point[1] > high[1] || point[0] > a[0].max(b[0]) {
            continue;
        }
        let side = if point[0] < a[0].min(b[0]) { 1 } else { orient2d(low, high, *point) };
        if side == 0 {
            return true;
        }
        inside ^= side > 0 && point[1] < high[1];
    }
    inside
}

/// The edges of all rings of a polygon.
pub fn edges_of(parts: &[Vec<Vec<[f64; 2]>>]) -> impl Iterator<Item = [[f64; 2]; 2]> {
    let rings = parts.iter().flatten();
    rings.flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&a, &b)| [a, b]))
}
