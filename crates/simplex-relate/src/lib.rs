//! How two planar geometries lie to each other, and how much of one lies in the other.
//!
//! An `outline` is a geometry that is ready for many pairs. For one pair, `window` takes the edges that are near the other
//! geometry. The `sweep` cuts them wherever they meet, and classes each point, piece and face exactly. That gives the
//! `relation`, and a `gauge` adds up the pieces. With m edges in all and k points where any two of them meet, a pair takes
//! O((m + k) log m) steps.
//!
//! ```
//! use simplex_geom::Polygon;
//! use simplex_relate::Predicate;
//! use simplex_relate::internal::{Outline, Sweep};
//! use simplex_shapes::internal::Shape;
//!
//! let square = |x: f64| Polygon::from_ring(&[[x, 0.0], [x + 2.0, 0.0], [x + 2.0, 2.0], [x, 2.0]]);
//! let [first, second] = [square(0.0)?, square(1.0)?].map(|polygon| {
//!     let (mut shape, mut outline) = (Shape::default(), Outline::default());
//!     shape.set_polygon(&polygon);
//!     outline.fill(&shape);
//!     outline
//! });
//! let mut sweep = Sweep::default();
//! assert!(sweep.holds(Predicate::Overlaps, &first, &second));
//! assert_eq!(sweep.share(&first, &second, false).map(|it| it.size), Some(2.0));
//! # Ok::<(), simplex_geom::ShapeError>(())
//! ```

mod crossing;
mod faces;
mod gauge;
mod outline;
mod relation;
mod status;
mod sweep;
mod window;

pub use relation::Predicate;

/// Plumbing for the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::outline::Outline;
    pub use crate::sweep::{Portion, Sweep};
}
