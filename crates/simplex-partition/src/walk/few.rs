//! The points in a polygon's bounding box, if they are so few that testing each costs less than
//! sorting the polygon's edges into cells.

use std::ops::ControlFlow::{self, Break, Continue};

use simplex_geom::internal::Constraint;
use simplex_query::Steps;
use smallvec::SmallVec;

use super::Visitor;
use crate::mask::LeafMask;
use crate::sites::Points;
use crate::tree::{Cell, PartitionTree};

/// Taking an edge down the tree costs about as much as testing it against this many points.
const MOST: usize = 128;

pub(super) struct Few<'a> {
    tree: &'a PartitionTree<2>,
    count: usize,
    pub(super) leaves: SmallVec<[(Cell, LeafMask); 8]>,
}

impl<'a> Few<'a> {
    /// The slots between the sides of a box, unless they are many.
    pub(super) fn within(
        tree: &'a PartitionTree<2>,
        sides: &[Constraint<2>],
        points: &[[f64; 2]],
        steps: &mut Steps,
    ) -> Option<Self> {
        let mut few = Self { tree, count: 0, leaves: SmallVec::new() };
        tree.walk(sides, &Points(points), &mut few, (), steps).is_continue().then_some(few)
    }
}

impl Visitor for Few<'_> {
    type Carry = ();

    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        match cell.node {
            Some(node) => self.tree.children(node).try_for_each(|child| self.whole(child, ())),
            None => self.part(cell, LeafMask::first(cell.len), ()),
        }
    }

    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        if !inside.is_empty() {
            self.count += inside.count();
            self.leaves.push((leaf, inside));
        }
        if self.count > MOST { Break(()) } else { Continue(()) }
    }
}
