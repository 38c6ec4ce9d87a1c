//! From the rows of a query file to queries of an index, a batch at a time.

use std::ops::Range;

use simplex_distance::Metric;
use simplex_engine::internal::{
    Database, Query, Size, Target, check_geometry, prepare, prepare_within,
};
use simplex_io::internal::{
    Form, Number, Pace, Passing, Place, Reader, Record, Request, Ruler, Survey, Unit, Weights,
};
use simplex_shapes::internal::{Fault, Kind, Shapes};

use crate::args::{Ask, Data, Length, Radius};
use crate::error::{Error, Result};
use crate::files::{Gauge, Input};
use crate::progress::Progress;

/// A batch ends at whichever comes first, which bounds its memory.
const BATCH_ROWS: usize = 1 << 15;
const BATCH_BYTES: usize = 8 << 20;

/// The distances that a command takes.
#[derive(Clone)]
pub(crate) enum Measuring {
    Nothing,
    Within(Radius),
    /// With the greatest distance, if there is one.
    Neighbours(Option<Radius>),
    /// None, but it gives lengths or areas.
    Sizes(Size),
}

impl Measuring {
    pub(crate) fn of_radius(radius: Option<Radius>) -> Self {
        radius.map_or(Self::Nothing, Self::Within)
    }

    fn length(&self) -> Option<&Radius> {
        match self {
            Self::Nothing | Self::Sizes(_) => None,
            Self::Within(radius) => Some(radius),
            Self::Neighbours(limit) => limit.as_ref(),
        }
    }

    fn option(&self) -> &'static str {
        if matches!(self, Self::Within(_)) { "--radius" } else { "--max-distance" }
    }
}

/// The second file of a command, and its current batch.
pub(crate) struct Queries {
    pub(crate) reader: Reader,
    pub(crate) gauge: Gauge,
    pub(crate) batch: Vec<(Place, Record)>,
    /// The columns that it gives to the output.
    pub(crate) passing: Passing,
    measuring: Measuring,
    pub(crate) metric: Metric,
    /// What a length must be multiplied by.
    scale: f64,
}

impl Queries {
    /// Opens the file and reads its header.
    pub(crate) fn open(input: Input, mut request: Request, measuring: Measuring) -> Result<Self> {
        input.check_is_not_index()?;
        if let Some(Radius { length: Length::Column(column), .. }) = measuring.length() {
            (request.weights, request.length_option) = (Weights::Required, measuring.option());
            request.weight_column.clone_from(column);
        }
        let reader = Reader::new(input.source, request)?;
        Ok(Self {
            reader,
            gauge: input.gauge,
            measuring,
            metric: Metric::Flat,
            batch: Vec::new(),
            passing: Passing::default(),
            scale: 1.0,
        })
    }

    /// The same for a verb that writes the geometry of each query beside its answer, unless the output is CSV.
    pub(crate) fn for_answers(ask: &Ask, measuring: Measuring, form: Form) -> Result<Self> {
        let mut request = ask.query_format.request(ask.data.reading);
        let passing = if form == Form::Csv {
            Passing::default()
        } else {
            Passing::of_shapes(form, &mut request)
        };
        let mut queries = Self::open(Input::open(&ask.queries)?, request, measuring)?;
        queries.passing = passing;
        // A table of coordinates gets no geometry where a plain table will do.
        if !form.is_map() && queries.reader.declared_shape().is_some() {
            queries.passing.columns.clear();
        }
        Ok(queries)
    }

    /// The writer of a pipe may want its answers before it sends more.
    pub(crate) fn pace(&self) -> Pace {
        if self.gauge.size.is_some() { Pace::Bulk } else { Pace::Prompt }
    }

    /// From now on, gives shapes and radii in the coordinate system of the data.
    pub(crate) fn align(&mut self, data: &Survey, progress: &Progress) -> Result<()> {
        if self.measures() && data.geodesic == Some(true) {
            self.reader.need_degrees();
        }
        // That the files do not belong together is said first.
        let measured = if self.measures() { self.choose_ruler(data) } else { Ok(()) };
        let mut data = data.clone();
        data.reach = self.reach();
        let note = self.reader.align(&data)?;
        measured.map(|()| note.iter().for_each(|note| progress.note(note)))
    }

    fn choose_ruler(&mut self, data: &Survey) -> Result<()> {
        // Nothing is the same in every unit.
        let length = self
            .measuring
            .length()
            .filter(|it| it.length != Length::Fixed(0.0) || it.unit.is_some());
        if matches!(self.measuring, Measuring::Within(_))
            && length.is_none()
            && data.geodesic.is_none()
        {
            return Ok(());
        }
        let advice = match length.map(|it| (&it.length, it.unit)) {
            Some((Length::Fixed(_), None)) => {
                "; if the numbers are not degrees, pass --ignore-crs".into()
            }
            Some((Length::Column(name), None)) => {
                format!("; for a column, write `{} {name}:UNIT`", self.measuring.option())
            }
            _ => String::new(),
        };
        let ruler = Ruler::new(length.map(|it| it.unit), data, &self.reader.survey());
        Ruler { metric: self.metric, scale: self.scale } =
            ruler.map_err(|Fault(cause)| Error::Data(cause + &advice))?;
        Ok(())
    }

    /// Whether the command takes distances, or gives sizes.
    pub(crate) fn measures(&self) -> bool {
        !matches!(self.measuring, Measuring::Nothing)
    }

    /// Has the shapes measured, if the first that was read ahead is a line or a polygon.
    pub(crate) fn choose_size(&mut self) {
        let first = self.first_kinds().next().or(self.reader.declared_shape().map(|it| it.0));
        self.measuring = first.and_then(Size::of).map_or(Measuring::Nothing, Measuring::Sizes);
    }

    pub(crate) fn size(&self) -> Option<Size> {
        if let Measuring::Sizes(size) = self.measuring { Some(size) } else { None }
    }

    /// Some rows of the batch, which must be planar geometries.
    pub(crate) fn geometries(&self, rows: Range<usize>) -> Result<Shapes<'_>> {
        let rows = &self.batch[rows];
        for (place, record) in rows {
            check_geometry(&record.shape).map_err(|fault| self.reader.locate(*place, fault))?;
        }
        Ok(Shapes::read_by("queries", rows.len(), |row, shape| {
            shape.copy_from(&rows[row].1.shape);
            Ok(())
        }))
    }

    /// Fails if a length in degrees would be applied to heights.
    pub(crate) fn check_unit(&self, database: &Database, data: &Data, name: &str) -> Result<()> {
        let is_in_degrees = self.measuring.length().is_some_and(|it| it.unit == Some(Unit::Degree));
        if is_in_degrees && database.contents().dimension > 2 && !data.reading.with_z {
            let cause = "the points have a third coordinate, which is not in degrees; ignore it with \
                         --planar, or keep it with --with-z";
            return Err(Error::in_file(name, cause));
        }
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
            bytes += size_of_val(&record.shape.coordinates[..])
                + record.name.len()
                + record.cells.size();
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
        match (&self.measuring, self.measuring.length().map(|it| &it.length)) {
            (Measuring::Nothing | Measuring::Sizes(_), _) => 0.0,
            (_, Some(Length::Fixed(radius))) if self.metric == Metric::Flat => radius * self.scale,
            _ => f64::INFINITY,
        }
    }

    /// What gives the radius or the greatest distance of a query, as the metric takes it.
    pub(crate) fn lengths(&self) -> impl Fn(&Record) -> Option<f64> + Sync + use<> {
        let (length, scale) = (self.measuring.length().map(|it| it.length.clone()), self.scale);
        move |record| match length.as_ref()? {
            Length::Fixed(radius) => Some(scale * radius),
            // A row without its length has no shape either.
            Length::Column(_) => Some(scale * record.weight.map_or(0.0, Number::rounded)),
        }
    }

    /// The batch as queries of the target.
    pub(crate) fn prepare(&self, target: Target) -> Result<Vec<Query>> {
        let length_of = self.lengths();
        let query = |(place, record): &(Place, Record)| {
            let query = match length_of(record) {
                None => prepare(&record.shape, target),
                Some(radius) => prepare_within(&record.shape, radius, self.metric, target),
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
