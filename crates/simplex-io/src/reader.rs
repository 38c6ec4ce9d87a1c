//! Telling a file's format from its contents, and reading it a record at a time.

use std::io::{self, Cursor, Read};

use crate::cells::Delimiter;
use crate::columns::Columns;
use crate::fault::{Fault, fault};
use crate::features;
use crate::geojson::GeoJson;
use crate::header;
use crate::number::{Decimal, Numbers};
use crate::record::Record;
use crate::request::{Request, Weights};
use crate::roles::is_angle;
use crate::shape::Kind;
use crate::table::Table;
use crate::text::{Text, read_some};

/// A stream whose first bytes can be looked at.
pub struct Source {
    /// What messages call it.
    pub name: String,
    head: Vec<u8>,
    rest: Box<dyn Read>,
}

impl Source {
    /// Reads the first bytes.
    pub fn new(name: String, mut rest: Box<dyn Read>) -> io::Result<Self> {
        // Enough for any magic number, unless a whole line of text has come and no more may.
        let mut head = Vec::new();
        let is_enough = |head: &[u8]| head.len() >= 16 || head.len() >= 2 && head.ends_with(b"\n");
        while !is_enough(&head) && read_some(&mut rest, &mut head)? > 0 {}
        Ok(Self { name, head, rest })
    }

    /// Whether the stream starts with `magic`, or ends within it.
    pub fn has_magic(&self, magic: &[u8]) -> bool {
        !self.head.is_empty() && self.head.iter().zip(magic).all(|(found, wanted)| found == wanted)
    }

    /// The whole stream, with those first bytes.
    pub fn into_bytes(self) -> impl Read {
        Cursor::new(self.head).chain(self.rest)
    }
}

/// Where a record is: its row from 0, as ids count, and its line from 1, as editors count.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    /// The number of the row.
    pub row: u64,
    line: u64,
}

pub(crate) enum Syntax {
    Nothing,
    Table(Box<Table>),
    GeoJson(Box<GeoJson>),
}

/// The records of a file. Its faults name the file and the place.
pub struct Reader {
    pub(crate) name: String,
    pub(crate) request: Request,
    pub(crate) text: Text,
    pub(crate) syntax: Syntax,
    pub(crate) numbers: Numbers,
    /// The number of the latest record, from 0, once reading has begun.
    pub(crate) row: Option<u64>,
    pub(crate) gaps: Gaps,
    pub(crate) ended: bool,
}

/// How many records lack something.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gaps {
    pub(crate) shapes: u64,
    pub(crate) weights: u64,
}

impl Gaps {
    #[inline]
    pub(crate) fn note(&mut self, record: &Record) {
        self.shapes += u64::from(record.shape.kind == Kind::Empty);
        self.weights += u64::from(record.weight.is_none());
    }
}

impl Reader {
    /// Tells the format, and reads the header if there is one.
    pub fn new(source: Source, request: Request) -> Result<Self, Fault> {
        let Source { name, head, rest } = source;
        let in_file = |Fault(cause)| fault!("{name}: {cause}");
        let mut text = Text::new(head, rest, request.format.encoding).map_err(in_file)?;
        let syntax = if starts_as_json(&mut text).map_err(in_file)? {
            Syntax::GeoJson(Box::new(GeoJson::new()))
        } else {
            let header = header::find(&mut text, &request);
            let header =
                header.map_err(|(line, Fault(cause))| fault!("{name}: line {line}: {cause}"))?;
            header.map_or(Syntax::Nothing, |header| Syntax::Table(Box::new(Table::new(header))))
        };
        let numbers = Numbers::new(request.format.decimal, request.option("decimal"));
        Ok(Self {
            name,
            request,
            text,
            syntax,
            numbers,
            row: None,
            gaps: Gaps::default(),
            ended: false,
        })
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What is being read.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// The column of weights, if they are read. For GeoJSON, the first feature settles this.
    pub fn weight_column(&self) -> Option<&str> {
        match &self.syntax {
            Syntax::Table(table) => {
                table.header.columns.weight.map(|at| &*table.header.columns.names[at])
            }
            _ => (self.request.weights != Weights::Ignored).then_some(&self.request.weight_column),
        }
    }

    /// The kind and dimension of every shape, if the header tells them.
    pub fn declared_shape(&self) -> Option<(Kind, usize)> {
        let Syntax::Table(table) = &self.syntax else { return None };
        table.header.columns.shape
    }

    /// Whether it is a table with a column of this name, in any letter case.
    pub fn has_column(&self, name: &str) -> bool {
        let Syntax::Table(table) = &self.syntax else { return false };
        table.header.columns.names.iter().any(|it| it.eq_ignore_ascii_case(name))
    }

    /// Whether a column of its coordinates is named as a longitude or a latitude.
    pub fn is_in_degrees(&self) -> bool {
        let Syntax::Table(table) = &self.syntax else { return false };
        let Columns { names, geometry, .. } = &table.header.columns;
        geometry.iter().any(|&column| is_angle(&names[column]))
    }

    /// Whether the next [`read`](Self::read) may have to wait for a pipe.
    pub fn is_drained(&self) -> bool {
        self.text.is_drained()
    }

    /// Fills `record` from the next data row. False at the end, after which it must not be called.
    pub fn read(&mut self, record: &mut Record) -> Result<bool, Fault> {
        self.row = Some(self.row.map_or(0, |row| row + 1));
        let Self { text, request, numbers, .. } = self;
        let found = match &mut self.syntax {
            Syntax::Nothing => Ok(false),
            Syntax::Table(table) => table.read(text, request, numbers, record),
            Syntax::GeoJson(json) => json.read(text, request, numbers, record),
        };
        if found.map_err(|fault| self.locate(self.place(), fault))? {
            self.gaps.note(record);
            return Ok(true);
        }
        self.ended = true;
        match self.numbers.doubt() {
            Some((mark, advice)) if mark != self.usual_mark() => {
                Err(fault!("{}: {advice}", self.name))
            }
            _ => Ok(false),
        }
    }

    /// Where the latest record is.
    pub fn place(&self) -> Place {
        let line = match &self.syntax {
            Syntax::Nothing => 0,
            Syntax::Table(table) => table.line,
            Syntax::GeoJson(json) => json.line(),
        };
        Place { row: self.row.unwrap_or(0), line }
    }

    /// Puts the file and a record's place before a cause.
    pub fn locate(&self, Place { row, line }: Place, Fault(cause): Fault) -> Fault {
        let noun = if matches!(self.syntax, Syntax::GeoJson(_)) { "feature" } else { "row" };
        fault!("{}: {noun} {row} (line {line}): {cause}", self.name)
    }

    /// Spreadsheets write semicolons where the comma is the decimal mark.
    fn usual_mark(&self) -> Decimal {
        match &self.syntax {
            Syntax::Table(table) if table.header.delimiter == Delimiter::SEMICOLON => {
                Decimal::Comma
            }
            _ => Decimal::Point,
        }
    }

    /// What was assumed in reading, for the user to check. Complete only at the end of the file.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if let Syntax::Table(table) = &self.syntax {
            if let Some(title) = &table.header.title {
                notes.push(format!("took {title} and all else above the header as a title"));
            }
            if table.is_labelled_total {
                notes.push("the last row is labelled as a total, and was read as data".into());
            }
        }
        if self.row == Some(0) {
            notes.push("the file has no rows".into());
        }
        if self.text.guessed_code_page() && self.request.id.is_some() {
            let option = self.request.option("encoding");
            notes.push(format!("read names as Windows-1252; if they look wrong, set {option}"));
        }
        if self.gaps.weights > 0 && self.request.weights == Weights::WithGaps {
            let count = self.gaps.weights;
            notes.push(format!(
                "rows without a weight are counted, but left out of the rest: {count}"
            ));
        }
        if self.gaps.shapes > 0 {
            let count = self.gaps.shapes;
            notes.push(format!(
                "rows with an empty geometry keep their ids and meet nothing: {count}"
            ));
        }
        notes.iter().map(|note| format!("{}: {note}", self.name)).collect()
    }
}

/// Passes over blank lines, and looks at what follows.
fn starts_as_json(text: &mut Text) -> Result<bool, Fault> {
    loop {
        let chunk = text.peek()?;
        let start = chunk.trim_start();
        // A tab before the first name of a header is an unnamed column, so whole lines only.
        let blank = chunk[..chunk.len() - start.len()].rfind('\n').map_or(0, |end| end + 1);
        if !start.is_empty() || blank == 0 {
            return Ok(features::is_json(start));
        }
        text.consume(blank);
    }
}
