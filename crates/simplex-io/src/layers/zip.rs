//! A zip archive of a shapefile, or of any other file that is read.

use std::fs::File;
use std::io::{BufReader, Cursor, Read};

use simplex_shapes::internal::{Fault, fault, printable};
use zip::ZipArchive;

use super::{Scratch, choose, damaged};
use crate::columns::list;
use crate::foreign;
use crate::reader::Reader;
use crate::record::Record;
use crate::request::Request;
use crate::source::Source;

/// The extensions of data, and those of files that are read if they hold shapes, or if nothing else does.
const DATA: [&str; 15] = [
    "shp",
    "gpkg",
    "fgb",
    "geojson",
    "geojsonl",
    "geojsons",
    "ndjson",
    "jsonl",
    "parquet",
    "geoparquet",
    "csv",
    "tsv",
    "wkt",
    "gz",
    "zst",
];
const TEXTS: [&str; 6] = ["json", "txt", "dat", "tab", "psv", "xyz"];
const SIDECARS: [&str; 4] = ["shx", "dbf", "prj", "cpg"];

/// So much of a text shows whether it holds shapes. Beyond so many texts, all are taken to.
const SAMPLED_BYTES: u64 = 1 << 18;
const SAMPLED_TEXTS: usize = 64;

/// Whether text is data, and not a description of the files beside it.
fn holds_shapes(member: impl Read) -> bool {
    let mut start = Vec::new();
    let _ = member.take(SAMPLED_BYTES).read_to_end(&mut start);
    let has_geometry = memchr::memmem::find(&start, b"\"coordinates\"").is_some();
    let source = Source::new(String::new(), Box::new(Cursor::new(start)));
    let is_text = |source: &Source| !source.head.starts_with(b"PK");
    let reader =
        source.ok().filter(is_text).and_then(|it| Reader::new(it, Request::default()).ok());
    has_geometry || reader.is_some_and(|mut it| it.read(&mut Record::default()) == Ok(true))
}

/// Unpacks the member that is asked for, under a name of ours. Also gives what is left to ask of it.
pub(super) fn open(
    source: Source,
    request: &Request,
    scratch: &mut Scratch,
) -> Result<(Source, Request), Fault> {
    let name = source.name.clone();
    let file = BufReader::new(File::open(scratch.path_of(source)?)?);
    let mut archive = ZipArchive::new(file).map_err(damaged)?;
    let members =
        Vec::from_iter(archive.file_names_raw().map(|it| String::from_utf8_lossy(it).into_owned()));
    let parts =
        |at: usize| members[at].rsplit_once('.').map(|(stem, end)| (stem, end.to_lowercase()));
    // macOS adds a hidden twin of each file.
    let is_hidden =
        |at: usize| members[at].rsplit('/').next().is_some_and(|it| it.starts_with('.'));
    let having = |ends: &[&str]| {
        let fits =
            |&at: &usize| !is_hidden(at) && parts(at).is_some_and(|it| ends.contains(&&*it.1));
        Vec::from_iter((0..members.len()).filter(fits))
    };
    if members.iter().any(|member| member.starts_with("xl/") || member == "content.xml") {
        return Err(foreign::unread("a workbook", "save it as CSV"));
    }
    let (mut data, mut texts) = (having(&DATA), having(&TEXTS));
    let are_many = texts.len() > SAMPLED_TEXTS;
    let is_data = |at: &mut usize| are_many || archive.by_index(*at).is_ok_and(holds_shapes);
    data.extend(texts.extract_if(.., is_data));
    let readable = [&data[..], &texts].concat();
    if readable.is_empty() {
        let known = members.iter().find_map(|member| foreign::recognise(member, &[]));
        return Err(known.unwrap_or_else(|| fault!("the zip archive holds no file of shapes")));
    }
    if having(&["parquet"]).len() > 1 && request.format.layer.is_none() {
        return Err(fault!(
            "the archive holds several Parquet files; unpack it, and name the folder"
        ));
    }
    // A layer is named by its file, or by the same without folder and extension.
    let names = Vec::from_iter(readable.iter().map(|&at| members[at].clone()));
    let stem = |&at: &usize| {
        let whole = parts(at)?.0.rsplit('/').next()?;
        let is_packed = matches!(&*parts(at)?.1, "gz" | "zst");
        Some(whole.rsplit_once('.').filter(|_| is_packed).map_or(whole, |it| it.0).to_owned())
    };
    let wanted = request.format.layer.as_ref();
    let by_stem = Vec::from_iter(readable.iter().filter(|at| stem(at).as_ref() == wanted));
    let mut inner = request.clone();
    let chosen = match (&by_stem[..], &data[..]) {
        // The layer is one of the database.
        (_, &[only])
            if parts(only).is_some_and(|it| it.1 == "gpkg")
                && wanted.is_none_or(|it| !names.contains(it)) =>
        {
            only
        }
        (&[&only], _) => {
            inner.format.layer = None;
            only
        }
        _ => {
            inner.format.layer = None;
            readable[choose(&names, data.len(), request)?]
        }
    };

    let (stem, end) = parts(chosen).unwrap_or_default();
    let is_other = |name: &&String| {
        !name.starts_with(stem)
            && !name.starts_with("__MACOSX")
            && (name.ends_with(".zip") || foreign::recognise(name, &[]).is_some())
    };
    let unread = Vec::from_iter(members.iter().filter(is_other));
    if wanted.is_none() && !unread.is_empty() {
        let (taken, unread) = (printable(&members[chosen], 200), list(unread));
        scratch.note = Some(format!("read {taken}, and passed over {unread}"));
    }
    let is_sidecar =
        |&at: &usize| end == "shp" && parts(at).is_some_and(|it| it.0.eq_ignore_ascii_case(stem));
    let mut unpack = |at: usize| {
        let in_member = |cause: String| fault!("{}: {cause}", printable(&members[at], 200));
        let mut member =
            archive.by_index(at).map_err(|error| in_member(format!("{error}; unpack it first")))?;
        let end = parts(at).unwrap_or_default().1;
        scratch.keep(&format!("member.{end}"), &mut member).map_err(|fault| in_member(fault.0))
    };
    for sidecar in having(&SIDECARS).into_iter().filter(is_sidecar) {
        unpack(sidecar)?;
    }
    let path = unpack(chosen)?;
    let stream = Box::new(File::open(&path)?);
    Ok((Source::at(path, name, stream)?, inner))
}
