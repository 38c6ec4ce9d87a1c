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
            assert!(own.into_iter().eq(values.iter().copied().map(Some)));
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
            let found = mesh.barycentric(&point);
            assert!(found.iter().flat_map(|it| it.coordinates()).all(|&it| it >= 0.0), "{probe:?}");
        }
    }
}

const LAYERS: u32 = 8;

/// Layers of 1/64 over three by three cells of the saddle z = xy, each of which is warped by 64 layers. So the cell of a
/// point is known without a mesh. Cells are listed from the top, and turned at random.
fn thin_layers(rng: &mut Rng) -> (Vec<[f64; 3]>, Vec<Cell>) {
    let place = |at: u32| [at % 4, at / 4 % 4, at / 16].map(f64::from);
    let vertices = (0..16 * (LAYERS + 1)).map(place).map(|[x, y, up]| [x, y, x * y + up / 64.0]);
    let cell = |id: u32| {
        let first = id % 3 + id / 3 % 3 * 4 + (LAYERS - 1 - id / 9) * 16;
        let mut base = [0, 1, 5, 4].map(|it| first + it);
        base.rotate_left(rng.below(4));
        Cell::from_vtk(12, [base, base.map(|it| it + 16)].as_flattened()).unwrap()
    };
    (vertices.collect(), (0..9 * LAYERS).map(cell).collect())
}

#[test]
fn thin_warped_cells_hold_what_is_between_their_faces() {
    let rng = &mut Rng::new(5);
    let shared = thin_layers(rng);
    // In eighths of a cell and halves of a layer, so that many lie on faces, edges and vertices.
    let steps =
        rng.many(5000, |rng| [27, 27, 2 * LAYERS + 5].map(|it| rng.below(it as _) as i32 - 1));
    let probes = Vec::from_iter(
        steps
            .iter()
            .map(|it| it.map(f64::from))
            .map(|[x, y, up]| Point::new([x / 8.0, y / 8.0, x * y / 64.0 + up / 128.0]).unwrap()),
    );
    for (vertices, cells) in [loosened(&shared.0, &shared.1), shared] {
        let mesh = Mesh::mixed(&vertices, &cells, &Options::new()).unwrap();
        let layers = Vec::from_iter(vertices.iter().map(|[x, y, z]| (z - x * y) * 64.0));
        let found = mesh
            .locate_batch(&probes)
            .into_iter()
            .zip(mesh.interpolate_batch(&probes, &layers).unwrap());
        for ((cell, layer), (step, probe)) in found.zip(steps.iter().zip(&probes)) {
            let holds = |&id: &u32| {
                let low = [id % 3 * 8, id / 3 % 3 * 8, (LAYERS - 1 - id / 9) * 2];
                (0..3).all(|k| (0..=[8, 8, 2][k]).contains(&(step[k] - low[k] as i32)))
            };
            let expected = (0..9 * LAYERS).find(holds);
            assert_eq!([cell, mesh.locate(probe)], [expected; 2], "{step:?}");
            assert!(
                layer.is_none_or(|it| (it - f64::from(step[2]) / 2.0).abs() < 1e-10),
                "{step:?}"
            );
        }
    }
}

#[test]
fn a_point_just_under_a_warped_wall_gets_the_value_on_it() {
    let rng = &mut Rng::new(6);
    let (vertices, cells) = thin_layers(rng);
    let mesh = Mesh::mixed(&vertices, &cells, &Options::new()).unwrap();
    let values = Vec::from_iter(vertices.iter().map(|&[x, y, z]| [x, y, z - x * y]));
    for [x, y] in rng.many(200, |rng| rng.point::<2>().map(|it| 0.01 + 2.98 * it)) {
        let below = Point::new([x, y, x * y - 1e-9]).unwrap();
        assert_eq!(mesh.within(1e-10).unwrap().locate(&below), None);
        let found = mesh.within(2e-9).unwrap().interpolate(&below, &values).unwrap().unwrap();
        assert!(
            (found[0] - x).abs() < 1e-9 && (found[1] - y).abs() < 1e-9 && found[2] < 1e-13,
            "{found:?}"
        );
    }
}

#[test]
fn a_solid_with_flat_faces_covers_its_polyhedron_even_if_it_is_not_convex() {
    let dart = [[0.0, 0.0], [6.0, 2.0], [0.0, 4.0], [2.0, 2.0]];
    let vertices = [0.0, 1.0].map(|z| dart.map(|[x, y]| [x, y, z]));
    for first in 0..4 {
        let cell =
            Cell::Hexahedron([0, 1, 2, 3, 4, 5, 6, 7].map(|at| at / 4 * 4 + (at + first) % 4));
        let flat = Cell::Hexahedron([0, 1, 2, 3, 0, 1, 2, 3]);
        let mesh = Mesh::mixed(vertices.as_flattened(), &[flat, cell], &Options::new()).unwrap();
        for at in 0..15 * 15 * 5 {
            let probe @ [x, y, z] =
                [at % 15, at / 15 % 15, at / 225].map(|it| f64::from(it - 1) / 2.0);
            let is_inside =
                oracle::in_polygon(&[vec![dart.to_vec()]], &[x, y]) && (0.0..=1.0).contains(&z);
            let point = Point::new(probe).unwrap();
            assert_eq!(mesh.locate(&point), is_inside.then_some(1), "{probe:?}");
            let found = mesh.interpolate(&point, vertices.as_flattened()).unwrap().unwrap_or(probe);
            assert!((0..3).all(|k| (found[k] - probe[k]).abs() < 1e-13), "{probe:?}");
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
