//! Answers as CSV.

use std::io::Write;

use simplex_dynamic::internal::{Answer, Catalog, Pieces, Total, Verb};

use crate::error::Result;
use crate::files::Destination;
use crate::progress::Progress;

const BUFFER_BYTES: usize = 1 << 16;

/// What a query or an item is called in the output.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Name<'a> {
    Row(u64),
    Text(&'a str),
}

/// Writes the rows of one verb.
pub(crate) struct Table<'a> {
    destination: Destination,
    progress: &'a Progress,
    catalog: &'a Catalog,
    verb: Verb,
    buffer: Vec<u8>,
    /// The first cell of the current query's rows, and its comma.
    prefix: Vec<u8>,
}

impl<'a> Table<'a> {
    pub(crate) fn new(
        destination: Destination,
        verb: Verb,
        catalog: &'a Catalog,
        progress: &'a Progress,
    ) -> Self {
        let edge = if catalog.pieces == Pieces::Shapes { "" } else { ",edge" };
        let header = match verb {
            Verb::Report => format!("query,item{edge}\n"),
            Verb::Shoot => format!("query,item,t,x,y{edge}\n"),
            _ => format!("query,{verb}\n"),
        };
        Self {
            destination,
            progress,
            catalog,
            verb,
            buffer: header.into_bytes(),
            prefix: Vec::new(),
        }
    }

    /// Writes the answer to one query. Ids must be in order already.
    pub(crate) fn push(&mut self, query: Name, answer: &Answer) -> Result<()> {
        self.prefix.clear();
        name(&mut self.prefix, query);
        self.prefix.push(b',');
        if let Answer::Ids(ids) = answer {
            return ids.iter().try_for_each(|&id| self.row(|table| table.item(id, &[])));
        }
        self.row(|table| match *answer {
            Answer::Count(count) => integer(&mut table.buffer, count),
            Answer::Total(Some(Total::Integer(total))) => integer(&mut table.buffer, total),
            Answer::Total(Some(Total::Float(total))) => float(&mut table.buffer, total),
            Answer::Total(None) if table.verb == Verb::Sum => table.buffer.push(b'0'),
            Answer::Hit(Some(hit)) => {
                table.item(hit.id(), &[hit.t(), hit.point()[0], hit.point()[1]])
            }
            Answer::Hit(None) if table.catalog.pieces == Pieces::Shapes => {
                table.buffer.extend(b",,,")
            }
            Answer::Hit(None) => table.buffer.extend(b",,,,"),
            Answer::Total(None) | Answer::Ids(_) => {}
        })
    }

    fn row(&mut self, cells: impl FnOnce(&mut Self)) -> Result<()> {
        self.buffer.extend_from_slice(&self.prefix);
        cells(self);
        self.buffer.push(b'\n');
        if self.buffer.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    /// Writes an item's name, some numbers, and its edge if it is one.
    fn item(&mut self, id: u32, numbers: &[f64]) {
        let Self { buffer, catalog, .. } = self;
        let row = catalog.rows.row_of(id);
        name(buffer, catalog.names.get(row).map_or(Name::Row(row.into()), Name::Text));
        for &number in numbers {
            buffer.push(b',');
            float(buffer, number);
        }
        if catalog.pieces != Pieces::Shapes {
            buffer.push(b',');
            integer(buffer, catalog.rows.position_in_row(id));
        }
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.progress.suspend(|| self.destination.write(&self.buffer))?;
        self.buffer.clear();
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.flush()?;
        self.destination.finish()
    }
}

fn integer(out: &mut Vec<u8>, value: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

/// The shortest digits that read back as the same number. A zero has no sign.
fn float(out: &mut Vec<u8>, value: f64) {
    write!(out, "{:?}", value + 0.0).expect("a vector takes any bytes");
    if out.ends_with(b".0") {
        out.truncate(out.len() - 2);
    }
}

fn name(out: &mut Vec<u8>, name: Name) {
    let text = match name {
        Name::Row(row) => return integer(out, row),
        Name::Text(text) => text,
    };
    // A spreadsheet would run such text as a formula. After an apostrophe it stays text.
    let is_negative_number = |digits: &str| {
        digits.starts_with(|c: char| c.is_ascii_digit()) && digits.parse::<f64>().is_ok()
    };
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.strip_prefix('-').is_some_and(is_negative_number);
    let guard = if is_formula || text.starts_with(['\t', '\r']) { "'" } else { "" };
    // Semicolons and tabs too, as some spreadsheets split there.
    if text.contains([',', ';', '\t', '"', '\n', '\r']) {
        out.extend(format!("\"{guard}{}\"", text.replace('"', "\"\"")).as_bytes());
    } else {
        out.extend([guard, text].map(str::as_bytes).into_iter().flatten());
    }
}
