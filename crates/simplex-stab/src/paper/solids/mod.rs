//! Counts and group sums of tetrahedra that have volume (Theorem 3.6): the ceilings on or above the
//! point, less the floors strictly above it.
//!
//! Levels: a partition tree of the facets' planes, whose canonical subsets hold the planar counting
//! structure of their shadows. Those keep positions in the subset, in as few bits as that takes
//! (Lemma 3.5). O(n) words, and O(n^(2/3)) time given the trees' crossing numbers.

mod lids;
mod outlines;
mod shadow;

use serde::{Deserialize, Serialize};
use simplex_geom::internal::{Column, columns};
use simplex_geom::{Tetrahedron, Weight};
use simplex_levels::internal::Balance;
use simplex_partition::internal::Packer;
use simplex_query::internal::{join, vec_bytes};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use self::lids::{Ledger, Lids};
use self::outlines::OutlineSums;
use super::{is_flat, numbered};

/// The ceilings, and the floors.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SolidColumns([Lids; 2]);

/// For the ceilings and for the floors, the tables of each canonical subset.
#[derive(Clone, Debug)]
pub(crate) struct SolidSums<W>([Vec<OutlineSums<W>>; 2]);

impl<W> Default for SolidSums<W> {
    fn default() -> Self {
        Self(Default::default())
    }
}

impl<W: Weight> SolidSums<W> {
    pub(crate) fn heap_bytes(&self) -> usize {
        let tables = self.0.iter().flatten().map(OutlineSums::heap_bytes).sum::<usize>();
        tables + self.0.iter().map(vec_bytes).sum::<usize>()
    }
}

impl SolidColumns {
    pub(crate) fn build(tetrahedra: &[Tetrahedron], options: &Options) -> Self {
        let mut lids: [(Vec<_>, Vec<_>); 2] = Default::default();
        for (tetrahedron, owner) in numbered(tetrahedra, |it| !is_flat(it)) {
            columns(tetrahedron, |Column { lid, negative, .. }| {
                lids[usize::from(negative)].extend([(owner, lid.to_bits())]);
            });
        }
        let build = |k: usize| Lids::build(tetrahedra, &lids[k], k == 1, options);
        Self(join(|| build(0), || build(1)).into())
    }

    pub(crate) fn offer_leaves(&mut self, tetrahedra: &[Tetrahedron], packer: &mut Packer<'_>) {
        self.0.iter_mut().for_each(|lids| lids.offer_leaves(tetrahedra, packer));
    }

    /// The tables for group sums of the tetrahedra's weights.
    pub(crate) fn sums<W: Weight>(&self, weights: &[W]) -> SolidSums<W> {
        SolidSums(self.0.each_ref().map(|lids| lids.sums(weights)))
    }

    pub(crate) fn count(
        &self,
        tetrahedra: &[Tetrahedron],
        point: [f64; 3],
        steps: &mut Steps,
    ) -> usize {
        let [ceilings, floors] =
            self.0.each_ref().map(|lids| lids.search(tetrahedra, point, None, steps));
        ceilings.saturating_sub(floors)
    }

    /// Like [`count`](Self::count), and also adds those tetrahedra's weights to a balance.
    pub(crate) fn sum<W: Weight>(
        &self,
        tetrahedra: &[Tetrahedron],
        point: [f64; 3],
        (sums, weights, balance): (&SolidSums<W>, &[W], &mut Balance<W>),
        steps: &mut Steps,
    ) -> usize {
        let [ceilings, floors] = [0, 1].map(|k| {
            let mut ledger = Ledger { sums: &sums.0[k], weights, balance, negated: k == 1 };
            self.0[k].search(tetrahedra, point, Some(&mut ledger), steps)
        });
        ceilings.saturating_sub(floors)
    }

    pub(crate) fn restore(
        &mut self,
        tetrahedra: &[Tetrahedron],
        options: &Options,
    ) -> Result<(), Malformed> {
        self.0.iter_mut().try_for_each(|lids| lids.restore(tetrahedra, options))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.0.iter().map(Lids::heap_bytes).sum()
    }
}
