//! Where the items of an index are.

use simplex_io::internal::{Kind, Shape, Spread, Survey};

use crate::database::Database;
use crate::index::{Contents, Family};

impl Database {
    /// The coordinate system that it was built with, and nothing of its numbers yet.
    pub fn declared(&self, name: &str) -> Survey {
        Survey::declared(name, self.catalog.extras.crs.as_deref())
    }

    /// What the numbers of its items show. This goes through all of them.
    pub fn spread(&self) -> Spread {
        let (mut spread, Contents { family, dimension }) = (Spread::default(), self.contents());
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
                return spread;
            }
        };
        let mut shape = Shape::default();
        (shape.kind, shape.dimension) = (kind, dimension);
        for (item, vertices) in (0..).zip(self.index.coordinates().chunks(corners * dimension)) {
            vertices.clone_into(&mut shape.coordinates);
            spread.add(self.catalog.rows.row_of(item).into(), &shape);
        }
        spread
    }
}
