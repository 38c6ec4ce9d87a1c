//! Affine functions and homogeneous points, over either kind of number.

use std::array;
use std::ops::Neg;

use crate::number::{Approx, Exact, Ring};

/// The function `normal · p + constant`. Its zeros are a hyperplane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Form<R, const D: usize> {
    /// The gradient.
    pub normal: [R; D],
    /// The value at the origin.
    pub constant: R,
}

/// The point `coords / weight`, with a positive weight.
#[derive(Clone, Copy, Debug)]
pub struct Homogeneous<R, const D: usize> {
    /// The coordinates times the weight.
    pub coords: [R; D],
    /// The common denominator.
    pub weight: R,
}

impl<R: Ring, const D: usize> From<[f64; D]> for Homogeneous<R, D> {
    #[inline]
    fn from(point: [f64; D]) -> Self {
        Self { coords: point.map(R::from), weight: R::from(1.0) }
    }
}

impl<R: Ring, const D: usize> Form<R, D> {
    /// The function `det[p1 - p0, ..., p - p0]` of `p`, taken over the set bits of `axes`, which
    /// are as many as the points. It is zero at each of them.
    #[inline]
    pub fn through(points: &[[f64; D]], axes: u32) -> Self {
        let mut form = Self { normal: Self::normal_through(points, axes), constant: R::from(0.0) };
        form.constant = -form.at(&points[0]);
        form
    }

    /// The gradient of [`Form::through`].
    #[inline]
    pub fn normal_through(points: &[[f64; D]], axes: u32) -> [R; D] {
        let rows: [[R; D]; D] = array::from_fn(|row| {
            let point = points.get(row + 1).unwrap_or(&points[0]);
            array::from_fn(|axis| R::difference(point[axis], points[0][axis]))
        });
        Self::normal_along(&rows[..points.len() - 1], axes)
    }

    /// The gradient of `det[directions..., p]` over the set bits of `axes`, one more than the
    /// directions.
    #[inline]
    pub fn normal_along(directions: &[[R; D]], axes: u32) -> [R; D] {
        array::from_fn(|axis| {
            if axes >> axis & 1 == 0 {
                return R::from(0.0);
            }
            let cofactor = minor(directions, axes & !(1 << axis));
            let later_axes = (axes >> axis >> 1).count_ones();
            if later_axes.is_multiple_of(2) { cofactor } else { -cofactor }
        })
    }

    /// The value at a point.
    #[inline]
    pub fn at(&self, point: &[f64; D]) -> R {
        let terms = self.normal.iter().zip(point).map(|(n, &x)| n.clone() * R::from(x));
        terms.fold(self.constant.clone(), |sum, term| sum + term)
    }

    /// The value at a point, times the point's weight.
    #[inline]
    pub fn at_homogeneous(&self, point: &Homogeneous<R, D>) -> R {
        let terms = self.normal.iter().zip(&point.coords).map(|(n, x)| n.clone() * x.clone());
        terms.fold(self.constant.clone() * point.weight.clone(), |sum, term| sum + term)
    }
}

impl<const D: usize> Form<Exact, D> {
    /// Rounds a positive multiple of the function whose largest coefficient is near one.
    pub fn to_approx(&self) -> Form<Approx, D> {
        let coefficients = self.normal.iter().chain([&self.constant]);
        let largest = coefficients.filter_map(Exact::magnitude).max().unwrap_or(0);
        let round = |exact: &Exact| exact.clone().shifted(-largest).to_approx();
        Form { normal: self.normal.each_ref().map(round), constant: round(&self.constant) }
    }
}

impl<R: Ring, const D: usize> Neg for Form<R, D> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { normal: self.normal.map(R::neg), constant: -self.constant }
    }
}

/// The determinant of `rows` over the set bits of `columns`, which are as many as the rows.
///
/// Cofactor expansion needs no division and is the quickest way in few dimensions.
#[inline]
pub fn minor<R: Ring, const D: usize>(rows: &[[R; D]], columns: u32) -> R {
    let first = columns.trailing_zeros() as usize;
    match rows {
        [] => R::from(1.0),
        [row] => row[first].clone(),
        [top, bottom] => {
            let second = columns.ilog2() as usize;
            top[first].clone() * bottom[second].clone()
                - top[second].clone() * bottom[first].clone()
        }
        [top, rest @ ..] => expand(top, rest, columns),
    }
}

fn expand<R: Ring, const D: usize>(top: &[R; D], rest: &[[R; D]], columns: u32) -> R {
    // Folding from the right makes the signs alternate.
    (0..D).rev().filter(|column| columns >> column & 1 == 1).fold(R::from(0.0), |later, column| {
        top[column].clone() * minor(rest, columns & !(1 << column)) - later
    })
}

/// The mask of every axis.
pub(crate) const fn all_axes<const D: usize>() -> u32 {
    const { assert!(D >= 1 && D < 32, "the dimension must be between 1 and 31") };
    (1 << D) - 1
}
