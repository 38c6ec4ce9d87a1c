//! Shapes and weights that are in memory already, as a caller in another language has them.
//!
//! Every row counts once, whatever its parts. A fault names the caller's argument and the row.

mod ask;
mod build;
mod by_boxes;
mod join;
mod outlines;
mod shapes;
mod survey;
mod tally;
mod weights;

pub use self::by_boxes::near_any;
pub use self::join::{Predicate, join};
pub use self::shapes::{Coordinates, Points, Shapes};
pub use self::tally::{TallyRequest, ZoneSource};
pub use self::weights::Weights;
