//! Seeded properties. quickcheck draws the cases and shrinks a failure. The loop over the cases is
//! here, because quickcheck's takes no closure that borrows, as nearly all our properties do.
//!
//! `SIMPLEX_SEED` chooses other cases, and `SIMPLEX_EFFORT` multiplies their number.

use std::cell::Cell;
use std::fmt::Debug;
use std::iter::successors;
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
        let (items, queries) = draw(pool);
        let fails = |(kept_queries, kept_items): &(Vec<Position>, Vec<Position>)| {
            panics(&|| property(&pick(&items, kept_items), &pick(&queries, kept_queries)))
        };
        let drawn = (positions(&queries), positions(&items));
        let failure = Some(drawn).filter(fails);
        if let Some(least) = successors(failure, |kept| kept.shrink().find(fails)).last() {
            let (items, queries) = (pick(&items, &least.1), pick(&queries, &least.0));
            eprintln!("items: {items:?}\nqueries: {queries:?}");
            property(&items, &queries);
            panic!("the property failed, and then passed on the same input");
        }
    });
}

/// Stands for an item or a query while quickcheck shrinks a list of them. It has no smaller
/// values itself, since moving a coordinate would undo the ties that the pool made.
#[derive(Clone)]
struct Position(usize);

impl Arbitrary for Position {
    fn arbitrary(source: &mut Gen) -> Self {
        Self(usize::arbitrary(source))
    }
}

fn positions<T>(list: &[T]) -> Vec<Position> {
    (0..list.len()).map(Position).collect()
}

fn pick<T: Clone>(list: &[T], kept: &[Position]) -> Vec<T> {
    kept.iter().map(|position| list[position.0].clone()).collect()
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

/// The number in an environment variable, or a default.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| {
        text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number, not {text:?}"))
    })
}
