//! What the commands print.

mod answers;
mod cells;
mod form;
mod geojson;
mod tally;

pub(crate) use self::answers::{LOCATED, Table, located};
pub(crate) use self::cells::Name;
pub(crate) use self::form::Form;
pub(crate) use self::tally::Sheet;
