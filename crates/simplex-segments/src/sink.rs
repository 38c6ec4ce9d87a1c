//! What becomes of the segments that a search finds.

use std::ops::ControlFlow::{self, Break, Continue};

use simplex_boxes::internal::MOST_SLOTS;

use crate::items::ItemSlice;
use crate::shortcuts::scan::Batch;

/// Receives each segment that meets a query, once.
pub(crate) trait Sink {
    fn one(&mut self, items: &ItemSlice, slot: usize) -> ControlFlow<()>;

    /// From one to [`MOST_SLOTS`] of them.
    fn several(&mut self, items: &ItemSlice, slots: &[u32]) -> ControlFlow<()> {
        slots.iter().try_for_each(|&slot| self.one(items, slot as usize))
    }

    fn batch(&mut self, items: &ItemSlice, batch: &Batch) -> ControlFlow<()>;

    /// Whether the first find ends the search.
    fn wants_only_one(&self) -> bool {
        false
    }
}

/// How many more segments a search may find before it is given up.
pub(crate) struct Room(pub(crate) usize);

impl Room {
    #[inline(always)]
    pub(crate) fn take(&mut self, segments: usize) -> ControlFlow<()> {
        let Some(left) = self.0.checked_sub(segments) else { return Break(()) };
        self.0 = left;
        Continue(())
    }
}

/// Counts them.
pub(crate) struct Counter(pub(crate) usize);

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

/// Stops at the first.
pub(crate) struct First;

impl Sink for First {
    #[inline]
    fn one(&mut self, _: &ItemSlice, _: usize) -> ControlFlow<()> {
        Break(())
    }

    fn batch(&mut self, _: &ItemSlice, batch: &Batch) -> ControlFlow<()> {
        if batch.count > 0 { Break(()) } else { Continue(()) }
    }

    fn wants_only_one(&self) -> bool {
        true
    }
}

/// Passes on their ids.
pub(crate) struct Lister<'a>(pub(crate) &'a mut dyn FnMut(&[u32]) -> ControlFlow<()>);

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
