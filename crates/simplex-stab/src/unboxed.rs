//! The search of simplices whose boxes overlap too much for a box tree: by a scan if they are few,
//! by slabs or covers where a query meets few, and otherwise by the paper's structures.

use std::ops::ControlFlow::{self, Break, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::Bounds;
use simplex_geom::{Point, Simplex};
use simplex_partition::internal::{LeafMask, Packer};
use simplex_query::internal::vec_bytes;
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use crate::Runs;
use crate::items::{bounds, gather};
use crate::paper::{Counts, Reports};
use crate::plan::{Handover, Method};
use crate::shortcuts::Candidates;
use crate::shortcuts::scan::Scan;
use crate::shortcuts::slabs::{Slabs, each_run};
use crate::tuning::{DENSE_RUN, glance, tests_per_answer};

/// A position, and the candidates among the simplices from there on.
type Run = (usize, LeafMask);

/// Simplices in the order that a shortcut wants, with that shortcut.
pub(crate) struct Draft<const D: usize> {
    /// The index, among those given, of the simplex at each position.
    pub(crate) order: Vec<u32>,
    pub(crate) simplices: Vec<Simplex<D>>,
    pub(crate) slabs: Option<Slabs<D>>,
    pub(crate) scan: Option<Scan<D>>,
}

impl<const D: usize> Draft<D> {
    fn in_order(order: Vec<u32>, simplices: &[Simplex<D>]) -> Self {
        Self { simplices: gather(&order, simplices), order, slabs: None, scan: None }
    }

    pub(crate) fn plain(simplices: &[Simplex<D>]) -> Self {
        Self::in_order((0..simplices.len() as u32).collect(), simplices)
    }

    pub(crate) fn scanned(simplices: &[Simplex<D>], options: &Options) -> Self {
        let draft = Self::in_order(Scan::best_order(simplices), simplices);
        Self { scan: Some(Scan::alone(&draft.simplices, options)), ..draft }
    }

    pub(crate) fn in_slabs(simplices: &[Simplex<D>], options: &Options) -> Self {
        let (slabs, order) = Slabs::build(simplices, options);
        Self { slabs: Some(slabs), ..Self::in_order(order, simplices) }
    }

    /// Those of its shortcut, which it must have.
    pub(crate) fn candidates(&self) -> Candidates<'_, D> {
        Candidates::of(&self.slabs, &self.scan).expect("the draft has a shortcut")
    }

    pub(crate) fn for_method(method: Method, simplices: &[Simplex<D>], options: &Options) -> Self {
        match method {
            Method::Nothing | Method::Paper(_) => Self::plain(simplices),
            _ if method.has_slabs() => Self::in_slabs(simplices, options),
            _ => Self::scanned(simplices, options),
        }
    }
}

/// Simplices, with the structures of their method.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Unboxed<const D: usize> {
    pub(crate) method: Method,
    slabs: Option<Slabs<D>>,
    pub(crate) columns: Option<Counts<D>>,
    /// For the sums of a semigroup.
    pub(crate) prisms: Option<Counts<D>>,
    reports: Option<Reports<D>>,
    #[serde(skip)]
    pub(crate) simplices: Vec<Simplex<D>>,
    /// Around all the simplices, if there are any.
    #[serde(skip)]
    bounds: Option<Bounds<D>>,
    #[serde(skip)]
    scan: Option<Scan<D>>,
}

impl<const D: usize> Unboxed<D> {
    /// Builds what the draft lacks, and gives its order.
    pub(crate) fn build(method: Method, draft: Draft<D>, options: &Options) -> (Self, Vec<u32>) {
        let (Draft { order, simplices, slabs, scan }, theorems) = (draft, method.theorems());
        let mut built = Self {
            method,
            slabs,
            columns: theorems.counts.then(|| Counts::by_columns(&simplices, options)),
            prisms: theorems.semigroup.then(|| Counts::by_prisms(&simplices, options)),
            reports: theorems.reports.then(|| Reports::build(&simplices, options)),
            simplices: Vec::new(),
            bounds: None,
            scan,
        };
        built.hold(simplices, options);
        (built, order)
    }

    /// Takes the simplices, and computes what is not saved.
    fn hold(&mut self, simplices: Vec<Simplex<D>>, options: &Options) {
        if self.method.has_scan() && self.scan.is_none() {
            let build = if self.method.has_slabs() { Scan::new } else { Scan::alone };
            self.scan = Some(build(&simplices, options));
        }
        self.bounds = (!simplices.is_empty()).then(|| bounds(&simplices));
        self.simplices = simplices;
    }

    /// The shortcut's candidates and when to leave them, if there is a choice.
    fn shortcut(&self) -> Option<(Candidates<'_, D>, Handover)> {
        let Method::Guarded(_, handover, _) = self.method else { return None };
        Some((Candidates::of(&self.slabs, &self.scan)?, handover))
    }

    /// Spends `spare` bytes on packed leaves.
    pub(crate) fn pack_leaves(&mut self, spare: u64, options: &Options) {
        let Self { slabs, columns, prisms, reports, simplices, .. } = self;
        Packer::share(spare, options, &mut |packer| {
            slabs.iter_mut().for_each(|slabs| slabs.offer_leaves(packer));
            columns
                .iter_mut()
                .chain(&mut *prisms)
                .for_each(|it| it.offer_leaves(simplices, packer));
            reports.iter_mut().for_each(|reports| reports.offer_leaves(simplices, packer));
        });
    }

    /// Whether the point is near enough for any simplex to contain it.
    #[inline]
    pub(crate) fn may_contain(&self, point: &Point<D>) -> bool {
        self.bounds.is_some_and(|bounds| bounds.contains(&point.coords()))
    }

    /// Whether a sum is quicker from the paper's structures than over a list.
    pub(crate) fn is_crowded(&self, point: &Point<D>, steps: &mut Steps) -> bool {
        self.shortcut().is_none_or(|(candidates, Handover { counts, allowance })| {
            !counts || candidates.tests(&point.coords(), steps) > allowance.counting
        })
    }

    pub(crate) fn count(&self, point: &Point<D>, steps: &mut Steps) -> usize {
        let most = match self.shortcut() {
            _ if self.columns.is_none() => Some(usize::MAX),
            Some((Candidates::InSlabs(_), it)) => it.counts.then_some(it.allowance.counting),
            // A scan does not break off, so its candidates are counted first.
            _ => (!self.is_crowded(point, steps)).then_some(usize::MAX),
        };
        let filtered =
            most.and_then(|most| self.filter(point, None, most, None, steps).continue_value());
        filtered
            .or_else(|| Some(self.columns.as_ref()?.count(&self.simplices, &point.coords(), steps)))
            .unwrap_or_default()
    }

    /// The runs of the shortcut's candidates, if those are few or a glance finds enough answers among them.
    fn candidates_that_pay(&self, point: &Point<D>, steps: &mut Steps) -> Option<Vec<Run>> {
        let (source, handover) = self.shortcut()?;
        let (mut runs, mut totals, mut candidates) = (Vec::new(), Vec::new(), 0);
        let mut note = |start: usize, slots: LeafMask| {
            candidates += source.tests_of(slots);
            runs.push((start, slots));
            totals.push(candidates);
            Continue(())
        };
        let _ = source.search(&point.coords(), &mut note, steps);
        let excess = candidates.saturating_sub(handover.allowance.listing);
        let pays = excess == 0 || {
            let glance = glance(D);
            let picks = (0..glance)
                .map(|turn| totals.partition_point(|&total| total <= turn * candidates / glance));
            steps.add(glance);
            // The last candidate of a run stands for the run.
            let last = |(start, slots): Run| &self.simplices[start + slots.end() - 1];
            let found = picks.filter(|&run| last(runs[run]).contains(point)).count();
            found * tests_per_answer(D) * candidates >= glance * excess
        };
        pays.then_some(runs)
    }

    pub(crate) fn list(
        &self,
        point: &Point<D>,
        found: Runs<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let known = self.reports.as_ref().and_then(|_| self.candidates_that_pay(point, steps));
        if let (Some(reports), None) = (&self.reports, &known) {
            let mut one = |position| found(position as usize, LeafMask::first(1));
            return reports.report(&self.simplices, point, &mut one, steps);
        }
        self.filter(point, known.as_deref(), usize::MAX, Some(found), steps)?;
        Continue(())
    }

    /// Counts the simplices that contain the point, and passes them on if they are wanted. Tests the
    /// slabs' candidates, which it looks for unless they are `known`, but breaks off after `most`.
    /// Without slabs it scans, or tests all.
    fn filter(
        &self,
        point: &Point<D>,
        known: Option<&[Run]>,
        mut most: usize,
        mut found: Option<Runs<'_>>,
        steps: &mut Steps,
    ) -> ControlFlow<(), usize> {
        let (simplices, coords) = (&self.simplices, &point.coords());
        let contains = |position: usize| simplices[position].contains(point);
        if let (None, Some(scan)) = (&self.slabs, &self.scan) {
            return scan.search(0..simplices.len(), coords, contains, &mut found, steps);
        }
        let (mut count, mut tests) = (0, Steps::default());
        let mut test = |start: usize, candidates: LeafMask| {
            let len = candidates.count();
            let Some(left) = most.checked_sub(len) else { return Break(()) };
            most = left;
            if let Some(scan) = self.scan.as_ref().filter(|_| len > DENSE_RUN) {
                let positions = start..start + candidates.end();
                count += scan.search(positions, coords, contains, &mut found, &mut tests)?;
                return Continue(());
            }
            tests.add(len);
            let inside = candidates.filter(|at| contains(start + at));
            count += inside.count();
            found.iter_mut().filter(|_| !inside.is_empty()).try_for_each(|it| it(start, inside))
        };
        let flow = match (known, &self.slabs) {
            (Some(runs), _) => runs.iter().try_for_each(|&(start, slots)| test(start, slots)),
            (None, Some(slabs)) => slabs.search(coords, &mut test, steps),
            (None, None) => each_run(0, simplices.len(), &mut test),
        };
        steps.add(tests.get() as usize);
        flow.map_continue(|()| count)
    }

    /// Gives loaded structures their simplices, and checks them.
    pub(crate) fn restore(
        &mut self,
        simplices: Vec<Simplex<D>>,
        options: &Options,
    ) -> Result<(), Malformed> {
        self.slabs.iter().try_for_each(|slabs| slabs.validate(simplices.len()))?;
        self.columns
            .iter_mut()
            .chain(&mut self.prisms)
            .try_for_each(|counts| counts.restore(&simplices, options))?;
        self.reports.iter_mut().try_for_each(|reports| reports.restore(&simplices, options))?;
        self.hold(simplices, options);
        Ok(())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let counts: usize = self.columns.iter().chain(&self.prisms).map(Counts::heap_bytes).sum();
        vec_bytes(&self.simplices)
            + counts
            + self.slabs.as_ref().map_or(0, Slabs::heap_bytes)
            + self.scan.as_ref().map_or(0, Scan::heap_bytes)
            + self.reports.as_ref().map_or(0, Reports::heap_bytes)
    }
}
