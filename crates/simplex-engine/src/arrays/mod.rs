//! Shapes and weights that are in memory already, as a caller in another language has them.
//!
//! Every row counts once, whatever its parts. A fault names the caller's argument and the row.

mod ask;
mod build;
mod survey;
mod tally;
mod weights;

pub use self::survey::measure;
pub use self::tally::{TallyRequest, ZoneSource};
pub use self::weights::Weights;
