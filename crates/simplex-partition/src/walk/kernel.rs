//! The vector code that tests a node's cells.
//!
//! It is not generic, so it is compiled once for each instruction set, in this crate. Inlined
//! into every walk it would take minutes to compile.

use simplex_query::internal::InstructionSet;
use simplex_query::internal::fearless_simd::{f64x8, prelude::*};
use simplex_query::vectorize;

use crate::tree::Row;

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
    instructions: InstructionSet,
    rows: &[Row],
    normal: &[f64],
    constant: f64,
    tolerance: f64,
) -> Sides {
    vectorize!(instructions, simd => match normal {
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
pub(super) fn lanewise_dot<S: Simd>(
    simd: S,
    rows: &[Row],
    lane: usize,
    normal: &[f64],
) -> f64x8<S> {
    let mut sum = f64x8::splat(simd, 0.0);
    for axis in 0..normal.len() {
        sum = f64x8::from_slice(simd, &rows[axis].0[lane..lane + 8]).mul_add(normal[axis], sum);
    }
    sum
}

/// The children of a node whose extent along some axis misses that axis's range.
pub(super) fn outside(instructions: InstructionSet, rows: &[Row], ranges: &[[f64; 2]]) -> u16 {
    vectorize!(instructions, simd => {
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
