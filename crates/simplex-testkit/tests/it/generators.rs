use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use simplex_testkit::{Pool, Rng, check, for_all, hard, oracle, workloads};

#[test]
fn pools_tie_often_and_reach_both_ends_of_the_range() {
    let (mut ties, mut total, mut least, mut greatest) = (0, 0, f64::MAX, 0.0_f64);
    for_all(500, |pool: &mut Pool<2>| {
        for [a, b, c] in pool.many(20, Pool::triangle) {
            total += 1;
            ties += usize::from(a != b && b != c && a != c && oracle::orient2d(a, b, c) == 0);
            greatest = greatest.max(a[0].abs());
            least = if a[0] == 0.0 { least } else { least.min(a[0].abs()) };
        }
    });
    assert!(ties > total / 20, "{ties} of {total} triples are distinct and collinear");
    assert!(least.is_subnormal() && greatest >= 1e308 && greatest.is_finite());
}

#[test]
fn a_failure_shrinks_to_what_it_needs() {
    let last = RefCell::new((Vec::new(), Vec::new()));
    let draw = |_: &mut Pool<1>| ((0..100).collect(), (0..9).collect());
    let property = |items: &[i32], queries: &[i32]| {
        last.replace((items.to_vec(), queries.to_vec()));
        assert!(!(items.contains(&17) && items.contains(&60) && queries.contains(&4)));
    };
    assert!(catch_unwind(AssertUnwindSafe(|| check(1, draw, property))).is_err());
    assert_eq!(last.into_inner(), (vec![17, 60], vec![4]));
}

#[test]
fn workloads_depend_on_the_seed_alone() {
    for name in workloads::NAMES {
        for n in [0, 1, 50] {
            let make = |seed| workloads::generate(name, n, 20, seed).unwrap();
            assert_eq!(make(1), make(1), "{name}");
            assert_ne!(make(1), make(2), "{name}");
        }
    }
}

#[test]
fn flat_sets_are_exactly_flat() {
    let rng = &mut Rng::new(1);
    assert!(hard::coplanar::<2>(rng, 99).windows(3).all(|w| oracle::orientation(w) == 0));
    assert!(hard::coplanar::<3>(rng, 99).windows(4).all(|w| oracle::orientation(w) == 0));
}
