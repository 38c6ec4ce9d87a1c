//! Reading shapes from files as people have them. Nothing here knows about indexes.
//!
//! Bytes become [`text`]. A table then goes through [`header`], [`cells`] and [`table`], and
//! GeoJSON through [`features`] and [`geojson`]. Either way the result is a stream of [`Record`]s.

mod cells;
mod columns;
mod fault;
mod features;
mod geojson;
mod header;
mod limits;
mod number;
mod reader;
mod roles;
mod shape;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod wkt;

use encoding_rs::Encoding;

pub(crate) use cells::Delimiter;
pub(crate) use columns::Choice;
pub(crate) use fault::{Fault, fault, printable, quote};
pub(crate) use number::{Decimal, Number};
pub(crate) use reader::{Place, Reader, Source};
pub(crate) use shape::{Kind, Shape};

/// One data row or feature.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Record {
    pub(crate) shape: Shape,
    /// Present in every record of a file or in none.
    pub(crate) weight: Option<Number>,
    /// Empty unless a column of names was asked for.
    pub(crate) name: String,
}

/// What the user says about a file's form. The rest is detected.
#[derive(Debug, Clone, Default)]
pub(crate) struct Format {
    pub(crate) columns: Vec<Choice>,
    /// The names of the columns of a file that has no header.
    pub(crate) header: Vec<String>,
    pub(crate) delimiter: Option<Delimiter>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) encoding: Option<&'static Encoding>,
}

/// Whether weights are read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Weights {
    #[default]
    Ignored,
    IfPresent,
    Required,
}

/// What to read from a file, and how.
#[derive(Debug, Clone, Default)]
pub(crate) struct Request {
    pub(crate) format: Format,
    /// Whether coordinates after x and y are dropped.
    pub(crate) planar: bool,
    pub(crate) weights: Weights,
    pub(crate) weight_column: String,
    /// The column of names.
    pub(crate) id: Option<String>,
    /// Whether this is the file of queries, which has options of its own.
    pub(crate) is_queries: bool,
}

impl Request {
    /// Says how to do without weights that are faulty and were not asked for.
    fn excuse_weights(&self, fault: Fault) -> Fault {
        match self.weights {
            Weights::IfPresent => fault!("{}; `--for count,report` needs no weights", fault.0),
            _ => fault,
        }
    }

    /// An option as it is spelled for this file.
    fn option(&self, name: &str) -> String {
        format!("--{}{name}", if self.is_queries { "query-" } else { "" })
    }
}
