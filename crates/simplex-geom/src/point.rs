//! A checked point.

use crate::error::{ShapeError, check_vertices};

/// A point with finite coordinates.
///
/// ```
/// use simplex_geom::Point;
///
/// assert_eq!(Point::new([1.0, 2.0, 3.0])?.coords(), [1.0, 2.0, 3.0]);
/// assert!(Point::new([f64::NAN]).is_err());
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point<const D: usize>([f64; D]);

impl<const D: usize> Point<D> {
    /// Fails if a coordinate is NaN or infinite.
    #[inline]
    pub fn new(coords: [f64; D]) -> Result<Self, ShapeError> {
        check_vertices([&coords])?;
        Ok(Self(coords))
    }

    /// The coordinates.
    #[inline]
    pub fn coords(&self) -> [f64; D] {
        self.0
    }
}
