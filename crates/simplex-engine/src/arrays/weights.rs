//! A column of weights.

use simplex_io::internal::Number;
use simplex_polygons::internal::Amount;
use simplex_shapes::internal::{Fault, check_len, fault};

/// A weight for each row.
#[derive(Clone, Copy)]
pub enum Weights<'a> {
    /// NaN is a weight that is missing.
    Floats(&'a [f64]),
    /// Units of a decimal, with a mark on each that is missing. There may be no marks.
    Integers {
        /// The digits of each.
        units: &'a [i64],
        /// How many of those follow the point.
        scale: u8,
        /// The marks.
        missing: &'a [bool],
    },
}

impl Weights<'_> {
    /// Fails unless there is one for each row of something, and none is infinite.
    pub fn check(self, rows: (&str, usize)) -> Result<(), Fault> {
        match self {
            Self::Integers { units, .. } => check_len(rows, "weights", units.len()),
            Self::Floats(floats) => match floats.iter().position(|it| it.is_infinite()) {
                Some(row) => Err(fault!("weights[{row}]: {} is not finite", floats[row])),
                None => check_len(rows, "weights", floats.len()),
            },
        }
    }

    pub(super) fn number(self, row: usize) -> Option<Number> {
        match self.amount(row) {
            Amount::Float(float) => (!float.is_nan()).then_some(Number::Float(float)),
            Amount::Integer(integer) => Some(Number::Integer(integer)),
            Amount::Decimal(units, scale) => Some(Number::Decimal(units, scale)),
        }
    }

    pub(super) fn amount(self, row: usize) -> Amount {
        match self {
            Self::Floats(floats) => Amount::Float(floats[row]),
            Self::Integers { missing, .. } if missing.get(row) == Some(&true) => Amount::MISSING,
            Self::Integers { units, scale: 0, .. } => Amount::Integer(units[row]),
            Self::Integers { units, scale, .. } => Amount::Decimal(units[row], scale),
        }
    }
}
