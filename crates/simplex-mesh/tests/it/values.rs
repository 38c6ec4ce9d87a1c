//! Coordinates, interpolation and the tolerance.

use simplex_mesh::Mesh;
use simplex_mesh::internal::plan;
use simplex_testkit::meshes::{self, squeezed};
use simplex_testkit::oracle::{exact, round};
use simplex_testkit::{Pool, Rng, for_all};

use crate::brute::{builds, nearest, point, tangle};

fn compare<const D: usize, const N: usize>(input: &meshes::Mesh<D, N>, points: &[[f64; D]]) {
    let meshes = builds(input);
    for coords in points {
        let wanted = nearest(input, coords);
        let distance = wanted.as_ref().map_or(1.0, |it| round(&it.0).sqrt().min(f64::MAX));
        let tolerances =
            [0.0, distance.next_down().max(0.0), distance, distance.next_up(), f64::INFINITY];
        for (at, tolerance) in tolerances.into_iter().enumerate() {
            let wanted = wanted.as_ref().filter(|it| {
                tolerance.is_infinite() || it.0 <= exact(tolerance) * exact(tolerance)
            });
            let found = meshes[at % 4].within(tolerance).unwrap().barycentric(&point(*coords));
            assert_eq!(found.map(|it| it.cell()), wanted.map(|it| it.1), "{coords:?}, {tolerance}");
            let Some((found, (_, _, shares))) = found.zip(wanted) else { continue };
            assert_eq!(found.vertices(), input.cells[found.cell() as usize]);
            for (share, wanted) in found.coordinates().iter().zip(shares) {
                let ulps = if *wanted == exact(0.0) || *wanted == exact(1.0) { 0 } else { 4 };
                assert!(
                    share.to_bits().abs_diff(round(wanted).to_bits()) <= ulps,
                    "{share}, {wanted}"
                );
            }
        }
    }
}

#[test]
fn coordinates_and_nearest_cells_are_those_of_brute_force() {
    fn run<const D: usize, const N: usize>(cases: usize) {
        for_all(cases, |pool: &mut Pool<D>| {
            let input = tangle::<D, N>(pool, 4);
            compare(&input, &[pool.many(3, Pool::point), input.vertices[..1].to_vec()].concat());
        });
    }
    run::<2, 3>(30);
    run::<3, 4>(6);
}

#[test]
fn a_wide_tolerance_finds_the_nearest_of_many_cells() {
    let rng = &mut Rng::new(1);
    let input = meshes::Mesh::<2, 3>::grid(12).moved(|[x, y]| [x + y / 64.0, x - y / 64.0]);
    let around = |rng: &mut Rng| [0; 2].map(|_| f64::from(rng.between(-8, 56)) / 4.0);
    compare(&input, &rng.many(8, around));
    let around = |rng: &mut Rng| [0; 3].map(|_| f64::from(rng.between(-2, 6)) / 2.0);
    compare(&meshes::Mesh::<3, 4>::grid(2), &rng.many(4, around));
}

#[test]
fn slanted_boxes_lose_no_nearest_cell() {
    fn run<const D: usize, const N: usize>(side: usize) {
        let (rng, input) =
            (&mut Rng::new(3), meshes::Mesh::<D, N>::grid(side).moved(|at| squeezed(at, 1e-3)));
        let [slanted, .., upright] = builds(&input);
        assert!(plan(&slanted).is_slanted && !plan(&upright).is_slanted);
        let points = rng.many(300, |rng| {
            let spread = rng.pick(&[0.01, 1.0, 1000.0]);
            point(input.point_in_a_cell(rng).map(|it| it + spread * (rng.unit() - 0.5)))
        });
        let [found, wanted] =
            [slanted, upright].map(|it| it.within(f64::INFINITY).unwrap().locate_batch(&points));
        assert!(found == wanted && found.iter().all(Option::is_some));
    }
    run::<2, 3>(24);
    run::<3, 4>(6);
}

#[test]
fn a_linear_function_comes_back_within_a_few_ulps_on_slivers() {
    fn run<const D: usize, const N: usize>() {
        let rng = &mut Rng::new(2);
        for factor in [1.0, 1e-6, 1e-13] {
            let input = meshes::Mesh::<D, N>::grid(4).moved(|at| squeezed(at, factor));
            let mesh = Mesh::new(&input.vertices, &input.cells).unwrap();
            // Each coordinate is a linear function that the vertices hold exactly.
            let points = rng.many(300, |rng| point(input.point_in_a_cell(rng)));
            let values = mesh.interpolate_batch(&points, &input.vertices).unwrap();
            assert!(values.iter().flatten().count() > 280);
            for (point, value) in points.iter().zip(values).filter_map(|(a, b)| Some((a, b?))) {
                let cell = input.cell(mesh.locate(point).unwrap() as usize);
                for k in 0..D {
                    let size = cell.iter().fold(0.0, |most: f64, vertex| most.max(vertex[k].abs()));
                    assert!((value[k] - point.coords()[k]).abs() <= 4.0 * f64::EPSILON * size);
                }
            }
            let own = rng.many(input.vertices.len(), |rng| rng.unit() - 0.5);
            for (&vertex, &value) in input.vertices.iter().zip(&own) {
                assert_eq!(mesh.interpolate(&point(vertex), &own), Ok(Some(value)));
            }
        }
    }
    run::<2, 3>();
    run::<3, 4>();
}

#[test]
fn values_stay_between_those_of_the_face() {
    let mesh = Mesh::new(&[[0.0, 0.0], [3.0, 0.0], [0.0, 7.0]], &[[0, 1, 2]]).unwrap();
    let at = |coords, values: [f64; 3]| mesh.interpolate(&point(coords), &values).unwrap().unwrap();
    for constant in [0.1, f64::MAX, f64::NEG_INFINITY] {
        assert_eq!(at([1.0, 1.0], [constant; 3]), constant);
    }
    assert_eq!(at([1.5, 0.0], [2.0, 4.0, f64::NAN]), 3.0);
    assert!(at([1.0, 1.0], [2.0, 4.0, f64::NAN]).is_nan());
}
