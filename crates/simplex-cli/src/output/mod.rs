//! What the commands write.

mod answers;
mod ending;
mod tally;

use simplex_engine::internal::Total;
use simplex_io::internal::{Batch, Table, Value, Writer};

pub(crate) use self::answers::{AnswerColumns, Answers, located, query_label};
pub(crate) use self::ending::Ending;
pub(crate) use self::tally::Sheet;
use crate::error::{Error, Result};
use crate::files::Destination;
use crate::progress::Progress;

/// A table on its way to a destination.
pub(crate) struct Output<'a> {
    writer: Box<dyn Writer + 'a>,
    name: String,
    progress: &'a Progress,
}

impl<'a> Output<'a> {
    pub(crate) fn new(
        table: Table,
        ending: Ending,
        destination: &'a mut Destination,
        progress: &'a Progress,
    ) -> Result<Self> {
        let (name, path, layer) =
            (destination.name.clone(), destination.hidden_path(), destination.stem());
        let writer = table.into_writer(destination, ending.packing(), (path.as_deref(), &layer));
        Ok(Self { writer: writer.map_err(|error| Error::writing(&name, error))?, name, progress })
    }

    pub(crate) fn write(&mut self, batch: Batch) -> Result<()> {
        self.progress
            .suspend(|| self.writer.write(batch))
            .map_err(|error| Error::writing(&self.name, error))
    }

    /// The destination must still be finished.
    pub(crate) fn finish(self) -> Result<()> {
        self.progress
            .suspend(|| self.writer.finish())
            .map_err(|error| Error::writing(&self.name, error))
    }
}

fn figure(total: Option<Total>) -> Value<'static> {
    match total {
        Some(Total::Integer(total)) => Value::Integer(total),
        Some(Total::Float(total)) => Value::Float(total),
        None => Value::Null,
    }
}
