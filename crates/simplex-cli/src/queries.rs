//! From the rows of a query file to queries of an index, a batch at a time.

use simplex_engine::internal::{Query, Target, prepare, prepare_balls};
use simplex_io::internal::{Number, Pace, Place, Reader, Record, Request, Survey, Unit, Weights};
use simplex_shapes::internal::{Fault, Kind};

use crate::args::{Length, Radius};
use crate::error::{Error, Result};
use crate::files::{Gauge, Input};
use crate::progress::Progress;

/// A batch ends at whichever comes first, which bounds its memory.
const BATCH_ROWS: usize = 1 << 15;
const BATCH_BYTES: usize = 8 << 20;

/// The second file of a command, and its current batch.
pub(crate) struct Queries {
    pub(crate) reader: Reader,
    pub(crate) gauge: Gauge,
    pub(crate) batch: Vec<(Place, Record)>,
    radius: Option<Radius>,
    /// The data's units in one unit of the radius.
    scale: f64,
}

impl Queries {
    /// Opens the file and reads its header.
    pub(crate) fn open(input: Input, mut request: Request, radius: Option<Radius>) -> Result<Self> {
        if input.is_saved_index() {
            let cause = "a saved index can be the data but not the queries; the data comes first";
            return Err(Error::in_file(input.source.name, cause));
        }
        if let Some(Radius { length: Length::Column(column), .. }) = &radius {
            (request.weights, request.weights_are_radii) = (Weights::Required, true);
            request.weight_column.clone_from(column);
        }
        let reader = Reader::new(input.source, request)?;
        Ok(Self { reader, gauge: input.gauge, radius, batch: Vec::new(), scale: 1.0 })
    }

    /// The writer of a pipe may want its answers before it sends more.
    pub(crate) fn pace(&self) -> Pace {
        if self.gauge.size.is_some() { Pace::Bulk } else { Pace::Prompt }
    }

    /// From now on, gives shapes and radii in the coordinate system of the data.
    pub(crate) fn align(&mut self, data: &Survey, progress: &Progress) -> Result<()> {
        let note = self.reader.align(data)?;
        if let Some(radius) = self.radius.as_ref().filter(|it| it.length != Length::Fixed(0.0)) {
            let scale = Unit::scale(radius.unit, data, &self.reader.survey());
            let advice = match (&radius.length, radius.unit) {
                (_, Some(_)) => String::new(),
                (Length::Fixed(_), _) => {
                    "; if the numbers are not degrees, pass --ignore-crs".into()
                }
                (Length::Column(name), _) => {
                    format!("; for a column, write `--radius {name}:UNIT`")
                }
            };
            self.scale = scale.map_err(|Fault(cause)| Error::Data(cause + &advice))?;
        }
        note.iter().for_each(|note| progress.note(note));
        Ok(())
    }

    /// Reads the next batch, which is empty at the end of the file.
    pub(crate) fn advance(&mut self) -> Result<()> {
        self.batch.clear();
        let (mut bytes, mut record) = (0, Record::default());
        while self.batch.len() < BATCH_ROWS
            && bytes < BATCH_BYTES
            && self.reader.read(&mut record)?
        {
            bytes += size_of_val(&record.shape.coordinates[..]) + record.name.len();
            self.batch.push((self.reader.place(), std::mem::take(&mut record)));
            if self.pace() == Pace::Prompt && self.reader.is_drained() {
                break;
            }
        }
        Ok(self.reader.check_alignment()?)
    }

    /// The kinds of shape in the rows that were read ahead, in order and with repeats.
    pub(crate) fn first_kinds(&self) -> impl Iterator<Item = Kind> {
        self.reader.shapes_ahead().map(|shape| shape.kind).filter(|&kind| kind != Kind::Empty)
    }

    /// Whether the batch has a shape of one of these kinds.
    pub(crate) fn has_any(&self, kinds: &[Kind]) -> bool {
        self.batch.iter().any(|(_, record)| kinds.contains(&record.shape.kind))
    }

    /// How far from the data a query may lie and still meet it.
    pub(crate) fn reach(&self) -> f64 {
        match self.radius.as_ref().map(|radius| &radius.length) {
            None => 0.0,
            Some(Length::Fixed(radius)) => radius * self.scale,
            Some(Length::Column(_)) => f64::INFINITY,
        }
    }

    /// The batch as queries of the target.
    pub(crate) fn prepare(&self, target: Target) -> Result<Vec<Query>> {
        let query = |(place, record): &(Place, Record)| {
            let radius = self.radius.as_ref().map(|radius| match radius.length {
                Length::Fixed(radius) => radius,
                // A row without its radius has no shape either.
                Length::Column(_) => record.weight.map_or(0.0, Number::rounded),
            });
            let query = match radius {
                None => prepare(&record.shape, target),
                Some(radius) => prepare_balls(&record.shape, radius * self.scale, target),
            };
            query.map_err(|fault| self.reader.locate(*place, fault).into())
        };
        self.batch.iter().map(query).collect()
    }

    /// Ends the file with its notes. Shapes may be `reach` apart and still meet.
    pub(crate) fn finish(&self, data: &Survey, reach: f64, progress: &Progress) {
        let doubt =
            data.doubt(&self.reader.survey(), reach).filter(|_| !self.reader.is_projected());
        self.reader.notes().iter().chain(&doubt).for_each(|note| progress.note(note));
    }
}
