//! The files named on the command line, with `-` for the standard streams.

use std::cell::Cell;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use simplex_io::internal::{Reader, Source};
use simplex_store::Archive;
use simplex_store::internal::{AtomicFile, MAGIC};

use crate::ending;
use crate::error::{Error, Result};

/// A folder is gauged by its rows, so any size will do.
const FOLDER_SIZE: u64 = 1 << 20;

pub(crate) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// How far the reading of a file has come.
#[derive(Debug, Clone)]
pub(crate) struct Gauge {
    read: Rc<Cell<u64>>,
    /// Unknown for a pipe, which can also make a reader wait.
    pub(crate) size: Option<u64>,
}

impl Gauge {
    pub(crate) fn bytes_read(&self) -> u64 {
        self.read.get()
    }

    /// The same for a reader, which may not go through the file in order.
    pub(crate) fn position(&self, reader: &Reader) -> u64 {
        let by_rows = reader.share_read().zip(self.size).map(|(share, size)| share * size as f64);
        by_rows.map_or(self.bytes_read(), |bytes| bytes as u64)
    }
}

struct Gauged(Box<dyn Read>, Gauge);

impl Read for Gauged {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.0.read(buffer)?;
        self.1.read.update(|read| read + bytes as u64);
        Ok(bytes)
    }
}

/// An open file of shapes, or a saved index.
pub(crate) struct Input {
    pub(crate) source: Source,
    pub(crate) gauge: Gauge,
}

impl Input {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let name =
            if is_standard(path) { "standard input".into() } else { path.display().to_string() };
        let open = || {
            let (stream, size): (Box<dyn Read>, _) = if is_standard(path) {
                (Box::new(io::stdin()), None)
            } else if path.is_dir() {
                (Box::new(io::empty()), Some(FOLDER_SIZE))
            } else {
                let file = File::open(path)?;
                let size =
                    Some(file.metadata()?).filter(fs::Metadata::is_file).map(|file| file.len());
                (Box::new(file), size)
            };
            let gauge = Gauge { read: Rc::default(), size };
            let stream = Box::new(Gauged(stream, gauge.clone()));
            let source = match size {
                Some(_) => Source::at(path.into(), name.clone(), stream)?,
                None => Source::new(name.clone(), stream)?,
            };
            Ok(Self { source, gauge })
        };
        open().map_err(|error: io::Error| Error::Data(format!("cannot read {name}: {error}")))
    }

    pub(crate) fn is_saved_index(&self) -> bool {
        self.source.has_magic(&MAGIC)
    }

    /// For the second file of a command.
    pub(crate) fn check_is_not_index(&self) -> Result<()> {
        let cause = "a saved index can be the data but not the queries; the data comes first";
        if self.is_saved_index() { Err(Error::in_file(&self.source.name, cause)) } else { Ok(()) }
    }

    pub(crate) fn into_archive(self) -> Result<Archive> {
        let name = self.source.name.clone();
        Archive::read_all(&mut self.source.into_bytes())
            .map_err(|error| Error::in_file(name, error))
    }
}

/// Where output goes. A file is replaced only by [`finish`](Self::finish).
pub(crate) struct Destination {
    pub(crate) name: String,
    file: Option<AtomicFile>,
}

impl Destination {
    /// Fails before long work if its result could not be written, and leaves nothing behind.
    pub(crate) fn probe(path: Option<&Path>) -> Result<()> {
        // Opening and closing a named pipe would tell its reader that the output has ended.
        let is_special =
            |path: &Path| fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir());
        Self::create(path.filter(|path| !is_special(path))).map(drop)
    }

    pub(crate) fn create(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|&path| !is_standard(path)) else {
            return Ok(Self { name: "standard output".into(), file: None });
        };
        let name = path.display().to_string();
        let file = ending::track(|| AtomicFile::create(path), |it| it.as_ref().ok()?.hidden_path());
        let file = file.map_err(|error| Error::writing(&name, error))?;
        Ok(Self { name, file: Some(file) })
    }

    /// The file that will take its place.
    pub(crate) fn hidden_path(&self) -> Option<PathBuf> {
        self.file.as_ref()?.hidden_path().map(Into::into)
    }

    /// Its name without folder and ending.
    pub(crate) fn stem(&self) -> String {
        Path::new(&self.name).file_stem().unwrap_or_default().to_string_lossy().into()
    }

    /// Runs a writer, and names the destination if it fails.
    pub(crate) fn write_with(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        write(self).and_then(|()| self.flush()).map_err(|error| Error::writing(&self.name, error))
    }

    pub(crate) fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_with(|out| out.write_all(bytes))
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.file
            .map_or(Ok(()), AtomicFile::commit)
            .map_err(|error| Error::writing(self.name, error))
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.file {
            Some(file) => file.write(bytes),
            None => io::stdout().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_mut().map_or_else(|| io::stdout().flush(), Write::flush)
    }
}
