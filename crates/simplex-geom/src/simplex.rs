//! Simplices in any dimension.

use std::{array, iter};

use crate::constraint::{Constraint, Constraints, Convex};
use crate::error::{ShapeError, check_vertices};
use crate::hull::push_flat_hull;
use crate::number::Sign;
use crate::orientation::{clearly_inside, orient};
use crate::point::Point;

/// The convex hull of `D + 1` points, which may coincide or lie in a flat.
///
/// ```
/// use simplex_geom::{Point, Simplex};
///
/// let flat = Simplex::from_vertices(&[[0.0, 0.0], [2.0, 2.0], [4.0, 4.0]])?;
/// assert!(flat.contains(&Point::new([3.0, 3.0])?));
/// assert_eq!(flat.vertices().count(), 3);
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Simplex<const D: usize> {
    // Stable Rust cannot name an array of D + 1.
    base: [[f64; D]; D],
    apex: [f64; D],
}

/// A simplex on the line.
///
/// ```
/// use simplex_geom::{Interval, Point};
///
/// assert!(Interval::new(5.0, 2.0)?.contains(&Point::new([2.0])?));
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
pub type Interval = Simplex<1>;
/// A simplex in the plane.
///
/// ```
/// use simplex_geom::{Point, Triangle};
///
/// let triangle = Triangle::new([0.0, 0.0], [4.0, 0.0], [0.0, 4.0])?;
/// assert!(triangle.contains(&Point::new([2.0, 2.0])?));
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
pub type Triangle = Simplex<2>;
/// A simplex in space.
///
/// ```
/// use simplex_geom::{Point, Tetrahedron};
///
/// let corner = Tetrahedron::new([0.0; 3], [3.0, 0.0, 0.0], [0.0, 3.0, 0.0], [0.0, 0.0, 3.0])?;
/// assert!(corner.contains(&Point::new([1.0, 1.0, 1.0])?));
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
pub type Tetrahedron = Simplex<3>;

impl Interval {
    /// The numbers between `a` and `b`, in either order. Fails on NaN or infinity.
    pub fn new(a: f64, b: f64) -> Result<Self, ShapeError> {
        Self::from_vertices(&[[a], [b]])
    }
}

impl Triangle {
    /// The triangle with these corners, in any order. Fails on NaN or infinity.
    pub fn new(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> Result<Self, ShapeError> {
        Self::from_vertices(&[a, b, c])
    }
}

impl Tetrahedron {
    /// The tetrahedron with these corners, in any order. Fails on NaN or infinity.
    pub fn new(a: [f64; 3], b: [f64; 3], c: [f64; 3], d: [f64; 3]) -> Result<Self, ShapeError> {
        Self::from_vertices(&[a, b, c, d])
    }
}

impl<const D: usize> Simplex<D> {
    /// The hull of exactly `D + 1` vertices, in any order. Fails on NaN or infinity.
    #[inline]
    pub fn from_vertices(vertices: &[[f64; D]]) -> Result<Self, ShapeError> {
        if vertices.len() != D + 1 {
            return Err(ShapeError::VertexCount { expected: D + 1, found: vertices.len() });
        }
        check_vertices(vertices)?;
        Ok(Self { base: array::from_fn(|i| vertices[i]), apex: vertices[D] })
    }

    /// The vertices, in the order given.
    #[inline]
    pub fn vertices(&self) -> impl Iterator<Item = [f64; D]> + Clone + use<D> {
        self.base.into_iter().chain(iter::once(self.apex))
    }

    /// Whether the point is inside or on the boundary.
    #[inline]
    pub fn contains(&self, point: &Point<D>) -> bool {
        let filtered = clearly_inside(|at| self.vertex(at), &point.coords());
        filtered.unwrap_or_else(|| self.contains_exactly(&point.coords()))
    }

    fn contains_exactly(&self, point: &[f64; D]) -> bool {
        let is_at =
            |vertex: [f64; D]| (0..D).fold(true, |all, axis| all & (vertex[axis] == point[axis]));
        if (0..=D).fold(false, |any, at| any | is_at(self.vertex(at))) {
            return true;
        }
        // The point's barycentric coordinates, times the signed volume.
        let (mut positive, mut negative) = (false, false);
        for vertex in 0..=D {
            let (facet, sign) = self.facet(vertex);
            let side = orient(&facet, point) * sign;
            positive |= side.is_positive();
            negative |= side.is_negative();
            if positive && negative {
                return false;
            }
        }
        // They sum to the volume, so only a flat simplex can make them all zero.
        positive || negative || self.flat_contains(point)
    }

    #[cold]
    fn flat_contains(&self, point: &[f64; D]) -> bool {
        let in_box = (0..D).all(|axis| {
            self.vertices().any(|vertex| vertex[axis] <= point[axis])
                && self.vertices().any(|vertex| vertex[axis] >= point[axis])
        });
        in_box && self.constraints().iter().all(|constraint| constraint.holds(point))
    }

    /// The vertex at a position from 0 to `D`.
    #[doc(hidden)]
    #[inline]
    pub fn vertex(&self, index: usize) -> [f64; D] {
        *self.base.get(index).unwrap_or(&self.apex)
    }

    /// The sign of the volume; zero for a flat simplex.
    #[doc(hidden)]
    #[inline]
    pub fn volume_sign(&self) -> Sign {
        orient(&self.base, &self.apex)
    }

    /// The facet opposite a vertex, and a sign: the vertex's orientation against the facet is that
    /// sign times [`Self::volume_sign`].
    #[doc(hidden)]
    #[inline]
    pub fn facet(&self, opposite: usize) -> ([[f64; D]; D], Sign) {
        let points = array::from_fn(|i| if i == opposite { self.apex } else { self.base[i] });
        (points, if opposite == D { Sign::Positive } else { Sign::Negative })
    }
}

impl<const D: usize> Convex<D> for Simplex<D> {
    #[inline]
    fn bounds(&self) -> Option<[[f64; D]; 2]> {
        let corner = |pick: fn(f64, f64) -> f64| {
            array::from_fn(|axis| {
                self.base.iter().fold(self.apex[axis], |best, v| pick(best, v[axis]))
            })
        };
        Some([corner(f64::min), corner(f64::max)])
    }

    #[inline]
    fn push_constraints(&self, out: &mut Constraints<D>) {
        let volume = self.volume_sign();
        if volume.is_zero() {
            return push_flat_hull(&self.vertices().collect::<Vec<_>>(), out);
        }
        for vertex in 0..=D {
            let (mut facet, sign) = self.facet(vertex);
            if D == 1 {
                let constraint = Constraint::through(facet);
                out.push(if sign == volume { constraint } else { constraint.mirrored() });
            } else {
                // No branch, as the sign is as good as random.
                facet.swap(0, usize::from(sign != volume) * (D - 1));
                out.push(Constraint::through(facet));
            }
        }
    }
}
