//! The structures over the shallow segments, or over the steep ones.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_geom::Weight;
use simplex_levels::internal::{Balance, Duals, Edges};
use simplex_partition::internal::{Packer, PartitionTree};
use simplex_query::internal::{Allowance, InternalOptions, checkpoint};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use super::bundles::Bundles;
use super::count::{ClassSums, Counts};
use super::outer::Outer;
use super::report::Reports;
use super::view::{OrientedQuery, View};
use crate::items::ItemSlice;
use crate::plan::TreesPlan;
use crate::query::Query;
use crate::shot::Shot;
use crate::sink::{Counter, Sink};
use crate::stages::filter::Filter;
use crate::tuning::SMALL_LEAF;

/// Partition trees, and whichever inner levels the verbs need.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SlopeClass {
    swapped: bool,
    outer: Outer,
    counts: Option<Counts>,
    reports: Option<Reports>,
    has_filter: bool,
    #[serde(skip)]
    filter: Option<Filter>,
    #[serde(skip)]
    bundles: Bundles,
}

impl SlopeClass {
    /// Builds on one or more segments, and gives the index of the one in each slot.
    pub(super) fn build(
        items: ItemSlice,
        swapped: bool,
        plan: TreesPlan,
        options: &Options,
    ) -> (Self, Vec<u32>) {
        checkpoint();
        let scanned = options.leaf_size_within(SMALL_LEAF);
        let options = &options.clone().leaf_size(options.leaf_size_within(plan.leaf_size()));
        // Like lines in order of x make compact blocks, most of which the filter's scan can skip.
        let given = View { ends: items.ends, swapped };
        let middle = |at| given.span(at)[0].midpoint(given.span(at)[1]);
        let (lines, order) = PartitionTree::build_sorted(&Duals(&given), &middle, options);
        let by_slot = items.pick(&order);
        let ItemSlice { ends, ids } = by_slot.as_slice();
        let view = View { ends, swapped };
        let bundles = Bundles::new(&lines, view, ids);
        let outer = Outer::around(lines, view, options);
        let filter = plan.filter.then(|| Filter::new(view, options));
        let counts = plan.counts.then(|| Counts::build(&outer, view, options));
        let reports = plan.reports.then(|| Reports::build(&outer, view, scanned, options));
        (Self { swapped, outer, counts, reports, has_filter: plan.filter, filter, bundles }, order)
    }

    pub(super) fn plan(&self) -> TreesPlan {
        let (counts, reports) = (self.counts.is_some(), self.reports.is_some());
        TreesPlan { filter: self.has_filter, counts, reports }
    }

    pub(super) fn len(&self) -> usize {
        self.outer.lines.len()
    }

    fn view<'a>(&self, items: &ItemSlice<'a>) -> View<'a> {
        View { ends: items.ends, swapped: self.swapped }
    }

    pub(super) fn count(&self, items: &ItemSlice, query: &Query, allowance: &Allowance) -> usize {
        let Some(counts) = &self.counts else {
            return Counter::of(|counter| self.search(items, query, counter, allowance));
        };
        let (view, turned) = (self.view(items), self.view(items).turn(query));
        if let Some(filter) = &self.filter
            && let Some(few) =
                allowance.bounded(|it| filter.few_to_count(&self.outer, view, &turned, it))
        {
            return Counter::of(|counter| filter.apply(&few, items, query, counter, allowance));
        }
        allowance
            .bounded(|steps| counts.count(&self.outer, view, &OrientedQuery::new(&turned), steps))
    }

    /// The tables for group sums, if the class can count. `weights` are by id.
    pub(super) fn sums<W: Weight>(&self, items: &ItemSlice, weights: &[W]) -> Option<ClassSums<W>> {
        let by_slot = items.ids.iter().map(|&id| weights[id as usize].clone());
        Some(self.counts.as_ref()?.sums(&self.outer, by_slot.collect()))
    }

    /// Counts, and adds the weights to a balance.
    pub(super) fn sum<W: Weight>(
        &self,
        items: &ItemSlice,
        query: &Query,
        account: (&ClassSums<W>, &mut Balance<W>),
        steps: &mut Steps,
    ) -> usize {
        let (view, counts) =
            (self.view(items), self.counts.as_ref().expect("tables are made from counts"));
        counts.sum(&self.outer, view, &OrientedQuery::new(&view.turn(query)), account, steps)
    }

    pub(super) fn search(
        &self,
        items: &ItemSlice,
        query: &Query,
        sink: &mut dyn Sink,
        allowance: &Allowance,
    ) -> ControlFlow<()> {
        let view = self.view(items);
        if let Some(filter) = &self.filter {
            let wedge =
                allowance.bounded(|it| filter.wedge(&self.outer, view, &view.turn(query), it));
            return filter.apply(&wedge, items, query, sink, allowance);
        }
        let mut found = |slot: u32| sink.one(items, slot as usize);
        if let Some(reports) = &self.reports {
            return allowance
                .bounded(|it| reports.report(&self.outer, view, query, &mut found, it));
        }
        // The index was not built for this verb.
        allowance.spend(items.len())?;
        (0..)
            .zip(items.ends)
            .filter(|(_, ends)| query.meets(**ends))
            .try_for_each(|(slot, _)| found(slot))
    }

    /// Offers the shot the segment of least id among those through its best hit.
    pub(super) fn break_tie(&self, items: &ItemSlice, shot: &mut Shot, steps: &mut Steps) {
        let Some((ray, contact)) = shot.best() else { return };
        let view = self.view(items);
        let contact = if self.swapped { contact.mirrored() } else { contact };
        let point = contact.landmark(&view.turn(ray), false);
        let mut offer = |slot: usize| {
            if Some(items.ids[slot]) < shot.best_id() {
                shot.offer(items, slot);
            }
        };
        self.bundles.through((&self.outer.lines, view), &point, &mut offer, steps);
    }

    pub(super) fn offer_leaves(&mut self, items: &ItemSlice, packer: &mut Packer) {
        self.outer.offer_leaves(self.view(items), packer);
    }

    /// Checks a loaded class, and computes what is not saved.
    pub(super) fn restore(
        &mut self,
        items: &ItemSlice,
        options: &Options,
    ) -> Result<(), Malformed> {
        let view = self.view(items);
        self.outer.validate(view)?;
        self.counts.iter().try_for_each(|counts| counts.validate(&self.outer))?;
        self.reports
            .iter_mut()
            .try_for_each(|reports| reports.restore(&self.outer, view, options))?;
        self.bundles = Bundles::new(&self.outer.lines, view, items.ids);
        self.filter = self.has_filter.then(|| Filter::new(view, options));
        Ok(())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.outer.heap_bytes()
            + self.bundles.heap_bytes()
            + self.counts.as_ref().map_or(0, Counts::heap_bytes)
            + self.reports.as_ref().map_or(0, Reports::heap_bytes)
            + self.filter.as_ref().map_or(0, Filter::heap_bytes)
    }
}
