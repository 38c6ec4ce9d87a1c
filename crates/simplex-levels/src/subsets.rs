//! Inner levels for the canonical subsets of a partition tree, and the walk that asks them.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_bits::PackedInts;
use simplex_geom::internal::Constraint;
use simplex_partition::internal::{Cell, FAN_OUT, LeafMask, PartitionTree, Sites, Visitor};
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use crate::holders::{HeldSizes, Holders};
use crate::level::{Level, Members, Packed, Sink};

/// Beyond the two least sizes, one is kept only if the tree has this many cells of it. With fewer,
/// the next size down serves them in less time than the walk takes.
const FEWEST_CELLS: usize = 256;

/// Quick ways to rule out items that fail the inner conditions. `()` rules out none.
pub trait Prefilter {
    /// False if no item of the cell can match. A test is a step.
    fn may_match(&self, _cell: Cell, _steps: &mut Steps) -> bool {
        true
    }

    /// Starts loading what will be read of a crossed cell's children or slots.
    fn prefetch(&self, _cell: Cell) {}

    /// Keeps at least those of some slots of a leaf that match.
    fn sieve(&self, _leaf: Cell, slots: LeafMask) -> LeafMask {
        slots
    }
}

impl Prefilter for () {}

/// An `I` for some cells of a partition tree that its owner keeps.
///
/// In every method, `members` are the ids in the tree's slots.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Subsets<I>(Holders<I>);

impl<I: Level> Subsets<I> {
    /// Builds the inner structures. Leaves get none if they are of at most `scanned` slots.
    pub fn build<const D: usize>(
        (tree, members): (&PartitionTree<D>, &Members),
        source: I::Source<'_>,
        scanned: usize,
        options: &Options,
    ) -> Self {
        let leaves = tree.plan().leaf_size > scanned;
        let least = tree.plan().leaf_size * if leaves { 1 } else { FAN_OUT };
        let sizes = HeldSizes { least, always: 2, fewest_cells: FEWEST_CELLS }.among(tree.len());
        Self::at_sizes((tree, members), source, &sizes, options)
    }

    /// Builds the inner structures for the cells of these sizes.
    pub(crate) fn at_sizes<const D: usize>(
        (tree, members): (&PartitionTree<D>, &Members),
        source: I::Source<'_>,
        sizes: &[usize],
        options: &Options,
    ) -> Self {
        Self(Holders::build(tree, sizes, |cell| {
            I::build(source, &members.part(cell.slots()), options)
        }))
    }

    /// Searches the items whose sites, given by slot, meet the constraints.
    pub fn search<const D: usize>(
        &self,
        (tree, members, prefilter): (&PartitionTree<D>, &Members, &dyn Prefilter),
        (sites, source): (&dyn Sites<D>, I::Source<'_>),
        (constraints, query): (&[Constraint<D>], I::Query<'_>),
        sink: &mut dyn Sink<I::Total>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let mut walk = Steps::default();
        let descent: &mut dyn Visitor<Carry = ()> =
            &mut Descent { subsets: self, tree, members, prefilter, source, query, sink, steps };
        let flow = tree.walk(constraints, sites, descent, (), &mut walk);
        steps.add(walk.get() as usize);
        flow
    }

    /// Checks loaded structures against a tree that has been checked. See [`Level::restore`].
    pub fn restore<const D: usize>(
        &mut self,
        tree: &PartitionTree<D>,
        members: &Members,
        source: I::Source<'_>,
    ) -> Result<(), Malformed> {
        self.0.restore(tree, |cell, inner| inner.restore(source, &members.part(cell.slots())))
    }

    /// The heap that the inner structures hold.
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes(I::heap_bytes)
    }
}

struct Descent<'a, 's, 'q, 'k, I: Level, const D: usize> {
    subsets: &'a Subsets<I>,
    tree: &'a PartitionTree<D>,
    members: &'a Members<'a>,
    prefilter: &'a dyn Prefilter,
    source: I::Source<'s>,
    query: I::Query<'q>,
    sink: &'a mut (dyn Sink<I::Total> + 'k),
    steps: &'a mut Steps,
}

impl<I: Level, const D: usize> Visitor for Descent<'_, '_, '_, '_, I, D> {
    type Carry = ();

    fn descend(&mut self, cell: Cell, (): ()) -> Option<()> {
        self.prefilter.may_match(cell, self.steps).then_some(())
    }

    fn enter(&mut self, cell: Cell, (): ()) -> bool {
        self.prefilter.prefetch(cell);
        true
    }

    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        self.steps.add(1);
        let holders = &self.subsets.0;
        if let Some(at) = holders.position(cell) {
            let (level, members) = (&holders.inner()[at], self.members.part(cell.slots()));
            level.search(self.source, self.query, &members, self.sink, self.steps)
        } else if let Some(node) = cell.node {
            self.tree.children(node).try_for_each(|child| {
                self.descend(child, ())
                    .map_or(ControlFlow::Continue(()), |()| self.whole(child, ()))
            })
        } else {
            self.steps.add(cell.len);
            self.part(cell, LeafMask::first(cell.len), ())
        }
    }

    /// The walk has counted these slots as tested.
    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        self.prefilter.sieve(leaf, inside).try_for_each(|position| {
            let id = self.members.get(leaf.start + position);
            if I::admits(self.source, self.query, id) {
                self.sink.item(id)
            } else {
                ControlFlow::Continue(())
            }
        })
    }
}

impl<I: Packed> Packed for Subsets<I> {
    fn for_each_list(&self, visit: &mut dyn FnMut(&PackedInts)) {
        self.0.inner().iter().for_each(|inner| inner.for_each_list(visit));
    }
}
