//! Several kinds of number under one trait, so that a formula is written once and evaluated first
//! with an error bound and then, in doubt, exactly.
//!
//! | Number | What it is |
//! | --- | --- |
//! | [`Approx`] | An `f64` with a running error bound |
//! | [`Precise`] | Two `f64` values with such a bound, which can also prove a zero |
//! | [`Scaled`] | A `Precise` with an exponent of its own, for products beyond the range of `f64` |
//! | [`Exact`] | A big integer times a power of two |

mod approx;
mod decimal;
mod exact;
mod precise;
mod scaled;
mod sign;
mod work;

use std::ops::{Add, Mul, Neg, Sub};

pub use approx::Approx;
pub use decimal::round_decimal;
pub use exact::{Exact, power_of_two};
pub(crate) use precise::split_sum;
pub use precise::{Precise, Products};
pub use scaled::Scaled;
pub(crate) use scaled::split;
pub use sign::Sign;
pub use work::{exact_operations, note_exact_operation};

/// Numbers that add and multiply, and hold every finite `f64` without loss.
pub trait Ring:
    Clone
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
{
    /// The sign of the true value, where it is known.
    fn certain_sign(&self) -> Option<Sign>;

    /// `a - b`.
    #[inline]
    fn difference(a: f64, b: f64) -> Self {
        Self::from(a) - Self::from(b)
    }
}
