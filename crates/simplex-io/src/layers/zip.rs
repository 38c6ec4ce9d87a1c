//! A zip archive of a shapefile, or of any other file that is read.

use std::fs::File;
use std::io::BufReader;

use zip::ZipArchive;

use super::{Scratch, choose, damaged};
use crate::fault::{Fault, fault, printable};
use crate::foreign;
use crate::request::Request;
use crate::source::Source;

/// The extensions of data, and those of files that may only describe it.
const DATA: [&str; 9] =
    ["shp", "gpkg", "fgb", "geojson", "geojsonl", "parquet", "csv", "tsv", "wkt"];
const TEXTS: [&str; 2] = ["json", "txt"];
const SIDECARS: [&str; 4] = ["shx", "dbf", "prj", "cpg"];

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
    let (data, texts) = (having(&DATA), having(&TEXTS));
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
    let stem = |&at: &usize| Some(parts(at)?.0.rsplit('/').next()?.to_owned());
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
