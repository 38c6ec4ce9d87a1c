//! Geometric indexes that are exact for every finite `f64`. In the plane they take linear space and,
//! under [`Strategy::Guaranteed`], about sqrt n steps to count or report beyond the output, however
//! long, thin or overlapping the shapes are. Each index gives its bounds in full. The default strategy
//! builds far sooner, and keeps to the same bounds over any batch of queries.
//!
//! | Index | Holds | Takes as a query |
//! | --- | --- | --- |
//! | `PointIndex` | points in any dimension | a [`Simplex`], an [`Aabb`], a [`Ball`], [`Halfspace`]s, a [`Polygon`] or a [`Polyline`] |
//! | `StabIndex` | [`Simplex`]es in any dimension | a [`Point`] |
//! | `SegmentIndex` | [`Segment`]s in the plane | a [`Segment`], a [`Line`], a [`Ray`] or a [`Polyline`] |
//! | `PolygonIndex` | [`Polygon`]s | a [`Point`], a [`Segment`], a [`Polyline`] or a [`Polygon`] |
//!
//! All have the verbs of [`Search`], are built with [`Options`], can carry a [`Weight`] for each
//! item, and can be saved. They are immutable, `Send` and `Sync`. Each is behind a default feature:
//! `search`, `stab`, `segments` and `polygons`. The last also has `tally`, which counts and sums points
//! by polygon. The feature `mesh` has `Mesh`, which locates and interpolates in cells, and `surface` has
//! `Surface`, for rays, sides and nearest points among triangles in space.
//! The feature `join` has `join`, `shares` and `FigureIndex`, for any mixture of points, lines and polygons.
//!
//! Every index gives [`Distances`] for its items: the nearest ones to any shape, and those within a radius of it.

pub use simplex_distance::{
    DistanceError, Distances, Measurable, Metric, Neighbour, Vicinity, Wanted,
};
pub use simplex_geom::{
    Aabb, Ball, Coordinates, FloatSum, Halfspace, IntSum, Interval, Line, Max, Min, Point, Polygon,
    Polyline, Ray, Segment, ShapeError, ShotLimits, Simplex, Tetrahedron, Triangle, Weight,
    coordinates,
};
#[cfg(feature = "join")]
pub use simplex_join::{
    Figure, FigureIndex, JoinError, Predicate, Share, join, join_within, shares,
};
#[cfg(feature = "mesh")]
pub use simplex_mesh::{Cell, Location, Locator, Mesh, MeshError, VertexValue};
#[cfg(feature = "polygons")]
pub use simplex_polygons::{
    PolygonIndex, PolygonQuery, Tally, TallyError, TallyOptions, TallyPoints, TallyPolygons,
    Totals, tally, tally_with, tally_within,
};
pub use simplex_query::{BuildError, Meter, Options, Search, Space, Steps, Strategy, Verb};
#[cfg(feature = "search")]
pub use simplex_search::{PointIndex, Range};
#[cfg(feature = "segments")]
pub use simplex_segments::{Hit, Probe, SegmentIndex};
#[cfg(feature = "stab")]
pub use simplex_stab::StabIndex;
pub use simplex_store::{Error as StoreError, Loaded};
#[cfg(feature = "surface")]
pub use simplex_surface::{Side, Surface, SurfaceError, SurfaceHit, SurfacePoint, SurfaceQuery};

/// Runs the examples of the project's README and manual as tests.
#[cfg(all(doctest, feature = "join", feature = "polygons", feature = "mesh"))]
#[cfg(all(feature = "search", feature = "segments", feature = "stab", feature = "surface"))]
#[doc = include_str!("../../../README.md")]
#[doc = include_str!("../../../docs/zones.md")]
#[doc = include_str!("../../../docs/joins.md")]
#[doc = include_str!("../../../docs/search.md")]
#[doc = include_str!("../../../docs/meshes.md")]
#[doc = include_str!("../../../docs/surfaces.md")]
#[doc = include_str!("../../../docs/saved-indexes.md")]
#[doc = include_str!("../../../docs/rust.md")]
struct Manual;
