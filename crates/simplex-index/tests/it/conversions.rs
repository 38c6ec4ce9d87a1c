//! The conversions behind features lose nothing.

#[test]
fn from_f32() {
    assert_eq!(simplex_index::coordinates(&[[0.1f32, 2.0]]), [[0.100_000_001_490_116_12, 2.0]]);
}

#[test]
fn from_mint() {
    let point = mint::Point3 { x: 1.0f32, y: 2.0, z: 3.0 };
    assert_eq!(simplex_index::coordinates(&[point]), [[1.0, 2.0, 3.0]]);
}

#[test]
fn from_geo_types() {
    use simplex_index::{Point, Polygon};

    let square = |low: f64, high: f64| geo_types::Rect::new((low, low), (high, high)).to_polygon();
    let mut holed = square(0.0, 9.0);
    holed.interiors_push(square(3.0, 6.0).exterior().clone());
    let polygon =
        Polygon::try_from(&geo_types::MultiPolygon(vec![holed, square(10.0, 11.0)])).unwrap();
    let covers = |x: f64| polygon.contains(&Point::try_from(&geo_types::Point::new(x, x)).unwrap());
    assert_eq!([1.0, 3.0, 4.0, 9.5, 10.5].map(covers), [true, true, false, false, true]);
}

#[test]
fn boxes_and_line_strings_from_geo_types() {
    use simplex_index::{Aabb, Polyline};

    let (a, b) = ([3.0, 0.5], [1.0, 2.0]);
    assert_eq!(Aabb::try_from(&geo_types::Rect::new(a, b)), Aabb::new(a, b));
    let line = geo_types::LineString::from(vec![a, b]);
    assert_eq!(Polyline::try_from(&line), Polyline::new(vec![a, b]));
}
