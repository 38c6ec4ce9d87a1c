//! What a tally takes for its polygons and for its points.

use simplex_geom::{Polygon, Weight};
use simplex_search::PointIndex;

use super::Zones;
use super::by_points::Indexed;
use crate::PolygonIndex;

/// The polygons of a [`tally`](crate::tally): a slice, an array or a `Vec` of them, or a
/// [`PolygonIndex`].
///
/// ```
/// use simplex_polygons::{TallyPolygons, tally};
///
/// fn busiest(zones: &impl TallyPolygons, trips: &[[f64; 2]]) -> Option<u64> {
///     tally(zones, trips).ok()?.counts().into_iter().max()
/// }
/// assert_eq!(busiest(&Vec::new(), &[[1.0, 1.0]]), None);
/// ```
pub trait TallyPolygons: sealed::Polygons {}

impl<T: sealed::Polygons + ?Sized> TallyPolygons for T {}

/// The points of a [`tally`](crate::tally): a slice, an array or a `Vec` of `[f64; 2]`, or a
/// [`PointIndex`]. The weights of an index are not used; those of the options go by id.
///
/// ```
/// use simplex_polygons::{Polygon, TallyPoints, tally};
///
/// fn inside(zone: Polygon, trips: &impl TallyPoints) -> Option<u64> {
///     Some(tally(&[zone], trips).ok()?.counts()[0])
/// }
/// assert_eq!(inside(Polygon::from_ring(&[[1.0, 1.0]])?, &vec![[1.0, 1.0]]), Some(1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait TallyPoints: sealed::Points {}

impl<T: sealed::Points + ?Sized> TallyPoints for T {}

mod sealed {
    use super::{Indexed, Polygon, Zones};

    pub trait Polygons {
        fn side(&self) -> PolygonSide<'_>;
    }

    pub trait Points {
        fn side(&self) -> PointSide<'_>;
    }

    pub enum PolygonSide<'a> {
        Plain(&'a [Polygon]),
        Indexed(Box<Zones<'a>>),
    }

    pub enum PointSide<'a> {
        Plain(&'a [[f64; 2]]),
        Indexed(&'a dyn Indexed),
    }
}

pub(super) use sealed::{PointSide, PolygonSide};

impl PolygonSide<'_> {
    pub(super) fn polygons(&self) -> &[Polygon] {
        match self {
            Self::Plain(polygons) => polygons,
            Self::Indexed(zones) => zones.finder().polygons,
        }
    }
}

macro_rules! plain {
    ($($sealed:ident $side:ident: $item:ty),*) => {$(
        plain!(@one [] $sealed $side [$item]);
        plain!(@one [] $sealed $side Vec<$item>);
        plain!(@one [const N: usize] $sealed $side [$item; N]);
    )*};
    (@one [$($generics:tt)*] $sealed:ident $side:ident $list:ty) => {
        impl<$($generics)*> sealed::$sealed for $list {
            fn side(&self) -> $side<'_> {
                $side::Plain(self)
            }
        }
    };
}

plain!(Polygons PolygonSide: Polygon, Points PointSide: [f64; 2]);

impl<W> sealed::Polygons for PolygonIndex<W> {
    fn side(&self) -> PolygonSide<'_> {
        PolygonSide::Indexed(Box::new(Zones::of(self)))
    }
}

impl<W: Weight> sealed::Points for PointIndex<2, W> {
    fn side(&self) -> PointSide<'_> {
        PointSide::Indexed(self)
    }
}
