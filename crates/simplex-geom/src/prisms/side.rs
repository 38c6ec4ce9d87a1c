//! A side of a prism, as a four-byte recipe over the vertices of its simplex.

use std::array;

use crate::constraint::Constraint;
use crate::form::{Form, all_axes};
use crate::number::{Approx, Exact, Ring, Sign};
use crate::orientation::{orient, orient2d};
use crate::simplex::Simplex;

/// The width of the vertex mask, and the place of the axis mask.
const VERTEX_BITS: u32 = 14;
const AXIS_BITS: u32 = VERTEX_BITS - 1;
const NEGATED: u32 = 1 << 27;
const OPEN: u32 = 1 << 28;
/// The function adds up equations of a flat, in place of being one determinant.
const SUMMED: u32 = 1 << 29;

/// An open or closed halfspace whose boundary passes through some vertices of a simplex, and is
/// parallel to each axis that its function does not depend on.
///
/// The side holds where its function is positive, or also zero unless it is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Side<const D: usize>(u32);

impl<const D: usize> Side<D> {
    /// The closed side `sign * Form::through(vertices, axes) >= 0`, for two masks of one size.
    #[inline]
    pub(super) fn through(vertices: u32, axes: u32, sign: Sign) -> Self {
        const { assert!(D <= AXIS_BITS as usize, "prisms have at most 13 dimensions") };
        Self(vertices | axes << VERTEX_BITS | if sign.is_negative() { NEGATED } else { 0 })
    }

    /// The sum of the equations of the flat through `vertices`, over each axis but those that it
    /// spans. The last axis takes part only if `slanted`.
    pub(super) fn sum_of_equations(vertices: u32, spanned: u32, slanted: bool, sign: Sign) -> Self {
        let axes = spanned | u32::from(slanted) << (D - 1);
        Self(Self::through(vertices, axes, sign).0 | SUMMED)
    }

    #[inline]
    pub(super) fn with_open(self, open: bool) -> Self {
        Self(self.0 & !OPEN | if open { OPEN } else { 0 })
    }

    /// The other side, as open or closed as this one.
    #[inline]
    pub fn mirrored(self) -> Self {
        Self(self.0 ^ NEGATED)
    }

    /// Exactly the points where this side fails.
    #[inline]
    pub fn complement(self) -> Self {
        Self(self.0 ^ NEGATED ^ OPEN)
    }

    /// Whether the boundary is left out.
    #[inline]
    pub fn is_open(self) -> bool {
        self.0 & OPEN != 0
    }

    /// The indices of the vertices that define the boundary, ascending. There is at least one.
    #[inline]
    pub fn vertices(self) -> impl Iterator<Item = usize> {
        members(self.vertex_mask())
    }

    /// Whether the function is minus the determinant. A wall in the plane has one vertex, and
    /// holds to the left of it if so, and to the right otherwise.
    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & NEGATED != 0
    }

    /// The recipe, for storage.
    #[inline]
    pub fn to_bits(self) -> u32 {
        self.0
    }

    /// The side of these bits, if they can be evaluated.
    #[inline]
    pub fn from_bits(bits: u32) -> Option<Self> {
        let (side, vertices) = (Self(bits), Self(bits).vertex_mask());
        let needed = match bits & SUMMED {
            0 => side.axes().count_ones(),
            _ => (side.axes() & all_axes::<D>() >> 1).count_ones() + 1,
        };
        let in_range = vertices >> (D + 1) == 0 && side.axes() >> D == 0 && bits < SUMMED << 1;
        (in_range && needed > 0 && vertices.count_ones() == needed).then_some(side)
    }

    /// The function. That of a wall has an exact zero for the last axis.
    #[inline]
    pub fn form<R: Ring>(self, simplex: &Simplex<D>) -> Form<R, D> {
        let (corners, count) = gather(simplex, self.vertices());
        let form = match self.0 & SUMMED {
            0 => Form::through(&corners[..count], self.axes()),
            _ => self.summed_form(&corners[..count]),
        };
        if self.is_negated() { -form } else { form }
    }

    /// The sign of the function at a finite point.
    pub fn sign_at(self, simplex: &Simplex<D>, point: &[f64; D]) -> Sign {
        let (corners, count) = gather(simplex, self.vertices());
        let (first, last) =
            (self.axes().trailing_zeros() as usize, self.axes().max(1).ilog2() as usize);
        let planar = |p: &[f64; D]| [p[first], p[last]];
        // Orientations settle a tie far sooner than big numbers do.
        let sign = match (self.0 & SUMMED, count) {
            (0, 1) => Sign::of(point[first] - corners[0][first]),
            (0, 2) => orient2d(planar(&corners[0]), planar(&corners[count - 1]), planar(point)),
            (0, _) if count == D => orient(&corners, point),
            _ => {
                let estimate = self.form::<Approx>(simplex).at(point).certain_sign();
                return estimate.unwrap_or_else(|| self.form::<Exact>(simplex).at(point).sign());
            }
        };
        if self.is_negated() { -sign } else { sign }
    }

    /// Whether the side holds at a finite point.
    pub fn holds(self, simplex: &Simplex<D>, point: &[f64; D]) -> bool {
        let sign = self.sign_at(simplex, point);
        sign.is_positive() || (sign.is_zero() && !self.is_open())
    }

    /// The side as a constraint, computed exactly.
    pub fn constraint(self, simplex: &Simplex<D>) -> Constraint<D> {
        Constraint::from_exact(self.form(simplex)).with_open(self.is_open())
    }

    #[inline]
    pub(super) fn vertex_mask(self) -> u32 {
        self.0 & ((1 << VERTEX_BITS) - 1)
    }

    #[inline]
    fn axes(self) -> u32 {
        self.0 >> VERTEX_BITS & ((1 << AXIS_BITS) - 1)
    }

    #[cold]
    fn summed_form<R: Ring>(self, corners: &[[f64; D]]) -> Form<R, D> {
        let level = all_axes::<D>() >> 1;
        let spanned = self.axes() & level;
        let mut sum = Form { normal: array::from_fn(|_| R::from(0.0)), constant: R::from(0.0) };
        for axis in members(level ^ self.axes()) {
            let term = Form::<R, D>::through(corners, spanned | 1 << axis);
            let term = if parity_above(spanned, axis).is_negative() { -term } else { term };
            let normal = array::from_fn(|k| sum.normal[k].clone() + term.normal[k].clone());
            sum = Form { normal, constant: sum.constant + term.constant };
        }
        sum
    }
}

/// The set bits of a mask, ascending.
#[inline]
pub(super) fn members(mut mask: u32) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let member = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        member
    })
}

/// What moving `member` to the end of `mask` does to the sign of a determinant.
#[inline]
pub(super) fn parity_above(mask: u32, member: usize) -> Sign {
    if (mask >> member >> 1).count_ones().is_multiple_of(2) {
        Sign::Positive
    } else {
        Sign::Negative
    }
}

/// Up to `D` vertices, and their number.
#[inline]
pub(super) fn gather<const D: usize>(
    simplex: &Simplex<D>,
    indices: impl Iterator<Item = usize>,
) -> ([[f64; D]; D], usize) {
    let (mut corners, mut count) = ([[0.0; D]; D], 0);
    for (corner, index) in corners.iter_mut().zip(indices) {
        *corner = simplex.vertex(index);
        count += 1;
    }
    (corners, count)
}
