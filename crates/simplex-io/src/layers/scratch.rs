//! Temporary copies of what cannot be read as a stream.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::sync::Mutex;

use simplex_shapes::internal::{Fault, fault};
use tempfile::TempDir;

use crate::source::Source;

/// The folders that have been made.
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes all temporary copies, for a process that is about to end without unwinding.
pub fn remove_scratch() {
    FOLDERS.try_lock().iter().flat_map(|it| it.iter()).for_each(|it| drop(fs::remove_dir_all(it)));
}

/// A folder that is made when it is needed, and removed with this.
#[derive(Default)]
pub(crate) struct Scratch {
    folder: Option<TempDir>,
    /// What to tell the user of the part that was copied.
    pub(crate) note: Option<String>,
}

impl Scratch {
    /// Writes a stream to a file of this name.
    pub(crate) fn keep(&mut self, name: &str, stream: &mut dyn io::Read) -> Result<PathBuf, Fault> {
        let cannot = |error| fault!("cannot make a temporary copy: {error}");
        let make = || {
            let folder = tempfile::tempdir()?;
            FOLDERS.lock().iter_mut().for_each(|all| all.push(folder.path().into()));
            Ok(folder)
        };
        let folder = self.folder.take().map_or_else(make, Ok).map_err(cannot)?;
        let path = self.folder.insert(folder).path().join(name);
        let copied = io::copy(stream, &mut File::create(&path).map_err(cannot)?);
        copied.map_err(|error| fault!("cannot unpack it to the temporary folder: {error}"))?;
        Ok(path)
    }

    /// A pipe must be copied for a format that is not read from start to end.
    pub(super) fn path_of(&mut self, mut source: Source) -> Result<PathBuf, Fault> {
        source.path.take().map_or_else(|| self.keep("piped", &mut source.into_bytes()), Ok)
    }
}
