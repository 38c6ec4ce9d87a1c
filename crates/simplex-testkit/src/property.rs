//! Seeded runners of properties over quickcheck's generator.
//!
//! `SIMPLEX_SEED` chooses other cases, and `SIMPLEX_EFFORT` multiplies their number.

use std::cell::Cell;
use std::fmt::Debug;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use quickcheck::{Arbitrary, Gen};

use crate::Pool;

/// Runs `property`, which asserts, on `cases` pools. They are the same on every run.
pub fn for_all<const D: usize>(cases: usize, mut property: impl FnMut(&mut Pool<D>)) {
    let seed = setting("SIMPLEX_SEED", 0);
    let mut source = Gen::from_size_and_seed(100, seed);
    for case in 0..cases as u64 * setting("SIMPLEX_EFFORT", 1) {
        let mut pool = Pool::<D>::arbitrary(&mut source);
        if let Err(cause) = panic::catch_unwind(AssertUnwindSafe(|| property(&mut pool))) {
            eprintln!("case {case} of SIMPLEX_SEED={seed} failed in dimension {D}");
            panic::resume_unwind(cause);
        }
    }
}

/// Like [`for_all`] for a property of items and queries, and prints a failure after dropping
/// every item and query that it does not need.
///
/// ```
/// use simplex_testkit::{Pool, check, oracle::segments_meet};
///
/// check(
///     10,
///     |pool| (pool.up_to(30, Pool::segment), pool.many(5, Pool::segment)),
///     |items, queries| {
///         for query in queries {
///             assert!(items.iter().all(|s| segments_meet(s, query) == segments_meet(query, s)));
///         }
///     },
/// );
/// ```
pub fn check<const D: usize, I: Clone + Debug, Q: Clone + Debug>(
    cases: usize,
    mut draw: impl FnMut(&mut Pool<D>) -> (Vec<I>, Vec<Q>),
    property: impl Fn(&[I], &[Q]),
) {
    for_all(cases, |pool| {
        let (mut items, mut queries) = draw(pool);
        let fails = |items: &[I], queries: &[Q]| panics(&|| property(items, queries));
        if fails(&items, &queries) {
            shrink(&mut queries, &|fewer| fails(&items, fewer));
            shrink(&mut items, &|fewer| fails(fewer, &queries));
            eprintln!("items: {items:?}\nqueries: {queries:?}");
            property(&items, &queries);
            panic!("the property failed, and then passed on the same input");
        }
    });
}

/// Drops ever shorter runs of `list` while it still `fails`.
fn shrink<T: Clone>(list: &mut Vec<T>, fails: &dyn Fn(&[T]) -> bool) {
    let mut run = list.len();
    while run > 0 {
        let mut start = 0;
        while start < list.len() {
            let fewer = [&list[..start], &list[list.len().min(start + run)..]].concat();
            if fails(&fewer) {
                *list = fewer;
            } else {
                start += run;
            }
        }
        run /= 2;
    }
}

/// Whether `attempt` panics. Its message is not printed, as shrinking would print hundreds.
fn panics(attempt: &dyn Fn()) -> bool {
    thread_local!(static QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !QUIET.get() {
                print(info);
            }
        }));
    });
    QUIET.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(attempt));
    QUIET.set(false);
    outcome.is_err()
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| {
        text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number, not {text:?}"))
    })
}
