//! What boxes, line strings and polygons give back of their input.

use simplex_geom::{Aabb, Point, Polygon, Polyline};
use simplex_testkit::{Pool, for_all, oracle};

#[test]
fn a_box_holds_what_lies_between_any_two_opposite_corners() {
    for_all(200, |pool: &mut Pool<3>| {
        let (a, b) = (pool.point(), pool.point());
        let aabb = Aabb::new(a, b).unwrap();
        assert_eq!(aabb, Aabb::new([b[0], a[1], b[2]], [a[0], b[1], a[2]]).unwrap());
        for point in pool.many(20, Pool::point) {
            let between = |k: usize| oracle::in_simplex(&[[a[k]], [b[k]]], &[point[k]]);
            assert_eq!(aabb.contains(&Point::new(point).unwrap()), (0..3).all(between));
        }
    });
}

#[test]
fn a_line_string_has_a_segment_for_each_step_or_for_its_lone_vertex() {
    let ends = |vertices: &[[f64; 2]]| {
        Vec::from_iter(Polyline::new(vertices.to_vec()).unwrap().segments().map(|it| it.ends()))
    };
    let (a, b) = ([0.0, 1.0], [2.0, 3.0]);
    assert!(ends(&[]).is_empty());
    assert_eq!(ends(&[a]), [[a, a]]);
    assert_eq!(ends(&[a, b, b, a]), [[a, b], [b, b], [b, a]]);
}

#[test]
fn a_bad_vertex_is_named() {
    let message = "coordinate 0 of vertex 1 is inf, not a finite number";
    let (good, bad) = ([0.0, 0.0], [f64::INFINITY, 0.0]);
    assert_eq!(Aabb::new(good, bad).unwrap_err().to_string(), message);
    assert_eq!(Polyline::new(vec![good, bad]).unwrap_err().to_string(), message);
}

#[test]
fn rings_come_back_apart_and_without_repeats() {
    let [a, b, c, d] = [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0], [1.0, 1.0]];
    let given = vec![
        vec![vec![]],
        vec![vec![], vec![a, a, b, c, a], vec![a, d, b], vec![d, d]],
        vec![],
        vec![vec![c, d]],
    ];
    let polygon = Polygon::new(given).unwrap();
    let parts = [vec![vec![a, b, c], vec![a, d, b], vec![d]], vec![vec![c, d]]];
    assert_eq!(polygon.parts(), parts);
    assert_eq!(polygon.rings(), parts.concat());
}

#[test]
fn the_rings_make_the_same_polygon_again() {
    for_all(300, |pool: &mut Pool<2>| {
        let given = pool.polygon();
        let polygon = Polygon::new(given.clone()).unwrap();
        let parts = polygon.parts();
        assert!(parts.iter().map(Vec::len).eq(given.iter().map(Vec::len)));
        for point in pool.many(10, Pool::point) {
            assert_eq!(oracle::in_polygon(&parts, &point), oracle::in_polygon(&given, &point));
        }
        assert_eq!(Polygon::new(parts).unwrap(), polygon);
    });
}
