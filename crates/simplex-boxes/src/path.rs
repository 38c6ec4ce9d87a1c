//! Segments, rays and lines, as the tree sees them.

use std::array;

use crate::bounds::Bounds;

const ZOOM: f64 = (1u128 << 100) as f64;

/// The points `origin + t * direction` for a range of `t`: a segment, a ray or a line.
///
/// A direction may be a rounded difference of two points: the tree allows for that rounding, and for
/// its overflow.
#[derive(Clone, Copy, Debug)]
pub struct Path<const D: usize> {
    pub(crate) origin: [f64; D],
    /// For each axis, a power of two that brings the direction to a size whose inverse is normal.
    pub(crate) zoom: [f64; D],
    /// One over the zoomed direction; NaN on an axis that says nothing about `t`.
    pub(crate) slowness: [f64; D],
    /// For each axis, how far a `t` may be off besides its rounding.
    pub(crate) doubt: [f64; D],
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) bounds: Bounds<D>,
}

impl<const D: usize> Path<D> {
    /// The segment from `from`, at `t = 0`, to `to`, at `t = 1`.
    #[inline]
    pub fn segment(from: [f64; D], to: [f64; D]) -> Self {
        let ray = Self::ray(from, array::from_fn(|k| to[k] - from[k]), 1.0);
        Self { bounds: Bounds::around(&[from, to]), ..ray }
    }

    /// The points with `0 <= t <= max_t`. The limit may be infinite.
    #[inline]
    pub fn ray(origin: [f64; D], direction: [f64; D], max_t: f64) -> Self {
        let low =
            array::from_fn(|k| if direction[k] < 0.0 { f64::NEG_INFINITY } else { origin[k] });
        let high = array::from_fn(|k| if direction[k] > 0.0 { f64::INFINITY } else { origin[k] });
        let zoom: [f64; D] = array::from_fn(|k| match direction[k].abs() {
            ..1e-300 => ZOOM,
            1e300.. => 1.0 / ZOOM,
            _ => 1.0,
        });
        let slowness = array::from_fn(|k| {
            let slowness = 1.0 / (direction[k] * zoom[k]);
            if slowness.is_normal() { slowness } else { f64::NAN }
        });
        let doubt = [f64::MIN_POSITIVE; D];
        Self { origin, zoom, slowness, doubt, start: 0.0, end: max_t, bounds: Bounds { low, high } }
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
        Self { doubt, start, bounds: self.bounds, ..ray }
    }
}
