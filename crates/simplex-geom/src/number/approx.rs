//! Floating point with a running error bound.
//!
//! Assumes IEEE 754 binary64, rounding to nearest, with gradual underflow. With u = 2^-53, a sum is
//! off by at most u times its rounded value, and a product by that plus 2^-1075. A bound is itself
//! computed with at most seven roundings, which [`INFLATE`] outweighs. Overflow makes the bound
//! infinite or NaN, and then no sign is certain.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Ring, Sign};
use crate::orientation::estimate_cross;

const UNIT_ROUNDOFF: f64 = f64::EPSILON / 2.0;
const INFLATE: f64 = 1.0 + 16.0 * UNIT_ROUNDOFF;
/// Covers underflow in a product and in the terms of its bound.
const UNDERFLOW: f64 = f64::MIN_POSITIVE;

/// A number known to lie within `error` of `value`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Approx {
    /// The estimate.
    pub value: f64,
    /// The greatest distance from the estimate to the truth.
    pub error: f64,
}

impl Approx {
    /// A nonzero number that was rounded once to `value`.
    #[inline]
    pub fn rounded(value: f64) -> Self {
        Self { value, error: value.abs() * f64::EPSILON + UNDERFLOW }
    }

    /// The cross product of two directions. It is quicker than the operators, but never proves a zero.
    #[inline]
    pub fn cross(first: [[f64; 2]; 2], second: [[f64; 2]; 2]) -> Self {
        let (value, bound) = estimate_cross(first, second);
        Self { value, error: (bound + value.abs() * UNIT_ROUNDOFF) * INFLATE }
    }

    /// This number plus `normal · (to - from)`, with a bound like that of the operators and no branch.
    #[inline(always)]
    pub(crate) fn plus_change<const D: usize>(
        self,
        normal: &[Self; D],
        from: &[f64; D],
        to: &[f64; D],
    ) -> Self {
        let (Self { mut value, mut error }, mut rounded) = (self, 0.0);
        for axis in 0..D {
            let (slope, step) = (normal[axis], to[axis] - from[axis]);
            let (term, is_zero) = (slope.value * step, (step == 0.0) | slope.is_exactly_zero());
            value += term;
            // The difference and the product each round by a share of the term, and the sum by one of itself.
            rounded += 2.0 * term.abs() + value.abs();
            error += slope.error * step.abs() + if is_zero { 0.0 } else { UNDERFLOW };
        }
        Self {
            value,
            error: (error + rounded * UNIT_ROUNDOFF) * (INFLATE + D as f64 * f64::EPSILON),
        }
    }

    /// An upper bound on the absolute value; NaN or infinite after overflow.
    #[inline]
    pub fn reach(self) -> f64 {
        (self.value.abs() + self.error) * INFLATE
    }

    #[inline]
    fn is_exactly_zero(self) -> bool {
        (self.value == 0.0) & (self.error == 0.0)
    }
}

impl Ring for Approx {
    #[inline]
    fn certain_sign(&self) -> Option<Sign> {
        (self.value.abs() > self.error || self.error == 0.0).then(|| Sign::of(self.value))
    }
}

impl From<f64> for Approx {
    #[inline]
    fn from(value: f64) -> Self {
        Self { value, error: 0.0 }
    }
}

impl Add for Approx {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let value = self.value + other.value;
        Self { value, error: (self.error + other.error + value.abs() * UNIT_ROUNDOFF) * INFLATE }
    }
}

impl Sub for Approx {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Approx {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { value: -self.value, error: self.error }
    }
}

impl Mul for Approx {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        // Keeping zeros exact lets axis-parallel input pass the filter.
        if self.is_exactly_zero() || other.is_exactly_zero() {
            return Self::default();
        }
        let value = self.value * other.value;
        let inherited =
            self.value.abs() * other.error + (other.value.abs() + other.error) * self.error;
        Self { value, error: (inherited + value.abs() * UNIT_ROUNDOFF + UNDERFLOW) * INFLATE }
    }
}

/// The bound is infinite where the divisor may be zero.
impl Div for Approx {
    type Output = Self;

    #[inline]
    fn div(self, divisor: Self) -> Self {
        let value = self.value / divisor.value;
        let least = divisor.value.abs() - divisor.error;
        if least > 0.0 && self.is_exactly_zero() {
            return Self::default();
        }
        // |a/b - a'/b'| <= (|a - a'| + |a'/b'| |b - b'|) / |b|
        let inherited = if least > 0.0 {
            self.error / least + (value.abs() + UNDERFLOW) * (divisor.error / least + UNDERFLOW)
        } else {
            f64::INFINITY
        };
        Self { value, error: (inherited + value.abs() * UNIT_ROUNDOFF + UNDERFLOW) * INFLATE }
    }
}
