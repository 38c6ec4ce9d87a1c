//! A path against a node whose boxes slant.
//!
//! A frame is linear, so the path is straight in it too. Its origin and direction are rounded there, and each box is
//! widened by as much as that can move the path while it is in the node.

use simplex_query::internal::fearless_simd::{f64x8, prelude::*};

use crate::frame::Frame;
use crate::node::{FAN_OUT, LAST_CODE, Node, crossed};
use crate::path::Path;

impl<const D: usize> Node<D> {
    /// The lanes whose boxes the path may meet, and for each a lower bound on `t` inside it.
    #[inline(never)]
    pub(crate) fn crossing_in_frame<S: Simd>(
        &self,
        simd: S,
        frame: &Frame<D>,
        path: &Path<D>,
    ) -> (u16, [f64; FAN_OUT]) {
        simd.vectorize(
            #[inline(always)]
            || self.crossing_sheared(simd, frame, path),
        )
    }

    #[inline(always)]
    fn crossing_sheared<S: Simd>(
        &self,
        simd: S,
        frame: &Frame<D>,
        path: &Path<D>,
    ) -> (u16, [f64; FAN_OUT]) {
        let largest = |numbers: &[f64; D]| numbers.iter().fold(0.0, |most, it| it.abs().max(most));
        let (speed, mut size) = (largest(&path.direction), 2.0 * largest(&path.origin));
        for k in 0..D {
            let (origin, step) = self.scale(k);
            size += origin.abs() + (LAST_CODE + 1.0) * step;
        }
        if !((1e-280..1e280).contains(&speed) && size < 1e280) {
            return (u16::MAX, [path.start; FAN_OUT]);
        }
        // The sizes in a row of a frame add up to at most 2^(D-1), and none in its inverse is above 1. So in the node,
        // `size` bounds the origin and the way from it together. Those two round D + 1 times in the frame, and the least
        // rate, the codes and the sums below add under 11 roundings of the same size.
        let pad = size * (((D + 12) << (D - 1)) as f64 * f64::EPSILON) + f64::MIN_POSITIVE;
        let mut enter = [f64x8::splat(simd, path.start); 2];
        let mut leave = [f64x8::splat(simd, path.end); 2];
        for k in 0..D {
            let ((origin, step), rate) = (self.scale(k), frame.along(k, &path.direction));
            let slowness = 1.0 / rate.abs().max(speed * f64::EPSILON).copysign(rate);
            let base = origin - frame.along(k, &path.origin);
            for half in 0..2 {
                // A box reaches from its low code to one past its high code.
                let [low, high] = self.codes(simd, k, half);
                let low = low.mul_add(step, base - pad) * slowness;
                let high = high.mul_add(step, base + step + pad) * slowness;
                // A time may underflow.
                enter[half] = enter[half].max(low.min(high) - f64::MIN_POSITIVE);
                leave[half] = leave[half].min(low.max(high) + f64::MIN_POSITIVE);
            }
        }
        crossed(enter, leave)
    }
}
