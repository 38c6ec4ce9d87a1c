//! Simplices on a coarse grid against exact brute force, with leaves so small that each level has to work.

use std::array::from_fn;
use std::cell::RefCell;
use std::collections::BTreeSet;

use simplex_testkit::{Rng, oracle};

use crate::{IntSum, Options, Point, Search, Simplex, StabIndex, Strategy};

thread_local!(static WORKED: RefCell<BTreeSet<String>> = RefCell::default());

/// Records that a level has worked on this thread.
pub(super) fn note(level: &str, worked: bool) {
    WORKED.with_borrow_mut(|levels| levels.extend(worked.then(|| level.into())));
}

/// Checks simplices that have volume and fit cubes of side 2, anywhere in a grid of side 4, at points
/// of a finer grid. Gives the levels that worked for counts and sums, and those for reports.
fn levels<const D: usize>(count: usize, leaf: usize) -> [Vec<String>; 2] {
    let rng = &mut Rng::new(leaf as u64);
    let mut items = rng.many(count, |rng| {
        let corner: [usize; D] = from_fn(|_| rng.below(3));
        rng.many(D + 1, |rng| corner.map(|x| (x + rng.below(3)) as f64))
    });
    let simplex = |vertices: &Vec<_>| Simplex::from_vertices(vertices).unwrap();
    items.retain(|vertices| !super::is_flat(&simplex(vertices)));
    let weight = |id: u32| i64::from(id).pow(3) - 50;
    let weights = (0..items.len() as u32).map(|id| IntSum::from(weight(id))).collect();
    let options = Options::new().strategy(Strategy::Guaranteed).leaf_size(leaf);
    let built = StabIndex::weighted(&Vec::from_iter(items.iter().map(simplex)), weights, &options);
    let mut bytes = Vec::new();
    built.unwrap().write_to(&mut bytes).unwrap();
    let index = StabIndex::<D, IntSum>::read_from(&bytes[..]).unwrap().index;

    let mut worked = [BTreeSet::new(), BTreeSet::new()];
    for _ in 0..120 {
        let fineness = 1 << rng.below(3);
        let coords = from_fn(|_| rng.below(4 * fineness + 1) as f64 / fineness as f64);
        let expected = oracle::select(&items, |vertices| oracle::in_simplex(vertices, &coords));
        let (point, mut ids) = (Point::new(coords).unwrap(), Vec::new());
        let total = expected.iter().map(|&id| i128::from(weight(id))).reduce(|a, b| a + b);
        let found = (index.count(&point), index.sum(&point).map(|sum| sum.get()));
        assert_eq!(found, (expected.len(), total), "{coords:?}");
        worked[0].extend(WORKED.take());
        index.report(&point, &mut ids);
        worked[1].extend(WORKED.take());
        ids.sort_unstable();
        assert_eq!(ids, expected, "{coords:?}");
    }
    worked.map(Vec::from_iter)
}

#[test]
fn every_level_works_for_tetrahedra() {
    let [counts, reports] = levels::<3>(300, 1);
    assert_eq!(counts, ["outlines", "scanned node"]);
    assert_eq!(reports, ["chain of 1", "chain of 2", "chain of 3", "thickness"]);
    assert_eq!(levels::<3>(700, 4)[0], ["outlines", "scanned node"]);
}

#[test]
fn every_level_works_in_four_dimensions() {
    let [counts, reports] = levels::<4>(70, 1);
    assert_eq!(counts, (0..=5).map(|left| format!("chain of {left}")).collect::<Vec<_>>());
    assert_eq!(reports, ["chain of 1", "chain of 2", "chain of 3", "chain of 4", "thickness"]);
}
