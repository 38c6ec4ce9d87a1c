//! The search of simplices whose boxes overlap too much for a box tree: by a scan if they are few,
//! by slabs where a query meets few, and otherwise by the paper's structures.

use std::ops::ControlFlow::{self, Break, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::Bounds;
use simplex_geom::{Point, Simplex};
use simplex_partition::internal::{LeafMask, Packer};
use simplex_query::internal::{metered, vec_bytes};
use simplex_query::{Meter, Options, Steps, Strategy, Verb};
use simplex_store::Malformed;

use crate::Runs;
use crate::bounded::{Adder, Lister};
use crate::plan::{Allowance, Shortfall, TESTS_PER_ANSWER, scan_alone};
use crate::scan::Scan;
use crate::simplices::{bounds, gather};
use crate::slabs::{Slabs, each_run};

/// With more candidates than this in a run, scanning all of it is quicker than testing each.
const DENSE: usize = 8;

/// Simplices, with whichever structures the strategy and the verbs call for.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Overlap<const D: usize> {
    slabs: Option<Slabs<D>>,
    /// Whether the slabs held few simplices at every trial point.
    sparse: bool,
    /// The most candidates that a query takes from the slabs, if it has a choice.
    allowance: Allowance,
    pub(crate) columns: Option<Adder<D>>,
    /// For the sums of a semigroup.
    pub(crate) prisms: Option<Adder<D>>,
    lister: Option<Lister<D>>,
    #[serde(skip)]
    pub(crate) simplices: Vec<Simplex<D>>,
    /// Around all the simplices, if there are any.
    #[serde(skip)]
    bounds: Option<Bounds<D>>,
    /// Whether there is a scan.
    scans: bool,
    #[serde(skip)]
    scan: Option<Scan<D>>,
}

impl<const D: usize> Overlap<D> {
    /// Builds the structures, and gives the index of the simplex at each position.
    pub(crate) fn build(
        simplices: &[Simplex<D>],
        is_group: bool,
        options: &Options,
    ) -> (Self, Vec<u32>) {
        if let Some(order) = scan_alone(simplices, options) {
            let mut built = Self { scans: true, ..Self::default() };
            built.hold(gather(&order, simplices), options);
            return (built, order);
        }
        let (slabs, order) = match options.get_strategy() {
            Strategy::Auto => {
                let (slabs, order) = Slabs::build(simplices, options);
                (Some(slabs), order)
            }
            _ => (None, (0..simplices.len() as u32).collect()),
        };
        let (simplices, allowance) =
            (gather(&order, simplices), Allowance::new::<D>(order.len(), options));
        let shortfall = match &slabs {
            Some(slabs) => Shortfall::of(slabs, &simplices, allowance, options),
            None => Shortfall { testing: false, counting: true, listing: true },
        };
        let (sparse, scans) = (!shortfall.counting, shortfall.testing);
        let mut built = Self { slabs, sparse, allowance, scans, ..Self::default() };
        built.hold(simplices, options);
        built.add_bounded(shortfall, is_group, options);
        (built, order)
    }

    /// Takes the simplices, and computes what is not saved.
    fn hold(&mut self, simplices: Vec<Simplex<D>>, options: &Options) {
        self.scan = self.scans.then(|| Scan::new(&simplices, options));
        self.bounds = (!simplices.is_empty()).then(|| bounds(&simplices));
        self.simplices = simplices;
    }

    /// Builds those of the paper's structures that the verbs need and the slabs do not replace.
    fn add_bounded(&mut self, shortfall: Shortfall, is_group: bool, options: &Options) {
        let simplices = &self.simplices;
        let sums = options.has_verb(Verb::Sum);
        let lists = options.has_verb(Verb::Report) && shortfall.listing;
        // On the line and in the plane columns are cheap enough to build for any point, probed or not.
        let counting = shortfall.counting || (D <= 2 && simplices.len() > self.allowance.counting);
        let counts = counting && (options.has_verb(Verb::Count) || (sums && is_group));
        // A report picks between the slabs and the lister by the size of its answer.
        self.columns = (counts || (lists && self.slabs.is_some()))
            .then(|| Adder::by_columns(simplices, options));
        self.prisms =
            (sums && !is_group && shortfall.counting).then(|| Adder::by_prisms(simplices, options));
        self.lister = lists.then(|| Lister::build(simplices, options));
    }

    /// Spends `spare` bytes on packed leaves.
    pub(crate) fn pack_leaves(&mut self, spare: u64, options: &Options) {
        let Self { slabs, columns, prisms, lister, simplices, .. } = self;
        Packer::share(spare, options, &mut |packer| {
            slabs.iter_mut().for_each(|slabs| slabs.offer_leaves(packer));
            columns
                .iter_mut()
                .chain(&mut *prisms)
                .for_each(|it| it.offer_leaves(simplices, packer));
            lister.iter_mut().for_each(|lister| lister.offer_leaves(simplices, packer));
        });
    }

    /// Whether the point is near enough for any simplex to contain it.
    #[inline]
    pub(crate) fn may_contain(&self, point: &Point<D>) -> bool {
        self.bounds.is_some_and(|bounds| bounds.contains(&point.coords()))
    }

    /// How many simplices the slabs would test; more than any allowance if there are no slabs.
    fn candidates(&self, point: &Point<D>, meter: &mut impl Meter) -> usize {
        self.slabs.as_ref().map_or(usize::MAX, |slabs| slabs.candidates(&point.coords(), meter))
    }

    /// Whether a sum is quicker from the paper's structures than over a list.
    pub(crate) fn is_crowded(&self, point: &Point<D>, meter: &mut impl Meter) -> bool {
        self.candidates(point, meter) > self.allowance.counting
    }

    pub(crate) fn count(&self, point: &Point<D>, meter: &mut impl Meter) -> usize {
        let mut by_filter =
            |most| metered(meter, |steps| self.filter(point, most, None, steps)).continue_value();
        match &self.columns {
            // In higher dimensions columns are so slow that the slabs are always worth a try.
            Some(columns) => (self.slabs.is_some() && (self.sparse || D > 2))
                .then(|| by_filter(self.allowance.counting))
                .flatten()
                .unwrap_or_else(|| columns.count(&self.simplices, &point.coords(), meter)),
            None => by_filter(usize::MAX).unwrap_or_default(),
        }
    }

    pub(crate) fn list(
        &self,
        point: &Point<D>,
        found: Runs<'_>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        let (simplices, coords) = (&self.simplices, &point.coords());
        if let Some(lister) = &self.lister
            && let tests = self.candidates(point, meter)
            && tests > self.allowance.listing
        {
            let pays = |columns: &Adder<D>| {
                columns.count(simplices, coords, meter) >= tests / TESTS_PER_ANSWER
            };
            if self.slabs.is_none() || !self.columns.as_ref().is_some_and(pays) {
                return metered(meter, |steps| {
                    lister.report(
                        simplices,
                        coords,
                        &mut |position| found(position as usize, LeafMask::first(1)),
                        steps,
                    )
                });
            }
        }
        metered(meter, |steps| self.filter(point, usize::MAX, Some(found), steps))?;
        Continue(())
    }

    /// Counts the simplices that contain the point, and passes them on if they are wanted. Tests the
    /// slabs' candidates, or all if there are no slabs, but breaks off after `most`.
    fn filter(
        &self,
        point: &Point<D>,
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
            if let Some(scan) = self.scan.as_ref().filter(|_| len > DENSE) {
                let positions = start..start + candidates.end();
                count += scan.search(positions, coords, contains, &mut found, &mut tests)?;
                return Continue(());
            }
            tests.add(len);
            let inside = candidates.filter(|at| contains(start + at));
            count += inside.count();
            found.iter_mut().filter(|_| !inside.is_empty()).try_for_each(|it| it(start, inside))
        };
        let flow = match &self.slabs {
            Some(slabs) => slabs.search(coords, &mut test, steps),
            None => each_run(0, simplices.len(), &mut test),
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
            .try_for_each(|adder| adder.validate(&simplices))?;
        self.lister.iter_mut().try_for_each(|lister| lister.restore(&simplices, options))?;
        self.hold(simplices, options);
        Ok(())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let adders: usize = self.columns.iter().chain(&self.prisms).map(Adder::heap_bytes).sum();
        vec_bytes(&self.simplices)
            + adders
            + self.slabs.as_ref().map_or(0, Slabs::heap_bytes)
            + self.scan.as_ref().map_or(0, Scan::heap_bytes)
            + self.lister.as_ref().map_or(0, Lister::heap_bytes)
    }
}
