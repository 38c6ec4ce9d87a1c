//! The little that depends on the type of the weights: putting an index together, and sums.

use std::ops::ControlFlow::Continue;

use simplex_geom::Weight;
use simplex_geom::internal::accumulate;
use simplex_partition::internal::Points;
use simplex_query::internal::spare_bytes;
use simplex_query::{BuildError, Options, Steps, Verb};

use super::answer::{Outline, View};
use super::block::Block;
use super::demand::{Demand, theorem_for_sums};
use super::{Blocks, budget, full};
use crate::PointIndex;
use crate::levels::{Canonical, Stored, Theorem};
use crate::visitors::Adder;

/// An index that counts and sums in the classic multi-level tree, on finite points with one weight
/// each. It shows what the other structures save.
pub fn build_classic<const D: usize, W: Weight>(
    points: &[[f64; D]],
    weights: &[W],
    options: &Options,
) -> Result<PointIndex<D, W>, BuildError> {
    PointIndex::full_for(points, weights, &Demand::new(options, Theorem::Classic, size_of::<W>()))
}

impl<const D: usize, W: Weight> PointIndex<D, W> {
    fn demand(options: &Options) -> Demand<'_> {
        Demand::new(options, theorem_for_sums::<W>(), size_of::<W>())
    }

    /// Builds the structure of each verb on checked points.
    pub(crate) fn full(
        points: &[[f64; D]],
        weights: &[W],
        options: &Options,
    ) -> Result<Self, BuildError> {
        Self::full_for(points, weights, &Self::demand(options))
    }

    fn full_for(
        points: &[[f64; D]],
        weights: &[W],
        demand: &Demand<'_>,
    ) -> Result<Self, BuildError> {
        full::check(points, demand)?;
        let index = Self::linear(points, weights, None, demand.options);
        let blocks = full::build(&index.points, index.heap_bytes(), demand)?;
        Ok(index.with_blocks(blocks))
    }

    /// Builds an index of checked points that holds at most its budget.
    pub(crate) fn within_budget(
        points: &[[f64; D]],
        weights: &[W],
        options: &Options,
    ) -> Result<Self, BuildError> {
        let (linear, demand) =
            (Self::linear(points, weights, None, options), &Self::demand(options));
        let size = budget::block_size(points, spare_bytes(options, linear.heap_bytes())?, demand);
        let with_blocks = size.and_then(|size| {
            let index = Self::linear(points, weights, Some(size), options);
            let spare = spare_bytes(options, index.heap_bytes()).ok()?;
            let blocks = budget::build(&index.tree, &index.points, size, spare, demand)?;
            Some(index.with_blocks(blocks))
        });
        let mut index = with_blocks.unwrap_or(linear);
        if demand.needs_packed_leaves() || index.blocks.is_empty() {
            let spare = spare_bytes(options, index.heap_bytes())?;
            index.tree.pack(&Points(&index.points), spare, options);
        }
        Ok(index)
    }

    /// Adds blocks, and computes their sums.
    pub(crate) fn with_blocks(mut self, blocks: Blocks<D>) -> Self {
        let summed = blocks.find(theorem_for_sums::<W>());
        if let Some(which) = summed.filter(|_| self.options().has_verb(Verb::Sum)) {
            let sums = |Block { slots, structures, .. }: &Block<D>| {
                let (plan, stack) = &structures[which];
                stack.sums(plan, slots, &self.weights)
            };
            self.block_sums = blocks.blocks.iter().map(sums).collect();
        }
        self.blocks = blocks;
        self
    }

    pub(crate) fn view(&self) -> View<'_, D> {
        View { tree: &self.tree, points: &self.points, ids: &self.ids, blocks: &self.blocks }
    }

    /// The sum, if the blocks have a structure for it.
    #[inline(never)]
    pub(crate) fn sum_in_blocks(
        &self,
        range: &Outline<'_, D>,
        steps: &mut Steps,
    ) -> Option<Option<W>> {
        let which =
            self.blocks.find(theorem_for_sums::<W>()).filter(|_| !self.block_sums.is_empty())?;
        // What is added and what is subtracted. The count tells an empty sum from one that is zero.
        let (mut sums, mut count) = ([None, None], 0);
        let sink = &mut |subset: Canonical<'_>, block: usize| {
            count += subset.signed_len();
            let (slots, stored) = (&self.blocks.blocks[block].slots, &self.block_sums[block]);
            let own = usize::from(subset.negative);
            match subset.stored {
                Stored::No => subset.ids.iter().for_each(|&id| {
                    accumulate(&mut sums[own], &self.weights[slots[id as usize] as usize]);
                }),
                Stored::At(at) => accumulate(&mut sums[own], &stored[at]),
                Stored::Between(all, before) => {
                    accumulate(&mut sums[own], &stored[all]);
                    accumulate(&mut sums[1 - own], &stored[before]);
                }
            }
            Continue(())
        };
        let mut above = Adder { weights: &self.weights, totals: &self.totals, sum: None };
        let _ = self.view().search(which, range, &mut above, sink, steps)?;
        if count > 0 {
            let [added, subtracted] = sums;
            let inverse = subtracted.zip(W::INVERSE).map(|(sum, inverse)| inverse(&sum));
            added.iter().chain(&inverse).for_each(|sum| accumulate(&mut above.sum, sum));
        }
        Some(above.sum)
    }
}
