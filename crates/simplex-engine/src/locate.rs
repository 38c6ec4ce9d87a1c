//! The row of the data that each row of points lies in.

use simplex_shapes::internal::{Fault, Kind, PointRows, Shape, fault};

use crate::database::Database;
use crate::error::Error;

/// Fails unless a shape of the command's second file is empty, or points of this dimension.
#[inline]
pub fn check_points(shape: &Shape, dimension: Option<usize>, verb: &str) -> Result<(), Fault> {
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

impl Database {
    /// The dimension of the points that can be located, or none if there is nothing to find.
    pub fn located_dimension(&self) -> Result<Option<usize>, Error> {
        match self.contents() {
            _ if self.item_count() == 0 => Ok(None),
            contents if contents.has_inside() => Ok(Some(contents.dimension)),
            contents => Err(Error::NoInside("locate", "polygons or simplices", contents)),
        }
    }

    /// For each row of points, the least row of the data that covers any of them.
    pub fn locate(&self, points: &PointRows) -> Vec<Option<u32>> {
        let mut least = vec![None; points.rows];
        let found = if self.item_count() == 0 {
            Vec::new()
        } else {
            self.searched().locate(&points.coordinates)
        };
        for (point, id) in found.into_iter().enumerate() {
            let (least, row) = (&mut least[points.owner(point)], id.map(|id| self.row_of(id)));
            *least = least.zip(row).map(|(a, b): (u32, u32)| a.min(b)).or(*least).or(row);
        }
        least
    }
}
