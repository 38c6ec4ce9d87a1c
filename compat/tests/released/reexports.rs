//! Each crate keeps the names that it takes from the crates below, and they stay the same items.

use std::any::TypeId;

macro_rules! same_types {
    ($user:ident has $($source:ident::{$($name:ident $(<$($parameter:tt),*>)?),*}),*) => {$($(
        assert_eq!(
            TypeId::of::<$user::$name $(<$($parameter),*>)?>(),
            TypeId::of::<$source::$name $(<$($parameter),*>)?>()
        );
    )*)*};
}

/// What each crate with an index has.
macro_rules! has_the_common_names {
    ($($user:ident),*) => {$(
        same_types!($user has
            simplex_geom::{FloatSum, IntSum, Max, Min, ShapeError},
            simplex_query::{BuildError, Options, Space, Steps, Strategy, Verb},
            simplex_store::{Loaded<()>}
        );
        assert_eq!(TypeId::of::<$user::StoreError>(), TypeId::of::<simplex_store::Error>());
        implement!(simplex_geom::IntSum => $user::Weight);
        implement!(simplex_query::Steps => $user::Meter);
        implement!(simplex_stab::StabIndex<2> => $user::Search<simplex_geom::Point<2>>);
    )*};
}

#[test]
fn reexports() {
    has_the_common_names!(simplex_index, simplex_search, simplex_segments, simplex_stab);
    same_types!(simplex_partition has
        simplex_geom::{Halfspace<2>},
        simplex_query::{BuildError, Options, Strategy}
    );
    same_types!(simplex_search has
        simplex_geom::{Halfspace<2>, Interval, Polygon, Simplex<2>, Tetrahedron, Triangle}
    );
    same_types!(simplex_segments has simplex_geom::{Line, Ray, Segment});
    same_types!(simplex_stab has
        simplex_geom::{Interval, Point<2>, Simplex<2>, Tetrahedron, Triangle}
    );
    same_types!(simplex_index has
        simplex_geom::{Halfspace<2>, Interval, Line, Point<2>, Polygon, Ray, Segment},
        simplex_geom::{Simplex<2>, Tetrahedron, Triangle},
        simplex_search::{PointIndex<2>},
        simplex_segments::{Hit, SegmentIndex},
        simplex_stab::{StabIndex<2>}
    );
    implement!(simplex_geom::Triangle => simplex_index::Range<2> + simplex_search::Range<2>);
    implement!(simplex_geom::Ray => simplex_index::Probe + simplex_segments::Probe);
    implement!([f64; 2] => simplex_index::Coordinates<2>);
    assert_eq!(simplex_index::coordinates(&[[1.0f32]]), [[1.0]]);
}

#[test]
fn reexports_of_polygons_and_meshes() {
    has_the_common_names!(simplex_polygons);
    same_types!(simplex_polygons has
        simplex_geom::{Point<2>, Polygon, Polyline, Segment},
        simplex_search::{PointIndex<2>}
    );
    same_types!(simplex_mesh has
        simplex_geom::{Point<2>, ShapeError},
        simplex_query::{BuildError, Options, Strategy},
        simplex_store::{Loaded<()>}
    );
    assert_eq!(TypeId::of::<simplex_mesh::StoreError>(), TypeId::of::<simplex_store::Error>());
    same_types!(simplex_index has
        simplex_geom::{Aabb<2>, Ball<2>, Polyline},
        simplex_mesh::{Location<2>, Mesh<2>, MeshError},
        simplex_polygons::{PolygonIndex, Tally, TallyError, Totals}
    );
}
