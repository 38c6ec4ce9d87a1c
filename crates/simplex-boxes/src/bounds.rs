//! Axis-parallel boxes.

use std::array;

/// A closed axis-parallel box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds<const D: usize> {
    pub(crate) low: [f64; D],
    pub(crate) high: [f64; D],
}

impl<const D: usize> Bounds<D> {
    /// The box of no points.
    pub const EMPTY: Self = Self { low: [f64::INFINITY; D], high: [f64::NEG_INFINITY; D] };

    /// The least box that holds these finite points.
    #[inline]
    pub fn around<'a>(points: impl IntoIterator<Item = &'a [f64; D]>) -> Self {
        points
            .into_iter()
            .fold(Self::EMPTY, |all, &point| all.union(&Self { low: point, high: point }))
    }

    /// The corner with the least coordinates.
    #[inline]
    pub fn low(&self) -> [f64; D] {
        self.low
    }

    /// The corner with the greatest coordinates.
    #[inline]
    pub fn high(&self) -> [f64; D] {
        self.high
    }

    /// Whether the point is in the box.
    #[inline]
    pub fn contains(&self, point: &[f64; D]) -> bool {
        self.meets(&Self { low: *point, high: *point })
    }

    /// The least box that holds both.
    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        // Plain comparisons are one instruction each, where `f64::min` must look for NaN.
        let pick = |first: bool, a: f64, b: f64| if first { a } else { b };
        Self {
            low: array::from_fn(|k| pick(self.low[k] < other.low[k], self.low[k], other.low[k])),
            high: array::from_fn(|k| {
                pick(self.high[k] > other.high[k], self.high[k], other.high[k])
            }),
        }
    }

    /// Whether they share a point.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (0..D).fold(true, |all, k| {
            all & (self.low[k] <= other.high[k]) & (other.low[k] <= self.high[k])
        })
    }

    /// The same box with a margin on every side, rounded outwards.
    #[inline]
    pub fn widened(&self, margin: f64) -> Self {
        Self {
            low: self.low.map(|side| (side - margin).next_down().max(f64::MIN)),
            high: self.high.map(|side| (side + margin).next_up().min(f64::MAX)),
        }
    }

    /// Roughly its middle.
    #[inline]
    pub fn centre(&self) -> [f64; D] {
        array::from_fn(|k| self.low[k] / 2.0 + self.high[k] / 2.0)
    }

    /// Half the length along an axis, which cannot overflow.
    #[inline]
    fn radius_along(&self, axis: usize) -> f64 {
        self.high[axis] / 2.0 - self.low[axis] / 2.0
    }

    #[inline]
    pub(crate) fn longest_axis(&self) -> usize {
        (1..D).fold(
            0,
            |best, k| if self.radius_along(k) > self.radius_along(best) { k } else { best },
        )
    }

    /// Half the longest side.
    #[inline]
    pub(crate) fn radius(&self) -> f64 {
        (0..D).map(|axis| self.radius_along(axis)).fold(0.0, f64::max)
    }
}
