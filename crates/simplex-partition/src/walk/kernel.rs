//! The two vector tests: a plane against the cells of a node, and against the slots of a leaf.
//!
//! Each is compiled once for an instruction set. Inlining them into every walk takes minutes.

use simplex_query::internal::fearless_simd::prelude::*;
use simplex_query::internal::fearless_simd::{f64x8, i16x32, i32x16, u32x16};

use crate::chart::{Plane, tolerance};
use crate::mask::{LeafMask, MAX_LEAF};
use crate::tree::{Cell, LEAF_RADIUS, PartitionTree, RUN, Row};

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

pub(super) fn sides<S: Simd, const D: usize>(simd: S, rows: &[Row], plane: &Plane<D>) -> Sides {
    simd.vectorize(
        #[inline(always)]
        || sides_inline(simd, &rows[..(D + 1) * D], plane),
    )
}

#[inline(always)]
fn sides_inline<S: Simd, const D: usize>(simd: S, rows: &[Row], plane: &Plane<D>) -> Sides {
    let mut sides = Sides { positive: 0, negative: 0 };
    for lane in [0, 8] {
        let middle = lanewise_dot(simd, &rows[..D], lane, plane) + plane.constant;
        let mut reach = f64x8::splat(simd, tolerance::<D>());
        for axis in 1..=D {
            reach += lanewise_dot(simd, &rows[axis * D..][..D], lane, plane).abs();
        }
        sides.positive |= (middle.simd_gt(reach).to_bitmask() as u16) << lane;
        sides.negative |= (middle.simd_lt(-reach).to_bitmask() as u16) << lane;
    }
    sides
}

#[inline(always)]
fn lanewise_dot<S: Simd, const D: usize>(
    simd: S,
    rows: &[Row],
    lane: usize,
    plane: &Plane<D>,
) -> f64x8<S> {
    let mut sum = f64x8::from_slice(simd, &rows[0].0[lane..lane + 8]) * plane.normal[0];
    for axis in 1..D {
        sum =
            f64x8::from_slice(simd, &rows[axis].0[lane..lane + 8]).mul_add(plane.normal[axis], sum);
    }
    sum
}

/// The slots of a leaf as its 16-bit coordinates sort them.
#[derive(Clone, Copy)]
pub(super) struct Sorted {
    /// Those that are not certainly negative. Bits past the leaf's end are arbitrary.
    pub(super) possible: LeafMask,
    /// Those among them that are not certainly positive.
    pub(super) doubtful: LeafMask,
}

/// The sizes of a leaf plane's coefficients sum to at most this. Twice this times [`LEAF_RADIUS`]
/// leaves room in an `i32` for the band.
const COEFFICIENT_SUM: f64 = 30_000.0;

/// A plane in a leaf's integer coordinates. Where its value is negative so is the truth, and where
/// it exceeds `band` the truth is positive.
struct LeafPlane<const D: usize> {
    /// Two 16-bit coefficients a word; the words past the pairs are unused.
    pairs: [u32; D],
    constant: i32,
    band: u32,
}

impl<const D: usize> LeafPlane<D> {
    /// The plane must cross the leaf's cell.
    #[inline(always)]
    fn new(rows: &[Row], lane: usize, plane: &Plane<D>) -> Self {
        let mut middle = plane.constant;
        let mut slopes = [0.0; D];
        let mut reach = tolerance::<D>();
        for axis in 0..D {
            middle += plane.normal[axis] * rows[axis].0[lane];
            for k in 0..D {
                slopes[axis] += plane.normal[k] * rows[(axis + 1) * D + k].0[lane];
            }
            reach += slopes[axis].abs();
        }
        let scale = COEFFICIENT_SUM / reach;
        let mut pairs = [0; D];
        for axis in 0..D {
            let coefficient = (slopes[axis] * scale).round_ties_even() as i32 as u16;
            let half = (axis + usize::from(cfg!(target_endian = "big"))) % 2;
            pairs[axis / 2] |= u32::from(coefficient) << (16 * half);
        }
        // Coordinates and coefficients were each rounded by a half; the casts below drop under two.
        let rounding = 0.5 * COEFFICIENT_SUM + 0.5 * D as f64 * LEAF_RADIUS + 4.0;
        let error = rounding + tolerance::<D>() * LEAF_RADIUS * scale;
        let constant = (middle * LEAF_RADIUS * scale + error) as i32;
        Self { pairs, constant, band: (2.0 * error) as i32 as u32 }
    }
}

/// Sorts the slots of a leaf by a plane that crosses its cell.
pub(super) fn sort_leaf<S: Simd, const D: usize>(
    simd: S,
    tree: &PartitionTree<D>,
    leaf: &Cell,
    plane: &Plane<D>,
) -> Sorted {
    simd.vectorize(
        #[inline(always)]
        || sort_leaf_inline(simd, tree, leaf, plane),
    )
}

#[inline(always)]
fn sort_leaf_inline<S: Simd, const D: usize>(
    simd: S,
    tree: &PartitionTree<D>,
    leaf: &Cell,
    plane: &Plane<D>,
) -> Sorted {
    let plane = LeafPlane::new(tree.rows_of(leaf.parent), leaf.lane, plane);
    let runs = leaf.len.div_ceil(RUN);
    let mut sorted = Sorted { possible: LeafMask::default(), doubtful: LeafMask::default() };
    // Read as unsigned, a value is within the band only if its slot is doubtful.
    let mut least = u32x16::splat(simd, u32::MAX);
    for run in 0..MAX_LEAF / RUN {
        if run < runs {
            let values = run_values(simd, tree, leaf.start + run * RUN, &plane);
            for block in 0..RUN / 16 {
                sorted.possible.0[run] |= values[block].simd_ge(0).to_bitmask() << (16 * block);
                least = least.min(values[block].bitcast::<u32x16<S>>());
            }
        }
    }
    if least.simd_le(plane.band).any_true() {
        for run in 0..MAX_LEAF / RUN {
            if run < runs {
                let values = run_values(simd, tree, leaf.start + run * RUN, &plane);
                for block in 0..RUN / 16 {
                    let near = values[block].bitcast::<u32x16<S>>().simd_le(plane.band);
                    sorted.doubtful.0[run] |= near.to_bitmask() << (16 * block);
                }
            }
        }
    }
    sorted
}

#[inline(always)]
fn run_values<S: Simd, const D: usize>(
    simd: S,
    tree: &PartitionTree<D>,
    start: usize,
    plane: &LeafPlane<D>,
) -> [i32x16<S>; RUN / 16] {
    let mut values = [i32x16::splat(simd, plane.constant); RUN / 16];
    for pair in 0..PartitionTree::<D>::PAIRS {
        let coords = tree.pairs[pair * tree.len() + start..][..RUN].as_flattened();
        let coefficients: i16x32<S> = u32x16::splat(simd, plane.pairs[pair]).bitcast();
        for block in 0..RUN / 16 {
            let coords = i16x32::from_slice(simd, &coords[32 * block..][..32]);
            values[block] += coords.pairwise_dot_product(coefficients);
        }
    }
    values
}
