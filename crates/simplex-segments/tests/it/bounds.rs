//! Steps grow as sqrt n, also on the inputs that defeat the first stages.

use std::ops::ControlFlow::Continue;

use simplex_query::Steps;
use simplex_segments::internal::{Method, TreesPlan};
use simplex_segments::{BuildError, Options, Ray, Search, SegmentIndex, Space};
use simplex_testkit::traps::{self, Generator};
use simplex_testkit::{Ends, Rng, workloads};

use crate::compare::{Comparison, Setting, guaranteed, segment, segments};

/// The steps of counts, of reports and of shots, and the bytes a segment.
fn costs(make: Generator, n: usize, setting: &Setting) -> [f64; 4] {
    let (items, queries) = make(&mut Rng::new(1), n, 30);
    let index = setting.index(&items, vec![(); n]);
    let mut steps = [Steps::default(); 3];
    for [a, b] in queries {
        index.count_metered(&segment([a, b]), &mut steps[0]);
        let _ = index.visit_metered(&segment([a, b]), &mut |_| Continue(()), &mut steps[1]);
        index.shoot_metered(&Ray::through(a, b).unwrap(), f64::INFINITY, &mut steps[2]);
    }
    let [count, report, shoot] = steps.map(|steps| steps.get() as f64);
    [count, report, shoot, index.heap_bytes() as f64 / n as f64]
}

#[test]
fn eight_times_the_segments_take_about_three_times_the_steps() {
    for filters in [true, false] {
        for (name, make) in traps::SEGMENTS {
            let [small, large] = [10_000, 80_000].map(|n| {
                // `auto` would scan the smaller input.
                let trees =
                    |filter| Method::Trees(TreesPlan { filter, counts: filter, reports: !filter });
                let plan = (true, vec![trees(true), trees(false)]);
                let setting =
                    if filters { Setting(Options::new(), Some(plan)) } else { guaranteed().into() };
                costs(make, n, &setting)
            });
            for (k, limit) in [5.0, 5.0, 5.0, 1.5].into_iter().enumerate() {
                assert!(
                    large[k] <= limit * small[k],
                    "{name}: {small:?} to {large:?} with a filter: {filters}"
                );
            }
        }
    }
}

#[test]
fn no_ray_visits_every_segment_that_ties_or_rounds_alike() {
    for (name, make) in traps::RAYS {
        let (items, queries) = make(&mut Rng::new(1), 70_225, 10);
        let index =
            SegmentIndex::with_options(&segments(&items), &Options::new().eager(true)).unwrap();
        let rays = |[a, b]: Ends| [Ray::through(a, b), Ray::new(a, [b[0] - a[0], b[1] - a[1]])];
        for ray in queries.into_iter().flat_map(rays) {
            let mut steps = Steps::default();
            index.shoot_metered(&ray.unwrap(), f64::INFINITY, &mut steps);
            assert!(steps.get() <= 150 * 265, "{name}: {steps:?}");
        }
    }
}

#[test]
fn a_count_beside_lines_that_are_parallel_but_for_rounding_costs_about_a_report() {
    let slanted = |rng: &mut Rng| {
        let [x, y] = rng.point();
        [[x, y], [x + 0.5, y + 0.15]]
    };
    let items = Rng::new(1).many(70_225, slanted);
    let comparison = Comparison::new(&items, &[Options::new()]);
    let (index, mut counts, mut reports) =
        (&comparison.indexes[0], Steps::default(), Steps::default());
    for ends in Rng::new(2).many(3, slanted).into_iter().chain([items[0], items[9]]) {
        comparison.segment(ends);
        index.count_metered(&segment(ends), &mut counts);
        let _ = index.visit_metered(&segment(ends), &mut |_| Continue(()), &mut reports);
    }
    assert!(counts.get() < 2 * reports.get(), "{counts:?} against {reports:?}");
}

#[test]
fn the_traps_are_answered_rightly() {
    for (_, make) in traps::SEGMENTS.into_iter().chain(traps::RAYS) {
        let (items, queries) = make(&mut Rng::new(1), 1500, 6);
        let comparison = Comparison::new(
            &items,
            &[Options::new().into(), Setting::trees(Some(8), Options::new().leaf_size(8))],
        );
        queries.into_iter().for_each(|ends| comparison.through(ends));
    }
}

#[test]
fn a_budget_buys_fewer_steps_and_the_same_answers() {
    let [count, report, _, bytes] = costs(workloads::segments_probe, 1500, &guaranteed().into());
    let roomy = guaranteed().space(Space::Budget(1500 * 1500));
    let packed = costs(workloads::segments_probe, 1500, &roomy.clone().into());
    assert!(
        packed[0] < 0.7 * count && packed[1] < report,
        "{packed:?} against {count} and {report}"
    );
    assert!(bytes < packed[3] && packed[3] <= 1500.0);

    let (items, queries) = workloads::segments_grid(&mut Rng::new(1), 600, 10);
    let comparison = Comparison::new(&items, &[roomy]);
    queries.into_iter().for_each(|ends| comparison.through(ends));

    let refused =
        SegmentIndex::with_options(&segments(&items), &Options::new().space(Space::Budget(100)));
    assert!(matches!(refused, Err(BuildError::BudgetTooSmall { budget: 100, .. })));
}
