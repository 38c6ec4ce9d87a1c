//! Integers of any size, and the scaling that turns floats into them.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Sub};

use num_bigint::BigInt;
use num_traits::{Float, Zero};

/// An integer that allocates only once it outgrows `i128`.
#[derive(Clone, Debug)]
pub(super) enum Int {
    Small(i128),
    Big(BigInt),
}

impl Int {
    pub(super) const ZERO: Self = Self::Small(0);
    pub(super) const ONE: Self = Self::Small(1);

    pub(super) fn sign(&self) -> i32 {
        let ordering: Ordering = match self {
            Self::Small(value) => value.cmp(&0),
            Self::Big(value) => value.cmp(&BigInt::zero()),
        };
        ordering as i32
    }

    pub(super) fn to_big(&self) -> BigInt {
        match self {
            Self::Small(value) => BigInt::from(*value),
            Self::Big(value) => value.clone(),
        }
    }
}

macro_rules! operator {
    ($Trait:ident, $method:ident, $checked:ident) => {
        impl $Trait for &Int {
            type Output = Int;

            fn $method(self, other: &Int) -> Int {
                match (self, other) {
                    (Int::Small(a), Int::Small(b)) => a
                        .$checked(*b)
                        .map_or_else(|| Int::Big(BigInt::from(*a).$method(*b)), Int::Small),
                    (Int::Small(a), Int::Big(b)) => Int::Big((*a).$method(b)),
                    (Int::Big(a), Int::Small(b)) => Int::Big(a.$method(*b)),
                    (Int::Big(a), Int::Big(b)) => Int::Big(a.$method(b)),
                }
            }
        }
    };
}
operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);
operator!(Div, div, checked_div);

/// A power of two that some floats are all multiples of.
#[derive(Clone, Copy)]
pub(super) struct Unit(i32);

impl Unit {
    pub(super) fn of<'a>(values: impl IntoIterator<Item = &'a f64>) -> Self {
        Self(values.into_iter().filter_map(|&x| split(x)).map(|(_, e)| e).min().unwrap_or(0))
    }

    /// `value` as a multiple of this unit.
    pub(super) fn count(self, value: f64) -> Int {
        let Some((odd, exponent)) = split(value) else { return Int::ZERO };
        let shift = u32::try_from(exponent - self.0).expect("the unit divides the value");
        // 53 bits shifted by up to 73 leave room for the sign.
        if shift <= 73 { Int::Small(odd << shift) } else { Int::Big(BigInt::from(odd) << shift) }
    }
}

/// A non-zero float as an odd integer and an exponent of two.
fn split(value: f64) -> Option<(i128, i32)> {
    assert!(value.is_finite(), "the oracle takes finite numbers, not {value}");
    let (mantissa, exponent, sign) = value.integer_decode();
    let zeros = mantissa.trailing_zeros();
    (mantissa != 0).then(|| {
        (i128::from(sign) * i128::from(mantissa >> zeros), i32::from(exponent) + zeros as i32)
    })
}

/// Planar points as integers, with each axis stretched by its own power of two. That keeps
/// orientations and ratios along a line, and keeps the integers short.
pub(super) fn planar<const N: usize>(points: [[f64; 2]; N]) -> [[Int; 2]; N] {
    let [x, y] = [0, 1].map(|axis| Unit::of(points.iter().map(|point| &point[axis])));
    points.map(|point| [x.count(point[0]), y.count(point[1])])
}

pub(super) fn minus(a: &[Int; 2], b: &[Int; 2]) -> [Int; 2] {
    [&a[0] - &b[0], &a[1] - &b[1]]
}

pub(super) fn cross(a: &[Int; 2], b: &[Int; 2]) -> Int {
    &(&a[0] * &b[1]) - &(&a[1] * &b[0])
}
