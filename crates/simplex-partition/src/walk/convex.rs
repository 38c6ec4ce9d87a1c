//! The walk for an intersection of halfspaces. A constraint is dropped below the cells that it
//! holds on, so most cells are tested against one.
//!
//! In a large tree a walk waits mostly for memory. So it goes breadth first, asks for a cell's data as
//! soon as it knows the cell, and does other work before it reads them.

use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use simplex_bits::internal::Bits;
use simplex_geom::internal::Constraint;
use simplex_query::internal::InstructionSet;
use simplex_query::{Meter, Steps};
use smallvec::SmallVec;

use super::Visitor;
use super::leaf::{Crossing, Survivors};
use crate::mask::LeafMask;
use crate::packed::{Batch, LEAVES_AT_ONCE, LookUp};
use crate::sites::Sites;
use crate::tree::{Cell, FAN_OUT, PartitionTree};

impl<const D: usize> PartitionTree<D> {
    /// Hands the visitor exactly the slots where all the constraints hold. `sites` is in slot order.
    ///
    /// The meter gets a step for each node, for each slot of each leaf that is tested, and for the
    /// search of any hulls. A visitor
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
            instructions: self.vectors.instructions(),
            constraints,
            bounds,
            is_undivided: true,
            sites,
            visitor,
            steps: Steps::default(),
            actives: SmallVec::new(),
            queue: SmallVec::new(),
            survivors: Survivors::default(),
            packed: Vec::new(),
        };
        let flow = walk.run(carry);
        meter.add(walk.steps.get() as usize);
        flow
    }
}

/// A node to visit.
#[derive(Clone, Copy)]
struct Waiting<C> {
    node: u32,
    /// Where its active constraints begin and end.
    actives: [u32; 2],
    carry: C,
}

/// The leaves of a node that are to be tested.
struct Leaves<C> {
    node: usize,
    actives: Range<usize>,
    lanes: u16,
    carries: [C; FAN_OUT],
}

/// A leaf that is to be looked up instead.
struct Packed<C> {
    leaf: Cell,
    actives: Range<usize>,
    carry: C,
}

struct Walk<'a, V: Visitor + ?Sized, const D: usize> {
    tree: &'a PartitionTree<D>,
    instructions: InstructionSet,
    constraints: &'a [Constraint<D>],
    bounds: Option<&'a [[f64; D]; 2]>,
    /// Whether the box has met only one child of each node so far.
    is_undivided: bool,
    sites: &'a dyn Sites<D>,
    visitor: &'a mut V,
    /// Always counted, so that the walk is compiled once for all meters.
    steps: Steps,
    /// The active constraints of each node that has been queued.
    actives: SmallVec<[Crossing<D>; 32]>,
    /// Those nodes, in the order of their visits.
    queue: SmallVec<[Waiting<V::Carry>; 32]>,
    survivors: Survivors,
    packed: Vec<Packed<V::Carry>>,
}

impl<V: Visitor + ?Sized, const D: usize> Walk<'_, V, D> {
    fn run(&mut self, carry: V::Carry) -> ControlFlow<()> {
        for constraint in 0..self.constraints.len() as u32 {
            if !self.push_in_chart(constraint, self.tree.nodes[0].chart) {
                self.steps.add(1);
                return Continue(());
            }
        }
        self.queue.push(Waiting { node: 0, actives: [0, self.actives.len() as u32], carry });
        // The leaves of one node load while those of the node before are tested.
        let none = || Leaves { node: 0, actives: 0..0, lanes: 0, carries: [carry; FAN_OUT] };
        let (mut loading, mut loaded) = (&mut none(), &mut none());
        for turn in 0.. {
            let waiting = self.queue.get(turn).copied();
            if let Some(waiting) = waiting {
                self.node(waiting, loading)?;
            }
            if loaded.lanes != 0 {
                self.leaves(loaded)?;
                loaded.lanes = 0;
            }
            if self.packed.len() >= if waiting.is_some() { LEAVES_AT_ONCE } else { 1 } {
                self.packed_leaves()?;
            }
            if waiting.is_none() {
                break;
            }
            (loading, loaded) = (loaded, loading);
        }
        Continue(())
    }

    /// Activates a constraint in a new chart, unless it is zero there. False if it then fails.
    #[inline(always)]
    fn push_in_chart(&mut self, index: u32, chart: u32) -> bool {
        let constraint = &self.constraints[index as usize];
        let plane = self.tree.charts[chart as usize].plane(constraint, self.sites);
        if plane.is_zero() {
            return !constraint.is_open();
        }
        self.actives.push(Crossing { plane, constraint: index, lanes: 0 });
        true
    }

    /// The children of a node that may meet the range, and those that its boundary may cross. Notes in
    /// each active constraint which it crosses.
    #[inline(always)]
    fn classify(&mut self, index: usize, actives: Range<usize>) -> (u16, u16) {
        let (node, mut bounds) = (&self.tree.nodes[index], self.bounds);
        let (mut met, mut crossed, mut crossed_twice) = (node.lanes, 0, 0);
        if let Some(bounds) = bounds.take_if(|_| self.is_undivided) {
            met &= !self.tree.outside(self.instructions, index, bounds);
            // The box of a small range leads the way alone, as long as there is only one way.
            self.is_undivided = met.is_power_of_two() && met & node.inner != 0;
            if self.is_undivided {
                self.actives[actives].iter_mut().for_each(|active| active.lanes = met);
                return (met, met);
            }
        }
        for active in &mut self.actives[actives] {
            let mut sides = self.tree.sides(self.instructions, index, &active.plane);
            if self.tree.has_hulls() {
                let constraint = &self.constraints[active.constraint as usize];
                let lanes = (index, met & sides.crossed());
                self.tree.ask_hulls(lanes, constraint, self.sites, &mut sides, &mut self.steps);
            }
            active.lanes = sides.crossed();
            crossed_twice |= crossed & active.lanes;
            crossed |= active.lanes;
            met &= !sides.negative;
        }
        if let Some(bounds) = bounds.filter(|_| (met & crossed_twice) != 0) {
            met &= !self.tree.outside(self.instructions, index, bounds);
        }
        (met, crossed)
    }

    /// Hands over a node's whole children, queues its crossed nodes, and notes its crossed leaves.
    #[inline(always)]
    fn node(
        &mut self,
        waiting: Waiting<V::Carry>,
        leaves: &mut Leaves<V::Carry>,
    ) -> ControlFlow<()> {
        self.steps.add(1);
        let (index, [from, to]) = (waiting.node as usize, waiting.actives);
        let actives = from as usize..to as usize;
        let node = &self.tree.nodes[index];
        let (met, crossed) = self.classify(index, actives.clone());
        for lane in Bits((met & !crossed).into()) {
            let cell = node.cell(index, lane);
            if let Some(carry) = self.visitor.descend(cell, waiting.carry) {
                self.visitor.whole(cell, carry)?;
            }
        }
        for lane in Bits((met & crossed & node.inner).into()) {
            let cell = node.cell(index, lane);
            if let Some((child, carry)) = cell.node.zip(self.visitor.descend(cell, waiting.carry)) {
                self.queue_node(cell, child, actives.clone(), carry)?;
            }
        }
        for lane in Bits((met & crossed & !node.inner).into()) {
            let leaf = Cell { node: None, ..node.cell(index, lane) };
            let carry = self.visitor.descend(leaf, waiting.carry);
            let Some(carry) = carry.filter(|&carry| self.visitor.enter(leaf, carry)) else {
                continue;
            };
            self.tree.prefetch(leaf);
            if let Some(Some(packed)) = self.tree.packed.get(leaf.id) {
                packed.prefetch();
                self.packed.push(Packed { leaf, actives: actives.clone(), carry });
            } else {
                self.steps.add(leaf.len);
                leaves.lanes |= 1 << lane;
            }
            leaves.carries[leaf.lane] = carry;
        }
        (leaves.node, leaves.actives) = (index, actives);
        Continue(())
    }

    #[inline(always)]
    fn queue_node(
        &mut self,
        cell: Cell,
        child: usize,
        inherited: Range<usize>,
        carry: V::Carry,
    ) -> ControlFlow<()> {
        self.tree.prefetch(cell);
        let top = self.actives.len();
        // Most trees have one chart, and then the child need not be read yet.
        let chart = if self.tree.charts.len() == 1 { 0 } else { self.tree.nodes[child].chart };
        let same_chart = chart == self.tree.nodes[cell.parent].chart;
        let mut possible = true;
        for position in inherited {
            let active = self.actives[position];
            if active.lanes >> cell.lane & 1 == 0 {
                continue;
            } else if same_chart {
                self.actives.push(active);
            } else {
                possible = possible && self.push_in_chart(active.constraint, chart);
            }
        }
        if !possible {
            self.steps.add(1);
        } else if self.actives.len() == top {
            self.steps.add(1);
            self.visitor.whole(cell, carry)?;
        } else if self.visitor.enter(cell, carry) {
            let actives = [top as u32, self.actives.len() as u32];
            self.queue.push(Waiting { node: child as u32, actives, carry });
        }
        Continue(())
    }

    #[inline(always)]
    fn leaves(&mut self, leaves: &Leaves<V::Carry>) -> ControlFlow<()> {
        let (tree, survivors) = (self.tree, &mut self.survivors);
        let leaf = |lane| Cell { node: None, ..tree.nodes[leaves.node].cell(leaves.node, lane) };
        let actives = &self.actives[leaves.actives.clone()];
        tree.narrow_leaves(self.instructions, (leaves.node, leaves.lanes), actives, survivors);
        for leaf in Bits(survivors.in_doubt.into()).map(leaf) {
            let slots = &mut survivors.slots[leaf.lane];
            for active in actives.iter().filter(|it| it.lanes >> leaf.lane & 1 == 1) {
                let near = tree.classify_leaf(self.instructions, &leaf, &active.plane).doubtful;
                let constraint = &self.constraints[active.constraint as usize];
                *slots = *slots ^ self.sites.failures(leaf.start, *slots & near, constraint);
            }
            survivors.counts[leaf.lane] = slots.count() as u16;
        }
        Bits(survivors.occupied.into()).map(leaf).try_for_each(|leaf @ Cell { lane, .. }| {
            let inside = (survivors.slots[lane], survivors.counts[lane].into());
            self.visitor.counted_part(leaf, inside, leaves.carries[lane])
        })
    }

    #[inline(never)]
    fn packed_leaves(&mut self) -> ControlFlow<()> {
        let crossing = |packed: &Packed<_>| {
            let (lane, actives) = (packed.leaf.lane, &self.actives[packed.actives.clone()]);
            actives.iter().filter(move |it| it.lanes >> lane & 1 == 1)
        };
        let mut look_ups = Batch::new();
        for packed @ Packed { leaf, .. } in &self.packed {
            look_ups.extend(crossing(packed).map(|Crossing { plane, constraint, .. }| LookUp {
                leaf,
                constraint: &self.constraints[*constraint as usize],
                plane,
            }));
        }
        let mut masks = self.tree.look_up(&look_ups, self.sites, &mut self.steps).into_iter();
        drop(look_ups);
        self.packed.drain(..).try_for_each(|packed @ Packed { leaf, carry, .. }| {
            let own = masks.by_ref().take(crossing(&packed).count());
            let inside = own.fold(LeafMask::first(leaf.len), |inside, mask| inside & mask);
            self.visitor.part(leaf, inside, carry)
        })
    }
}
