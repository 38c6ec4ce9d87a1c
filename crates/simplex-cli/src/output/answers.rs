//! The answers to queries, as a table.

use std::mem::take;
use std::sync::Arc;

use simplex_distance::Neighbour;
use simplex_engine::internal::{Answer, Catalog, Database, Pieces, Total, Verb};
use simplex_io::internal::{
    Batch, CellList, Part, Passing, Place, Record, Survey, Table, Type, Value,
};

use super::{Ending, Output, figure};
use crate::error::Result;
use crate::files::Destination;
use crate::progress::Progress;
use crate::queries::Queries;

const BATCH_ROWS: usize = 1 << 14;

/// Which columns follow `query`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum AnswerColumns {
    Of(Verb),
    Neighbours,
    Located,
}

/// Writes the rows of one verb.
pub(crate) struct Answers<'a> {
    pub(crate) output: Output<'a>,
    catalog: &'a Catalog,
    /// Whether a match is an edge, which gets a column.
    has_edges: bool,
    has_names: bool,
    columns: AnswerColumns,
    /// The cells in a row, without the geometry.
    width: usize,
    batch: Batch,
    /// Those of the queries in the batch, if they are written.
    geometries: CellList,
}

/// What a query is called: its name if queries have names, and otherwise its row.
pub(crate) fn query_label(name: Option<&str>, row: u64) -> Value<'_> {
    name.map_or(Value::Integer(row.into()), |name| Value::Text(name.into()))
}

/// Likewise, a row of the data, if there is one.
pub(crate) fn located(catalog: &Catalog, row: Option<u32>) -> Value<'_> {
    row.map_or(Value::Null, |row| query_label(catalog.names.get(row), row.into()))
}

impl<'a> Answers<'a> {
    pub(crate) fn new(
        columns: AnswerColumns,
        (database, survey): (&'a Database, &Survey),
        queries: &Queries,
        (ending, destination): (Ending, &'a mut Destination),
        progress: &'a Progress,
    ) -> Result<Self> {
        let (catalog, has_names) = (database.catalog(), queries.reader.request().id.is_some());
        let label = |has_names| if has_names { Type::Text } else { Type::INTEGER };
        let mut added = Passing::default();
        added.add_column("query", label(has_names));
        let numbers: Option<&[&str]> = match columns {
            AnswerColumns::Of(Verb::Report) | AnswerColumns::Located => Some(&[]),
            AnswerColumns::Of(Verb::Shoot) => Some(&["t", "x", "y"]),
            AnswerColumns::Neighbours => Some(&["distance"]),
            AnswerColumns::Of(verb) => {
                let is_whole = verb == Verb::Count || catalog.has_integer_weights();
                added.add_column(verb.name(), if is_whole { Type::INTEGER } else { Type::Double });
                None
            }
        };
        let has_edges = database.pieces() != Pieces::Shapes && columns != AnswerColumns::Located;
        if let Some(numbers) = numbers {
            added.add_column("item", label(catalog.id_column.is_some()));
            numbers.iter().for_each(|name| added.add_column(name, Type::Double));
            if has_edges {
                added.add_column("edge", Type::INTEGER);
            }
        }
        let table = Table::new(ending.form(), CellList::default()).with(Part::Added, &added, "");
        let table = table
            .with(Part::Streamed, &queries.passing, "")
            .in_system(queries.reader.system(survey));
        let output = Output::new(table, ending, destination, progress)?;
        let (batch, geometries) = Default::default();
        Ok(Self {
            output,
            catalog,
            has_edges,
            has_names,
            columns,
            width: added.width,
            batch,
            geometries,
        })
    }

    /// Writes a row for each neighbour of a query, or one of nulls if it has none.
    pub(crate) fn push_neighbours(
        &mut self,
        query: &(Place, Record),
        found: &[(u32, Neighbour)],
    ) -> Result<()> {
        if found.is_empty() {
            return self.row(query, |_| {});
        }
        found
            .iter()
            .try_for_each(|(_, it)| self.row(query, |table| table.item(it.id(), &[it.distance()])))
    }

    /// Writes the answer to one query.
    pub(crate) fn push(&mut self, query: &(Place, Record), answer: &Answer) -> Result<()> {
        if let Answer::Ids(ids) = answer {
            return ids.iter().try_for_each(|&id| self.row(query, |table| table.item(id, &[])));
        }
        self.row(query, |table| match *answer {
            Answer::Count(count) => table.batch.added.push(Value::Integer(count as i128)),
            Answer::Total(found) => {
                let nothing =
                    (table.columns == AnswerColumns::Of(Verb::Sum)).then_some(Total::Integer(0));
                table.batch.added.push(figure(found.or(nothing)));
            }
            Answer::Hit(Some(hit)) => {
                table.item(hit.id(), &[hit.t(), hit.point()[0], hit.point()[1]])
            }
            Answer::Hit(None) | Answer::Ids(_) | Answer::Any(_) => {}
        })
    }

    /// The cells that are not given are null.
    fn row(
        &mut self,
        (place, record): &(Place, Record),
        cells: impl FnOnce(&mut Self),
    ) -> Result<()> {
        self.batch.rows.push([self.batch.rows.len() as u32, Batch::NO_ROW]);
        self.geometries.append(&record.cells);
        self.batch.added.push(query_label(self.has_names.then_some(&record.name), place.row));
        cells(self);
        let Batch { added, rows, .. } = &mut self.batch;
        let missing = rows.len() * self.width - added.iter().len();
        added.extend(std::iter::repeat_n(Value::Null, missing));
        let is_full = rows.len() == BATCH_ROWS || self.geometries.size() > BATCH_ROWS << 10;
        if is_full { self.flush() } else { Ok(()) }
    }

    /// Adds an item's name, some numbers, and its edge if it is one.
    fn item(&mut self, id: u32, numbers: &[f64]) {
        let (rows, cells) = (&self.catalog.rows, &mut self.batch.added);
        cells.push(located(self.catalog, Some(rows.row_of(id))));
        cells.extend(numbers.iter().map(|&it| Value::Float(it)));
        cells.extend(self.has_edges.then(|| Value::Integer(rows.position_in_row(id).into())));
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.output.write(Batch {
            streamed: Arc::new(take(&mut self.geometries)),
            ..take(&mut self.batch)
        })
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.flush().and_then(|()| self.output.finish())
    }
}
