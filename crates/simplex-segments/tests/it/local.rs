//! Short segments in a corridor, which get local boxes in front of a scan or the trees.

use std::ops::ControlFlow::Continue;

use simplex_query::Steps;
use simplex_segments::internal::{SCAN_LIMIT, plan};
use simplex_segments::{IntSum, Options, Ray, Search, SegmentIndex, Space};
use simplex_testkit::{Ends, Rng};

use crate::compare::{Comparison, Setting, build, segment};

/// On a grid, so that ends and lines tie.
fn short(rng: &mut Rng) -> Ends {
    let [x, y] = [rng.below(40_000), rng.below(20)].map(|x| x as f64);
    [[x, y], [x + rng.below(5) as f64, y + rng.below(9) as f64 - 4.0]]
}

fn steps(index: &SegmentIndex<IntSum>, ends @ [a, b]: Ends) -> [u64; 4] {
    let (query, mut steps) = (segment(ends), [Steps::default(); 4]);
    index.count_metered(&query, &mut steps[0]);
    index.sum_metered(&query, &mut steps[1]);
    let _ = index.visit_metered(&query, &mut |_| Continue(()), &mut steps[2]);
    index.shoot_metered(&Ray::through(a, b).unwrap(), f64::INFINITY, &mut steps[3]);
    steps.map(|steps| steps.get())
}

fn check_corridor(len: usize, start_of_plan: &str) {
    let items = Rng::new(1).many(len, short);
    let (mut comparison, mut saved) = (Comparison::new(&items, &[Options::new()]), Vec::new());
    comparison.indexes[0].write_to(&mut saved).unwrap();
    comparison.indexes.push(SegmentIndex::read_from(&saved[..]).unwrap().index);

    // The second passes above every segment, but within the boxes of the nodes.
    let (across, along) = ([[500.0, 3.0], [502.0, 9.0]], [[-1.0, 23.0], [4e4, 23.000_001]]);
    [across, along, [[0.0, 7.0], [4e4, 7.0]], items[0]]
        .into_iter()
        .for_each(|it| comparison.through(it));
    for index in &comparison.indexes {
        assert!(plan(index).to_string().starts_with(start_of_plan), "{}", plan(index));
        assert!(
            steps(index, across).iter().all(|&steps| steps < 100),
            "{:?}",
            steps(index, across)
        );
        assert!(
            steps(index, along).iter().all(|&steps| steps < 150 * 256),
            "{:?}",
            steps(index, along)
        );
    }
}

#[test]
fn short_queries_stay_in_the_boxes_and_long_ones_are_given_up() {
    check_corridor(SCAN_LIMIT, "local boxes, scan");
    check_corridor(SCAN_LIMIT + 1, "local boxes, filter");
}

/// Among so few, a ray along the corridor opens more nodes than it may before it reaches its hit.
#[test]
fn a_ray_that_is_given_up_still_finds_its_first_hit() {
    let tick = |x: usize| [[x as f64, (x % 2 * 2) as f64], [x as f64, (x % 2 * 2 + 1) as f64]];
    let mut items = Vec::from_iter((0..2000).map(tick));
    items.extend([[[1990.5, 1.0], [1990.5, 2.0]], [[1900.5, 1.0], [1900.5, 2.0]]]);
    let comparison =
        Comparison::new(&items, &[Setting::trees(Some(20), Options::new()).locally_boxed()]);
    assert!(plan(&comparison.indexes[0]).local_boxes);
    for start in [-1.0, 1899.0, 1995.0] {
        comparison.through([[start, 1.5], [2001.0, 1.5]]);
    }
}

#[test]
fn a_budget_need_not_pay_for_local_boxes() {
    let options = Options::new().space(Space::Budget(u64::MAX)).max_memory(0);
    assert!(!plan(&build(&Rng::new(1).many(SCAN_LIMIT, short), &options.into())).local_boxes);
}
