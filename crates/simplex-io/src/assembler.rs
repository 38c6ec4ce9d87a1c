//! From cells to a record, by the same rules in every format.

use std::sync::Arc;

use simplex_distance::internal::{along_great_circles, check_degrees};
use simplex_shapes::internal::{Fault, Kind, Shape, fault};

use crate::columns::Columns;
use crate::crs::{Crs, Projection};
use crate::findings::Findings;
use crate::geometry::ShapeBuilder;
use crate::limits::VERTICES;
use crate::number::{Decimal, Number, Numbers};
use crate::pair::Order;
use crate::record::Record;
use crate::request::{Request, Weights};
use crate::value::{Cells, UNDECODED, Value, is_gap};

pub(crate) const STRICT: &str = "is missing, which --strict refuses";

/// Makes the records of a file, or of a piece of it, and keeps what it learns on the way.
#[derive(Clone)]
pub(crate) struct Assembler {
    pub(crate) request: Request,
    pub(crate) numbers: Numbers,
    literals: Numbers,
    pub(crate) findings: Findings,
    /// Into the system of the data, if these are queries in another.
    pub(crate) projection: Option<Arc<Projection>>,
    /// Whether the file declares its edges to be geodesics.
    pub(crate) has_arcs: bool,
    /// Whether every cell of the file is text.
    pub(crate) is_untyped: bool,
}

impl Assembler {
    pub(crate) fn new(request: Request) -> Self {
        let numbers = Numbers::new(request.format.decimal, request.option("decimal"));
        let literals = Numbers::new(Some(Decimal::Point), "the format".into());
        Self {
            request,
            numbers,
            literals,
            findings: Findings::default(),
            projection: None,
            has_arcs: false,
            is_untyped: false,
        }
    }

    /// Takes a system that the file declares. Edges on a projected map stay straight.
    pub(crate) fn note_system(&mut self, crs: Option<&Crs>) -> Result<(), Fault> {
        let Some(crs) = crs.filter(|_| !self.request.ignores_crs) else { return Ok(()) };
        if let Some(given) = self.request.format.epsg.and_then(Crs::of_epsg)
            && !given.is_same(crs)
        {
            let option = self.request.option("crs");
            return Err(fault!("it declares {crs}, and {option} gives {given}; leave that out"));
        }
        self.request.great_circles = self.request.great_circles && crs.is_geographic();
        Ok(())
    }

    /// One for a later piece of the same file.
    pub(crate) fn fork(&self) -> Self {
        Self { findings: self.findings.fork(), ..self.clone() }
    }

    /// Takes in what was learnt from the next piece. False, and no change, if that does not fit.
    pub(crate) fn join(&mut self, piece: Self) -> bool {
        let fits = self.findings.fits(&piece.findings) && self.numbers.catch_up(piece.numbers);
        if fits {
            self.findings.join(&piece.findings);
        }
        fits
    }

    #[inline]
    pub(crate) fn fill(
        &mut self,
        columns: &Columns,
        cells: &impl Cells,
        record: &mut Record,
    ) -> Result<(), Fault> {
        let within = |at: usize| move |fault: Fault| fault.within("column", &columns.names[at]);
        if let Some(order) = columns.pair {
            let column = columns.geometry[0];
            let add = |out: &mut ShapeBuilder| add_pair(cells.value(column)?, order, out);
            self.add_geometry(record, add).map_err(within(column))?;
        } else if let Some((kind, dimension)) = columns.shape {
            record.shape.clear();
            for &column in &columns.geometry {
                record.shape.coordinates.push(match cells.float(column) {
                    Some(float) if float.is_finite() => float,
                    _ => cells
                        .value(column)
                        .and_then(|it| self.coordinate(it))
                        .map_err(within(column))?,
                });
            }
            let is_present = record.shape.settle(kind, dimension)?;
            self.add_shape(&mut record.shape, !is_present)?;
        } else {
            self.add_geometry(record, |out| cells.geometry(columns.geometry[0], out))?;
        }
        if let Some(column) = columns.weight {
            self.add_weight(record, cells.value(column), within(column))?;
        }
        if let Some(column) = columns.id {
            let name = cells.name(column).and_then(|name| self.add_name(record, name));
            name.map_err(within(column))?;
        }
        if columns.picks.is_empty() { Ok(()) } else { self.add_picks(columns, cells, record) }
    }

    /// A finite number, or NaN for one that is missing.
    #[inline]
    pub(crate) fn coordinate(&mut self, value: Value) -> Result<f64, Fault> {
        let coordinate = match value {
            Value::Float(float) if float.is_finite() => return Ok(float),
            Value::Text(text) if !is_gap(text.trim()) => return self.numbers.float(text.trim()),
            other => self.number(other)?.map(Number::rounded),
        };
        match coordinate {
            None if self.request.strict => Err(fault!("the value {STRICT}")),
            _ => Ok(coordinate.unwrap_or(f64::NAN)),
        }
    }

    /// Whole numbers are integers however they are stored, so that every format gives the same sums.
    #[inline]
    pub(crate) fn number(&mut self, value: Value) -> Result<Option<Number>, Fault> {
        Ok(Some(match value {
            Value::Text(text) if !is_gap(text.trim()) => self.numbers.weight(text.trim())?,
            Value::Literal(text) if !is_gap(&text) => self.literals.weight(&text)?,
            Value::Single(value) => return self.number(Value::Float(value.into())),
            Value::Decimal(units, scale) => Number::of_decimal(units, scale),
            Value::Damaged => return Err(fault!("{UNDECODED}")),
            Value::Bool(value) => Number::Integer(value.into()),
            Value::Integer(value) => {
                value.try_into().map_or(Number::Huge(value as f64), Number::Integer)
            }
            Value::Float(value) if value.is_infinite() => {
                return Err(fault!("`{value}` is not finite"));
            }
            Value::Float(value) if value.abs() < 9e15 && value as i64 as f64 == value => {
                Number::Integer(value as i64)
            }
            Value::Float(value) if !value.is_nan() => Number::Float(value),
            Value::Time(moment) => return Err(fault!("`{moment}` is not a number")),
            Value::Bytes(_) => return Err(fault!("the value is binary, and not a number")),
            Value::Null | Value::Float(_) | Value::Text(_) | Value::Literal(_) => return Ok(None),
        }))
    }

    /// Starts a record with the geometry that `add` gives.
    #[inline]
    pub(crate) fn add_geometry(
        &mut self,
        record: &mut Record,
        add: impl FnOnce(&mut ShapeBuilder) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let planar = self.request.planar || !self.request.keeps_z;
        let mut builder = ShapeBuilder::new(&mut record.shape, planar, VERTICES);
        add(&mut builder)?;
        let (is_missing, srid) = (builder.is_missing(), builder.srid);
        if is_missing && self.request.strict {
            return Err(fault!("the geometry {STRICT}"));
        }
        if let Some(srid) = srid.filter(|_| !self.request.ignores_crs) {
            if self.findings.srid.is_none() {
                self.note_system(Crs::of_epsg(srid).as_ref())?;
            }
            self.findings.add_srid(srid)?;
        }
        self.add_shape(&mut record.shape, is_missing)
    }

    /// Counts a row, and brings its shape into the system that it is wanted in.
    #[inline(always)]
    fn add_shape(&mut self, shape: &mut Shape, is_missing: bool) -> Result<(), Fault> {
        if self.request.format.is_swapped && shape.dimension > 1 {
            shape.coordinates.chunks_exact_mut(shape.dimension).for_each(|it| it.swap(0, 1));
        }
        if self.request.great_circles || self.has_arcs && shape.kind != Kind::Points {
            *shape = along_great_circles(shape)?;
        }
        self.findings.add_shape(shape, is_missing);
        self.carry(self.findings.rows - 1, shape)
    }

    #[inline]
    pub(crate) fn carry(&mut self, row: u64, shape: &mut Shape) -> Result<(), Fault> {
        if let Some(projection) = &self.projection
            && !projection.carry(shape)?
        {
            self.findings.add_off_the_map(row);
        }
        if self.request.needs_degrees { check_degrees(shape) } else { Ok(()) }
    }

    /// For a file that turns out to have none of the weights that it might have had.
    pub(crate) fn ignore_weights(&mut self) {
        self.request.weights = Weights::Ignored;
        self.findings.forget_missing_weights();
    }

    /// Gives a record its weight, or its radius, without which it meets nothing.
    #[inline]
    pub(crate) fn add_weight(
        &mut self,
        record: &mut Record,
        value: Result<Value, Fault>,
        within: impl Fn(Fault) -> Fault,
    ) -> Result<(), Fault> {
        let weight = match value.and_then(|value| self.number(value)) {
            Ok(None) if self.request.strict => Err(fault!("the value {STRICT}")),
            weight => weight,
        };
        record.weight = weight.map_err(|fault| self.request.excuse_weights(within(fault)))?;
        if record.weight.is_none() {
            self.findings.add_missing_weight();
            if !self.request.length_option.is_empty() {
                record.shape.clear();
            }
        }
        Ok(())
    }

    pub(crate) fn add_name(&self, record: &mut Record, name: Value) -> Result<(), Fault> {
        record.name.replace_range(.., &name.into_name()?);
        Ok(())
    }
}

pub(crate) fn add_pair(value: Value, order: Order, out: &mut ShapeBuilder) -> Result<(), Fault> {
    match value.into_name()? {
        text if is_gap(text.trim()) => Value::Null.add_geometry(out),
        text => out.vertex(Kind::Points, order.read(&text)?, None),
    }
}
