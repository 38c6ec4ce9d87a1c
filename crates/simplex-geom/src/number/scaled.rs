//! [`Precise`] numbers with an exponent of their own: a filter for input of any scale.
//!
//! A number is brought near one when it is made, and not after each operation. Formulas are of low
//! degree, so nothing overflows, and the bound of [`Precise`] covers what underflows.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Approx, Exact, Precise, Ring, Sign, power_of_two};

/// A term is shifted by at most this many places. One that is smaller still joins the error.
const LONGEST_SHIFT: i32 = 900;

/// The number `mantissa * 2^exponent`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scaled {
    mantissa: Precise,
    exponent: i32,
}

/// The size of a finite nonzero number as a mantissa in [1, 2) and an exponent.
#[inline]
pub(crate) fn split(value: f64) -> (f64, i32) {
    let lift = if value.is_subnormal() { 64 } else { 0 };
    let size = value.abs() * power_of_two(lift);
    let exponent = (size.to_bits() >> 52) as i32 - 1023;
    (size * power_of_two(-exponent), exponent - lift)
}

impl Scaled {
    /// The number as a sum of two `f64`, without its error. Both are NaN if its scale is extreme.
    #[inline]
    pub fn halves(self) -> [f64; 2] {
        let factor =
            if self.exponent.abs() <= 400 { power_of_two(self.exponent) } else { f64::NAN };
        [self.mantissa.high * factor, self.mantissa.low * factor]
    }

    /// An integer in the order of the rounded numbers. It is zero where the sign is in doubt.
    #[inline]
    pub fn ordinal(self) -> i128 {
        let Some(sign) = self.certain_sign().filter(|sign| !sign.is_zero()) else { return 0 };
        let (fraction, exponent) = split(self.mantissa.high);
        let exponent = i128::from(exponent + self.exponent) - i128::from(i32::MIN);
        (exponent << 64 | i128::from(fraction.to_bits())) * sign as i128
    }

    /// The mantissa for an exponent that is no less than this number's.
    #[inline]
    fn at_exponent(self, exponent: i32) -> Precise {
        let (places, Precise { high, low, error }) = (exponent - self.exponent, self.mantissa);
        let factor = power_of_two(-places.min(LONGEST_SHIFT));
        let is_kept = |x: f64| x == 0.0 || (x * factor).abs() > f64::MIN_POSITIVE;
        if places <= LONGEST_SHIFT && is_kept(high) && is_kept(low) && is_kept(error) {
            Precise { high: high * factor, low: low * factor, error: error * factor }
        } else if places <= LONGEST_SHIFT {
            Precise::new(high * factor, low * factor, error * factor + f64::MIN_POSITIVE)
        } else {
            Precise::new(0.0, 0.0, self.mantissa.reach() * factor + f64::MIN_POSITIVE)
        }
    }
}

impl Ring for Scaled {
    #[inline]
    fn certain_sign(&self) -> Option<Sign> {
        self.mantissa.certain_sign()
    }
}

impl From<f64> for Scaled {
    #[inline]
    fn from(value: f64) -> Self {
        if value == 0.0 {
            return Self::default();
        }
        let (size, exponent) = split(value);
        Self { mantissa: size.copysign(value).into(), exponent }
    }
}

impl From<Approx> for Scaled {
    fn from(Approx { value, error }: Approx) -> Self {
        if !(value.is_finite() && error.is_finite()) {
            return Self { mantissa: Precise::new(0.0, 0.0, f64::INFINITY), exponent: 0 };
        }
        let Self { mantissa, exponent } = error.into();
        Self::from(value) + Self { mantissa: Precise::new(0.0, 0.0, mantissa.high), exponent }
    }
}

impl From<&Exact> for Scaled {
    fn from(exact: &Exact) -> Self {
        let exponent = exact.magnitude().unwrap_or(0);
        let near_one = exact.clone().shifted(-exponent);
        let high = near_one.to_f64();
        let Approx { value: low, error } = (near_one - high.into()).to_approx();
        Self { mantissa: Precise::new(high, low, error), exponent }
    }
}

impl Add for Scaled {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (large, small) =
            if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        // The exponent of a zero means nothing.
        match (large.mantissa.as_f64(), small.mantissa.as_f64()) {
            (Some(0.0), _) => small,
            (_, Some(0.0)) => large,
            _ => Self { mantissa: large.mantissa + small.at_exponent(large.exponent), ..large },
        }
    }
}

impl Sub for Scaled {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Scaled {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl Mul for Scaled {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self { mantissa: self.mantissa * other.mantissa, exponent: self.exponent + other.exponent }
    }
}

impl Div for Scaled {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self { mantissa: self.mantissa / other.mantissa, exponent: self.exponent - other.exponent }
    }
}
