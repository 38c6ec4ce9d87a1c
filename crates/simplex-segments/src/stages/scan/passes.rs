//! Running a sieve over a scan.
//!
//! Which blocks are live, and which segments meet the query, is as good as random. So a pass works on
//! a chunk at a time, and neither a branch nor the address of a store waits for a test's result.

use std::ops::{ControlFlow, Range};

use simplex_bits::internal::{prefetch, write_positions};
use simplex_partition::internal::{LeafMask, MAX_LEAF};
use simplex_query::internal::Allowance;
use simplex_query::internal::fearless_simd::{f32x16, prelude::*, u16x32};
use simplex_query::{Meter, Steps, vectorize};
use smallvec::SmallVec;

use super::Scan;
use super::batch::{BLOCKS, Batch, Subset, subsets};
use super::sieve::{Classified, LANES, Sieve};
use crate::items::ItemSlice;
use crate::query::Query;
use crate::shot::Shot;
use crate::sink::Sink;

/// The most groups in a chunk.
const GROUPS: usize = BLOCKS / LANES;

/// A scan of more blocks than this does not stay in the cache, and asks for them this far ahead.
const CACHED: usize = 1 << 13;
const AHEAD: usize = 32;

/// A few groups, and what the sieve says of them.
struct Chunk {
    /// Each group with the blocks wanted of it.
    groups: [Subset; GROUPS],
    group_count: usize,
    /// The blocks that their summaries do not rule out.
    live: [u32; BLOCKS],
    live_count: usize,
    /// For each of those, the segments that surely meet the query and the others that may.
    sure: [u16; BLOCKS],
    doubtful: [u16; BLOCKS],
}

impl Chunk {
    const EMPTY: Self = Self {
        groups: [Subset { index: 0, lanes: 0 }; GROUPS],
        group_count: 0,
        live: [0; BLOCKS],
        live_count: 0,
        sure: [0; BLOCKS],
        doubtful: [0; BLOCKS],
    };

    /// Adds a group, and gives the number that the chunk then has.
    #[inline]
    fn push(&mut self, group: Subset) -> usize {
        self.groups[self.group_count] = group;
        self.group_count += 1;
        self.group_count
    }

    /// Makes room for the next groups, and gives the steps that these took.
    #[inline]
    fn clear(&mut self) -> usize {
        std::mem::take(&mut self.group_count) + LANES * self.live_count
    }

    /// The live blocks that have any of these segments, a bit each.
    #[inline(always)]
    fn occupied<S: Simd>(&self, simd: S, segments: &[u16; BLOCKS]) -> u128 {
        let mut bits = 0;
        for start in (0..BLOCKS).step_by(32) {
            bits |= u128::from(
                u16x32::from_slice(simd, &segments[start..][..32]).simd_gt(0).to_bitmask(),
            ) << start;
        }
        bits & u128::MAX.unbounded_shr((BLOCKS - self.live_count) as u32)
    }
}

impl Scan {
    /// Finds the segments that meet the query.
    pub(crate) fn search_all(
        &self,
        items: &ItemSlice,
        query: &Query,
        sink: &mut dyn Sink,
        allowance: &Allowance,
    ) -> ControlFlow<()> {
        self.search(items, query, std::slice::from_ref(&(0..self.blocks.len())), sink, allowance)
    }

    /// Finds the segments in these runs of blocks that meet the query.
    pub(crate) fn search(
        &self,
        items: &ItemSlice,
        query: &Query,
        runs: &[Range<usize>],
        sink: &mut dyn Sink,
        allowance: &Allowance,
    ) -> ControlFlow<()> {
        let sieve = self.sieve(query);
        let mut chunk = Chunk::EMPTY;
        let mut finish = |chunk: &mut Chunk| {
            let (count, [sure, doubtful]) = self.classify_chunk(items.ids, &sieve, chunk);
            allowance.spend(chunk.clear())?;
            let mut batch = Batch {
                blocks: &chunk.live,
                lanes: &mut chunk.doubtful,
                occupied: doubtful,
                count: 0,
                vectors: self.vectors,
            };
            batch.for_each(|slot| items.prefetch(slot..slot + 1));
            sink.batch(items, &Batch { lanes: &mut chunk.sure, occupied: sure, count, ..batch })?;
            batch.retain(|slot| items.ends.get(slot).is_some_and(|&ends| query.meets(ends)));
            sink.batch(items, &batch)
        };
        for run in runs {
            for group in run.start / LANES..run.end.div_ceil(LANES) {
                if chunk.push(Subset::of_run(group, run)) == GROUPS {
                    finish(&mut chunk)?;
                }
            }
        }
        finish(&mut chunk)
    }

    /// The blocks of these runs that a search would test.
    pub(crate) fn live(&self, query: &Query, runs: &[Range<usize>], steps: &mut Steps) -> Vec<u32> {
        let (sieve, mut live) = (self.sieve(query), Vec::new());
        vectorize!(self.vectors.instructions(), simd => {
            for run in runs {
                for group in run.start / LANES..run.end.div_ceil(LANES) {
                    let mut blocks = Subset::of_run(group, run);
                    blocks.lanes &= sieve.live(simd, &self.summaries[group]);
                    live.extend(blocks.members().map(|block| block as u32));
                    steps.add(1);
                }
            }
        });
        live
    }

    /// A query as this scan tests it.
    #[inline]
    pub(crate) fn sieve(&self, query: &Query) -> Sieve {
        Sieve::new(query, &query.rounded_ends(), &self.frame)
    }

    /// Starts loading some slots.
    pub(crate) fn prefetch(&self, Range { start, end }: Range<usize>) {
        prefetch(&self.blocks[start / LANES..end.div_ceil(LANES)]);
        prefetch(&self.summaries[start / LANES / LANES].reaches);
    }

    /// Those of some slots of a leaf, counted from its `start`, whose segments may meet a query.
    pub(crate) fn possible(&self, sieve: &Sieve, start: usize, slots: LeafMask) -> LeafMask {
        let mut blocks = [0; MAX_LEAF / LANES + 1];
        let count = (start % LANES + slots.end()).div_ceil(LANES);
        vectorize!(self.vectors.instructions(), simd => {
            for at in 0..count {
                blocks[at] = self.classify_block(simd, sieve, (start / LANES + at) as u32).possible;
            }
        });
        let mut kept = LeafMask::default();
        for at in 0..MAX_LEAF / LANES {
            let lanes =
                (u32::from(blocks[at + 1]) << LANES | u32::from(blocks[at])) >> (start % LANES);
            kept.0[at / 4] |= u64::from(lanes as u16) << (at % 4 * LANES);
        }
        slots & kept
    }

    /// Offers the shot every segment that could win.
    ///
    /// The sieve is shortened to each hit that it is sure of, and of those only the ones that it still
    /// lets through in the end are offered. Doubtful ones are offered at once: they are most often at
    /// the origin, and after a hit there only lesser ids matter.
    pub(crate) fn shoot(&self, items: &ItemSlice, shot: &mut Shot, steps: &mut Steps) {
        let ray = shot.remaining();
        let Some(ends) = ray.ends_within(&self.bounds) else { return };
        let mut sieve = Sieve::new(&ray, &ends, &self.frame);
        let mut chunk = Chunk::EMPTY;
        let mut contenders = SmallVec::<[Subset; BLOCKS]>::new();
        let offer = |shot: &mut Shot, subset: Subset| {
            subset.members().filter(|&at| at < items.len()).for_each(|at| shot.offer(items, at));
        };
        for (&(mut group), taken) in self.scattered.iter().zip(1usize..) {
            if let Some((id, least)) =
                shot.id_at_origin().zip(self.least_ids.get(group.index as usize))
            {
                group.lanes &=
                    (0..LANES).fold(0, |lanes, at| lanes | u16::from(least[at] < id) << at);
            }
            let is_full = group.lanes != 0 && chunk.push(group) == GROUPS;
            if is_full || taken.is_power_of_two() || taken == self.scattered.len() {
                let [sure, doubtful] = self.shorten_by_chunk(&mut sieve, &mut chunk);
                steps.add(chunk.clear());
                subsets(&chunk.live, &chunk.sure, sure).for_each(|subset| contenders.push(subset));
                subsets(&chunk.live, &chunk.doubtful, doubtful).for_each(|it| offer(shot, it));
                if shot.id_at_origin().is_some() {
                    sieve.shorten(0.0);
                    contenders.clear();
                }
            }
        }
        self.classify_again(&sieve, &mut contenders).iter().for_each(|&subset| offer(shot, subset));
    }

    #[inline(always)]
    fn list_live_blocks<S: Simd>(&self, simd: S, sieve: &Sieve, chunk: &mut Chunk) {
        let groups = &mut chunk.groups[..chunk.group_count];
        for group in groups.iter_mut() {
            group.lanes &= sieve.live(simd, &self.summaries[group.index as usize]);
        }
        let mut len = 0;
        for group in groups {
            let out = chunk.live[len..].first_chunk_mut().expect("a chunk has room for its groups");
            len += write_positions(group.lanes, group.index * LANES as u32, out);
        }
        chunk.live_count = len;
    }

    #[inline(always)]
    fn classify_block<S: Simd>(&self, simd: S, sieve: &Sieve, block: u32) -> Classified<S> {
        let block = block as usize;
        sieve.classify(
            simd,
            &self.blocks[block],
            self.summaries[block / LANES].reaches[block % LANES],
        )
    }

    /// Classifies a chunk. Gives the number of sure segments, and the blocks with sure and doubtful ones.
    fn classify_chunk(&self, ids: &[u32], sieve: &Sieve, chunk: &mut Chunk) -> (usize, [u128; 2]) {
        vectorize!(self.vectors.instructions(), simd => {
            let (sieve, mut count) = (*sieve, 0);
            self.list_live_blocks(simd, &sieve, chunk);
            let fetch = |block: usize| {
                self.blocks.get(block..=block).into_iter().for_each(prefetch);
                ids.get(block * LANES..=block * LANES).into_iter().for_each(prefetch);
            };
            // Where most blocks are skipped, so would be the one ahead.
            let (is_cold, is_sparse) = (self.blocks.len() > CACHED, chunk.live_count <= AHEAD);
            if is_cold && is_sparse {
                chunk.live[..chunk.live_count].iter().for_each(|&block| fetch(block as usize));
            }
            for at in 0..chunk.live_count.min(BLOCKS) {
                if is_cold && !is_sparse {
                    fetch(chunk.live[at] as usize + AHEAD);
                }
                let classified = self.classify_block(simd, &sieve, chunk.live[at]);
                let sure = classified.meets.to_bitmask() as u16;
                (chunk.sure[at], chunk.doubtful[at]) = (sure, classified.possible & !sure);
                count += sure.count_ones() as usize;
            }
            (count, [chunk.occupied(simd, &chunk.sure), chunk.occupied(simd, &chunk.doubtful)])
        })
    }

    /// Classifies a chunk, and shortens the sieve to the first sure hit. Gives the blocks with sure segments
    /// and those with doubtful ones.
    fn shorten_by_chunk(&self, shortened: &mut Sieve, chunk: &mut Chunk) -> [u128; 2] {
        vectorize!(self.vectors.instructions(), simd => {
            let (sieve, never) = (*shortened, f32x16::splat(simd, f32::INFINITY));
            self.list_live_blocks(simd, &sieve, chunk);
            let mut least = never;
            for at in 0..chunk.live_count.min(BLOCKS) {
                let classified = self.classify_block(simd, &sieve, chunk.live[at]);
                least = least.min(classified.meets.select(classified.odds, never));
                let sure = classified.meets.to_bitmask() as u16;
                (chunk.sure[at], chunk.doubtful[at]) = (sure, classified.possible & !sure);
            }
            shortened.shorten(least.reduce_min());
            [chunk.occupied(simd, &chunk.sure), chunk.occupied(simd, &chunk.doubtful)]
        })
    }

    /// Classifies some slots again, and gives the subsets that still have any.
    fn classify_again<'a>(&self, sieve: &Sieve, subsets: &'a mut [Subset]) -> &'a [Subset] {
        let kept = vectorize!(self.vectors.instructions(), simd => {
            let (sieve, mut kept) = (*sieve, 0);
            for at in 0..subsets.len() {
                let Subset { index, lanes } = subsets[at];
                let lanes = lanes & self.classify_block(simd, &sieve, index).possible;
                subsets[kept] = Subset { index, lanes };
                kept += usize::from(lanes != 0);
            }
            kept
        });
        &subsets[..kept]
    }
}
