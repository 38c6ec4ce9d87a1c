//! Blocks of a long file of points, and the items that they lie in.

use simplex_io::internal::{Fault, Kind, Record, Shape, fault};

use crate::catalog::Names;
use crate::database::Database;
use crate::error::Error;

/// Fails unless a shape is empty, or points of this dimension.
#[inline]
pub(crate) fn check_points(
    shape: &Shape,
    dimension: Option<usize>,
    verb: &str,
) -> Result<(), Fault> {
    match shape.kind {
        Kind::Points if dimension.is_none_or(|it| it == shape.dimension) => Ok(()),
        Kind::Empty => Ok(()),
        _ => Err(not_such_points(shape, dimension, verb)),
    }
}

#[cold]
fn not_such_points(shape: &Shape, dimension: Option<usize>, verb: &str) -> Fault {
    let found = shape.kind.plural(shape.dimension);
    match (shape.kind, dimension) {
        (Kind::Points, Some(wanted)) => {
            let advice = if wanted == 2 && shape.dimension > 2 {
                "; --planar keeps only x and y"
            } else {
                ""
            };
            fault!("the dimensions differ: the row has {found} and the data is {wanted}D{advice}")
        }
        _ => fault!("`{verb}` takes points as its second file, not {found}"),
    }
}

/// Some rows, each of which has any number of points.
#[derive(Default)]
pub struct PointRows {
    coordinates: Vec<f64>,
    /// How many points each row has.
    sizes: Vec<u32>,
    /// One for each row, if rows have names.
    pub names: Names,
}

impl PointRows {
    /// Adds a row that is to be located among data of a dimension. Data without items has none.
    pub fn push(
        &mut self,
        record: &Record,
        dimension: Option<usize>,
        has_name: bool,
    ) -> Result<(), Fault> {
        let shape = &record.shape;
        check_points(shape, dimension, "locate")?;
        self.sizes
            .push(dimension.map_or(0, |dimension| shape.coordinates.len() / dimension) as u32);
        self.coordinates.extend(&shape.coordinates);
        if has_name {
            self.names.push(&record.name);
        }
        Ok(())
    }
}

impl Database {
    /// The dimension of the points that can be located, or none if there is nothing to find.
    pub fn located_dimension(&self) -> Result<Option<usize>, Error> {
        match self.contents() {
            _ if self.item_count() == 0 => Ok(None),
            contents if contents.has_inside() => Ok(Some(contents.dimension)),
            contents => Err(Error::NoInside("locate", "polygons or simplices", contents)),
        }
    }

    /// The least row of the data over each point.
    pub(crate) fn locate_each(&self, coordinates: &[f64]) -> Vec<Option<u32>> {
        match &self.insides {
            Some(insides) => insides.locate(coordinates),
            None if self.item_count() == 0 => Vec::new(),
            None => {
                let items = self.index.locate(coordinates).into_iter();
                items.map(|item| item.map(|item| self.catalog.rows.row_of(item))).collect()
            }
        }
    }

    /// For each row of points, the least row of the data that covers any of them.
    pub fn locate(&self, points: &PointRows) -> Vec<Option<u32>> {
        let mut found = self.locate_each(&points.coordinates).into_iter();
        points
            .sizes
            .iter()
            .map(|&size| found.by_ref().take(size as usize).flatten().min())
            .collect()
    }
}
