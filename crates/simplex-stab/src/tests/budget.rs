//! Packed leaves, which a budget pays for.

use simplex_query::Steps;
use simplex_stab::internal::Candidates;
use simplex_stab::{BuildError, Options, Point, Search, Space, StabIndex, Strategy};
use simplex_testkit::{Pool, Rng, check, oracle};

use super::{Ids, assert_finds, index, index_by, simplices};

fn within_a_budget<const D: usize>(cases: usize, count: usize) {
    let draw = |pool: &mut Pool<D>| (pool.many(count, Pool::simplex), pool.many(12, Pool::point));
    check(cases, draw, |vertices, points| {
        let (simplices, options) = (simplices(vertices), Options::new().leaf_size(4));
        let options = options.strategy(Strategy::Guaranteed);
        let linear = index(&simplices, &options).heap_bytes();
        let packed = index(&simplices, &options.space(Space::Budget(20 * linear as u64)));
        assert!(packed.heap_bytes() <= 20 * linear);
        assert!(packed.heap_bytes() > linear || vertices.len() < count);
        let mut bytes = Vec::new();
        packed.write_to(&mut bytes).unwrap();
        let loaded = StabIndex::<D, Ids>::read_from(&bytes[..]).unwrap().index;
        for &point in points.iter().chain(vertices.iter().take(3).flatten()) {
            let expected = oracle::select(vertices, |it| oracle::in_simplex(it, &point));
            assert_finds(&loaded, point, &expected);
        }
    });
}

#[test]
fn packed_leaves_are_exact() {
    within_a_budget::<1>(8, 60);
    within_a_budget::<2>(10, 40);
    within_a_budget::<3>(2, 30);
}

#[test]
fn a_budget_saves_steps_with_and_without_slabs() {
    let rng = &mut Rng::new(1);
    let triangles = simplices(&rng.many(3000, |rng| rng.many(3, Rng::point::<2>)));
    let points = rng.many(20, |rng| Point::new(rng.point()).unwrap());
    for candidates in [Candidates::ScannedSlabs, Candidates::Scan] {
        let [linear, packed] = [Space::Linear, Space::Budget(4 << 20)].map(|space| {
            let (index, mut steps) = (
                index_by(candidates, Some(0), &triangles, &Options::new().space(space)),
                Steps::default(),
            );
            let counts: Vec<_> =
                points.iter().map(|p| index.count_metered(p, &mut steps)).collect();
            assert!(index.heap_bytes() <= 4 << 20);
            (counts, steps.get())
        });
        assert_eq!(linear.0, packed.0);
        assert!(2 * packed.1 < linear.1, "{} steps against {}", packed.1, linear.1);
    }
    let starved = StabIndex::with_options(&triangles, &Options::new().space(Space::Budget(99)));
    assert!(matches!(starved, Err(BuildError::BudgetTooSmall { budget: 99, .. })));
}
