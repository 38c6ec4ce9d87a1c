//! Balls in any dimension.

use crate::error::{ShapeError, check_numbers};
use crate::number::{Exact, Precise, Ring};
use crate::point::Point;

/// The points no further from a centre than a radius: in the plane, a disc.
///
/// The test is exact on the binary values, so a point that is on the circle in decimal may be off it.
///
/// ```
/// use simplex_geom::{Ball, Point};
///
/// assert!(Ball::new([0.0, 0.0], 5.0)?.contains(&Point::new([3.0, 4.0])?));
/// assert!(!Ball::new([0.0, 0.0], 0.5)?.contains(&Point::new([0.3, 0.4])?));
/// assert!(Ball::new([0.0, 0.0], -1.0).is_err());
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
#[doc(alias("Circle", "Disc", "Sphere"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ball<const D: usize> {
    center: [f64; D],
    radius: f64,
}

impl<const D: usize> Ball<D> {
    /// Fails on NaN, infinity or a negative radius. With a radius of zero it is its centre.
    #[inline]
    pub fn new(center: [f64; D], radius: f64) -> Result<Self, ShapeError> {
        check_numbers("centre", &center)?;
        check_numbers("radius", &[radius])?;
        if radius < 0.0 {
            return Err(ShapeError::NegativeRadius { radius });
        }
        Ok(Self { center, radius: radius.abs() })
    }

    /// The centre.
    #[inline]
    pub fn center(&self) -> [f64; D] {
        self.center
    }

    /// The radius.
    #[inline]
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// Whether the point is inside or on the boundary.
    #[inline]
    pub fn contains(&self, point: &Point<D>) -> bool {
        self.covers(&point.coords())
    }

    /// [`contains`](Self::contains) for coordinates that are known to be finite.
    #[doc(hidden)]
    #[inline]
    pub fn covers(&self, point: &[f64; D]) -> bool {
        let gaps = point.iter().zip(&self.center).map(|(a, b)| a - b);
        let (far, limit) = (gaps.map(|gap| gap * gap).sum::<f64>(), self.radius * self.radius);
        // Each side is within D + 2 roundings of its size, plus any underflow. Overflow fails the
        // comparison.
        let bound = (far + limit) * ((D + 2) as f64 * f64::EPSILON) + f64::MIN_POSITIVE;
        if (far - limit).abs() > bound { far < limit } else { self.covers_in_doubt(point) }
    }

    #[cold]
    fn covers_in_doubt(&self, point: &[f64; D]) -> bool {
        let sign = self.excess::<Precise>(point).certain_sign();
        !sign.unwrap_or_else(|| self.excess::<Exact>(point).sign()).is_positive()
    }

    /// The squared distance from the centre, less the squared radius.
    fn excess<R: Ring>(&self, point: &[f64; D]) -> R {
        let square = |value: R| value.clone() * value;
        let gaps = point.iter().zip(&self.center).map(|(&a, &b)| R::difference(a, b));
        gaps.fold(-square(self.radius.into()), |sum, gap| sum + square(gap))
    }
}
