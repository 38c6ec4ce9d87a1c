//! Planar cells that are the exact convex hulls of their sites.
//!
//! A box cannot fan out from a point, and has no precision left for sites far smaller than itself.
//! A hull is named by sites alone, so it is tight at every scale. A walk asks it only where the box
//! around it is crossed.

use serde::{Deserialize, Serialize};
use simplex_geom::Sign;
use simplex_geom::internal::Constraint;
use simplex_query::internal::vec_bytes;
use simplex_query::{Meter, Steps};
use simplex_store::Malformed;

use crate::sites::Sites;

/// A hull for each cell of a tree, or none.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Hulls {
    /// Slots: for each cell its lower chain and then its upper chain, each in lexicographic order.
    #[serde(with = "simplex_store::internal::plain")]
    corners: Vec<u32>,
    /// Where each chain ends.
    #[serde(with = "simplex_store::internal::plain")]
    ends: Vec<u64>,
}

impl Hulls {
    /// Takes the lower and the upper chain of each cell.
    pub(crate) fn new(chains: &[[Vec<u32>; 2]]) -> Self {
        let (chains, mut end) = (chains.as_flattened(), 0);
        let ends = chains.iter().map(|chain| {
            end += chain.len() as u64;
            end
        });
        Self { ends: ends.collect(), corners: chains.concat() }
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    fn chain(&self, cell: usize, upper: bool) -> &[u32] {
        let at = 2 * cell + usize::from(upper);
        let start = at.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.corners[start as usize..self.ends[at] as usize]
    }

    /// Whether a constraint holds at all of a cell's sites or at none; `None` if it holds at some.
    /// That is a step, and one more for each halving of a chain.
    pub(crate) fn verdict<const D: usize>(
        &self,
        cell: usize,
        constraint: &Constraint<D>,
        sites: &dyn Sites<D>,
        steps: &mut Steps,
    ) -> Option<bool> {
        let holds = |slot: u32| constraint.accepts(sites.side(slot as usize, constraint));
        let at_first = holds(self.chain(cell, false)[0]);
        // Only the corner that is farthest the other way can disagree with the first.
        let away = if at_first { Sign::Negative } else { Sign::Positive };
        let mut chain = self.chain(cell, constraint.slope(D - 1) != -away);
        steps.add(1);
        while chain.len() > 1 {
            steps.add(1);
            let (left, right) = chain.split_at(chain.len() / 2);
            let rise = sites.rise(left[left.len() - 1] as usize, right[0] as usize, constraint);
            chain = if rise == -away { left } else { right };
        }
        (holds(chain[0]) == at_first).then_some(at_first)
    }

    pub(crate) fn validate(&self, cells: usize, slots: usize) -> Result<(), Malformed> {
        let sound = self.ends.last().is_none_or(|&last| {
            self.ends.len() == 2 * cells
                && self.ends[0] > 0
                && self.ends.is_sorted_by(|a, b| a < b)
                && last == self.corners.len() as u64
                && self.corners.iter().all(|&slot| (slot as usize) < slots)
        });
        Malformed::unless(sound, "the hulls of a partition tree do not fit its cells")
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.corners) + vec_bytes(&self.ends)
    }
}
