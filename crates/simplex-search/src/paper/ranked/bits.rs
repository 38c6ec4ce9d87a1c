//! Two subsets of a list, as bits that can be counted in constant time.

use bytemuck::{Pod, Zeroable};

/// A run of this many words is preceded by the counts of all before it, unless it is the first.
const RUN: usize = 4;
pub(super) const WORD: usize = u64::BITS as usize;

/// The bits of 64 positions in each subset, or a count of each.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Entry {
    pub(super) under: u64,
    pub(super) conflicts: u64,
}

/// Where the word of a position is.
#[inline(always)]
pub(super) fn entry_of(position: usize) -> usize {
    position / WORD + position / (RUN * WORD)
}

/// How many entries a list takes.
pub(super) fn entry_count(len: usize) -> usize {
    len.checked_sub(1).map_or(0, |last| entry_of(last) + 1)
}

/// The entries that [`ranks`] reads for the end of a list.
#[inline(always)]
pub(super) fn last_run(entries: &[Entry]) -> &[Entry] {
    &entries[(entries.len() - entries.len() % (RUN + 1)).saturating_sub(1)..]
}

/// Appends the entries for two subsets of a list, which are in its order.
pub(super) fn encode(list: &[u32], mut subsets: [&[u32]; 2], entries: &mut Vec<Entry>) {
    let lens = subsets.map(<[u32]>::len);
    for (word, ids) in list.chunks(WORD).enumerate() {
        if word > 0 && word % RUN == 0 {
            let [under, conflicts] = [0, 1].map(|k| (lens[k] - subsets[k].len()) as u64);
            entries.push(Entry { under, conflicts });
        }
        let [under, conflicts] = subsets.each_mut().map(|rest| {
            let members = ids.iter().enumerate().filter(|&(_, id)| {
                let is_next = rest.first() == Some(id);
                *rest = &rest[usize::from(is_next)..];
                is_next
            });
            members.fold(0, |bits, (bit, _)| bits | 1 << bit)
        });
        entries.push(Entry { under, conflicts });
    }
}

/// The bits up to and including that of a position.
#[inline(always)]
pub(super) fn through(position: usize) -> u64 {
    u64::MAX >> (WORD - 1 - position % WORD)
}

/// How many of the positions before `end` are in each subset. Only a damaged file lacks the entries.
#[inline(always)]
pub(super) fn ranks(entries: &[Entry], end: usize) -> [usize; 2] {
    let Some(last) = end.checked_sub(1) else { return [0; 2] };
    let (first, own) = (entry_of(last - last % (RUN * WORD)), entry_of(last));
    let Some([whole @ .., partial]) = entries.get(first..=own) else { return [0; 2] };
    let before = first.checked_sub(1).map_or_else(Entry::default, |counts| entries[counts]);
    let mut ranks = [before.under as u32 as usize, before.conflicts as u32 as usize];
    for (entry, wanted) in whole.iter().map(|it| (it, u64::MAX)).chain([(partial, through(last))]) {
        ranks[0] += (entry.under & wanted).count_ones() as usize;
        ranks[1] += (entry.conflicts & wanted).count_ones() as usize;
    }
    ranks
}
