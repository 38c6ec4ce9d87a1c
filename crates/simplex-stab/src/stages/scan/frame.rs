//! The box around a group of simplices, and 16-bit numbers in it.

use std::array;

use simplex_boxes::internal::Bounds;
use simplex_geom::Simplex;
use simplex_geom::internal::{Approx, Form, Ring};

use crate::items::bounds;

/// A coordinate of this size is on the side of a group's box.
const RADIUS: f64 = i16::MAX as f64;
/// The sizes of a function's coefficients sum to this, so that no value overflows.
const COEFFICIENT_SUM: f64 = 32_000.0;
/// A function that is not known to this share of its size is kept as zero, and settles nothing.
const PRECISION: f64 = 1.0 / (1 << 20) as f64;

/// A coordinate `x` has the place `(x - centre) * scale`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame<const D: usize> {
    bounds: Bounds<D>,
    centre: [f64; D],
    scale: [f64; D],
}

impl<const D: usize> Frame<D> {
    pub(super) fn around(simplices: &[Simplex<D>]) -> Self {
        let bounds = bounds(simplices);
        let (low, high) = (bounds.low(), bounds.high());
        let centre: [f64; D] = array::from_fn(|k| low[k].midpoint(high[k]));
        // The limit keeps the scale finite. It is never subnormal.
        let scale = |k: usize| RADIUS / (high[k] - centre[k]).max(centre[k] - low[k]).max(1e-290);
        Self { bounds, centre, scale: array::from_fn(scale) }
    }

    /// A point's place, rounded toward zero, and whether it is in the box.
    #[inline]
    pub(super) fn place(&self, point: &[f64; D]) -> ([i16; D], bool) {
        let place = |k: usize| ((point[k] - self.centre[k]) * self.scale[k]) as i16;
        (array::from_fn(place), self.bounds.contains(point))
    }

    /// The slopes and the constant of the function of the facet opposite a vertex.
    ///
    /// A flat simplex has no inside, but its functions sum to zero: off its flat one is negative.
    pub(super) fn function(
        &self,
        simplex: &Simplex<D>,
        opposite: usize,
        flip: bool,
    ) -> ([i16; D], i16) {
        let (facet, sign) = simplex.facet(opposite);
        let normal = Form::<Approx, D>::normal_through(&facet, (1 << D) - 1);
        let slopes: [_; D] = array::from_fn(|k| normal[k] * (RADIUS / self.scale[k]).into());
        let constant = (0..D).fold(Approx::default(), |sum, k| {
            sum + normal[k] * Approx::difference(self.centre[k], facet[0][k])
        });
        let size = slopes.iter().fold(constant.value.abs(), |sum, slope| sum + slope.value.abs());
        let error = slopes.iter().fold(constant.error, |sum, slope| sum + slope.error);
        if !(error <= size * PRECISION && (1e-280..1e280).contains(&size)) {
            return ([0; D], 0);
        }
        let factor = COEFFICIENT_SUM / if sign.is_negative() == flip { size } else { -size };
        let round = |x: f64| (x * factor + 0.5f64.copysign(x * factor)) as i16;
        // A product keeps only its upper half, so the constant shrinks alike.
        (slopes.map(|slope| round(slope.value)), round(constant.value * (RADIUS / 65_536.0)))
    }
}
