//! Sixteen boxes as bytes in a frame of their own, and the tests on them.
//!
//! The code of a coordinate is `(x - origin) / step`, rounded down to a byte. Rounding is monotone,
//! so comparing codes never loses a box, with no error bound at all. Only paths and distances turn
//! codes back into numbers, and they derive their bounds.

use std::array;

use bytemuck::{Pod, Zeroable};
use simplex_query::internal::fearless_simd::{f32x16, f64x8, mask32x16, prelude::*, u8x16};

use crate::bounds::Bounds;
use crate::frame::Frame;
use crate::path::{Path, Plain};

/// The boxes in a node.
pub(crate) const FAN_OUT: usize = 16;
pub(crate) const LAST_CODE: f64 = u8::MAX as f64;
const LOW: usize = 0;
const HIGH: usize = 1;

/// A path is tested in single precision only if its origin is within this many codes of the node.
const NEAR: f64 = (1 << 19) as f64;
/// That test widens each box by this much of a code.
const PADDING: f64 = 0.25;

/// One axis of a node.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Axis {
    origin: f64,
    /// Zero if the node is flat, and infinite if its extent overflows. All codes are then 0.
    step: f64,
    /// The codes of the low sides, and of the high ones.
    sides: [[u8; FAN_OUT]; 2],
}

impl Axis {
    /// The code before rounding. NaN becomes code 0.
    #[inline(always)]
    fn place(&self, x: f64) -> f64 {
        (x - self.origin) / self.step
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Node<const D: usize>([Axis; D]);

impl<const D: usize> Node<D> {
    /// The node of one to sixteen boxes, and their union.
    pub(crate) fn new(boxes: &[Bounds<D>]) -> (Self, Bounds<D>) {
        let all = boxes.iter().fold(Bounds::EMPTY, |all, next| all.union(next));
        let axes = array::from_fn(|k| {
            let extent = all.high[k] - all.low[k];
            let step = if extent > 0.0 { (extent / LAST_CODE).next_up() } else { 0.0 };
            let mut axis = Axis { origin: all.low[k], step, ..Axis::zeroed() };
            for (lane, bounds) in boxes.iter().enumerate() {
                axis.sides[LOW][lane] = axis.place(bounds.low[k]) as u8;
                axis.sides[HIGH][lane] = axis.place(bounds.high[k]) as u8;
            }
            axis
        });
        (Self(axes), all)
    }

    /// Roughly the union of the boxes.
    pub(crate) fn extent(&self) -> Bounds<D> {
        let high = self.0.map(|axis| (axis.origin + axis.step * LAST_CODE).min(f64::MAX));
        Bounds { low: self.0.map(|axis| axis.origin), high }
    }

    /// A box around all of them. Rounding is monotone, so it cannot bring a side in past a coordinate.
    #[inline]
    pub(crate) fn outer_bounds(&self) -> Bounds<D> {
        let high = self.0.map(|axis| (axis.origin + axis.step * (LAST_CODE + 1.0)).min(f64::MAX));
        Bounds { low: self.0.map(|axis| axis.origin), high }
    }

    /// Along an axis, the coordinate of code 0 and the step from one code to the next.
    #[inline(always)]
    pub(crate) fn scale(&self, k: usize) -> (f64, f64) {
        (self.0[k].origin, self.0[k].step)
    }

    /// Along an axis, the low and the high codes of half of the lanes.
    #[inline(always)]
    pub(crate) fn codes<S: Simd>(&self, simd: S, k: usize, half: usize) -> [f64x8<S>; 2] {
        let [low, high] = &self.0[k].sides;
        [widen(simd, low, half), widen(simd, high, half)]
    }

    /// The lanes whose boxes may meet `query`.
    #[inline(always)]
    pub(crate) fn overlapping<S: Simd>(&self, simd: S, query: &Bounds<D>) -> u16 {
        let mut lanes = u16::MAX;
        for (k, axis) in self.0.iter().enumerate() {
            let (low, high) = (axis.place(query.low[k]), axis.place(query.high[k]));
            let outside = (high < 0.0) | (low >= LAST_CODE + 1.0);
            let starts = u8x16::simd_from(simd, axis.sides[LOW]).simd_le(high as u8);
            let ends = u8x16::simd_from(simd, axis.sides[HIGH]).simd_ge(low as u8);
            lanes &= (starts & ends).to_bitmask() as u16 & u16::from(outside).wrapping_sub(1);
        }
        lanes
    }

    /// The lanes whose boxes may hold a point, given the node's frame if it has one.
    #[inline(always)]
    pub(crate) fn holding<S: Simd>(
        &self,
        simd: S,
        frame: Option<&Frame<D>>,
        point: &[f64; D],
    ) -> u16 {
        let at = if let Some(frame) = frame { frame.apply(point) } else { *point };
        self.overlapping(simd, &Bounds { low: at, high: at })
    }

    /// Those of some lanes that may hold a point, and the one whose box it is deepest in, which is the
    /// likeliest to have it. With no lane to choose from, that is lane 0.
    #[inline(always)]
    pub(crate) fn likeliest<S: Simd>(
        &self,
        simd: S,
        (frame, lanes): (Option<&Frame<D>>, u16),
        point: &[f64; D],
    ) -> (u16, usize) {
        let at = if let Some(frame) = frame { frame.apply(point) } else { *point };
        let mut depth = u8x16::splat(simd, u8::MAX);
        for (axis, &x) in self.0.iter().zip(&at) {
            let code = u8x16::splat(simd, axis.place(x) as u8);
            let (low, high) =
                (u8x16::simd_from(simd, axis.sides[LOW]), u8x16::simd_from(simd, axis.sides[HIGH]));
            depth = depth.min(code.saturating_sub(low)).min(high.saturating_sub(code));
        }
        let lanes = lanes & self.overlapping(simd, &Bounds { low: at, high: at });
        let deepest = lanes & depth.simd_eq(depth.reduce_max()).to_bitmask() as u16;
        (lanes, if deepest == 0 { lanes } else { deepest }.trailing_zeros() as usize % FAN_OUT)
    }

    /// The low and the high side of a box along an axis, measured from a coordinate.
    pub(crate) fn sides_from(&self, x: f64, k: usize, lane: usize) -> [f64; 2] {
        let Axis { origin, step, sides } = self.0[k];
        // A box reaches from its low code to one past its high code.
        [f64::from(sides[LOW][lane]), f64::from(sides[HIGH][lane]) + 1.0]
            .map(|code| origin - x + code * step)
    }

    /// When a path is in each box, if single precision will do to tell.
    #[inline(always)]
    pub(crate) fn passage<S: Simd>(&self, simd: S, path: &Path<D>) -> Option<Passage<S>> {
        let mut passage = Passage::whole(simd, path);
        let mut is_plain = true;
        for (k, axis) in self.0.iter().enumerate() {
            // The path reaches code c at t = base + c * pace. Two conversions, a product and a sum
            // each round by 2^-24 of at most `NEAR` + 257 paces, which is about half the padding in all.
            // The roundings in `f64` and any underflow are far smaller, and nothing overflows.
            let Plain { slowness, near } = path.plain[k];
            let (base, pace) = ((axis.origin - path.origin[k]) * slowness, axis.step * slowness);
            is_plain &=
                (base.abs() <= NEAR * pace.abs()) & (1e-30 < pace.abs()) & (pace.abs() < 1e30);
            // A box reaches from its low code to one past its high code.
            let (middle, reach) = (base + 0.5 * pace, (0.5 + PADDING) * pace.abs());
            let (near, far) = (&axis.sides[near & 1], &axis.sides[!near & 1]);
            passage.narrow(
                singles(simd, near).mul_add(pace as f32, (middle - reach) as f32),
                singles(simd, far).mul_add(pace as f32, (middle + reach) as f32),
            );
        }
        is_plain.then_some(passage)
    }

    /// The lanes whose boxes the path may meet, and for each a lower bound on `t` inside it.
    #[cold]
    #[inline(never)]
    pub(crate) fn crossing_at_any_scale<S: Simd>(
        &self,
        simd: S,
        path: &Path<D>,
    ) -> (u16, [f64; FAN_OUT]) {
        simd.vectorize(
            #[inline(always)]
            || self.crossing_in_doubles(simd, path),
        )
    }

    #[inline(always)]
    fn crossing_in_doubles<S: Simd>(&self, simd: S, path: &Path<D>) -> (u16, [f64; FAN_OUT]) {
        let mut enter = [f64x8::splat(simd, path.start); 2];
        let mut leave = [f64x8::splat(simd, path.end); 2];
        let mut is_decisive = true;
        for (k, axis) in self.0.iter().enumerate() {
            // The path reaches code c at t = base + c * pace. Coding (2), the slowness (2), base
            // and pace (2) and the sums below (4) round ten times, each by at most 2^-53 of
            // `size`, or by 2^-1075 times a code where they underflow.
            let base = (axis.origin - path.origin[k]) * path.zoom[k] * path.slowness[k];
            let pace = axis.step * path.zoom[k] * path.slowness[k];
            let size = base.abs() + (LAST_CODE + 1.0) * pace.abs();
            let error = size * (8.0 * f64::EPSILON) + path.doubt[k];
            // False also for NaN or infinity: the axis then tells nothing.
            let tells = size < f64::MAX / 4.0;
            is_decisive &= tells;
            if tells {
                let (near, far, first, last) = if path.slowness[k] > 0.0 {
                    (&axis.sides[LOW], &axis.sides[HIGH], base, base + pace)
                } else {
                    (&axis.sides[HIGH], &axis.sides[LOW], base + pace, base)
                };
                for half in 0..2 {
                    enter[half] =
                        enter[half].max(widen(simd, near, half).mul_add(pace, first - error));
                    leave[half] =
                        leave[half].min(widen(simd, far, half).mul_add(pace, last + error));
                }
            }
        }
        let (lanes, times) = crossed(enter, leave);
        (if is_decisive { lanes } else { lanes & self.overlapping(simd, &path.bounds) }, times)
    }
}

/// The lanes that a path enters before it leaves them, and when it enters each.
#[inline(always)]
pub(crate) fn crossed<S: Simd>(
    enter: [f64x8<S>; 2],
    leave: [f64x8<S>; 2],
) -> (u16, [f64; FAN_OUT]) {
    let (mut lanes, mut times) = (0, [0.0; FAN_OUT]);
    for half in 0..2 {
        enter[half].store_slice(&mut times[8 * half..][..8]);
        lanes |= (enter[half].simd_le(leave[half]).to_bitmask() as u16) << (8 * half);
    }
    (lanes, times)
}

/// For each of sixteen boxes, a range of `t` that has all of a path that is in it.
pub(crate) struct Passage<S: Simd> {
    pub(crate) enter: f32x16<S>,
    leave: f32x16<S>,
}

impl<S: Simd> Passage<S> {
    /// Rounding is monotone, so an `f32` that is within the range of `t` is within the rounded one.
    #[inline(always)]
    pub(crate) fn whole<const D: usize>(simd: S, path: &Path<D>) -> Self {
        Self {
            enter: f32x16::splat(simd, path.start as f32),
            leave: f32x16::splat(simd, path.end as f32),
        }
    }

    #[inline(always)]
    pub(crate) fn narrow(&mut self, enter: f32x16<S>, leave: f32x16<S>) {
        (self.enter, self.leave) = (self.enter.max(enter), self.leave.min(leave));
    }

    /// The lanes whose ranges are not empty.
    #[inline(always)]
    pub(crate) fn lanes(&self) -> mask32x16<S> {
        self.enter.simd_le(self.leave)
    }
}

#[inline(always)]
fn singles<S: Simd>(simd: S, codes: &[u8; FAN_OUT]) -> f32x16<S> {
    let mut wide = [0.0; FAN_OUT];
    for lane in 0..FAN_OUT {
        wide[lane] = f32::from(codes[lane]);
    }
    f32x16::simd_from(simd, wide)
}

#[inline(always)]
fn widen<S: Simd>(simd: S, codes: &[u8; FAN_OUT], half: usize) -> f64x8<S> {
    let mut wide = [0.0; 8];
    for lane in 0..8 {
        wide[lane] = f64::from(codes[8 * half + lane]);
    }
    f64x8::simd_from(simd, wide)
}
