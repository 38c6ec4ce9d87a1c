//! Code that a mere addition could break: a second `impl`, or a name that another crate has.

use crate::Outcome;

#[test]
fn the_query_of_a_stab_index_is_known_to_be_a_point() -> Outcome {
    use simplex_index::{Search, StabIndex, Triangle};

    let index = StabIndex::new(&[Triangle::new([0.0, 0.0], [2.0, 0.0], [0.0, 2.0])?])?;
    assert_eq!(index.count(&(&geo_types::Point::new(1.0, 1.0)).try_into()?), 1);
    assert!(index.count_batch(&[]).is_empty());
    Ok(())
}

#[test]
fn names_of_geo_types_and_the_prelude_stay_free() -> Outcome {
    use geo_types::*;
    use simplex_index::*;

    let line = LineString(vec![Coord { x: 0.0, y: 0.0 }, Coord { x: 1.0, y: 2.0 }]);
    let window = Box::new(Rect::new(line[0], line[1]));
    let shapes = [
        Geometry::from(MultiPoint(vec![])),
        MultiLineString(vec![]).into(),
        MultiPolygon(vec![window.to_polygon()]).into(),
    ];
    assert_eq!(GeometryCollection::from_iter(shapes).len(), 3);
    assert_eq!(PointIndex::new(&coordinates(&line.0))?.len(), 2);
    Ok(())
}
