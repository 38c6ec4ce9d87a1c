//! Counts and group sums in the plane, from hierarchical cuttings that carry ranks.
//!
//! This is Theorem 2.8 with its canonical subsets packed into bits. The walls of a column are a range
//! of x, and each list of conflicts is kept in order of x. So a cell needs only two bits for each
//! conflict of its parent: whether the point is under every ceiling that is located in the cell, and
//! whether it is still in conflict. Counting the first bits within a range of ranks is a part of the
//! answer, and counting the second carries the range down.
//!
//! With lists of l points at the leaves, b points take O(b² / l) bytes and O(log b + l) steps.

mod bits;
mod build;
mod query;
mod sums;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use simplex_bits::PackedInts;
use simplex_bits::internal::{Bits, prefetch_packed};
use simplex_cutting::internal::Forest;
use simplex_query::internal::vec_bytes;
use simplex_store::Malformed;

use self::bits::{Entry, WORD};
pub(crate) use self::build::{expected_bytes, expected_steps};
pub(crate) use self::query::{RankedBlock, Run, Terms, search};
pub(crate) use self::sums::PrefixSums;

/// The structure over the points of a planar scene.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct RankedCutting {
    forest: Forest,
    /// First a root whose subsets and list are all the points, then the forest's cells, then the end.
    #[serde(with = "simplex_store::internal::plain")]
    starts: Vec<Start>,
    #[serde(with = "simplex_store::internal::plain")]
    entries: Vec<Entry>,
    /// The conflicts of each cell that has children. A leaf finds its own among its parent's.
    lists: PackedInts,
}

/// Where a cell's entries and its list begin.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Start {
    entry: u32,
    list: u32,
}

const ROOT: usize = 0;

/// The ids of a cell's conflicts, ascending.
#[derive(Clone, Copy)]
struct List<'a> {
    all: &'a PackedInts,
    start: usize,
    len: usize,
}

impl List<'_> {
    #[inline]
    fn prefetch(self) {
        prefetch_packed(self.all, self.start..self.start + self.len);
    }

    /// The ids at the set bits of the word that holds a position. Only a damaged file has bits past the end.
    #[inline(always)]
    fn select(self, position: usize, bits: u64) -> impl Iterator<Item = u32> {
        let positions = Bits(bits).map(move |bit| position - position % WORD + bit);
        positions.take_while(move |&at| at < self.len).map(move |at| self.all.get(self.start + at))
    }
}

impl RankedCutting {
    #[inline]
    fn entries(&self, cell: usize) -> &[Entry] {
        &self.entries[self.starts[cell].entry as usize..self.starts[cell + 1].entry as usize]
    }

    #[inline]
    fn list(&self, cell: usize) -> List<'_> {
        let [start, end] = [cell, cell + 1].map(|at| self.starts[at].list as usize);
        List { all: &self.lists, start, len: end - start }
    }

    /// How many sums of weights it needs.
    pub(crate) fn sum_count(&self) -> usize {
        self.entries.len()
    }

    /// Checks a loaded structure over this many points.
    pub(crate) fn validate(&self, points: usize) -> Result<(), Malformed> {
        let fits = |end: &Start| {
            (end.entry as usize, end.list as usize) == (self.entries.len(), self.lists.len())
        };
        let sound = self.starts.len() > 2
            && self.starts[ROOT].entry == 0
            && self.starts.is_sorted_by(|a, b| a.entry <= b.entry && a.list <= b.list)
            && self.starts.last().is_some_and(fits)
            && self.lists.iter().all(|id| (id as usize) < points)
            && self.forest.has_node(0);
        Malformed::unless(sound, "a cutting points outside its arrays")?;
        self.forest.validate(2, points, self.starts.len() - 2)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let arrays = vec_bytes(&self.starts) + vec_bytes(&self.entries) + self.lists.heap_bytes();
        self.forest.heap_bytes() + arrays
    }
}
