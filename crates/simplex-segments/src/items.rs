//! Segments in the order of a structure's slots.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use simplex_bits::internal::prefetch;
use simplex_geom::Segment;
use simplex_query::internal::{map, vec_bytes};
use simplex_store::Malformed;

/// Ids are scattered, so each segment is asked for this many slots before it is read.
const AHEAD: usize = 32;

/// The two ends of a segment, or the direction from the first to the second.
pub(crate) type Ends = [[f64; 2]; 2];

/// The segment of ends that have been checked.
pub(crate) fn finite_segment([a, b]: Ends) -> Segment {
    Segment::new(a, b).expect("the ends are finite")
}

/// The ends of each segment in a file's own bytes, which a load need not copy.
pub(crate) type EndsById = [[u8; size_of::<Ends>()]];

#[inline]
pub(crate) fn saved_ends(saved: &[u8; size_of::<Ends>()]) -> Ends {
    let number = |at: usize| f64::from_le_bytes(saved.as_chunks().0[at]);
    [[number(0), number(1)], [number(2), number(3)]]
}

/// Segments and their ids, by slot.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Items {
    #[serde(skip)]
    ends: Vec<Ends>,
    #[serde(with = "simplex_store::internal::plain")]
    ids: Vec<u32>,
}

impl Items {
    /// The segments with these ids, from a list by id.
    pub(crate) fn gather<T>(mut ids: Vec<u32>, by_id: &[T], ends_of: impl Fn(&T) -> Ends) -> Self {
        ids.shrink_to_fit();
        let read = |(slot, &id): (usize, &u32)| {
            if let Some(&later) = ids.get(slot + AHEAD) {
                prefetch(std::slice::from_ref(&by_id[later as usize]));
            }
            ends_of(&by_id[id as usize])
        };
        Self { ends: ids.iter().enumerate().map(read).collect(), ids }
    }

    #[inline]
    pub(crate) fn as_slice(&self) -> ItemSlice<'_> {
        ItemSlice { ends: &self.ends, ids: &self.ids }
    }

    /// These, or the others if there are none.
    #[inline]
    pub(crate) fn or<'a>(&'a self, others: &'a Self) -> ItemSlice<'a> {
        if self.ids.is_empty() { others } else { self }.as_slice()
    }

    /// Gives loaded ids their segments.
    pub(crate) fn restore(&mut self, by_id: &EndsById) -> Result<(), Malformed> {
        Malformed::unless(
            self.ids.iter().all(|&id| (id as usize) < by_id.len()),
            "an id is of no segment",
        )?;
        *self = Self::gather(std::mem::take(&mut self.ids), by_id, saved_ends);
        Ok(())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.ends) + vec_bytes(&self.ids)
    }
}

/// The part of some [`Items`] that one structure is built on. Its slots count from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ItemSlice<'a> {
    pub(crate) ends: &'a [Ends],
    pub(crate) ids: &'a [u32],
}

impl ItemSlice<'_> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        self.ids.len()
    }

    /// Starts loading some slots, unless they reach past the end.
    #[inline]
    pub(crate) fn prefetch(self, slots: Range<usize>) {
        self.ends.get(slots.clone()).into_iter().for_each(prefetch);
        self.ids.get(slots).into_iter().for_each(prefetch);
    }

    #[inline]
    pub(crate) fn part(self, slots: Range<usize>) -> Self {
        Self { ends: &self.ends[slots.clone()], ids: &self.ids[slots] }
    }

    #[inline]
    pub(crate) fn split_at(self, slot: usize) -> [Self; 2] {
        [self.part(0..slot), self.part(slot..self.len())]
    }

    /// A copy of these slots, in this order.
    pub(crate) fn pick(self, slots: &[u32]) -> Items {
        let ids = slots.iter().map(|&slot| self.ids[slot as usize]).collect();
        Items { ends: map(slots, |&slot| self.ends[slot as usize]), ids }
    }
}
