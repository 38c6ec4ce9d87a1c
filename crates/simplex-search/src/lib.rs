//! Count, sum and list the points in a simplex, a box, a halfspace, an intersection of halfspaces, a
//! planar polygon or a line string, exactly for every finite `f64`.
//!
//! ```
//! use simplex_search::{PointIndex, Search, Triangle};
//!
//! let index = PointIndex::new(&[[0.25, 0.25], [0.5, 0.5], [0.75, 0.75]])?;
//! assert_eq!(index.count(&Triangle::new([0.0, 0.0], [1.0, 0.0], [0.0, 1.0])?), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// All tests are in one program, since some look inside and each program compiles the index for every dimension.
#[cfg(test)]
extern crate self as simplex_search;

mod index;
mod paper;
mod plan;
mod range;
mod saved;
mod search;
mod small_ranges;
#[cfg(test)]
mod tests;
mod tuning;
mod visitors;

pub use index::PointIndex;
pub use range::Range;
pub use simplex_distance::{DistanceError, Distances, Measurable, Neighbour, Vicinity, Wanted};
pub use simplex_geom::{
    Aabb, Ball, Coordinates, FloatSum, Halfspace, IntSum, Interval, Max, Min, Polygon, Polyline,
    ShapeError, Simplex, Tetrahedron, Triangle, Weight,
};
pub use simplex_query::{BuildError, Meter, Options, Search, Space, Steps, Strategy, Verb};
pub use simplex_store::{Error as StoreError, Loaded};

/// For the other `simplex-*` crates, their tests and measurements. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::index::traced;
    pub use crate::paper::blocks::full::count_full_bytes;
    pub use crate::plan::{Extra, Plan, build_classic, plan, theorems};
}
