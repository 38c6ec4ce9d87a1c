//! Comparing every verb with a list of expected ids.

use std::fmt::Debug;
use std::ops::ControlFlow;

use simplex_search::{Options, PointIndex, Range, Search, Weight};

/// The ids that were added up: a semigroup in which any lost or doubled term shows.
#[derive(Clone, Debug)]
pub(crate) struct Ids(pub(crate) Vec<u32>);

impl Weight for Ids {
    fn combine(&mut self, other: &Self) {
        self.0.extend(&other.0);
    }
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
