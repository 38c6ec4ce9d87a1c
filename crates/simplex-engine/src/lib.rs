//! An index whose kind, dimension and weight type are known only at run time.
//!
//! This crate is plumbing for the `simplex` command and the Python package, and has no supported
//! interface.
//!
//! `items` gathers the rows of the data, and `database` builds, saves or loads an `index` over them,
//! with a `catalog` that leads from items back to rows and names. Its `mode` says what counts as one match.
//! `query` turns a shape into pieces, and `ask`, `locate`, `matching` and `counters` answer blocks of those. `distances` has the
//! searches by distance, `relations` the predicates, and `sharing` the tally of lines and polygons. The command
//! makes the blocks from files, and `arrays` from columns in memory.
//!
//! ```
//! use simplex_engine::internal::{Asking, Database, Items, Regions, Verb, prepare};
//! use simplex_io::internal::{Reader, Record, Request, Source};
//! use simplex_query::Options;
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
//! let question = database.question(Verb::Report);
//! let round = Asking::new(&database, question).unwrap().round(&[query]);
//! assert_eq!(round.answers[0].ids(), [1]);
//! # Ok::<(), simplex_engine::internal::Error>(())
//! ```

mod arrays;
mod ask;
mod catalog;
mod counters;
mod database;
mod distances;
mod error;
mod index;
mod items;
mod labels;
mod leaders;
mod locate;
mod matching;
mod mode;
mod query;
mod relations;
mod sharing;
mod spread;
mod tally;
mod verb;

/// Plumbing for the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use simplex_join::Predicate;
    pub use simplex_join::internal::check_geometry;

    pub use crate::arrays::{TallyRequest, Weights, ZoneSource, measure};
    pub use crate::ask::{Asking, Round};
    pub use crate::catalog::{Catalog, Counting, Extras, Names, Pieces, Rows};
    pub use crate::counters::Counters;
    pub use crate::database::Database;
    pub use crate::error::Error;
    pub use crate::index::{Answer, Contents, Family, Piece, Question, Total};
    pub use crate::items::{Items, Regions};
    pub use crate::locate::check_points;
    pub use crate::matching::{MatchRows, Matcher, Matches, Matching};
    pub use crate::query::{Query, Target, check_distance_to, prepare, prepare_within};
    pub use crate::sharing::{Sharing, Size};
    pub use crate::tally::{Figures, GroupRows, Tallied, TallyRow, Tallying};
    pub use crate::verb::Verb;
}
