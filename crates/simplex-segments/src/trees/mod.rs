//! The multi-level partition trees of Section 4, which bound a query however long the segments are.
//!
//! Shallow and steep segments each get a [`Chart`] of their own; see [`view`] for why.

mod candidates;
mod chart;
mod count;
mod outer;
mod report;
mod shortcut;
mod view;

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_geom::Weight;
use simplex_levels::internal::{Balance, GroupSums};
use simplex_partition::internal::Packer;
use simplex_query::internal::{map, vec_bytes};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use self::chart::Chart;
use self::count::ChartSums;
use crate::finds::Finds;
use crate::query::Query;
use crate::shelf::{Ends, Shelf};

/// Which inner levels the verbs call for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    pub(crate) count: bool,
    pub(crate) report: bool,
}

/// The charts that have segments, each on the slots after those of the one before.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Trees(Vec<Chart>);

/// The tables for group sums, chart by chart. They are not saved.
#[derive(Clone, Debug)]
pub(crate) struct Sums<W>(Vec<ChartSums<W>>);

impl<W: Weight> Sums<W> {
    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.0) + self.0.iter().flatten().map(GroupSums::heap_bytes).sum::<usize>()
    }
}

impl Trees {
    /// Builds the trees, and gives the index of the segment in each slot.
    pub(crate) fn build(ends: &[Ends], needs: Needs, options: &Options) -> (Self, Vec<u32>) {
        // Rounding may misjudge a slope near one, which is harmless, but never a vertical one.
        let is_steep = |[a, b]: Ends| (b[1] - a[1]).abs() > (b[0] - a[0]).abs();
        let built = map(&[false, true], |&steep| {
            let (members, ends): (Vec<u32>, Vec<_>) = (0..)
                .zip(ends.iter().copied())
                .filter(|&(_, ends)| is_steep(ends) == steep)
                .unzip();
            (!ends.is_empty()).then(|| {
                let (chart, order) = Chart::build(&ends, steep, needs, options);
                (chart, order.iter().map(|&at| members[at as usize]).collect::<Vec<_>>())
            })
        });
        let (mut charts, orders): (Vec<_>, Vec<_>) = built.into_iter().flatten().unzip();
        charts.shrink_to_fit();
        (Self(charts), orders.concat())
    }

    fn charts<'a>(&'a self, mut rest: Shelf<'a>) -> impl Iterator<Item = (&'a Chart, Shelf<'a>)> {
        self.0.iter().map(move |chart| {
            let own;
            [own, rest] = rest.split_at(chart.len());
            (chart, own)
        })
    }

    /// There must be two at most.
    fn charts_mut<'a>(
        &mut self,
        shelf: &Shelf<'a>,
    ) -> impl Iterator<Item = (&mut Chart, Shelf<'a>)> {
        let shelves = shelf.split_at(self.0.first().map_or(0, Chart::len));
        self.0.iter_mut().zip(shelves)
    }

    /// Spends `spare` bytes on packed leaves (the remark in Section 3.4).
    pub(crate) fn pack_leaves(&mut self, shelf: &Shelf, spare: u64, options: &Options) {
        Packer::share(spare, options, &mut |packer| {
            self.charts_mut(shelf).for_each(|(chart, shelf)| chart.offer_leaves(&shelf, packer));
        });
    }

    pub(crate) fn count(&self, shelf: &Shelf, query: &Query, steps: &mut Steps) -> usize {
        self.charts(*shelf).map(|(chart, shelf)| chart.count(&shelf, query, steps)).sum()
    }

    /// The tables for group sums, if the trees can count. `weights` are by id.
    pub(crate) fn sums<W: Weight>(&self, shelf: &Shelf, weights: &[W]) -> Option<Sums<W>> {
        let charts: Vec<_> = self.charts(*shelf).collect();
        map(&charts, |(chart, shelf)| chart.sums(shelf, weights))
            .into_iter()
            .collect::<Option<_>>()
            .map(Sums)
    }

    pub(crate) fn sum<W: Weight>(
        &self,
        shelf: &Shelf,
        query: &Query,
        sums: &Sums<W>,
        steps: &mut Steps,
    ) -> Option<W> {
        let mut balance = Balance::default();
        let charts = self.charts(*shelf).zip(&sums.0);
        let count: usize = charts
            .map(|((chart, shelf), sums)| chart.sum(&shelf, query, (sums, &mut balance), steps))
            .sum();
        balance.total().filter(|_| count > 0)
    }

    pub(crate) fn search(
        &self,
        shelf: &Shelf,
        query: &Query,
        finds: &mut dyn Finds,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        self.charts(*shelf).try_for_each(|(chart, shelf)| chart.search(&shelf, query, finds, steps))
    }

    /// Checks loaded trees, and computes what is not saved.
    pub(crate) fn restore(&mut self, shelf: &Shelf, options: &Options) -> Result<(), Malformed> {
        let sound =
            self.0.len() <= 2 && self.0.iter().map(Chart::len).sum::<usize>() == shelf.len();
        Malformed::unless(sound, "the trees do not hold the segments left to them")?;
        self.charts_mut(shelf).try_for_each(|(chart, shelf)| chart.restore(&shelf, options))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.0) + self.0.iter().map(Chart::heap_bytes).sum::<usize>()
    }
}
