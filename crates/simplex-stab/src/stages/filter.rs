//! The middle stage for large simplices: it finds candidates by a scan or by slabs, and tests them.

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_bits::internal::is_permutation;
use simplex_geom::{Point, Simplex};
use simplex_partition::internal::{LeafMask, MAX_LEAF, Packer};
use simplex_query::internal::{Allowance, vec_bytes};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use super::scan::{AT_ONCE, Scan};
use super::slabs::Slabs;
use super::{MatchSink, Matched};
use crate::Runs;
use crate::items::{Items, gather};
use crate::plan::Candidates;
use crate::tuning::DENSE_RUN;

/// It has slabs, a scan or both. A simplex's *position* is its place in their order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Filter<const D: usize> {
    /// The slot at each position. Empty in a first stage, where the two are the same.
    #[serde(with = "simplex_store::internal::plain")]
    pub(crate) order: Vec<u32>,
    /// With whether dense runs of their candidates are scanned.
    slabs: Option<(Slabs<D>, bool)>,
    #[serde(skip)]
    scan: Option<Scan<D>>,
}

impl<const D: usize> Filter<D> {
    pub(crate) fn build(
        candidates: Candidates,
        simplices: &[Simplex<D>],
        options: &Options,
    ) -> Self {
        let (slabs, order) = match candidates {
            Candidates::Scan => (None, Scan::best_order(simplices)),
            Candidates::Slabs | Candidates::ScannedSlabs => {
                let (slabs, order) = Slabs::build(simplices, options);
                (Some((slabs, candidates == Candidates::ScannedSlabs)), order)
            }
        };
        let mut filter = Self { order, slabs, scan: None };
        filter.add_scan(simplices, options);
        filter
    }

    fn add_scan(&mut self, simplices: &[Simplex<D>], options: &Options) {
        let build = match self.slabs {
            None => Scan::alone,
            Some((_, true)) => Scan::new,
            Some((_, false)) => return,
        };
        let ordered = (!self.order.is_empty()).then(|| gather(&self.order, simplices));
        self.scan = Some(build(ordered.as_deref().unwrap_or(simplices), options));
    }

    pub(super) fn has_scan(&self) -> bool {
        self.scan.is_some()
    }

    pub(super) fn names(&self) -> Vec<&'static str> {
        self.slabs.iter().map(|_| "slabs").chain(self.scan.iter().map(|_| "scan")).collect()
    }

    #[inline]
    fn contains(&self, items: &Items<D>, position: usize, point: &Point<D>) -> bool {
        let slot = self.order.get(position).map_or(position, |&slot| slot as usize);
        items.simplices[slot].contains(point)
    }

    pub(super) fn count(&self, items: &Items<D>, point: &Point<D>, allowance: &Allowance) -> usize {
        self.test(items, point, None, None, allowance).continue_value().unwrap_or_default()
    }

    pub(super) fn find(
        &self,
        items: &Items<D>,
        point: &Point<D>,
        sink: MatchSink<'_>,
        allowance: &Allowance,
    ) -> ControlFlow<()> {
        let mut buffer = [0; MAX_LEAF];
        let mut found = |start: usize, inside: LeafMask| {
            if self.order.is_empty() {
                return sink(Matched::Run(start, inside));
            }
            let len = inside
                .select(items.vectors.instructions(), &self.order[start..], &mut buffer)
                .len();
            sink(Matched::Slots(&mut buffer[..len]))
        };
        let known = if allowance.depends_on_matches() {
            Some(self.foresee(items, point, allowance)?)
        } else {
            None
        };
        self.test(items, point, known.as_deref(), Some(&mut found), allowance).map_continue(drop)
    }

    /// The runs of candidates, unless a sample of them shows that the query would overrun.
    fn foresee(
        &self,
        items: &Items<D>,
        point: &Point<D>,
        allowance: &Allowance,
    ) -> ControlFlow<(), Vec<(usize, LeafMask)>> {
        let (mut runs, mut totals, mut tests) = (Vec::new(), Vec::new(), 0);
        let mut note = |start: usize, candidates: LeafMask| {
            tests += self.dense_scan(candidates).map_or(candidates.count(), |_| candidates.end());
            runs.push((start, candidates));
            totals.push(tests);
            Continue(())
        };
        allowance.bounded(|steps| match (&self.slabs, &self.scan) {
            (Some((slabs, _)), _) => slabs.search(&point.coords(), &mut note, steps),
            (_, scan) => {
                scan.iter().try_for_each(|it| it.covered(&point.coords(), &mut note, steps))
            }
        })?;
        // The last candidate of a run stands for the run.
        allowance.foresee(tests, |at| {
            let (start, candidates) = runs[totals.partition_point(|&total| total <= at)];
            self.contains(items, start + candidates.end() - 1, point)
        })?;
        Continue(runs)
    }

    /// The scan, if running it over these candidates of the slabs is quicker than testing each.
    fn dense_scan(&self, candidates: LeafMask) -> Option<&Scan<D>> {
        self.scan.as_ref().filter(|_| self.slabs.is_some() && candidates.count() > DENSE_RUN)
    }

    /// Counts the simplices that contain the point, and passes on their positions if they are wanted. It looks for
    /// the slabs' candidates unless they are `known`.
    fn test(
        &self,
        items: &Items<D>,
        point: &Point<D>,
        known: Option<&[(usize, LeafMask)]>,
        mut found: Option<Runs<'_>>,
        allowance: &Allowance,
    ) -> ControlFlow<(), usize> {
        let (coords, len, mut count) = (&point.coords(), items.ids.len(), 0);
        let contains = |position: usize| self.contains(items, position, point);
        let scan_over = |scan: &Scan<D>, positions, found: &mut Option<Runs<'_>>| {
            let mut steps = Steps::default();
            let count = scan.search(positions, coords, contains, found, &mut steps);
            allowance.spend(steps.get() as usize)?;
            count
        };
        let Some((slabs, _)) = &self.slabs else {
            let scan = self.scan.as_ref().expect("a filter without slabs has a scan");
            for start in (0..len).step_by(AT_ONCE) {
                count += scan_over(scan, start..len.min(start + AT_ONCE), &mut found)?;
            }
            return Continue(count);
        };
        let mut test = |start: usize, candidates: LeafMask| {
            if let Some(scan) = self.dense_scan(candidates) {
                count += scan_over(scan, start..start + candidates.end(), &mut found)?;
                return Continue(());
            }
            allowance.spend(candidates.count())?;
            let inside = candidates.filter(|at| contains(start + at));
            count += inside.count();
            found.iter_mut().filter(|_| !inside.is_empty()).try_for_each(|it| it(start, inside))
        };
        match known {
            Some(runs) => {
                runs.iter().try_for_each(|&(start, candidates)| test(start, candidates))?
            }
            None => allowance.bounded(|steps| slabs.search(coords, &mut test, steps))?,
        }
        Continue(count)
    }

    pub(super) fn offer_leaves(&mut self, packer: &mut Packer<'_>) {
        self.slabs.iter_mut().for_each(|(slabs, _)| slabs.offer_leaves(packer));
    }

    pub(super) fn restore(
        &mut self,
        simplices: &[Simplex<D>],
        options: &Options,
    ) -> Result<(), Malformed> {
        let is_sound =
            self.order.is_empty() || is_permutation(self.order.iter().copied(), simplices.len());
        Malformed::unless(is_sound, "a filter does not hold each simplex once")?;
        self.slabs.iter().try_for_each(|(slabs, _)| slabs.validate(simplices.len()))?;
        self.add_scan(simplices, options);
        Ok(())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.order)
            + self.slabs.as_ref().map_or(0, |(slabs, _)| slabs.heap_bytes())
            + self.scan.as_ref().map_or(0, Scan::heap_bytes)
    }
}
