//! Brute force in rational numbers.

use std::array;

use simplex_mesh::{Mesh, Options, Point, Strategy};
use simplex_testkit::oracle::{self, BigRational, exact};
use simplex_testkit::{Pool, meshes};

pub(crate) fn point<const D: usize>(coords: [f64; D]) -> Point<D> {
    Point::new(coords).unwrap()
}

/// By default, without vectors, under `guaranteed`, and saved and loaded.
pub(crate) fn builds<const D: usize, const N: usize>(input: &meshes::Mesh<D, N>) -> [Mesh<D>; 4] {
    let build = |options| Mesh::with_options(&input.vertices, &input.cells, &options).unwrap();
    let (plain, mut bytes) = (build(Options::new()), Vec::new());
    plain.write_to(&mut bytes).unwrap();
    let loaded = Mesh::read_from(&bytes[..]).unwrap().index;
    let guaranteed = build(Options::new().strategy(Strategy::Guaranteed));
    [plain, loaded, build(Options::new().vectorized(false)), guaranteed]
}

/// Cells that overlap, repeat vertices and lie flat.
pub(crate) fn tangle<const D: usize, const N: usize>(
    pool: &mut Pool<D>,
    most: usize,
) -> meshes::Mesh<D, N> {
    let vertices = pool.many(4 + most / 2, Pool::point);
    let cells =
        pool.up_to(most, |pool| array::from_fn(|_| pool.rng().below(vertices.len()) as u32));
    meshes::Mesh { vertices, cells }
}

fn is_solid<const D: usize>(cell: &[[f64; D]]) -> bool {
    oracle::orientation(cell) != 0
}

pub(crate) fn least_over<const D: usize, const N: usize>(
    input: &meshes::Mesh<D, N>,
    point: &[f64; D],
) -> Option<u32> {
    let covers = |cell: [[f64; D]; N]| {
        let spans = |k: usize| {
            cell.iter().any(|v| v[k] <= point[k]) && cell.iter().any(|v| v[k] >= point[k])
        };
        (0..D).all(spans) && oracle::in_simplex(&cell, point) && is_solid(&cell)
    };
    (0..input.cells.len()).find(|&id| covers(input.cell(id))).map(|id| id as u32)
}

type Vector = Vec<BigRational>;

fn dot(a: &Vector, b: &Vector) -> BigRational {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn minus(a: &Vector, factor: &BigRational, b: &Vector) -> Vector {
    a.iter().zip(b).map(|(a, b)| a - factor * b).collect()
}

/// The barycentric coordinates of a point's projection on the flat of some vertices, and its squared
/// distance, by Gram and Schmidt.
pub(crate) fn project<const D: usize>(
    face: &[[f64; D]],
    point: &[f64; D],
) -> (Vector, BigRational) {
    let (zero, one) = (exact(0.0), exact(1.0));
    // An arrow from the first vertex, and the mixture of vertices that has been taken off it.
    let arrow = |to: &[f64; D], own: usize| -> (Vector, Vector) {
        let unit = |at: usize| exact(f64::from(at == own) - f64::from(at == 0));
        (
            (0..D).map(|k| exact(to[k]) - exact(face[0][k])).collect(),
            (0..face.len()).map(unit).collect(),
        )
    };
    let mut basis: Vec<(Vector, Vector)> = Vec::new();
    for (own, to) in face.iter().chain([point]).enumerate().skip(1) {
        basis.push(basis.iter().fold(arrow(to, own), |(left, mixture), (axis, of_axis)| {
            let along = dot(&left, axis) / dot(axis, axis);
            (minus(&left, &along, axis), minus(&mixture, &along, of_axis))
        }));
    }
    let (left, mixture) = basis.pop().unwrap();
    (minus(&vec![zero; face.len()], &one, &mixture), dot(&left, &left))
}

/// The nearest cell, the least among equals, its squared distance, and its nearest point's coordinates.
pub(crate) fn nearest<const D: usize, const N: usize>(
    input: &meshes::Mesh<D, N>,
    point: &[f64; D],
) -> Option<(BigRational, u32, Vector)> {
    let solid = (0..input.cells.len()).filter(|&id| is_solid(&input.cell(id)));
    let feet = solid.flat_map(|id| (1..1 << N).map(move |face: u32| (id, face))).filter_map(
        |(id, face)| {
            let members = Vec::from_iter((0..N).filter(|at| face >> at & 1 == 1));
            let (shares, square) =
                project(&Vec::from_iter(members.iter().map(|&at| input.cell(id)[at])), point);
            let mut all = vec![exact(0.0); N];
            members.iter().zip(shares).for_each(|(&at, share)| all[at] = share);
            all.iter().all(|share| *share >= exact(0.0)).then_some((square, id as u32, all))
        },
    );
    feet.min()
}
