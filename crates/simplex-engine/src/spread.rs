//! Where the items of an index are.

use simplex_geom::Polygon;
use simplex_io::internal::Survey;
use simplex_shapes::internal::{Kind, Shape};

use crate::database::Database;
use crate::index::{Contents, Family};

impl Database {
    /// The coordinate system that it was built with, and nothing of its numbers yet.
    pub fn declared(&self, name: &str) -> Survey {
        let mut survey = Survey::declared(name, self.catalog.extras.crs.as_deref());
        survey.geodesic = self.catalog.geodesic;
        survey
    }

    /// Adds what the numbers of its items show. This goes through all of them.
    pub fn measure(&self, survey: &mut Survey) {
        let (Contents { family, dimension }, coordinates) =
            (self.contents(), self.index.coordinates());
        sample(survey, self.indexed_polygons(), &coordinates, dimension);
        let spread = &mut survey.spread;
        let (kind, corners) = match family {
            Family::Points => (Kind::Points, 1),
            Family::Segments => (Kind::Segment, 2),
            Family::Simplices => (Kind::Simplex, dimension + 1),
            Family::Polygons => {
                for (row, polygon) in (0..).zip(self.indexed_polygons()) {
                    spread.add_outline(
                        row,
                        &Vec::from_iter(polygon.edges().iter().map(|it| it.ends)),
                    );
                }
                return;
            }
        };
        let mut shape = Shape::default();
        (shape.kind, shape.dimension) = (kind, dimension);
        for (item, vertices) in (0..).zip(coordinates.chunks(corners * dimension)) {
            vertices.clone_into(&mut shape.coordinates);
            spread.add(self.catalog.rows.row_of(item).into(), &shape);
        }
    }
}

/// Gives a survey its sample of the vertices of some polygons, or else of some coordinates.
pub(crate) fn sample(
    survey: &mut Survey,
    polygons: &[Polygon],
    coordinates: &[f64],
    dimension: usize,
) {
    if polygons.is_empty() {
        survey.sample(coordinates.len() / dimension, coordinates.chunks(dimension));
    } else {
        let edges = polygons.iter().flat_map(Polygon::edges);
        let count = polygons.iter().map(|polygon| polygon.edges().len()).sum();
        survey.sample(count, edges.map(|edge| &edge.ends[0][..]));
    }
}
