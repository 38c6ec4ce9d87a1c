//! Exact sums of `f64` values. Two of those hold most sums, and a big integer takes what they cannot.

use dashu_int::IBig;
use serde::{Deserialize, Serialize};

use crate::error::{ShapeError, check_numbers};
use crate::number::{Exact, split_sum};
use crate::weight::Weight;

/// A sum of `f64` values that is kept exactly and rounded once.
///
/// ```
/// use simplex_geom::{FloatSum, Weight};
///
/// let mut sum = FloatSum::new(1e100)?;
/// sum.combine(&FloatSum::new(0.5)?);
/// sum.combine(&FloatSum::new(-1e100)?);
/// assert_eq!(sum.get(), 0.5);
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(into = "SavedSum", try_from = "SavedSum")]
pub struct FloatSum {
    /// The sum is exactly these two, which are finite, and the rest.
    high: f64,
    low: f64,
    rest: Option<Box<Exact>>,
}

impl FloatSum {
    /// The sum of one value. Fails on NaN or infinity.
    pub fn new(value: f64) -> Result<Self, ShapeError> {
        check_numbers("weight", &[value])?;
        Ok(Self { high: value, low: 0.0, rest: None })
    }

    /// The `f64` nearest to the sum, ties to even; infinite if the sum is beyond the largest.
    pub fn get(&self) -> f64 {
        match self.rest {
            // The last term makes a zero positive.
            None => self.high + self.low + 0.0,
            Some(_) => self.clone().into_exact().to_f64(),
        }
    }

    /// Whether [`get`](Self::get) is known not to round.
    #[doc(hidden)]
    pub fn is_one_float(&self) -> bool {
        self.rest.is_none() && self.low == 0.0
    }

    /// Adds a finite value.
    #[doc(hidden)]
    #[inline(always)]
    pub fn add_term(&mut self, term: f64) {
        let (high, error) = split_sum(self.high, term);
        let (low, lost) = split_sum(self.low, error);
        // After an overflow this is NaN.
        if lost == 0.0 {
            (self.high, self.low) = (high, low);
        } else {
            self.rest = Some(with_terms(self.rest.take(), self.high, self.low));
            (self.high, self.low) = (term, 0.0);
        }
    }

    #[doc(hidden)]
    pub fn of_exact(sum: Exact) -> Self {
        let high = sum.to_f64().clamp(f64::MIN, f64::MAX);
        let rest = sum - high.into();
        Self { high, low: 0.0, rest: (!rest.sign().is_zero()).then(|| Box::new(rest)) }
    }

    #[doc(hidden)]
    pub fn into_exact(self) -> Exact {
        self.rest.map_or_else(Exact::default, |rest| *rest) + self.high.into() + self.low.into()
    }
}

// These take and give values, so that a running sum can stay in registers.
#[cold]
#[inline(never)]
fn with_terms(rest: Option<Box<Exact>>, high: f64, low: f64) -> Box<Exact> {
    with_exact(rest, &(Exact::from(high) + low.into()))
}

#[cold]
#[inline(never)]
fn with_exact(rest: Option<Box<Exact>>, term: &Exact) -> Box<Exact> {
    let mut rest = rest.unwrap_or_default();
    *rest = std::mem::take(&mut *rest) + term.clone();
    rest
}

/// Sums are equal if their exact values are.
impl PartialEq for FloatSum {
    fn eq(&self, other: &Self) -> bool {
        self.clone().into_exact() == other.clone().into_exact()
    }
}

/// Exact, also for integers that no `f64` holds.
impl From<i64> for FloatSum {
    fn from(value: i64) -> Self {
        let high = value as f64;
        Self { high, low: (i128::from(value) - high as i128) as f64, rest: None }
    }
}

impl Weight for FloatSum {
    const NAME: &'static str = "float-sum";
    const INVERSE: Option<fn(&Self) -> Self> = Some(|sum| Self {
        high: -sum.high,
        low: -sum.low,
        rest: sum.rest.clone().map(|rest| Box::new(-*rest)),
    });

    #[inline(always)]
    fn combine(&mut self, other: &Self) {
        self.add_term(other.high);
        if other.low != 0.0 {
            self.add_term(other.low);
        }
        if let Some(rest) = &other.rest {
            self.rest = Some(with_exact(self.rest.take(), rest));
        }
    }
}

/// The saved form of a [`FloatSum`]: a little-endian two's-complement mantissa, and its exponent.
#[derive(Serialize, Deserialize)]
struct SavedSum(Vec<u8>, i32);

impl From<FloatSum> for SavedSum {
    fn from(sum: FloatSum) -> Self {
        let (mantissa, exponent) = sum.into_exact().parts();
        Self(mantissa.to_le_bytes().into(), exponent)
    }
}

impl TryFrom<SavedSum> for FloatSum {
    type Error = &'static str;

    fn try_from(SavedSum(bytes, exponent): SavedSum) -> Result<Self, Self::Error> {
        // Wide enough for 2^64 terms of any size; anything more would only make additions huge.
        if bytes.len() > 280 || !(-1074..=1088).contains(&exponent) {
            return Err("a weight is not a sum of finite numbers");
        }
        Ok(Self::of_exact(Exact::new(IBig::from_le_bytes(&bytes), exponent)))
    }
}
