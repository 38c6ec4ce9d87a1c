//! Segments, rays and lines, as the tree sees them.

use std::array;
use std::hint::select_unpredictable;

use crate::bounds::Bounds;

const ZOOM: f64 = (1u128 << 100) as f64;

/// The points `origin + t * direction` for a range of `t`: a segment, a ray or a line.
///
/// A direction may be a rounded difference of two points: the tree allows for that rounding, and for
/// its overflow.
#[derive(Clone, Copy, Debug)]
pub struct Path<const D: usize> {
    pub(crate) origin: [f64; D],
    pub(crate) direction: [f64; D],
    /// For each axis, a power of two that brings the direction to a size whose inverse is normal.
    pub(crate) zoom: [f64; D],
    /// One over the zoomed direction; NaN on an axis that says nothing about `t`.
    pub(crate) slowness: [f64; D],
    /// For each axis, how far a `t` may be off besides its rounding.
    pub(crate) doubt: [f64; D],
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) bounds: Bounds<D>,
    pub(crate) plain: [Plain; D],
}

/// One axis of a path, for the test in single precision.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plain {
    /// One over the direction, or NaN if that test must not be used.
    pub(crate) slowness: f64,
    /// The side by which it enters a box: 0 for the low one and 1 for the high one.
    pub(crate) near: usize,
}

impl Plain {
    const UNUSABLE: Self = Self { slowness: f64::NAN, near: 0 };
}

impl<const D: usize> Path<D> {
    /// The segment from `from`, at `t = 0`, to `to`, at `t = 1`.
    #[inline]
    pub fn segment(from: [f64; D], to: [f64; D]) -> Self {
        let mut direction = to;
        (0..D).for_each(|k| direction[k] -= from[k]);
        Self { bounds: Bounds::around(&[from, to]), ..Self::ray(from, direction, 1.0) }
    }

    /// The points with `0 <= t <= max_t`. The limit may be infinite.
    #[inline(always)]
    pub fn ray(origin: [f64; D], direction: [f64; D], max_t: f64) -> Self {
        let mut ray = Self {
            origin,
            direction,
            zoom: [1.0; D],
            slowness: [f64::NAN; D],
            doubt: [f64::MIN_POSITIVE; D],
            start: 0.0,
            end: max_t,
            bounds: Bounds { low: origin, high: origin },
            plain: [Plain::UNUSABLE; D],
        };
        for (k, step) in direction.into_iter().enumerate() {
            // The signs of directions are as good as random.
            ray.bounds.low[k] = select_unpredictable(step < 0.0, f64::NEG_INFINITY, origin[k]);
            ray.bounds.high[k] = select_unpredictable(step > 0.0, f64::INFINITY, origin[k]);
            if (1e-300..1e300).contains(&step.abs()) {
                ray.slowness[k] = 1.0 / step;
                ray.plain[k] = Plain { slowness: 1.0 / step, near: usize::from(step < 0.0) };
            } else {
                ray.zoom[k] = if step.abs() < 1.0 { ZOOM } else { 1.0 / ZOOM };
                let slowness = 1.0 / (step * ray.zoom[k]);
                ray.slowness[k] = if slowness.is_normal() { slowness } else { f64::NAN };
            }
        }
        ray
    }

    /// Those of its points whose `t` is at least this.
    #[inline(always)]
    pub fn starting_at(self, start: f64) -> Self {
        Self { start: if start > self.start { start } else { self.start }, ..self }
    }

    /// The points with any `t`.
    #[inline]
    pub fn line(origin: [f64; D], direction: [f64; D]) -> Self {
        let forward = Self::ray(origin, direction, f64::INFINITY);
        let backward = Self::ray(origin, direction.map(|step| -step), f64::INFINITY);
        Self { start: f64::NEG_INFINITY, bounds: forward.bounds.union(&backward.bounds), ..forward }
    }

    /// The same points, as some range of `t` from another origin in a rescaled direction. Each of their
    /// coordinates may have been rounded once. Boxes are told apart best near the origin.
    pub fn restarted(self, origin: [f64; D], direction: [f64; D], [start, end]: [f64; 2]) -> Self {
        let ray = Self::ray(origin, direction, end);
        let doubt = array::from_fn(|k| {
            let gap = origin[k].abs().next_up() - origin[k].abs();
            gap * ray.zoom[k] * ray.slowness[k].abs() + f64::MIN_POSITIVE
        });
        Self { doubt, start, bounds: self.bounds, plain: [Plain::UNUSABLE; D], ..ray }
    }
}
