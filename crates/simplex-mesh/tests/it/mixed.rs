//! Quads, pyramids, wedges and hexahedra.

use simplex_mesh::internal::plan;
use simplex_mesh::{Cell, Mesh, MeshError, Options, Point};
use simplex_testkit::{Rng, oracle};

const SIDE: u32 = 4;

fn points<const D: usize>(all: &[[f64; D]]) -> Vec<Point<D>> {
    all.iter().map(|&point| Point::new(point).unwrap()).collect()
}

/// A block of unit cubes whose inner vertices are moved by up to `warp`. Each column of cubes is hexahedra, pairs of
/// wedges, or pyramids round a middle vertex.
fn block(rng: &mut Rng, warp: f64) -> (Vec<[f64; 3]>, Vec<Cell>) {
    let (row, mut cells) = (SIDE + 1, Vec::new());
    let place = |at: u32| [at % row, at / row % row, at / row / row];
    let mut moved = |x: u32| {
        f64::from(x) + if x.is_multiple_of(SIDE) { 0.0 } else { warp * (2.0 * rng.unit() - 1.0) }
    };
    let mut vertices = Vec::from_iter((0..row.pow(3)).map(|at| place(at).map(&mut moved)));
    for first in (0..row.pow(3)).filter(|&at| !place(at).contains(&SIDE)) {
        let base = [0, 1, row + 1, row].map(|step| first + step);
        let ([a, b, c, d], [e, f, g, h]) = (base, base.map(|it| it + row * row));
        match first % (row * row) % 3 {
            0 => cells.push(Cell::Hexahedron([a, b, c, d, e, f, g, h])),
            1 => cells.extend([Cell::Wedge([a, b, c, e, f, g]), Cell::Wedge([a, d, c, e, h, g])]),
            _ => {
                let faces = [
                    [a, b, c, d],
                    [e, f, g, h],
                    [a, b, f, e],
                    [b, c, g, f],
                    [c, d, h, g],
                    [d, a, e, h],
                ];
                cells.extend(
                    faces.map(|[a, b, c, d]| Cell::Pyramid([a, b, c, d, vertices.len() as u32])),
                );
                vertices.push(place(first).map(|x| f64::from(x) + 0.5));
            }
        }
    }
    (vertices, cells)
}

/// The same cells, each with vertices of its own.
fn loosened(vertices: &[[f64; 3]], cells: &[Cell]) -> (Vec<[f64; 3]>, Vec<Cell>) {
    let mut own = Vec::new();
    let loosen = |cell: &Cell| {
        let fresh = Vec::from_iter((own.len() as u32..).take(8));
        own.extend(cell.vertices().iter().map(|&it| vertices[it as usize]));
        Cell::from_vtk(cell.vtk_type(), &fresh).unwrap()
    };
    let cells = cells.iter().map(loosen).collect();
    (own, cells)
}

#[test]
fn warped_cells_leave_no_gap_and_reproduce_a_linear_field() {
    let rng = &mut Rng::new(1);
    let field = |[x, y, z]: [f64; 3]| 1.0 + 2.0 * x - 3.0 * y + 5.0 * z;
    for warp in [0.0, 0.2, 0.45] {
        let shared = block(rng, warp);
        let mut probes = rng.many(5000, |rng| rng.point::<3>().map(|it| it * f64::from(SIDE)));
        probes.extend(rng.many(500, |rng| [0; 3].map(|_| rng.below(9) as f64 / 2.0)));
        for (vertices, cells) in [loosened(&shared.0, &shared.1), shared] {
            let mesh = Mesh::mixed(&vertices, &cells, &Options::new()).unwrap();
            let values = Vec::from_iter(vertices.iter().copied().map(field));
            for (found, probe) in
                mesh.interpolate_batch(&points(&probes), &values).unwrap().iter().zip(&probes)
            {
                assert!(
                    (found.unwrap() - field(*probe)).abs() < 1e-13,
                    "{probe:?} with a warp of {warp}"
                );
            }
            let own = mesh.interpolate_batch(&points(&vertices), &values).unwrap();
            assert!(warp > 0.4 || own.into_iter().eq(values.iter().copied().map(Some)));
        }
    }
}

#[test]
fn shares_are_the_shape_functions_at_any_scale() {
    let rng = &mut Rng::new(2);
    let cube =
        [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
    for scale in [1.0, 1e-200, 1e200].repeat(20) {
        let vertices = cube.map(|corner| corner.map(|x| scale * (f64::from(x) + 0.2 * rng.unit())));
        let [r, s, t] = rng.point::<3>().map(|it| 0.2 + 0.2 * it);
        let (quad, triangle) =
            ([(1.0 - r) * (1.0 - s), r * (1.0 - s), r * s, (1.0 - r) * s], [1.0 - r - s, r, s]);
        let layer = |base: &[f64], share: f64| Vec::from_iter(base.iter().map(|it| it * share));
        for (cell, shares) in [
            (
                Cell::Hexahedron([0, 1, 2, 3, 4, 5, 6, 7]),
                [layer(&quad, 1.0 - t), layer(&quad, t)].concat(),
            ),
            (
                Cell::Wedge([0, 1, 3, 4, 5, 7]),
                [layer(&triangle, 1.0 - t), layer(&triangle, t)].concat(),
            ),
            (Cell::Pyramid([0, 1, 2, 3, 6]), [layer(&quad, 1.0 - t), vec![t]].concat()),
        ] {
            let corners = || cell.vertices().iter().zip(&shares);
            let point = [0, 1, 2]
                .map(|k| corners().map(|(&at, share)| vertices[at as usize][k] * share).sum());
            let mesh = Mesh::mixed(&vertices, &[cell], &Options::new()).unwrap();
            let found = mesh.barycentric(&Point::new(point).unwrap()).unwrap();
            assert_eq!(found.vertices(), cell.vertices());
            assert!(
                found.coordinates().iter().zip(&shares).all(|(a, b)| (a - b).abs() < 1e-13),
                "{found:?}"
            );
        }
    }
}

#[test]
fn a_quad_covers_its_polygon_even_if_it_is_not_convex() {
    let dart = [[0.0, 0.0], [6.0, 0.0], [2.0, 2.0], [0.0, 6.0]];
    for first in 0..4 {
        let cells = [Cell::Line([0, 1]), Cell::Quad([0, 1, 2, 3].map(|at| (at + first) % 4))];
        let mesh = Mesh::mixed(&dart, &cells, &Options::new()).unwrap();
        for probe in (0..15 * 15).map(|at| [at % 15, at / 15].map(|it| f64::from(it - 1) / 2.0)) {
            let (point, is_inside) =
                (Point::new(probe).unwrap(), oracle::in_polygon(&[vec![dart.to_vec()]], &probe));
            assert_eq!(mesh.locate(&point), is_inside.then_some(1));
            let found = mesh.interpolate(&point, &dart).unwrap().unwrap_or(probe);
            assert!((0..2).all(|k| (found[k] - probe[k]).abs() < 1e-13), "{probe:?}");
        }
    }
}

#[test]
fn a_point_outside_stands_for_the_nearest_and_the_mesh_can_be_saved() {
    let (vertices, cells) = block(&mut Rng::new(3), 0.0);
    let mut bytes = Vec::new();
    Mesh::mixed(&vertices, &cells, &Options::new()).unwrap().write_to(&mut bytes).unwrap();
    let mesh = Mesh::<3>::read_from(&bytes[..]).unwrap().index;
    assert_eq!((mesh.len(), mesh.cell(1)), (cells.len(), Some(cells[1].vertices())));
    let product = Vec::from_iter(vertices.iter().map(|[x, y, _]| x * y));
    let below = Point::new([0.5, 0.25, -1.0]).unwrap();
    assert_eq!(mesh.within(1.0).unwrap().interpolate(&below, &product), Ok(Some(0.125)));
}

#[test]
fn errors_name_the_cell() {
    let build = |cell| {
        Mesh::mixed(&[[0.0; 2]; 5], &[Cell::Vertex([0]), cell], &Options::new()).unwrap_err()
    };
    assert!(matches!(
        build(Cell::Quad([0, 1, 2, 5])),
        MeshError::MissingVertex { cell: 1, vertex: 5, .. }
    ));
    assert!(matches!(
        build(Cell::Pyramid([0, 1, 2, 3, 4])),
        MeshError::SolidInPlane { cell: 1, .. }
    ));
}

/// The inner cells of the patch touch no facet that is not shared.
#[test]
fn a_patch_over_a_large_mesh_is_known_to_overlap_and_wins() {
    for shift in [0.0, 0.25] {
        let (mut vertices, mut cells) = (Vec::new(), Vec::new());
        for (side, corner) in [(5, 40.0 + shift), (100, 0.0)] {
            let (first, row) = (vertices.len() as u32, side + 1);
            vertices.extend(
                (0..row * row).map(|at| [at % row, at / row].map(|it| f64::from(it) + corner)),
            );
            let quad = |at: u32| {
                Cell::Quad([0, 1, row + 1, row].map(|step| first + at + at / side + step))
            };
            cells.extend((0..side * side).map(quad));
        }
        let mesh = Mesh::mixed(&vertices, &cells, &Options::new()).unwrap();
        assert!((100..150).contains(&plan(&mesh).overlapping));
        let probes = Rng::new(4).many(5000, |rng| rng.point::<2>().map(|it| 39.0 + 7.0 * it));
        for (found, probe) in mesh.locate_batch(&points(&probes)).into_iter().zip(probes) {
            let expected = match probe.map(|it| (it - 40.0 - shift).floor()) {
                [x @ 0.0..5.0, y @ 0.0..5.0] => x + 5.0 * y,
                _ => 25.0 + probe[0].floor() + 100.0 * probe[1].floor(),
            };
            assert_eq!(
                [found, mesh.locate(&Point::new(probe).unwrap())],
                [Some(expected as u32); 2]
            );
        }
    }
}
