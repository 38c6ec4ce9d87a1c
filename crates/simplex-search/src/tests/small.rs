//! Small ranges in the plane, which `auto` gives to its box tree.

use std::fmt::Debug;

use simplex_query::internal::{InternalOptions, Vectors};
use simplex_search::internal::plan;
use simplex_search::{
    Aabb, Ball, Options, PointIndex, Polygon, Range, Search, Steps, Strategy, Triangle,
};
use simplex_testkit::{Pool, Rng, check, hard, oracle};

use super::brute::{Ids, assert_finds, index};

/// The default index at every vector level.
fn indexes(points: &[[f64; 2]]) -> [PointIndex<2, Ids>; 4] {
    Vectors::ALL.map(|it| index(points, &Options::new().force_vectors(it)))
}

/// Checks a triangle, a box, a disc and a polygon that are made of five points.
fn compare(indexes: &[PointIndex<2, Ids>], points: &[[f64; 2]], ring: &[[f64; 2]]) {
    fn finds(indexes: &[PointIndex<2, Ids>], range: &(impl Range<2> + Debug), expected: Vec<u32>) {
        indexes.iter().for_each(|index| assert_finds(index, range, &expected));
    }
    let (&[a, b, c, ..], parts) = (ring, vec![vec![ring.to_vec()]]) else {
        panic!("too few points")
    };
    let select = |test: &dyn Fn(&[f64; 2]) -> bool| oracle::select(points, test);
    let is_between =
        |p: &[f64; 2]| (0..2).all(|k| a[k].min(b[k]) <= p[k] && p[k] <= a[k].max(b[k]));
    let radius = (b[0] - a[0]).hypot(b[1] - a[1]).min(f64::MAX);
    finds(
        indexes,
        &Triangle::new(a, b, c).unwrap(),
        select(&|p| oracle::in_simplex(&ring[..3], p)),
    );
    finds(indexes, &Aabb::new(a, b).unwrap(), select(&is_between));
    finds(indexes, &Ball::new(a, radius).unwrap(), select(&|p| oracle::in_ball(&a, radius, p)));
    finds(
        indexes,
        &Polygon::new(parts.clone()).unwrap(),
        select(&|p| oracle::in_polygon(&parts, p)),
    );
}

#[test]
fn degenerate_ranges_among_degenerate_points() {
    let draw = |pool: &mut Pool<2>| {
        (pool.up_to(300, Pool::point), pool.many(4, |pool| pool.many(5, Pool::point)))
    };
    check(60, draw, |points, rings| {
        let indexes = indexes(points);
        rings.iter().for_each(|ring| compare(&indexes, points, ring));
    });
}

/// Tenths are rounded, so these points are on a boundary or within a rounding of it.
#[test]
fn ranges_between_neighbours_of_a_lattice_at_every_scale() {
    let rng = &mut Rng::new(1);
    for (unit, offset) in [
        (1.0, 0.0),
        (0.1, 0.0),
        (0.1, 5e6),
        (5e-324, 0.0),
        (1e-160, 0.0),
        (1e153, 0.0),
        (1e306, 0.0),
    ] {
        let at = |x: usize, y: usize| [x, y].map(|steps| offset + (steps as f64 - 20.0) * unit);
        let points = Vec::from_iter((0..41 * 41).map(|k| at(k % 41, k / 41)));
        let indexes = indexes(&points);
        for _ in 0..5 {
            let [x, y] = [rng.below(36), rng.below(36)];
            compare(&indexes, &points, &rng.many(5, |rng| at(x + rng.below(7), y + rng.below(7))));
        }
    }
}

/// Points on a line get a chart that is named by slots, which the order of a leaf must not spoil.
#[test]
fn ordered_leaves_keep_their_charts_and_are_saved() {
    let rng = &mut Rng::new(2);
    let on_line =
        rng.many(3000, |rng| rng.below(5000) as f64).iter().map(|&x| [x, 3.0 * x]).collect();
    for points in [on_line, hard::strips(rng, 3000), hard::duplicates(rng, 3000)] {
        let mut bytes = Vec::new();
        PointIndex::with_options(&points, &Options::new().eager(true))
            .unwrap()
            .write_to(&mut bytes)
            .unwrap();
        let loaded = PointIndex::<2>::read_from(&bytes[..]).unwrap().index;
        assert!(plan(&loaded).boxes);
        for _ in 0..20 {
            let vertices = rng.many(3, |rng| rng.pick(&points));
            let mut ids = Vec::new();
            loaded.report(&Triangle::from_vertices(&vertices).unwrap(), &mut ids);
            ids.sort_unstable();
            assert_eq!(ids, oracle::select(&points, |point| oracle::in_simplex(&vertices, point)));
        }
    }
}

#[test]
fn the_box_tree_takes_small_ranges_and_soon_gives_up_large_ones() {
    let points = hard::uniform::<2>(&mut Rng::new(1), 100_000);
    let auto = PointIndex::new(&points).unwrap();
    let tree =
        PointIndex::with_options(&points, &Options::new().strategy(Strategy::Guaranteed)).unwrap();
    assert!(plan(&auto).boxes && !plan(&tree).boxes);
    let steps = |index: &PointIndex<2>, radius: f64| {
        let (rng, mut steps) = (&mut Rng::new(2), Steps::default());
        for _ in 0..50 {
            index.count_metered(&Ball::new(rng.point(), radius).unwrap(), &mut steps);
        }
        steps.get() / 50
    };
    // A leaf of the partition tree alone is over 200 steps.
    assert!(steps(&auto, 0.003) < 80 && steps(&tree, 0.003) > 200);
    assert!(steps(&auto, 0.3) < 2 * steps(&tree, 0.3));
}

#[test]
fn a_box_tree_needs_a_full_run_of_points() {
    for (len, boxes) in [(15, false), (16, true), (17, true)] {
        let points = hard::uniform::<2>(&mut Rng::new(1), len);
        let indexes = indexes(&points);
        assert_eq!(plan(&indexes[0]).boxes, boxes);
        compare(&indexes, &points, &points[len - 5..]);
    }
}
