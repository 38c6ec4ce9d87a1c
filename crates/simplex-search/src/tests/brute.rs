//! Comparing every verb with a list of expected ids.

use std::fmt::Debug;
use std::ops::ControlFlow;

use simplex_search::{Halfspace, Options, PointIndex, Range, Search, Weight};
use simplex_testkit::oracle;

/// The ids that were added up: a semigroup in which any lost or doubled term shows.
#[derive(Clone, Debug)]
pub(crate) struct Ids(pub(crate) Vec<u32>);

impl Weight for Ids {
    fn combine(&mut self, other: &Self) {
        self.0.extend(&other.0);
    }
}

/// The normal and offset of a halfspace, and whether it is open.
pub(crate) type Side<const D: usize> = (([f64; D], f64), bool);

pub(crate) fn intersection<const D: usize>(sides: &[Side<D>]) -> Vec<Halfspace<D>> {
    let make = |&((normal, offset), open)| match open {
        true => Halfspace::open(normal, offset).unwrap(),
        false => Halfspace::closed(normal, offset).unwrap(),
    };
    sides.iter().map(make).collect()
}

pub(crate) fn satisfies<const D: usize>(sides: &[Side<D>], point: &[f64; D]) -> bool {
    sides.iter().all(|((normal, offset), open)| {
        oracle::halfspace_side(normal, *offset, point) < i32::from(!open)
    })
}

pub(crate) fn index<const D: usize>(points: &[[f64; D]], options: &Options) -> PointIndex<D, Ids> {
    let weights = (0..points.len() as u32).map(|id| Ids(vec![id])).collect();
    PointIndex::weighted(points, weights, options).unwrap()
}

pub(crate) fn assert_finds<const D: usize>(
    index: &PointIndex<D, Ids>,
    range: &(impl Range<D> + Debug),
    expected: &[u32],
) {
    let sorted = |mut ids: Vec<u32>| {
        ids.sort_unstable();
        ids
    };
    let mut reported = Vec::new();
    index.report(range, &mut reported);
    assert_eq!(sorted(reported), expected, "report {range:?}");
    assert_eq!(index.count(range), expected.len(), "count {range:?}");
    assert_eq!(index.any(range), !expected.is_empty(), "any {range:?}");
    let sum = index.sum(range).map(|ids| sorted(ids.0));
    assert_eq!(sum.as_deref(), (!expected.is_empty()).then_some(expected), "sum {range:?}");

    let mut visits = 0;
    let _ = index.visit(range, |_| {
        visits += 1;
        if visits == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(visits, expected.len().min(2), "visit {range:?}");
}
