//! Count, sum and list the simplices that contain a point, exactly for every finite `f64`: Section 3
//! of Chan and Zheng.
//!
//! ```
//! use simplex_stab::{Point, Search, StabIndex, Triangle};
//!
//! let index = StabIndex::new(&[
//!     Triangle::new([0.0, 0.0], [4.0, 0.0], [0.0, 4.0])?,
//!     Triangle::new([4.0, 4.0], [4.0, 0.0], [0.0, 4.0])?,
//! ])?;
//! assert_eq!(index.count(&Point::new([1.0, 1.0])?), 1);
//! assert_eq!(index.count(&Point::new([1.0, 3.0])?), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// All tests are in one program, since some look inside and each program compiles the index for every dimension.
#[cfg(test)]
extern crate self as simplex_stab;

mod holding;
mod index;
mod items;
mod paper;
mod plan;
mod saved;
mod search;
mod stages;
#[cfg(test)]
mod tests;
mod tuning;

pub use index::StabIndex;
pub use simplex_distance::{DistanceError, Distances, Measurable, Neighbour, Vicinity, Wanted};
pub use simplex_geom::{
    FloatSum, IntSum, Interval, Max, Min, Point, ShapeError, Simplex, Tetrahedron, Triangle, Weight,
};
pub use simplex_query::{BuildError, Meter, Options, Search, Space, Steps, Strategy, Verb};
pub use simplex_store::{Error as StoreError, Loaded};

/// For the other `simplex-*` crates, their tests and measurements. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::index::check_size;
    pub use crate::plan::{Candidates, build_as, plan, theorems};
    pub use crate::tuning::scan_limit;
}

use std::ops::ControlFlow;

use simplex_partition::internal::LeafMask;

/// Receives the position of a simplex that contains the query point.
type Found<'a> = &'a mut dyn FnMut(u32) -> ControlFlow<()>;

/// Receives positions as subsets of runs, each with the run's start. None is empty.
type Runs<'a> = &'a mut dyn FnMut(usize, LeafMask) -> ControlFlow<()>;
