//! Crossing numbers, counted with the very cell test that queries use.

use std::ops::ControlFlow::{self, Continue};

use simplex_geom::internal::Constraint;

use crate::mask::LeafMask;
use crate::sites::Sites;
use crate::tree::{Cell, PartitionTree};
use crate::walk::Visitor;

impl<const D: usize> PartitionTree<D> {
    /// The cells that a hyperplane crosses, among the leaves and the highest cells of at most
    /// `size` slots. `sites` is in slot order.
    pub fn crossed(
        &self,
        boundary: &Constraint<D>,
        sites: &dyn Sites<D>,
        size: usize,
    ) -> Vec<Cell> {
        let mut collector = Crossed { size, cells: Vec::new() };
        let visitor: &mut dyn Visitor<Carry = ()> = &mut collector;
        let _ = self.walk(std::slice::from_ref(boundary), sites, visitor, (), &mut ());
        collector.cells
    }

    /// The most leaves that the boundary of any of the constraints crosses.
    pub fn crossing_number(&self, test_set: &[Constraint<D>], sites: &dyn Sites<D>) -> usize {
        test_set.iter().map(|boundary| self.crossed(boundary, sites, 0).len()).max().unwrap_or(0)
    }
}

struct Crossed {
    size: usize,
    cells: Vec<Cell>,
}

impl Visitor for Crossed {
    type Carry = ();

    fn enter(&mut self, cell: Cell, (): ()) -> bool {
        let deeper = cell.node.is_some() && cell.len > self.size;
        if !deeper {
            self.cells.push(cell);
        }
        deeper
    }

    fn whole(&mut self, _: Cell, (): ()) -> ControlFlow<()> {
        Continue(())
    }

    fn part(&mut self, _: Cell, _: LeafMask, (): ()) -> ControlFlow<()> {
        Continue(())
    }
}
