//! The three indexes.

use std::ops::ControlFlow::Continue;

use simplex_index::{
    Halfspace, Hit, IntSum, Line, Loaded, Options, Point, PointIndex, Polygon, Probe, Range, Ray,
    Search, Segment, SegmentIndex, StabIndex, Steps, Triangle, Weight,
};
use simplex_store::{Label, Persist};

use crate::{Ordinary, Outcome, through_json};

pub(crate) fn weights() -> Vec<IntSum> {
    vec![10.into(), 20.into()]
}

/// Asks every verb about a query that meets item 1 alone.
pub(crate) fn assert_finds_second<Q: Sync>(
    index: &(impl Search<Q, Weight = IntSum> + Sync),
    query: Q,
) {
    let (mut ids, mut steps, weight) = (Vec::new(), Steps::default(), Some(IntSum::from(20)));
    assert_eq!((index.count(&query), index.sum(&query), index.any(&query)), (1, weight, true));
    assert_eq!(index.count_metered(&query, &mut steps), 1);
    assert_eq!(index.sum_metered(&query, &mut steps), weight);
    assert!(steps.get() > 0);

    index.report(&query, &mut ids);
    let mut push = |run: &[u32]| {
        ids.extend_from_slice(run);
        Continue(())
    };
    assert!(index.visit(&query, |id| push(&[id])).is_continue());
    assert!(index.visit_metered(&query, &mut push, &mut steps).is_continue());
    assert_eq!(ids, [1, 1, 1]);

    let queries = [query];
    assert_eq!((index.count_batch(&queries), index.sum_batch(&queries)), (vec![1], vec![weight]));
    assert_eq!(index.any_batch(&queries), [true]);
    assert_eq!(index.report_batch(&queries), [[1]]);
}

/// Checks what all indexes have, given two items and the method that copies them out.
macro_rules! assert_holds {
    ($index:ident: $type:ty, $items:ident, $label:expr) => {
        implement!($type => Ordinary + Persist + 'static);
        assert_eq!(<$type>::label(), $label);
        assert_eq!(($index.len(), $index.is_empty()), (2usize, false));
        assert_eq!(($index.options(), $index.weights()), (&Options::new(), weights()));
        assert!($index.heap_bytes() > 0usize);

        let (folder, mut bytes) = (tempfile::tempdir()?, Vec::new());
        $index.save(folder.path().join("index"))?;
        $index.write_to(&mut bytes)?;
        let from_file: Loaded<$type> = <$type>::load(folder.path().join("index"))?;
        let from_stream: Loaded<$type> = <$type>::read_from(&bytes[..])?;
        assert!(!from_file.rebuilt && !from_stream.rebuilt);
        for copy in [from_file.index, from_stream.index, through_json(&$index)] {
            assert_eq!(copy.$items(), $items.to_vec());
        }
    };
}

pub(crate) use assert_holds;

#[test]
fn points() -> Outcome {
    fn count<W: Weight>(index: &PointIndex<2, W>, range: &(impl Range<2> + ?Sized)) -> usize {
        index.count(range)
    }

    let points = [[9.0, 9.0], [1.0, 1.0]];
    let plain: PointIndex<2> = PointIndex::new(&points)?;
    assert_eq!(PointIndex::with_options(&points, &Options::new())?.points(), plain.points());
    let index = PointIndex::weighted(&points, weights(), &Options::new())?;
    assert_holds!(index: PointIndex<2, IntSum>, points, Label::new("points", 2, "int-sum"));

    let (corners, below) = ([[0.0, 0.0], [2.0, 0.0], [0.0, 2.0]], Halfspace::open([1.0; 2], 3.0)?);
    assert_finds_second(&index, Triangle::from_vertices(&corners)?);
    assert_eq!(count(&index, &Polygon::from_ring(&corners)?), 1);
    assert_eq!([count(&index, &below), count(&index, &[below; 2])], [1, 1]);
    assert_eq!([count(&index, &[below][..]), count(&index, &vec![below])], [1, 1]);
    Ok(())
}

#[test]
fn simplices() -> Outcome {
    let corner = |size| Triangle::new([0.0, 0.0], [size, 0.0], [0.0, size]);
    let simplices = [corner(1.0)?, corner(2.0)?];
    let plain: StabIndex<2> = StabIndex::new(&simplices)?;
    assert_eq!(
        StabIndex::with_options(&simplices, &Options::new())?.simplices(),
        plain.simplices()
    );
    let index = StabIndex::weighted(&simplices, weights(), &Options::new())?;
    assert_holds!(index: StabIndex<2, IntSum>, simplices, Label::new("simplices", 2, "int-sum"));

    assert_finds_second(&index, Point::new([1.0, 1.0])?);
    Ok(())
}

#[test]
fn segments() -> Outcome {
    fn count<W: Weight>(index: &SegmentIndex<W>, probe: &impl Probe) -> usize {
        index.count(probe)
    }
    implement!(Hit => Ordinary + Copy + PartialEq);
    implement!(dyn Probe => Probe);

    let segments = [Segment::new([0.0, 5.0], [9.0, 5.0])?, Segment::new([4.0, -1.0], [4.0, 1.0])?];
    let plain: SegmentIndex = SegmentIndex::new(&segments)?;
    assert_eq!(
        SegmentIndex::with_options(&segments, &Options::new())?.segments(),
        plain.segments()
    );
    let index = SegmentIndex::weighted(&segments, weights(), &Options::new())?;
    assert_holds!(index: SegmentIndex<IntSum>, segments, Label::new("segments", 2, "int-sum"));

    let ray = Ray::new([0.0, 0.0], [2.0, 0.0])?;
    assert_finds_second(&index, Segment::new([0.0, 0.0], [4.0, 0.0])?);
    assert_eq!(count(&index, &Line::through([0.0, 0.0], [1.0, 1.0])?), 1);
    assert_eq!(count(&index, &ray), 1);

    let hit: Hit = index.shoot(&ray).unwrap();
    assert_eq!((hit.id(), hit.t(), hit.point()), (1u32, 2f64, [4f64, 0.0]));
    assert_eq!(index.shoot_within(&ray, 1.5), None);
    assert_eq!(index.shoot_metered(&ray, 2.0, &mut Steps::default()), Some(hit));
    assert_eq!(index.shoot_batch(&[ray]), [Some(hit)]);
    Ok(())
}
