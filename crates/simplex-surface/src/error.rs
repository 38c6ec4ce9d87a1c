//! Why a surface could not be built or asked.

use simplex_query::BuildError;

/// Why a surface could not be built or asked.
///
/// ```
/// use simplex_surface::Surface;
///
/// let error = Surface::new(&[[0.0; 3], [1.0; 3]], &[[0, 1, 2]]).unwrap_err();
/// assert_eq!(error.to_string(), "face 0 names vertex 2, but there are 2 vertices, from 0");
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SurfaceError {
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
    /// A face names a vertex that is not there.
    #[error("face {face} names vertex {vertex}, but there are {vertices} vertices, from 0")]
    #[non_exhaustive]
    MissingVertex {
        /// The face's id.
        face: usize,
        /// The position that it names.
        vertex: u32,
        /// How many vertices there are.
        vertices: usize,
    },
    /// The side of a point was asked, and the surface has no inside.
    #[error(
        "the surface is open, so it has no inside: an odd number of faces have the edge from vertex {} at {:?} to \
         vertex {} at {:?}. `open_edges` lists all {edges} such edges. Merge vertices that nearly coincide, and fill \
         any holes",
        vertices[0], ends[0], vertices[1], ends[1]
    )]
    #[non_exhaustive]
    Open {
        /// Those of the first open edge.
        vertices: [u32; 2],
        /// Their coordinates.
        ends: [[f64; 3]; 2],
        /// How many edges are open.
        edges: usize,
    },
    /// There are too many faces, or not a weight for each.
    #[error(transparent)]
    Build(#[from] BuildError),
}
