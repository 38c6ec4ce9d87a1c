//! No index at all: every item goes through a vector filter, and the doubtful ones to `robust`.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use simplex_testkit::Ends;

use super::lookup::Lookup;
use super::probe::Plane;
use super::sieve::{CrossingSieve, Frame, Lanes, Sieve};
use super::{Bounds, Index, Item, Probe, Shot};
use crate::race::Role;

pub(super) struct Scan<const D: usize, I> {
    level: Level,
    bounds: Bounds<D>,
    frame: Frame<D>,
    blocks: Vec<Lanes>,
    items: Lookup<I>,
    len: usize,
}

/// The ids of a block's items whose bits are set.
fn ids(block: usize, mut mask: u64) -> impl Iterator<Item = u32> {
    (0..mask.count_ones()).map(move |_| {
        let lane = mask.trailing_zeros();
        mask &= mask - 1;
        16 * block as u32 + lane
    })
}

impl<const D: usize, I: Item<D>> Scan<D, I> {
    /// The coordinates of one item.
    const WIDTH: usize = size_of::<I>() / size_of::<f64>();

    /// Calls `each` with every block's number, and its masks of sure and of doubtful items.
    #[inline(always)]
    fn sift(
        &self,
        sieve: &impl Sieve,
        blocks: Range<usize>,
        mut each: impl FnMut(usize, u64, u64),
    ) {
        let [low, high] = sieve.doubt();
        let lanes = &self.blocks[blocks.start * Self::WIDTH..blocks.end * Self::WIDTH];
        dispatch!(self.level, simd => {
            for (number, block) in blocks.zip(lanes.chunks_exact(Self::WIDTH)) {
                let margin = sieve.margin(simd, block);
                let present = (1 << (self.len - 16 * number).min(16)) - 1;
                let sure = margin.simd_gt(high).to_bitmask() & present;
                each(number, sure, !margin.simd_lt(low).to_bitmask() & present & !sure);
            }
        });
    }

    /// Calls `each` with every block's number, and its mask of the items that `probe` accepts.
    #[inline(always)]
    fn masks(&self, probe: &impl Probe<D, I>, mut each: impl FnMut(usize, u64)) {
        self.sift(
            &probe.sieve(&self.frame),
            0..self.len.div_ceil(16),
            #[inline(always)]
            |block, sure, doubtful| {
                each(
                    block,
                    if doubtful == 0 { sure } else { sure | self.settle(probe, block, doubtful) },
                );
            },
        );
    }

    #[cold]
    fn settle(&self, probe: &impl Probe<D, I>, block: usize, doubtful: u64) -> u64 {
        let accepted = ids(block, doubtful).filter(|&id| probe.accepts(self.items.get(id)));
        accepted.fold(0, |mask, id| mask | 1 << (id % 16))
    }
}

impl<const D: usize, I: Item<D>> Index<D, I> for Scan<D, I> {
    const NAME: &'static str = "scan";
    const ROLE: Role = Role::Baseline;

    fn build(items: &[I]) -> Self {
        let (len, bounds) = (items.len(), Bounds::of_items(items));
        let (frame, items) = (Frame::around(&bounds), Lookup::new(items));
        let mut blocks = vec![Lanes([0.0; 16]); len.div_ceil(16) * Self::WIDTH];
        for id in 0..len {
            let local = items.get(id as u32).vertices().iter().flat_map(|&v| frame.local(v));
            for (lanes, x) in blocks[id / 16 * Self::WIDTH..].iter_mut().zip(local) {
                lanes.0[id % 16] = x;
            }
        }
        Self { level: Level::new(), bounds, frame, blocks, items, len }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.blocks[..]) + self.items.bytes()
    }

    fn search(&self, probe: &impl Probe<D, I>, found: &mut impl FnMut(&[u32])) {
        // Ids gather in a buffer with no branch on their bits, which would be mispredicted.
        let (mut buffer, mut filled) = ([0; 256 + 16], 0);
        self.masks(
            probe,
            #[inline(always)]
            |block, mask| {
                if mask == 0 {
                    return;
                }
                for half in 0..2 {
                    let byte = (mask >> (8 * half)) as u8;
                    let first = (16 * block + 8 * half) as u32;
                    buffer[filled..][..8]
                        .copy_from_slice(&SET_BITS[usize::from(byte)].map(|bit| first + bit));
                    filled += byte.count_ones() as usize;
                }
                if filled >= 256 {
                    found(&buffer[..std::mem::take(&mut filled)]);
                }
            },
        );
        found(&buffer[..filled]);
    }

    fn count(&self, probe: &impl Probe<D, I>) -> usize {
        let mut count = 0;
        self.masks(
            probe,
            #[inline(always)]
            |_, mask| count += mask.count_ones() as usize,
        );
        count
    }
}

/// For each byte, the places of its set bits, and then padding.
static SET_BITS: [[u32; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut i = 0_usize;
    while i < 256 * 8 {
        let (byte, bit) = (i / 8, i % 8);
        if byte >> bit & 1 == 1 {
            table[byte][(byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u32;
        }
        i += 1;
    }
    table
};

impl Scan<2, Ends> {
    /// Scans for the part of the ray before the first hit so far, in stretches that double.
    pub(super) fn cast(&self, shot: &Shot) {
        let [origin, through] = shot.ends;
        let reach = self.bounds.reach();
        let line = Plane::of_edge(origin, through, reach);
        let axis = usize::from(shot.direction[1].abs() > shot.direction[0].abs());
        let exit = if shot.direction[axis] > 0.0 { self.bounds.max } else { self.bounds.min };
        let beyond = ((exit[axis] - origin[axis]) / shot.direction[axis]).max(0.0);
        let (mut start, blocks) = (0, self.len.div_ceil(16));
        while start < blocks && shot.limit() > 0.0 {
            let t = 1.001 * shot.limit().min(beyond);
            let end = [0, 1].map(|i| origin[i] + t * shot.direction[i]);
            let stretch = start..blocks.min(2 * start + 2);
            start = stretch.end;
            let sieve = CrossingSieve::new([origin, end], &line, &self.frame);
            self.sift(
                &sieve,
                stretch,
                #[inline(always)]
                |block, sure, doubtful| {
                    for id in ids(block, sure | doubtful) {
                        shot.offer(id, self.items.get(id));
                    }
                },
            );
        }
    }
}
