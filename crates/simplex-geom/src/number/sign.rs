//! The result of a predicate.

use std::cmp::Ordering;
use std::ops::{Mul, Neg};

/// The exact sign of a quantity.
///
/// ```
/// use simplex_geom::{Point, Sign, orientation};
///
/// let eastward = [Point::new([0.0, 0.0])?, Point::new([1.0, 0.0])?];
/// assert_eq!(orientation(&eastward, &Point::new([5.0, 1e-300])?), Sign::Positive);
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    /// Less than zero.
    Negative = -1,
    /// Exactly zero.
    Zero = 0,
    /// Greater than zero.
    Positive = 1,
}

impl Sign {
    /// The sign of a number; NaN counts as zero.
    #[inline]
    pub fn of(value: f64) -> Self {
        value.partial_cmp(&0.0).map_or(Self::Zero, Self::from)
    }

    /// Whether the quantity is less than zero.
    #[inline]
    pub fn is_negative(self) -> bool {
        self == Self::Negative
    }

    /// Whether the quantity is exactly zero.
    #[inline]
    pub fn is_zero(self) -> bool {
        self == Self::Zero
    }

    /// Whether the quantity is greater than zero.
    #[inline]
    pub fn is_positive(self) -> bool {
        self == Self::Positive
    }
}

/// The sign of `a - b`, from `a.cmp(b)`.
impl From<Ordering> for Sign {
    #[inline]
    fn from(ordering: Ordering) -> Self {
        match ordering {
            Ordering::Less => Self::Negative,
            Ordering::Equal => Self::Zero,
            Ordering::Greater => Self::Positive,
        }
    }
}

/// How the quantity compares with zero.
impl From<Sign> for Ordering {
    #[inline]
    fn from(sign: Sign) -> Self {
        sign.cmp(&Sign::Zero)
    }
}

impl Neg for Sign {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::Zero.cmp(&self).into()
    }
}

impl Mul for Sign {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        (self as i8 * other as i8).cmp(&0).into()
    }
}
