//! The items by id, for a tree that holds only their boxes.

use super::{Item, Probe};

/// Candidates are refined this many at a time.
const BATCH: usize = 64;

pub(super) struct Lookup<I>(Vec<I>);

impl<I> Lookup<I> {
    pub(super) fn new<const D: usize>(items: &[I]) -> Self
    where
        I: Item<D>,
    {
        Self(items.iter().map(|item| item.oriented()).collect())
    }

    #[inline]
    pub(super) fn get(&self, id: u32) -> &I {
        &self.0[id as usize]
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// Passes on the `candidates` that `probe` accepts. Nothing here branches on an item, so
    /// the cache misses of the look-ups overlap.
    pub(super) fn refine<const D: usize>(
        &self,
        candidates: &[u32],
        probe: &impl Probe<D, I>,
        found: &mut impl FnMut(&[u32]),
    ) where
        I: Item<D>,
    {
        for batch in candidates.chunks(BATCH) {
            let touch = |sum, &id: &u32| sum + self.get(id).vertices()[0][0];
            std::hint::black_box(batch.iter().fold(0.0, touch));
            let (mut accepted, mut count) = ([0; BATCH], 0);
            for &id in batch {
                accepted[count] = id;
                count += usize::from(probe.accepts(self.get(id)));
            }
            found(&accepted[..count]);
        }
    }
}

/// Candidates that wait to be refined together.
pub(super) struct Pending {
    ids: [u32; BATCH],
    len: usize,
}

impl Pending {
    pub(super) fn new() -> Self {
        Self { ids: [0; BATCH], len: 0 }
    }

    /// Adds `id` if it is `wanted`, and gives the batch once it is full.
    #[inline]
    pub(super) fn push(&mut self, id: u32, wanted: bool) -> Option<&[u32]> {
        self.ids[self.len] = id;
        self.len += usize::from(wanted);
        (self.len == BATCH).then(|| self.take())
    }

    pub(super) fn take(&mut self) -> &[u32] {
        &self.ids[..std::mem::take(&mut self.len)]
    }
}
