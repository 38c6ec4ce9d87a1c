//! Lossless conversions from other crates' types and from `f32`.

/// A point that converts to plain coordinates without rounding.
///
/// The features `f32`, `mint` and `geo-types` implement it for their types. With `geo-types`, the
/// shapes also have `TryFrom` for their counterparts there.
///
/// ```
/// use simplex_geom::{Coordinates, coordinates};
///
/// struct Town {
///     east: f64,
///     north: f64,
/// }
///
/// impl Coordinates<2> for Town {
///     fn to_array(&self) -> [f64; 2] {
///         [self.east, self.north]
///     }
/// }
///
/// assert_eq!(coordinates(&[Town { east: 3.0, north: 4.0 }]), [[3.0, 4.0]]);
/// ```
pub trait Coordinates<const D: usize> {
    /// The coordinates.
    fn to_array(&self) -> [f64; D];
}

/// Converts points to the arrays that the indexes take.
pub fn coordinates<'a, P: Coordinates<D> + 'a, const D: usize>(
    points: impl IntoIterator<Item = &'a P>,
) -> Vec<[f64; D]> {
    points.into_iter().map(P::to_array).collect()
}

impl<const D: usize> Coordinates<D> for [f64; D] {
    fn to_array(&self) -> [f64; D] {
        *self
    }
}

impl<const D: usize> Coordinates<D> for crate::Point<D> {
    fn to_array(&self) -> [f64; D] {
        self.coords()
    }
}

#[cfg(feature = "f32")]
impl<const D: usize> Coordinates<D> for [f32; D] {
    fn to_array(&self) -> [f64; D] {
        self.map(f64::from)
    }
}

#[cfg(feature = "mint")]
mod from_mint {
    use super::Coordinates;

    macro_rules! convert {
        ($($name:ident $dimension:literal),*) => {$(
            impl<T: Copy + Into<f64>> Coordinates<$dimension> for mint::$name<T> {
                fn to_array(&self) -> [f64; $dimension] {
                    <[T; $dimension]>::from(*self).map(T::into)
                }
            }
        )*};
    }

    convert!(Point2 2, Point3 3, Vector2 2, Vector3 3, Vector4 4);
}

#[cfg(feature = "geo-types")]
mod from_geo_types {
    use geo_types::{self as geo, CoordNum};

    use super::{Coordinates, coordinates};
    use crate::{Aabb, Point, Polygon, Polyline, Segment, ShapeError, Triangle};

    impl<T: CoordNum + Into<f64>> Coordinates<2> for geo::Coord<T> {
        fn to_array(&self) -> [f64; 2] {
            [self.x.into(), self.y.into()]
        }
    }

    impl<T: CoordNum + Into<f64>> Coordinates<2> for geo::Point<T> {
        fn to_array(&self) -> [f64; 2] {
            self.0.to_array()
        }
    }

    fn rings<T: CoordNum + Into<f64>>(polygon: &geo::Polygon<T>) -> Vec<Vec<[f64; 2]>> {
        let rings = [polygon.exterior()].into_iter().chain(polygon.interiors());
        rings.map(|ring| coordinates(&ring.0)).collect()
    }

    macro_rules! convert {
        ($($theirs:ident as $ours:ty: |$shape:ident| $body:expr;)*) => {$(
            impl<T: CoordNum + Into<f64>> TryFrom<&geo::$theirs<T>> for $ours {
                type Error = ShapeError;

                fn try_from($shape: &geo::$theirs<T>) -> Result<Self, ShapeError> {
                    $body
                }
            }
        )*};
    }

    convert! {
        Point as Point<2>: |point| Self::new(point.to_array());
        Line as Segment: |line| Self::new(line.start.to_array(), line.end.to_array());
        Triangle as Triangle: |triangle| Self::from_vertices(&coordinates(&triangle.to_array()));
        LineString as Polyline: |line| Self::new(coordinates(&line.0));
        Rect as Aabb<2>: |rectangle| Self::new(rectangle.min().to_array(), rectangle.max().to_array());
        Rect as Polygon: |rectangle| Self::try_from(&rectangle.to_polygon());
        Polygon as Polygon: |polygon| Self::new(vec![rings(polygon)]);
        MultiPolygon as Polygon: |parts| Self::new(parts.iter().map(rings).collect());
    }
}
