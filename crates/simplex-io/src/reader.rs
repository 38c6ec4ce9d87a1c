//! Telling a file's format from its contents, and reading it a record at a time.

use crate::assembler::Assembler;
use crate::cells::Delimiter;
use crate::columns::Columns;
use crate::crs::Crs;
use crate::fault::{Fault, fault};
use crate::geojson::GeoJson;
use crate::layers::{self, Layer, Opened, Scratch};
use crate::number::Decimal;
use crate::record::Record;
use crate::request::{Request, Weights};
use crate::roles::is_angle;
use crate::shape::Kind;
use crate::source::Source;
use crate::survey::Survey;
use crate::table::Table;
use crate::text::Text;
use crate::{features, foreign, header};

/// These guess how many rows a file of text has.
const BYTES_IN_A_ROW: u64 = 20;
const COMPRESSION: u64 = 3;

/// Where a record is: its row from 0, as ids count, and in text its line from 1, as editors count.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    /// The number of the row.
    pub row: u64,
    line: Option<u64>,
}

pub(crate) enum Syntax {
    Nothing,
    Table(Box<Table>, Text),
    GeoJson(Box<GeoJson>, Text),
    Layer(Box<Layer>),
}

/// The records of a file. Its faults name the file and the place.
pub struct Reader {
    pub(crate) name: String,
    pub(crate) syntax: Syntax,
    pub(crate) assembler: Assembler,
    /// The number of the latest record, from 0, once reading has begun.
    pub(crate) row: Option<u64>,
    pub(crate) ended: bool,
    is_compressed: bool,
    /// It goes last, after the files in it are closed.
    _scratch: Scratch,
}

impl Reader {
    /// Tells the format, and reads the header if there is one.
    pub fn new(source: Source, request: Request) -> Result<Self, Fault> {
        let (name, is_compressed) = (source.name.clone(), source.is_compressed);
        let mut scratch = Scratch::default();
        let syntax = layers::open(source, &request, &mut scratch).and_then(|opened| match opened {
            Opened::Layer(layer) => Ok(Syntax::Layer(layer)),
            Opened::Text(source) => {
                let head = source.head.clone();
                // Only after it fails, since a table may have any name and any title.
                open_text(source, &request)
                    .map_err(|it| foreign::recognise(&name, &head).unwrap_or(it))
            }
        });
        let syntax = syntax.map_err(|Fault(cause)| fault!("{name}: {cause}"))?;
        let assembler = Assembler::new(request);
        Ok(Self {
            name,
            syntax,
            assembler,
            row: None,
            ended: false,
            is_compressed,
            _scratch: scratch,
        })
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What is being read.
    pub fn request(&self) -> &Request {
        &self.assembler.request
    }

    fn columns(&self) -> Option<&Columns> {
        match &self.syntax {
            Syntax::Table(table, _) => Some(&table.header.columns),
            Syntax::Layer(layer) => Some(&layer.columns),
            Syntax::Nothing | Syntax::GeoJson(..) => None,
        }
    }

    /// The column of weights, if they are read. For GeoJSON, the first feature settles this.
    pub fn weight_column(&self) -> Option<&str> {
        let request = self.request();
        match self.columns() {
            Some(columns) => columns.weight.map(|at| &*columns.names[at]),
            None => (request.weights != Weights::Ignored).then_some(&request.weight_column),
        }
    }

    /// The kind and dimension of every shape, if the columns tell them.
    pub fn declared_shape(&self) -> Option<(Kind, usize)> {
        self.columns()?.shape
    }

    /// Whether it is a table with a column of this name, in any letter case.
    pub fn has_column(&self, name: &str) -> bool {
        self.columns().is_some_and(|it| it.names.iter().any(|it| it.eq_ignore_ascii_case(name)))
    }

    /// Where the shapes are that have been read so far.
    pub fn survey(&self) -> Survey {
        let findings = &self.assembler.findings;
        let declared = match &self.syntax {
            Syntax::Layer(layer) => layer.crs.clone(),
            Syntax::GeoJson(json, _) => json.crs().cloned(),
            Syntax::Nothing | Syntax::Table(..) => None,
        };
        let crs = declared.or_else(|| Crs::parse(&format!("EPSG:{}", findings.srid?)));
        let has_angle_names =
            self.columns().is_some_and(|it| it.geometry.iter().any(|&at| is_angle(&it.names[at])));
        let crs = crs.filter(|_| !self.request().ignores_crs);
        Survey { name: self.name.clone(), crs, extent: findings.extent, has_angle_names }
    }

    /// How many rows the file has, or is likely to have if it has so many bytes.
    pub fn likely_rows(&self, bytes: Option<u64>) -> Option<u64> {
        let scale = if self.is_compressed { COMPRESSION } else { 1 };
        self.declared_rows().or(bytes.map(|bytes| bytes * scale / BYTES_IN_A_ROW + 1))
    }

    fn declared_rows(&self) -> Option<u64> {
        if let Syntax::Layer(layer) = &self.syntax { layer.rows } else { None }
    }

    /// How much of the file has been read, if its rows tell that.
    pub fn share_read(&self) -> Option<f64> {
        self.declared_rows().map(|rows| self.assembler.findings.rows as f64 / rows.max(1) as f64)
    }

    /// Whether the next [`read`](Self::read) may have to wait for a pipe.
    pub fn is_drained(&self) -> bool {
        matches!(&self.syntax, Syntax::Table(_, text) | Syntax::GeoJson(_, text) if text.is_drained())
    }

    /// Fills `record` from the next data row. False at the end, after which it must not be called.
    pub fn read(&mut self, record: &mut Record) -> Result<bool, Fault> {
        self.row = Some(self.next_row());
        let assembler = &mut self.assembler;
        let found = match &mut self.syntax {
            Syntax::Nothing => Ok(false),
            Syntax::Table(table, text) => table.read(text, assembler, record),
            Syntax::GeoJson(json, text) => json.read(text, assembler, record),
            Syntax::Layer(layer) => layer.read(assembler, record),
        };
        if found.map_err(|fault| self.locate(self.place(), fault))? {
            return Ok(true);
        }
        self.ended = true;
        match self.assembler.numbers.doubt() {
            Some((mark, advice)) if mark != self.usual_mark() => {
                Err(fault!("{}: {advice}", self.name))
            }
            _ => Ok(false),
        }
    }

    pub(crate) fn next_row(&self) -> u64 {
        self.row.map_or(0, |row| row + 1)
    }

    /// Where the latest record is.
    pub fn place(&self) -> Place {
        let line = match &self.syntax {
            Syntax::Table(table, _) => Some(table.line),
            Syntax::GeoJson(json, _) => Some(json.line()),
            Syntax::Nothing | Syntax::Layer(_) => None,
        };
        Place { row: self.row.unwrap_or(0), line }
    }

    /// Puts the file and a record's place before a cause.
    pub fn locate(&self, Place { row, line }: Place, Fault(cause): Fault) -> Fault {
        let noun = if matches!(self.syntax, Syntax::GeoJson(..)) { "feature" } else { "row" };
        let line = line.map_or(String::new(), |line| format!(" (line {line})"));
        fault!("{}: {noun} {row}{line}: {cause}", self.name)
    }

    /// Spreadsheets write semicolons where the comma is the decimal mark.
    fn usual_mark(&self) -> Decimal {
        match &self.syntax {
            Syntax::Table(table, _) if table.header.delimiter == Delimiter::SEMICOLON => {
                Decimal::Comma
            }
            _ => Decimal::Point,
        }
    }

    /// What was assumed in reading, for the user to check. Complete only at the end of the file.
    pub fn notes(&self) -> Vec<String> {
        let (mut notes, request, survey) = (Vec::new(), self.request(), self.survey());
        if let Syntax::Table(table, _) = &self.syntax {
            if let Some(title) = &table.header.title {
                notes.push(format!("took {title} and all else above the header as a title"));
            }
            if table.is_labelled_total {
                notes.push("the last row is labelled as a total, and was read as data".into());
            }
        }
        notes.extend(self.columns().and_then(|columns| columns.note.clone()));
        if self.row == Some(0) {
            notes.push("the file has no rows".into());
        }
        match &self.syntax {
            Syntax::Table(_, text) | Syntax::GeoJson(_, text) if request.id.is_some() => {
                notes.extend(text.guessed_code_page().then(|| request.code_page_note()));
            }
            Syntax::Layer(layer) => notes.extend_from_slice(&layer.notes),
            _ => {}
        }
        notes.extend(self.assembler.findings.notes(request));
        notes.extend(survey.extent.doubt_as_degrees().filter(|_| survey.is_in_degrees()));
        notes.iter().map(|note| format!("{}: {note}", self.name)).collect()
    }
}

fn open_text(source: Source, request: &Request) -> Result<Syntax, Fault> {
    let mut text = Text::new(source, request)?;
    if starts_as_json(&mut text)? {
        return Ok(Syntax::GeoJson(Box::default(), text));
    }
    let header = header::find(&mut text, request);
    let header = header.map_err(|(line, Fault(cause))| fault!("line {line}: {cause}"))?;
    Ok(header.map_or(Syntax::Nothing, |header| Syntax::Table(Box::new(Table::new(header)), text)))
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
