//! Why a shape or a weight could not be made.

/// Why a shape or a weight could not be made.
///
/// ```
/// use simplex_geom::{Segment, ShapeError};
///
/// let error = Segment::new([0.0, 0.0], [f64::NAN, 1.0]).unwrap_err();
/// assert!(matches!(error, ShapeError::NonFiniteVertex { vertex: 1, axis: 0, .. }));
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ShapeError {
    /// A coordinate of a vertex is NaN or infinite.
    #[error("coordinate {axis} of vertex {vertex} is {value}, not a finite number")]
    #[non_exhaustive]
    NonFiniteVertex {
        /// The vertex's position in the shape, from 0.
        vertex: usize,
        /// The coordinate's axis, from 0.
        axis: usize,
        /// What it holds.
        value: f64,
    },
    /// A number that is not a vertex's coordinate is NaN or infinite.
    #[error("the {part} holds {value}, not a finite number")]
    #[non_exhaustive]
    NonFinite {
        /// What the number belongs to, such as "direction" or "weight".
        part: &'static str,
        /// What it holds.
        value: f64,
    },
    /// A simplex has the wrong number of vertices for its dimension.
    #[error("a simplex in this dimension has {expected} vertices, not {found}")]
    #[non_exhaustive]
    VertexCount {
        /// The dimension plus one.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// A ray or a line points nowhere.
    #[error("the direction is zero")]
    ZeroDirection,
    /// A geometry of another crate is not of a kind that makes this shape.
    #[error("the geometry is {found}, not {expected}")]
    #[non_exhaustive]
    GeometryKind {
        /// What would make the shape, such as "a line string".
        expected: &'static str,
        /// What was given.
        found: &'static str,
    },
    /// A vertex has the wrong number of coordinates.
    #[error("vertex {vertex} has {found} coordinates, not {expected}")]
    #[non_exhaustive]
    CoordinateCount {
        /// The vertex's position in the shape, from 0.
        vertex: usize,
        /// The dimension of the shape.
        expected: usize,
        /// How many it has.
        found: usize,
    },
    /// A ball's radius is below zero.
    #[error("the radius is {radius}, and must not be negative")]
    #[non_exhaustive]
    NegativeRadius {
        /// What was given.
        radius: f64,
    },
}

pub(crate) fn check_vertices<'a, const D: usize>(
    vertices: impl IntoIterator<Item = &'a [f64; D]>,
) -> Result<(), ShapeError> {
    for (vertex, coords) in vertices.into_iter().enumerate() {
        if let Some(axis) = coords.iter().position(|value| !value.is_finite()) {
            return Err(ShapeError::NonFiniteVertex { vertex, axis, value: coords[axis] });
        }
    }
    Ok(())
}

pub(crate) fn check_numbers(part: &'static str, values: &[f64]) -> Result<(), ShapeError> {
    match values.iter().find(|value| !value.is_finite()) {
        Some(&value) => Err(ShapeError::NonFinite { part, value }),
        None => Ok(()),
    }
}
