//! Every public predicate on degenerate input at all scales.

use std::array;

use simplex_geom::{
    Halfspace, Line, Point, Polygon, Ray, Segment, ShapeError, Simplex, orientation,
};
use simplex_testkit::{Pool, for_all, oracle};

fn simplices_and_halfspaces<const D: usize>(cases: usize) {
    for_all(cases, |pool: &mut Pool<D>| {
        let vertices = pool.simplex();
        let simplex = Simplex::from_vertices(&vertices).unwrap();
        let base = array::from_fn(|i| Point::new(vertices[i]).unwrap());
        let (normal, offset) = pool.halfspace();
        for coords in pool.many(8, Pool::point).into_iter().chain([vertices[D]]) {
            let point = Point::new(coords).unwrap();
            let context = format!("{vertices:?} {normal:?} {offset:?} {coords:?}");
            let turn = oracle::orientation(&[&vertices[..D], &[coords]].concat());
            assert_eq!(orientation(&base, &point) as i32, turn, "{context}");
            assert_eq!(
                simplex.contains(&point),
                oracle::in_simplex(&vertices, &coords),
                "{context}"
            );
            let side = oracle::halfspace_side(&normal, offset, &coords);
            assert_eq!(
                Halfspace::closed(normal, offset).unwrap().contains(&point),
                side <= 0,
                "{context}"
            );
            assert_eq!(
                Halfspace::open(normal, offset).unwrap().contains(&point),
                side < 0,
                "{context}"
            );
        }
    });
}

#[test]
fn simplices_and_halfspaces_in_dimensions_1_to_5() {
    simplices_and_halfspaces::<1>(200);
    simplices_and_halfspaces::<2>(2000);
    simplices_and_halfspaces::<3>(600);
    simplices_and_halfspaces::<4>(100);
    simplices_and_halfspaces::<5>(10);
}

#[test]
fn polygons_and_segments() {
    for_all(1000, |pool: &mut Pool<2>| {
        let (parts, point) = (pool.polygon(), pool.point());
        let covered = Polygon::new(parts.clone()).unwrap().contains(&Point::new(point).unwrap());
        assert_eq!(covered, oracle::in_polygon(&parts, &point), "{parts:?} {point:?}");
        let (s, q) = (pool.segment(), pool.segment());
        let meet = Segment::new(s[0], s[1]).unwrap().meets(&Segment::new(q[0], q[1]).unwrap());
        assert_eq!(meet, oracle::segments_meet(&s, &q), "{s:?} {q:?}");
    });
}

#[test]
fn bad_shapes_are_named() {
    let message = |error: ShapeError| error.to_string();
    let ring = [[0.0, 0.0], [1.0, f64::INFINITY]];
    assert_eq!(
        message(Polygon::from_ring(&ring).unwrap_err()),
        "coordinate 1 of vertex 1 is inf, not a finite number"
    );
    assert_eq!(
        message(Simplex::from_vertices(&ring).unwrap_err()),
        "a simplex in this dimension has 3 vertices, not 2"
    );
    assert_eq!(Ray::new([1.0, 1.0], [0.0, -0.0]), Err(ShapeError::ZeroDirection));
    assert_eq!(Line::through([1.0, 1.0], [1.0, 1.0]), Err(ShapeError::ZeroDirection));
}
