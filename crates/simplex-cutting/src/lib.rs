//! Exact cuttings of hyperplanes in one to six dimensions, for divide and conquer.
//!
//! A (1/r)-[`Cutting`] of n hyperplanes divides space into convex cells, each crossed by at most
//! n/r of them. It can be weighted, or hierarchical. Parallel, concurrent, repeated and vertical
//! hyperplanes are ordinary input.
//!
//! ```
//! use simplex_cutting::{Cutting, Hyperplane};
//! use simplex_geom::Point;
//!
//! // The lines t·x + y = t², tangent to a parabola.
//! let lines = (0..100).map(|t| Hyperplane::new([f64::from(t), 1.0], f64::from(t * t)));
//! let cutting = Cutting::new(&lines.collect::<Result<Vec<_>, _>>()?, 10)?;
//! let cell = cutting.locate(&Point::new([60.0, -500.0])?);
//! assert!(cell.conflicts().len() <= 10);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arrangement;
mod builder;
mod cutting;
mod duality;
mod engine;
mod hyperplane;

pub use builder::{Builder, CuttingError};
pub use cutting::{Cell, Cutting};
pub use hyperplane::Hyperplane;

/// Plumbing for the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::arrangement::{Arrangement, Restriction, Signs};
    pub use crate::duality::{Dual, Frame, tilt};
    pub use crate::engine::*;
}
