//! Which cell is found, and what is built to find it.

use std::array;

use simplex_mesh::Mesh;
use simplex_mesh::internal::plan;
use simplex_testkit::meshes::{self, curved_layer, squeezed};
use simplex_testkit::{Pool, Rng, for_all};

use crate::brute::{builds, least_over, point, tangle};

fn compare<const D: usize, const N: usize>(input: &meshes::Mesh<D, N>, points: &[[f64; D]]) {
    let wanted = Vec::from_iter(points.iter().map(|point| least_over(input, point)));
    let points = Vec::from_iter(points.iter().copied().map(point));
    builds(input).iter().for_each(|mesh| assert_eq!(mesh.locate_batch(&points), wanted));
}

/// Vertices, points of edges but for rounding, and points in cells.
fn probes<const D: usize, const N: usize>(
    input: &meshes::Mesh<D, N>,
    rng: &mut Rng,
) -> Vec<[f64; D]> {
    rng.many(150, |rng| {
        let cell = input.cell(rng.below(input.cells.len()));
        let (a, b) = (rng.pick(&cell), rng.pick(&cell));
        if rng.one_in(3) {
            input.point_in_a_cell(rng)
        } else {
            array::from_fn(|k| a[k] / 2.0 + b[k] / 2.0)
        }
    })
}

#[test]
fn tangled_cells_give_the_least_that_is_not_flat() {
    fn run<const D: usize, const N: usize>(cases: usize) {
        for_all(cases, |pool: &mut Pool<D>| {
            let input = tangle::<D, N>(pool, 40);
            compare(&input, &[pool.many(20, Pool::point), input.vertices.clone()].concat());
        });
    }
    run::<2, 3>(80);
    run::<3, 4>(30);
}

#[test]
fn grids_are_disjoint_at_any_slant_and_scale() {
    fn run<const D: usize, const N: usize>(side: usize) {
        let rng = &mut Rng::new(1);
        for (factor, scale) in
            [(1.0, 1.0), (1e-3, 1.0), (1e-12, 1.0), (1e-3, 1e-200), (1e-3, 1e300)]
        {
            let place =
                |at| if factor == 1.0 { at } else { squeezed(at, factor).map(|x| x * scale) };
            let mut input = meshes::Mesh::<D, N>::grid(side).moved(place);
            rng.shuffle(&mut input.cells);
            input.cells.iter_mut().for_each(|cell| rng.shuffle(cell));
            compare(&input, &probes(&input, rng));
            if scale == 1.0 {
                let plan = plan(&Mesh::new(&input.vertices, &input.cells).unwrap());
                assert_eq!((plan.is_slanted, plan.is_disjoint), (factor < 1.0, true), "{factor}");
            }
        }
    }
    run::<2, 3>(20);
    run::<3, 4>(4);
}

#[test]
fn a_curved_layer_has_slanted_boxes() {
    let input = curved_layer(24);
    assert!(plan(&Mesh::new(&input.vertices, &input.cells).unwrap()).is_slanted);
    compare(&input, &probes(&input, &mut Rng::new(2)));
}

#[test]
fn a_fold_a_copy_or_a_loose_cell_is_an_overlap() {
    fn run<const D: usize, const N: usize>(side: usize) {
        let grid = meshes::Mesh::<D, N>::grid(side);
        let (mut folded, mut copied, mut loose) = (grid.clone(), grid.clone(), grid.clone());
        folded.vertices[grid.vertices.len() / 2][0] += 1.5;
        copied.cells.push(grid.cells[grid.cells.len() / 2]);
        loose.cells.insert(0, array::from_fn(|at| (grid.vertices.len() + at) as u32));
        loose.vertices.extend(grid.cell(0).map(|vertex| vertex.map(|x| 1.25 + x / 2.0)));
        for input in [folded, copied, loose] {
            assert!(!plan(&Mesh::new(&input.vertices, &input.cells).unwrap()).is_disjoint);
            compare(&input, &probes(&input, &mut Rng::new(3)));
        }
    }
    run::<2, 3>(4);
    run::<3, 4>(4);
}

#[test]
fn crossed_tetrahedra_are_apart_just_if_their_edges_are() {
    for (gap, is_disjoint) in [(0.5, true), (0.0, true), (-1e-300, false)] {
        let lower = [[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, -1.0, -1.0], [0.0, 1.0, -1.0]];
        let vertices = [lower, lower.map(|[x, y, z]| [y, x, gap - z])].concat();
        let mesh = Mesh::new(&vertices, &[[0, 1, 2, 3], [4, 5, 6, 7]]).unwrap();
        assert_eq!(plan(&mesh).is_disjoint, is_disjoint, "{gap}");
    }
}

#[test]
fn cells_that_crowd_the_boxes_are_found_beside_the_others() {
    let (rng, mut input) = (&mut Rng::new(4), meshes::Mesh::<2, 3>::grid(30));
    for _ in 0..4000 {
        input.cells.push(array::from_fn(|_| rng.below(31 * 31) as u32));
    }
    rng.shuffle(&mut input.cells);
    assert!(plan(&Mesh::new(&input.vertices, &input.cells).unwrap()).crowd > 0);
    compare(&input, &probes(&input, rng));
}

#[test]
fn a_sorted_batch_keeps_its_order() {
    let (rng, input) = (&mut Rng::new(5), curved_layer(50));
    let mesh = Mesh::new(&input.vertices, &input.cells).unwrap();
    let points = rng.many(20_000, |rng| {
        point(if rng.one_in(9) { rng.point() } else { input.point_in_a_cell(rng) })
    });
    let found = Vec::from_iter(points.iter().map(|point| mesh.barycentric(point)));
    assert!(mesh.barycentric_batch(&points) == found && found.contains(&None));
}
