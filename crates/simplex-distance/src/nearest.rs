//! The search for the nearest items.

use std::ops::Range;

use simplex_boxes::internal::{Branch, Inspect, NearestFirst};
use smallvec::SmallVec;

use crate::estimate::Estimate;
use crate::parts::Parts;
use crate::probe::Probe;
use crate::ranking::Ranking;
use crate::space::Space;
use crate::tracing::Tracing;
use crate::wanted::{Neighbour, Wanted};

impl<S: Space<D, E>, const D: usize, const E: usize> Parts<S, D, E> {
    /// Appends the neighbours of a query that has some part. With `labels`, which go by id, all the items whose label
    /// is the one to skip are passed over.
    pub(crate) fn find_nearest(
        &self,
        query: &Tracing,
        (wanted, labels): (&Wanted, &[u32]),
        out: &mut Vec<Neighbour>,
    ) {
        let probe = Probe::new(&self.space, query);
        let is_skipped = |owner: u32| {
            wanted.skip.is_some_and(|skip| skip == *labels.get(owner as usize).unwrap_or(&owner))
        };

        let mut holders = SmallVec::<[u32; 4]>::new();
        self.holders(&probe, |owner| holders.extend((!is_skipped(owner)).then_some(owner)));
        holders.sort_unstable();
        holders.dedup();
        let mut ranking = Ranking::new(wanted, self.space.zoom(), self.repeats);
        holders.iter().for_each(|&owner| ranking.offer(Estimate::ZERO, 0, owner));

        let is_spare = |slots: Range<usize>| match self.pile_of(slots.clone()) {
            Some(first) if labels.is_empty() => !wanted.has_ties && slots.start - first > wanted.k,
            // Points that are equal have one label.
            Some(first) => !self.repeats && is_skipped(self.owners[first]),
            None => false,
        };
        let mut search = NearestFirst::new(&self.tree, probe.viewpoint);
        loop {
            let limit = ranking.limit();
            let inspect = |branch: Branch| match (is_spare(branch.slots()), probe.is_point()) {
                (true, _) => f64::INFINITY,
                (_, true) => 0.0,
                _ => match probe.to_box(&self.tree.around(branch), 0.0, limit).low {
                    low if low > limit => f64::INFINITY,
                    low => S::shortest_chord(low).min(S::longest_chord(low)),
                },
            };
            let inspect = (self.has_tall_piles || !probe.is_point()).then_some(&inspect as Inspect);
            let Some(slot) = search.next_within(S::longest_chord(limit), inspect) else { break };
            let owner = self.owners[slot];
            if let Some(limit) = ranking.limit_for(owner)
                && !(is_skipped(owner)
                    || is_spare(slot..slot + 1)
                    || holders.binary_search(&owner).is_ok())
            {
                ranking.offer(probe.estimate(self.part(slot), [0.0, limit]), slot, owner);
            }
        }
        let settle = |slot, high| probe.settle(self.part(slot), high);
        ranking.finish(settle, |found, _| out.push(found));
    }
}
