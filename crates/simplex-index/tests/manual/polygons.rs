//! The index of polygons.

use simplex_index::{
    IntSum, Loaded, Options, Point, Polygon, PolygonIndex, PolygonQuery, Polyline, Search, Segment,
    Weight,
};
use simplex_store::{Label, Persist};

use crate::indexes::{assert_finds_second, assert_holds, weights};
use crate::{Ordinary, Outcome, through_json};

/// Two triangles at the origin, of sides 1 and 2.
pub(crate) fn corners() -> [Polygon; 2] {
    [1.0, 2.0].map(|size| Polygon::from_ring(&[[0.0, 0.0], [size, 0.0], [0.0, size]]).unwrap())
}

#[test]
fn polygons() -> Outcome {
    fn count<W: Weight>(index: &PolygonIndex<W>, query: &impl PolygonQuery) -> usize {
        index.count(query)
    }

    let (polygons, options) = (corners(), &Options::new());
    let plain: PolygonIndex = PolygonIndex::new(&polygons)?;
    assert_eq!(PolygonIndex::with_options(&polygons, options)?.polygons(), plain.polygons());
    assert_eq!(PolygonIndex::try_from_iter(corners())?.polygons(), polygons);
    assert_eq!(
        PolygonIndex::try_from_weighted_iter(corners().into_iter().zip(weights()), options)?
            .weights(),
        weights()
    );
    let index = PolygonIndex::weighted(&polygons, weights(), options)?;
    assert_holds!(index: PolygonIndex<IntSum>, polygons, Label::new("polygons", 2, "int-sum"));
    assert_eq!((index.polygon(1u32), index.weight(1u32)), (Some(&polygons[1]), Some(&20.into())));
    assert_eq!((index.polygon(2), index.weight(2)), (None, None));

    let (point, beyond) = (Point::new([1.0; 2])?, vec![[1.0, 1.0], [5.0, 1.0], [1.0, 5.0]]);
    assert_finds_second(&index, point);
    assert_eq!(count(&index, &Segment::new(beyond[0], beyond[1])?), 1);
    assert_eq!(count(&index, &Polygon::from_ring(&beyond)?), 1);
    assert_eq!(count(&index, &Polyline::new(beyond)?), 1);
    assert_eq!(index.locate(&point), Some(1u32));
    assert_eq!(
        index.locate_batch(&[Point::new([0.0; 2])?, Point::new([9.0; 2])?]),
        [Some(0u32), None]
    );
    Ok(())
}
