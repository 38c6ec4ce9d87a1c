//! A shapefile: geometries in `.shp`, their places in `.shx`, attributes in `.dbf` with a code page in
//! `.cpg`, and a coordinate system in `.prj`. Only the first is required.

mod dbf;
mod geometry;
mod language;
mod rings;

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use simplex_shapes::internal::{Fault, fault};

use self::dbf::{Dbf, Fields};
use super::rows::{in_batches, read_bytes};
use super::{Layer, damaged};
use crate::columns::Columns;
use crate::crs::Crs;
use crate::field::Type;
use crate::geometry::ShapeBuilder;
use crate::request::Request;
use crate::source::Source;
use crate::value::{Cells, Value};

const HEADER_BYTES: u64 = 100;

struct Row {
    fields: Arc<Fields>,
    /// Nothing, if the row is deleted.
    shape: Vec<u8>,
    attributes: Vec<u8>,
}

pub(super) fn open(source: Source, request: &Request) -> Result<Layer, Fault> {
    let path = source.path.ok_or_else(|| {
        fault!("a shapefile is several files, so name its .shp as it is, or a zip of them all")
    })?;
    let path = if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("shx")) {
        sidecar(&path, "shp").ok_or_else(|| fault!("the .shp file beside it is missing"))?
    } else {
        path
    };
    let mut shapes = Shapes::open(&path)?;
    let crs = sidecar_text(&path, "prj")?.and_then(|text| Crs::parse(&text));
    let declared = sidecar_text(&path, "cpg")?;
    let dbf = sidecar(&path, "dbf").map(|path| Dbf::open(&path, declared.as_deref(), request));
    let mut dbf = dbf.transpose().map_err(|Fault(cause)| fault!("its .dbf: {cause}"))?;
    let fields = dbf.as_ref().map_or_else(Arc::default, |dbf| dbf.fields.clone());
    let columns = Columns::beside_geometry(fields.names(), request).map_err(|fault| match dbf {
        None => fault!("the .dbf file beside it is missing, so {}", fault.0),
        Some(_) => fault,
    })?;
    let geometry = Type::Geometry(crs.clone().map(Box::new));
    let declared = fields.types().chain([geometry]).map(Into::into).collect();
    let rows = dbf.as_ref().map(|dbf| dbf.rows_left.into());

    let next = move || {
        let attributes = dbf.as_mut().map(Dbf::next).transpose()?;
        let (mut shape, attributes) = match (shapes.next()?, attributes) {
            (Some(shape), Some(Some(attributes))) => (shape, attributes),
            (Some(shape), None) => (shape, Vec::new()),
            (None, None | Some(None)) => return Ok(None),
            _ => return Err(damaged("the .shp and the .dbf differ in their numbers of rows")),
        };
        if attributes.starts_with(b"*") {
            shape.clear();
        }
        let size = shape.len() + attributes.len();
        Ok(Some((Row { fields: fields.clone(), shape, attributes }, size)))
    };
    Ok(Layer::new((columns, declared), crs, rows, in_batches(next)))
}

/// The file beside the `.shp` with an extension. Archives from Windows mix the letter case of both parts.
fn sidecar(path: &Path, extension: &str) -> Option<PathBuf> {
    let usual = [extension.to_owned(), extension.to_uppercase()].map(|it| path.with_extension(it));
    let name = usual[0].file_name()?.to_string_lossy().to_lowercase();
    let is_alike = |other: &PathBuf| {
        other.file_name().is_some_and(|it| it.to_string_lossy().to_lowercase() == name)
    };
    usual.into_iter().find(|path| path.is_file()).or_else(|| {
        let folder = std::path::absolute(path).ok()?.parent()?.read_dir().ok()?;
        folder.filter_map(|entry| Some(entry.ok()?.path())).filter(is_alike).min()
    })
}

fn sidecar_text(path: &Path, extension: &str) -> Result<Option<String>, Fault> {
    let Some(path) = sidecar(path, extension) else { return Ok(None) };
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(1 << 20).read_to_end(&mut bytes));
    read.map_err(|error| fault!("its .{extension}: {error}"))?;
    Ok(Some(encoding_rs::UTF_8.decode(&bytes).0.into_owned()))
}

/// The records of a `.shp`. Editors leave dead ones between them, which only the `.shx` tells apart.
struct Shapes {
    file: BufReader<File>,
    places: Option<BufReader<File>>,
    at: u64,
    end: u64,
    /// Records that were not read again would have this many bytes at most.
    room: u64,
}

impl Shapes {
    fn open(path: &Path) -> Result<Self, Fault> {
        let open = |path: &Path| {
            let (mut file, mut header) = (BufReader::new(File::open(path)?), Vec::new());
            read_bytes(&mut file, HEADER_BYTES, &mut header)?;
            Ok::<_, Fault>((bytes_at(&header, 24), file.get_ref().metadata()?.len(), file))
        };
        let (end, room, file) = open(path)?;
        let places = match sidecar(path, "shx").map(|path| open(&path)).transpose()? {
            Some((end, len, _)) if end != len => {
                return Err(damaged("its .shx has a wrong length"));
            }
            places => places.map(|(.., file)| file),
        };
        if places.is_none() && end != room {
            return Err(damaged("its length is not the one in its header"));
        }
        Ok(Self { file, places, at: HEADER_BYTES, end, room })
    }

    fn next(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        let mut bytes = Vec::new();
        if let Some(places) = &mut self.places {
            if places.fill_buf()?.is_empty() {
                return Ok(None);
            }
            read_bytes(places, 8, &mut bytes)?;
            let start = bytes_at(&bytes, 0);
            if start == 0 {
                return Ok(Some(Vec::new()));
            }
            self.file.seek_relative(start as i64 - self.at as i64)?;
            self.at = start;
            bytes.clear();
        } else if self.at >= self.end {
            return Ok(None);
        }
        read_bytes(&mut self.file, 8, &mut bytes)?;
        let len = bytes_at(&bytes, 4);
        bytes.clear();
        read_bytes(&mut self.file, len, &mut bytes)?;
        self.at += 8 + len;
        self.room = self.room.checked_sub(8 + len).ok_or_else(|| damaged("its records overlap"))?;
        Ok(Some(bytes))
    }
}

/// Lengths and places are counted in words of two bytes, with the greatest digit first.
fn bytes_at(bytes: &[u8], at: usize) -> u64 {
    2 * bytes[at..at + 4].iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

impl Cells for Row {
    fn value(&self, column: usize) -> Result<Value<'_>, Fault> {
        self.fields.value(&self.attributes, column)
    }

    fn geometry(&self, column: usize, out: &mut ShapeBuilder) -> Result<(), Fault> {
        if column < self.fields.len() {
            self.value(column)?.add_geometry(out)
        } else if self.shape.is_empty() {
            Ok(())
        } else {
            geometry::add(&self.shape, out)
        }
    }
}
