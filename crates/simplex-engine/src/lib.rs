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
//! This is the way of `simplex report roads.csv tracks.csv`, where both files hold lines:
//!
//! 1. `simplex-io` gives rows of cells in any format, and one assembler makes shapes of them.
//! 2. `database` makes a `SegmentIndex` of the roads, with only its first stages.
//! 3. The command reads a block of tracks, and carries it into the coordinate system of the roads.
//! 4. `query` makes pieces of each, and `ask` asks those in rounds, which bound the memory of the answers.
//! 5. `simplex-query` sorts a round along a Z-shaped curve, and deals it to the threads in runs of neighbours.
//! 6. Each run goes to the first stage. Among short edges that is a box tree, which its queries descend together, so
//!    that their cache misses overlap. One that overruns goes on, in the end to the partition trees of Theorem 4.8.
//! 7. The command writes the answers in their order, before the next round begins.
//!
//! A distance takes another way after step 5. The first one makes `simplex-distance` copy the items, as chains of up to
//! eight edges, into a box tree that is not saved. A best-first search ranks them by floats, and settles ties exactly.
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
