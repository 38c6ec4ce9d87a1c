//! Reading the rows of a table: CSV, TSV, or geometries one a line.

use simplex_shapes::internal::{DAMAGE, Fault, fault};

use crate::assembler::Assembler;
use crate::cells::{Delimiter, Row};
use crate::guess::Content;
use crate::header::Header;
use crate::record::Record;
use crate::request::Request;
use crate::text::Text;
use crate::value::{Cells, Value};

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

impl Cells for Row {
    #[inline]
    fn value(&self, column: usize) -> Result<Value<'_>, Fault> {
        Ok(if column < self.len() { Value::Text(self.raw(column).into()) } else { Value::Null })
    }

    fn name(&self, column: usize) -> Result<Value<'_>, Fault> {
        Ok(match (column < self.len()).then(|| self.cell(column)) {
            Some(text) if text.contains(DAMAGE) => Value::Damaged,
            text => text.map_or(Value::Null, Value::Text),
        })
    }
}

impl Table {
    pub(crate) fn new(header: Header) -> Self {
        Self { header, row: Row::default(), line: 0, is_labelled_total: false }
    }

    pub(crate) fn read(
        &mut self,
        text: &mut Text,
        assembler: &mut Assembler,
        record: &mut Record,
    ) -> Result<bool, Fault> {
        if !self.next_row(text, assembler)? {
            return Ok(false);
        }
        let label = self.row.raw(0).trim_end_matches(':');
        self.is_labelled_total = TOTALS.iter().any(|total| total.eq_ignore_ascii_case(label));
        assembler.fill(&self.header.columns, &self.row, record).map(|()| true)
    }

    /// Moves to the next row that takes an id.
    fn next_row(&mut self, text: &mut Text, assembler: &mut Assembler) -> Result<bool, Fault> {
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
            self.split(text, assembler)?;
            if self.row.filled_len() > 0 {
                return self.check_length(&assembler.request).map(|()| true);
            }
            // A blank line is a row only where one empty cell is.
            if !self.row.is_blank_line() || self.header.columns.names.len() == 1 {
                if assembler.request.keeps_empty_rows {
                    return Ok(true);
                }
                assembler.findings.add_skipped_row();
            }
        }
    }

    /// Many programs write tabs with no quoting at all, so there a quote may be plain text. With commas
    /// and semicolons quoting is the standard, and holds unless the user says otherwise.
    #[inline]
    fn split(&mut self, text: &mut Text, assembler: &mut Assembler) -> Result<(), Fault> {
        let Header { delimiter, ref columns, .. } = self.header;
        if assembler.request.format.is_unquoted {
            return self.row.split_bare(delimiter, columns.wkt());
        }
        let alone = self.row.split(delimiter, columns.wkt(), None);
        if alone.is_ok() && self.row.len() >= columns.names.len() || !self.row.text.contains('"') {
            return alone;
        }
        let is_row = self.is_bare_row(&self.row.text);
        let is_open = self.row.has_open_quote();
        let next_line = if is_row && is_open { text.next_filled_line()? } else { None };
        let is_bare = is_row && next_line.is_none_or(|line| self.is_bare_row(&line));
        if is_bare && !matches!(delimiter, Delimiter::COMMA | Delimiter::SEMICOLON) {
            assembler.findings.add_quotes(true);
            return self.row.split_bare(delimiter, columns.wkt());
        }
        if is_bare {
            assembler.findings.add_quotes(false);
        }
        let whole = self.row.split(delimiter, columns.wkt(), Some(text));
        whole
            .and_then(|()| if is_row { self.check_length(&assembler.request) } else { Ok(()) })
            .map_err(|fault| match is_row {
                true => {
                    let option = assembler.request.option("quote");
                    fault!("{}; if quotes are plain text here, pass `{option} none`", fault.0)
                }
                false => fault,
            })
    }

    /// Whether a line, with any quotes as text, has all the cells and a shape in them.
    fn is_bare_row(&self, line: &str) -> bool {
        let Header { delimiter, ref columns, .. } = self.header;
        let mut row = Row::of(line);
        let holds_shape =
            |row: &Row, at| Content::of(&Value::Text(row.raw(at).into())) != Content::Other;
        row.split_bare(delimiter, columns.wkt()).is_ok()
            && (row.filled_len()..=row.len()).contains(&columns.names.len())
            && columns.geometry.iter().all(|&at| holds_shape(&row, at))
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
