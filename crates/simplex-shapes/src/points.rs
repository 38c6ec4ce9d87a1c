//! A block of rows that hold points.

use std::borrow::Cow;

use crate::shape::Shape;

/// Some rows, each of which has any number of points.
#[derive(Default)]
pub struct PointRows<'a> {
    /// Each point in turn. All are finite.
    pub coordinates: Cow<'a, [f64]>,
    /// The row of each point, or `None` while each row has one.
    pub owners: Option<Vec<usize>>,
    /// The number of rows.
    pub rows: usize,
}

impl PointRows<'_> {
    /// Adds a row that is empty or holds points.
    #[inline]
    pub fn push(&mut self, shape: &Shape) {
        let is_one = shape.dimension > 0 && shape.coordinates.len() == shape.dimension;
        if !is_one || self.owners.is_some() {
            let owners = self.owners.get_or_insert_with(|| (0..self.rows).collect());
            owners
                .resize(owners.len() + shape.coordinates.len() / shape.dimension.max(1), self.rows);
        }
        match (self.coordinates.to_mut(), &shape.coordinates[..]) {
            // A call to copy two numbers would slow the reading of a long file.
            (all, &[x, y]) => all.extend([x, y]),
            (all, numbers) => all.extend_from_slice(numbers),
        }
        self.rows += 1;
    }

    /// The row of a point.
    pub fn owner(&self, point: usize) -> usize {
        self.owners.as_ref().map_or(point, |owners| owners[point])
    }
}
