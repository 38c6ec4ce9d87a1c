//! Right answers on degenerate input, from every structure.

use std::ops::ControlFlow;

use simplex_query::internal::{InternalOptions, Splits};
use simplex_segments::internal::{Method, TreesPlan, plan};
use simplex_segments::{FloatSum, Min, Options, Ray, Search, Verb};
use simplex_testkit::{Ends, Pool, Rng, check, for_all, oracle, workloads};

use crate::compare::{Comparison, Setting, every_structure, guaranteed, segment};

#[test]
fn all_segments_of_a_five_by_five_grid() {
    let point = |at: u32| [f64::from(at % 5), f64::from(at / 5)];
    let items: Vec<Ends> =
        (0..25).flat_map(|a| (a..25).map(move |b| [point(a), point(b)])).collect();
    let comparison = Comparison::new(&items, &every_structure());
    for (turn, &[a, b]) in items.iter().enumerate() {
        comparison.through(if turn % 2 == 0 { [a, b] } else { [b, a] });
    }
}

#[test]
fn degenerate_segments_at_every_scale() {
    let draw = |pool: &mut Pool<2>| {
        (pool.up_to(70, Pool::segment), pool.many(5, |pool| (pool.segment(), pool.ray())))
    };
    check(80, draw, |items, queries| {
        let comparison = Comparison::new(items, &every_structure());
        for &(ends, (origin, direction)) in queries {
            comparison.through(ends);
            comparison
                .ray(Ray::new(origin, direction).unwrap(), &oracle::Ray::new(origin, direction));
        }
    });
}

/// So many copies that any hit is a crowd, after which a ray stops short of it and asks for the least id.
#[test]
fn crowds_of_ties_at_every_scale() {
    for_all(40, |pool: &mut Pool<2>| {
        let distinct = pool.many(4, Pool::segment);
        let mut items = pool.many(60, Pool::segment);
        items.extend(pool.rng().many(2400, |rng| rng.pick(&distinct)));
        pool.rng().shuffle(&mut items);
        let hulls = guaranteed().leaf_size(4).force_splits(Splits::Hulls);
        let settings =
            [Setting::trees(Some(1), Options::new().leaf_size(8)), Setting::trees(None, hulls)];
        let indexes = settings.map(|setting| setting.index(&items, vec![(); items.len()]));
        let mut kinds = Vec::<(Ends, u32)>::new();
        for (&ends, id) in items.iter().zip(0..) {
            if kinds.iter().all(|kind| kind.0 != ends) {
                kinds.push((ends, id));
            }
        }
        let (kinds, least_ids): (Vec<_>, Vec<_>) = kinds.into_iter().unzip();
        for [a, b] in pool.many(24, Pool::distinct_pair) {
            let expected = oracle::Ray::through(a, b).first_hit(&kinds);
            let expected = expected.map(|hit| (least_ids[hit.id as usize], hit.t));
            for index in &indexes {
                let found =
                    index.shoot(&Ray::through(a, b).unwrap()).map(|hit| (hit.id(), hit.t()));
                assert_eq!(found, expected, "{a:?} {b:?}");
            }
        }
    });
}

#[test]
fn workloads_with_leaves_of_ordinary_sizes() {
    let kinds = [
        workloads::segments_long,
        workloads::segments_probe,
        workloads::segments_hatch,
        workloads::segments_grid,
        workloads::segments_shared,
        workloads::segments_mixed,
    ];
    for workload in kinds {
        let (items, queries) = workload(&mut Rng::new(1), 2500, 4);
        let comparison = Comparison::new(
            &items,
            &[
                Options::new().into(),
                Setting::trees(Some(64), Options::new().leaf_size(64)),
                guaranteed().into(),
            ],
        );
        queries.into_iter().for_each(|ends| comparison.through(ends));
    }
}

#[test]
fn short_segments_in_boxes_beside_long_ones() {
    for workload in [workloads::segments_short, workloads::segments_lattice] {
        let (mut items, queries) = workload(&mut Rng::new(1), 8000, 8);
        items.extend((0..6000).map(|at| [items[at][0], items[at + 1000][1]]).collect::<Vec<_>>());
        let comparison = Comparison::new(
            &items,
            &[Options::new().into(), Setting::trees(Some(8), Options::new().leaf_size(8)).boxed()],
        );
        assert_eq!(plan(&comparison.indexes[0]), "box tree, scan");
        queries.into_iter().for_each(|ends| comparison.through(ends));
    }
}

#[test]
fn verbs_that_were_not_built_still_answer() {
    let (items, queries) = workloads::segments_grid(&mut Rng::new(1), 300, 10);
    let verbs = [&[][..], &[Verb::Count], &[Verb::Sum], &[Verb::Report], &[Verb::Shoot]];
    let mut settings = verbs.map(|verbs| guaranteed().leaf_size(4).verbs(verbs).into()).to_vec();
    settings.extend([false, true].map(|counts| {
        let plan = (false, vec![Method::Trees(TreesPlan { filter: true, counts, reports: false })]);
        Setting(Options::new().leaf_size(4), Some(plan))
    }));
    let comparison = Comparison::new(&items, &settings);
    queries.into_iter().for_each(|ends| comparison.through(ends));
    let bytes = |at: usize| comparison.indexes[at].heap_bytes();
    assert!(
        bytes(0) < bytes(1) && bytes(1) < bytes(2) && bytes(0) < bytes(3) && bytes(3) < bytes(4)
    );
}

#[test]
fn float_sums_and_minima() {
    for_all(30, |pool: &mut Pool<2>| {
        let items = pool.up_to(100, Pool::segment);
        let values = pool.many(items.len(), Pool::float_weight);
        let setting = pool.rng().pick(&every_structure());
        let sums = values.iter().map(|&value| FloatSum::new(value).unwrap()).collect();
        let sums = setting.index(&items, sums);
        let minima = values.iter().map(|&value| Min::new(value).unwrap()).collect();
        let minima =
            Setting(setting.0.clone().verbs(&[Verb::Sum]), setting.1.clone()).index(&items, minima);
        let plain = setting.index(&items, vec![(); items.len()]);
        for query in pool.many(6, Pool::segment) {
            let met = oracle::select(&items, |item| oracle::segments_meet(item, &query));
            let (values, query) = (met.iter().map(|&id| values[id as usize]), segment(query));
            assert_eq!(minima.sum(&query).map(|min| min.get()), values.clone().reduce(f64::min));
            assert_eq!(
                sums.sum(&query).map(|sum| sum.get()),
                met.first().map(|_| oracle::float_sum(values))
            );
            assert_eq!(plain.sum(&query), met.first().map(|_| ()));
        }
    });
}

#[test]
fn a_visit_ends_when_it_is_told_to() {
    let (items, _) = workloads::segments_long(&mut Rng::new(1), 500, 0);
    for index in Comparison::new(&items, &every_structure()).indexes {
        let mut seen = 0;
        let flow = index.visit(&segment([[0.0, 0.4], [1.0, 0.6]]), |_| {
            seen += 1;
            if seen == 30 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert_eq!((flow, seen), (ControlFlow::Break(()), 30));
    }
}
