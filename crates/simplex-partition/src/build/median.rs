//! Cheap splits: medians along the axes of a sheared box fitted to the points.
//!
//! Splitting every axis of that box equally often makes thin slanted data cost what uniform data
//! costs. Nothing bounds the crossing number that results.

use std::array;
use std::cmp::Ordering;

use simplex_query::internal::{checkpoint, join};

use super::Record;
use super::fit::{Shear, ShearedBox, largest, sample};
use super::tuning::{PARALLEL, ROUND_ASPECT};
use crate::chart::{CHART_ERROR, dot};
use crate::sites::Sites;

/// A run of records that will be one child.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece<const D: usize> {
    pub(super) len: usize,
    pub(super) cell: ShearedBox<D>,
}

/// Splits the points of one node.
#[derive(Clone, Copy)]
pub(super) struct Splitter<'a, const D: usize> {
    pub(super) sites: &'a dyn Sites<D>,
    /// The dimension of the chart.
    pub(super) rank: usize,
    /// The size that pieces aim for.
    pub(super) child_size: usize,
    /// The size of the node.
    pub(super) total: usize,
    /// Whether every split is across the longest axis of the chart.
    pub(super) is_upright: bool,
}

/// What counts as long on each axis.
#[derive(Clone, Copy)]
struct Metric<const D: usize> {
    shear: Shear<D>,
    units: [f64; D],
}

impl<const D: usize> Metric<D> {
    fn of(cell: &ShearedBox<D>) -> Self {
        let longest = cell.radii[largest(&cell.radii)];
        let round = cell.radii.iter().all(|&r| r < CHART_ERROR || r * ROUND_ASPECT >= longest);
        // Of equals, the longest axis goes first.
        let unit = |radius: f64| if radius == longest { 0.9 * radius } else { radius };
        let units =
            cell.radii.map(|radius| if round { 1.0 } else { unit(radius).max(CHART_ERROR) });
        Self { shear: cell.shear, units }
    }
}

impl<const D: usize> Splitter<'_, D> {
    /// Reorders the records into at most `parts` pieces of even size, starting from a shear.
    pub(super) fn split(
        &self,
        records: &mut [Record<D>],
        parts: usize,
        shear: Shear<D>,
    ) -> Vec<Piece<D>> {
        if self.is_upright {
            return self.halve(records, parts, Metric { shear: Shear::none(), units: [1.0; D] });
        }
        let sample = sample(records);
        let (given, upright) =
            (ShearedBox::around(&sample, shear), ShearedBox::around(&sample, Shear::none()));
        let start = upright.or_smaller(given, 0.7).refitted(&sample, 0.5);
        self.halve(records, parts, Metric::of(&start))
    }

    fn halve(&self, records: &mut [Record<D>], parts: usize, metric: Metric<D>) -> Vec<Piece<D>> {
        checkpoint();
        let len = records.len();
        let whole = |records: &[Record<D>]| {
            vec![Piece { len, cell: ShearedBox::fit(records, metric.shear) }]
        };
        if parts <= 1 || len <= 1 {
            return whole(records);
        }
        let sample = sample(records);
        let cell = ShearedBox::around(&sample, metric.shear);
        let cell = if self.is_upright { cell } else { cell.refitted(&sample, 0.25) };
        // Points too close for this chart are better split in their own. Halving bounds the depth.
        if cell.is_thin(self.rank) && len <= self.total.div_ceil(2) && len > 2 * self.child_size {
            return whole(records);
        }
        let metric = if cell.shear == metric.shear { metric } else { Metric::of(&cell) };
        let axis = largest::<D>(&array::from_fn(|k| cell.radii[k] / metric.units[k]));
        let middle = ((len as u64 * (parts / 2) as u64 / parts as u64) as usize).max(1);
        if self.is_upright && cell.is_thin(self.rank) {
            self.select_by_own_coordinates(records, &sample, middle);
        } else if self.rank > 0 {
            let row = metric.shear.rows[axis];
            records.select_nth_unstable_by(middle, |a, b| {
                let (x, y) = (dot(&row, &a.at), dot(&row, &b.at));
                if x == y {
                    self.break_tie(a, b)
                } else if x < y {
                    Ordering::Less
                } else {
                    Ordering::Greater
                }
            });
        }
        let (low, high) = records.split_at_mut(middle);
        let mut low = || self.halve(low, parts / 2, metric);
        let mut high = || self.halve(high, parts - parts / 2, metric);
        let (mut pieces, rest) = if len >= PARALLEL { join(low, high) } else { (low(), high()) };
        pieces.extend(rest);
        pieces
    }

    /// Splits points that an outlier has squeezed together in the chart, where nearly every comparison would tie.
    fn select_by_own_coordinates(
        &self,
        records: &mut [Record<D>],
        sample: &[Record<D>],
        middle: usize,
    ) {
        let own =
            |record: &Record<D>| self.sites.estimate(record.id as usize).map(|x| x.value / 4.0);
        let sample =
            Vec::from_iter(sample.iter().map(|record| Record { at: own(record), ..*record }));
        let axis = largest(&ShearedBox::around(&sample, Shear::none()).radii);
        let mut keyed = Vec::from_iter(records.iter().map(|record| (own(record)[axis], *record)));
        keyed.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
        records.iter_mut().zip(keyed).for_each(|(record, (_, moved))| *record = moved);
    }

    /// Keeps a split straight among points on the cut, even those that the chart cannot tell apart.
    #[cold]
    fn break_tie(&self, a: &Record<D>, b: &Record<D>) -> Ordering {
        let own = |record: &Record<D>| self.sites.estimate(record.id as usize).map(|x| x.value);
        let compare = |a: [f64; D], b: [f64; D]| {
            (0..D).fold(Ordering::Equal, |order, k| order.then(a[k].total_cmp(&b[k])))
        };
        compare(a.at, b.at).then_with(|| compare(own(a), own(b)))
    }
}
