//! What becomes of the segments that a search finds.

use std::ops::ControlFlow::{self, Break, Continue};

use simplex_partition::internal::{LeafMask, MAX_LEAF};

use crate::shelf::Shelf;

/// Receives each segment that meets a query, once.
pub(crate) trait Finds {
    fn one(&mut self, shelf: &Shelf, slot: usize) -> ControlFlow<()>;

    /// Some of the slots from `first` on; at least one.
    fn some(&mut self, shelf: &Shelf, first: usize, slots: LeafMask) -> ControlFlow<()>;

    /// Whether the first find ends the search.
    fn wants_only_one(&self) -> bool {
        false
    }
}

/// Counts them.
pub(crate) struct Counter(pub(crate) usize);

impl Finds for Counter {
    #[inline]
    fn one(&mut self, _: &Shelf, _: usize) -> ControlFlow<()> {
        self.0 += 1;
        Continue(())
    }

    fn some(&mut self, _: &Shelf, _: usize, slots: LeafMask) -> ControlFlow<()> {
        self.0 += slots.count();
        Continue(())
    }
}

/// Stops at the first.
pub(crate) struct First;

impl Finds for First {
    #[inline]
    fn one(&mut self, _: &Shelf, _: usize) -> ControlFlow<()> {
        Break(())
    }

    fn some(&mut self, _: &Shelf, _: usize, _: LeafMask) -> ControlFlow<()> {
        Break(())
    }

    fn wants_only_one(&self) -> bool {
        true
    }
}

/// Passes on their ids.
pub(crate) struct Lister<'a>(pub(crate) &'a mut dyn FnMut(&[u32]) -> ControlFlow<()>);

impl Finds for Lister<'_> {
    #[inline]
    fn one(&mut self, shelf: &Shelf, slot: usize) -> ControlFlow<()> {
        self.0(&shelf.ids[slot..=slot])
    }

    fn some(&mut self, shelf: &Shelf, first: usize, slots: LeafMask) -> ControlFlow<()> {
        let (ids, mut buffer, mut found) = (&shelf.ids[first..], [0; MAX_LEAF], 0);
        slots.for_each(|position| {
            buffer[found % MAX_LEAF] = ids[position];
            found += 1;
        });
        self.0(&buffer[..found])
    }
}
