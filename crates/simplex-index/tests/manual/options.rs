//! The options, errors and open traits of `simplex-query`.

use std::hash::Hash;
use std::ops::ControlFlow;

use simplex_query::{BuildError, Meter, Options, Search, Space, Steps, Strategy, Verb};
use simplex_search::PointIndex;

use crate::{Ordinary, through_json};

#[test]
fn options() {
    implement!(Options => Ordinary + Eq);
    implement!(Verb => Ordinary + Copy + Eq + Hash);
    implement!(Strategy, Space, Steps => Ordinary + Copy + Eq + Default);

    let verbs = [Verb::Count, Verb::Sum, Verb::Report, Verb::Shoot];
    assert_eq!(verbs.map(|verb| verb as u32), [0, 1, 2, 3]);
    let default = Options::new();
    assert_eq!(default, Options::default());
    assert!(verbs.iter().all(|&verb| default.has_verb(verb)) && default.is_vectorized());
    assert_eq!((default.get_strategy(), default.get_space()), (Strategy::Auto, Space::Linear));
    assert_eq!((default.get_max_memory(), default.get_seed()), (4u64 << 30, 0u64));
    assert_eq!(default.get_leaf_size(), None);

    let set = default.strategy(Strategy::Guaranteed).space(Space::Budget(9u64)).max_memory(8u64);
    let set = through_json(&set.seed(7u64).verbs(&[Verb::Sum]).leaf_size(6usize).vectorized(false));
    assert_eq!((set.get_strategy(), set.get_space()), (Strategy::Guaranteed, Space::Budget(9)));
    assert_eq!((set.get_max_memory(), set.get_seed(), set.get_leaf_size()), (8, 7, Some(6usize)));
    assert_eq!(verbs.map(|verb| set.has_verb(verb)), [false, true, false, false]);
    assert!(!set.is_vectorized());
}

#[test]
fn errors() {
    implement!(BuildError => Ordinary + PartialEq + std::error::Error);

    let points = Vec::from_iter((0..50).map(|i| [f64::from(i), f64::from(i * i)]));
    let refusal = |options: Options| PointIndex::with_options(&points, &options).unwrap_err();
    assert!(matches!(
        PointIndex::new(&[[0.0, f64::INFINITY]]),
        Err(BuildError::NonFinite { item: 0usize, axis: 1usize, value: f64::INFINITY, .. })
    ));
    assert!(matches!(
        PointIndex::weighted(&points, vec![()], &Options::new()),
        Err(BuildError::WeightCount { items: 50usize, weights: 1usize, .. })
    ));
    assert!(matches!(
        refusal(Options::new().space(Space::Full).max_memory(10)),
        BuildError::TooLarge {
            items: 50usize,
            needed: 11u64..,
            limit: 10u64,
            fitting: ..50usize,
            ..
        }
    ));
    assert!(matches!(
        refusal(Options::new().space(Space::Budget(10))),
        BuildError::BudgetTooSmall { budget: 10u64, needed: 11u64.., .. }
    ));
    assert!(matches!(
        PointIndex::with_options(&[[0.0; 7]], &Options::new().space(Space::Full)),
        Err(BuildError::TooManyDimensions { dimension: 7usize, limit: ..7usize, .. })
    ));
    let too_many = BuildError::TooManyItems { items: 9usize, limit: 8usize };
    assert!(too_many.to_string().contains("9 items"));
}

/// The numbers below a bound, searched for the multiples of a query.
struct Numbers(u32);

impl Search<u32> for Numbers {
    type Weight = u32;

    fn count_metered(&self, factor: &u32, meter: &mut impl Meter) -> usize {
        meter.add(1usize);
        self.0.div_ceil(*factor) as usize
    }

    fn sum_metered(&self, factor: &u32, _: &mut impl Meter) -> Option<u32> {
        (0..self.0).step_by(*factor as usize).reduce(|a, b| a + b)
    }

    fn visit_metered(
        &self,
        factor: &u32,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        _: &mut impl Meter,
    ) -> ControlFlow<()> {
        (0..self.0).step_by(*factor as usize).try_for_each(|id| sink(&[id]))
    }
}

struct Calls(usize);

impl Meter for Calls {
    fn add(&mut self, _: usize) {
        self.0 += 1;
    }
}

#[test]
fn a_users_index_and_meter() {
    implement!((), Steps, dyn Meter => Meter);

    let (numbers, mut ids) = (Numbers(10), Vec::new());
    numbers.report(&4, &mut ids);
    assert_eq!(ids, [0, 4, 8]);
    assert_eq!((numbers.count(&4), numbers.sum(&4), numbers.any(&4)), (3, Some(12), true));
    assert!(numbers.visit(&4, |_: u32| ControlFlow::Break(())).is_break());
    assert_eq!(numbers.count_batch(&[4, 5]), [3, 2]);
    assert_eq!(numbers.sum_batch(&[5]), [Some(5)]);
    assert_eq!(numbers.any_batch(&[5]), [true]);
    assert_eq!(numbers.report_batch(&[5]), [[0, 5]]);

    let (mut calls, mut steps) = (Calls(0), Steps::default());
    assert_eq!(numbers.count_metered(&4, &mut calls), numbers.count_metered(&4, &mut steps));
    assert_eq!((calls.0, steps.get()), (1, 1u64));
}
