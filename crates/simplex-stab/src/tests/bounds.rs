//! Reports take O(sqrt n + k) steps on the inputs that defeat boxes and slabs.

use std::ops::ControlFlow::Continue;

use simplex_query::Steps;
use simplex_stab::internal::Candidates;
use simplex_stab::{Options, Point, Search, StabIndex, Strategy, Verb};
use simplex_testkit::{Rng, oracle, traps, workloads};

use super::{assert_finds, index, index_by, simplices};

#[test]
fn the_traps_are_answered_rightly_and_without_a_scan() {
    let options = Options::new().strategy(Strategy::Guaranteed).verbs(&[Verb::Report]);
    for (name, make) in traps::TRIANGLES {
        let (items, points) = make(&mut Rng::new(1), 40_000, 3);
        let index = StabIndex::with_options(&simplices(&items), &options).unwrap();
        for point in points.into_iter().chain([items[0][1]]) {
            let (mut ids, mut steps) = (Vec::new(), Steps::default());
            let mut append = |run: &[u32]| {
                ids.extend_from_slice(run);
                Continue(())
            };
            let _ = index.visit_metered(&Point::new(point).unwrap(), &mut append, &mut steps);
            ids.sort_unstable();
            assert_eq!(ids, oracle::select(&items, |it| oracle::in_simplex(it, &point)), "{name}");
            assert!(steps.get() as usize <= 100 * 200 + 4 * ids.len(), "{name}: {steps:?}");
        }
    }
}

#[test]
fn a_report_that_stays_with_the_slabs_walks_them_once() {
    let (items, points) = (traps::TRIANGLES[0].1)(&mut Rng::new(1), 600, 5);
    let steps_by = |allowance| {
        let (index, mut steps) = (
            index_by(Candidates::Slabs, allowance, &simplices(&items), &Options::new()),
            Steps::default(),
        );
        for &point in &points {
            let point = Point::new(point).unwrap();
            let _ = index.visit_metered(&point, &mut |_: &[u32]| Continue(()), &mut steps);
        }
        steps.get()
    };
    let without_trees = steps_by(None);
    assert!(without_trees > 0);
    assert_eq!(steps_by(Some(items.len())), without_trees);
}

/// The sorted lists of a chain then have many runs, and on a coarse grid their keys tie.
#[test]
fn sums_without_inverses_take_each_of_many_triangles_once() {
    let (items, points) = workloads::triangles_grid(&mut Rng::new(1), 6_000, 25);
    let index = index(&simplices(&items), &Options::new().strategy(Strategy::Guaranteed));
    for point in points {
        assert_finds(&index, point, &oracle::select(&items, |it| oracle::in_simplex(it, &point)));
    }
}
