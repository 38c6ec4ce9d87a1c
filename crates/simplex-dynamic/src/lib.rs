//! An index whose kind, dimension and weight type are known only at run time.
//!
//! This crate is plumbing for the `simplex` command and the Python package, and has no supported
//! interface.
//!
//! `items` gathers the rows of a file, and `database` builds, saves or loads an `index` over them,
//! with a `catalog` that leads from items back to rows and names. `query` turns a shape into
//! pieces that the index can answer, `batch` answers many on all threads, and `picture` draws them.
//! `whole` lets an index of edges or triangles answer for whole rows. `points` and `tally` take long
//! files of points a block at a time. `arrays` does all this for shapes that are in memory.
//!
//! ```
//! use simplex_dynamic::internal::{Database, Items, Regions, Verb, prepare};
//! use simplex_io::internal::{Reader, Record, Request, Source};
//! use simplex_query::{Options, Steps};
//!
//! let open = |text: &'static str| {
//!     let source = Source::new("text".into(), Box::new(text.as_bytes())).unwrap();
//!     Reader::new(source, Request::default()).unwrap()
//! };
//! let (mut items, _notes) = Items::read(&mut open("x\n1\n5\n"), Regions::Either, &|_| ()).unwrap();
//! items.set_verbs(vec![Verb::Report])?;
//! let database = Database::build(items, Options::new(), &[])?;
//!
//! let mut interval = Record::default();
//! open("x1,x2\n4,6\n").read(&mut interval).unwrap();
//! let query = prepare(&interval.shape, database.target(Verb::Report)).unwrap();
//! let question = database.question(Verb::Report, None);
//! assert_eq!(database.answer(&query, question, &mut Steps::default()).ids(), [1]);
//! # Ok::<(), simplex_dynamic::internal::Error>(())
//! ```

mod areas;
mod arrays;
mod batch;
mod catalog;
mod counters;
mod database;
mod error;
mod index;
mod items;
mod picture;
mod points;
mod query;
mod spread;
mod tally;
mod verb;
mod whole;

/// Plumbing for the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::arrays::{
        Coordinates, Points, Predicate, Shapes, TallyRequest, Weights, ZoneSource, join, near_any,
    };
    pub use crate::batch::{Round, round};
    pub use crate::catalog::{Catalog, Counting, Extras, Names, Pieces, Rows};
    pub use crate::database::Database;
    pub use crate::error::Error;
    pub use crate::index::{Answer, Contents, Family, Piece, Question, Total};
    pub use crate::items::{Items, Regions};
    pub use crate::picture::{Scene, Shade, shaded_map};
    pub use crate::points::PointRows;
    pub use crate::query::{Query, Target, prepare, prepare_balls};
    pub use crate::tally::{Figures, GroupRows, Tallied, TallyRow, Tallying};
    pub use crate::verb::Verb;
}
