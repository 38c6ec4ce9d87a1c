//! What every format gives for a row.

use crate::number::Number;
use crate::shape::Shape;

/// One data row or feature.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Record {
    /// The geometry, which may be empty.
    pub shape: Shape,
    /// Present in every record of a file or in none, unless gaps are allowed.
    pub weight: Option<Number>,
    /// Empty unless a column of names was asked for.
    pub name: String,
}
