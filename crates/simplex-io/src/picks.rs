//! The cells that a record takes besides its shape, weight and name.

use simplex_shapes::internal::{Fault, Kind, Shape, fault, quote};

use crate::assembler::{Assembler, STRICT, add_pair};
use crate::columns::Columns;
use crate::field::Type;
use crate::geometry::{Notation, ShapeBuilder, Written};
use crate::limits::VERTICES;
use crate::moment::{Moment, Span};
use crate::record::Record;
use crate::value::{Cells, UNDECODED, Value, is_gap};

/// One more cell to read.
#[derive(Debug, Clone)]
pub struct Pick {
    /// Where it is.
    pub place: Place,
    /// What it is for.
    pub purpose: Purpose,
}

/// Which column a cell is from.
#[derive(Debug, Clone)]
pub enum Place {
    /// As the user has named it.
    Named(String),
    /// As the file has listed it.
    Listed(usize, String),
    /// Whatever holds the shape.
    Shape,
}

/// What a cell is read as.
#[derive(Debug, Clone)]
pub enum Purpose {
    /// It goes among the amounts of the record, and all others among its cells.
    Weight,
    /// The label of a group.
    Group(Option<Span>),
    /// To be written out as a value of this type. With none, it is left as it is.
    Passed(Option<Type>),
    /// To be written out as a geometry.
    Geometry(Notation),
}

impl Purpose {
    /// The option that names its column.
    pub(crate) fn option(&self) -> &'static str {
        if matches!(self, Self::Weight) { "--weight" } else { "--by" }
    }
}

impl Assembler {
    pub(crate) fn add_picks(
        &mut self,
        columns: &Columns,
        cells: &impl Cells,
        record: &mut Record,
    ) -> Result<(), Fault> {
        record.clear_picks();
        for (column, purpose) in &columns.picks {
            let added = match (*column, purpose) {
                (Some(at), &Purpose::Geometry(notation)) => {
                    self.add_written(record, notation, |_, out| cells.geometry(at, out))
                }
                (None, &Purpose::Geometry(notation)) => {
                    self.add_written(record, notation, |this, out| this.trace(columns, cells, out))
                }
                (Some(at), Purpose::Weight) => {
                    cells.value(at).and_then(|it| self.add_pick(record, purpose, it))
                }
                (Some(at), _) => cells.name(at).and_then(|it| self.add_pick(record, purpose, it)),
                (None, _) => Ok(()),
            };
            added.map_err(|fault| {
                fault.within("column", &columns.names[column.unwrap_or(columns.geometry[0])])
            })?;
        }
        self.end_picks(record);
        Ok(())
    }

    #[inline]
    pub(crate) fn add_pick(
        &mut self,
        record: &mut Record,
        purpose: &Purpose,
        value: Value,
    ) -> Result<(), Fault> {
        let cell = match (purpose, value) {
            (Purpose::Weight, value) => {
                let amount = self.number(value)?;
                record.amounts.push(amount);
                return if amount.is_none() && self.request.strict {
                    Err(fault!("the value {STRICT}"))
                } else {
                    Ok(())
                };
            }
            (_, Value::Damaged) => return Err(fault!("{UNDECODED}")),
            (Purpose::Group(Some(span)), value) => {
                moment_in(value)?.map_or(Value::Null, |it| span.label(it))
            }
            (Purpose::Group(None), value) => value.respelled(),
            (Purpose::Passed(Some(kind)), Value::Text(text)) if self.is_untyped => match kind {
                Type::Text if !text.is_empty() => Value::Text(text),
                _ if is_gap(text.trim()) => Value::Null,
                // Its digits stay as they are, for a table that is written as text again.
                Type::Double if text.contains(',') => Value::Literal(text.replace(',', ".").into()),
                _ if kind.is_number() => Value::Literal(text),
                _ => Value::Text(text),
            },
            (_, value) => value,
        };
        record.cells.push(cell);
        Ok(())
    }

    #[inline]
    pub(crate) fn end_picks(&mut self, record: &Record) {
        if record.amounts.contains(&None) {
            self.findings.add_missing_weight();
        }
    }

    /// Adds the geometry that `add` gives as a cell, in the system of its file.
    pub(crate) fn add_written(
        &mut self,
        record: &mut Record,
        notation: Notation,
        add: impl FnOnce(&mut Self, &mut ShapeBuilder) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let mut shape = Shape::default();
        let mut builder = ShapeBuilder::new(&mut shape, true, VERTICES);
        builder.extras = Some(Box::default());
        add(self, &mut builder)?;
        let extras = builder.extras.unwrap_or_default();
        if self.request.format.is_swapped {
            shape.coordinates.chunks_exact_mut(2).for_each(|it| it.swap(0, 1));
        }
        record
            .cells
            .push(Written::new(&shape, &extras).map_or(Value::Null, |it| it.spell(notation)));
        Ok(())
    }

    /// The geometry that the columns of a shape spell, if there is one. That of a ray is its origin.
    fn trace(
        &mut self,
        columns: &Columns,
        cells: &impl Cells,
        out: &mut ShapeBuilder,
    ) -> Result<(), Fault> {
        let (kind, numbers) = match (columns.pair, columns.shape) {
            (Some(order), _) => return add_pair(cells.value(columns.geometry[0])?, order, out),
            (_, None) => return cells.geometry(columns.geometry[0], out),
            (_, Some((Kind::Points, dimension @ (2 | 3)))) => (Kind::Points, dimension),
            (_, Some((Kind::Ray, _))) => (Kind::Points, 2),
            (_, Some((Kind::Segment, _))) => (Kind::Lines, 4),
            (_, Some((Kind::Simplex, 2))) => (Kind::Polygons, 6),
            _ => return Ok(()),
        };
        let mut all = [f64::NAN; 6];
        for (number, &column) in all.iter_mut().zip(&columns.geometry[..numbers]) {
            *number = self.coordinate(cells.value(column)?)?;
        }
        if kind == Kind::Points {
            return out.vertex(kind, [all[0], all[1]], Some(all[2]));
        } else if all[..numbers].iter().all(|it| it.is_finite()) {
            all[..numbers].as_chunks().0.iter().try_for_each(|&it| out.vertex(kind, it, None))?;
            out.end_path(kind);
            out.end_part();
        }
        Ok(())
    }
}

fn moment_in(value: Value) -> Result<Option<Moment>, Fault> {
    if let Value::Time(moment) = value {
        return Ok(Some(moment));
    }
    match value.into_name()?.trim() {
        text if is_gap(text) || text == "NaT" => Ok(None),
        text => Moment::parse(text)
            .map(Some)
            .ok_or_else(|| fault!("{} is not a time such as 2024-03-10 08:15:00", quote(text))),
    }
}
