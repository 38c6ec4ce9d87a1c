//! What `sum` adds up.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::error::{ShapeError, check_numbers};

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

    /// For weights whose sum is always one of its terms, the order in which the first wins.
    #[doc(hidden)]
    const RANKING: Option<fn(&Self, &Self) -> Ordering> = None;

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
#[inline(always)]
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
            const RANKING: Option<fn(&Self, &Self) -> Ordering> = Some(|a, b| match $wins {
                Ordering::Less => $compare(&a.0, &b.0),
                _ => $compare(&b.0, &a.0),
            });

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
