//! The vector code: tests of a node's cells and of a leaf's slots.
//!
//! It is not generic, so it is compiled once for each instruction set, in this crate. Inlined
//! into every walk it would take minutes to compile.

use simplex_query::internal::Level;
use simplex_query::internal::fearless_simd::prelude::*;
use simplex_query::internal::fearless_simd::{f64x8, i16x32, i32x16, mask32x16, u32x16};
use simplex_query::vectorize;

use crate::mask::{LeafMask, MAX_LEAF};
use crate::tree::{RUN, Row};

/// The children of a node that are wholly and strictly on each side of a plane, a bit each.
#[derive(Clone, Copy)]
pub(super) struct Sides {
    pub(super) positive: u16,
    pub(super) negative: u16,
}

impl Sides {
    #[inline(always)]
    pub(super) fn crossed(self) -> u16 {
        !(self.positive | self.negative)
    }
}

pub(super) fn sides(
    level: Level,
    rows: &[Row],
    normal: &[f64],
    constant: f64,
    tolerance: f64,
) -> Sides {
    vectorize!(level, simd => match normal {
        // The plane gets a copy with its loops unrolled.
        &[x, y] => sides_with(simd, &rows[..6], &[x, y], constant, tolerance),
        _ => sides_with(simd, rows, normal, constant, tolerance),
    })
}

#[inline(always)]
fn sides_with<S: Simd>(
    simd: S,
    rows: &[Row],
    normal: &[f64],
    constant: f64,
    tolerance: f64,
) -> Sides {
    let mut sides = Sides { positive: 0, negative: 0 };
    for lane in [0, 8] {
        let middle = lanewise_dot(simd, rows, lane, normal) + constant;
        let mut reach = f64x8::splat(simd, tolerance);
        for axis in 0..normal.len() {
            reach += lanewise_dot(simd, &rows[(axis + 1) * normal.len()..], lane, normal).abs();
        }
        sides.positive |= (middle.simd_gt(reach).to_bitmask() as u16) << lane;
        sides.negative |= (middle.simd_lt(-reach).to_bitmask() as u16) << lane;
    }
    sides
}

#[inline(always)]
fn lanewise_dot<S: Simd>(simd: S, rows: &[Row], lane: usize, normal: &[f64]) -> f64x8<S> {
    let mut sum = f64x8::splat(simd, 0.0);
    for axis in 0..normal.len() {
        sum = f64x8::from_slice(simd, &rows[axis].0[lane..lane + 8]).mul_add(normal[axis], sum);
    }
    sum
}

/// The children of a node whose extent along some axis misses that axis's range.
pub(super) fn outside(level: Level, rows: &[Row], ranges: &[[f64; 2]]) -> u16 {
    vectorize!(level, simd => {
        let mut outside = 0;
        for (axis, &[low, high]) in ranges.iter().enumerate() {
            for lane in [0, 8] {
                let centre = f64x8::from_slice(simd, &rows[axis].0[lane..lane + 8]);
                let mut reach = f64x8::splat(simd, 0.0);
                for half_axis in 1..ranges.len() + 1 {
                    reach += f64x8::from_slice(simd, &rows[half_axis * ranges.len() + axis].0[lane..lane + 8]).abs();
                }
                let misses = (centre + reach).simd_lt(low) | (centre - reach).simd_gt(high);
                outside |= (misses.to_bitmask() as u16) << lane;
            }
        }
        outside
    })
}

/// The slots of a leaf as its 16-bit coordinates sort them. Bits past the leaf's end are arbitrary.
#[derive(Clone, Copy, Default)]
pub(super) struct Sorted {
    /// Those that are not certainly negative.
    pub(super) possible: LeafMask,
    /// Those among them that are not certainly positive.
    pub(super) doubtful: LeafMask,
}

/// A leaf, and a plane in its integer coordinates. Where the plane's value is negative so is the
/// truth, and where it exceeds `band` the truth is positive.
#[derive(Clone, Copy)]
pub(super) struct LeafTest<'a> {
    /// The coordinates from the leaf's first slot on, and how far apart a slot's pairs are.
    pub(super) coords: &'a [[i16; 2]],
    pub(super) stride: usize,
    pub(super) len: usize,
    /// Two 16-bit coefficients a word, in the order of a pair in memory.
    pub(super) coefficients: &'a [u32],
    pub(super) constant: i32,
    pub(super) band: u32,
}

pub(super) fn sort_leaf(level: Level, test: &LeafTest<'_>) -> Sorted {
    vectorize!(level, simd => match test.coefficients {
        &[only] => sort_leaf_with(simd, &LeafTest { coefficients: &[only], ..*test }),
        _ => sort_leaf_with(simd, test),
    })
}

#[inline(always)]
fn sort_leaf_with<S: Simd>(simd: S, test: &LeafTest<'_>) -> Sorted {
    let runs = test.len.min(MAX_LEAF).div_ceil(RUN);
    let mut sorted = Sorted::default();
    for run in 0..runs {
        let mut values = [i32x16::splat(simd, test.constant); RUN / 16];
        for (pair, &word) in test.coefficients.iter().enumerate() {
            let coords = test.coords[pair * test.stride + run * RUN..][..RUN].as_flattened();
            let coefficients: i16x32<S> = u32x16::splat(simd, word).bitcast();
            for block in 0..RUN / 16 {
                let coords = i16x32::from_slice(simd, &coords[32 * block..][..32]);
                values[block] += coords.pairwise_dot_product(coefficients);
            }
        }
        // Read as unsigned, a value is within the band only if its slot is doubtful.
        let mut least = u32x16::splat(simd, u32::MAX);
        let mut possible = 0;
        for block in 0..RUN / 16 {
            possible |= values[block].simd_ge(0).to_bitmask() << (16 * block);
            least = least.min(values[block].bitcast::<u32x16<S>>());
        }
        sorted.possible.0[run] = possible;
        if least.simd_le(test.band).any_true() {
            for block in 0..RUN / 16 {
                let near = values[block].bitcast::<u32x16<S>>().simd_le(test.band);
                sorted.doubtful.0[run] |= near.to_bitmask() << (16 * block);
            }
        }
    }
    sorted
}

/// Copies the values that a mask selects to the front of `out`, and counts them.
pub(super) fn select(
    level: Level,
    mask: &LeafMask,
    values: &[u32],
    out: &mut [u32; MAX_LEAF],
) -> usize {
    vectorize!(level, simd => {
        let mut count = 0;
        // A sparse mask should not wait for the values that it leaves out.
        if let Some(values) = values.first_chunk::<MAX_LEAF>().filter(|_| mask.count() > 16) {
            for block in 0..MAX_LEAF / 16 {
                let bits = mask.0[block / 4] >> (block % 4 * 16) & 0xffff;
                let values = u32x16::from_slice(simd, &values[16 * block..][..16]);
                values.compress(mask32x16::from_bitmask(simd, bits)).store_slice(&mut out[count..][..16]);
                count += bits.count_ones() as usize;
            }
        } else {
            mask.for_each(|position| {
                out[count] = values[position];
                count += 1;
            });
        }
        count
    })
}
