//! How queries lie to the rows of an index that they meet.

use simplex_geom::Polygon;
use simplex_join::Predicate;
use simplex_join::internal::{Prepared, check_geometry, related};
use simplex_shapes::internal::{Fault, Kind, Shape, Shapes};

use crate::database::Database;
use crate::index::{Answer, Family};

/// What an index keeps once it has been asked for a relation.
pub(crate) struct Outlines {
    /// The vertices of each item in turn, unless the items are polygons.
    coordinates: Vec<f64>,
    prepared: Prepared,
}

/// Polygons as a column with this name.
pub(crate) fn polygon_column<'a>(name: &'a str, polygons: &'a [Polygon]) -> Shapes<'a> {
    Shapes::read_by(name, polygons.len(), |row, shape| {
        shape.set_polygon(&polygons[row]);
        Ok(())
    })
}

impl Database {
    /// Each query and each row that it lies so to, in order.
    pub fn pairs_where(
        &self,
        queries: &Shapes,
        predicate: Predicate,
    ) -> Result<Vec<[u32; 2]>, Fault> {
        if predicate == Predicate::Intersects {
            return self.pairs(queries, None);
        }
        queries.in_blocks(|rows| queries.each(rows, |_, shape| check_geometry(shape)))?;
        self.related(queries, &self.pairs(queries, None)?, predicate)
    }

    /// Leaves in the report of each [geometry](check_geometry) only the rows that it lies so to.
    pub fn keep_related(
        &self,
        queries: &Shapes,
        reports: &mut [Answer],
        predicate: Predicate,
    ) -> Result<(), Fault> {
        let rows = &self.catalog.rows;
        let met = (0..)
            .zip(&*reports)
            .flat_map(|(query, it)| it.ids().iter().map(move |&id| [query, rows.row_of(id)]));
        let kept = self.related(queries, &Vec::from_iter(met), predicate)?;
        for (query, report) in (0..).zip(reports) {
            if let Answer::Ids(ids) = report {
                ids.retain(|&id| kept.binary_search(&[query, rows.row_of(id)]).is_ok());
            }
        }
        Ok(())
    }

    fn related(
        &self,
        queries: &Shapes,
        pairs: &[[u32; 2]],
        predicate: Predicate,
    ) -> Result<Vec<[u32; 2]>, Fault> {
        let (family, rows) = (self.contents().family, self.catalog.rows.count());
        // Made outside the lock, since a thread that waits for it might be needed to make it.
        let Outlines { coordinates, prepared } = self.outlines.get().unwrap_or_else(|| {
            let coordinates =
                if family == Family::Polygons { Vec::new() } else { self.coordinates() };
            self.outlines.get_or_init(|| Outlines { coordinates, prepared: Prepared::new(rows) })
        });
        let stored = match family {
            Family::Polygons => polygon_column("the index", self.indexed_polygons()),
            _ => Shapes::read_by("the index", rows, |row, shape| {
                self.read_row(coordinates, row as u32, shape);
                Ok(())
            }),
        };
        related(pairs, [(queries, &Prepared::new(queries.count())), (&stored, prepared)], predicate)
    }

    /// Each edge becomes a line of its own. Two ends at one point cancel, so the boundary stays what it was.
    fn read_row(&self, coordinates: &[f64], row: u32, shape: &mut Shape) {
        let (kind, corners) = match self.contents().family {
            Family::Points => (Kind::Points, 1),
            Family::Segments => (Kind::Lines, 2),
            _ => (Kind::Polygons, 3),
        };
        let [first, end] = [row, row + 1].map(|it| self.catalog.rows.first_item(it) as usize);
        shape.clear();
        (shape.kind, shape.dimension) = (kind, 2);
        shape.coordinates.extend(&coordinates[2 * corners * first..2 * corners * end]);
        shape.paths.extend((0..end - first).map(|at| at * corners..(at + 1) * corners));
        shape
            .parts
            .extend((0..end - first).filter(|_| kind == Kind::Polygons).map(|at| at..at + 1));
    }
}
