//! Boxes and line strings as queries, against the oracle.

use std::fmt::Debug;
use std::ops::ControlFlow::Break;

use simplex_index::{
    Aabb, IntSum, Options, PointIndex, Polyline, Search, Segment, SegmentIndex, Space, Strategy,
};
use simplex_testkit::{Ends, Pool, check, oracle};

const STRATEGIES: [Strategy; 2] = [Strategy::Auto, Strategy::Guaranteed];

/// None is zero, so a lost or doubled term shows in a sum.
fn weight(id: u32) -> i64 {
    i64::from(id + 1).pow(3)
}

fn weights(count: usize) -> Vec<IntSum> {
    (0..count as u32).map(|id| weight(id).into()).collect()
}

fn assert_finds<Q: Debug>(index: &impl Search<Q, Weight = IntSum>, query: &Q, expected: &[u32]) {
    let mut ids = Vec::new();
    index.report(query, &mut ids);
    ids.sort_unstable();
    assert_eq!(ids, expected, "report {query:?}");
    assert_eq!(index.count(query), expected.len(), "count {query:?}");
    assert_eq!(index.any(query), !expected.is_empty(), "any {query:?}");
    let sum = expected.iter().map(|&id| weight(id)).reduce(|a, b| a + b);
    assert_eq!(index.sum(query), sum.map(IntSum::from), "sum {query:?}");

    let mut visits = 0;
    let _ = index.visit(query, |_| {
        visits += 1;
        Break(())
    });
    assert_eq!(visits, expected.len().min(1), "visit {query:?}");
}

fn points_in_boxes<const D: usize>(cases: usize, most: usize, options: &Options) {
    let corners = |pool: &mut Pool<D>| [pool.point(), pool.point()];
    let draw = |pool: &mut Pool<D>| (pool.up_to(most, Pool::point), pool.many(12, corners));
    check(cases, draw, |points, boxes| {
        let index = PointIndex::weighted(points, weights(points.len()), options).unwrap();
        for &[a, b] in boxes {
            let holds =
                |p: &[f64; D]| (0..D).all(|k| oracle::in_simplex(&[[a[k]], [b[k]]], &[p[k]]));
            assert_finds(&index, &Aabb::new(a, b).unwrap(), &oracle::select(points, holds));
        }
    });
}

#[test]
fn a_box_finds_its_points() {
    for options in STRATEGIES.map(|strategy| Options::new().strategy(strategy).leaf_size(8)) {
        points_in_boxes::<1>(15, 300, &options);
        points_in_boxes::<2>(30, 600, &options);
        points_in_boxes::<4>(15, 300, &options);
    }
    points_in_boxes::<2>(20, 3000, &Options::new());
}

#[test]
fn a_box_finds_its_points_in_more_than_linear_space() {
    for space in [Space::Full, Space::Budget(1 << 20)] {
        points_in_boxes::<1>(10, 100, &Options::new().space(space).leaf_size(4));
        points_in_boxes::<2>(8, 30, &Options::new().space(space).leaf_size(4));
    }
}

/// Line strings from none to many vertices, which repeat and retrace.
fn line_strings(pool: &mut Pool<2>) -> Vec<Vec<[f64; 2]>> {
    pool.many(10, |pool| pool.up_to(9, Pool::point))
}

fn meets(vertices: &[[f64; 2]], item: &Ends) -> bool {
    let previous = |at: usize| vertices[at.saturating_sub(1)];
    (0..vertices.len()).any(|at| oracle::segments_meet(item, &[previous(at), vertices[at]]))
}

#[test]
fn a_line_string_finds_each_point_on_it_once() {
    let draw = |pool: &mut Pool<2>| (pool.up_to(800, Pool::point), line_strings(pool));
    check(40, draw, |points, queries| {
        let indexes = [Options::new(), Options::new().strategy(Strategy::Guaranteed).leaf_size(4)]
            .map(|options| PointIndex::weighted(points, weights(points.len()), &options).unwrap());
        for vertices in queries {
            let expected = oracle::select(points, |&point| meets(vertices, &[point; 2]));
            let query = Polyline::new(vertices.clone()).unwrap();
            indexes.iter().for_each(|index| assert_finds(index, &query, &expected));
        }
    });
}

#[test]
fn a_line_string_finds_each_segment_that_it_meets_once() {
    let draw = |pool: &mut Pool<2>| (pool.up_to(300, Pool::segment), line_strings(pool));
    check(40, draw, |ends, queries| {
        let segments = Vec::from_iter(ends.iter().map(|&[a, b]| Segment::new(a, b).unwrap()));
        let indexes = STRATEGIES.map(|strategy| {
            let options = Options::new().strategy(strategy).leaf_size(8);
            SegmentIndex::weighted(&segments, weights(ends.len()), &options).unwrap()
        });
        for vertices in queries {
            let expected = oracle::select(ends, |item| meets(vertices, item));
            let query = Polyline::new(vertices.clone()).unwrap();
            indexes.iter().for_each(|index| assert_finds(index, &query, &expected));
        }
    });
}
