//! A distance in floating point, with bounds on the true one.

use std::array;

/// Covers any underflow in a square whose root is taken.
pub(crate) const TINY: f64 = 1e-150;

/// A distance is reported from its estimate if that is good to this share of it.
const REPORTED: f64 = 1.0 / (1u64 << 40) as f64;

/// A zoomed distance.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub(crate) value: f64,
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Estimate {
    /// The shapes are known to meet.
    pub(crate) const ZERO: Self = Self { value: 0.0, low: 0.0, high: 0.0 };
    /// Further than the limit that the caller gave.
    pub(crate) const BEYOND: Self =
        Self { value: f64::INFINITY, low: f64::INFINITY, high: f64::INFINITY };

    /// The error must have room for the roundings here. After an overflow nothing is known.
    #[inline]
    pub(crate) fn new(value: f64, error: f64) -> Self {
        match value + error < f64::INFINITY {
            true => Self { value, low: value - lesser(value, error), high: value + error },
            false => Self { low: 0.0, ..Self::BEYOND },
        }
    }

    /// The estimate of the lesser of two distances.
    #[inline]
    pub(crate) fn min(self, other: Self) -> Self {
        Self {
            value: lesser(self.value, other.value),
            low: lesser(self.low, other.low),
            high: lesser(self.high, other.high),
        }
    }

    /// Whether it is surely more than a limit.
    #[inline]
    pub fn is_beyond(self, limit: f64) -> bool {
        self.low > limit
    }

    /// Whether it is surely no more than a limit, which may have overflowed.
    #[inline]
    pub(crate) fn is_within(self, limit: f64) -> bool {
        (self.high < limit) | (self.high == 0.0)
    }

    #[inline]
    pub(crate) fn is_reportable(self) -> bool {
        self.high - self.low <= self.low * REPORTED
    }
}

/// One instruction, where `f64::min` must look for NaN. If the second is NaN this is the first.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

/// The dot product, rounded.
#[inline(always)]
pub fn dot<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    (1..D).fold(a[0] * b[0], |sum, k| sum + a[k] * b[k])
}

/// The vector from `b` to `a`, rounded.
#[inline(always)]
pub fn minus<const D: usize>(a: &[f64; D], b: &[f64; D]) -> [f64; D] {
    array::from_fn(|k| a[k] - b[k])
}

/// The square of the distance from the end of an arm to an edge that starts where it does.
///
/// The root is off by at most D + 6 roundings of the sum of their lengths: D + 3 in the place of the foot, and the
/// rest in the gap. That is also so if each of the two was rounded once.
#[inline(always)]
pub(crate) fn square_to_edge<const D: usize>(arm: &[f64; D], edge: &[f64; D]) -> f64 {
    let along = dot(arm, edge) / dot(edge, edge);
    let along = lesser(if along > 0.0 { along } else { 0.0 }, 1.0);
    let gap = array::from_fn::<_, D, _>(|k| arm[k] - along * edge[k]);
    dot(&gap, &gap)
}
