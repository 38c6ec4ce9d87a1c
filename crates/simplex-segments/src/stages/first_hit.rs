//! The first hit among the segments in a box tree's leaves, as far as floating point can tell.
//!
//! Whether a ray hits a segment, and whether that hit is the first so far, is as good as random. So clear cases
//! are weighed here without a branch, and only the winner and the doubtful ones reach the exact [`Shot`].

use std::hint::select_unpredictable;

use simplex_boxes::internal::Slots;
use simplex_geom::internal::Approx;
use simplex_query::internal::fearless_simd::{f64x4, prelude::*};

use crate::hit::Contact;
use crate::items::ItemSlice;
use crate::shot::Shot;

/// A cross product is clear if it is this many times its error bound.
const CLEAR: f64 = (1 << 24) as f64;

/// A time is one clear product over the sum of the sizes of two more. So it is off by little more than
/// 2 / [`CLEAR`] of itself, and this is twice that.
const SLACK: f64 = 4.0 / CLEAR;

/// Times of these sizes have neither overflowed nor underflowed, and nor has their slack.
const LEAST_TIME: f64 = 1e-290;
const GREATEST_TIME: f64 = 1e290;

/// Greater than any id.
const NO_ID: u64 = u64::MAX;

/// The clear hits that may still win.
pub(crate) struct FirstHit {
    /// Of the first that is between the ends of its segment; infinite if there is none.
    time: f64,
    /// Twice its slot, plus the number of its end on the right of the ray.
    end: usize,
    /// The least id among the segments that end at the origin.
    id_at_origin: u64,
}

impl FirstHit {
    pub(crate) const NONE: Self = Self { time: f64::INFINITY, end: 0, id_at_origin: NO_ID };

    /// Weighs some slots, and gives a `t` that is no less than that of any hit that could still win.
    #[inline(always)]
    pub(crate) fn offer<S: Simd>(
        &mut self,
        simd: S,
        shot: &mut Shot,
        items: &ItemSlice,
        slots: Slots,
    ) -> f64 {
        let ([x, y], [run, rise]) = (shot.ray.origin, shot.ray.steps());
        let lanes = |numbers: [f64; 4]| f64x4::simd_from(simd, numbers);
        for slot in slots {
            let arms =
                f64x4::from_slice(simd, items.ends[slot].as_flattened()) - lanes([x, y, x, y]);
            let [ax, ay, bx, by] = arms.into();
            // The three cross products of `Contact::of`, with their bounds: the side of each end, and the turn.
            let left = lanes([run, run, ax, ax]) * lanes([ay, by, by, by]);
            let right = lanes([rise, rise, ay, ay]) * lanes([ax, bx, bx, bx]);
            let (values, sizes) = (left - right, left.abs() + right.abs());
            let bounds = sizes * (CLEAR * 2.0 * f64::EPSILON) + CLEAR * f64::MIN_POSITIVE;
            let (unclear, signs) =
                (!values.abs().simd_gt(bounds).to_bitmask(), values.simd_gt(0.0).to_bitmask());
            let straddles = (signs ^ signs >> 1) & 1;

            let time = values[2] / (values[1] - values[0]);
            let is_ranked = (LEAST_TIME < time.abs())
                & (time.abs() < GREATEST_TIME)
                & ((time - self.time).abs() > time * (4.0 * SLACK));
            let doubts = unclear & 0b11 | straddles & (unclear >> 2 | u64::from(!is_ranked));
            // As bits, positive times keep their order, and negative ones come after infinity.
            let bits = select_unpredictable(doubts | straddles ^ 1 == 0, time.to_bits(), u64::MAX);
            let first = self.time.to_bits();
            self.end =
                select_unpredictable(bits < first, 2 * slot + (signs & 1) as usize, self.end);
            self.time = f64::from_bits(bits.min(first));

            let zeros = arms.simd_eq(0.0).to_bitmask();
            let ends_at_origin = zeros & zeros >> 1 & 0b0101;
            let id = select_unpredictable(ends_at_origin != 0, items.ids[slot].into(), NO_ID);
            self.id_at_origin = self.id_at_origin.min(id);
            // One branch, which is seldom taken: an end at the origin outweighs any doubt.
            if doubts > ends_at_origin * 4 {
                shot.offer(items, slot);
            }
        }
        let limit = if self.id_at_origin == NO_ID { self.time * (1.0 + SLACK) } else { 0.0 };
        if limit < shot.limit() { limit } else { shot.limit() }
    }

    /// Offers the shot the winner, if there is one.
    #[inline(always)]
    pub(crate) fn settle(self, shot: &mut Shot, items: &ItemSlice) {
        if let Ok(id) = u32::try_from(self.id_at_origin) {
            shot.consider(Contact::Origin, Approx::default(), id);
        } else if self.time < f64::INFINITY {
            let (slot, right) = (self.end / 2, self.end % 2);
            let ends = &items.ends[slot];
            let estimate = Approx { value: self.time, error: self.time * SLACK };
            shot.consider(
                Contact::Between([ends[right], ends[1 - right]]),
                estimate,
                items.ids[slot],
            );
        }
    }
}
