//! A plane against a tree's cells and slots, as far as floating point can tell.

use simplex_bits::internal::prefetch;
use simplex_query::internal::{Level, vector_level};

use super::kernel::{self, LeafTest, Sides, Sorted};
use crate::chart::{Chart, Plane, tolerance};
use crate::mask::{LeafMask, MAX_LEAF};
use crate::tree::{Cell, LEAF_RADIUS, PartitionTree};

/// The sizes of a leaf plane's coefficients sum to at most this. Twice this times [`LEAF_RADIUS`]
/// leaves room in an `i32` for the band.
const COEFFICIENT_SUM: f64 = 30_000.0;

/// Adding this leaves a small number, rounded to an integer, in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

impl<const D: usize> PartitionTree<D> {
    /// Starts loading what a walk into this cell reads first.
    #[inline(always)]
    pub(super) fn prefetch(&self, cell: Cell) {
        if let Some(node) = cell.node {
            prefetch(&self.nodes[node..=node]);
            prefetch(self.rows_of(node));
        } else {
            for pair in 0..Self::PAIRS {
                prefetch(&self.pairs[pair * self.len()..][cell.slots()]);
            }
        }
    }

    /// Sorts the children of a node by a plane.
    #[inline(always)]
    pub(super) fn sides(&self, level: Level, node: usize, plane: &Plane<D>) -> Sides {
        kernel::sides(level, self.rows_of(node), &plane.normal, plane.constant, tolerance::<D>())
    }

    /// Children of a node that are certainly outside a box.
    #[inline]
    pub(super) fn outside(&self, level: Level, node: usize, [low, high]: &[[f64; D]; 2]) -> u16 {
        let Chart::Window(spans) = &self.charts[self.nodes[node].chart as usize] else { return 0 };
        // Sites went through the same monotone steps, so each is within its own error of this range.
        // On an axis without width the result is infinite and right, or NaN and rules out nothing.
        let place = |x: f64, axis: usize| (x - spans[axis].centre) / spans[axis].radius;
        let range = |axis| {
            [place(low[axis], axis) - tolerance::<D>(), place(high[axis], axis) + tolerance::<D>()]
        };
        kernel::outside(level, self.rows_of(node), &std::array::from_fn::<_, D, _>(range))
    }

    /// Copies to the front of `out` the values, given from a leaf's first slot on, that a mask selects.
    #[inline]
    pub fn select<'a>(
        &self,
        mask: LeafMask,
        values: &[u32],
        out: &'a mut [u32; MAX_LEAF],
    ) -> &'a [u32] {
        let count = kernel::select(vector_level(self.vectorized), &mask, values, out);
        &out[..count]
    }

    /// Sorts the slots of a leaf by a plane that crosses its cell.
    #[inline]
    pub(super) fn sort_leaf(&self, level: Level, leaf: &Cell, plane: &Plane<D>) -> Sorted {
        let (rows, lane) = (self.rows_of(leaf.parent), leaf.lane);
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
        let mut words = [0; D];
        for axis in 0..D {
            let coefficient = (slopes[axis] * scale + ROUNDER).to_bits() as u16;
            let half = (axis + usize::from(cfg!(target_endian = "big"))) % 2;
            words[axis / 2] |= u32::from(coefficient) << (16 * half);
        }
        // Coordinates and coefficients were each rounded by a half; the two roundings below, and the
        // floating point in all of them, stay under four.
        let rounding = 0.5 * COEFFICIENT_SUM + 0.5 * D as f64 * LEAF_RADIUS + 4.0;
        let error = rounding + tolerance::<D>() * LEAF_RADIUS * scale;
        let test = LeafTest {
            coords: &self.pairs[leaf.start..],
            stride: self.len(),
            len: leaf.len,
            coefficients: &words[..Self::PAIRS],
            constant: (middle * LEAF_RADIUS * scale + error + ROUNDER).to_bits() as i32,
            band: (2.0 * error + ROUNDER).to_bits() as u32,
        };
        kernel::sort_leaf(level, &test)
    }
}
