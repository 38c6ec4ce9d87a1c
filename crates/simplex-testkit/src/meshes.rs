//! Meshes of triangles and tetrahedra, with `N = D + 1`.

use std::array;
use std::f64::consts::TAU;

use crate::Rng;

/// Vertices, and cells that name them.
#[derive(Clone, Debug, Default)]
pub struct Mesh<const D: usize, const N: usize> {
    /// The vertices.
    pub vertices: Vec<[f64; D]>,
    /// The cells.
    pub cells: Vec<[u32; N]>,
}

impl<const D: usize, const N: usize> Mesh<D, N> {
    /// A lattice of `side^D` unit cubes, each cut into a cell for every order of the axes.
    pub fn grid(side: usize) -> Self {
        let stride = |axis: usize| (side + 1).pow(axis as u32);
        let place = |at: usize| -> [usize; D] { array::from_fn(|k| at / stride(k) % (side + 1)) };
        let orders = (0..D.pow(D as u32))
            .map(|code| -> [usize; D] { array::from_fn(|k| code / D.pow(k as u32) % D) });
        let orders = Vec::from_iter(orders.filter(|order| (0..D).all(|k| order.contains(&k))));
        let firsts = (0..stride(D)).filter(|&at| !place(at).contains(&side));
        let cells = firsts.flat_map(|first| {
            orders.iter().map(move |order| {
                array::from_fn(|at| {
                    order[..at].iter().fold(first, |sum, &k| sum + stride(k)) as u32
                })
            })
        });
        let vertices = (0..stride(D)).map(|at| place(at).map(|steps| steps as f64)).collect();
        Self { vertices, cells: cells.collect() }
    }

    /// The same cells on moved vertices.
    pub fn moved(self, to: impl FnMut([f64; D]) -> [f64; D]) -> Self {
        Self { vertices: self.vertices.into_iter().map(to).collect(), ..self }
    }

    /// The vertices of a cell.
    pub fn cell(&self, id: usize) -> [[f64; D]; N] {
        self.cells[id].map(|vertex| self.vertices[vertex as usize])
    }

    /// A point of a random cell, but for rounding.
    pub fn point_in_a_cell(&self, rng: &mut Rng) -> [f64; D] {
        let cell = self.cell(rng.below(self.cells.len()));
        let shares = cell.map(|_| -(1.0 - rng.unit()).ln());
        let total: f64 = shares.iter().sum();
        array::from_fn(|k| (0..N).map(|at| shares[at] / total * cell[at][k]).sum())
    }
}

/// Squeezes a point along the last axis, and then turns it so that no axis stays upright.
pub fn squeezed<const D: usize>(mut point: [f64; D], factor: f64) -> [f64; D] {
    point[D - 1] *= factor;
    for k in (1..D).rev() {
        let (a, b) = (point[k - 1], point[k]);
        (point[k - 1], point[k]) = (0.8 * a - 0.6 * b, 0.6 * a + 0.8 * b);
    }
    point
}

/// Rings of vertices around the unit circle, whose gaps widen from under 1e-7 to a few thousandths.
pub fn curved_layer(rings: usize) -> Mesh<2, 3> {
    let around = 4 * rings;
    let vertex = |at: usize| {
        let radius = 1.0 + 1e-7 * 1e6f64.powf((at / around) as f64 / (rings - 1) as f64);
        let (sine, cosine) = (TAU * (at % around) as f64 / around as f64).sin_cos();
        [radius * cosine, radius * sine]
    };
    let cells = (0..around * (rings - 1)).flat_map(|at| {
        let next = at / around * around + (at + 1) % around;
        [[at, at + around, next], [next, at + around, next + around]].map(|it| it.map(|v| v as u32))
    });
    Mesh { vertices: (0..around * rings).map(vertex).collect(), cells: cells.collect() }
}
