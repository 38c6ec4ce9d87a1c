//! Refusing an output that would replace what is read.

use std::fs;
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::error::{Error, Result};
use crate::files::is_standard;

/// As deep as a folder of Parquet files is read.
const MOST_FOLDERS: usize = 64;

/// Refuses to read standard input twice, or to write over a file that is read.
pub(crate) fn check_distinct(inputs: &[&Path], output: Option<&Path>) -> Result<()> {
    if inputs.iter().filter(|path| is_standard(path)).count() > 1 {
        return Err(Error::Usage("only one of DATA and QUERIES can be standard input".into()));
    }
    let Some(output) = output.filter(|path| !is_standard(path)) else { return Ok(()) };
    let Some(replaced) = handle(output) else { return Ok(()) };
    let is_read = |input: &&Path| match is_standard(input) {
        true => Handle::stdin().is_ok_and(|it| it == replaced),
        false => parts_of(input).iter().any(|part| handle(part).is_some_and(|it| it == replaced)),
    };
    match inputs.iter().any(is_read) {
        true => {
            Err(Error::Usage(format!("the output would replace the input {}", output.display())))
        }
        false => Ok(()),
    }
}

/// Only of a plain file: opening a named pipe would wait for its other end.
fn handle(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// The files that make up an input.
fn parts_of(input: &Path) -> Vec<PathBuf> {
    let mut parts = vec![input.to_owned()];
    if input.is_dir() {
        add_tables(input, &mut Vec::new(), &mut parts);
        return parts;
    }
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let own = name(input);
    let beside = match own.strip_suffix(".shp").or(own.strip_suffix(".shx")) {
        Some(stem) => {
            ["shp", "shx", "dbf", "prj", "cpg"].map(|end| format!("{stem}.{end}")).to_vec()
        }
        None => ["wal", "shm", "journal"].map(|end| format!("{own}-{end}")).to_vec(),
    };
    let folder = input.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    parts.extend(entries(folder).filter(|path| beside.contains(&name(path))));
    parts
}

/// The Parquet files below a folder. A link may lead back to one that has been `seen`.
fn add_tables(folder: &Path, seen: &mut Vec<PathBuf>, tables: &mut Vec<PathBuf>) {
    let Some(real) = folder.canonicalize().ok().filter(|real| !seen.contains(real)) else { return };
    seen.push(real);
    for path in entries(folder) {
        let mut start = [0; 4];
        let read = |mut file| std::io::Read::read_exact(&mut file, &mut start);
        if path.is_dir() && seen.len() <= MOST_FOLDERS {
            add_tables(&path, seen, tables);
        } else if path.is_file()
            && fs::File::open(&path).and_then(read).is_ok()
            && start == *b"PAR1"
        {
            tables.push(path);
        }
    }
    seen.pop();
}
