//! The verbs. Each asks the box tree, then any blocks, and then the partition tree.

use std::ops::ControlFlow;

use simplex_geom::Weight;
use simplex_geom::internal::accumulate;
use simplex_partition::internal::Visitor;
use simplex_query::internal::{InternalOptions, listed, map_nearby, metered};
use simplex_query::{Meter, Search, Steps};

use crate::index::{PointIndex, planar};
use crate::paper::blocks::ConvexRange;
use crate::range::Range;
use crate::shortcuts::boxed::{Boxed, Matches};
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
        let _ = metered(meter, |steps| query.walk(&self.tree, &self.points, &mut counter, steps));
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
        let mut adder = Adder { weights: &self.weights, totals: &self.totals, sum: None };
        // The additions outweigh the calls, so every type of weight shares one compiled walk.
        let visitor: &mut dyn Visitor<Carry = ()> = &mut adder;
        let _ = metered(meter, |steps| query.walk(&self.tree, &self.points, visitor, steps));
        adder.sum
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
        let mut lister = Lister::new(&self.ids, self.options.vectors(), sink);
        metered(meter, |steps| query.walk(&self.tree, &self.points, &mut lister, steps))
    }

    fn count_batch(&self, queries: &[Q]) -> Vec<usize>
    where
        Q: Sized + Sync,
    {
        map_nearby(self.len(), queries, Q::spot, |query| self.count(query))
    }

    fn sum_batch(&self, queries: &[Q]) -> Vec<Option<W>>
    where
        Q: Sized + Sync,
    {
        map_nearby(self.len(), queries, Q::spot, |query| self.sum(query))
    }

    fn any_batch(&self, queries: &[Q]) -> Vec<bool>
    where
        Q: Sized + Sync,
    {
        map_nearby(self.len(), queries, Q::spot, |query| self.any(query))
    }

    fn report_batch(&self, queries: &[Q]) -> Vec<Vec<u32>>
    where
        Q: Sized + Sync,
    {
        map_nearby(self.len(), queries, Q::spot, |query| listed(self, query))
    }
}
