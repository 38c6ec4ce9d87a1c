//! What a ray hits among triangles in space, whether a point is inside them, and where they are nearest: exactly for
//! every finite `f64`. See [`Surface`].
//!
//! ```
//! use simplex_surface::{Point, Ray, Side, Surface};
//!
//! let corners = [[0.0; 3], [4.0, 0.0, 0.0], [0.0, 4.0, 0.0], [0.0, 0.0, 4.0]];
//! let tent = Surface::new(&corners, &[[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]])?;
//! let hit = tent.shoot(&Ray::new([1.0, 1.0, 9.0], [0.0, 0.0, -1.0])?).unwrap();
//! assert_eq!((hit.id(), hit.t(), hit.point()), (3, 7.0, [1.0, 1.0, 2.0]));
//! assert_eq!(tent.side(&Point::new([1.0; 3])?)?, Side::Inside);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `faces` holds the triangles in a box tree, whatever their weights. A `beam` is a ray against one triangle, and `hit`
// rounds what it finds. `shoot`, `search`, `side` and `nearest` are the queries.
mod beam;
mod edges;
mod error;
mod faces;
mod hit;
mod nearest;
mod saved;
mod search;
mod shoot;
mod side;
mod surface;

pub use error::SurfaceError;
pub use hit::SurfaceHit;
pub use nearest::SurfacePoint;
pub use search::SurfaceQuery;
pub use side::Side;
pub use simplex_distance::{DistanceError, Wanted};
pub use simplex_geom::{
    Aabb, FloatSum, IntSum, Max, Min, Point, Ray, Segment, ShapeError, ShotLimits, Weight,
};
pub use simplex_query::{BuildError, Meter, Options, Search, Steps};
pub use simplex_store::{Error as StoreError, Loaded};
pub use surface::Surface;

/// For tests. It may change in any release.
#[doc(hidden)]
pub mod internal {
    /// Whether the boxes of a surface follow the slant of its faces.
    pub fn is_slanted<W>(surface: &crate::Surface<W>) -> bool {
        surface.faces.tree.is_slanted()
    }
}

type Vector = [f64; 3];
type Triangle = [Vector; 3];
