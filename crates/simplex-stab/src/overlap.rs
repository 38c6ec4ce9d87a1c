//! The search of simplices whose boxes overlap too much for a box tree: by slabs where a query
//! meets few, and otherwise by the paper's structures.

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::Bounds;
use simplex_geom::internal::accumulate;
use simplex_geom::{Point, Weight};
use simplex_partition::internal::{LeafMask, MAX_LEAF};
use simplex_query::{Meter, Options, Verb};
use simplex_store::Malformed;

use crate::bounded::{Adder, Items, Lister};
use crate::plan::{Shortfall, TESTS_PER_ANSWER, allowance};
use crate::slabs::{Slabs, each_run};

/// Receives positions of simplices that contain the point, one or more at a time.
pub(crate) type Positions<'a> = &'a mut dyn FnMut(&mut [u32]) -> ControlFlow<()>;

/// Whichever structures the strategy and the verbs call for. Every method takes the items of the build.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Overlap<const D: usize, W> {
    slabs: Option<Slabs<D>>,
    columns: Option<Adder<D, W>>,
    /// For the sums of a semigroup.
    prisms: Option<Adder<D, W>>,
    lister: Option<Lister<D>>,
    /// Around all the simplices, if there are any.
    #[serde(skip)]
    bounds: Option<Bounds<D>>,
    /// Whether the columns have sums.
    #[serde(skip)]
    weighted: bool,
}

fn bounds<const D: usize, W>(items: &Items<D, W>) -> Option<Bounds<D>> {
    let mut all = [items.simplices.first()?.vertex(0); 2];
    for vertex in items.simplices.iter().flat_map(|simplex| simplex.vertices()) {
        let grown = Bounds::around(all.iter().chain([&vertex]));
        all = [grown.low(), grown.high()];
    }
    Some(Bounds::around(&all))
}

fn sums_a_group<W: Weight>(options: &Options) -> bool {
    options.has_verb(Verb::Sum) && W::INVERSE.is_some() && size_of::<W>() > 0
}

impl<const D: usize, W: Weight> Overlap<D, W> {
    /// The slabs, if any, must be those of the items in this order.
    pub(crate) fn build(items: &Items<D, W>, slabs: Option<Slabs<D>>, options: &Options) -> Self {
        let (bounds, weighted) = (bounds(items), sums_a_group::<W>(options));
        let mut overlap =
            Self { slabs, columns: None, prisms: None, lister: None, bounds, weighted };
        let Some(bounds) = &bounds else { return overlap };
        let len = items.simplices.len();
        let probe = |slabs| Shortfall::of(slabs, &items.simplices, bounds, options);
        let shortfall = overlap.slabs.as_ref().map_or(Shortfall::TOTAL, probe);

        let sums = options.has_verb(Verb::Sum);
        let lists = options.has_verb(Verb::Report) && shortfall.listing;
        // On the line and in the plane columns are cheap enough to build for any point, probed or not.
        let counting = shortfall.counting || (D <= 2 && len > allowance::<D>(len));
        let counts = options.has_verb(Verb::Count) || (sums && W::INVERSE.is_some());
        // A report picks between the slabs and the lister by the size of its answer.
        if (counts && counting) || (lists && overlap.slabs.is_some()) {
            overlap.columns = Some(Adder::by_columns(items, weighted, options));
        }
        if sums && W::INVERSE.is_none() && shortfall.counting {
            overlap.prisms = Some(Adder::by_prisms(items, options));
        }
        overlap.lister = lists.then(|| Lister::build(items, options));
        overlap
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
    fn excess(
        &self,
        items: &Items<D, W>,
        point: &Point<D>,
        meter: &mut impl Meter,
    ) -> Option<usize> {
        let Some(slabs) = &self.slabs else { return Some(usize::MAX) };
        Some(slabs.candidates(&point.coords(), meter))
            .filter(|&tests| tests > allowance::<D>(items.simplices.len()))
    }

    pub(crate) fn count(
        &self,
        items: &Items<D, W>,
        point: &Point<D>,
        meter: &mut impl Meter,
    ) -> usize {
        if let Some(columns) = &self.columns
            && (D <= 2 || self.excess(items, point, meter).is_some())
        {
            return columns.count(items, &point.coords(), meter);
        }
        let mut count = 0;
        let mut tally = |found: &mut [u32]| {
            count += found.len();
            Continue(())
        };
        let _ = self.list(items, point, &mut tally, meter);
        count
    }

    pub(crate) fn sum(
        &self,
        items: &Items<D, W>,
        point: &Point<D>,
        meter: &mut impl Meter,
    ) -> Option<W> {
        if size_of::<W>() == 0 {
            return items.weights.first().filter(|_| self.count(items, point, meter) > 0).cloned();
        }
        if let Some(adder) =
            self.prisms.as_ref().or(self.columns.as_ref().filter(|_| self.weighted))
            && self.excess(items, point, meter).is_some()
        {
            return adder.sum(items, &point.coords(), meter);
        }
        let mut sum = None;
        let mut add = |found: &mut [u32]| {
            found
                .iter()
                .for_each(|&position| accumulate(&mut sum, &items.weights[position as usize]));
            Continue(())
        };
        let _ = self.list(items, point, &mut add, meter);
        sum
    }

    pub(crate) fn list(
        &self,
        items: &Items<D, W>,
        point: &Point<D>,
        found: Positions<'_>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        if let Some(lister) = &self.lister
            && let Some(tests) = self.excess(items, point, meter)
        {
            let mut pays = |columns: &Adder<D, W>| {
                columns.count(items, &point.coords(), meter) >= tests / TESTS_PER_ANSWER
            };
            if self.slabs.is_none() || !self.columns.as_ref().is_some_and(&mut pays) {
                return lister.report(
                    items,
                    &point.coords(),
                    &mut |position| found(&mut [position]),
                    meter,
                );
            }
        }
        let (mut tested, mut buffer) = (0, [0; MAX_LEAF]);
        let mut test = |start: usize, slots: LeafMask| {
            let mut len = 0;
            slots.for_each(|slot| {
                buffer[len % MAX_LEAF] = (start + slot) as u32;
                len += usize::from(items.simplices[start + slot].contains(point));
            });
            tested += slots.count();
            if len == 0 { Continue(()) } else { found(&mut buffer[..len]) }
        };
        let flow = match &self.slabs {
            Some(slabs) => slabs.search(&point.coords(), &mut test, meter),
            None => each_run(0, items.simplices.len(), &mut test),
        };
        meter.add(tested);
        flow
    }

    /// Checks loaded structures, and computes what is not saved.
    pub(crate) fn restore(
        &mut self,
        items: &Items<D, W>,
        options: &Options,
    ) -> Result<(), Malformed> {
        (self.bounds, self.weighted) = (bounds(items), sums_a_group::<W>(options));
        self.slabs.iter().try_for_each(|slabs| slabs.validate(items.simplices.len()))?;
        self.columns.iter_mut().try_for_each(|columns| columns.restore(items, self.weighted))?;
        self.prisms.iter_mut().try_for_each(|prisms| prisms.restore(items, true))?;
        self.lister.iter_mut().try_for_each(|lister| lister.restore(items))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let adders: usize = self.columns.iter().chain(&self.prisms).map(Adder::heap_bytes).sum();
        adders
            + self.slabs.as_ref().map_or(0, Slabs::heap_bytes)
            + self.lister.as_ref().map_or(0, Lister::heap_bytes)
    }
}
