//! A tally as a table, as features or as a map.

use std::io::{self, BufWriter, Write};

use simplex_engine::internal::{Names, Tallied, TallyRow, Total};
use simplex_geom::Polygon;

use super::cells::{Name, integer, name, total};
use super::form::Form;
use super::geojson;
use crate::picture::{Shade, shaded_map};

/// A value in a row.
#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    Name(Name<'a>),
    Count(u64),
    Figure(Option<Total>),
}

/// A tally, and what it is of.
pub(crate) struct Sheet<'a> {
    pub(crate) tallied: &'a Tallied,
    pub(crate) polygons: &'a [Polygon],
    pub(crate) names: &'a Names,
    /// The column of weights.
    pub(crate) weight: Option<&'a str>,
    pub(crate) has_groups: bool,
    /// The code or the definition of the polygons' coordinate system.
    pub(crate) crs: Option<String>,
}

impl<'a> Sheet<'a> {
    pub(crate) fn write(&self, form: Form, out: &mut dyn Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        match form {
            Form::GeoJson => {
                let feature =
                    |row: TallyRow<'a>| (&self.polygons[row.item as usize], self.cells(row));
                geojson::write(
                    (&self.columns(), self.crs.as_deref()),
                    self.rows().map(feature),
                    &mut out,
                )?;
            }
            Form::Svg => out.write_all(self.map().as_bytes())?,
            _ => self.write_csv(&mut out)?,
        }
        out.flush()
    }

    fn columns(&self) -> Vec<&'static str> {
        let mut columns = vec!["item"];
        columns.extend(self.has_groups.then_some("group"));
        columns.push("count");
        columns.extend(self.weight.iter().flat_map(|_| ["sum", "mean", "min", "max"]));
        columns
    }

    fn rows(&self) -> Box<dyn Iterator<Item = TallyRow<'a>> + 'a> {
        match self.has_groups {
            true => Box::new(self.tallied.by_group()),
            false => Box::new(self.tallied.by_polygon()),
        }
    }

    /// One for each of the columns.
    fn cells(&self, row: TallyRow<'a>) -> Vec<Cell<'a>> {
        let mut cells = vec![Cell::Name(Name::of(self.names, row.item))];
        cells.extend(row.group.map(|group| Cell::Name(Name::Text(group))));
        cells.push(Cell::Count(row.count));
        cells.extend(self.weight.iter().flat_map(|_| row.figures.map(Cell::Figure)));
        cells
    }

    fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{}", self.columns().join(","))?;
        let mut line = Vec::new();
        for row in self.rows() {
            line.clear();
            for cell in self.cells(row) {
                match cell {
                    Cell::Name(text) => name(&mut line, text),
                    Cell::Count(count) => integer(&mut line, count),
                    Cell::Figure(Some(figure)) => total(&mut line, figure),
                    Cell::Figure(None) => {}
                }
                line.push(b',');
            }
            line.pop();
            line.push(b'\n');
            out.write_all(&line)?;
        }
        Ok(())
    }

    /// Shaded by the mean weight if there are weights, and otherwise by the count.
    fn map(&self) -> String {
        let shade = |TallyRow { item, count, figures: [_, mean, ..], .. }| Shade {
            name: self.names.get(item).map_or_else(|| item.to_string(), str::to_owned),
            value: match (self.weight, mean) {
                (None, _) => (count > 0).then_some(count as f64),
                (Some(_), Some(Total::Float(mean))) => Some(mean),
                (Some(_), _) => None,
            },
        };
        let shades = Vec::from_iter(self.tallied.by_polygon().map(shade));
        match self.weight {
            None => shaded_map(self.polygons, &shades, "count", "no points"),
            Some(weight) => {
                shaded_map(self.polygons, &shades, &format!("mean {weight}"), "no data")
            }
        }
    }
}
