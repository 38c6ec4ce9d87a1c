//! The walk for an intersection of halfspaces. A constraint is dropped below the cells that it
//! holds on, so most cells are tested against one.

use std::ops::ControlFlow::{self, Continue};

use simplex_geom::internal::Constraint;
use simplex_query::internal::{Level, vector_level};
use simplex_query::{Meter, Steps};
use smallvec::SmallVec;

use super::Visitor;
use crate::chart::Plane;
use crate::mask::{Bits, LeafMask};
use crate::packed::PackedLeaf;
use crate::sites::Sites;
use crate::tree::{Cell, PartitionTree};

impl<const D: usize> PartitionTree<D> {
    /// Hands the visitor exactly the slots where all the constraints hold. `sites` is in slot order.
    ///
    /// The meter gets a step for each node and for each slot of each leaf that is tested. A visitor
    /// that does much at each call can be a trait object, and share the compiled walk with others.
    #[inline]
    pub fn walk<V: Visitor + ?Sized>(
        &self,
        constraints: &[Constraint<D>],
        sites: &dyn Sites<D>,
        visitor: &mut V,
        carry: V::Carry,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        self.walk_within((constraints, None), sites, visitor, carry, meter)
    }

    /// [`walk`](Self::walk), given the least and greatest corner of a box around the range. Near a
    /// sharp corner many cells are outside the range but outside no one constraint; the box rules
    /// them out.
    #[inline]
    pub fn walk_within<V: Visitor + ?Sized>(
        &self,
        (constraints, bounds): (&[Constraint<D>], Option<&[[f64; D]; 2]>),
        sites: &dyn Sites<D>,
        visitor: &mut V,
        carry: V::Carry,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        if self.is_empty() {
            return Continue(());
        }
        let mut walk = Walk {
            tree: self,
            level: vector_level(self.vectorized),
            constraints,
            bounds,
            sites,
            visitor,
            meter,
            stack: SmallVec::new(),
        };
        walk.root(carry)
    }
}

/// A constraint that crosses the current node's cell.
#[derive(Clone, Copy)]
struct Active<const D: usize> {
    plane: Plane<D>,
    constraint: u32,
    /// The node's children that it crosses.
    crossed: u16,
}

struct Walk<'a, V: ?Sized, M, const D: usize> {
    tree: &'a PartitionTree<D>,
    level: Level,
    constraints: &'a [Constraint<D>],
    bounds: Option<&'a [[f64; D]; 2]>,
    sites: &'a dyn Sites<D>,
    visitor: &'a mut V,
    meter: &'a mut M,
    /// The active constraints of each node on the path from the root.
    stack: SmallVec<[Active<D>; 24]>,
}

impl<V: Visitor + ?Sized, M: Meter, const D: usize> Walk<'_, V, M, D> {
    #[inline(always)]
    fn root(&mut self, carry: V::Carry) -> ControlFlow<()> {
        for constraint in 0..self.constraints.len() as u32 {
            if !self.push_in_chart(constraint, self.tree.nodes[0].chart) {
                self.meter.add(1);
                return Continue(());
            }
        }
        self.node(0, 0, carry)
    }

    /// Activates a constraint in a new chart, unless it is zero there. False if it then fails.
    #[inline(always)]
    fn push_in_chart(&mut self, index: u32, chart: u32) -> bool {
        let constraint = &self.constraints[index as usize];
        let plane = self.tree.charts[chart as usize].plane(constraint, self.sites);
        if plane.is_zero() {
            return !constraint.is_open();
        }
        self.stack.push(Active { plane, constraint: index, crossed: 0 });
        true
    }

    /// Visits a node whose active constraints are those from `base` on.
    fn node(&mut self, index: usize, base: usize, carry: V::Carry) -> ControlFlow<()> {
        self.meter.add(1);
        let node = &self.tree.nodes[index];
        let (mut met, mut crossed, mut crossed_twice) = (node.lanes, 0, 0);
        for active in &mut self.stack[base..] {
            let sides = self.tree.sides(self.level, index, &active.plane);
            active.crossed = sides.crossed();
            crossed_twice |= crossed & active.crossed;
            crossed |= active.crossed;
            met &= !sides.negative;
        }
        if let Some(bounds) = self.bounds.filter(|_| (met & crossed_twice) != 0) {
            met &= !self.tree.outside(self.level, index, bounds);
        }
        for lane in Bits((met & crossed).into()) {
            let cell = node.cell(index, lane);
            self.tree.prefetch(cell);
            if cell.node.is_none() {
                self.visitor.expect(cell);
            }
        }
        for lane in Bits((met & !crossed).into()) {
            let cell = node.cell(index, lane);
            if let Some(carry) = self.visitor.descend(cell, carry) {
                self.visitor.whole(cell, carry)?;
            }
        }
        for lane in Bits((met & crossed).into()) {
            let cell = node.cell(index, lane);
            let Some(carry) = self.visitor.descend(cell, carry) else { continue };
            match cell.node {
                Some(child) => self.inner(cell, child, base, carry)?,
                None => self.leaf(cell, base, carry)?,
            }
        }
        Continue(())
    }

    #[inline(always)]
    fn inner(&mut self, cell: Cell, child: usize, base: usize, carry: V::Carry) -> ControlFlow<()> {
        let top = self.stack.len();
        let chart = self.tree.nodes[child].chart;
        let same_chart = chart == self.tree.nodes[cell.parent].chart;
        let mut possible = true;
        for position in base..top {
            let active = self.stack[position];
            if active.crossed >> cell.lane & 1 == 0 {
                continue;
            } else if same_chart {
                self.stack.push(active);
            } else {
                possible = possible && self.push_in_chart(active.constraint, chart);
            }
        }
        if !possible {
            self.meter.add(1);
        } else if self.stack.len() == top {
            self.meter.add(1);
            self.visitor.whole(cell, carry)?;
        } else if self.visitor.enter(cell, carry) {
            self.node(child, top, carry)?;
        }
        self.stack.truncate(top);
        Continue(())
    }

    #[inline(always)]
    fn leaf(&mut self, leaf: Cell, base: usize, carry: V::Carry) -> ControlFlow<()> {
        if !self.visitor.enter(leaf, carry) {
            return Continue(());
        }
        if let Some(Some(packed)) = self.tree.packed.get(leaf.id) {
            let inside = self.look_up(packed, leaf, base);
            return self.visitor.part(leaf, inside, carry);
        }
        self.meter.add(leaf.len);
        let mut inside = LeafMask::first(leaf.len);
        for active in &self.stack[base..] {
            if active.crossed >> leaf.lane & 1 == 1 {
                let sorted = self.tree.sort_leaf(self.level, &leaf, &active.plane);
                inside = inside & sorted.possible;
                let doubtful = inside & sorted.doubtful;
                if !doubtful.is_empty() {
                    let constraint = &self.constraints[active.constraint as usize];
                    inside = inside ^ failures(self.sites, leaf.start, doubtful, constraint);
                }
            }
        }
        self.visitor.part(leaf, inside, carry)
    }

    #[cold]
    fn look_up(&mut self, packed: &PackedLeaf<D>, leaf: Cell, base: usize) -> LeafMask {
        let crossing = self.stack[base..].iter().filter(|it| it.crossed >> leaf.lane & 1 == 1);
        let mut steps = Steps::default();
        let inside = crossing.fold(LeafMask::first(leaf.len), |wanted, active| {
            let constraint = &self.constraints[active.constraint as usize];
            packed.select(self.sites, leaf.start, constraint, wanted, &mut steps)
        });
        self.meter.add(steps.get() as usize);
        inside
    }
}

/// The doubtful slots where a constraint fails, by the exact test.
#[inline(never)]
fn failures<const D: usize>(
    sites: &dyn Sites<D>,
    start: usize,
    doubtful: LeafMask,
    constraint: &Constraint<D>,
) -> LeafMask {
    let mut failed = LeafMask::default();
    doubtful.for_each(|position| {
        if !constraint.accepts(sites.side(start + position, constraint)) {
            failed.toggle(position);
        }
    });
    failed
}
