//! Replacing a file whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// A file that takes the place of its target only on [`commit`](Self::commit).
///
/// Until then the bytes go to a hidden file beside the target, which is removed on drop. A kill or
/// a full disk leaves the old file whole. The target's permissions are kept and symbolic links are
/// followed. A device or pipe cannot be replaced, and is written directly. Writes are unbuffered.
#[derive(Debug)]
pub struct AtomicFile {
    file: File,
    /// The hidden file and its target, unless the target is written directly.
    rename: Option<(TempPath, PathBuf)>,
}

impl AtomicFile {
    /// Starts to write. Fails now, not on commit, if the target cannot be written.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let permissions = match OpenOptions::new().write(true).open(path) {
            Ok(file) => match file.metadata()? {
                old if old.is_file() => Some(old.permissions()),
                _ => return Ok(Self { file, rename: None }),
            },
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let target = std::path::absolute(follow_links(path))?;
        let folder = target.parent().unwrap_or(&target);
        // Opened by hand, as a temporary file would otherwise be private to its owner.
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        let hidden = tempfile::Builder::new().prefix(".simplex-").make_in(folder, create)?;
        let (file, hidden) = hidden.into_parts();
        if let Some(permissions) = permissions {
            file.set_permissions(permissions)?;
        }
        Ok(Self { file, rename: Some((hidden, target)) })
    }

    /// Puts the bytes on disk, then puts the file in its target's place.
    pub fn commit(self) -> io::Result<()> {
        let Some((hidden, target)) = self.rename else { return Ok(()) };
        self.file.sync_all()?;
        drop(self.file);
        hidden.persist(target).map_err(|failure| failure.error)
    }
}

/// Where the links lead, whether or not a file is there yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&path) else { break };
        path.pop();
        path.push(next);
    }
    path
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
