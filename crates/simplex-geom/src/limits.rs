//! Which hits of a ray count.

use std::ops::Range;

/// Which hits of a ray count. By default all do.
///
/// An item is hit where the ray first touches it. So a ray with a `min_t` of 0 leaves the wall that it starts on,
/// even if it runs along it. Limits are compared with the exact `t`, and no `t` is within one that is NaN.
///
/// ```
/// use simplex_geom::ShotLimits;
///
/// let from_wall_7_to_the_lamp = ShotLimits::new().skip(7).max_t(1.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShotLimits {
    times: [f64; 2],
    /// The first id, and one past the last.
    skipped: [u32; 2],
}

impl Default for ShotLimits {
    fn default() -> Self {
        Self { times: [f64::NEG_INFINITY, f64::INFINITY], skipped: [0; 2] }
    }
}

impl ShotLimits {
    /// No limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only hits after this `t`. A negative one leaves out none.
    #[must_use]
    pub fn min_t(self, min_t: f64) -> Self {
        Self { times: [min_t, self.times[1]], ..self }
    }

    /// Only hits at this `t` or before.
    #[must_use]
    pub fn max_t(self, max_t: f64) -> Self {
        Self { times: [self.times[0], max_t], ..self }
    }

    /// Passes through one item. Use it for a ray that starts at an earlier hit, whose point was rounded.
    #[must_use]
    pub fn skip(self, id: u32) -> Self {
        self.skip_all(id..id.saturating_add(1))
    }

    #[doc(hidden)]
    #[must_use]
    pub fn skip_all(self, ids: Range<u32>) -> Self {
        Self { skipped: [ids.start, ids.end], ..self }
    }

    #[doc(hidden)]
    #[inline]
    pub fn skips(&self, id: u32) -> bool {
        (self.skipped[0]..self.skipped[1]).contains(&id)
    }

    /// `min_t` and `max_t`, unless no hit can be within them.
    #[doc(hidden)]
    #[inline]
    pub fn times(&self) -> Option<[f64; 2]> {
        Some(self.times).filter(|&[min_t, max_t]| min_t < max_t && max_t >= 0.0)
    }
}
