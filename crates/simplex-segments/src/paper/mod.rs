//! The multi-level partition trees of Section 4, which bound a query however long the segments are.
//!
//! Shallow and steep segments each get a [`SlopeClass`] of their own; see [`view`] for why.

mod bundles;
mod count;
pub(crate) mod outer;
mod report;
pub(crate) mod shoot;
mod slope_class;
pub(crate) mod view;

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_geom::Weight;
use simplex_levels::internal::{Balance, GroupSums};
use simplex_partition::internal::Packer;
use simplex_query::internal::{Allowance, map, vec_bytes};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use self::count::ClassSums;
use self::slope_class::SlopeClass;
use crate::items::{Ends, ItemSlice};
use crate::plan::TreesPlan;
use crate::query::Query;
use crate::shot::Shot;
use crate::sink::Sink;

/// The classes that have segments, each on the slots after those of the one before.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Trees(Vec<SlopeClass>);

/// The tables for group sums, class by class. They are not saved.
#[derive(Clone, Debug)]
pub(crate) struct Sums<W>(Vec<ClassSums<W>>);

impl<W: Weight> Sums<W> {
    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.0) + self.0.iter().flatten().map(GroupSums::heap_bytes).sum::<usize>()
    }
}

impl Trees {
    /// Builds the trees, and gives the index of the segment in each slot.
    pub(crate) fn build(items: ItemSlice, plan: TreesPlan, options: &Options) -> (Self, Vec<u32>) {
        // Rounding may misjudge a slope near one, which is harmless, but never a vertical one.
        let is_steep = |[a, b]: Ends| (b[1] - a[1]).abs() > (b[0] - a[0]).abs();
        let built = map(&[false, true], |&steep| {
            let is_member = |&at: &u32| is_steep(items.ends[at as usize]) == steep;
            let members: Vec<_> = (0..items.len() as u32).filter(is_member).collect();
            (!members.is_empty()).then(|| {
                let own = items.pick(&members);
                let (class, order) = SlopeClass::build(own.as_slice(), steep, plan, options);
                (class, order.iter().map(|&at| members[at as usize]).collect::<Vec<_>>())
            })
        });
        let (mut classes, orders): (Vec<_>, Vec<_>) = built.into_iter().flatten().unzip();
        classes.shrink_to_fit();
        (Self(classes), orders.concat())
    }

    pub(crate) fn plan(&self) -> TreesPlan {
        self.0.first().map(SlopeClass::plan).unwrap_or_default()
    }

    fn classes<'a>(
        &'a self,
        mut rest: ItemSlice<'a>,
    ) -> impl Iterator<Item = (&'a SlopeClass, ItemSlice<'a>)> {
        self.0.iter().map(move |class| {
            let own;
            [own, rest] = rest.split_at(class.len());
            (class, own)
        })
    }

    /// There must be two at most.
    fn classes_mut<'a>(
        &mut self,
        items: &ItemSlice<'a>,
    ) -> impl Iterator<Item = (&mut SlopeClass, ItemSlice<'a>)> {
        let slices = items.split_at(self.0.first().map_or(0, SlopeClass::len));
        self.0.iter_mut().zip(slices)
    }

    pub(crate) fn offer_leaves(&mut self, items: &ItemSlice, packer: &mut Packer) {
        self.classes_mut(items).for_each(|(class, items)| class.offer_leaves(&items, packer));
    }

    pub(crate) fn count(&self, items: &ItemSlice, query: &Query, allowance: &Allowance) -> usize {
        self.classes(*items).map(|(class, items)| class.count(&items, query, allowance)).sum()
    }

    /// The tables for group sums, if the trees can count. `weights` are by id.
    pub(crate) fn sums<W: Weight>(&self, items: &ItemSlice, weights: &[W]) -> Option<Sums<W>> {
        let classes: Vec<_> = self.classes(*items).collect();
        map(&classes, |(class, items)| class.sums(items, weights))
            .into_iter()
            .collect::<Option<_>>()
            .map(Sums)
    }

    pub(crate) fn sum<W: Weight>(
        &self,
        items: &ItemSlice,
        query: &Query,
        sums: &Sums<W>,
        steps: &mut Steps,
    ) -> Option<W> {
        let mut balance = Balance::default();
        let classes = self.classes(*items).zip(&sums.0);
        let count: usize = classes
            .map(|((class, items), sums)| class.sum(&items, query, (sums, &mut balance), steps))
            .sum();
        balance.total().filter(|_| count > 0)
    }

    pub(crate) fn search(
        &self,
        items: &ItemSlice,
        query: &Query,
        sink: &mut dyn Sink,
        allowance: &Allowance,
    ) -> ControlFlow<()> {
        self.classes(*items)
            .try_for_each(|(class, items)| class.search(&items, query, sink, allowance))
    }

    /// Offers the shot the segment of least id among those through its best hit.
    pub(crate) fn break_tie(&self, items: &ItemSlice, shot: &mut Shot, steps: &mut Steps) {
        self.classes(*items).for_each(|(class, items)| class.break_tie(&items, shot, steps));
    }

    /// Checks loaded trees, and computes what is not saved.
    pub(crate) fn restore(
        &mut self,
        items: &ItemSlice,
        options: &Options,
    ) -> Result<(), Malformed> {
        let sound =
            self.0.len() <= 2 && self.0.iter().map(SlopeClass::len).sum::<usize>() == items.len();
        Malformed::unless(sound, "the trees do not hold the segments left to them")?;
        self.classes_mut(items).try_for_each(|(class, items)| class.restore(&items, options))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.0) + self.0.iter().map(SlopeClass::heap_bytes).sum::<usize>()
    }
}
