//! The little that depends on the type of the weights: the sums of blocks.

use std::ops::ControlFlow::Continue;

use simplex_geom::Weight;
use simplex_geom::internal::accumulate;
use simplex_partition::internal::{Addends, Floats};
use simplex_query::internal::{map, vec_bytes};
use simplex_query::{Steps, Verb};

use super::Blocks;
use super::answer::{ConvexRange, View};
use super::block::Block;
use super::demand::theorem_for_sums;
use crate::PointIndex;
use crate::paper::cutting_tree::{Canonical, Stored};
use crate::paper::ranked::{self, PrefixSums, Run, Terms};
use crate::visitors::Adder;

/// The sums that each block stores.
#[derive(Clone, Debug)]
pub(crate) enum BlockSums<W> {
    None,
    /// For the planar structure for groups.
    Ranked(Vec<PrefixSums<W>>),
    /// For the one at this position among a block's others.
    Stacked(usize, Vec<Vec<W>>),
}

impl<W: Weight> BlockSums<W> {
    fn new<const D: usize>(blocks: &Blocks<D>, weights: &[W]) -> Self {
        let ranked = |Block { slots, ranked, .. }: &Block<D>| {
            let cutting = ranked.as_ref().filter(|_| W::INVERSE.is_some())?;
            Some(PrefixSums::new(cutting, |id| &weights[slots[id as usize] as usize]))
        };
        if let Some(which) = blocks.find(theorem_for_sums::<W>()) {
            let sums = |Block { slots, structures, .. }: &Block<D>| {
                let (scheme, stack) = &structures[which];
                stack.sums(scheme, slots, weights)
            };
            return Self::Stacked(which, blocks.blocks.iter().map(sums).collect());
        }
        let sums = map(&blocks.blocks, ranked).into_iter().collect::<Option<Box<[_]>>>();
        sums.map_or(Self::None, |sums| Self::Ranked(sums.into()))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::None => 0,
            Self::Ranked(sums) => {
                vec_bytes(sums) + sums.iter().map(PrefixSums::heap_bytes).sum::<usize>()
            }
            Self::Stacked(_, sums) => vec_bytes(sums) + sums.iter().map(vec_bytes).sum::<usize>(),
        }
    }
}

/// What is added, and what is subtracted.
type Signed<W> = [Option<W>; 2];

/// Adds up the terms of ranked blocks.
struct Ledger<'a, const D: usize, W> {
    /// By slot.
    weights: &'a [W],
    blocks: &'a [Block<D>],
    stored: &'a [PrefixSums<W>],
    sums: &'a mut Signed<W>,
}

impl<const D: usize, W: Weight> Terms for Ledger<'_, D, W> {
    fn run(&mut self, block: usize, run: &Run<'_>, negative: bool) -> usize {
        let slots = &self.blocks[block].slots;
        let (weight, mut terms) = (|id: u32| &self.weights[slots[id as usize] as usize], 0);
        self.stored[block].terms(run, weight, |term, is_taken| {
            accumulate(&mut self.sums[usize::from(negative != is_taken)], term);
            terms += 1;
        });
        terms
    }

    fn point(&mut self, block: usize, id: u32, negative: bool) {
        let slot = self.blocks[block].slots[id as usize];
        accumulate(&mut self.sums[usize::from(negative)], &self.weights[slot as usize]);
    }
}

impl<const D: usize, W: Weight> PointIndex<D, W> {
    /// Adds blocks, and computes their sums.
    pub(crate) fn with_blocks(mut self, blocks: Blocks<D>) -> Self {
        if self.options().has_verb(Verb::Sum) {
            self.block_sums = BlockSums::new(&blocks, &self.weights);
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
        let (weights, view) = (&self.weights[..], self.view());
        let addends = Addends { floats: &Floats::default(), weights };
        let mut above = Adder { addends, totals: &self.totals, sum: None };
        // The count tells an empty sum from one that is zero.
        let (mut sums, mut count) = ([None, None], 0);
        match &self.block_sums {
            BlockSums::None => return None,
            BlockSums::Ranked(stored) => {
                let crossed = view.ranked(range, &mut above, steps)?;
                let blocks = &self.blocks.blocks;
                let ledger = &mut Ledger { weights, blocks, stored, sums: &mut sums };
                count = ranked::search(crossed, &range.constraints, Some(ledger), steps) as i64;
            }
            BlockSums::Stacked(which, stored) => {
                let sink = &mut |subset: Canonical<'_>, block: usize| {
                    count += subset.signed_len();
                    add_subset(
                        subset,
                        (&self.blocks.blocks[block].slots, &stored[block]),
                        weights,
                        &mut sums,
                    );
                    Continue(())
                };
                let _ = view.search(*which, range, &mut above, sink, steps)?;
            }
        }
        if count > 0 {
            let [added, subtracted] = sums;
            let inverse = subtracted.zip(W::INVERSE).map(|(sum, inverse)| inverse(&sum));
            added.iter().chain(&inverse).for_each(|sum| accumulate(&mut above.sum, sum));
        }
        Some(above.sum)
    }
}

fn add_subset<W: Weight>(
    subset: Canonical<'_>,
    (slots, stored): (&[u32], &[W]),
    weights: &[W],
    sums: &mut Signed<W>,
) {
    let own = usize::from(subset.negative);
    match subset.stored {
        Stored::No => subset.ids.iter().for_each(|&id| {
            accumulate(&mut sums[own], &weights[slots[id as usize] as usize]);
        }),
        Stored::At(at) => accumulate(&mut sums[own], &stored[at]),
        Stored::Between(all, before) => {
            accumulate(&mut sums[own], &stored[all]);
            accumulate(&mut sums[1 - own], &stored[before]);
        }
    }
}
