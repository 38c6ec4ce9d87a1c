//! Integers of any size times a power of two: closed under sums and products of `f64` values.

use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Approx, Ring, Sign, note_exact_operation};

const FRACTION_BITS: i32 = 52;
const LEAST_EXPONENT: i32 = -1074;

/// Two to the power `exponent`; zero or infinity beyond the range of `f64`.
#[inline]
pub fn power_of_two(exponent: i32) -> f64 {
    match exponent {
        1024.. => f64::INFINITY,
        -1022.. => f64::from_bits(((exponent + 1023) as u64) << FRACTION_BITS),
        LEAST_EXPONENT.. => f64::from_bits(1 << (exponent - LEAST_EXPONENT)),
        _ => 0.0,
    }
}

/// The number `mantissa * 2^exponent`.
#[derive(Clone, Debug, Default)]
pub struct Exact {
    mantissa: IBig,
    exponent: i32,
}

impl Exact {
    /// The number `mantissa * 2^exponent`.
    pub fn new(mantissa: IBig, exponent: i32) -> Self {
        Self { mantissa, exponent }
    }

    /// The mantissa, odd or zero, and the exponent: equal numbers give equal parts.
    pub fn parts(&self) -> (IBig, i32) {
        match self.mantissa.trailing_zeros() {
            Some(zeros) => (&self.mantissa >> zeros, self.exponent + zeros as i32),
            None => (IBig::ZERO, 0),
        }
    }

    /// The sign.
    #[inline]
    pub fn sign(&self) -> Sign {
        self.mantissa.cmp(&IBig::ZERO).into()
    }

    /// The least `e` with `|self| < 2^e`, or `None` for zero.
    pub fn magnitude(&self) -> Option<i32> {
        (!self.mantissa.is_zero()).then(|| self.mantissa.bit_len() as i32 + self.exponent)
    }

    /// This number times `2^shift`.
    pub fn shifted(mut self, shift: i32) -> Self {
        self.exponent += shift;
        self
    }

    /// The nearest `f64`, ties to even; infinite beyond the largest.
    pub fn to_f64(&self) -> f64 {
        let size = round((&self.mantissa).unsigned_abs(), self.exponent);
        if self.sign().is_negative() { -size } else { size }
    }

    /// The nearest `f64` with its error bound. Zero stays exact.
    pub fn to_approx(&self) -> Approx {
        if self.mantissa.is_zero() { Approx::default() } else { Approx::rounded(self.to_f64()) }
    }

    /// The `f64` nearest to `self / divisor`, ties to even; NaN if the divisor is zero.
    pub fn ratio(&self, divisor: &Self) -> f64 {
        if divisor.mantissa.is_zero() {
            return f64::NAN;
        }
        note_exact_operation();
        let (top, bottom) = ((&self.mantissa).unsigned_abs(), (&divisor.mantissa).unsigned_abs());
        // With 55 bits or more in the quotient, one extra bit can stand for any remainder.
        let shift = (bottom.bit_len() + 56).saturating_sub(top.bit_len());
        let (quotient, remainder) = (top << shift).div_rem(bottom);
        let mantissa = (quotient << 1) + u8::from(!remainder.is_zero());
        let size = round(mantissa, self.exponent - divisor.exponent - shift as i32 - 1);
        if (self.sign() * divisor.sign()).is_negative() { -size } else { size }
    }
}

fn round(mantissa: UBig, exponent: i32) -> f64 {
    let Some(zeros) = mantissa.trailing_zeros() else { return 0.0 };
    let bits = mantissa.bit_len() as i32;
    let dropped = (bits - FRACTION_BITS - 1).max(LEAST_EXPONENT - exponent).max(0) as usize;
    let kept = u64::try_from(&mantissa >> dropped).expect("at most 53 bits are kept");
    let half_or_more = dropped > 0 && mantissa.bit(dropped - 1);
    let up = half_or_more && (zeros < dropped - 1 || kept % 2 == 1);
    (kept + u64::from(up)) as f64 * power_of_two(exponent + dropped as i32)
}

impl Ring for Exact {
    #[inline]
    fn certain_sign(&self) -> Option<Sign> {
        Some(self.sign())
    }
}

/// Meant for finite values; others become some large number.
impl From<f64> for Exact {
    fn from(value: f64) -> Self {
        if value == 0.0 {
            return Self::default();
        }
        let bits = value.abs().to_bits();
        let biased = (bits >> FRACTION_BITS) as i32;
        let fraction = bits & ((1 << FRACTION_BITS) - 1);
        let whole = (fraction | u64::from(biased > 0) << FRACTION_BITS) as i64;
        // Dropping trailing zeros keeps products of small integers off the heap.
        let zeros = whole.trailing_zeros() as i32;
        let odd = whole >> zeros;
        Self {
            mantissa: IBig::from(if value < 0.0 { -odd } else { odd }),
            exponent: biased.max(1) - 1 + LEAST_EXPONENT + zeros,
        }
    }
}

impl Add for Exact {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.mantissa.is_zero() {
            return other;
        }
        if other.mantissa.is_zero() {
            return self;
        }
        note_exact_operation();
        let (low, high) =
            if self.exponent <= other.exponent { (self, other) } else { (other, self) };
        let shift = (high.exponent - low.exponent) as usize;
        Self { mantissa: low.mantissa + (high.mantissa << shift), exponent: low.exponent }
    }
}

impl Sub for Exact {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Exact {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, exponent: self.exponent }
    }
}

impl Mul for Exact {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        note_exact_operation();
        Self { mantissa: self.mantissa * other.mantissa, exponent: self.exponent + other.exponent }
    }
}

impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        self.parts() == other.parts()
    }
}
