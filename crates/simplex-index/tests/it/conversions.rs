//! The conversions behind features lose nothing.

#[cfg(feature = "f32")]
#[test]
fn from_f32() {
    assert_eq!(simplex_geom::coordinates(&[[0.1f32, 2.0]]), [[0.100_000_001_490_116_12, 2.0]]);
}

#[cfg(feature = "mint")]
#[test]
fn from_mint() {
    let point = mint::Point3 { x: 1.0f32, y: 2.0, z: 3.0 };
    assert_eq!(simplex_geom::coordinates(&[point]), [[1.0, 2.0, 3.0]]);
}

#[cfg(feature = "geo-types")]
#[test]
fn from_geo_types() {
    use simplex_geom::{Point, Polygon};

    let square = |low: f64, high: f64| geo_types::Rect::new((low, low), (high, high)).to_polygon();
    let mut holed = square(0.0, 9.0);
    holed.interiors_push(square(3.0, 6.0).exterior().clone());
    let polygon =
        Polygon::try_from(&geo_types::MultiPolygon(vec![holed, square(10.0, 11.0)])).unwrap();
    let covers = |x: f64| polygon.contains(&Point::try_from(&geo_types::Point::new(x, x)).unwrap());
    assert_eq!([1.0, 3.0, 4.0, 9.5, 10.5].map(covers), [true, true, false, false, true]);
}
