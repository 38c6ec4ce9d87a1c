//! Count, sum and list the segments that meet a segment, line, ray or line string, and find a ray's
//! first hit: exactly for every finite `f64`, and in linear space. [`SegmentIndex`] gives the times.
//!
//! ```
//! use simplex_segments::{Ray, Search, Segment, SegmentIndex};
//!
//! let walls = [Segment::new([1.0, -1.0], [19.0, 1.0])?, Segment::new([4.0, -1.0], [4.0, 1.0])?];
//! let index = SegmentIndex::new(&walls)?;
//! assert_eq!(index.count(&Segment::new([0.0, 0.0], [10.0, 0.0])?), 2);
//!
//! let hit = index.shoot(&Ray::new([0.0, 0.0], [1.0, 0.0])?).unwrap();
//! assert_eq!((hit.id(), hit.t()), (1, 4.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod hit;
mod index;
mod items;
mod meeting;
mod paper;
mod plan;
mod probe;
mod query;
mod saved;
mod search;
mod shot;
mod sink;
mod stages;
mod tuning;

pub use hit::Hit;
pub use index::SegmentIndex;
pub use probe::Probe;
pub use simplex_distance::{DistanceError, Distances, Measurable, Neighbour, Vicinity, Wanted};
pub use simplex_geom::{
    FloatSum, IntSum, Line, Max, Min, Polyline, Ray, Segment, ShapeError, ShotLimits, Weight,
};
pub use simplex_query::{BuildError, Meter, Options, Search, Space, Steps, Strategy, Verb};
pub use simplex_store::{Error as StoreError, Loaded};

/// For the other `simplex-*` crates, their tests and measurements. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::plan::{Method, TreesPlan, build_as, plan, theorems};
    pub use crate::tuning::SCAN_LIMIT;
}
