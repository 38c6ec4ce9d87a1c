//! Group weights on top of the bits: a sum for each word of them.

use simplex_geom::Weight;
use simplex_geom::internal::accumulate;
use simplex_query::internal::vec_bytes;

use super::bits::{WORD, entry_of, through};
use super::{ROOT, RankedCutting, Run};

/// For each entry, the weight of the points that its cell has settled up to its end. It is not saved.
#[derive(Clone, Debug)]
pub(crate) struct PrefixSums<W>(Vec<Option<W>>);

impl<W: Weight> PrefixSums<W> {
    /// `weight` gives that of an id of the scene.
    pub(crate) fn new<'w>(cutting: &RankedCutting, weight: impl Fn(u32) -> &'w W) -> Self {
        let parents = cutting.forest.parents(cutting.starts.len() - 2);
        let parents = parents.iter().map(|parent| parent.map_or(ROOT, |cell| cell as usize + 1));
        let mut sums = Vec::with_capacity(cutting.entries.len());
        for (cell, parent) in [ROOT].into_iter().chain(parents).enumerate() {
            let (list, mut first, mut sum) = (cutting.list(parent), 0, None);
            for (at, entry) in cutting.entries(cell).iter().enumerate() {
                if entry_of(first) == at {
                    list.select(first, entry.under).for_each(|id| accumulate(&mut sum, weight(id)));
                    first += WORD;
                }
                sums.push(sum.clone());
            }
        }
        Self(sums)
    }

    /// Passes on the terms of a run's sum, each with whether it is subtracted.
    pub(crate) fn terms<'a>(
        &'a self,
        run: &Run<'_>,
        weight: impl Fn(u32) -> &'a W,
        mut add: impl FnMut(&W, bool),
    ) {
        let sums = &self.0[run.first_entry..][..run.entries.len()];
        for (end, negative) in [(run.positions.end, false), (run.positions.start, true)] {
            let Some(last) = end.checked_sub(1) else { continue };
            let (own, is_whole) = (entry_of(last), end == run.list.len);
            let stored =
                own.checked_sub(usize::from(!is_whole)).and_then(|at| sums.get(at)?.as_ref());
            stored.into_iter().for_each(|sum| add(sum, negative));
            let rest =
                run.entries.get(own).filter(|_| !is_whole).map_or(0, |it| it.under & through(last));
            run.list.select(last, rest).for_each(|id| add(weight(id), negative));
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.0)
    }
}
