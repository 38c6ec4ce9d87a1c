//! Answers as CSV.

use simplex_distance::Neighbour;
use simplex_engine::internal::{Answer, Catalog, Database, Pieces, Verb};

use super::cells::{Name, float, integer, name, total};
use crate::error::Result;
use crate::files::Destination;
use crate::progress::Progress;

const BUFFER_BYTES: usize = 1 << 16;

/// Writes the rows of one verb.
pub(crate) struct Table<'a> {
    destination: Destination,
    progress: &'a Progress,
    catalog: &'a Catalog,
    /// Whether a match is an edge, which gets a column.
    has_edges: bool,
    verb: Verb,
    buffer: Vec<u8>,
    /// The first cell of the current query's rows, and its comma.
    prefix: Vec<u8>,
}

impl<'a> Table<'a> {
    pub(crate) fn new(
        destination: Destination,
        verb: Verb,
        database: &'a Database,
        progress: &'a Progress,
    ) -> Self {
        let (catalog, has_edges) = (database.catalog(), database.pieces() != Pieces::Shapes);
        let edge = if has_edges { ",edge" } else { "" };
        let header = match verb {
            Verb::Report => format!("query,item{edge}\n"),
            Verb::Shoot => format!("query,item,t,x,y{edge}\n"),
            _ => format!("query,{verb}\n"),
        };
        Self {
            destination,
            progress,
            catalog,
            has_edges,
            verb,
            buffer: header.into_bytes(),
            prefix: Vec::new(),
        }
    }

    /// For [`push_neighbours`](Self::push_neighbours).
    pub(crate) fn of_neighbours(
        destination: Destination,
        database: &'a Database,
        progress: &'a Progress,
    ) -> Self {
        let table = Self::new(destination, Verb::Report, database, progress);
        let header = format!("query,item,distance{}\n", if table.has_edges { ",edge" } else { "" });
        Self { buffer: header.into_bytes(), ..table }
    }

    fn begin(&mut self, query: Name) {
        self.prefix.clear();
        name(&mut self.prefix, query);
        self.prefix.push(b',');
    }

    /// Writes a row for each neighbour of a query, or one of empty cells if it has none.
    pub(crate) fn push_neighbours(
        &mut self,
        query: Name,
        mut found: impl ExactSizeIterator<Item = Neighbour>,
    ) -> Result<()> {
        self.begin(query);
        if found.len() == 0 {
            return self
                .row(|table| table.buffer.extend(if table.has_edges { &b",,"[..] } else { b"," }));
        }
        found.try_for_each(|it| self.row(|table| table.item(it.id(), &[it.distance()])))
    }

    /// Writes the answer to one query.
    pub(crate) fn push(&mut self, query: Name, answer: &Answer) -> Result<()> {
        self.begin(query);
        if let Answer::Ids(ids) = answer {
            return ids.iter().try_for_each(|&id| self.row(|table| table.item(id, &[])));
        }
        self.row(|table| match *answer {
            Answer::Count(count) => integer(&mut table.buffer, count),
            Answer::Total(Some(found)) => total(&mut table.buffer, found),
            Answer::Total(None) if table.verb == Verb::Sum => table.buffer.push(b'0'),
            Answer::Hit(Some(hit)) => {
                table.item(hit.id(), &[hit.t(), hit.point()[0], hit.point()[1]])
            }
            Answer::Hit(None) if !table.has_edges => table.buffer.extend(b",,,"),
            Answer::Hit(None) => table.buffer.extend(b",,,,"),
            Answer::Total(None) | Answer::Ids(_) | Answer::Any(_) => {}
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
        let Self { buffer, catalog, has_edges, .. } = self;
        let row = catalog.rows.row_of(id);
        name(buffer, Name::of(&catalog.names, row));
        for &number in numbers {
            buffer.push(b',');
            float(buffer, number);
        }
        if *has_edges {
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

/// The header of [`located`].
pub(crate) const LOCATED: &str = "query,item\n";

/// A row for each query and the row of the data that it lies in, if any.
pub(crate) fn located<'a>(
    found: impl Iterator<Item = (Name<'a>, Option<u32>)>,
    catalog: &Catalog,
) -> Vec<u8> {
    let mut out = Vec::new();
    for (query, row) in found {
        name(&mut out, query);
        out.push(b',');
        if let Some(row) = row {
            name(&mut out, Name::of(&catalog.names, row));
        }
        out.push(b'\n');
    }
    out
}
