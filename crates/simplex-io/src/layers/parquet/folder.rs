//! The files of a table that is a folder.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use simplex_shapes::internal::{Fault, fault, printable};

use crate::foreign;
use crate::limits::NESTING;

/// One file of a table.
#[derive(Clone)]
pub(super) struct Member {
    pub(super) path: PathBuf,
    /// Its path within the folder, if there is one.
    pub(super) label: Option<String>,
    /// The columns that folders named `key=value` give it.
    pub(super) partition: Vec<(String, Option<String>)>,
}

/// One or more files, in order of their paths, and a note if others are passed over.
pub(super) fn list(path: &Path) -> Result<(Vec<Member>, Option<String>), Fault> {
    if !path.is_dir() {
        return Ok((vec![Member { path: path.into(), label: None, partition: Vec::new() }], None));
    }
    let mut paths = Vec::new();
    gather(path, &mut Vec::new(), &mut paths)?;
    paths.sort_by(|a, b| a.0.as_os_str().cmp(b.0.as_os_str()));
    let (paths, others): (Vec<_>, Vec<_>) =
        paths.into_iter().partition(|(_, is_parquet)| *is_parquet);
    let note = others.first().map(|(first, _)| {
        let (count, first) = (others.len(), printable(&first.to_string_lossy(), 200));
        format!("files that are not Parquet were passed over: {count}, the first being {first}")
    });
    if paths.is_empty() {
        let known = foreign::recognise(&path.to_string_lossy(), &[]);
        return Err(
            known.unwrap_or_else(|| fault!("the folder holds no Parquet files; name a file in it"))
        );
    }
    let member = |(file, _): (PathBuf, _)| {
        let within = file.strip_prefix(path).unwrap_or(&file);
        let folders = within.parent().into_iter().flatten().filter_map(|name| name.to_str());
        let partition = folders.filter_map(|name| name.split_once('=')).map(|(key, value)| {
            (unescape(key), (value != "__HIVE_DEFAULT_PARTITION__").then(|| unescape(value)))
        });
        let (partition, label) =
            (partition.collect(), Some(printable(&within.to_string_lossy(), 200)));
        Member { path: file, label, partition }
    };
    Ok((paths.into_iter().map(member).collect(), note))
}

/// Each file, and whether it is Parquet. `above` has the folders that are being listed, since a link may lead back to one.
fn gather(
    folder: &Path,
    above: &mut Vec<PathBuf>,
    paths: &mut Vec<(PathBuf, bool)>,
) -> Result<(), Fault> {
    let real = folder.canonicalize()?;
    if above.len() > NESTING || above.contains(&real) {
        return Err(fault!("{}: the folders go round in a circle, or too deep", folder.display()));
    }
    above.push(real);
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().to_lowercase());
        // Such tables keep files of rows that they no longer have.
        if matches!(&*name, "_delta_log" | ".hoodie") || name.ends_with(".metadata.json") {
            return Err(fault!(
                "the folder is a Delta, Iceberg or Hudi table; export it as plain Parquet"
            ));
        } else if name == "_spark_metadata" {
            return Err(fault!(
                "the folder has `_spark_metadata`, so Spark streamed to it, and only its log tells \
                 which files are whole and current; export it as plain Parquet"
            ));
        } else if name.starts_with('.') || name.starts_with('_') && !name.contains('=') {
            continue;
        } else if path.is_dir() {
            gather(&path, above, paths)?;
        } else {
            let is_parquet =
                name.ends_with(".parquet") || path.is_file() && starts_as_parquet(&path)?;
            paths.push((path, is_parquet));
        }
    }
    above.pop();
    Ok(())
}

fn starts_as_parquet(path: &Path) -> Result<bool, Fault> {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(4).read_to_end(&mut start));
    read.map(|_| start == b"PAR1").map_err(|error| fault!("{}: {error}", path.display()))
}

fn unescape(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece
            .split_at_checked(2)
            .and_then(|(it, rest)| Some((u8::from_str_radix(it, 16).ok()?, rest)))
        {
            Some((byte, rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            None => bytes.extend(format!("%{piece}").bytes()),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
