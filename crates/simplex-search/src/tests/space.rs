//! Limits, sizes and saved forms of the settings beyond linear space.

use simplex_query::Steps;
use simplex_search::internal::plan;
use simplex_search::{
    BuildError, Max, Options, PointIndex, Search, Simplex, Space, Strategy, Triangle, Verb,
};
use simplex_testkit::{Rng, hard};

fn uniform<const D: usize>(n: usize) -> Vec<[f64; D]> {
    hard::uniform(&mut Rng::new(1), n)
}

fn simplices<const D: usize>() -> Vec<Simplex<D>> {
    Rng::new(2).many(20, |rng| Simplex::from_vertices(&rng.many(D + 1, Rng::point)).unwrap())
}

fn maxima<const D: usize>(
    n: usize,
    options: &Options,
) -> Result<PointIndex<D, Max<i64>>, BuildError> {
    PointIndex::weighted(&uniform(n), (0..n as i64).map(Max::from).collect(), options)
}

fn full(verb: Verb) -> Options {
    Options::new().space(Space::Full).verbs(&[verb])
}

#[test]
fn a_refusal_tells_what_is_needed_and_what_fits() {
    for (verb, n) in [(Verb::Count, 900), (Verb::Report, 400), (Verb::Sum, 100)] {
        let bytes = maxima::<2>(n, &full(verb)).unwrap().heap_bytes() as u64;
        let tight = full(verb).max_memory(bytes / 3);
        let Err(BuildError::TooLarge { needed, fitting, .. }) = maxima::<2>(n, &tight) else {
            panic!("{verb:?} was not refused");
        };
        assert!((bytes * 2 / 3..bytes * 2).contains(&needed), "{verb:?}: {needed} for {bytes}");
        assert!(fitting > n / 3, "{verb:?}: {fitting}");
        assert!(maxima::<2>(fitting, &tight).unwrap().heap_bytes() as u64 <= bytes / 3);
    }
}

#[test]
fn hopeless_builds_are_refused_with_a_reason() {
    let options = Options::new().space(Space::Full);
    let message = maxima::<2>(300_000, &options).unwrap_err().to_string();
    assert!(message.starts_with("full space for 300000 items needs about "), "{message}");
    assert!(message.contains("TiB, and the memory limit is 4.0 GiB: about "), "{message}");
    assert!(matches!(maxima::<3>(9000, &options), Err(BuildError::TooLarge { .. })));
    let none = maxima::<2>(5, &options.clone().max_memory(0));
    assert!(matches!(none, Err(BuildError::TooLarge { fitting: 0, .. })));
    let message = PointIndex::with_options(&uniform::<7>(3), &options).unwrap_err().to_string();
    assert_eq!(message, "full space works in up to 6 dimensions, not 7");
}

#[test]
fn a_budget_must_cover_linear_space() {
    let linear = maxima::<2>(1000, &Options::new()).unwrap().heap_bytes() as u64;
    let within = |budget| maxima::<2>(1000, &Options::new().space(Space::Budget(budget)));
    assert_eq!(within(linear).unwrap().heap_bytes() as u64, linear);
    let message = format!("a budget of 99 bytes is less than the {linear} that linear space needs");
    assert_eq!(within(99).unwrap_err().to_string(), message);
}

#[test]
fn a_budget_must_cover_the_partition_tree() {
    // A budget need not cover the box tree of `auto`, so one that sufficed without it still does.
    let guaranteed = Options::new().strategy(Strategy::Guaranteed);
    let linear = maxima::<2>(1000, &guaranteed).unwrap().heap_bytes() as u64;
    let within = |budget| maxima::<2>(1000, &Options::new().space(Space::Budget(budget)));
    assert_eq!(within(linear).unwrap().heap_bytes() as u64, linear);
    assert!(within(linear - 1).is_err());
    let message = format!("a budget of 99 bytes is less than the {linear} that linear space needs");
    let refusal = maxima::<2>(1000, &guaranteed.space(Space::Budget(99))).unwrap_err();
    assert_eq!(refusal.to_string(), message);
}

#[test]
fn a_budget_has_the_box_tree_if_it_fits_and_so_has_its_saved_copy() {
    let linear = maxima::<2>(1000, &Options::new()).unwrap().heap_bytes() as u64;
    let within = |budget| Options::new().space(Space::Budget(budget));
    for (options, most, has_boxes) in [
        (within(linear - 1), linear - 1, false),
        (within(u64::MAX).max_memory(linear - 1), linear - 1, false),
        (within(linear), linear, true),
        (within(3 * linear), 3 * linear, true),
    ] {
        let (built, mut saved) = (maxima::<2>(1000, &options).unwrap(), Vec::new());
        built.write_to(&mut saved).unwrap();
        let loaded = PointIndex::<2, Max<i64>>::read_from(&saved[..]).unwrap().index;
        for index in [built, loaded] {
            assert_eq!(plan(&index).boxes, has_boxes, "{options:?}");
            assert!(index.heap_bytes() as u64 <= most, "{options:?}");
        }
    }
}

#[test]
fn more_budget_means_fewer_steps() {
    let measure = |options: Options| {
        let index = maxima::<2>(4096, &options.verbs(&[Verb::Count])).unwrap();
        let mut steps = Steps::default();
        let count = |query: &Triangle| index.count_metered(query, &mut steps);
        let counts: Vec<_> = simplices().iter().map(count).collect();
        (counts, steps.get(), index.heap_bytes() as u64)
    };
    let (expected, linear_steps, _) = measure(Options::new());
    let mut most_steps = linear_steps;
    for budget in [300_000, 2_000_000, 20_000_000] {
        let (counts, steps, bytes) = measure(Options::new().space(Space::Budget(budget)));
        assert_eq!(counts, expected);
        assert!(bytes <= budget && steps < most_steps, "{budget}: {bytes} bytes, {steps} steps");
        most_steps = steps;
    }
    assert!(most_steps < linear_steps / 6, "{most_steps} steps against {linear_steps}");

    let capped = Options::new().space(Space::Budget(u64::MAX)).max_memory(300_000);
    assert!(measure(capped).2 <= 300_000);
}

#[test]
fn forged_structures_are_refused_or_harmless() {
    let settings = [(9, 1, Space::Full), (64, 2, Space::Budget(200_000))];
    for (n, leaf, space) in settings {
        let index = maxima::<2>(n, &Options::new().space(space).leaf_size(leaf)).unwrap();
        let (mut saved, queries, rng) = (Vec::new(), simplices::<2>(), &mut Rng::new(3));
        index.write_to(&mut saved).unwrap();
        let load = |bytes: &[u8]| PointIndex::<2, Max<i64>>::read_from(bytes).map(|it| it.index);
        let answers = |index: &PointIndex<2, Max<i64>>| {
            let each = |query: &Triangle| {
                let mut ids = Vec::new();
                index.report(query, &mut ids);
                (index.count(query), index.sum(query), ids)
            };
            queries.iter().map(each).collect::<Vec<_>>()
        };
        assert_eq!(answers(&load(&saved).unwrap()), answers(&index));

        let mut refused = 0;
        for _ in 0..300 {
            let mut forged = saved.clone();
            for _ in 0..2 {
                forged[saved.len() / 50 + rng.below(saved.len() * 48 / 50)] ^= 1 << rng.below(8);
            }
            simplex_store::internal::reseal(&mut forged);
            refused += usize::from(load(&forged).map(|index| answers(&index)).is_err());
        }
        assert!((30..290).contains(&refused), "{refused}");
    }
}
