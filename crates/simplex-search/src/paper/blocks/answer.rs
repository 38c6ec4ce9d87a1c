//! The verbs, answered from blocks. Each gives `None` where it has no structure for the range.

use std::ops::ControlFlow::{self, Continue};

use simplex_geom::Simplex;
use simplex_geom::internal::{Constraints, Side, columns, prisms};
use simplex_partition::internal::{Cell, LeafMask, PartitionTree, Points, Visitor};
use simplex_query::Steps;
use smallvec::SmallVec;

use super::Blocks;
use super::block::Block;
use crate::paper::cutting_tree::{Canonical, MOST_SIDES, Scheme, Theorem};
use crate::paper::ranked::{self, RankedBlock};
use crate::visitors::Counter;

/// A convex range.
pub struct ConvexRange<'a, const D: usize> {
    pub(crate) constraints: Constraints<D>,
    pub(crate) simplex: Option<&'a Simplex<D>>,
}

/// A range that a structure has levels for, and whether it is subtracted.
type Term<const D: usize> = (Constraints<D>, bool);

impl<const D: usize> ConvexRange<'_, D> {
    /// The range as a sum of terms. Only a flat simplex needs more than one.
    fn terms(&self, scheme: &Scheme) -> Option<SmallVec<[Term<D>; 1]>> {
        let mut terms = SmallVec::new();
        if scheme.has_levels_for(&self.constraints) {
            terms.push((self.constraints.clone(), false));
            return Some(terms);
        }
        let simplex = self.simplex?;
        let mut push = |slanted: &[_], walls: &[_], negative| {
            let sides = slanted.iter().chain(walls);
            terms.push((sides.map(|&side| Side::constraint(side, simplex)).collect(), negative));
        };
        match scheme.theorem() {
            Theorem::Classic => return None,
            Theorem::Group => columns(simplex, |it| push(&[it.lid], &it.walls, it.negative)),
            _ => prisms(simplex, |it| push(&[it.floor, it.ceiling], &it.walls, false)),
        }
        Some(terms)
    }
}

impl<const D: usize> Blocks<D> {
    /// Which of a block's structures is a theorem's. The classic tree stands in for any.
    pub(super) fn find(&self, wanted: Theorem) -> Option<usize> {
        let serves =
            |built| built == wanted || (built == Theorem::Classic && wanted != Theorem::Report);
        self.blocks.first()?.theorems().position(serves)
    }
}

/// An index without its weights.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, const D: usize> {
    pub(super) tree: &'a PartitionTree<D>,
    pub(super) points: &'a [[f64; D]],
    pub(super) ids: &'a [u32],
    pub(super) blocks: &'a Blocks<D>,
}

impl<'a, const D: usize> View<'a, D> {
    #[inline(never)]
    pub(crate) fn count(self, range: &ConvexRange<'_, D>, steps: &mut Steps) -> Option<usize> {
        let (mut above, mut within) = (Counter(0), 0);
        if let Some(crossed) = self.ranked(range, &mut above, steps) {
            return Some(ranked::search(crossed, &range.constraints, None, steps) + above.0);
        }
        let sink = &mut |subset: Canonical<'_>, _| {
            within += subset.signed_len();
            Continue(())
        };
        let _ = self.search(self.blocks.find(Theorem::Group)?, range, &mut above, sink, steps)?;
        Some(above.0 + within.clamp(0, self.ids.len() as i64) as usize)
    }

    #[inline(never)]
    pub(crate) fn visit(
        self,
        range: &ConvexRange<'_, D>,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        steps: &mut Steps,
    ) -> Option<ControlFlow<()>> {
        // Only full space reports from a block, and then nothing lies above it.
        let which = self.blocks.find(Theorem::Report).filter(|_| self.is_one_block())?;
        let (slots, mut buffer) = (&self.blocks.blocks[0].slots, [0; 64]);
        let list = &mut |subset: Canonical<'_>, _| {
            subset.ids.chunks(buffer.len()).try_for_each(|chunk| {
                for (out, &id) in buffer.iter_mut().zip(chunk) {
                    *out = self.ids[slots[id as usize] as usize];
                }
                sink(&buffer[..chunk.len()])
            })
        };
        self.search(which, range, &mut Counter(0), list, steps)
    }

    fn is_one_block(self) -> bool {
        self.blocks.size >= self.ids.len()
    }

    /// Hands `above` what the partition tree settles above the blocks, and gives the numbers of those
    /// that the range's boundary crosses.
    fn crossed(
        self,
        range: &ConvexRange<'_, D>,
        above: &mut dyn Visitor<Carry = ()>,
        steps: &mut Steps,
    ) -> Crossed {
        let mut visitor = AboveBlocks { blocks: self.blocks, crossed: SmallVec::new(), above };
        if self.is_one_block() {
            visitor.crossed.push(0);
        } else {
            let _ =
                self.tree.walk(&range.constraints, &Points(self.points), &mut visitor, (), steps);
        }
        visitor.crossed
    }

    /// The crossed blocks, if they have planar structures for groups that can take the range.
    pub(super) fn ranked(
        self,
        range: &ConvexRange<'_, D>,
        above: &mut dyn Visitor<Carry = ()>,
        steps: &mut Steps,
    ) -> Option<impl Iterator<Item = RankedBlock<'a, D>> + use<'a, D>> {
        let blocks = &self.blocks.blocks;
        let serves =
            D == 2 && blocks.first()?.ranked.is_some() && range.constraints.len() <= MOST_SIDES;
        let crossed = serves.then(|| self.crossed(range, above, steps))?;
        Some(crossed.into_iter().filter_map(move |number| {
            let Block { scene, ranked, .. } = blocks.get(number)?;
            Some(RankedBlock { number, scene, cutting: ranked.as_ref()? })
        }))
    }

    /// Hands `sink` each canonical subset of the crossed blocks' structure `which`, with the number of
    /// its block, and `above` the rest of the range.
    #[inline(never)]
    pub(super) fn search(
        self,
        which: usize,
        range: &ConvexRange<'_, D>,
        above: &mut dyn Visitor<Carry = ()>,
        sink: &mut dyn FnMut(Canonical<'_>, usize) -> ControlFlow<()>,
        steps: &mut Steps,
    ) -> Option<ControlFlow<()>> {
        let blocks = &self.blocks.blocks;
        let terms = range.terms(&blocks[0].structures[which].0)?;
        Some(self.crossed(range, above, steps).into_iter().try_for_each(|block| {
            let (scheme, stack) = &blocks[block].structures[which];
            terms.iter().try_for_each(|(constraints, negative)| {
                let signed = &mut |subset: Canonical<'_>| {
                    sink(Canonical { negative: subset.negative != *negative, ..subset }, block)
                };
                stack.search(scheme, &blocks[block].scene, constraints, signed, steps)
            })
        }))
    }
}

type Crossed = SmallVec<[usize; 64]>;

/// Stops a walk at the blocks that the range's boundary crosses.
struct AboveBlocks<'a, const D: usize> {
    blocks: &'a Blocks<D>,
    crossed: Crossed,
    above: &'a mut dyn Visitor<Carry = ()>,
}

impl<const D: usize> Visitor for AboveBlocks<'_, D> {
    type Carry = ();

    fn enter(&mut self, cell: Cell, (): ()) -> bool {
        let Blocks { size, blocks } = self.blocks;
        if cell.len <= *size {
            self.crossed.push(blocks.partition_point(|block| block.start < cell.start));
        }
        cell.len > *size
    }

    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        self.above.whole(cell, ())
    }

    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        self.above.part(leaf, inside, ())
    }
}
