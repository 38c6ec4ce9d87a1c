//! Building from iterators, and looking items up by id.

use simplex_index::{
    IntSum, Options, Point, PointIndex, Segment, SegmentIndex, StabIndex, Triangle,
};

use crate::Outcome;

fn weighted<T>(items: [T; 2]) -> impl Iterator<Item = (T, IntSum)> {
    items.into_iter().zip([10.into(), 20.into()])
}

#[test]
fn points() -> Outcome {
    let points = [[9.0, 9.0], [1.0, 1.0]];
    assert_eq!(PointIndex::try_from_iter(points)?.points(), points);
    assert_eq!(PointIndex::try_from_iter([Point::new([1.0, 2.0])?])?.points(), [[1.0, 2.0]]);
    let index = PointIndex::try_from_weighted_iter(weighted(points), &Options::new())?;
    assert_eq!((index.point(1u32), index.weight(1u32)), (Some(points[1]), Some(&20.into())));
    assert_eq!((index.point(2), index.weight(2)), (None, None));
    Ok(())
}

#[test]
fn simplices() -> Outcome {
    let corner = |size| Triangle::new([0.0, 0.0], [size, 0.0], [0.0, size]);
    let simplices = [corner(1.0)?, corner(2.0)?];
    assert_eq!(StabIndex::try_from_iter(simplices)?.simplices(), simplices);
    let index = StabIndex::try_from_weighted_iter(weighted(simplices), &Options::new())?;
    assert_eq!((index.simplex(1u32), index.weight(1u32)), (Some(simplices[1]), Some(&20.into())));
    assert_eq!((index.simplex(2), index.weight(2)), (None, None));

    let points = [Point::new([0.0; 2])?, Point::new([1.0; 2])?, Point::new([2.0; 2])?];
    assert_eq!(index.locate(&points[1]), Some(1u32));
    assert_eq!(index.locate_batch(&points), [Some(0u32), Some(1), None]);
    Ok(())
}

#[test]
fn segments() -> Outcome {
    let segments = [Segment::new([0.0, 5.0], [9.0, 5.0])?, Segment::new([4.0, -1.0], [4.0, 1.0])?];
    assert_eq!(SegmentIndex::try_from_iter(segments)?.segments(), segments);
    let index = SegmentIndex::try_from_weighted_iter(weighted(segments), &Options::new())?;
    assert_eq!((index.segment(1u32), index.weight(1u32)), (Some(segments[1]), Some(&20.into())));
    assert_eq!((index.segment(2), index.weight(2)), (None, None));
    Ok(())
}
