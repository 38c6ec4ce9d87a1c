//! The vector code. It is not generic, so it is compiled once for each instruction set.

use std::ops::Range;

use simplex_bits::internal::{Bits, prefetch};
use simplex_partition::internal::{LeafMask, MAX_LEAF};
use simplex_query::internal::InstructionSet;
use simplex_query::internal::fearless_simd::{i16x32, prelude::*};
use simplex_query::vectorize;

/// The simplices in a block: a word of a mask.
pub(super) const BLOCK: usize = 64;
/// The simplices that share a frame.
pub(super) const GROUP: usize = MAX_LEAF;
/// The blocks of a group.
pub(super) const WORDS: usize = GROUP / BLOCK;
/// The most groups that are classified at once.
pub(super) const CHUNK: usize = 8;

/// How many blocks ahead a cold scan asks for rows.
const AHEAD: usize = 6;

/// One coefficient of one facet, for each simplex of a block.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(super) struct Row(pub(super) [i16; BLOCK]);

/// A point, and some simplices from the start of a group on.
pub(super) struct Chunk<'a> {
    pub(super) rows: &'a [Row],
    pub(super) wanted: Range<usize>,
    pub(super) dimension: usize,
    /// The point's place in each group's frame.
    pub(super) places: &'a [i16],
    /// The wanted blocks that may hold it, a bit each.
    pub(super) live: u32,
    /// Whether the rows are too many to stay in the cache.
    pub(super) is_cold: bool,
}

/// What the scan says of a chunk's simplices, group by group.
#[derive(Default)]
pub(super) struct Classified {
    pub(super) inside: [LeafMask; CHUNK],
    pub(super) doubtful: [LeafMask; CHUNK],
    /// How many are inside.
    pub(super) count: usize,
    /// The blocks that have doubtful ones, a bit each.
    pub(super) in_doubt: u32,
}

/// Fills in `classified`, which must be empty.
pub(super) fn classify(
    instructions: InstructionSet,
    chunk: &Chunk<'_>,
    classified: &mut Classified,
) {
    vectorize!(instructions, simd => match chunk.dimension {
        // The common dimensions get copies with their loops unrolled.
        2 => classify_with(simd, 2, chunk, classified),
        3 => classify_with(simd, 3, chunk, classified),
        other => classify_with(simd, other, chunk, classified),
    });
}

#[inline(always)]
fn classify_with<S: Simd>(
    simd: S,
    dimension: usize,
    chunk: &Chunk<'_>,
    classified: &mut Classified,
) {
    // Each rounded slope moves a value by up to 1/4, the rounded constant and place by 1/2 each, and
    // floating point by under 1/16. Each product also loses its fraction.
    let (inside, outside) = (dimension as i16 / 4 + 2, -(5 * dimension as i16 / 4 + 2));
    let (size, Range { start, end }) = ((dimension + 1) * (dimension + 1), chunk.wanted.clone());
    let (mut count, mut in_doubt) = (0, 0);
    let fetch = |block: usize| chunk.rows.get(block * size..(block + 1) * size).map(prefetch);
    let is_unbroken = chunk.live == u32::MAX;
    if chunk.is_cold && !is_unbroken {
        Bits(chunk.live.into()).for_each(|block| _ = fetch(block));
    }
    for block in Bits(chunk.live.into()) {
        let (group, word) = (block / WORDS % CHUNK, block % WORDS);
        let place = &chunk.places[group * dimension..][..dimension];
        if chunk.is_cold && is_unbroken {
            fetch(block + AHEAD);
        }
        let (mut sure, mut possible) = (0, 0);
        for lane in [0, 32] {
            let least = least(simd, &chunk.rows[block * size..][..size], lane, place);
            sure |= least.simd_ge(inside).to_bitmask() << lane;
            possible |= least.simd_gt(outside).to_bitmask() << lane;
        }
        let wanted = u64::MAX << start.saturating_sub(block * BLOCK)
            & u64::MAX >> ((block + 1) * BLOCK).saturating_sub(end);
        let doubtful = (possible ^ sure) & wanted;
        (classified.inside[group].0[word], classified.doubtful[group].0[word]) =
            (sure & wanted, doubtful);
        count += (sure & wanted).count_ones() as usize;
        in_doubt |= u32::from(doubtful != 0) << block;
    }
    (classified.count, classified.in_doubt) = (count, in_doubt);
}

/// The least of the functions of 32 simplices of a block.
#[inline(always)]
fn least<S: Simd>(simd: S, rows: &[Row], lane: usize, place: &[i16]) -> i16x32<S> {
    let mut least = i16x32::splat(simd, i16::MAX);
    for facet in rows.chunks_exact(place.len() + 1) {
        let mut value = i16x32::from_slice(simd, &facet[place.len()].0[lane..][..32]);
        for axis in 0..place.len() {
            let mut products = [0; 32];
            for (product, &slope) in products.iter_mut().zip(&facet[axis].0[lane..][..32]) {
                *product = ((i32::from(slope) * i32::from(place[axis])) >> 16) as i16;
            }
            value += i16x32::simd_from(simd, products);
        }
        least = least.min(value);
    }
    least
}
