//! Putting items in an order in which every aligned run of 16^k is compact.

use simplex_query::internal::join;

use crate::bounds::Bounds;
use crate::node::FAN_OUT;

/// Below this many items a split is not worth a task.
pub(crate) const PARALLEL: usize = 1 << 13;

/// An item while the tree is built.
#[derive(Clone, Copy)]
pub(crate) struct Record<const D: usize> {
    pub(crate) centre: [f64; D],
    /// Only a guide to the item's class of size: the top half of an `f64`.
    radius: u32,
    pub(crate) id: u32,
}

impl<const D: usize> Record<D> {
    pub(crate) fn new(id: usize, bounds: &Bounds<D>) -> Self {
        Self {
            centre: bounds.centre(),
            radius: (bounds.radius().to_bits() >> 32) as u32,
            id: id as u32,
        }
    }

    pub(crate) fn radius(&self) -> f64 {
        f64::from_bits(u64::from(self.radius) << 32)
    }
}

/// The indices of finite points, in an order in which every aligned run of 16^k is compact.
pub fn compact_order<const D: usize>(points: impl Iterator<Item = [f64; D]>) -> Vec<u32> {
    let mut records: Vec<_> =
        points.zip(0..).map(|(centre, id)| Record { centre, radius: 0, id }).collect();
    arrange(&mut records, FAN_OUT);
    records.iter().map(|record| record.id).collect()
}

/// The box of the centres.
pub(crate) fn spread<const D: usize>(records: &[Record<D>]) -> Bounds<D> {
    Bounds::around(records.iter().map(|record| &record.centre))
}

/// Splits at medians across the longest side, down to runs of `run` items, a power of 16.
pub(crate) fn arrange<const D: usize>(records: &mut [Record<D>], run: usize) {
    if records.len() > run {
        let child = FAN_OUT.pow((records.len() - 1).ilog(FAN_OUT));
        split(records, spread(records), child, run);
    }
}

/// Cuts one node into children of `child` items. The cell is only narrowed here, not measured again.
fn split<const D: usize>(records: &mut [Record<D>], cell: Bounds<D>, child: usize, run: usize) {
    if records.len() <= child {
        return arrange(records, run);
    }
    let axis = cell.longest_axis();
    let middle = records.len().div_ceil(child) / 2 * child;
    records.select_nth_unstable_by(middle, |a, b| {
        let (a, b) = (a.centre[axis], b.centre[axis]);
        (a > b).cmp(&(a < b))
    });
    let (mut lower, mut upper) = (cell, cell);
    lower.high[axis] = records[middle].centre[axis];
    upper.low[axis] = records[middle].centre[axis];
    let (first, second) = records.split_at_mut(middle);
    if middle >= PARALLEL {
        join(|| split(first, lower, child, run), || split(second, upper, child, run));
    } else {
        split(first, lower, child, run);
        split(second, upper, child, run);
    }
}
