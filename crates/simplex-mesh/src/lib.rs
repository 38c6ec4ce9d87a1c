//! Which cell of a mesh holds a point, and what the values at its vertices come to there: exactly for
//! every finite `f64`, on shared faces and on the hull too. See [`Mesh`].
//!
//! ```
//! use simplex_mesh::{Mesh, Point};
//!
//! let vertices = [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]];
//! let mesh = Mesh::new(&vertices, &[[0, 1, 2], [0, 2, 3]])?;
//! let point = Point::new([1.0, 3.0])?;
//! assert_eq!(mesh.locate(&point), Some(1));
//! assert_eq!(mesh.interpolate(&point, &[0.0, 4.0, 8.0, 4.0])?, Some(4.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cell;
mod cells;
mod error;
mod location;
mod locator;
mod mesh;
mod mixed;
mod nearest;
mod overlap;
mod saved;
mod shape_functions;
mod solid;
mod solids;
mod starts;
mod structures;
mod tuning;
mod walk;

pub use cell::Cell;
pub use error::MeshError;
pub use location::{Location, VertexValue};
pub use locator::Locator;
pub use mesh::Mesh;
pub use simplex_geom::{Point, ShapeError};
pub use simplex_query::{BuildError, Options, Strategy};
pub use simplex_store::{Error as StoreError, Loaded};

/// For the other `simplex-*` crates, their tests and measurements. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::mixed::cells_from_vtk;
    pub use crate::structures::{Plan, plan};
}
