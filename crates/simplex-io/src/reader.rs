//! Telling a file's format from its contents, and reading it a record at a time.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use simplex_shapes::internal::{Fault, Kind, fault};

use crate::ahead::Alignment;
use crate::assembler::Assembler;
use crate::cells::Delimiter;
use crate::columns::Columns;
use crate::crs::Crs;
use crate::geojson::GeoJson;
use crate::layers::{self, Layer, Opened, Scratch};
use crate::number::Decimal;
use crate::record::Record;
use crate::request::{Request, Weights};
use crate::source::Source;
use crate::survey::{Hint, Survey};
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
    /// The rows that were read ahead, and the place of the one that was last given again.
    pub(crate) ahead: VecDeque<(Place, Record)>,
    replayed: Option<Place>,
    pub(crate) alignment: Option<Alignment>,
    is_compressed: bool,
    /// The file and when it had last changed, unless its format keeps readers to one state itself.
    stamp: Option<(PathBuf, SystemTime)>,
    /// It goes last, after the files in it are closed.
    scratch: Scratch,
}

impl Reader {
    /// Tells the format, and reads the header if there is one.
    pub fn new(source: Source, request: Request) -> Result<Self, Fault> {
        let (name, is_compressed) = (source.name.clone(), source.is_compressed);
        let file = source.path.clone().filter(|path| path.is_file() && !source.is_database());
        let stamp = file.and_then(|path| Some((path.clone(), modified(&path)?)));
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
        let syntax = syntax.map_err(|it| fault!("{name}: {}", request.explain_encoding(it).0))?;
        let mut assembler = Assembler::new(request);
        assembler.is_untyped = matches!(syntax, Syntax::Table(..));
        let given = assembler.request.format.epsg.and_then(Crs::of_epsg);
        let own = if let Syntax::Layer(layer) = &syntax { layer.crs.as_ref() } else { None };
        assembler.note_system(own.or(given.as_ref())).map_err(|it| fault!("{name}: {}", it.0))?;
        Ok(Self {
            name,
            syntax,
            assembler,
            row: None,
            ended: false,
            ahead: VecDeque::new(),
            replayed: None,
            alignment: None,
            is_compressed,
            stamp,
            scratch,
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

    pub(crate) fn columns(&self) -> Option<&Columns> {
        match &self.syntax {
            Syntax::Table(table, _) => Some(&table.header.columns),
            Syntax::Layer(layer) => Some(&layer.columns),
            Syntax::Nothing | Syntax::GeoJson(..) => None,
        }
    }

    /// The column of weights, if they are read. For GeoJSON, only the end settles this.
    pub fn weight_column(&self) -> Option<&str> {
        let request = self.request();
        match self.columns() {
            Some(columns) => columns.weight.map(|at| &*columns.names[at]),
            None => (request.weights != Weights::Ignored).then_some(&request.weight_column),
        }
    }

    /// The kind and dimension of every shape, if the columns tell them.
    pub fn declared_shape(&self) -> Option<(Kind, usize)> {
        self.columns()?.shape.map(|shape| match shape {
            (Kind::Segment, 2) if self.request().great_circles => (Kind::Lines, 2),
            (Kind::Simplex, 2) if self.request().great_circles => (Kind::Polygons, 2),
            _ => shape,
        })
    }

    /// Takes the Z of a geometry as its third coordinate, since the other file has three.
    pub fn keep_z(&mut self) {
        self.assembler.request.keeps_z = true;
    }

    /// Makes it a fault if a shape is not longitude and latitude, once it is [aligned](Self::align).
    pub fn need_degrees(&mut self) {
        self.assembler.request.needs_degrees = true;
    }

    /// Whether a query so far has a column or property `radius`.
    pub fn has_radius(&self) -> bool {
        let is_radius = |name: &String| name.eq_ignore_ascii_case("radius");
        matches!(&self.syntax, Syntax::GeoJson(json, _) if json.has_radius)
            || self.columns().is_some_and(|it| it.names.iter().any(is_radius))
    }

    /// For each of its groups, the labels that the file puts in an order of their own. There may be no lists at all.
    pub fn group_orders(&self) -> &[Vec<String>] {
        if let Syntax::Layer(layer) = &self.syntax { &layer.group_orders } else { &[] }
    }

    pub(crate) fn declared_crs(&self) -> Option<&Crs> {
        match &self.syntax {
            Syntax::Layer(layer) => layer.crs.as_ref(),
            Syntax::GeoJson(json, _) => json.crs(),
            Syntax::Nothing | Syntax::Table(..) => None,
        }
    }

    /// Where the shapes are that have been read so far, before any projecting.
    pub fn survey(&self) -> Survey {
        let (findings, request) = (&self.assembler.findings, self.request());
        let survey = Survey {
            name: self.name.clone(),
            spread: findings.spread,
            geodesic: request.needs_degrees.then_some(true),
            ..Survey::default()
        };
        if request.ignores_crs {
            return survey;
        }
        let of_srid = || Crs::of_epsg(findings.srid.or(request.format.epsg)?);
        let hint = match (&self.syntax, self.columns()) {
            (Syntax::GeoJson(..), _) => Hint::Format,
            (_, Some(columns)) if columns.are_angles => Hint::Names,
            _ => Hint::None,
        };
        let swap = self.columns().and_then(|columns| columns.swap.clone());
        let swap = swap.unwrap_or_else(|| format!("`{}`", request.option("swap-xy")));
        let (swap, is_tentative) = (format!(" with {swap}"), self.is_tentative());
        Survey {
            crs: self.declared_crs().cloned().or_else(of_srid),
            hint,
            swap,
            declare: format!(" with `{} EPSG:CODE`", request.option("crs")),
            is_tentative,
            ..survey
        }
    }

    /// The system that its shapes are taken to be in, once it is aligned with the data.
    pub fn system(&self, data: &Survey) -> Option<Crs> {
        let own = self.survey();
        if own.crs.is_some() || self.is_projected() {
            own.crs.or(Some(Crs::wgs84()))
        } else {
            data.written_crs().or(own.written_crs())
        }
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
        self.ahead.is_empty() && self.source_is_drained()
    }

    pub(crate) fn source_is_drained(&self) -> bool {
        matches!(&self.syntax, Syntax::Table(_, text) | Syntax::GeoJson(_, text) if text.is_drained())
    }

    /// Fills `record` from the next data row. False at the end.
    pub fn read(&mut self, record: &mut Record) -> Result<bool, Fault> {
        let Some((place, ahead)) = self.ahead.pop_front() else {
            self.replayed = None;
            return self.read_next(record);
        };
        (self.replayed, *record) = (Some(place), ahead);
        Ok(true)
    }

    pub(crate) fn read_next(&mut self, record: &mut Record) -> Result<bool, Fault> {
        if self.ended {
            return Ok(false);
        }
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
        if self
            .stamp
            .as_ref()
            .is_some_and(|(path, then)| modified(path).is_some_and(|it| it != *then))
        {
            return Err(fault!("{}: the file changed while it was read; run again", self.name));
        }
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
        self.replayed.unwrap_or(Place { row: self.row.unwrap_or(0), line })
    }

    /// Puts the file and a record's place before a cause.
    pub fn locate(&self, Place { row, line }: Place, fault: Fault) -> Fault {
        let Fault(cause) = self.request().explain_encoding(fault);
        let noun = if matches!(self.syntax, Syntax::GeoJson(..)) { "feature" } else { "row" };
        let line = line.map_or(String::new(), |line| format!(" (line {line})"));
        fault!("{}: {noun} {row}{line}: {cause}", self.name)
    }

    /// The decimal mark of its text, as far as it has been read.
    pub(crate) fn decimal_mark(&self) -> Decimal {
        self.assembler
            .numbers
            .mark
            .filter(|_| self.assembler.is_untyped)
            .unwrap_or(self.usual_mark())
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
        let mut notes = Vec::new();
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
        if let Syntax::Layer(layer) = &self.syntax {
            notes.extend_from_slice(&layer.notes);
        }
        notes.extend(self.scratch.note.clone());
        notes.extend(self.assembler.findings.notes(self.request()));
        notes.extend(self.survey().doubt_as_degrees());
        notes.iter().map(|note| format!("{}: {note}", self.name)).collect()
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|it| it.modified()).ok()
}

fn open_text(source: Source, request: &Request) -> Result<Syntax, Fault> {
    let path = source.path.clone();
    let mut text = Text::new(source, request)?;
    if starts_as_json(&mut text)? {
        if !request.format.columns.is_empty() || !request.format.header.is_empty() {
            let [columns, header] = ["columns", "header"].map(|name| request.option(name));
            return Err(fault!("GeoJSON has its own geometries; leave out {columns} and {header}"));
        }
        return Ok(Syntax::GeoJson(Box::new(GeoJson::new(path.as_deref(), request)), text));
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
