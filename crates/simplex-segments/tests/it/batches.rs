//! Batches are reordered and share their way down the box tree, and still answer each query.

use simplex_segments::internal::plan;
use simplex_segments::{Line, Polyline, Probe, Ray, Search, SegmentIndex};
use simplex_testkit::{Rng, oracle, workloads};

use crate::compare::segments;

fn assert_like_singles(index: &SegmentIndex, queries: &[impl Probe + Sync]) -> Vec<Vec<u32>> {
    let (mut lists, counts) = (index.report_batch(queries), index.count_batch(queries));
    lists.iter_mut().for_each(|list| list.sort_unstable());
    let any = index.any_batch(queries);
    assert_eq!([lists.len(), counts.len(), any.len()], [queries.len(); 3]);
    for (at, query) in queries.iter().enumerate() {
        let mut ids = Vec::new();
        index.report(query, &mut ids);
        ids.sort_unstable();
        assert_eq!(
            (&lists[at], counts[at], any[at]),
            (&ids, ids.len(), !ids.is_empty()),
            "query {at}"
        );
    }
    lists
}

#[test]
fn every_plan_answers_a_batch_as_it_answers_each_query() {
    let (rng, mut plans) = (&mut Rng::new(1), Vec::new());
    for (short, long) in [(30_000, 0), (70_000, 3000), (900, 0), (0, 500), (0, 0)] {
        let (mut items, mut queries) = workloads::segments_lattice(rng, short, 1500);
        items.extend(workloads::segments_grid(rng, short.max(long), 0).0.into_iter().take(long));
        queries.extend(workloads::segments_grid(rng, short, 40).1);
        queries.retain(|[a, b]| a != b);
        let index = SegmentIndex::new(&segments(&items)).unwrap();
        plans.push(plan(&index));

        let lists = assert_like_singles(&index, &segments(&queries));
        for (query, list) in queries.iter().zip(lists).step_by(500) {
            assert_eq!(list, oracle::select(&items, |item| oracle::segments_meet(item, query)));
        }
        let some = queries.iter().step_by(7);
        assert_like_singles(
            &index,
            &Vec::from_iter(some.clone().map(|&[a, b]| Line::through(a, b).unwrap())),
        );
        assert_like_singles(
            &index,
            &Vec::from_iter(some.map(|it| Polyline::new(it.to_vec()).unwrap())),
        );
        let rays = Vec::from_iter(queries.iter().map(|&[a, b]| Ray::through(a, b).unwrap()));
        assert_eq!(
            index.shoot_batch(&rays),
            Vec::from_iter(rays.iter().map(|ray| index.shoot(ray)))
        );
    }
    let wanted = ["box tree", "box tree, scan", "box tree", "scan", "none"];
    assert_eq!(plans, wanted);
}
