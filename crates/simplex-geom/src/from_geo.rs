//! Shapes from any geometry that implements `geo-traits`.
//!
//! A measure (M) is passed over. A height (Z) is a coordinate, and is never dropped in silence.

use std::array;

use geo_traits::{
    CoordTrait, Dimensions, GeometryTrait, GeometryType, LineStringTrait, LineTrait,
    MultiPolygonTrait, PointTrait, PolygonTrait, RectTrait, TriangleTrait,
};

use crate::{Aabb, Point, Polygon, Polyline, Segment, ShapeError, Triangle};

impl<const D: usize> Point<D> {
    /// Converts a point of `geo-traits`. Fails on another or an empty geometry, on other than `D`
    /// coordinates besides a measure, and on NaN or infinity.
    pub fn from_geo(geometry: &impl GeometryTrait<T: Into<f64>>) -> Result<Self, ShapeError> {
        let expected = "a point";
        let GeometryType::Point(point) = geometry.as_type() else {
            return Err(wrong_kind(expected, geometry));
        };
        let coord = point.coord().ok_or(ShapeError::GeometryKind { expected, found: "empty" })?;
        Self::new(Reader::default().vertex(coord)?)
    }
}

impl<const D: usize> Aabb<D> {
    /// Converts a rectangle of `geo-traits`. Fails as [`Point::from_geo`] does.
    pub fn from_geo(geometry: &impl GeometryTrait<T: Into<f64>>) -> Result<Self, ShapeError> {
        let GeometryType::Rect(rectangle) = geometry.as_type() else {
            return Err(wrong_kind("a rectangle", geometry));
        };
        let mut reader = Reader::default();
        Self::new(reader.vertex(rectangle.min())?, reader.vertex(rectangle.max())?)
    }
}

impl Segment {
    /// Converts a line of `geo-traits`, or a line string of two vertices. Fails as
    /// [`Point::from_geo`] does.
    pub fn from_geo(geometry: &impl GeometryTrait<T: Into<f64>>) -> Result<Self, ShapeError> {
        let ends = match geometry.as_type() {
            GeometryType::Line(line) => Reader::default().list(line.coords())?,
            GeometryType::LineString(line) if line.num_coords() == 2 => {
                Reader::default().list(line.coords())?
            }
            _ => return Err(wrong_kind("a line or a line string of two vertices", geometry)),
        };
        Self::new(ends[0], ends[1])
    }
}

impl Triangle {
    /// Converts a triangle of `geo-traits`, or a polygon of one ring with three corners. Fails as
    /// [`Point::from_geo`] does.
    pub fn from_geo(geometry: &impl GeometryTrait<T: Into<f64>>) -> Result<Self, ShapeError> {
        let rings = match geometry.as_type() {
            GeometryType::Triangle(triangle) => vec![Reader::default().list(triangle.coords())?],
            GeometryType::Polygon(polygon) => Reader::default().rings(polygon)?,
            _ => Vec::new(),
        };
        match &rings[..] {
            [ring] if ring.len() == 3 || (ring.len() == 4 && ring[0] == ring[3]) => {
                Self::from_vertices(&ring[..3])
            }
            _ => Err(wrong_kind("a triangle or a polygon of three corners", geometry)),
        }
    }
}

impl Polyline {
    /// Converts a line string or a line of `geo-traits`. Fails as [`Point::from_geo`] does, but it
    /// may be empty.
    pub fn from_geo(geometry: &impl GeometryTrait<T: Into<f64>>) -> Result<Self, ShapeError> {
        Self::new(match geometry.as_type() {
            GeometryType::LineString(line) => Reader::default().list(line.coords())?,
            GeometryType::Line(line) => Reader::default().list(line.coords())?,
            _ => return Err(wrong_kind("a line string or a line", geometry)),
        })
    }
}

impl Polygon {
    /// Converts a polygon, multipolygon, triangle or rectangle of `geo-traits`. Fails as
    /// [`Point::from_geo`] does, but it may be empty.
    ///
    /// ```
    /// use simplex_geom::{Point, Polygon};
    ///
    /// let theirs = geo_types::Rect::new((0.0, 0.0), (2.0, 1.0)).to_polygon();
    /// assert!(Polygon::from_geo(&theirs)?.contains(&Point::new([2.0, 0.5])?));
    /// # Ok::<(), simplex_geom::ShapeError>(())
    /// ```
    pub fn from_geo(geometry: &impl GeometryTrait<T: Into<f64>>) -> Result<Self, ShapeError> {
        let mut reader = Reader::default();
        Self::new(match geometry.as_type() {
            GeometryType::Polygon(polygon) => vec![reader.rings(polygon)?],
            GeometryType::MultiPolygon(parts) => {
                parts.polygons().map(|part| reader.rings(&part)).collect::<Result<_, _>>()?
            }
            GeometryType::Triangle(triangle) => vec![vec![reader.list(triangle.coords())?]],
            GeometryType::Rect(_) => {
                let aabb = Aabb::<2>::from_geo(geometry)?;
                let (a, b) = (aabb.lower(), aabb.upper());
                vec![vec![vec![a, [b[0], a[1]], b, [a[0], b[1]]]]]
            }
            _ => {
                return Err(wrong_kind("a polygon, multipolygon, triangle or rectangle", geometry));
            }
        })
    }
}

/// Reads the vertices of one shape, and counts them so that an error can name one.
#[derive(Default)]
struct Reader {
    vertices_read: usize,
}

impl Reader {
    fn vertex<const D: usize>(
        &mut self,
        coord: impl CoordTrait<T: Into<f64>>,
    ) -> Result<[f64; D], ShapeError> {
        let has_measure = matches!(coord.dim(), Dimensions::Xym | Dimensions::Xyzm);
        let found = coord.dim().size() - usize::from(has_measure);
        if found != D {
            let vertex = self.vertices_read;
            return Err(ShapeError::CoordinateCount { vertex, expected: D, found });
        }
        self.vertices_read += 1;
        Ok(array::from_fn(|axis| coord.nth_or_panic(axis).into()))
    }

    fn list(
        &mut self,
        coords: impl IntoIterator<Item: CoordTrait<T: Into<f64>>>,
    ) -> Result<Vec<[f64; 2]>, ShapeError> {
        coords.into_iter().map(|coord| self.vertex(coord)).collect()
    }

    fn rings(
        &mut self,
        polygon: &impl PolygonTrait<T: Into<f64>>,
    ) -> Result<Vec<Vec<[f64; 2]>>, ShapeError> {
        let rings = polygon.exterior().into_iter().chain(polygon.interiors());
        rings.map(|ring| self.list(ring.coords())).collect()
    }
}

fn wrong_kind(expected: &'static str, geometry: &impl GeometryTrait) -> ShapeError {
    let found = match geometry.as_type() {
        GeometryType::Point(_) => "a point",
        GeometryType::LineString(_) => "a line string",
        GeometryType::Polygon(_) => "a polygon",
        GeometryType::MultiPoint(_) => "a multipoint",
        GeometryType::MultiLineString(_) => "a multi-line string",
        GeometryType::MultiPolygon(_) => "a multipolygon",
        GeometryType::GeometryCollection(_) => "a collection",
        GeometryType::Rect(_) => "a rectangle",
        GeometryType::Triangle(_) => "a triangle",
        GeometryType::Line(_) => "a line",
    };
    ShapeError::GeometryKind { expected, found }
}
