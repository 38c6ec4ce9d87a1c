//! Finding a table's header and delimiter, below whatever stands above them.

use simplex_shapes::internal::{Fault, fault, quote};

use crate::below::{Below, Seen};
use crate::cells::{Delimiter, Row, trim};
use crate::columns::{Columns, Refusal};
use crate::geometry::is_geometry;
use crate::guess::Content;
use crate::limits::{COLUMNS, HEADER_BYTES, TITLE_LINES};
use crate::request::Request;
use crate::roles::Role;
use crate::text::Text;
use crate::value::is_gap;

/// How to read the rows of a table.
#[derive(Clone)]
pub(crate) struct Header {
    pub(crate) columns: Columns,
    pub(crate) delimiter: Delimiter,
    /// The first data row and its line, if the search had to read it.
    pub(crate) first_row: Option<(String, u64)>,
    /// The first line that was passed over as a title.
    pub(crate) title: Option<String>,
}

/// Reads up to the first data row. `None` for a file with nothing in it. A fault has its line.
pub(crate) fn find(text: &mut Text, request: &Request) -> Result<Option<Header>, (u64, Fault)> {
    let mut search =
        Search { request, declared: request.format.delimiter, title: None, failure: None };
    let mut row = Row::default();
    let mut passed = 0;
    while passed <= TITLE_LINES {
        let line = text.line();
        row.text.clear();
        if !text.read_line(&mut row.text).map_err(|fault| (line, fault))? {
            break;
        }
        if trim(&row.text).trim_matches([',', ';', '\t', '|', ' ', '"']).is_empty() {
            continue;
        }
        match search.consider(&mut row, line, text) {
            Ok(Some(header)) => return Ok(Some(header)),
            Ok(None) => passed += 1,
            Err(fault) => return Err(search.failure.map_or((line, fault), Failure::into_parts)),
        }
    }
    match search.failure {
        None if passed > TITLE_LINES => {
            Err((text.line(), fault!("there is no header in the first {TITLE_LINES} lines")))
        }
        failure => failure.map_or(Ok(None), |failure| Err(failure.into_parts())),
    }
}

struct Search<'a> {
    request: &'a Request,
    declared: Option<Delimiter>,
    title: Option<String>,
    /// Why the likeliest header so far would not do.
    failure: Option<Failure>,
}

struct Failure {
    /// Whether it had known names, and how many names it had.
    likelihood: (bool, usize),
    line: u64,
    fault: Fault,
}

impl Failure {
    fn into_parts(self) -> (u64, Fault) {
        (self.line, self.fault)
    }
}

impl Search<'_> {
    /// Takes a line as the header or first row, or passes over it.
    fn consider(
        &mut self,
        row: &mut Row,
        line: u64,
        text: &mut Text,
    ) -> Result<Option<Header>, Fault> {
        if let Some(delimiter) = sep_line(&row.text) {
            self.declared = self.declared.or(Some(delimiter));
            return Ok(None);
        }
        // In `#,x,y` the sign names a column of row numbers.
        let after_hash = row.text.trim_start().strip_prefix('#');
        let is_comment = after_hash.is_some_and(|rest| !rest.starts_with([',', ';', '\t', '|']));
        let given = &self.request.format.header;
        if !given.is_empty() {
            return (!is_comment).then(|| self.headerless(given.clone(), row, line)).transpose();
        }
        if starts_geometries(&row.text, text)? {
            // What stood above may be a damaged first row, which must not be dropped.
            if self.title.is_some() {
                return Err(fault!("WKT stands below a line that is neither WKT nor a header"));
            }
            return self.headerless(vec!["wkt".to_owned()], row, line).map(Some);
        }
        if row.text.len() > HEADER_BYTES {
            self.failure = None;
            return Err(fault!(
                "the header is longer than the limit of {} MiB",
                HEADER_BYTES >> 20
            ));
        }
        if self.holds_numbers(row) {
            return Err(fault!(
                "the file has no header; say what its columns are, as in {} x,y",
                self.request.option("header")
            ));
        }
        // A quoted title or name may run over several lines.
        if !is_comment && !self.request.format.is_unquoted && row.text.matches('"').count() % 2 == 1
        {
            let opens_cell = |&delimiter: &Delimiter| row.split(delimiter, None, None).is_err();
            if let Some(delimiter) =
                self.candidates().into_iter().filter(|&d| d != Delimiter::Blanks).rfind(opens_cell)
            {
                // If the quotes stay wrong, the line is no header, and that is reported below.
                let _ = row.split(delimiter, None, Some(text));
            }
        }
        let mut below = Below::new(text);
        let header = self.as_header(row, line, is_comment, &mut below);
        below.put_back().inspect_err(|_| self.failure = None)?;
        let header = header?;
        if header.is_none() && !is_comment && self.title.is_none() {
            self.title = Some(quote(trim(&row.text)));
        }
        Ok(header)
    }

    fn split(&self, row: &mut Row, delimiter: Delimiter, wkt: Option<usize>) -> Result<(), Fault> {
        match self.request.format.is_unquoted {
            true => row.split_bare(delimiter, wkt),
            false => row.split(delimiter, wkt, None),
        }
    }

    fn candidates(&self) -> Vec<Delimiter> {
        self.declared.map_or(Delimiter::USUAL.to_vec(), |declared| vec![declared])
    }

    /// One column shows no delimiter. A comma in a number may then be a second cell, unless the
    /// user has said what it is.
    fn delimiter_of_lone(&self, columns: &Columns) -> Option<Delimiter> {
        let owns_commas = columns.wkt().is_some() || self.request.format.decimal.is_some();
        let delimiter = if owns_commas { Delimiter::None } else { Delimiter::COMMA };
        (columns.names.len() == 1 && self.declared.is_none()).then_some(delimiter)
    }

    fn holds_numbers(&self, row: &mut Row) -> bool {
        let is_number = |cell: &str| cell.replace(',', ".").parse::<f64>().is_ok();
        self.candidates().into_iter().any(|delimiter| {
            row.split(delimiter, None, None).is_ok()
                && row.filled_len() > 1
                && (0..row.filled_len()).all(|column| is_number(row.raw(column)))
        })
    }

    /// Tries each delimiter, and keeps the one under which the line names the largest shape.
    fn as_header(
        &mut self,
        row: &mut Row,
        line: u64,
        is_comment: bool,
        below: &mut Below,
    ) -> Result<Option<Header>, Fault> {
        let mut best: Option<(Columns, Delimiter)> = None;
        for delimiter in self.candidates() {
            match self.split(row, delimiter, None) {
                Ok(()) => {}
                Err(fault) if row.len() == COLUMNS && delimiter != Delimiter::Blanks => {
                    self.failure = None;
                    return Err(fault);
                }
                Err(_) => continue,
            }
            let mut names = names_in(row);
            if is_comment && delimiter == Delimiter::Blanks {
                names.retain(|name| name != "#");
            }
            // Any sentence splits at blanks, and any comment may mention an x.
            let is_suspect =
                is_comment || delimiter == Delimiter::Blanks && self.declared.is_none();
            if is_suspect && !names.iter().all(|name| self.is_expected(name)) {
                continue;
            }
            let count = names.len();
            // Under a delimiter that is surely wrong, there is no need to wait for more lines.
            let is_uncut = count == 1 && names[0].contains(['\t', ';', '|', ',']);
            let content = if is_uncut { Content::Other } else { Content::Unknown };
            let mut seen = Seen::new(vec![content; count]);
            let split = |row: &mut Row| self.split(row, delimiter, None);
            let mut sample = |column| below.sample(&mut seen, split, column);
            match Columns::resolve(names, self.request, &mut sample) {
                Ok(columns) => {
                    let size = |columns: &Columns| (columns.geometry.len(), columns.names.len());
                    if best.as_ref().is_none_or(|(best, _)| size(&columns) > size(best)) {
                        let alone = self.delimiter_of_lone(&columns).filter(|_| row.len() == 1);
                        best = Some((columns, alone.unwrap_or(delimiter)));
                    }
                }
                Err(Refusal::Unusable(fault)) => {
                    self.failure = None;
                    return Err(fault);
                }
                Err(_) if is_comment => {}
                Err(Refusal::Incomplete(fault)) => {
                    self.remember(Failure { likelihood: (true, count), line, fault })
                }
                Err(Refusal::Unrelated(fault)) => {
                    self.remember(Failure { likelihood: (false, count), line, fault })
                }
            }
        }
        if best.is_none() && !is_comment {
            let fault = fault!("{} is not a header", quote(&row.text));
            self.remember(Failure { likelihood: (false, 0), line, fault });
        }
        let title = &mut self.title;
        Ok(best.map(|(columns, delimiter)| Header {
            columns,
            delimiter,
            first_row: None,
            title: title.take(),
        }))
    }

    fn is_expected(&self, name: &str) -> bool {
        let others =
            ["id", "name", &self.request.weight_column, self.request.id.as_deref().unwrap_or("id")];
        Role::of(name).is_some() || others.iter().any(|other| other.eq_ignore_ascii_case(name))
    }

    fn remember(&mut self, failure: Failure) {
        if self.failure.as_ref().is_none_or(|known| failure.likelihood > known.likelihood) {
            self.failure = Some(failure);
        }
    }

    /// Starts a table at a data row, with the first delimiter that gives a cell for each name.
    fn headerless(
        &mut self,
        names: Vec<String>,
        row: &mut Row,
        line: u64,
    ) -> Result<Header, Fault> {
        let columns = Columns::resolve(names, self.request, &mut |_| Content::Unknown)?;
        let count = columns.names.len();
        let candidates =
            self.delimiter_of_lone(&columns).map_or_else(|| self.candidates(), |only| vec![only]);
        let mut cells_under = |delimiter| match self.split(row, delimiter, columns.wkt()) {
            Ok(()) => row.filled_len()..=row.len(),
            Err(_) => 0..=0,
        };
        let fitting =
            candidates.iter().copied().find(|&delimiter| cells_under(delimiter).contains(&count));
        // If none fits, the row's own error will tell how many cells it has.
        let dividing =
            || candidates.iter().copied().find(|&delimiter| *cells_under(delimiter).end() > 1);
        let delimiter = fitting.or_else(dividing).unwrap_or(candidates[0]);
        Ok(Header { columns, delimiter, first_row: Some((row.text.clone(), line)), title: None })
    }
}

/// Whether a line is the first of a file that has a geometry on each, and no header.
fn starts_geometries(line: &str, text: &mut Text) -> Result<bool, Fault> {
    let is_shape = |line: &str| is_geometry(trim(line).trim_start_matches('"'));
    if is_gap(trim(line)) {
        return Ok(text
            .next_filled_line()?
            .is_some_and(|next| is_shape(&next) || is_gap(trim(&next))));
    }
    // A column may be named `Tin (2020)`.
    let mut names = line.split([',', ';', '\t', '|']).filter(|name| name.len() < 16);
    Ok(is_shape(line) && !names.any(|name| Role::of(name.trim_matches('"')).is_some()))
}

/// The delimiter of Excel's `sep=;` line.
fn sep_line(line: &str) -> Option<Delimiter> {
    let (key, rest) = line.trim_start_matches([' ', '"']).split_at_checked(4)?;
    let (delimiter, padding) = rest.split_at_checked(1)?;
    let is_padding = padding.trim_matches([',', ';', '\t', ' ', '"']).is_empty();
    Delimiter::parse(delimiter).ok().filter(|_| key.eq_ignore_ascii_case("sep=") && is_padding)
}

/// The names of a header. NumPy puts a `#` before the first.
fn names_in(row: &Row) -> Vec<String> {
    let mut names =
        Vec::from_iter((0..row.filled_len()).map(|column| trim(&row.cell(column)).to_owned()));
    if let Some(first) = names.first_mut()
        && let Some(name) = first.strip_prefix('#').filter(|name| !name.is_empty())
    {
        *first = name.trim_start().to_owned();
    }
    names
}
