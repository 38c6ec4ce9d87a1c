//! What `sum` adds up.

use std::cmp::Ordering;

use dashu_int::IBig;
use serde::{Deserialize, Serialize};

use crate::error::{ShapeError, check_numbers};
use crate::number::Exact;

/// An element of a commutative semigroup, or of a group if it has an [`INVERSE`](Self::INVERSE).
///
/// ```
/// use simplex_geom::Weight;
///
/// /// The kinds of thing seen, one bit a kind.
/// #[derive(Clone)]
/// struct Kinds(u64);
///
/// impl Weight for Kinds {
///     fn combine(&mut self, other: &Self) {
///         self.0 |= other.0;
///     }
/// }
/// ```
pub trait Weight: Clone + Send + Sync + 'static {
    /// Negation, if the weights form a group. Some indexes are faster when they can subtract.
    const INVERSE: Option<fn(&Self) -> Self> = None;

    /// Names the type in saved indexes, so that loading one with other weights is a clear error.
    /// A pair is saved under the names of its members.
    const NAME: &'static str = "custom";

    /// Adds `other`. Must be exactly associative and commutative: indexes add in any order.
    fn combine(&mut self, other: &Self);

    /// The name that the indexes save: `NAME`, or for a pair the names of its members. A pair's
    /// `NAME` stays "custom", which is what the files of release 0.1.0 hold.
    #[doc(hidden)]
    fn name_with_members() -> String {
        Self::NAME.to_owned()
    }
}

/// Adds a weight to a sum that may still be empty.
#[inline]
pub fn accumulate<W: Weight>(sum: &mut Option<W>, weight: &W) {
    match sum {
        Some(sum) => sum.combine(weight),
        None => *sum = Some(weight.clone()),
    }
}

/// The weight of an index without weights.
impl Weight for () {
    const NAME: &'static str = "none";
    const INVERSE: Option<fn(&Self) -> Self> = Some(|()| ());

    fn combine(&mut self, (): &Self) {}
}

/// Two weights at once; a group if both are.
impl<A: Weight, B: Weight> Weight for (A, B) {
    const INVERSE: Option<fn(&Self) -> Self> = match (A::INVERSE, B::INVERSE) {
        (Some(_), Some(_)) => Some(|(a, b)| {
            let (first, second) = A::INVERSE.zip(B::INVERSE).expect("both were matched above");
            (first(a), second(b))
        }),
        _ => None,
    };

    fn combine(&mut self, other: &Self) {
        self.0.combine(&other.0);
        self.1.combine(&other.1);
    }

    fn name_with_members() -> String {
        format!("({}, {})", A::name_with_members(), B::name_with_members())
    }
}

/// An exact sum of 64-bit integers. It has 128 bits, so no index can overflow it.
///
/// ```
/// use simplex_geom::{IntSum, Weight};
///
/// let mut sum = IntSum::from(i64::MAX);
/// sum.combine(&IntSum::from(1));
/// assert_eq!(sum.get(), 1 << 63);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct IntSum(i128);

impl IntSum {
    /// The sum.
    pub fn get(&self) -> i128 {
        self.0
    }
}

impl From<i64> for IntSum {
    fn from(value: i64) -> Self {
        Self(value.into())
    }
}

impl Weight for IntSum {
    const NAME: &'static str = "int-sum";
    const INVERSE: Option<fn(&Self) -> Self> = Some(|sum| Self(sum.0.wrapping_neg()));

    #[inline]
    fn combine(&mut self, other: &Self) {
        self.0 = self.0.wrapping_add(other.0);
    }
}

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
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "SavedSum", try_from = "SavedSum")]
pub struct FloatSum(Exact);

impl FloatSum {
    /// The sum of one value. Fails on NaN or infinity.
    pub fn new(value: f64) -> Result<Self, ShapeError> {
        check_numbers("weight", &[value])?;
        Ok(Self(value.into()))
    }

    /// The `f64` nearest to the sum, ties to even; infinite if the sum is beyond the largest.
    pub fn get(&self) -> f64 {
        self.0.to_f64()
    }

    #[doc(hidden)]
    pub fn of_exact(sum: Exact) -> Self {
        Self(sum)
    }

    #[doc(hidden)]
    pub fn into_exact(self) -> Exact {
        self.0
    }
}

/// Exact, also for integers that no `f64` holds.
impl From<i64> for FloatSum {
    fn from(value: i64) -> Self {
        Self(Exact::new(value.into(), 0))
    }
}

impl Weight for FloatSum {
    const NAME: &'static str = "float-sum";
    const INVERSE: Option<fn(&Self) -> Self> = Some(|sum| Self(-sum.0.clone()));

    fn combine(&mut self, other: &Self) {
        self.0 = std::mem::take(&mut self.0) + other.0.clone();
    }
}

/// The saved form of a [`FloatSum`]: a little-endian two's-complement mantissa, and its exponent.
#[derive(Serialize, Deserialize)]
struct SavedSum(Vec<u8>, i32);

impl From<FloatSum> for SavedSum {
    fn from(sum: FloatSum) -> Self {
        let (mantissa, exponent) = sum.0.parts();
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
        Ok(Self(Exact::new(IBig::from_le_bytes(&bytes), exponent)))
    }
}

macro_rules! extremum {
    ($(#[$doc:meta])* $name:ident, $label:literal, $wins:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        pub struct $name<T = f64>(T);

        impl $name<f64> {
            /// The weight of one value. Fails on NaN or infinity.
            pub fn new(value: f64) -> Result<Self, ShapeError> {
                check_numbers("weight", &[value])?;
                Ok(Self(value))
            }
        }

        impl From<i64> for $name<i64> {
            fn from(value: i64) -> Self {
                Self(value)
            }
        }

        impl<T: Copy> $name<T> {
            /// The value.
            pub fn get(&self) -> T {
                self.0
            }
        }

        extremum!(@weight $name<f64>, concat!($label, "-f64"), f64::total_cmp, $wins);
        extremum!(@weight $name<i64>, concat!($label, "-i64"), i64::cmp, $wins);
    };
    (@weight $weight:ty, $label:expr, $compare:path, $wins:expr) => {
        impl Weight for $weight {
            const NAME: &'static str = $label;

            #[inline]
            fn combine(&mut self, other: &Self) {
                if $compare(&other.0, &self.0) == $wins {
                    *self = *other;
                }
            }
        }
    };
}

extremum!(
    /// The least of some `f64` or `i64` values. Negative zero is less than zero.
    ///
    /// ```
    /// use simplex_geom::{Min, Weight};
    ///
    /// let mut least = Min::new(7.0)?;
    /// least.combine(&Min::new(2.5)?);
    /// assert_eq!(least.get(), 2.5);
    /// # Ok::<(), simplex_geom::ShapeError>(())
    /// ```
    Min,
    "min",
    Ordering::Less
);
extremum!(
    /// The greatest of some `f64` or `i64` values. Zero is greater than negative zero.
    ///
    /// ```
    /// use simplex_geom::{Max, Weight};
    ///
    /// let mut greatest = Max::new(7.0)?;
    /// greatest.combine(&Max::new(2.5)?);
    /// assert_eq!(greatest.get(), 7.0);
    /// # Ok::<(), simplex_geom::ShapeError>(())
    /// ```
    Max,
    "max",
    Ordering::Greater
);
