//! Seeded properties on degenerate input.

use simplex_query::internal::{InternalOptions, Splits, Vectors};
use simplex_search::{FloatSum, Options, PointIndex, Polygon, Search, Simplex, Strategy, Verb};
use simplex_testkit::{Pool, check, for_all, oracle};

use super::brute::{assert_finds, index, intersection, satisfies};

/// Every vector level, both strategies, both kinds of cell, and leaves from tiny to the usual. In the plane `auto`
/// keeps small inputs from the partition tree, so `guaranteed` has every level too.
pub(crate) fn settings() -> [Options; 10] {
    let guaranteed = Options::new().strategy(Strategy::Guaranteed);
    [
        Options::new(),
        Options::new().force_vectors(Vectors::Avx2),
        Options::new().leaf_size(1).vectorized(false).verbs(&[Verb::Count]),
        guaranteed.clone().leaf_size(2),
        Options::new().force_splits(Splits::Hulls).leaf_size(3),
        guaranteed.clone(),
        guaranteed.clone().force_vectors(Vectors::Avx2),
        guaranteed.clone().force_vectors(Vectors::Sse),
        guaranteed.leaf_size(70).vectorized(false),
        Options::new().force_vectors(Vectors::Sse),
    ]
}

fn simplices<const D: usize>() {
    let draw = |pool: &mut Pool<D>| (pool.up_to(200, Pool::point), pool.many(5, Pool::simplex));
    check(40, draw, |points, queries| {
        let indexes = settings().map(|options| index(points, &options));
        for vertices in queries {
            let expected = oracle::select(points, |point| oracle::in_simplex(vertices, point));
            let simplex = Simplex::from_vertices(vertices).unwrap();
            indexes.iter().for_each(|index| assert_finds(index, &simplex, &expected));
        }
    });
}

#[test]
fn simplices_in_dimensions_1_to_4() {
    simplices::<1>();
    simplices::<2>();
    simplices::<3>();
    simplices::<4>();
}

fn halfspaces<const D: usize>() {
    let side = |pool: &mut Pool<D>| (pool.halfspace(), pool.rng().one_in(2));
    let draw = |pool: &mut Pool<D>| {
        (pool.up_to(200, Pool::point), pool.many(6, |pool| pool.up_to(3, side)))
    };
    check(30, draw, |points, queries| {
        let indexes = settings().map(|options| index(points, &options));
        for sides in queries {
            let expected = oracle::select(points, |point| satisfies(sides, point));
            let range = intersection(sides);
            indexes.iter().for_each(|index| assert_finds(index, &range, &expected));
        }
    });
}

#[test]
fn intersections_of_halfspaces_in_dimensions_1_to_4() {
    halfspaces::<1>();
    halfspaces::<2>();
    halfspaces::<3>();
    halfspaces::<4>();
}

#[test]
fn polygons_with_holes_and_parts() {
    let draw = |pool: &mut Pool<2>| (pool.up_to(400, Pool::point), pool.many(5, Pool::polygon));
    check(80, draw, |points, queries| {
        let indexes = settings().map(|options| index(points, &options));
        for parts in queries {
            let expected = oracle::select(points, |point| oracle::in_polygon(parts, point));
            let polygon = Polygon::new(parts.clone()).unwrap();
            indexes.iter().for_each(|index| assert_finds(index, &polygon, &expected));
        }
    });
}

#[test]
fn float_sums_are_rounded_once_and_survive_saving() {
    for_all(60, |pool: &mut Pool<2>| {
        let points = pool.up_to(200, Pool::point);
        let values = pool.many(points.len(), Pool::float_weight);
        let weights = values.iter().map(|&value| FloatSum::new(value).unwrap()).collect();
        let built = PointIndex::weighted(&points, weights, &Options::new().leaf_size(3)).unwrap();
        let mut bytes = Vec::new();
        built.write_to(&mut bytes).unwrap();
        let loaded = PointIndex::<2, FloatSum>::read_from(&bytes[..]).unwrap().index;
        assert_eq!(loaded.points(), points);

        let triangles = pool.many(4, Pool::simplex);
        let queries: Vec<_> =
            triangles.iter().map(|t| Simplex::from_vertices(t).unwrap()).collect();
        assert_eq!(built.sum_batch(&queries), loaded.sum_batch(&queries));
        for (triangle, sum) in triangles.iter().zip(built.sum_batch(&queries)) {
            let inside = oracle::select(&points, |point| oracle::in_simplex(triangle, point));
            let expected = oracle::float_sum(inside.iter().map(|&id| values[id as usize]));
            assert_eq!(sum.unwrap_or_default().get(), expected);
        }
    });
}
