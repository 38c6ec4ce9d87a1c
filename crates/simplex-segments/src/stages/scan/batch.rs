//! Sets of slots, sixteen to a word.

use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use simplex_bits::internal::Bits;
use simplex_query::internal::Vectors;
use simplex_query::internal::fearless_simd::{mask32x16, prelude::*, u32x16};
use simplex_query::vectorize;

use super::sieve::LANES;

/// The most blocks in a batch.
pub(super) const BLOCKS: usize = u128::BITS as usize;
/// Ids go to a sink in runs of up to this many.
const RUN: usize = 256;

/// Some of the sixteen numbers from `16 * index` on: slots of a block, or blocks of a group.
#[derive(Clone, Copy, Debug)]
pub(super) struct Subset {
    pub(super) index: u32,
    pub(super) lanes: u16,
}

impl Subset {
    /// Those in a run that has at least one of them.
    #[inline]
    pub(super) fn of_run(index: usize, run: &Range<usize>) -> Self {
        let (start, end) =
            (run.start.saturating_sub(index * LANES), (run.end - index * LANES).min(LANES));
        Self { index: index as u32, lanes: ((1u32 << end) - (1 << start)) as u16 }
    }

    #[inline]
    pub(super) fn members(self) -> impl Iterator<Item = usize> {
        Bits(self.lanes.into()).map(move |lane| self.index as usize * LANES + lane)
    }
}

/// The slots that a scan found in some blocks; perhaps none.
pub(crate) struct Batch<'a> {
    pub(super) blocks: &'a [u32; BLOCKS],
    pub(super) lanes: &'a mut [u16; BLOCKS],
    /// Which entries of the two arrays count.
    pub(super) occupied: u128,
    /// The number of slots, once they are known to meet the query.
    pub(crate) count: usize,
    pub(super) vectors: Vectors,
}

#[inline(always)]
fn positions(mut bits: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize % BLOCKS)?;
        bits &= bits - 1;
        Some(position)
    })
}

/// The occupied entries of two arrays, of blocks and of their lanes.
#[inline(always)]
pub(super) fn subsets(
    blocks: &[u32; BLOCKS],
    lanes: &[u16; BLOCKS],
    occupied: u128,
) -> impl Iterator<Item = Subset> {
    positions(occupied).map(|at| Subset { index: blocks[at], lanes: lanes[at] })
}

impl Batch<'_> {
    #[inline(always)]
    fn subsets(&self) -> impl Iterator<Item = Subset> {
        subsets(self.blocks, self.lanes, self.occupied)
    }

    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut(usize)) {
        self.subsets().for_each(|subset| subset.members().for_each(&mut visit));
    }

    /// Keeps the slots that pass a test, and counts them.
    #[inline]
    pub(super) fn retain(&mut self, test: impl Fn(usize) -> bool) {
        for at in positions(self.occupied) {
            let mut kept = 0;
            for slot in (Subset { index: self.blocks[at], lanes: self.lanes[at] }).members() {
                let passes = test(slot);
                kept |= u16::from(passes) << (slot % LANES);
                self.count += usize::from(passes);
            }
            self.lanes[at] = kept;
        }
    }

    /// Passes on the ids in these slots.
    pub(crate) fn list(
        &self,
        ids: &[u32],
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut buffer = [0; RUN];
        vectorize!(self.vectors.instructions(), simd => {
            let mut filled = 0;
            for subset in self.subsets() {
                let ids = &ids[subset.index as usize * LANES..];
                let ids = match ids.first_chunk::<LANES>() {
                    Some(block) => u32x16::simd_from(simd, *block),
                    None => u32x16::from_fn(simd, |lane| ids.get(lane).copied().unwrap_or(0)),
                };
                if filled + LANES > RUN {
                    sink(&buffer[..std::mem::take(&mut filled)])?;
                }
                ids.compress(mask32x16::from_bitmask(simd, subset.lanes.into())).store_slice(&mut buffer[filled..][..LANES]);
                filled += subset.lanes.count_ones() as usize;
            }
            if filled == 0 { Continue(()) } else { sink(&buffer[..filled]) }
        })
    }
}
