//! What each verb does with the canonical subsets of a range.

use std::ops::ControlFlow::{self, Continue};

use simplex_bits::internal::prefetch;
use simplex_geom::Weight;
use simplex_geom::internal::accumulate;
use simplex_partition::internal::{Addends, Cell, LeafMask, MAX_LEAF, Visitor};
use simplex_query::internal::Vectors;

pub(crate) struct Counter(pub(crate) usize);

impl Visitor for Counter {
    type Carry = ();

    #[inline(always)]
    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        self.0 += cell.len;
        Continue(())
    }

    #[inline(always)]
    fn part(&mut self, _: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        self.0 += inside.count();
        Continue(())
    }

    #[inline(always)]
    fn counted_part(&mut self, _: Cell, (_, count): (LeafMask, usize), (): ()) -> ControlFlow<()> {
        self.0 += count;
        Continue(())
    }
}

pub(crate) struct Adder<'a, W> {
    pub(crate) addends: Addends<'a, W>,
    /// The total of each cell, or nothing if the index was not built for sums.
    pub(crate) totals: &'a [W],
    pub(crate) sum: Option<W>,
}

impl<W: Weight> Visitor for Adder<'_, W> {
    type Carry = ();

    #[inline(always)]
    fn enter(&mut self, cell: Cell, (): ()) -> bool {
        if cell.node.is_none() {
            self.addends.prefetch(cell.slots());
        }
        true
    }

    #[inline(always)]
    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        match self.totals.get(cell.id) {
            Some(total) => accumulate(&mut self.sum, total),
            None => self.addends.add(cell.slots(), &mut self.sum),
        }
        Continue(())
    }

    #[inline(always)]
    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        self.addends.add_masked(leaf.start, inside, &mut self.sum);
        Continue(())
    }
}

pub(crate) struct Lister<'a> {
    vectors: Vectors,
    /// In slot order.
    ids: &'a [u32],
    sink: &'a mut dyn FnMut(&[u32]) -> ControlFlow<()>,
    buffer: [u32; MAX_LEAF],
}

impl<'a> Lister<'a> {
    #[inline]
    pub(crate) fn new(
        ids: &'a [u32],
        vectors: Vectors,
        sink: &'a mut dyn FnMut(&[u32]) -> ControlFlow<()>,
    ) -> Self {
        Self { vectors, ids, sink, buffer: [0; MAX_LEAF] }
    }
}

impl Visitor for Lister<'_> {
    type Carry = ();

    #[inline(always)]
    fn enter(&mut self, cell: Cell, (): ()) -> bool {
        if cell.node.is_none() {
            prefetch(&self.ids[cell.slots()]);
        }
        true
    }

    #[inline(always)]
    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        (self.sink)(&self.ids[cell.slots()])
    }

    #[inline(always)]
    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        if inside.is_empty() {
            return Continue(());
        }
        (self.sink)(inside.select(
            self.vectors.instructions(),
            &self.ids[leaf.start..],
            &mut self.buffer,
        ))
    }
}
