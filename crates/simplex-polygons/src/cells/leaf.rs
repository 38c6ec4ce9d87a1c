//! The edges of a cell that is not split, and the test of a point against them.
//!
//! Eight edges are tested at once in 16 bits, in coordinates that run from 0 to 2^15 across the cell.
//! That only filters: an edge that leaves doubt is tested exactly.

use simplex_query::internal::fearless_simd::{i16x8, i32x4, prelude::*};

use super::lattice::{MARGIN, Snapped, Spot, Square};
use super::sets::SetId;
use super::split::Entry;

pub(super) const LANES: usize = 8;

/// No cell has a side below two to this power, so the margin is a small part of any.
pub(super) const LEAST_BITS: u32 = 4;

/// A line's coefficients add up to this in size.
const NORM: f64 = i16::MAX as f64;
/// The error in a line's value: under 1/2 from rounding the point down, 1/2 from each coefficient,
/// 1 from the division and 1 from the constant, which leaves 1/2 for the roundings in `f64`.
const ROUNDING: i64 = 4;

/// Eight edges of a leaf. The first block of a leaf also describes it.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(super) struct Block {
    /// A point is left of an edge where `(a x + b y) / 2^16 + c` is positive.
    ab: [[i16; 2]; LANES],
    c: [i16; LANES],
    /// The heights of its shade. Both are -1 in a lane without an edge.
    from: [i16; LANES],
    to: [i16; LANES],
    pub(super) polygons: [u32; LANES],
    /// The polygons that cover the whole leaf.
    pub(super) covering: SetId,
    /// How many blocks the leaf has.
    pub(super) blocks: u32,
    /// A line's value must be larger than this to be believed.
    tolerance: i16,
    /// Of the leaf's side.
    pub(super) bits: u8,
    /// The lanes that end a part.
    ends: u8,
    /// Those of them whose part covers the points that an even number of its edges shade.
    covers_even: u8,
}

/// The place of each lane's edge among all edges. Only exact tests read it.
pub(super) type Lanes = [u32; LANES];

/// Appends the blocks of a leaf.
pub(super) fn encode(
    (square, covering): (Square, SetId),
    entries: &[Entry],
    edges: &[Snapped],
    (blocks, lanes): (&mut Vec<Block>, &mut Vec<Lanes>),
) {
    let empty = Block {
        from: [-1; LANES],
        to: [-1; LANES],
        covering,
        blocks: entries.len().div_ceil(LANES) as u32,
        tolerance: (ROUNDING + ((MARGIN << 14) >> square.bits) + 1) as i16,
        bits: square.bits as u8,
        ..Block::default()
    };
    let per_side = 0.5 / f64::from(1u32 << square.bits);
    let height = |y: i32| {
        let local = ((i64::from(y) - i64::from(square.first[1])) << 15) >> square.bits;
        local.clamp(-1, i16::MAX.into()) as i16
    };
    let mut is_shaded = false;
    for entries in entries.chunks(LANES) {
        let (mut block, mut places) = (empty, [Entry::NO_EDGE; LANES]);
        for (lane, entry) in entries.iter().enumerate() {
            (block.polygons[lane], places[lane]) = (entry.polygon(), entry.edge);
            if entry.edge != Entry::NO_EDGE {
                let edge = &edges[entry.edge as usize];
                let [dx, dy] = edge.direction();
                let scale = NORM / (dx.abs() + dy).max(1) as f64;
                block.ab[lane] = [(-dy as f64 * scale) as i16, (dx as f64 * scale) as i16];
                block.c[lane] = (edge.turn(square.first) as f64 * per_side * scale) as i16;
                let [from, to] = edge.shaded_heights(square.last()[0]);
                (block.from[lane], block.to[lane]) = (height(from), height(to));
                is_shaded ^= edge.shades_last(square);
            }
            let ends = entry.ends_part();
            block.ends |= u8::from(ends) << lane;
            block.covers_even |= u8::from(ends & (is_shaded ^ entry.is_odd())) << lane;
            is_shaded &= !ends;
        }
        blocks.push(block);
        lanes.push(places);
    }
}

impl Block {
    /// A spot of the leaf in its own coordinates.
    #[inline(always)]
    pub(super) fn local(&self, [x, y]: Spot) -> [i16; 2] {
        let within = |at: i32| ((at as u32) << (32 - u32::from(self.bits)) >> 17) as i16;
        [within(x), within(y)]
    }

    /// The lanes that surely shade a point, and those in doubt.
    #[inline(always)]
    pub(super) fn shades<S: Simd>(&self, simd: S, [x, y]: [i16; 2]) -> (u32, u32) {
        let point: i16x8<S> = i32x4::splat(simd, i32::from(y) << 16 | i32::from(x)).bitcast();
        let (first, last) = self.ab.as_flattened().split_at(LANES);
        let first = simd.pairwise_dot_product_i16x8(i16x8::from_slice(simd, first), point);
        let last = simd.pairwise_dot_product_i16x8(i16x8::from_slice(simd, last), point);
        let value = simd.saturating_narrow_i32x4(first >> 16, last >> 16)
            + i16x8::from_slice(simd, &self.c);
        let (from, to) = (i16x8::from_slice(simd, &self.from), i16x8::from_slice(simd, &self.to));
        let surely = from.simd_lt(y) & to.simd_gt(y) & value.simd_gt(self.tolerance);
        let surely_not = from.simd_gt(y) | to.simd_lt(y) | value.simd_lt(-self.tolerance);
        (surely.to_bitmask() as u32, (surely | surely_not).to_bitmask() as u32 ^ 0xff)
    }

    /// The last lanes of the parts that cover a point, given the lanes that shade it. `open` is the
    /// parity of the part that began in an earlier block, and becomes that of the next.
    #[inline(always)]
    pub(super) fn covering_parts(&self, shaded: u32, open: &mut u32) -> u32 {
        let mut running = shaded ^ *open;
        for shift in [1, 2, 4] {
            running ^= running << shift;
        }
        // A ninth lane ends the part that goes on. Adding carries each end's parity to the next end.
        let ends = u32::from(self.ends) | 0x100;
        let running = running & 0xff | (running & 0x80) << 1;
        let before = (!ends).wrapping_add((running & ends) << 1);
        let odd = (running ^ before) & ends;
        *open = odd >> 8;
        (odd & 0xff) ^ u32::from(self.covers_even)
    }
}
