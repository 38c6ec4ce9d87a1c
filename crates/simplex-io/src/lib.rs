//! Reading shapes from files as people have them, and writing tables. Nothing here knows about indexes.
//!
//! This crate is plumbing for the `simplex` command and the Python package, and has no supported interface.
//!
//! A `source` is text, or else one of the `layers`. A table in `text` goes through `header`, `cells`
//! and `table`, and GeoJSON through `features` and `geojson`. In every format `columns` says which
//! cells are wanted, and the `assembler` makes a record of them and keeps the `findings`. The `reader`
//! gives a stream of records, and `blocks` makes those of a long file on all threads. A `survey` says
//! where the shapes of a file are, and `crs` carries them into the coordinate system of another.
//!
//! `passing` chooses the columns that come through to the output, `picks` reads their cells, and `write` has the formats.
//!
//! ```
//! use simplex_io::internal::{Reader, Record, Request, Source};
//! use simplex_shapes::internal::{Fault, Kind};
//!
//! let source = Source::new("towns".into(), Box::new(&b"lat;lon\n2,5;1\n"[..]))?;
//! let mut reader = Reader::new(source, Request::default())?;
//! let mut record = Record::default();
//! assert!(reader.read(&mut record)?);
//! assert_eq!((record.shape.kind, record.shape.coordinates), (Kind::Points, vec![1.0, 2.5]));
//! # Ok::<(), Fault>(())
//! ```

mod ahead;
mod assembler;
mod below;
mod blocks;
mod cells;
mod columns;
mod crs;
mod encoding;
mod features;
mod field;
mod findings;
mod foreign;
mod geojson;
mod geometry;
mod guess;
mod header;
mod layers;
mod limits;
mod list;
mod moment;
mod number;
mod pair;
mod passing;
mod picks;
mod properties;
mod reader;
mod record;
mod request;
mod roles;
mod source;
mod spread;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod units;
mod value;
mod write;

/// Plumbing for the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::blocks::{Block, Pace};
    pub use crate::cells::Delimiter;
    pub use crate::columns::{Choice, axes_among};
    pub use crate::crs::{Crs, Projection};
    pub use crate::encoding::Encoding;
    pub use crate::field::Type;
    pub use crate::geometry::{Encoded, Notation, to_wkb};
    pub use crate::layers::remove_scratch;
    pub use crate::list::CellList;
    pub use crate::moment::{Moment, Span};
    pub use crate::number::{Decimal, Number};
    pub use crate::passing::{Passing, Role};
    pub use crate::picks::{Pick, Place as PickPlace, Purpose};
    pub use crate::reader::{Place, Reader};
    pub use crate::record::Record;
    pub use crate::request::{Format, Request, Weights};
    pub use crate::source::Source;
    pub use crate::spread::Spread;
    pub use crate::survey::{AS_THEY_ARE, BEND, Survey};
    pub use crate::units::{Ruler, Unit};
    pub use crate::value::Value;
    pub use crate::write::{Batch, Column, Form, Packing, Part, Table, Writer};
}
