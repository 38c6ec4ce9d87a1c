//! Batches are reordered and share their way down the box tree, and still answer each point.

use simplex_stab::internal::plan;
use simplex_stab::{Point, Search, StabIndex};
use simplex_testkit::{Rng, oracle, workloads};

use super::{simplices, sorted};

#[test]
fn every_plan_answers_a_batch_as_it_answers_each_point() {
    let (rng, mut plans) = (&mut Rng::new(1), Vec::new());
    for (small, large) in [(20_000, 0), (20_000, 1500), (0, 500), (0, 0)] {
        let (mut items, mut places) = workloads::triangles_mesh(rng, small, 1500);
        items
            .extend(workloads::triangles_grid(rng, small / 2 + large, 0).0.into_iter().take(large));
        // A pile gives one point more boxes than go down the tree at once.
        items.extend([[[3.0, 3.0], [4.0, 3.0], [3.0, 4.0]]].repeat(small / 100));
        places.extend([[3.0, 3.0], [3.25, 3.25], [-1.0, 0.0]].repeat(20));
        let index = StabIndex::new(&simplices(&items)).unwrap();
        plans.push(plan(&index));

        let points = Vec::from_iter(places.iter().map(|&place| Point::new(place).unwrap()));
        let (lists, counts) = (index.report_batch(&points), index.count_batch(&points));
        let (least, any) = (index.locate_batch(&points), index.any_batch(&points));
        for (at, point) in points.iter().enumerate() {
            let mut ids = Vec::new();
            index.report(point, &mut ids);
            let ids = sorted(ids);
            assert_eq!((&sorted(lists[at].clone()), counts[at]), (&ids, ids.len()), "{point:?}");
            assert_eq!((least[at], any[at]), (ids.first().copied(), !ids.is_empty()), "{point:?}");
            if at % 500 == 0 {
                assert_eq!(
                    ids,
                    oracle::select(&items, |item| oracle::in_simplex(item, &places[at]))
                );
            }
        }
    }
    assert_eq!(plans, ["box tree", "box tree, scan", "scan", "none"]);
}
