//! One row of a join.

use simplex_distance::internal::{Tracing, along_great_circles};
use simplex_distance::{DistanceError, Measurable};
use simplex_geom::{Point, Polygon, Polyline, Segment};
use simplex_shapes::internal::{Kind, Shape, Shapes};

/// Any mixture of points, line strings and polygons in the plane. The default is empty, and meets nothing.
///
/// It converts from each of those shapes, and collects from several geometries.
///
/// ```
/// use simplex_join::{Figure, FigureIndex, Point, Search, Segment};
///
/// let ferry = [Segment::new([0.0, 0.0], [2.0, 0.0])?, Segment::new([2.0, 0.0], [2.0, 5.0])?];
/// let index = FigureIndex::new(&[Figure::from_iter(ferry)])?;
/// assert_eq!(index.count(&Point::new([2.0, 0.0])?.into()), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figure(pub(crate) Shape);

impl Figure {
    fn add_path(&mut self, kind: Kind, vertices: &[[f64; 2]]) {
        if vertices.is_empty() {
            return;
        }
        let (first, shape) = (self.0.vertices::<2>().len(), &mut self.0);
        shape.coordinates.extend(vertices.as_flattened());
        shape.paths.push(first..first + vertices.len());
        shape.dimension = 2;
        if matches!(shape.kind, Kind::Empty | Kind::Points) || kind == Kind::Polygons {
            shape.kind = kind;
        }
    }

    fn add_part<'a>(&mut self, rings: impl Iterator<Item = &'a [[f64; 2]]>) {
        let first = self.0.paths.len();
        rings.for_each(|ring| self.add_path(Kind::Polygons, ring));
        self.0.parts.push(first..self.0.paths.len());
    }

    fn of_path(kind: Kind, vertices: &[[f64; 2]]) -> Self {
        let mut geometry = Self::default();
        geometry.add_path(kind, vertices);
        geometry
    }

    /// The same figure in longitude and latitude, with vertices along the geodesic of each edge, to within 10 m.
    /// What crosses the antimeridian is kept twice, 360° apart.
    ///
    /// Fails if a vertex cannot be degrees, or a ring goes round a pole.
    pub fn great_circles(&self) -> Result<Self, DistanceError> {
        let mut bent =
            along_great_circles(&self.0).map_err(|it| DistanceError::GreatCircles(it.0))?;
        if bent.kind == Kind::Points {
            bent.paths.clone_from(&self.0.paths);
        }
        Ok(Self(bent))
    }

    /// Converts any planar geometry of `geo-traits`, collections included.
    #[cfg(feature = "geo-traits")]
    pub fn from_geo(
        geometry: &impl geo_traits::GeometryTrait<T: Into<f64>>,
    ) -> Result<Self, crate::ShapeError> {
        use geo_traits::{
            GeometryCollectionTrait, GeometryType, MultiLineStringTrait, MultiPointTrait,
            PointTrait,
        };

        fn point(point: &impl PointTrait<T: Into<f64>>) -> Result<Figure, crate::ShapeError> {
            point
                .coord()
                .map_or(Ok(Figure::default()), |_| Point::from_geo(point).map(Figure::from))
        }
        match geometry.as_type() {
            GeometryType::Point(it) => point(it),
            GeometryType::MultiPoint(all) => all.points().map(|it| point(&it)).collect(),
            GeometryType::Line(_) | GeometryType::LineString(_) => {
                Polyline::from_geo(geometry).map(Self::from)
            }
            GeometryType::MultiLineString(all) => {
                all.line_strings().map(|it| Polyline::from_geo(&it)).collect()
            }
            GeometryType::GeometryCollection(all) => {
                all.geometries().map(|it| Self::from_geo(&it)).collect()
            }
            _ => Polygon::from_geo(geometry).map(Self::from),
        }
    }
}

impl Measurable<2> for Figure {
    fn trace(&self, out: &mut Tracing) {
        out.add_shape(&self.0);
    }
}

/// Some geometries as a column with this name.
pub(crate) fn column<'a>(name: &'a str, geometries: &'a [Figure]) -> Shapes<'a> {
    Shapes::read_by(name, geometries.len(), |row, shape| {
        shape.copy_from(&geometries[row].0);
        Ok(())
    })
}

impl From<Point<2>> for Figure {
    fn from(point: Point<2>) -> Self {
        Self::of_path(Kind::Points, &[point.coords()])
    }
}

impl From<Segment> for Figure {
    fn from(segment: Segment) -> Self {
        Self::of_path(Kind::Lines, &segment.ends())
    }
}

impl From<Polyline> for Figure {
    fn from(line: Polyline) -> Self {
        Self::of_path(Kind::Lines, line.vertices())
    }
}

impl From<Polygon> for Figure {
    fn from(polygon: Polygon) -> Self {
        let mut geometry = Self::default();
        polygon.parts().iter().for_each(|rings| geometry.add_part(rings.iter().map(Vec::as_slice)));
        geometry
    }
}

impl<T: Into<Self>> FromIterator<T> for Figure {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        let mut all = Self::default();
        for Self(member) in members.into_iter().map(T::into) {
            member.parts().for_each(|rings| all.add_part(rings));
            member.lines().for_each(|line| all.add_path(member.kind, line));
        }
        all
    }
}
