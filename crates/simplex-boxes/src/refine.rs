//! From the slots that a traversal finds to those whose items match.

use std::ops::ControlFlow::{self, Continue};

use simplex_query::internal::{Allowance, Answers};

use crate::traverse::MOST_SLOTS;

/// Passes on those of a run's slots that match, if any do. There is no branch on a match, as it would
/// often be mispredicted.
#[inline(always)]
pub fn refine(
    slots: &[u32],
    matches: impl Fn(usize) -> bool,
    found: impl FnOnce(&mut [u32]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let (mut kept, mut len) = ([0; MOST_SLOTS], 0);
    for &slot in slots {
        kept[len] = slot;
        len += usize::from(matches(slot as usize));
    }
    if len == 0 { Continue(()) } else { found(&mut kept[..len]) }
}

/// Slots that match, each with the position of its query among those that went together.
pub struct Matches {
    slots: [u32; MOST_SLOTS],
    owners: [u8; MOST_SLOTS],
    len: usize,
}

impl Matches {
    /// Like [`refine`]. `matches` takes a slot and the position of a query.
    #[inline(always)]
    pub fn among(slots: &[u32], owners: &[u8], matches: impl Fn(usize, usize) -> bool) -> Self {
        let mut kept = Self { slots: [0; MOST_SLOTS], owners: [0; MOST_SLOTS], len: 0 };
        let mut len = 0;
        for (&slot, &owner) in slots.iter().zip(owners) {
            (kept.slots[len], kept.owners[len]) = (slot, owner);
            len += usize::from(matches(slot as usize, owner.into()));
        }
        kept.len = len;
        kept
    }

    /// Adds them to the answer of each query. `ids` is by slot.
    #[inline]
    pub fn add_to(&mut self, answers: &mut Answers<'_>, ids: &[u32], allowance: &Allowance) {
        let (owners, mut rest) = (&self.owners[..self.len], &mut self.slots[..self.len]);
        match answers {
            Answers::Counts(counts) => owners.iter().for_each(|&it| counts[usize::from(it)] += 1),
            Answers::Lists(lists) => {
                allowance.credit(rest.len());
                rest.iter_mut().for_each(|slot| *slot = ids[*slot as usize]);
                for run in owners.chunk_by(u8::eq) {
                    let own = rest.split_off_mut(..run.len()).unwrap_or_default();
                    lists[usize::from(run[0])].extend_from_slice(own);
                }
            }
        }
    }
}
