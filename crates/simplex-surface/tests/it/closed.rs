//! Closed surfaces: no ray leaks, and each point has its side.

use simplex_surface::internal::is_slanted;
use simplex_surface::{Options, Point, Ray, Search, Side, SurfaceError};
use simplex_testkit::Rng;

use crate::soups::{assert_crossings, assert_nearest};
use crate::{Triangle, octahedron, surface};

/// Each face cut into four, at midpoints.
fn refined(triangles: Vec<Triangle>) -> Vec<Triangle> {
    let middle = |a: [f64; 3], b: [f64; 3]| [0, 1, 2].map(|k| a[k].midpoint(b[k]));
    let quarters = |[a, b, c]: Triangle| {
        let [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
        [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
    };
    triangles.into_iter().flat_map(quarters).collect()
}

type Map = fn([f64; 3]) -> [f64; 3];

/// Maps that are exact on small multiples of 1/4, and whether each makes slivers.
const MAPS: [(Map, bool); 4] = [
    (|point| point, false),
    (|[x, y, z]| [x + 5e5, y + 5e6, z], false),
    (|[x, y, z]| [x + 700.0 * z, y - 900.0 * z, x + 800.0 * z], true),
    (|[x, y, z]| [x + 5e5 + 999.0 * y, 5e6 + 1000.0 * y, z], true),
];

fn ball(map: fn([f64; 3]) -> [f64; 3]) -> Vec<Triangle> {
    refined(refined(refined(octahedron(8.0)))).into_iter().map(|it| it.map(map)).collect()
}

#[test]
fn no_ray_leaks_at_a_vertex_or_an_edge() {
    let rng = &mut Rng::new(1);
    for (map, has_slivers) in MAPS {
        let (triangles, targets) = (ball(map), refined(ball(map)).concat());
        let surface = surface(&triangles, &Options::new());
        assert_eq!(is_slanted(&surface), has_slivers);
        let aim = |&target: &[f64; 3]| Ray::through(map(rng.point::<3>()), target).unwrap();
        let rays = Vec::from_iter(targets.iter().map(aim));
        for ((hit, ray), target) in surface.shoot_batch(&rays).into_iter().zip(&rays).zip(targets) {
            assert_eq!(hit.map(|it| (it.t(), it.point())), Some((1.0, target)));
            assert_eq!(surface.count(ray), surface.count(&Point::new(target).unwrap()));
        }
    }
}

#[test]
fn every_point_of_a_lattice_has_its_side() {
    let lattice = Vec::from_iter(
        (0..21 * 21 * 21).map(|at| [at % 21, at / 21 % 21, at / 441].map(|it| f64::from(it - 10))),
    );
    for (map, _) in MAPS {
        // A hollow, a flat face and a wall that is there twice.
        let mut triangles =
            [ball(map), octahedron(2.0).into_iter().map(|it| it.map(map)).collect()].concat();
        let [a, b, c] = triangles[5];
        triangles.extend([[a, a, b], [a, b, c], [c, b, a]]);
        let surface = surface(&triangles, &Options::new());
        for offset in [0.0, 0.5] {
            let points = lattice.iter().map(|&[x, y, z]| [x + offset, y, z - offset]);
            let side = |point: [f64; 3]| match point.iter().map(|it| it.abs()).sum() {
                2.0 | 8.0 => Side::On,
                2.0..8.0 => Side::Inside,
                _ => Side::Outside,
            };
            let asked = Vec::from_iter(points.clone().map(|it| Point::new(map(it)).unwrap()));
            assert_eq!(surface.side_batch(&asked), Ok(points.map(side).collect()));
        }
    }
}

#[test]
fn trees_of_several_levels_equal_brute_force() {
    let rng = &mut Rng::new(2);
    for (map, _) in MAPS {
        let triangles = ball(map);
        let surface = surface(&triangles, &Options::new());
        for _ in 0..3 {
            let ends = [0; 2].map(|_| map([0; 3].map(|_| f64::from(rng.between(-7, 7)))));
            assert_crossings(&triangles, &surface, ends);
            assert_nearest(&triangles, &surface, ends[0]);
        }
    }
}

#[test]
fn rays_that_graze_edges_and_vertices() {
    let surface = surface(&octahedron(4.0), &Options::new());
    let down = |[x, y]: [f64; 2]| surface.count(&Ray::new([x, y, 9.0], [0.0, 0.0, -1.0]).unwrap());
    assert_eq!([[0.0, 0.0], [3.0, 0.0], [3.0, 1.0], [3.0, 1f64.next_up()]].map(down), [8, 4, 2, 0]);
    let side = |point| surface.side(&Point::new(point).unwrap()).unwrap();
    assert_eq!([[0.0; 3], [0.0, 1.0, 0.0]].map(side), [Side::Inside; 2]);
    assert_eq!(
        [[-3.0, 0.0, 4.0], [-3.0, 2.0, 2.0], [1.0, 3.0, -1.0]].map(side),
        [Side::Outside; 3]
    );
    assert_eq!(side([2.0, 1.0, 1.0]), Side::On);
}

#[test]
fn an_open_surface_names_an_edge() {
    let mut triangles = octahedron(1.0);
    triangles[1][0][1] = -0.0;
    assert!(surface(&triangles, &Options::new()).open_edges().is_empty());
    let open = surface(&triangles[..7], &Options::new());
    assert_eq!(open.open_edges(), [[3, 7], [3, 14], [7, 14]]);
    let error = open.side(&Point::new([0.0; 3]).unwrap()).unwrap_err();
    assert!(matches!(error, SurfaceError::Open { vertices: [3, 7], edges: 3, .. }));
    assert!(error.to_string().contains("vertex 7 at [0.0, -1.0, 0.0]"));
}
