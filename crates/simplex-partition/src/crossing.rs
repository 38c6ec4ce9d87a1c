//! Crossing numbers, counted with the very cell test that queries use.

use std::array;
use std::ops::ControlFlow::{self, Continue};

use simplex_geom::internal::{Constraint, Exact, Form, Homogeneous};
use simplex_query::internal::Random;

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
        let _ = self.walk(std::slice::from_ref(boundary), sites, &mut collector, (), &mut ());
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

    #[inline(always)]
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

/// A hyperplane through `D` random sites or, one time in four, through fewer: those are the ones
/// that cut sites in a flat.
pub(crate) fn test_plane<const D: usize>(
    sites: &dyn Sites<D>,
    random: &mut Random,
) -> Constraint<D> {
    let through = if random.below(4) == 0 { 1 + random.below(D) } else { D };
    let Homogeneous { coords: first, weight } = sites.exact(random.below(sites.count()));
    let directions: [[Exact; D]; D] = array::from_fn(|row| {
        if row + 1 >= through {
            return array::from_fn(|_| Exact::from(random.below(33) as f64 - 16.0));
        }
        let other = sites.exact(random.below(sites.count()));
        array::from_fn(|axis| {
            other.coords[axis].clone() * weight.clone() - first[axis].clone() * other.weight.clone()
        })
    });
    let normal = Form::normal_along(&directions[..D - 1], (1 << D) - 1);
    let offset = (0..D).fold(Exact::default(), |sum, k| sum + normal[k].clone() * first[k].clone());
    Constraint::from_exact(Form { normal: normal.map(|n| n * weight.clone()), constant: -offset })
}
