//! Reading the rows of a table: CSV, TSV, or WKT one a line.

use crate::cells::{Delimiter, Row};
use crate::fault::{Fault, fault};
use crate::geometry::Encoded;
use crate::header::Header;
use crate::number::Numbers;
use crate::record::Record;
use crate::request::Request;
use crate::text::Text;

const TOTALS: [&str; 4] = ["total", "totals", "grand total", "sum"];

/// Reads the records below a header.
pub(crate) struct Table {
    pub(crate) header: Header,
    row: Row,
    /// The line on which the latest row starts.
    pub(crate) line: u64,
    /// Whether the latest row looks like a spreadsheet's closing sum.
    pub(crate) is_labelled_total: bool,
}

impl Table {
    pub(crate) fn new(header: Header) -> Self {
        Self { header, row: Row::default(), line: 0, is_labelled_total: false }
    }

    pub(crate) fn read(
        &mut self,
        text: &mut Text,
        request: &Request,
        numbers: &mut Numbers,
        record: &mut Record,
    ) -> Result<bool, Fault> {
        if !self.next_row(text)? {
            return Ok(false);
        }
        self.check_length(request)?;
        let (columns, row) = (&self.header.columns, &self.row);
        let label = row.raw(0).trim_end_matches(':');
        self.is_labelled_total = TOTALS.iter().any(|total| total.eq_ignore_ascii_case(label));
        let within =
            |column: usize| move |fault: Fault| fault.within("column", &columns.names[column]);
        if let Some(shape) = columns.shape {
            record.shape.clear();
            (record.shape.kind, record.shape.dimension) = shape;
            for &column in &columns.geometry {
                record
                    .shape
                    .coordinates
                    .push(numbers.float(row.raw(column)).map_err(within(column))?);
            }
        } else {
            Encoded::Text(row.raw(columns.geometry[0])).read(&mut record.shape, request.planar)?;
        }
        if let Some(column) = columns.weight {
            let cell = Some(row.raw(column)).filter(|cell| !request.is_gap(cell));
            let weight = cell.map(|cell| numbers.weight(cell)).transpose().map_err(within(column));
            record.weight = weight.map_err(|fault| request.excuse_weights(fault))?;
        }
        if let Some(column) = columns.id {
            record.name.replace_range(.., &row.cell(column));
        }
        Ok(true)
    }

    /// Moves to the next row that is not blank.
    fn next_row(&mut self, text: &mut Text) -> Result<bool, Fault> {
        loop {
            if let Some(first) = self.header.first_row.take() {
                (self.row.text, self.line) = first;
            } else {
                self.line = text.line();
                self.row.text.clear();
                if !text.read_line(&mut self.row.text)? {
                    return Ok(false);
                }
            }
            self.row.split(self.header.delimiter, self.header.columns.wkt(), Some(text))?;
            if self.row.filled_len() > 0 {
                return Ok(true);
            }
        }
    }

    /// A cell too few or too many may have shifted the others, so neither is let pass.
    fn check_length(&self, request: &Request) -> Result<(), Fault> {
        let (expected, cells) = (self.header.columns.names.len(), self.row.len());
        if cells < expected {
            return Err(fault!(
                "the row is short: it has {cells} of the header's {expected} cells"
            ));
        }
        if cells > expected && self.row.filled_len() > expected {
            let advice = match self.header.delimiter {
                Delimiter::COMMA if expected == 1 => {
                    format!("if that is a decimal comma, say `{} comma`", request.option("decimal"))
                }
                Delimiter::COMMA => "a cell that holds a comma needs quotes".to_owned(),
                _ => format!(
                    "if the delimiter is wrong, set it with {}",
                    request.option("delimiter")
                ),
            };
            return Err(fault!("the row has {cells} cells and the header {expected}; {advice}"));
        }
        Ok(())
    }
}
