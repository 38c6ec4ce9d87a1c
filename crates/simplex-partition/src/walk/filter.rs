//! A plane against a tree's cells, as far as floating point can tell.

use simplex_bits::internal::prefetch;
use simplex_query::internal::InstructionSet;

use super::kernel::{self, Sides};
use crate::chart::{Chart, Plane, tolerance};
use crate::tree::{Cell, PartitionTree};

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
