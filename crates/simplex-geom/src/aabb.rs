//! Axis-aligned boxes.

use std::array;

use crate::constraint::{Constraint, Constraints, Convex};
use crate::error::{ShapeError, check_vertices};
use crate::point::Point;

/// A closed axis-aligned box. It may be flat, or a point.
///
/// ```
/// use simplex_geom::{Aabb, Point};
///
/// let window = Aabb::new([4.0, 0.0], [0.0, 3.0])?;
/// assert_eq!((window.lower(), window.upper()), ([0.0, 0.0], [4.0, 3.0]));
/// assert!(window.contains(&Point::new([4.0, 1.0])?));
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
#[doc(alias("Rect", "envelope", "box"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb<const D: usize> {
    lower: [f64; D],
    upper: [f64; D],
}

impl<const D: usize> Aabb<D> {
    /// The box with any two opposite corners. Fails on NaN or infinity.
    pub fn new(a: [f64; D], b: [f64; D]) -> Result<Self, ShapeError> {
        check_vertices([&a, &b])?;
        Ok(Self {
            lower: array::from_fn(|axis| if b[axis] < a[axis] { b[axis] } else { a[axis] }),
            upper: array::from_fn(|axis| if b[axis] < a[axis] { a[axis] } else { b[axis] }),
        })
    }

    /// The corner with the least coordinates.
    pub fn lower(&self) -> [f64; D] {
        self.lower
    }

    /// The corner with the greatest coordinates.
    pub fn upper(&self) -> [f64; D] {
        self.upper
    }

    /// Whether the point is inside or on the boundary.
    pub fn contains(&self, point: &Point<D>) -> bool {
        (0..D).all(|axis| (self.lower[axis]..=self.upper[axis]).contains(&point.coords()[axis]))
    }
}

impl<const D: usize> Convex<D> for Aabb<D> {
    fn push_constraints(&self, out: &mut Constraints<D>) {
        for axis in 0..D {
            out.push(Constraint::at_least(axis, self.lower[axis]));
            out.push(Constraint::at_most(axis, self.upper[axis]));
        }
    }

    fn bounds(&self) -> Option<[[f64; D]; 2]> {
        Some([self.lower, self.upper])
    }
}
