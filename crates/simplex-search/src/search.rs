//! The verbs. Each asks the box tree, then any blocks, and then a partition tree.

use std::ops::ControlFlow;

use simplex_geom::Weight;
use simplex_geom::internal::{accumulate, exact_operations};
use simplex_partition::internal::{Addends, Visitor};
use simplex_query::internal::{Buyer, InternalOptions, Later, Spot, Terms, metered, spot};
use simplex_query::{Meter, Search, Steps};

use crate::index::{PointIndex, planar};
use crate::paper::blocks::ConvexRange;
use crate::range::Range;
use crate::small_ranges::boxed::{Boxed, Matches};
use crate::tuning::{CHECKED_TREE_PRICE, STEP_COST};
use crate::visitors::{Adder, Counter, Lister};

impl<const D: usize, W: Weight> PointIndex<D, W> {
    /// Answers from the box tree, if there is one and it takes the range. `ids` are those that the answer reads.
    #[inline]
    fn through_boxes<T>(
        &self,
        (range, ids): (&(impl Range<D> + ?Sized), &[u32]),
        meter: &mut impl Meter,
        answer: impl FnOnce(&Boxed, &Matches) -> T,
    ) -> Option<T> {
        let (range, boxed, mut found) = (range.as_bounded()?, self.boxed.as_ref()?, Matches::NONE);
        metered(meter, |steps| boxed.find(range, (planar(&self.points), ids), &mut found, steps))?;
        Some(answer(boxed, &found))
    }

    /// Walks the checked tree if there is one, which is as quick as the first on any range. Otherwise what the first
    /// takes beyond its allowance is rent.
    #[inline]
    fn walk<T>(
        &self,
        range: &(impl Range<D> + ?Sized),
        meter: &mut impl Meter,
        walk: impl FnOnce(&Self, &mut Steps) -> T,
    ) -> T {
        let later = self.checked.as_ref();
        let (checked, exact_before) = (later.and_then(Later::get), exact_operations());
        metered(meter, |steps| {
            let answer = walk(checked.unwrap_or(self), steps);
            if let Some((later, sides)) = later.zip(range.sides()) {
                let allowed = (sides + 2).saturating_mul(self.steps_per_side);
                let terms = Terms {
                    steps: allowed,
                    steps_per_match: 0,
                    step_cost: STEP_COST,
                    exact_operations,
                };
                later.charge(&terms, steps.get() as usize, exact_before);
            }
            answer
        })
    }

    /// Answers from the blocks, if there are any and they can take the range.
    #[inline]
    fn through_blocks<T>(
        &self,
        range: &(impl Range<D> + ?Sized),
        meter: &mut impl Meter,
        answer: impl FnOnce(&ConvexRange<'_, D>, &mut Steps) -> Option<T>,
    ) -> Option<T> {
        if self.blocks.is_empty() {
            return None;
        }
        let mut steps = Steps::default();
        let answer = answer(&range.as_convex()?, &mut steps);
        meter.add(steps.get() as usize);
        answer
    }
}

impl<const D: usize, W: Weight, Q: Range<D> + ?Sized> Search<Q> for PointIndex<D, W> {
    type Weight = W;

    fn count_metered(&self, query: &Q, meter: &mut impl Meter) -> usize {
        if let Some(count) = self.through_boxes((query, &[]), meter, |_, found| found.count) {
            return count;
        }
        if let Some(count) =
            self.through_blocks(query, meter, |it, steps| self.view().count(it, steps))
        {
            return count;
        }
        let mut counter = Counter(0);
        let _ = self
            .walk(query, meter, |it, steps| query.walk(&it.tree, &it.points, &mut counter, steps));
        counter.0
    }

    fn sum_metered(&self, query: &Q, meter: &mut impl Meter) -> Option<W> {
        let add = |_: &Boxed, found: &Matches| {
            let mut sum = None;
            found.for_each(|slot| accumulate(&mut sum, &self.weights[slot]));
            sum
        };
        if let Some(sum) = self.through_boxes((query, &[]), meter, add) {
            return sum;
        }
        if let Some(sum) =
            self.through_blocks(query, meter, |it, steps| self.sum_in_blocks(it, steps))
        {
            return sum;
        }
        self.walk(query, meter, |it, steps| {
            let addends = Addends { floats: &it.floats, weights: &it.weights };
            let mut adder = Adder { addends, totals: &it.totals, sum: None };
            // The additions outweigh the calls, so every type of weight shares one compiled walk.
            let visitor: &mut dyn Visitor<Carry = ()> = &mut adder;
            let _ = query.walk(&it.tree, &it.points, visitor, steps);
            adder.sum
        })
    }

    fn visit_metered(
        &self,
        query: &Q,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        if let Some(flow) = self
            .through_boxes((query, &self.ids), meter, |it, found| it.list(found, &self.ids, sink))
        {
            return flow;
        }
        if let Some(flow) =
            self.through_blocks(query, meter, |it, steps| self.view().visit(it, sink, steps))
        {
            return flow;
        }
        self.walk(query, meter, |it, steps| {
            query.walk(
                &it.tree,
                &it.points,
                &mut Lister::new(&it.ids, self.options.vectors(), sink),
                steps,
            )
        })
    }

    fn buy(&self, buyer: &mut Buyer) {
        let Some(later) = &self.checked else { return };
        buyer.consider(later, CHECKED_TREE_PRICE * self.len().max(1) as u64, || {
            Self::linear(&self.points(), &self.weights(), None, &self.options.clone().eager(true))
        });
    }

    fn spot(&self, query: &Q) -> Option<Spot> {
        spot(self.len(), &query.place())
    }
}
