//! Pairs of `f64` with a running error bound: the step between a quick filter and big integers.
//!
//! Assumes rounding to nearest with gradual underflow, as `Approx` does. Sums and leading products
//! are split into a result and its exact rounding error, so a formula on small integers, or one that
//! cancels in its first products, ends with a bound of zero and can prove a zero. Overflow leaves
//! NaN, and then nothing is certain.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Ring, Sign};

/// Outweighs the roundings in computing a bound, of which there are fewer than sixteen.
const INFLATE: f64 = 1.0 + 16.0 * f64::EPSILON;
/// A product of this size has a rounding error that is itself an `f64`.
const SAFE_PRODUCT: f64 = 1e-270;

/// A number known to lie within `error` of `high + low`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Precise {
    pub(super) high: f64,
    /// At most half a unit in the last place of `high`.
    pub(super) low: f64,
    pub(super) error: f64,
}

/// How the rounding error of a product is found. Both ways give the same.
#[derive(Clone, Copy, Debug)]
pub enum Products {
    /// From the halves of its factors.
    Split,
    /// By a fused multiply-add, which is quick only in code that is compiled for that instruction.
    Fused,
}

/// The sign of a formula, which is written once for a [`Ring`] named `$ring`.
#[doc(hidden)]
#[macro_export]
macro_rules! precise_sign {
    ($ring:ident => $formula:expr) => {
        $crate::internal::Ring::certain_sign(&{
            $crate::internal::note_exact_operation();
            type $ring = $crate::internal::Precise;
            $formula
        })
        .unwrap_or_else(|| {
            type $ring = $crate::internal::Exact;
            $formula.sign()
        })
    };
}

impl Precise {
    #[inline]
    pub(super) fn new(high: f64, low: f64, error: f64) -> Self {
        let (high, low) = split_sum(high, low);
        Self { high, low, error: error * INFLATE }
    }

    /// The cross product of two directions. It is quicker than the operators, but never proves a zero.
    #[inline(always)]
    pub fn cross([a, b]: [[f64; 2]; 2], [c, d]: [[f64; 2]; 2], products: Products) -> Self {
        let (left, left_low) = products.rough(split_sum(b[0], -a[0]), split_sum(d[1], -c[1]));
        let (right, right_low) = products.rough(split_sum(b[1], -a[1]), split_sum(d[0], -c[0]));
        let (high, carry) = split_sum(left, -right);
        Self::new(high, carry + (left_low - right_low), rough_error(left.abs() + right.abs()))
    }

    /// `self * factor + term`, likewise. The number itself must have no error.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: f64, products: Products) -> Self {
        debug_assert!(self.error == 0.0, "the number has an error");
        let (product, low) = products.rough((self.high, self.low), (factor.high, factor.low));
        let (high, carry) = split_sum(product, term);
        let error = rough_error(product.abs() + term.abs()) + self.reach() * factor.error;
        Self::new(high, carry + low, error)
    }

    /// A dot product in space, likewise. The first vector must have no error.
    #[inline(always)]
    pub fn dot(exact: &[Self; 3], other: &[Self; 3], products: Products) -> Self {
        let (mut high, mut low, mut size, mut inherited) = (0.0, 0.0, 0.0, 0.0);
        for (a, b) in exact.iter().zip(other) {
            debug_assert!(a.error == 0.0, "the first vector has an error");
            let (product, rest) = products.rough((a.high, a.low), (b.high, b.low));
            let (sum, carry) = split_sum(high, product);
            (high, low, size) = (sum, low + (carry + rest), size + product.abs());
            inherited += a.reach() * b.error;
        }
        // The low parts come to at most 5u of the size, so their six sums add 30u² to the products' 8u².
        Self::new(high, low, 2.0 * rough_error(size) + inherited)
    }

    /// The quotient. Its bound is infinite where the divisor may be near zero, or a step may have underflowed.
    #[inline(always)]
    pub fn over(self, divisor: Self, products: Products) -> Self {
        let is_nonzero = divisor.error < divisor.high.abs() / 4.0;
        if is_nonzero && self.as_f64() == Some(0.0) {
            return Self::default();
        }
        let high = self.high / divisor.high;
        let (product, carry) = products.split(high, divisor.high);
        // The first difference is exact. The terms left are each within 2^-53 of the dividend's size,
        // so their roundings, and dividing by the high part alone, lose under 2^-100 of the quotient.
        let low = (self.high - product - carry + self.low - high * divisor.low) / divisor.high;
        let inherited =
            self.error / divisor.high.abs() + high.abs() * (divisor.error / divisor.high.abs());
        let is_safe = is_nonzero && self.high.abs().min(high.abs()) >= SAFE_PRODUCT;
        let error = 2.0 * inherited + high.abs() * (16.0 * f64::EPSILON * f64::EPSILON);
        Self::new(high, low, if is_safe { error } else { f64::INFINITY })
    }

    /// The number, if it is known to be this `f64`.
    #[inline]
    pub fn as_f64(self) -> Option<f64> {
        (self.low == 0.0 && self.error == 0.0).then_some(self.high)
    }

    /// An upper bound on the size, but for one rounding.
    #[inline]
    pub(super) fn reach(self) -> f64 {
        self.high.abs() + self.low.abs() + self.error
    }

    /// The `f64` nearest to the number, where the bound proves which that is.
    #[inline]
    pub fn nearest(self) -> Option<f64> {
        // The gap towards zero is the narrower one.
        let size = self.high.abs();
        let gap = size - f64::from_bits(size.to_bits().saturating_sub(1));
        let doubt = (self.low.abs() + self.error) * INFLATE;
        (doubt == 0.0 || (doubt < gap / 2.0 && gap.is_finite())).then_some(self.high)
    }
}

/// A rounded sum and what the rounding dropped (Knuth). After an overflow that is not finite.
#[inline]
pub(crate) fn split_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

impl Products {
    /// A rounded product and what the rounding dropped (Dekker), up to a few 2^-1074 on underflow.
    #[inline(always)]
    fn split(self, a: f64, b: f64) -> (f64, f64) {
        let product = a * b;
        if let Self::Fused = self {
            return (product, a.mul_add(b, -product));
        }
        let halves = |x: f64| {
            let spread = x * f64::from((1 << 27) + 1);
            let top = spread - (spread - x);
            (top, x - top)
        };
        let ((a1, a2), (b1, b2)) = (halves(a), halves(b));
        (product, a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2)
    }

    /// The product of two pairs, each with a low part of at most u = 2^-53 times its high part. The low part
    /// of the result is at most 3u times the high one, and off by at most 8u² times it: 7u² from four
    /// roundings, and u² from the product of the low parts, which is dropped.
    #[inline(always)]
    fn rough(self, (a, a_low): (f64, f64), (b, b_low): (f64, f64)) -> (f64, f64) {
        let (high, carry) = self.split(a, b);
        (high, carry + (a * b_low + a_low * b))
    }
}

/// Bounds the error of adding rough products whose sizes come to this. Two more sums of low parts add
/// 7u² to the 8u², and this is twice as much. Its second term covers underflow.
#[inline(always)]
fn rough_error(size: f64) -> f64 {
    size * (8.0 * f64::EPSILON * f64::EPSILON) + f64::MIN_POSITIVE
}

impl Ring for Precise {
    #[inline]
    fn certain_sign(&self) -> Option<Sign> {
        let doubt = (self.low.abs() + self.error) * INFLATE;
        (self.high.abs() > doubt || doubt == 0.0).then(|| Sign::of(self.high))
    }

    #[inline]
    fn difference(a: f64, b: f64) -> Self {
        Self::new(a, -b, 0.0)
    }
}

impl From<f64> for Precise {
    #[inline]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0, error: 0.0 }
    }
}

impl Add for Precise {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (high, carry) = split_sum(self.high, other.high);
        let (lows, first_loss) = split_sum(self.low, other.low);
        let (low, second_loss) = split_sum(lows, carry);
        Self::new(high, low, self.error + other.error + first_loss.abs() + second_loss.abs())
    }
}

impl Sub for Precise {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Precise {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low, error: self.error }
    }
}

impl Mul for Precise {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let plain = (self.as_f64(), other.as_f64());
        if plain.0 == Some(0.0) || plain.1 == Some(0.0) {
            return Self::default();
        }
        let (high, carry) = Products::Split.split(self.high, other.high);
        if plain.0.is_some() && plain.1.is_some() && high.abs() >= SAFE_PRODUCT {
            return Self { high, low: carry, error: 0.0 };
        }
        let (left, right) = (self.high * other.low, self.low * other.high);
        // Two products and two sums round, each by at most 2^-53 of the terms' sizes.
        let rounding = (left.abs() + right.abs() + carry.abs()) * (2.0 * f64::EPSILON);
        let dropped = (self.low * other.low).abs() + f64::MIN_POSITIVE;
        let inherited = self.reach() * other.error + other.reach() * self.error;
        Self::new(high, left + right + carry, rounding + dropped + inherited)
    }
}

impl Div for Precise {
    type Output = Self;

    #[inline(always)]
    fn div(self, divisor: Self) -> Self {
        self.over(divisor, Products::Split)
    }
}
