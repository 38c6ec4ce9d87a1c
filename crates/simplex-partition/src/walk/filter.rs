//! A plane against a tree's cells: their boxes, as far as floating point can tell, and any hulls.

use std::collections::BTreeMap;

use simplex_bits::internal::{Bits, prefetch};
use simplex_geom::internal::Constraint;
use simplex_query::Steps;
use simplex_query::internal::InstructionSet;

use super::kernel::{self, Sides};
use crate::chart::{Chart, Plane, tolerance};
use crate::sites::Sites;
use crate::tree::{Cell, PartitionTree};

/// Tests single cells of one tree against numbered constraints. Carrying a constraint into a chart may
/// take exact arithmetic, so that is done once.
#[derive(Default)]
pub struct CellTests<const D: usize>(BTreeMap<(u32, u64), Plane<D>>);

impl<const D: usize> CellTests<D> {
    /// Whether a cell's box shows a constraint's function to be positive at all its sites.
    pub fn is_positive(
        &mut self,
        (tree, cell): (&PartitionTree<D>, Cell),
        (number, constraint): (u64, impl FnOnce() -> Constraint<D>),
        sites: &dyn Sites<D>,
    ) -> bool {
        let chart = tree.nodes[cell.parent].chart;
        let plane = self
            .0
            .entry((chart, number))
            .or_insert_with(|| tree.charts[chart as usize].plane(&constraint(), sites));
        tree.sides(tree.vectors.instructions(), cell.parent, plane).positive >> cell.lane & 1 == 1
    }
}

impl<const D: usize> PartitionTree<D> {
    /// Starts loading what a walk into this cell reads first.
    #[inline(always)]
    pub(super) fn prefetch(&self, cell: Cell) {
        if let Some(node) = cell.node {
            prefetch(&self.nodes[node..=node]);
            prefetch(self.rows_of(node));
        } else {
            for pair in 0..Self::PAIRS {
                prefetch(&self.pairs[pair * self.len()..][cell.slots()]);
            }
        }
    }

    /// Classifies the children of a node by a plane.
    #[inline(always)]
    pub(super) fn sides(
        &self,
        instructions: InstructionSet,
        node: usize,
        plane: &Plane<D>,
    ) -> Sides {
        kernel::sides(
            instructions,
            self.rows_of(node),
            &plane.normal,
            plane.constant,
            tolerance::<D>(),
        )
    }

    #[inline(always)]
    pub(crate) fn has_hulls(&self) -> bool {
        (const { D == 2 }) && !self.hulls.is_empty()
    }

    /// Settles those of some children of a node whose sites all meet a constraint, or all fail it.
    #[cold]
    pub(super) fn ask_hulls(
        &self,
        (node, lanes): (usize, u16),
        constraint: &Constraint<D>,
        sites: &dyn Sites<D>,
        sides: &mut Sides,
        steps: &mut Steps,
    ) {
        let first = self.nodes[node].first_cell as usize;
        for lane in Bits(lanes.into()) {
            match self.hulls.verdict(first + lane, constraint, sites, steps) {
                Some(true) => sides.positive |= 1 << lane,
                Some(false) => sides.negative |= 1 << lane,
                None => {}
            }
        }
    }

    /// Children of a node that are certainly outside a box.
    #[inline]
    pub(super) fn outside(
        &self,
        instructions: InstructionSet,
        node: usize,
        [low, high]: &[[f64; D]; 2],
    ) -> u16 {
        let Chart::Window(spans) = &self.charts[self.nodes[node].chart as usize] else { return 0 };
        // Sites went through the same monotone steps, so each is within its own error of this range.
        // On an axis without width the result is infinite and right, or NaN and rules out nothing.
        let place = |x: f64, axis: usize| (x - spans[axis].centre) / spans[axis].radius;
        let range = |axis| {
            [place(low[axis], axis) - tolerance::<D>(), place(high[axis], axis) + tolerance::<D>()]
        };
        kernel::outside(instructions, self.rows_of(node), &std::array::from_fn::<_, D, _>(range))
    }
}
