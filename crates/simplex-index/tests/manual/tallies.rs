//! Points by polygon.

use std::error::Error;

use simplex_index::{
    BuildError, PointIndex, Polygon, PolygonIndex, Tally, TallyError, TallyOptions, TallyPoints,
    TallyPolygons, Totals, tally, tally_with,
};

use crate::polygons::corners;
use crate::{Ordinary, Outcome, through_json};

/// Inside both polygons, and on the ring of the second.
const POINTS: [[f64; 2]; 2] = [[0.25, 0.25], [1.0, 1.0]];

#[test]
fn either_side_may_be_a_list_or_an_index() -> Outcome {
    implement!([Polygon], [Polygon; 2], Vec<Polygon>, PolygonIndex => TallyPolygons);
    implement!([[f64; 2]], [[f64; 2]; 2], Vec<[f64; 2]>, PointIndex<2> => TallyPoints);

    let plain: Tally = tally(&corners(), &POINTS)?;
    assert_eq!(plain.counts(), [1u64, 2]);
    assert_eq!(tally(&PolygonIndex::new(&corners())?, &PointIndex::new(&POINTS)?)?, plain);
    Ok(())
}

#[test]
fn options_and_totals() -> Outcome {
    implement!(TallyOptions<'static> => Ordinary + Default);
    implement!(Tally, Totals => Ordinary + PartialEq);

    let with = |options: TallyOptions| tally_with(&corners(), &POINTS, &options);
    assert_eq!(with(TallyOptions::new().once(true))?.counts(), [1, 1]);
    assert_eq!(with(TallyOptions::new().interior(true))?.counts(), [1, 1]);

    let mut all = with(TallyOptions::new().weights(&[3.0, 5.0]).groups(&[7, 4]))?;
    let both: &Totals = &all.totals()[1];
    assert_eq!((both.count(), both.weight_count(), both.sum()), (2u64, 2u64, 8f64));
    assert_eq!([both.mean(), both.min(), both.max()], [4f64, 3.0, 5.0].map(Some));
    assert_eq!((through_json(both), Totals::default().mean()), (both.clone(), None));
    let groups =
        Vec::from_iter(all.groups().map(|(polygon, group, totals)| (polygon, group, totals.sum())));
    assert_eq!(groups, [(0u32, 7u32, 3.0), (1, 4, 5.0), (1, 7, 3.0)]);

    all.merge(&through_json(&all))?;
    assert_eq!((all.counts(), all.groups().len()), (vec![2, 4], 3));
    Ok(())
}

#[test]
fn errors() -> Outcome {
    implement!(TallyError => Error + Clone + PartialEq + Send + Sync + From<BuildError>);

    let with = |options: TallyOptions| tally_with(&corners(), &POINTS, &options);
    assert!(matches!(
        tally(&corners(), &[[0.0, f64::INFINITY]]),
        Err(TallyError::NonFinite { point: 0, axis: 1, value: f64::INFINITY, .. })
    ));
    assert!(matches!(
        with(TallyOptions::new().weights(&[0.0, f64::INFINITY])),
        Err(TallyError::InfiniteWeight { point: 1, value: f64::INFINITY, .. })
    ));
    assert!(matches!(
        with(TallyOptions::new().groups(&[0])),
        Err(TallyError::Length { points: 2, column: _, len: 1, .. })
    ));
    let mut plain = with(TallyOptions::new())?;
    assert!(matches!(
        plain.merge(&tally(&corners()[..1], &POINTS)?),
        Err(TallyError::OtherPolygons { polygons: [2, 1], .. })
    ));
    assert_eq!(plain.merge(&with(TallyOptions::new().once(true))?), Err(TallyError::OtherOptions));
    let _: fn(BuildError) -> TallyError = TallyError::Build;
    Ok(())
}
