//! The little that depends on the type of the weights: the sums of blocks.

use std::ops::ControlFlow::Continue;

use simplex_geom::Weight;
use simplex_geom::internal::accumulate;
use simplex_query::{Steps, Verb};

use super::Blocks;
use super::answer::{ConvexRange, View};
use super::block::Block;
use super::demand::theorem_for_sums;
use crate::PointIndex;
use crate::paper::cutting_tree::{Canonical, Stored};
use crate::visitors::Adder;

impl<const D: usize, W: Weight> PointIndex<D, W> {
    /// Adds blocks, and computes their sums.
    pub(crate) fn with_blocks(mut self, blocks: Blocks<D>) -> Self {
        let summed = blocks.find(theorem_for_sums::<W>());
        if let Some(which) = summed.filter(|_| self.options().has_verb(Verb::Sum)) {
            let sums = |Block { slots, structures, .. }: &Block<D>| {
                let (scheme, stack) = &structures[which];
                stack.sums(scheme, slots, &self.weights)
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
        range: &ConvexRange<'_, D>,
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
