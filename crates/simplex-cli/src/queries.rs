//! From the rows of a query file to queries of an index, a batch at a time.

use simplex_dynamic::internal::{Query, Target, prepare, prepare_balls};
use simplex_io::internal::{Kind, Number, Place, Reader, Record, Request, Weights};

use crate::args::Radius;
use crate::error::{Error, Result};
use crate::files::{Gauge, Input};

/// A batch ends at whichever comes first, which bounds its memory.
const BATCH_ROWS: usize = 8192;
const BATCH_BYTES: usize = 8 << 20;

/// Opens the second file of a command.
pub(crate) fn reader_of(input: Input, request: Request) -> Result<(Reader, Gauge)> {
    if input.is_saved_index() {
        let cause = "a saved index can be the data but not the queries; the data comes first";
        return Err(Error::in_file(input.source.name, cause));
    }
    Ok((Reader::new(input.source, request)?, input.gauge))
}

/// A file of queries, and its current batch.
pub(crate) struct Queries {
    reader: Reader,
    pub(crate) gauge: Gauge,
    pub(crate) batch: Vec<(Place, Record)>,
    radius: Option<Radius>,
    ended: bool,
}

impl Queries {
    /// Opens the file and reads its first batch.
    pub(crate) fn open(input: Input, mut request: Request, radius: Option<Radius>) -> Result<Self> {
        if let Some(Radius::Column(column)) = &radius {
            (request.weights, request.weights_are_radii) = (Weights::Required, true);
            request.weight_column.clone_from(column);
        }
        let (reader, gauge) = reader_of(input, request)?;
        let mut queries = Self { reader, gauge, radius, batch: Vec::new(), ended: false };
        queries.advance()?;
        Ok(queries)
    }

    /// Reads the next batch, which is empty at the end of the file.
    pub(crate) fn advance(&mut self) -> Result<()> {
        self.batch.clear();
        let mut bytes = 0;
        while !self.ended && self.batch.len() < BATCH_ROWS && bytes < BATCH_BYTES {
            let mut record = Record::default();
            self.ended = !self.reader.read(&mut record)?;
            if !self.ended {
                bytes += size_of_val(&record.shape.coordinates[..]) + record.name.len();
                self.batch.push((self.reader.place(), record));
            }
            // The writer of a pipe may want its answers before it sends more.
            if self.gauge.size.is_none() && self.reader.is_drained() {
                break;
            }
        }
        Ok(())
    }

    pub(crate) fn reader(&self) -> &Reader {
        &self.reader
    }

    /// Whether the batch has anything to ask.
    pub(crate) fn has_shapes(&self) -> bool {
        self.batch.iter().any(|(_, record)| record.shape.kind != Kind::Empty)
    }

    /// The kind of the first shape.
    pub(crate) fn kind(&self) -> Option<Kind> {
        let mut kinds = self.batch.iter().map(|(_, record)| record.shape.kind);
        kinds
            .find(|&kind| kind != Kind::Empty)
            .or(self.reader.declared_shape().map(|(kind, _)| kind))
    }

    /// The batch as queries of the target.
    pub(crate) fn prepare(&self, target: Target) -> Result<Vec<Query>> {
        let query = |(place, record): &(Place, Record)| {
            let query = match self.radius {
                None => prepare(&record.shape, target),
                Some(Radius::Fixed(radius)) => prepare_balls(&record.shape, radius, target),
                // A row without its radius has no shape either.
                Some(Radius::Column(_)) => {
                    prepare_balls(&record.shape, record.weight.map_or(0.0, Number::rounded), target)
                }
            };
            query.map_err(|fault| self.reader.locate(*place, fault).into())
        };
        self.batch.iter().map(query).collect()
    }
}
