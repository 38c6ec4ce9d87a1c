//! Open and closed halfspaces, and their intersections.

use crate::constraint::{Constraint, Constraints, Convex};
use crate::error::{ShapeError, check_numbers};
use crate::point::Point;

/// The points `p` with `normal · p <= offset`, or `< offset` if it is open.
///
/// A zero normal gives all of space or nothing. As a range, a slice of halfspaces stands for their
/// intersection.
///
/// ```
/// use simplex_geom::{Halfspace, Point};
///
/// let on_boundary = Point::new([1.0, 3.0])?;
/// assert!(Halfspace::closed([1.0, 1.0], 4.0)?.contains(&on_boundary));
/// assert!(!Halfspace::open([1.0, 1.0], 4.0)?.contains(&on_boundary));
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Halfspace<const D: usize> {
    normal: [f64; D],
    offset: f64,
    open: bool,
}

impl<const D: usize> Halfspace<D> {
    /// The points with `normal · p <= offset`. Fails if a number is NaN or infinite.
    pub fn closed(normal: [f64; D], offset: f64) -> Result<Self, ShapeError> {
        check_numbers("normal", &normal)?;
        check_numbers("offset", &[offset])?;
        Ok(Self { normal, offset, open: false })
    }

    /// The points with `normal · p < offset`. Fails if a number is NaN or infinite.
    pub fn open(normal: [f64; D], offset: f64) -> Result<Self, ShapeError> {
        Ok(Self { open: true, ..Self::closed(normal, offset)? })
    }

    /// The outward normal.
    pub fn normal(&self) -> [f64; D] {
        self.normal
    }

    /// The value of `normal · p` on the boundary.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// Whether the boundary is left out.
    pub fn is_open(&self) -> bool {
        self.open
    }

    /// Whether the point is in the halfspace.
    pub fn contains(&self, point: &Point<D>) -> bool {
        self.constraint().holds(&point.coords())
    }

    fn constraint(&self) -> Constraint<D> {
        Constraint::new(self.normal.map(|n| -n), self.offset).with_open(self.open)
    }
}

impl<const D: usize> Convex<D> for Halfspace<D> {
    fn push_constraints(&self, out: &mut Constraints<D>) {
        out.push(self.constraint());
    }
}

impl<const D: usize> Convex<D> for [Halfspace<D>] {
    fn push_constraints(&self, out: &mut Constraints<D>) {
        out.extend(self.iter().map(Halfspace::constraint));
    }
}
