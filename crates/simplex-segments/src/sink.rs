//! What becomes of the segments that a search finds.

use std::ops::ControlFlow::{self, Continue};

use simplex_boxes::internal::MOST_SLOTS;
use simplex_query::internal::IdSink;

use crate::items::ItemSlice;
use crate::stages::scan::Batch;

/// Receives each segment that meets a query, once.
pub(crate) trait Sink {
    fn one(&mut self, items: &ItemSlice, slot: usize) -> ControlFlow<()>;

    /// From one to [`MOST_SLOTS`] of them.
    fn several(&mut self, items: &ItemSlice, slots: &[u32]) -> ControlFlow<()> {
        slots.iter().try_for_each(|&slot| self.one(items, slot as usize))
    }

    fn batch(&mut self, items: &ItemSlice, batch: &Batch) -> ControlFlow<()>;
}

/// Counts them.
pub(crate) struct Counter(usize);

impl Counter {
    /// How many a search finds.
    #[inline]
    pub(crate) fn of(search: impl FnOnce(&mut Self) -> ControlFlow<()>) -> usize {
        let mut counter = Self(0);
        let _ = search(&mut counter);
        counter.0
    }
}

impl Sink for Counter {
    #[inline]
    fn one(&mut self, _: &ItemSlice, _: usize) -> ControlFlow<()> {
        self.0 += 1;
        Continue(())
    }

    fn batch(&mut self, _: &ItemSlice, batch: &Batch) -> ControlFlow<()> {
        self.0 += batch.count;
        Continue(())
    }
}

/// Passes on their ids.
pub(crate) struct Lister<'a>(pub(crate) IdSink<'a>);

impl Sink for Lister<'_> {
    #[inline]
    fn one(&mut self, items: &ItemSlice, slot: usize) -> ControlFlow<()> {
        self.0(&items.ids[slot..=slot])
    }

    fn several(&mut self, items: &ItemSlice, slots: &[u32]) -> ControlFlow<()> {
        let mut ids = [0; MOST_SLOTS];
        ids.iter_mut().zip(slots).for_each(|(id, &slot)| *id = items.ids[slot as usize]);
        self.0(&ids[..slots.len()])
    }

    fn batch(&mut self, items: &ItemSlice, batch: &Batch) -> ControlFlow<()> {
        if batch.count == 0 { Continue(()) } else { batch.list(items.ids, self.0) }
    }
}
