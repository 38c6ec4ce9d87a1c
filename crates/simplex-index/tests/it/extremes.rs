//! Minima and maxima of long items are exact, whether or not the best few items settle them.

use simplex_index::{
    Max, Min, Options, Point, Search, Segment, SegmentIndex, StabIndex, Steps, Triangle,
};
use simplex_testkit::{Rng, oracle, workloads};

const ITEMS: usize = 4500;

/// Weights with ties that have nothing to do with the places, and weights that follow them.
fn weightings(places: impl Iterator<Item = f64>) -> [Vec<i64>; 2] {
    let random = Rng::new(2).many(ITEMS, |rng| rng.below(2000) as i64 - 1000);
    [random, places.map(|x| (1e3 * x) as i64).collect()]
}

fn reloaded<T: serde::Serialize + serde::de::DeserializeOwned>(index: &T) -> T {
    serde_json::from_slice(&serde_json::to_vec(index).unwrap()).unwrap()
}

/// Checks the sums of an index, and gives the number that took under a quarter of a count's steps.
fn check<Q, I: Search<Q, Weight: PartialEq + std::fmt::Debug>>(
    index: &I,
    cases: &[(Q, Vec<u32>)],
    best_of: impl Fn(&[u32]) -> Option<I::Weight>,
) -> usize {
    let is_quick = |(query, ids): &&(Q, Vec<u32>)| {
        let [mut summed, mut counted] = [Steps::default(); 2];
        assert_eq!(index.sum_metered(query, &mut summed), best_of(ids));
        assert_eq!(index.count_metered(query, &mut counted), ids.len());
        4 * summed.get() < counted.get()
    };
    cases.iter().filter(is_quick).count()
}

#[test]
fn maxima_of_segments() {
    let (items, mut queries) = workloads::segments_grid(&mut Rng::new(1), ITEMS, 12);
    queries.extend(items[..12].iter().map(|ends| [ends[0]; 2]));
    let segment = |&[a, b]: &[_; 2]| Segment::new(a, b).unwrap();
    let met = |query| oracle::select(&items, |ends| oracle::segments_meet(ends, query));
    let cases = Vec::from_iter(queries.iter().map(|query| (segment(query), met(query))));
    for weights in weightings(items.iter().map(|ends| ends[0][0].min(ends[1][0]))) {
        let weighted = items.iter().map(segment).zip(weights.iter().map(|&it| Max::from(it)));
        let index = SegmentIndex::try_from_weighted_iter(weighted, &Options::new()).unwrap();
        let best_of = |ids: &[u32]| ids.iter().map(|&id| weights[id as usize]).max().map(Max::from);
        let quick = [&index, &reloaded(&index)].map(|it| check(it, &cases, best_of));
        assert!(quick[0] == quick[1] && (1..cases.len()).contains(&quick[0]), "{quick:?}");
    }
}

#[test]
fn minima_of_triangles() {
    let (items, mut queries) = workloads::simplices_fat::<2, 3>(&mut Rng::new(1), ITEMS, 12);
    queries.extend(items[..12].iter().map(|vertices| vertices[0]).chain([[0.999, 0.5], [2.0; 2]]));
    let held = |point| oracle::select(&items, |vertices| oracle::in_simplex(vertices, point));
    let cases = Vec::from_iter(queries.iter().map(|it| (Point::new(*it).unwrap(), held(it))));
    for weights in weightings(items.iter().map(|[a, b, c]| a[0] + b[0] + c[0])) {
        let triangles = items.iter().map(|&[a, b, c]| Triangle::new(a, b, c).unwrap());
        let weighted = triangles.zip(weights.iter().map(|&it| Min::from(it)));
        let index = StabIndex::try_from_weighted_iter(weighted, &Options::new()).unwrap();
        let best_of = |ids: &[u32]| ids.iter().map(|&id| weights[id as usize]).min().map(Min::from);
        let quick = [&index, &reloaded(&index)].map(|it| check(it, &cases, best_of));
        assert!(quick[0] == quick[1] && (1..cases.len()).contains(&quick[0]), "{quick:?}");
    }
}
