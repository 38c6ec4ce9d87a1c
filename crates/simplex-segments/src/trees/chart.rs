//! The structures over the shallow segments, or over the steep ones.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_geom::Weight;
use simplex_levels::internal::{Balance, Duals};
use simplex_partition::internal::{Packer, PartitionTree};
use simplex_query::{Meter, Options, Steps, Strategy};
use simplex_store::Malformed;

use super::Needs;
use super::count::{ChartSums, Counts};
use super::outer::Outer;
use super::report::Reports;
use super::shortcut::Shortcut;
use super::view::{Sight, View};
use crate::finds::{Counter, Finds};
use crate::query::Query;
use crate::shelf::{Ends, Shelf};

/// Partition trees, and whichever inner levels the verbs need.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Chart {
    swapped: bool,
    outer: Outer,
    counts: Option<Counts>,
    reports: Option<Reports>,
    #[serde(skip)]
    shortcut: Option<Shortcut>,
}

fn shortcut(view: View, options: &Options) -> Option<Shortcut> {
    (options.get_strategy() == Strategy::Auto).then(|| Shortcut::new(view, options))
}

impl Chart {
    /// Builds on one or more segments, and gives the index of the one in each slot.
    pub(super) fn build(
        ends: &[Ends],
        swapped: bool,
        needs: Needs,
        options: &Options,
    ) -> (Self, Vec<u32>) {
        let (lines, order) = PartitionTree::build(&Duals(&View { ends, swapped }), options);
        let ends: Vec<_> = order.iter().map(|&at| ends[at as usize]).collect();
        let view = View { ends: &ends, swapped };
        let outer = Outer::around(lines, view, options);
        let shortcut = shortcut(view, options);
        let counts = (needs.count || (needs.report && shortcut.is_some()))
            .then(|| Counts::build(&outer, view, options));
        let is_enough = |(shortcut, counts): (&Shortcut, _)| {
            shortcut.passes_trials((&outer, counts, view), options)
        };
        let wants_reports =
            needs.report && !shortcut.as_ref().zip(counts.as_ref()).is_some_and(is_enough);
        let reports = wants_reports.then(|| Reports::build(&outer, view, options));
        (Self { swapped, outer, counts, reports, shortcut }, order)
    }

    pub(super) fn len(&self) -> usize {
        self.outer.lines.len()
    }

    fn view<'a>(&self, shelf: &Shelf<'a>) -> View<'a> {
        View { ends: shelf.ends, swapped: self.swapped }
    }

    pub(super) fn count(&self, shelf: &Shelf, query: &Query, steps: &mut Steps) -> usize {
        let view = self.view(shelf);
        let mut counter = Counter(0);
        if let Some(shortcut) = &self.shortcut
            && let Some(plan) = shortcut.plan_count(&self.outer, view, query, steps)
        {
            let _ = shortcut.filter(&plan, shelf, query, &mut counter, steps);
        } else if let Some(counts) = &self.counts {
            return counts.count(&self.outer, view, &Sight::new(&view.turn(query)), steps);
        } else {
            let _ = self.search(shelf, query, &mut counter, steps);
        }
        counter.0
    }

    /// The tables for group sums, if the chart can count. `weights` are by id.
    pub(super) fn sums<W: Weight>(&self, shelf: &Shelf, weights: &[W]) -> Option<ChartSums<W>> {
        let by_slot = shelf.ids.iter().map(|&id| weights[id as usize].clone());
        Some(self.counts.as_ref()?.sums(&self.outer, by_slot.collect()))
    }

    /// Counts, and adds the weights to a balance.
    pub(super) fn sum<W: Weight>(
        &self,
        shelf: &Shelf,
        query: &Query,
        account: (&ChartSums<W>, &mut Balance<W>),
        steps: &mut Steps,
    ) -> usize {
        let (view, counts) =
            (self.view(shelf), self.counts.as_ref().expect("tables are made from counts"));
        counts.sum(&self.outer, view, &Sight::new(&view.turn(query)), account, steps)
    }

    pub(super) fn search(
        &self,
        shelf: &Shelf,
        query: &Query,
        finds: &mut dyn Finds,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let view = self.view(shelf);
        if let Some((shortcut, counts)) = self.shortcut.as_ref().zip(self.counts.as_ref()) {
            let plan = shortcut.plan((&self.outer, counts, view), shelf, query, finds, steps)?;
            if plan.is_within_budget || self.reports.is_none() {
                return shortcut.filter(&plan, shelf, query, finds, steps);
            }
        }
        let mut found = |slot: u32| finds.one(shelf, slot as usize);
        if let Some(reports) = &self.reports {
            return reports.report(
                &self.outer,
                view,
                &Sight::new(&view.turn(query)),
                &mut found,
                steps,
            );
        }
        // The index was not built for this verb.
        steps.add(shelf.len());
        (0..)
            .zip(shelf.ends)
            .filter(|(_, ends)| query.meets(**ends))
            .try_for_each(|(slot, _)| found(slot))
    }

    pub(super) fn offer_leaves(&mut self, shelf: &Shelf, packer: &mut Packer) {
        self.outer.offer_leaves(self.view(shelf), packer);
    }

    /// Checks a loaded chart, and computes what is not saved.
    pub(super) fn restore(&mut self, shelf: &Shelf, options: &Options) -> Result<(), Malformed> {
        let view = self.view(shelf);
        self.outer.validate(view)?;
        self.counts.iter().try_for_each(|counts| counts.validate(&self.outer))?;
        self.reports.iter_mut().try_for_each(|reports| reports.restore(&self.outer, view))?;
        self.shortcut = shortcut(view, options);
        Ok(())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.outer.heap_bytes()
            + self.counts.as_ref().map_or(0, Counts::heap_bytes)
            + self.reports.as_ref().map_or(0, Reports::heap_bytes)
            + self.shortcut.as_ref().map_or(0, Shortcut::heap_bytes)
    }
}
