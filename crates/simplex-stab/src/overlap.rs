//! The search of simplices whose boxes overlap too much for a box tree: by slabs where a query
//! meets few, and otherwise by the paper's structures.

use std::ops::ControlFlow::{self, Break, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::Bounds;
use simplex_geom::{Point, Simplex};
use simplex_partition::internal::{LeafMask, MAX_LEAF, Packer};
use simplex_query::internal::{metered, vec_bytes};
use simplex_query::{Meter, Options, Verb};
use simplex_store::Malformed;

use crate::bounded::{Adder, Lister};
use crate::plan::{Shortfall, TESTS_PER_ANSWER, allowance};
use crate::slabs::{Slabs, each_run};

/// Receives positions of simplices that contain the point, one or more at a time.
pub(crate) type Positions<'a> = &'a mut dyn FnMut(&mut [u32]) -> ControlFlow<()>;

/// Simplices, with whichever structures the strategy and the verbs call for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Overlap<const D: usize> {
    slabs: Option<Slabs<D>>,
    /// Whether the slabs held few simplices at every trial point.
    sparse: bool,
    pub(crate) columns: Option<Adder<D>>,
    /// For the sums of a semigroup.
    pub(crate) prisms: Option<Adder<D>>,
    lister: Option<Lister<D>>,
    #[serde(skip)]
    pub(crate) simplices: Vec<Simplex<D>>,
    /// Around all the simplices, if there are any.
    #[serde(skip)]
    bounds: Option<Bounds<D>>,
}

fn bounds<const D: usize>(simplices: &[Simplex<D>]) -> Option<Bounds<D>> {
    let mut all = [simplices.first()?.vertex(0); 2];
    for vertex in simplices.iter().flat_map(Simplex::vertices) {
        let grown = Bounds::around(all.iter().chain([&vertex]));
        all = [grown.low(), grown.high()];
    }
    Some(Bounds::around(&all))
}

impl<const D: usize> Overlap<D> {
    /// The slabs, if any, must be those of the simplices in this order.
    pub(crate) fn build(
        simplices: Vec<Simplex<D>>,
        slabs: Option<Slabs<D>>,
        is_group: bool,
        options: &Options,
    ) -> Self {
        let (bounds, len) = (bounds(&simplices), simplices.len());
        let shortfall = match (&bounds, &slabs) {
            (None, _) => Shortfall { counting: false, listing: false },
            (Some(_), None) => Shortfall { counting: true, listing: true },
            (Some(bounds), Some(slabs)) => Shortfall::of(slabs, &simplices, bounds, options),
        };
        let sums = options.has_verb(Verb::Sum);
        let lists = options.has_verb(Verb::Report) && shortfall.listing;
        // On the line and in the plane columns are cheap enough to build for any point, probed or not.
        let counting = shortfall.counting || (D <= 2 && len > allowance::<D>(len));
        let counts = counting && (options.has_verb(Verb::Count) || (sums && is_group));
        // A report picks between the slabs and the lister by the size of its answer.
        let columns =
            (counts || (lists && slabs.is_some())).then(|| Adder::by_columns(&simplices, options));
        let prisms = (sums && !is_group && shortfall.counting)
            .then(|| Adder::by_prisms(&simplices, options));
        let lister = lists.then(|| Lister::build(&simplices, options));
        Self { slabs, sparse: !shortfall.counting, columns, prisms, lister, simplices, bounds }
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
        let within = |bounds: Bounds<D>| {
            (0..D).all(|k| (bounds.low()[k]..=bounds.high()[k]).contains(&point.coords()[k]))
        };
        self.bounds.is_some_and(within)
    }

    /// How many simplices the slabs would test, or `None` if that is within their allowance.
    pub(crate) fn excess(&self, point: &Point<D>, meter: &mut impl Meter) -> Option<usize> {
        let Some(slabs) = &self.slabs else { return Some(usize::MAX) };
        Some(slabs.candidates(&point.coords(), meter))
            .filter(|&tests| tests > allowance::<D>(self.simplices.len()))
    }

    pub(crate) fn count(&self, point: &Point<D>, meter: &mut impl Meter) -> usize {
        if let Some(columns) = &self.columns {
            // In higher dimensions columns are so slow that the slabs are always worth a try.
            let by_slabs =
                (self.sparse || D > 2).then(|| self.count_within_allowance(point, meter));
            return by_slabs
                .flatten()
                .unwrap_or_else(|| columns.count(&self.simplices, &point.coords(), meter));
        }
        let mut count = 0;
        let mut tally = |found: &mut [u32]| {
            count += found.len();
            Continue(())
        };
        let _ = self.list(point, &mut tally, meter);
        count
    }

    /// Counts by the slabs, but gives up when they hold too many.
    fn count_within_allowance(&self, point: &Point<D>, meter: &mut impl Meter) -> Option<usize> {
        let (mut count, mut tested, most) = (0, 0, allowance::<D>(self.simplices.len()));
        let mut test = |start: usize, slots: LeafMask| {
            slots.for_each(|slot| {
                count += usize::from(self.simplices[start + slot].contains(point))
            });
            tested += slots.count();
            if tested > most { Break(()) } else { Continue(()) }
        };
        let flow = self.slabs.as_ref()?.search(&point.coords(), &mut test, meter);
        meter.add(tested);
        flow.is_continue().then_some(count)
    }

    pub(crate) fn list(
        &self,
        point: &Point<D>,
        found: Positions<'_>,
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
                    lister.report(simplices, coords, &mut |position| found(&mut [position]), steps)
                });
            }
        }
        let (mut tested, mut buffer) = (0, [0; MAX_LEAF]);
        let mut test = |start: usize, slots: LeafMask| {
            let mut len = 0;
            slots.for_each(|slot| {
                buffer[len % MAX_LEAF] = (start + slot) as u32;
                len += usize::from(simplices[start + slot].contains(point));
            });
            tested += slots.count();
            if len == 0 { Continue(()) } else { found(&mut buffer[..len]) }
        };
        let flow = match &self.slabs {
            Some(slabs) => slabs.search(coords, &mut test, meter),
            None => each_run(0, simplices.len(), &mut test),
        };
        meter.add(tested);
        flow
    }

    /// Gives loaded structures their simplices, and checks them.
    pub(crate) fn restore(&mut self, simplices: Vec<Simplex<D>>) -> Result<(), Malformed> {
        self.slabs.iter().try_for_each(|slabs| slabs.validate(simplices.len()))?;
        self.columns
            .iter_mut()
            .chain(&mut self.prisms)
            .try_for_each(|adder| adder.validate(&simplices))?;
        self.lister.iter_mut().try_for_each(|lister| lister.validate(&simplices))?;
        (self.bounds, self.simplices) = (bounds(&simplices), simplices);
        Ok(())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let adders: usize = self.columns.iter().chain(&self.prisms).map(Adder::heap_bytes).sum();
        let slabs = self.slabs.as_ref().map_or(0, Slabs::heap_bytes);
        vec_bytes(&self.simplices)
            + adders
            + slabs
            + self.lister.as_ref().map_or(0, Lister::heap_bytes)
    }
}
