//! Which items are nearest to a shape, and which lie within a radius of it. See [`Distances`].
//!
//! ```
//! use simplex_distance::{Distances, Point, Search, Segment};
//!
//! let streets = [Segment::new([0.0, 0.0], [9.0, 0.0])?, Segment::new([0.0, 5.0], [9.0, 5.0])?];
//! let (streets, house) = (Distances::new(&streets)?, Point::new([4.0, 3.0])?);
//! let nearest = streets.nearest(&house).unwrap();
//! assert_eq!((nearest.id(), nearest.distance()), (1, 2.0));
//! assert_eq!(streets.within(3.0)?.count(&house), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// A `tracing` cuts shapes into small parts, and a `space` (`flat` or `globe`) measures between two parts. `parts`
// packs those of the items in a box tree, and a `probe` holds those of one query. `nearest` and `within` are the two
// searches, and a `finder` hides their types.

mod areas;
mod columns;
mod contact;
mod distances;
mod error;
mod estimate;
mod finder;
mod flat;
mod globe;
mod kept;
mod measurable;
mod nearest;
mod parts;
mod probe;
mod ranking;
mod rows;
mod space;
mod tracing;
mod triangle;
mod wanted;
mod within;

pub use distances::{Distances, Vicinity};
pub use error::DistanceError;
pub use measurable::Measurable;
pub use simplex_geom::{Aabb, Point, Polygon, Polyline, Segment, ShapeError, Simplex, Weight};
pub use simplex_query::Search;
pub use space::Metric;
pub use wanted::{Neighbour, Wanted};

/// For the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::columns::Radii;
    pub use crate::contact::Contact;
    pub use crate::error::check_radius;
    pub use crate::estimate::{dot, minus};
    pub use crate::finder::{Finder, Sums};
    pub use crate::flat::{estimate_between_hulls, zoom_for};
    pub use crate::globe::{along_great_circles, check_degrees, degrees_around, goes_either_way};
    pub use crate::kept::Kept;
    pub use crate::ranking::Ranking;
    pub use crate::rows::Rows;
    pub use crate::tracing::Tracing;
    pub use crate::triangle::estimate_to_triangle;
    pub use crate::within::Catch;
}
