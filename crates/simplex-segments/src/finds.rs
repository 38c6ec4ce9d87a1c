//! What becomes of the segments that a search finds.

use std::ops::ControlFlow::{self, Break, Continue};

use crate::scan::Batch;
use crate::shelf::Shelf;

/// Receives each segment that meets a query, once.
pub(crate) trait Finds {
    fn one(&mut self, shelf: &Shelf, slot: usize) -> ControlFlow<()>;

    fn batch(&mut self, shelf: &Shelf, batch: &Batch) -> ControlFlow<()>;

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

    fn batch(&mut self, _: &Shelf, batch: &Batch) -> ControlFlow<()> {
        self.0 += batch.count;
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

    fn batch(&mut self, _: &Shelf, batch: &Batch) -> ControlFlow<()> {
        if batch.count > 0 { Break(()) } else { Continue(()) }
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

    fn batch(&mut self, shelf: &Shelf, batch: &Batch) -> ControlFlow<()> {
        if batch.count == 0 { Continue(()) } else { batch.list(shelf.ids, self.0) }
    }
}
