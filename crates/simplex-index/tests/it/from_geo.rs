//! Shapes from two implementations of `geo-traits`: geo-types, and parsed WKT.

use simplex_index::{Aabb, Figure, Point, Polygon, Polyline, Segment, Triangle};
use simplex_testkit::{Pool, for_all};

fn wkt(text: &str) -> wkt::Wkt<f64> {
    text.parse().unwrap()
}

#[test]
fn degenerate_shapes_convert_exactly() {
    for_all(200, |pool: &mut Pool<2>| {
        let [a, b, c] = pool.triangle();
        assert_eq!(Point::from_geo(&geo_types::Point::from(a)), Point::new(a));
        assert_eq!(Segment::from_geo(&geo_types::Line::new(a, b)), Segment::new(a, b));
        assert_eq!(Polyline::from_geo(&geo_types::Line::new(a, b)), Polyline::new(vec![a, b]));
        assert_eq!(Aabb::from_geo(&geo_types::Rect::new(a, b)), Aabb::new(a, b));

        let triangle = geo_types::Triangle::from([a, b, c]);
        let corners = triangle.to_array().map(<[f64; 2]>::from);
        assert_eq!(Triangle::from_geo(&triangle), Triangle::from_vertices(&corners));
        assert_eq!(Polygon::from_geo(&triangle), Polygon::from_ring(&corners));

        let vertices = pool.up_to(6, Pool::point);
        let line = geo_types::LineString::from(vertices.clone());
        assert_eq!(Polyline::from_geo(&line), Polyline::new(vertices));

        let parts = pool.polygon();
        let theirs = geo_types::MultiPolygon::from_iter(parts.iter().map(|rings| {
            let mut rings = rings.iter().cloned().map(geo_types::LineString::from);
            geo_types::Polygon::new(rings.next().unwrap(), rings.collect())
        }));
        let ours = Polygon::new(parts).unwrap();
        assert_eq!(Polygon::from_geo(&theirs).unwrap().parts(), ours.parts());
    });
}

#[test]
fn a_geometry_of_any_kind_makes_the_shape_that_it_is() {
    let (a, b, c) = ([0.0, 0.0], [4.0, 0.0], [4.0, 3.0]);
    assert_eq!(Segment::from_geo(&wkt("LINESTRING(0 0, 4 0)")), Segment::new(a, b));
    assert_eq!(Triangle::from_geo(&wkt("POLYGON((0 0, 4 0, 4 3, 0 0))")), Triangle::new(a, b, c));
    assert_eq!(Polygon::from_geo(&wkt("POLYGON EMPTY")), Polygon::new(vec![]));
    let rectangle = geo_types::Rect::new((4.0f32, 0.0), (0.0, 3.0));
    assert_eq!(Polygon::from_geo(&rectangle), Polygon::from_ring(&[a, b, c, [0.0, 3.0]]));
}

#[test]
fn a_height_is_a_coordinate_and_a_measure_is_not() {
    assert_eq!(Point::from_geo(&wkt("POINT M(1 2 9)")), Point::new([1.0, 2.0]));
    assert_eq!(Point::from_geo(&wkt("POINT ZM(1 2 3 9)")), Point::new([1.0, 2.0, 3.0]));
    let flattened = Polyline::from_geo(&wkt("LINESTRING Z(1 2 3, 4 5 6)")).unwrap_err();
    assert_eq!(flattened.to_string(), "vertex 0 has 3 coordinates, not 2");
    let raised = Point::<3>::from_geo(&wkt("POINT M(1 2 9)")).unwrap_err();
    assert_eq!(raised.to_string(), "vertex 0 has 2 coordinates, not 3");
}

#[test]
fn other_geometries_are_refused() {
    let point = |text| Point::<2>::from_geo(&wkt(text)).unwrap_err().to_string();
    assert_eq!(point("POINT EMPTY"), "the geometry is empty, not a point");
    assert_eq!(point("MULTIPOINT(1 2)"), "the geometry is a multipoint, not a point");
    assert!(Segment::from_geo(&wkt("LINESTRING(0 0, 4 0, 4 3)")).is_err());
    assert!(Triangle::from_geo(&wkt("POLYGON((0 0, 4 0, 4 3, 0 3))")).is_err());
    assert!(
        Triangle::from_geo(&wkt("POLYGON((0 0, 9 0, 0 9, 0 0), (1 1, 2 1, 1 2, 1 1))")).is_err()
    );
    assert!(Polygon::from_geo(&wkt("LINESTRING(0 0, 4 0)")).is_err());
    assert!(Point::<2>::from_geo(&geo_types::Point::new(f64::NAN, 0.0)).is_err());
}

#[test]
fn a_collection_is_the_figure_of_its_members() {
    let text = "GEOMETRYCOLLECTION(MULTIPOINT(1 2), POINT EMPTY, MULTILINESTRING((0 0, 4 0)), POLYGON((0 0, 4 0, 4 3, 0 0)))";
    let (a, b, c) = ([0.0, 0.0], [4.0, 0.0], [4.0, 3.0]);
    let members: [Figure; 3] = [
        Point::new([1.0, 2.0]).unwrap().into(),
        Segment::new(a, b).unwrap().into(),
        Polygon::from_ring(&[a, b, c]).unwrap().into(),
    ];
    assert_eq!(Figure::from_geo(&wkt(text)), Ok(Figure::from_iter(members)));
}
