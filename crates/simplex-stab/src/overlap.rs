//! The search of simplices whose boxes overlap too much for a box tree: by a scan if they are few,
//! by slabs where a query meets few, and otherwise by the paper's structures.

use std::ops::ControlFlow::{self, Break, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::Bounds;
use simplex_geom::{Point, Simplex};
use simplex_partition::internal::{LeafMask, Packer};
use simplex_query::internal::{metered, vec_bytes};
use simplex_query::{Meter, Options, Steps, Strategy, Verb};
use simplex_store::Malformed;

use crate::Runs;
use crate::bounded::{Adder, Lister};
use crate::plan::{Shortfall, TESTS_PER_ANSWER, allowance, scan_alone};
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
    allowance: usize,
    pub(crate) columns: Option<Adder<D>>,
    /// For the sums of a semigroup.
    pub(crate) prisms: Option<Adder<D>>,
    lister: Option<Lister<D>>,
    #[serde(skip)]
    pub(crate) simplices: Vec<Simplex<D>>,
    /// Around all the simplices, if there are any.
    #[serde(skip)]
    bounds: Option<Bounds<D>>,
    /// Only `auto` has one.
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
        let mut built = Self::default();
        if let Some(order) = scan_alone(simplices, options) {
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
        (built.slabs, built.allowance) = (slabs, allowance::<D>(simplices.len(), options));
        built.hold(gather(&order, simplices), options);
        built.add_bounded(is_group, options);
        (built, order)
    }

    /// Takes the simplices, and computes what is not saved.
    fn hold(&mut self, simplices: Vec<Simplex<D>>, options: &Options) {
        let scans = options.get_strategy() == Strategy::Auto;
        self.scan = scans.then(|| Scan::new(&simplices, options));
        self.bounds = (!simplices.is_empty()).then(|| bounds(&simplices));
        self.simplices = simplices;
    }

    /// Builds those of the paper's structures that the verbs need and the slabs do not replace.
    fn add_bounded(&mut self, is_group: bool, options: &Options) {
        let simplices = &self.simplices;
        let shortfall = match &self.slabs {
            Some(slabs) => Shortfall::of(slabs, simplices, self.allowance, options),
            None => Shortfall { counting: true, listing: true },
        };
        let sums = options.has_verb(Verb::Sum);
        let lists = options.has_verb(Verb::Report) && shortfall.listing;
        // On the line and in the plane columns are cheap enough to build for any point, probed or not.
        let counting = shortfall.counting || (D <= 2 && simplices.len() > self.allowance);
        let counts = counting && (options.has_verb(Verb::Count) || (sums && is_group));
        self.sparse = !shortfall.counting;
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

    /// How many simplices the slabs would test, or `None` if that is within their allowance.
    pub(crate) fn excess(&self, point: &Point<D>, meter: &mut impl Meter) -> Option<usize> {
        let Some(slabs) = &self.slabs else { return Some(usize::MAX) };
        Some(slabs.candidates(&point.coords(), meter)).filter(|&tests| tests > self.allowance)
    }

    pub(crate) fn count(&self, point: &Point<D>, meter: &mut impl Meter) -> usize {
        let mut by_filter =
            |most| metered(meter, |steps| self.filter(point, most, None, steps)).continue_value();
        match &self.columns {
            // In higher dimensions columns are so slow that the slabs are always worth a try.
            Some(columns) => (self.slabs.is_some() && (self.sparse || D > 2))
                .then(|| by_filter(self.allowance))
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
            && let Some(tests) = self.excess(point, meter)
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
