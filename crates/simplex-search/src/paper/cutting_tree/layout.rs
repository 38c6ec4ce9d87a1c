//! The arrays of a multi-level structure.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use simplex_cutting::internal::{Arrangement, Forest};
use simplex_geom::Weight;
use simplex_geom::internal::accumulate;
use simplex_query::internal::vec_bytes;

use super::scheme::Scheme;

/// Stands for no cell.
pub(super) const NONE: u32 = u32::MAX;

/// Some points as a level holds them: a list of ids, or if [`Scheme::is_list`] denies that, an entry.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
pub(super) struct Subset {
    /// Where the list starts, or which entry of the level it is.
    pub(super) at: u32,
    pub(super) len: u32,
}

impl Subset {
    #[inline]
    pub(super) fn span(self) -> Range<usize> {
        self.at as usize..self.at as usize + self.len as usize
    }
}

/// What a level has built on one subset.
///
/// | Level | `start` | `all` |
/// | --- | --- | --- |
/// | Cuttings | the root node; with labels, the table of witness leaves | the subset at the next level |
/// | Ranks, totals | its first sum | the list |
/// | Runs | its first run | the list |
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Entry {
    pub(super) start: u32,
    pub(super) all: Subset,
}

/// How labels pass through a cell.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Passage {
    pub(super) parent: u32,
    /// For each of the cell's subsets and each space, where the pointers start that lead from the
    /// faces of the parent's conflicts to the faces of that subset.
    pub(super) tables: [[u32; 2]; 3],
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Level {
    #[serde(with = "simplex_store::internal::plain")]
    pub(super) entries: Vec<Entry>,
    /// For each cell, its canonical subsets and then its conflicts if it is a leaf. Or for each
    /// block, the runs of each length that start with it.
    #[serde(with = "simplex_store::internal::plain")]
    pub(super) subsets: Vec<Subset>,
    /// Empty where labels steer.
    pub(super) forest: Forest,
    #[serde(with = "simplex_store::internal::plain")]
    pub(super) passages: Vec<Passage>,
    #[serde(with = "simplex_store::internal::plain")]
    pub(super) pointers: Vec<u32>,
}

impl Level {
    pub(super) fn shrink_to_fit(&mut self) {
        self.entries.shrink_to_fit();
        self.subsets.shrink_to_fit();
        self.forest.shrink_to_fit();
        self.passages.shrink_to_fit();
        self.pointers.shrink_to_fit();
    }

    fn heap_bytes(&self) -> usize {
        let labels = vec_bytes(&self.passages) + vec_bytes(&self.pointers);
        vec_bytes(&self.entries) + vec_bytes(&self.subsets) + self.forest.heap_bytes() + labels
    }
}

/// A structure over the points of a [`Scene`](super::Scene), without their weights.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Stack {
    pub(super) leaf: u32,
    pub(super) root: Subset,
    pub(super) levels: Vec<Level>,
    /// Every list, each ascending.
    #[serde(with = "simplex_store::internal::plain")]
    pub(super) ids: Vec<u32>,
    /// Where labels steer: the arrangements of the points' duals and of their shadows'.
    pub(super) arrangements: Vec<Arrangement>,
}

impl Stack {
    /// The leaf size that it was built with.
    pub(crate) fn leaf(&self) -> usize {
        self.leaf as usize
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let levels = self.levels.iter().map(Level::heap_bytes);
        let parts = levels.chain(self.arrangements.iter().map(Arrangement::heap_bytes));
        let own = vec_bytes(&self.levels) + vec_bytes(&self.ids) + vec_bytes(&self.arrangements);
        own + parts.sum::<usize>()
    }

    fn last_entries(&self) -> &[Entry] {
        self.levels.last().map_or(&[], |level| &level.entries)
    }

    /// How many sums the last level stores, if the structure is built for them.
    pub(crate) fn sum_count(&self, scheme: &Scheme) -> usize {
        let each =
            |entry: &Entry| if scheme.has_prefix_sums() { entry.all.len as usize } else { 1 };
        self.last_entries().iter().map(each).sum()
    }

    /// Those sums, given the slot of each id and the weight of each slot.
    pub(crate) fn sums<W: Weight>(&self, scheme: &Scheme, slots: &[u32], weights: &[W]) -> Vec<W> {
        let (prefixes, mut sums) =
            (scheme.has_prefix_sums(), Vec::with_capacity(self.sum_count(scheme)));
        for entry in self.last_entries() {
            let mut sum = None;
            for &id in &self.ids[entry.all.span()] {
                accumulate(&mut sum, &weights[slots[id as usize] as usize]);
                if prefixes {
                    sums.extend(sum.clone());
                }
            }
            sums.extend(sum.filter(|_| !prefixes));
        }
        sums
    }
}
