//! The order in which a path enters the boxes of a node.

use simplex_bits::internal::Bits;
use simplex_query::internal::fearless_simd::{f32x16, i32x16, mask32x16, prelude::*};

use crate::node::FAN_OUT;

/// The key of a lane that is not waiting. It is greater than that of an infinite time.
const DONE: i32 = i32::MAX;

/// The bits of a key that are not of its time.
const ORDER: i32 = 0xff;

/// A key for each lane, so that the next is found without a branch. A key is the bits of a time as an `f32`,
/// with the last four replaced by the lane. The four before those may be replaced by a rank.
#[derive(Clone, Copy, Default)]
pub(crate) struct Turns([i32; FAN_OUT]);

impl Turns {
    #[inline(always)]
    pub(crate) fn of_singles<S: Simd>(simd: S, lanes: mask32x16<S>, times: f32x16<S>) -> Self {
        let numbers = i32x16::simd_from(simd, std::array::from_fn(|lane| lane as i32));
        let keys = times.bitcast::<i32x16<S>>() & !(FAN_OUT as i32 - 1) | numbers;
        Self(lanes.select(keys, i32x16::splat(simd, DONE)).into())
    }

    /// Ranks keep the order of times that an `f32` does not tell apart.
    #[inline(always)]
    pub(crate) fn of_doubles(lanes: u16, times: &[f64; FAN_OUT]) -> Self {
        let mut turns = Self([DONE; FAN_OUT]);
        for lane in Bits(lanes.into()).map(|lane| lane % FAN_OUT) {
            let rank = times.iter().filter(|&&time| time < times[lane]).count();
            turns.0[lane] = bits(times[lane]) & !ORDER | (rank * FAN_OUT + lane) as i32;
        }
        turns
    }

    /// The lanes that are waiting, in no order of time.
    #[inline(always)]
    pub(crate) fn lanes<S: Simd>(&self, simd: S) -> Bits {
        Bits(i32x16::simd_from(simd, self.0).simd_lt(DONE).to_bitmask())
    }

    /// Takes out the earliest lane, unless it is surely later than `end`.
    #[inline(always)]
    pub(crate) fn take<S: Simd>(&mut self, simd: S, end: f64) -> Option<usize> {
        let keys = i32x16::simd_from(simd, self.0);
        let least = keys.reduce_min();
        self.0 = keys.simd_eq(least).select(i32x16::splat(simd, DONE), keys).into();
        (least <= bits(end) | ORDER).then_some(least as usize % FAN_OUT)
    }
}

/// A later time never has lesser bits, as rounding is monotone. Times before zero count as zero.
#[inline(always)]
fn bits(time: f64) -> i32 {
    ((time as f32).to_bits() as i32).max(0)
}
