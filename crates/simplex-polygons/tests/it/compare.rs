//! The plans, and the brute force that they are held to.

use simplex_polygons::internal::{Grain, Plan, build_as};
use simplex_polygons::{
    IntSum, Options, Point, Polygon, PolygonIndex, PolygonQuery, Search, Strategy,
};
use simplex_testkit::{Ends, Parts, oracle};

pub(crate) fn polygon(parts: &Parts) -> Polygon {
    Polygon::new(parts.clone()).unwrap()
}

pub(crate) fn polygons(items: &[Parts]) -> Vec<Polygon> {
    items.iter().map(polygon).collect()
}

pub(crate) fn point(coords: [f64; 2]) -> Point<2> {
    Point::new(coords).unwrap()
}

pub(crate) fn guaranteed() -> Options {
    Options::new().strategy(Strategy::Guaranteed)
}

/// One leaf; fine cells; and cells of which many are crowded.
pub(crate) const GRAINS: [Grain; 3] = [
    Grain { leaf_edges: usize::MAX, longest_leaf: usize::MAX, bytes: 0 },
    Grain { leaf_edges: 1, longest_leaf: usize::MAX, bytes: 1 << 20 },
    Grain { leaf_edges: 4, longest_leaf: 9, bytes: 1 << 17 },
];

fn weight(id: u32) -> i64 {
    i64::from(id).pow(2) - 7
}

/// An index by each set of options, and by plans that only large inputs would get.
pub(crate) fn every_index(items: &[Parts]) -> Vec<PolygonIndex<IntSum>> {
    let weights = || (0..items.len() as u32).map(|id| weight(id).into()).collect();
    let by_options =
        [Options::new(), guaranteed(), Options::new().verbs(&[]).leaf_size(2).vectorized(false)]
            .map(|options| PolygonIndex::weighted(&polygons(items), weights(), &options));
    let by_plan = GRAINS.map(Some).into_iter().chain([None]).map(|cells| {
        let plan = Plan { cells, stabbing: true, scanned_part: 5, outlines: true };
        build_as(plan, polygons(items), weights(), &Options::new())
    });
    by_options.into_iter().chain(by_plan).map(Result::unwrap).collect()
}

/// Checks every verb of every index.
pub(crate) fn compare(indexes: &[PolygonIndex<IntSum>], query: &impl PolygonQuery, wanted: &[u32]) {
    let sum = (!wanted.is_empty()).then(|| wanted.iter().copied().map(weight).sum::<i64>().into());
    for (at, index) in indexes.iter().enumerate() {
        let mut ids = Vec::new();
        index.report(query, &mut ids);
        ids.sort_unstable();
        assert_eq!(ids, wanted, "index {at}");
        let others = (index.count(query), index.sum(query), index.any(query));
        assert_eq!(others, (wanted.len(), sum, !wanted.is_empty()), "index {at}");
    }
}

/// Checks the verbs and `locate`.
pub(crate) fn compare_points(indexes: &[PolygonIndex<IntSum>], items: &[Parts], at: &[[f64; 2]]) {
    let mut least = Vec::new();
    for coords in at {
        let wanted = oracle::select(items, |parts| oracle::in_polygon(parts, coords));
        compare(indexes, &point(*coords), &wanted);
        least.push(wanted.first().copied());
    }
    let points: Vec<_> = at.iter().copied().map(point).collect();
    for index in indexes {
        assert_eq!(Vec::from_iter(points.iter().map(|point| index.locate(point))), least);
        assert_eq!(index.locate_batch(&points), least);
    }
}

pub(crate) fn meets_segment(parts: &Parts, ends: &Ends) -> bool {
    ends.iter().any(|end| oracle::in_polygon(parts, end))
        || oracle::edges_of(parts).any(|edge| oracle::segments_meet(&edge, ends))
}

pub(crate) fn is_on_ring(parts: &Parts, point: [f64; 2]) -> bool {
    oracle::edges_of(parts).any(|edge| oracle::segments_meet(&edge, &[point; 2]))
}
