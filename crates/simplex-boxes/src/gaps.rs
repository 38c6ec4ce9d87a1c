//! How near and how far the boxes of a node are, as squares of distances.

use std::array;

use simplex_query::internal::fearless_simd::{f64x8, prelude::*};
use simplex_query::vectorize;

use crate::bounds::Bounds;
use crate::branch::Branch;
use crate::frame::Frame;
use crate::node::{FAN_OUT, LAST_CODE, Node};
use crate::tree::BoxTree;

/// A square that overflows is at least this.
pub(crate) const HUGE: f64 = f64::MAX / 4.0;

/// A number for each lane.
pub(crate) type Lanes<S> = [f64x8<S>; 2];

/// The box that distances are measured from.
///
/// Every distance is multiplied by a power of two, the zoom, so that its square is in range on data of any scale.
#[derive(Clone, Copy)]
pub struct Viewpoint<const D: usize> {
    bounds: Bounds<D>,
    zoom: f64,
}

impl<const D: usize> Viewpoint<D> {
    /// In a slanted tree the box must be a point.
    #[inline]
    pub fn new(bounds: Bounds<D>, zoom: f64) -> Self {
        Self { bounds, zoom }
    }

    /// What a sum of D squares may be off by, as a share of it. That is D + 1 roundings, and the four low bits
    /// that a search replaces.
    const ROUNDING: f64 = (D + 24) as f64 * f64::EPSILON;

    /// No box within a distance has a greater square than this.
    #[inline(always)]
    pub(crate) fn at_most(distance: f64) -> f64 {
        (distance * distance * (1.0 + Self::ROUNDING) + f64::MIN_POSITIVE).min(f64::MAX)
    }

    /// For each box, bounds on the least and on the greatest square.
    #[inline(always)]
    pub(crate) fn squares<S: Simd>(&self, simd: S, node: &Node<D>) -> [Lanes<S>; 2] {
        let zero = f64x8::splat(simd, 0.0);
        let (mut near, mut far) = ([zero; 2], [zero; 2]);
        for k in 0..D {
            let (origin, step) = node.scale(k);
            let (origin, step) = (origin * self.zoom, step * self.zoom);
            let from_low = origin - self.bounds.low[k] * self.zoom;
            let from_high = origin - self.bounds.high[k] * self.zoom;
            // Coding (2) and the sums below (5) each round by 2^-53 of `size`, or underflow.
            let size = from_low.abs() + from_high.abs() + (LAST_CODE + 1.0) * step;
            let slack = size * (8.0 * f64::EPSILON) + f64::MIN_POSITIVE;
            // False also for NaN: the axis then tells nothing.
            let tells = size < HUGE;
            for half in 0..2 {
                // A box reaches from its low code to one past its high code.
                let [low, high] = node.codes(simd, k, half);
                let (low, high) = (low * step, high.mul_add(step, step));
                if tells {
                    let gap =
                        (low + (from_high - slack)).max(-(high + (from_low + slack))).max(zero);
                    let span = (high + (from_low + slack)).max(-(low + (from_high - slack)));
                    near[half] = gap.mul_add(gap, near[half]);
                    far[half] = span.mul_add(span, far[half]);
                } else {
                    far[half] = f64x8::splat(simd, f64::INFINITY);
                }
            }
        }
        [[near[0].min(HUGE), near[1].min(HUGE)], far]
    }

    /// Bounds on the least squares, in a node whose boxes slant.
    ///
    /// Along any direction, a box is at least as far as its shadow. The normals of its sides suit a point that
    /// is close, and the direction to its middle one that is not.
    pub(crate) fn slanted_squares(&self, node: &Node<D>, frame: &Frame<D>) -> [f64; FAN_OUT] {
        let (point, rows) = (self.bounds.low, frame.rows());
        let (at, lengths) = (frame.apply(&point), rows.map(|row| dot(&row, &row).sqrt()));
        let inverse = inverted::<D>(rows.map(|a| rows.map(|b| dot(&a, &b))));
        let slacks: [f64; D] = array::from_fn(|k| {
            let (origin, step) = node.scale(k);
            let terms = dot(&rows[k].map(f64::abs), &point.map(f64::abs));
            (terms + origin.abs() + (LAST_CODE + 1.0) * step) * Self::ROUNDING + f64::MIN_POSITIVE
        });
        array::from_fn(|lane| {
            let sides: [[f64; 2]; D] = array::from_fn(|k| {
                let [low, high] = node.sides_from(at[k], k, lane);
                [(low - slacks[k]) * self.zoom, (high + slacks[k]) * self.zoom]
            });
            let middle = sides.map(|[low, high]| low + high);
            let weights = inverse.map(|row| dot(&row, &middle));
            let (mut shadow, mut direction, mut blur, mut least) = (0.0, [0.0; D], 1e-150, 0f64);
            for k in 0..D {
                let [low, high] = sides[k].map(|side| side * weights[k]);
                shadow += low.min(high) - (low.abs() + high.abs()) * Self::ROUNDING;
                (0..D).for_each(|axis| direction[axis] += weights[k] * rows[k][axis]);
                blur += weights[k].abs() * lengths[k] * Self::ROUNDING;
                least = least.max(sides[k][0].max(-sides[k][1]) / lengths[k]);
            }
            // After an overflow this is NaN or zero, which `max` passes over.
            let along = (shadow - f64::MIN_POSITIVE) / (dot(&direction, &direction).sqrt() + blur);
            let least = least.max(along) * (1.0 - Self::ROUNDING);
            (least * least).min(HUGE)
        })
    }
}

fn dot<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    (0..D).map(|k| a[k] * b[k]).sum()
}

/// Roughly the inverse of a positive definite matrix. It only steers.
fn inverted<const D: usize>(mut matrix: [[f64; D]; D]) -> [[f64; D]; D] {
    for pivot in 0..D {
        let divisor = std::mem::replace(&mut matrix[pivot][pivot], 1.0);
        matrix[pivot] = matrix[pivot].map(|entry| entry / divisor);
        for row in (0..D).filter(|&row| row != pivot) {
            let factor = std::mem::take(&mut matrix[row][pivot]);
            matrix[row] = array::from_fn(|k| matrix[row][k] - factor * matrix[pivot][k]);
        }
    }
    matrix
}

impl<const D: usize> BoxTree<D> {
    /// The lanes of an upright node that may come within the distance `outer`, and those of them that lie wholly
    /// within `inner` of every point of the viewpoint.
    pub fn lanes_within(
        &self,
        branch: Branch,
        from: &Viewpoint<D>,
        [inner, outer]: [f64; 2],
    ) -> [u16; 2] {
        let outer = Viewpoint::<D>::at_most(outer);
        let inner =
            (inner * inner * (1.0 - Viewpoint::<D>::ROUNDING) - f64::MIN_POSITIVE).min(HUGE);
        let used = u16::MAX >> (FAN_OUT - branch.width());
        vectorize!(self.vectors.instructions(), simd => {
            let [near, far] = from.squares(simd, self.node_of(branch));
            [used & at_most(near, outer), used & at_most(far, inner)]
        })
    }
}

#[inline(always)]
pub(crate) fn at_most<S: Simd>([first, second]: Lanes<S>, limit: f64) -> u16 {
    (first.simd_le(limit).to_bitmask() | second.simd_le(limit).to_bitmask() << 8) as u16
}
