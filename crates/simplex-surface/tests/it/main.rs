//! `Surface` against exact brute force.

mod closed;
mod faults;
mod soups;

use simplex_surface::{IntSum, Options, Surface};

type Triangle = [[f64; 3]; 3];

/// No two faces share a vertex, as in an STL file. The weight of each is its id.
fn surface(triangles: &[Triangle], options: &Options) -> Surface<IntSum> {
    let faces =
        Vec::from_iter((0..triangles.len() as u32).map(|id| [0, 1, 2].map(|at| 3 * id + at)));
    let weights = (0..faces.len() as i64).map(IntSum::from).collect();
    Surface::weighted(triangles.as_flattened(), &faces, weights, options).unwrap()
}

/// The faces of the solid |x| + |y| + |z| <= radius.
fn octahedron(radius: f64) -> Vec<Triangle> {
    let tip = |at: usize, k: usize| if at >> k & 1 == 0 { radius } else { -radius };
    (0..8)
        .map(|at| [[tip(at, 0), 0.0, 0.0], [0.0, tip(at, 1), 0.0], [0.0, 0.0, tip(at, 2)]])
        .collect()
}
