//! Boxes, balls and line strings, and shapes from other crates.

use geo_types::{Line, LineString, Rect};
use simplex_index::{
    Aabb, Ball, Point, PointIndex, Polygon, Polyline, Probe, Range, Search, Segment, SegmentIndex,
    ShapeError, Triangle,
};

use crate::{Ordinary, Outcome, through_json};

const RING: [[f64; 2]; 3] = [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]];

#[test]
fn boxes_balls_and_line_strings() -> Outcome {
    implement!(Aabb<2>, Ball<2> => Ordinary + Copy + PartialEq + Range<2>);
    implement!(Polyline => Ordinary + PartialEq + Range<2> + Probe);
    implement!(simplex_search::Aabb<3>, simplex_search::Ball<3> => Range<3>);
    implement!(simplex_search::Polyline, simplex_segments::Polyline => Probe);

    let (window, disc) = (Aabb::new([4.0, 0.0], [0.0, 3.0])?, Ball::new([0.0; 2], 4.0)?);
    let line = Polyline::new(RING.to_vec())?;
    assert_eq!((window.lower(), window.upper()), ([0.0; 2], [4.0, 3.0]));
    assert_eq!((disc.center(), disc.radius()), ([0.0; 2], 4f64));
    assert_eq!((line.vertices(), line.segments().len()), (&RING[..], 2));
    assert_eq!(line.segments().next(), Some(Segment::new(RING[0], RING[1])?));
    assert!(window.contains(&Point::new(RING[1])?) && disc.contains(&Point::new(RING[1])?));
    assert_eq!(
        (through_json(&window), through_json(&disc), through_json(&line)),
        (window, disc, line.clone())
    );
    assert!(matches!(Ball::new([0.0], -1.0), Err(ShapeError::NegativeRadius { radius: -1.0, .. })));

    let points = PointIndex::new(&RING)?;
    assert_eq!([points.count(&window), points.count(&disc), points.count(&line)], [2, 3, 3]);
    assert_eq!(SegmentIndex::try_from_iter(line.segments())?.count(&line), 2);
    Ok(())
}

#[test]
fn a_polygon_gives_its_rings_back() -> Outcome {
    let polygon = Polygon::from_ring(&RING)?;
    assert_eq!(
        (polygon.parts(), polygon.rings()),
        (vec![vec![RING.to_vec()]], vec![RING.to_vec()])
    );
    Ok(())
}

#[test]
fn shapes_from_geo_traits() -> Outcome {
    let [a, b, c] = RING;
    let (point, string) = (geo_types::Point::from(b), LineString::from(RING.to_vec()));
    assert_eq!(Point::<2>::from_geo(&point)?, Point::new(b)?);
    assert_eq!(Aabb::<2>::from_geo(&Rect::new(b, c))?, Aabb::new(b, c)?);
    assert_eq!(Segment::from_geo(&Line::new(a, b))?, Segment::new(a, b)?);
    assert_eq!(Triangle::from_geo(&geo_types::Triangle::from(RING))?, Triangle::new(a, b, c)?);
    assert_eq!(Polyline::from_geo(&string)?, Polyline::new(RING.to_vec())?);
    assert_eq!(
        Polygon::from_geo(&geo_types::Polygon::new(string, Vec::new()))?,
        Polygon::from_ring(&RING)?
    );

    assert!(matches!(
        Polygon::from_geo(&point),
        Err(ShapeError::GeometryKind { expected: _, found: _, .. })
    ));
    assert!(matches!(
        Point::<3>::from_geo(&point),
        Err(ShapeError::CoordinateCount { vertex: 0, expected: 3, found: 2, .. })
    ));
    Ok(())
}
