//! Which polygons hold a point or meet a shape, and how many points each polygon holds: exactly for
//! every finite `f64`, whatever the rings are like. [`PolygonIndex`] answers queries, and [`tally`]
//! counts and sums points by polygon.
//!
//! ```
//! use simplex_polygons::{Point, Polygon, PolygonIndex, tally};
//!
//! let block = |x: f64| Polygon::from_ring(&[[x, 0.0], [x + 4.0, 0.0], [x + 4.0, 4.0], [x, 4.0]]);
//! let blocks = [block(0.0)?, block(4.0)?];
//! assert_eq!(tally(&blocks, &[[1.0, 1.0], [4.0, 2.0], [9.0, 1.0]])?.counts(), [2, 1]);
//!
//! let index = PolygonIndex::new(&blocks)?;
//! assert_eq!(index.locate(&Point::new([6.0, 1.0])?), Some(1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cells;
mod index;
mod paper;
mod plan;
mod query;
mod saved;
mod search;
mod structures;
mod tally;
mod tuning;

pub use index::PolygonIndex;
pub use query::PolygonQuery;
pub use simplex_distance::{
    DistanceError, Distances, Measurable, Metric, Neighbour, Vicinity, Wanted,
};
pub use simplex_geom::{
    FloatSum, IntSum, Max, Min, Point, Polygon, Polyline, Segment, ShapeError, Weight,
};
pub use simplex_query::{BuildError, Meter, Options, Search, Space, Steps, Strategy, Verb};
pub use simplex_search::PointIndex;
pub use simplex_store::{Error as StoreError, Loaded};
pub use tally::{
    Tally, TallyError, TallyOptions, TallyPoints, TallyPolygons, Totals, tally, tally_with,
    tally_within,
};

/// For the other `simplex-*` crates, their tests and measurements. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::plan::{Grain, Plan, build_as, plan, polygons_of, theorems};
    pub use crate::tally::{
        Amount, Around, Batch, Counter, Indexed, Rule, Unsaved, Weights, Zones, add_share,
        blank_tally, regroup,
    };
}
