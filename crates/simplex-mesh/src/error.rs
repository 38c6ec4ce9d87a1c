//! Why a mesh could not be built or asked.

use simplex_query::BuildError;

/// Why a mesh could not be built or asked.
///
/// ```
/// use simplex_mesh::Mesh;
///
/// let error = Mesh::new(&[[0.0, 0.0], [1.0, 0.0]], &[[0, 1, 2]]).unwrap_err();
/// assert_eq!(error.to_string(), "cell 0 names vertex 2, but there are 2 vertices, from 0");
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// A coordinate is NaN or infinite.
    #[error("coordinate {axis} of vertex {vertex} is {value}, not a finite number")]
    #[non_exhaustive]
    NonFinite {
        /// The vertex's position.
        vertex: usize,
        /// The coordinate's axis, from 0.
        axis: usize,
        /// What it holds.
        value: f64,
    },
    /// A cell names a vertex that is not there.
    #[error("cell {cell} names vertex {vertex}, but there are {vertices} vertices, from 0")]
    #[non_exhaustive]
    MissingVertex {
        /// The cell's id.
        cell: usize,
        /// The position that it names.
        vertex: u32,
        /// How many vertices there are.
        vertices: usize,
    },
    /// A mesh in the plane has a cell of three dimensions.
    #[error("cell {cell} is a solid, and the vertices lie in the plane")]
    #[non_exhaustive]
    SolidInPlane {
        /// The cell's id.
        cell: usize,
    },
    /// There are more or fewer values than vertices.
    #[error("{vertices} vertices need as many values, not {values}")]
    #[non_exhaustive]
    ValueCount {
        /// How many vertices there are.
        vertices: usize,
        /// How many values were given.
        values: usize,
    },
    /// A tolerance is negative or NaN.
    #[error("the tolerance is {tolerance}, not a number of 0 or more")]
    #[non_exhaustive]
    Tolerance {
        /// What was given.
        tolerance: f64,
    },
    /// There are too many cells.
    #[error(transparent)]
    Build(#[from] BuildError),
}
