//! Inner structures for the canonical subsets of a partition tree.
//!
//! Theorem 3.6 keeps them at O(log log n) depths of the tree. Below 2^32 items two depths do as
//! well: the leaves, and the highest cells of about sqrt(n) times a constant. A canonical subset at
//! another depth is searched through the cells below it.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_bits::{PackedInts, RankBits};
use simplex_geom::internal::Constraint;
use simplex_partition::internal::{Cell, FAN_OUT, LeafMask, PartitionTree, Sites, Visitor};
use simplex_query::internal::{map, map_owned};
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use crate::level::{Level, Members, Packed, Sink, heap_of};

/// Keeps at least those of some slots of a leaf that meet the inner conditions.
type Sieve<'a> = &'a dyn Fn(Cell, LeafMask) -> LeafMask;

/// An `I` for some cells of a partition tree that its owner keeps. Each item is in two at most,
/// unless `I` asks for one [at every depth](Level::AT_EVERY_DEPTH).
///
/// In every method, `members` are the ids in the tree's slots.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Subsets<I> {
    /// Which cells have one.
    holders: RankBits,
    inner: Box<[I]>,
}

impl<I: Level> Subsets<I> {
    /// Builds the inner structures.
    pub fn build<const D: usize>(
        tree: &PartitionTree<D>,
        members: &Members,
        source: I::Source<'_>,
        options: &Options,
    ) -> Self {
        Self::build_for(tree, members, source, true, options)
    }

    /// Builds them one depth higher, for an owner whose sieve is quicker on leaves than they would be.
    pub fn build_above_leaves<const D: usize>(
        tree: &PartitionTree<D>,
        members: &Members,
        source: I::Source<'_>,
        options: &Options,
    ) -> Self {
        Self::build_for(tree, members, source, false, options)
    }

    fn build_for<const D: usize>(
        tree: &PartitionTree<D>,
        members: &Members,
        source: I::Source<'_>,
        leaves: bool,
        options: &Options,
    ) -> Self {
        let mut size = tree.plan().leaf_size * FAN_OUT;
        while size < tree.len().isqrt() * if leaves { 4 } else { 1 } {
            size *= FAN_OUT;
        }
        let sizes: &[usize] = if leaves { &[size] } else { &[size, size * FAN_OUT] };
        let mut node_lens = vec![usize::MAX; tree.node_count()];
        let holds = |cell: Cell| {
            let Some(node) = cell.node else { return leaves };
            node_lens[node] = cell.len;
            let is_highest = |&size: &usize| cell.len <= size && size < node_lens[cell.parent];
            I::AT_EVERY_DEPTH || sizes.iter().any(is_highest)
        };
        let holders = RankBits::new(&tree.cells().map(holds).collect::<Vec<_>>());
        let cells: Vec<_> = tree.cells().filter(|cell| holders.get(cell.id)).collect();
        let inner = map(&cells, |cell| I::build(source, &members.part(cell.slots()), options));
        Self { holders, inner: inner.into() }
    }

    /// Searches the items whose sites, given by slot, meet the constraints.
    pub fn search<const D: usize>(
        &self,
        (tree, members): (&PartitionTree<D>, &Members),
        sources: (&dyn Sites<D>, I::Source<'_>),
        conditions: (&[Constraint<D>], I::Query<'_>),
        sink: &mut dyn Sink<I::Total>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        self.search_sieved((tree, members, &|_, slots| slots), sources, conditions, sink, steps)
    }

    /// [`search`](Self::search), with a quick way to rule out slots of leaves before each is
    /// tested on its own.
    pub fn search_sieved<const D: usize>(
        &self,
        (tree, members, sieve): (&PartitionTree<D>, &Members, Sieve<'_>),
        (sites, source): (&dyn Sites<D>, I::Source<'_>),
        (constraints, query): (&[Constraint<D>], I::Query<'_>),
        sink: &mut dyn Sink<I::Total>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let mut walk = Steps::default();
        let mut descent =
            Descent { subsets: self, tree, members, sieve, source, query, sink, steps };
        let flow = tree.walk(
            constraints,
            sites,
            &mut descent as &mut dyn Visitor<Carry = ()>,
            (),
            &mut walk,
        );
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
        let sound = self.holders.len() == tree.cell_count()
            && self.holders.rank(tree.cell_count()) == self.inner.len();
        Malformed::unless(sound, "the inner levels do not fit their tree")?;
        let pairs =
            tree.cells().filter(|cell| self.holders.get(cell.id)).zip(&mut self.inner).collect();
        map_owned(pairs, |(cell, inner)| inner.restore(source, &members.part(cell.slots())))
            .into_iter()
            .collect()
    }

    /// The heap that the inner structures hold.
    pub fn heap_bytes(&self) -> usize {
        self.holders.heap_bytes() + heap_of(&self.inner)
    }
}

struct Descent<'a, 's, 'q, 'k, I: Level, const D: usize> {
    subsets: &'a Subsets<I>,
    tree: &'a PartitionTree<D>,
    members: &'a Members<'a>,
    sieve: Sieve<'a>,
    source: I::Source<'s>,
    query: I::Query<'q>,
    sink: &'a mut (dyn Sink<I::Total> + 'k),
    steps: &'a mut Steps,
}

impl<I: Level, const D: usize> Visitor for Descent<'_, '_, '_, '_, I, D> {
    type Carry = ();

    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        self.steps.add(1);
        let Subsets { holders, inner } = self.subsets;
        if holders.get(cell.id) {
            let (level, members) = (&inner[holders.rank(cell.id)], self.members.part(cell.slots()));
            level.search(self.source, self.query, &members, self.sink, self.steps)
        } else if let Some(node) = cell.node {
            self.tree.children(node).try_for_each(|child| self.whole(child, ()))
        } else {
            self.steps.add(cell.len);
            self.part(cell, LeafMask::first(cell.len), ())
        }
    }

    /// The walk has counted these slots as tested.
    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        (self.sieve)(leaf, inside).try_for_each(|position| {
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
        self.inner.iter().for_each(|inner| inner.for_each_list(visit));
    }
}
