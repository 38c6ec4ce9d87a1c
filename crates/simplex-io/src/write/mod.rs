//! Writing a table, a batch of rows at a time.
//!
//! A row of the output has up to three parts: a row of the file that is streamed, a row of the file that is held in
//! memory, and cells of its own. Each format gets them through [`Table`], and so treats all verbs alike.

mod csv;
mod form;
mod geojson;
#[cfg(feature = "geopackage")]
mod geopackage;
#[cfg(feature = "parquet")]
mod parquet;
mod text;

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use simplex_shapes::internal::Fault;

pub use self::form::{Form, Packing};
use self::text::TextWriter;
use crate::crs::Crs;
use crate::field::Type;
use crate::list::CellList;
use crate::passing::Passing;
use crate::value::Value;

/// A column of the output.
#[derive(Debug, Clone)]
pub struct Column {
    /// What the output calls it.
    pub name: String,
    /// What it holds.
    pub kind: Type,
    pub(crate) origin: Origin,
}

#[derive(Debug, Clone)]
pub(crate) enum Origin {
    /// Its position among the cells of its part.
    Cell(usize),
    /// A column of a Parquet file, which is never made into cells.
    Stored(#[allow(dead_code, reason = "the format is optional")] String),
}

/// A part of the rows of the output.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// From the file that is read as the output is written.
    Streamed,
    /// From the file that is in memory.
    Held,
    /// What was found.
    Added,
}

/// All of a table but its rows.
pub struct Table<'a> {
    form: Form,
    columns: Vec<(Part, Column)>,
    /// By [`Part`].
    parts: [Option<&'a Passing>; 3],
    held: CellList,
}

/// Some rows of the output.
#[derive(Default)]
pub struct Batch {
    /// The cells of some streamed rows.
    pub streamed: Arc<CellList>,
    /// The number of the first of those in its file.
    pub first_row: u64,
    /// Every streamed row before this one has been given in full, by now.
    pub end_row: u64,
    /// For each row of the output, its streamed row among those above, in order, and its held row or [`Self::NO_ROW`].
    pub rows: Vec<[u32; 2]>,
    /// The cells of its own that each has.
    pub added: CellList,
}

impl Batch {
    /// For a row whose held part is all null.
    pub const NO_ROW: u32 = u32::MAX;
}

impl<'a> Table<'a> {
    /// No columns yet. `held` has the cells of the part that is in memory.
    pub fn new(form: Form, held: CellList) -> Self {
        Self { form, columns: Vec::new(), parts: [None; 3], held }
    }

    /// Adds the columns of a part under a prefix. One whose name is taken gets `_right`.
    pub fn with(mut self, part: Part, passing: &'a Passing, prefix: &str) -> Self {
        let is_first = self.columns.is_empty();
        let mut names = self.form.names(self.columns.iter().map(|it| &it.1));
        for column in &passing.columns {
            let name = format!("{prefix}{}", column.name);
            // A table of text may repeat a name of its own.
            let name = if is_first && part == Part::Streamed { name } else { names.take(&name) };
            self.columns.push((part, Column { name, ..column.clone() }));
        }
        self.parts[part as usize] = Some(passing);
        self
    }

    /// Gives this system to the geometries that name none.
    pub fn in_system(mut self, crs: Option<Crs>) -> Self {
        for (_, column) in &mut self.columns {
            if let Type::Geometry(own @ None) = &mut column.kind {
                *own = crs.clone().map(Box::new);
            }
        }
        self
    }
}

/// The same, as all threads may see it.
struct Layout {
    columns: Vec<(Part, Column)>,
    /// The cells in a row of each part.
    widths: [usize; 3],
    held: CellList,
}

impl Layout {
    #[inline]
    fn cell<'a>(
        &'a self,
        batch: &'a Batch,
        row: usize,
        (part, column): &(Part, Column),
    ) -> Value<'a> {
        let (cells, row) = match (part, batch.rows[row]) {
            (Part::Streamed, [own, _]) => (&*batch.streamed, own as usize),
            (Part::Held, [_, Batch::NO_ROW]) => return Value::Null,
            (Part::Held, [_, held]) => (&self.held, held as usize),
            (Part::Added, _) => (&batch.added, row),
        };
        match column.origin {
            Origin::Cell(at) => cells.get(row * self.widths[*part as usize] + at),
            Origin::Stored(_) => unreachable!("only Parquet has such columns, and it copies them"),
        }
    }

    /// A cell as a value of its column's type.
    #[inline]
    fn value<'a>(
        &'a self,
        batch: &'a Batch,
        row: usize,
        column: &(Part, Column),
    ) -> io::Result<Value<'a>> {
        column.1.kind.settle(self.cell(batch, row, column)).map_err(|fault| column.1.failure(fault))
    }

    /// The column of geometries, in a format that has just one, and its system.
    fn geometry(&self) -> Option<(&(Part, Column), Option<&Crs>)> {
        self.columns.iter().find_map(|column| match &column.1.kind {
            Type::Geometry(crs) => Some((column, crs.as_deref())),
            _ => None,
        })
    }

    fn attributes(&self) -> impl Iterator<Item = &(Part, Column)> {
        self.columns.iter().filter(|it| !matches!(it.1.kind, Type::Geometry(_)))
    }

    /// The mean size of a held row.
    fn held_row_size(&self) -> usize {
        self.held.size() * self.widths[Part::Held as usize] / self.held.iter().len().max(1)
    }
}

impl Column {
    fn failure(&self, fault: Fault) -> io::Error {
        io::Error::other(fault.within("column", &self.name).0)
    }
}

/// Where the bytes go.
type Sink<'a> = &'a mut (dyn Write + Send);

/// A table that is being written. Nothing is whole before [`finish`](Self::finish).
pub trait Writer {
    /// Adds rows. A format of text hands them on at once.
    fn write(&mut self, batch: Batch) -> io::Result<()>;

    /// Ends the table.
    fn finish(self: Box<Self>) -> io::Result<()>;
}

impl Table<'_> {
    /// Starts to write. A GeoPackage needs the `path` of the empty file, and names its layer.
    #[allow(unused_variables, reason = "some formats are optional")]
    pub fn into_writer<'a>(
        self,
        out: &'a mut (dyn Write + Send),
        packing: Packing,
        (path, layer): (Option<&Path>, &str),
    ) -> io::Result<Box<dyn Writer + 'a>> {
        let widths = self.parts.map(|it| it.map_or(0, |it| it.width));
        let layout = Layout { columns: self.columns, widths, held: self.held };
        Ok(match self.form {
            Form::Csv => Box::new(TextWriter::new(csv::syntax(&layout), layout, out, packing)?),
            Form::GeoJson => {
                Box::new(TextWriter::new(geojson::syntax(&layout), layout, out, packing)?)
            }
            #[cfg(feature = "geopackage")]
            Form::GeoPackage => Box::new(geopackage::GeoPackage::new(layout, path, layer)?),
            #[cfg(feature = "parquet")]
            Form::Parquet => {
                let files = self.parts.map(|it| it?.parquet.as_deref());
                Box::new(parquet::Parquet::new(layout, files, out)?)
            }
            #[allow(unreachable_patterns, reason = "with all features, none is left out")]
            _ => {
                return Err(io::Error::other(
                    "this program was built without the feature for that format",
                ));
            }
        })
    }
}
