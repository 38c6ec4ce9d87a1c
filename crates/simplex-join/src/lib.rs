//! How the figures of two lists lie to each other, exactly for every finite `f64`. See [`join`], [`shares`] and
//! [`FigureIndex`].
//!
//! ```
//! use simplex_join::{Figure, Point, Polygon, Polyline, Predicate, join};
//!
//! let park = Polygon::from_ring(&[[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]])?;
//! let path = Polyline::new(vec![[5.0, 1.0], [3.0, 2.0], [5.0, 3.0]])?;
//! let things = [Figure::from(Point::new([9.0, 9.0])?), path.into()];
//! assert_eq!(join(&things, &[park.into()], Predicate::Intersects)?, [[1, 0]]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod by_boxes;
mod by_distance;
mod figure;
mod index;
mod join;
mod outlines;
mod refine;
mod shares;

pub use by_distance::join_within;
pub use figure::Figure;
pub use index::FigureIndex;
pub use join::{JoinError, join};
pub use shares::{Share, shares};
pub use simplex_distance::{
    DistanceError, Distances, Measurable, Metric, Neighbour, Vicinity, Wanted,
};
pub use simplex_geom::{Point, Polygon, Polyline, Segment, ShapeError};
pub use simplex_query::{BuildError, Options, Search};
pub use simplex_relate::Predicate;

/// For the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::by_boxes::near_any;
    pub use crate::by_distance::{nearest_columns, within_columns};
    pub use crate::join::{join_columns, points_in_zones};
    pub use crate::refine::{Prepared, check_geometry, related};
    pub use crate::shares::shares_of_columns;
}
