//! What every format gives for a row.

use simplex_shapes::internal::Shape;

use crate::list::CellList;
use crate::number::Number;

/// One data row or feature.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Record {
    /// The geometry, which may be empty.
    pub shape: Shape,
    /// None if weights are not read, or this one is missing.
    pub weight: Option<Number>,
    /// Empty unless a column of names was asked for.
    pub name: String,
    /// The picks that are weights, in order.
    pub amounts: Vec<Option<Number>>,
    /// The other picks.
    pub cells: CellList,
}

impl Record {
    #[inline]
    pub(crate) fn clear_picks(&mut self) {
        self.amounts.clear();
        self.cells.clear();
    }
}
