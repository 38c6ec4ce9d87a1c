//! Shapes, weights and predicates that are exact for every finite `f64`.
//!
//! Coordinates are checked once, when a shape is made. Shapes are closed unless they say otherwise,
//! and may be degenerate. A predicate first tries floating point under a derived error bound, and
//! settles what remains in exact arithmetic. Shapes have serde's traits, and are checked again when
//! they are deserialized.
//!
//! ```
//! use simplex_geom::{Point, Triangle};
//!
//! let flat = Triangle::new([0.0, 0.0], [2.0, 2.0], [4.0, 4.0])?;
//! assert!(flat.contains(&Point::new([3.0, 3.0])?));
//! assert!(!flat.contains(&Point::new([5.0, 5.0])?));
//! # Ok::<(), simplex_geom::ShapeError>(())
//! ```

mod aabb;
mod ball;
mod chains;
mod constraint;
mod convert;
mod error;
mod float_sum;
mod form;
#[cfg(feature = "geo-traits")]
mod from_geo;
mod halfspace;
mod hull;
mod limits;
mod linear;
mod number;
mod orientation;
mod point;
mod polygon;
mod polyline;
mod prisms;
mod serde_forms;
mod simplex;
mod weight;

pub use aabb::Aabb;
pub use ball::Ball;
pub use convert::{Coordinates, coordinates};
pub use error::ShapeError;
pub use float_sum::FloatSum;
pub use halfspace::Halfspace;
pub use limits::ShotLimits;
pub use linear::{Line, Ray, Segment};
pub use number::Sign;
pub use orientation::orientation;
pub use point::Point;
pub use polygon::Polygon;
pub use polyline::Polyline;
pub use simplex::{Interval, Simplex, Tetrahedron, Triangle};
pub use weight::{IntSum, Max, Min, Weight};

/// Plumbing for the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::chains::hull_chains;
    pub use crate::constraint::{Constraint, Constraints, Convex};
    pub use crate::form::{Form, Homogeneous, minor};
    pub use crate::hull::AffineBasis;
    pub use crate::linear::{on_segment, segments_meet};
    pub use crate::number::{
        Approx, Exact, Precise, Products, Ring, Scaled, exact_operations, note_exact_operation,
        power_of_two, round_decimal,
    };
    pub use crate::orientation::{
        clearly_inside, estimate_cross, estimate_volumes, orient, orient2d,
    };
    pub use crate::polygon::Edge;
    pub use crate::prisms::{
        Column, Facet, Prism, Side, Wall, Walls, columns, for_each_column, for_each_prism, prisms,
    };
    pub use crate::weight::accumulate;
}
