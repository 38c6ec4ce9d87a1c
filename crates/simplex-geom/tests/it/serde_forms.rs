//! Shapes keep their serde forms, come back exactly, and are checked on the way in.

use std::fmt::Debug;

use serde::Serialize;
use serde::de::{DeserializeOwned, IntoDeserializer, value};
use simplex_geom::{
    Aabb, Halfspace, Line, Point, Polygon, Polyline, Ray, Segment, ShapeError, Simplex, Triangle,
};
use simplex_testkit::{Pool, for_all};

/// The shape as JSON, which must give it back.
fn json<T: Serialize + DeserializeOwned + PartialEq + Debug>(
    made: Result<T, ShapeError>,
) -> String {
    let shape = made.unwrap();
    let text = serde_json::to_string(&shape).unwrap();
    assert_eq!(serde_json::from_str::<T>(&text).unwrap(), shape);
    text
}

#[test]
fn the_forms_never_change() {
    let (a, b, c) = ([1.0, 2.0], [3.0, 0.0], [5.0, 6.0]);
    assert_eq!(json(Point::new(a)), "[1.0,2.0]");
    assert_eq!(json(Triangle::new(a, b, c)), "[[1.0,2.0],[3.0,0.0],[5.0,6.0]]");
    assert_eq!(json(Aabb::new(a, b)), "[[1.0,0.0],[3.0,2.0]]");
    assert_eq!(json(Halfspace::open(a, 7.0)), r#"{"normal":[1.0,2.0],"offset":7.0,"open":true}"#);
    assert_eq!(json(Segment::new(a, b)), "[[1.0,2.0],[3.0,0.0]]");
    assert_eq!(json(Line::through(a, b)), "[[1.0,2.0],[3.0,0.0]]");
    assert_eq!(json(Ray::new(a, b)), r#"{"along":{"origin":[1.0,2.0],"direction":[3.0,0.0]}}"#);
    assert_eq!(json(Ray::through(a, b)), r#"{"through":{"origin":[1.0,2.0],"point":[3.0,0.0]}}"#);
    assert_eq!(json(Polyline::new(vec![a, b])), "[[1.0,2.0],[3.0,0.0]]");
    assert_eq!(json(Polygon::from_ring(&[a, b, c])), "[[[[1.0,2.0],[3.0,0.0],[5.0,6.0]]]]");
}

#[test]
fn degenerate_shapes_come_back_exactly() {
    for_all(200, |pool: &mut Pool<2>| {
        let ([a, b], (origin, direction)) = (pool.distinct_pair(), pool.ray());
        json(Line::through(a, b));
        json(Ray::through(a, b));
        json(Ray::new(origin, direction));
        json(Segment::new(a, origin));
        json(Polyline::new(pool.up_to(5, Pool::point)));
        json(Polygon::new(pool.polygon()));
    });
    for_all(100, |pool: &mut Pool<4>| {
        let (normal, offset) = pool.halfspace();
        json(Halfspace::closed(normal, offset));
        json(Point::new(pool.point()));
        json(Aabb::new(pool.point(), pool.point()));
        json(Simplex::from_vertices(&pool.simplex()));
    });
}

#[test]
fn what_a_constructor_refuses_is_refused() {
    fn refusal<T: DeserializeOwned + Debug>(text: &str) -> String {
        serde_json::from_str::<T>(text).unwrap_err().to_string()
    }
    assert_eq!(refusal::<Point<3>>("[1,2]"), "invalid length 2, expected 3 coordinates");
    assert_eq!(refusal::<Triangle>("[[0,0]]"), "a simplex in this dimension has 3 vertices, not 1");
    assert_eq!(refusal::<Line>("[[1,2],[1,2]]"), "the direction is zero");
    let still = r#"{"along":{"origin":[1,2],"direction":[0,0]}}"#;
    assert_eq!(refusal::<Ray>(still), "the direction is zero");
}

#[test]
fn nan_is_refused() {
    // JSON has no NaN, so the lists are read as they are.
    fn refusal<T: DeserializeOwned + Debug>(
        lists: impl IntoDeserializer<'static, value::Error>,
    ) -> String {
        T::deserialize(lists.into_deserializer()).unwrap_err().to_string()
    }
    let pair = || vec![vec![0.0, 0.0], vec![1.0, f64::NAN]];
    let message = "coordinate 1 of vertex 1 is NaN, not a finite number";
    assert_eq!(refusal::<Aabb<2>>(pair()), message);
    assert_eq!(refusal::<Segment>(pair()), message);
    assert_eq!(refusal::<Polyline>(pair()), message);
    assert_eq!(refusal::<Polygon>(vec![vec![pair()]]), message);
    assert!(refusal::<Point<1>>(vec![f64::NAN]).contains("is NaN"));
}
