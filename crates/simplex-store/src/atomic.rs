//! Replacing a file whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf, is_separator};
use std::thread::{self, JoinHandle};

use tempfile::TempPath;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;
/// After so many bytes the disk starts on them, so that little is left to wait for at the end.
const SYNCED_BYTES: usize = 8 << 20;

/// A file that takes the place of its target only on [`commit`](Self::commit).
///
/// Until then the bytes go to a hidden file beside the target, which is removed on drop. A kill or
/// a full disk leaves the old file whole. Symbolic links are followed, and the target keeps its
/// permissions with their access list, and its owner and group as far as the system allows. A device, a pipe or a file that
/// the process was given open is not replaced, but written directly. Writes are unbuffered.
#[derive(Debug)]
pub struct AtomicFile {
    file: File,
    /// The hidden file and its target, unless the target is written directly.
    rename: Option<(TempPath, PathBuf)>,
    /// What is putting the earlier bytes on disk, and how many have come since it began.
    syncing: (Option<JoinHandle<io::Result<()>>>, usize),
}

impl AtomicFile {
    /// Starts to write. Fails now, not on commit, if the target cannot be written.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let target = match follow_links(path) {
            Target::File(target) => target,
            Target::Descriptor(path) => {
                return Ok(Self {
                    file: open_descriptor(&path)?,
                    rename: None,
                    syncing: (None, 0),
                });
            }
        };
        let old = match OpenOptions::new().write(true).open(path) {
            Ok(file) => match file.metadata()? {
                old if old.is_file() => Some(file),
                _ => return Ok(Self { file, rename: None, syncing: (None, 0) }),
            },
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let last =
            target.as_os_str().as_encoded_bytes().rsplit(|&it| is_separator(it.into())).next();
        if matches!(last, Some(b"" | b"." | b"..")) {
            return Err(io::Error::new(
                io::ErrorKind::IsADirectory,
                "it names a folder, not a file",
            ));
        }
        let target = std::path::absolute(target)?;
        // A new file gets the usual permissions. Any other is private until it has the old one's.
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(
            &mut options,
            if old.is_some() { 0o600 } else { 0o666 },
        );
        let folder = target.parent().unwrap_or(&target);
        let hidden =
            tempfile::Builder::new().prefix(".simplex-").make_in(folder, |it| options.open(it))?;
        let (file, hidden) = hidden.into_parts();
        old.map_or(Ok(()), |old| inherit(&file, &old))?;
        Ok(Self { file, rename: Some((hidden, target)), syncing: (None, 0) })
    }

    /// The hidden file, for a process that may have to end without dropping this.
    pub fn hidden_path(&self) -> Option<&Path> {
        self.rename.as_ref().map(|(hidden, _)| &**hidden)
    }

    /// The system may report a failure only once, so that of the thread must not be lost.
    fn end_sync(&mut self) -> io::Result<()> {
        self.syncing.0.take().map_or(Ok(()), |thread| thread.join().expect("a sync does not panic"))
    }

    /// Puts the bytes on disk, then puts the file in its target's place, and that on disk too.
    pub fn commit(mut self) -> io::Result<()> {
        self.end_sync()?;
        let Some((hidden, target)) = self.rename else { return Ok(()) };
        self.file.sync_all()?;
        drop(self.file);
        hidden.persist(&target).map_err(|failure| failure.error)?;
        // Not every folder can be opened, and not every system syncs one.
        let Some(Ok(folder)) = target.parent().map(File::open) else { return Ok(()) };
        folder.sync_all().or_else(|error| match error.kind() {
            io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported => Ok(()),
            _ => Err(error),
        })
    }
}

/// Only root may give a file away. If the group must change too, it gets no more than others had.
#[cfg(unix)]
fn inherit(file: &File, old_file: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    let old = old_file.metadata()?;
    let group = Some(old.gid());
    let kept = fchown(file, Some(old.uid()), group).or_else(|_| fchown(file, None, group));
    let has_group = kept.is_ok() || file.metadata()?.gid() == old.gid();
    // With an access list, the group's bits are the most that anyone on it may do.
    let allowed = match (copy_access_list(file, old_file), has_group) {
        (false, _) => 0o700,
        (true, true) => 0o777,
        (true, false) => 0o707 | (old.mode() & 0o007) << 3,
    };
    file.set_permissions(fs::Permissions::from_mode(old.mode() & allowed))
}

/// Gives the new file the old one's list, or none, in place of what it got from its folder. False if it
/// cannot.
#[cfg(target_os = "linux")]
fn copy_access_list(file: &File, old: &File) -> bool {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};
    use rustix::io::Errno;
    const LIST: &str = "system.posix_acl_access";

    let mut list = vec![0; 1 << 16];
    let copied = match fgetxattr(old, LIST, &mut list[..]) {
        Ok(len) => return fsetxattr(file, LIST, &list[..len], XattrFlags::empty()).is_ok(),
        Err(Errno::NODATA) => fremovexattr(file, LIST),
        Err(error) => Err(error),
    };
    matches!(copied, Ok(()) | Err(Errno::NODATA | Errno::NOTSUP))
}

/// Elsewhere a list does not change what the mode means.
#[cfg(all(unix, not(target_os = "linux")))]
fn copy_access_list(_: &File, _: &File) -> bool {
    true
}

#[cfg(not(unix))]
fn inherit(file: &File, old: &File) -> io::Result<()> {
    file.set_permissions(old.metadata()?.permissions())
}

enum Target {
    File(PathBuf),
    /// Such as `/dev/fd/1`, which stands for a file that is open already.
    Descriptor(PathBuf),
}

/// Where the links lead, whether or not a file is there yet.
fn follow_links(path: &Path) -> Target {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
        if folder.is_some_and(|it| {
            it == Path::new("/dev/fd") || it.starts_with("/proc") && it.ends_with("fd")
        }) {
            return Target::Descriptor(path);
        }
        let Ok(next) = fs::read_link(&path) else { break };
        path.pop();
        path.push(next);
    }
    Target::File(path)
}

/// The standard streams go on from where they are. Any other file is added to.
fn open_descriptor(path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        let own = |number: &str| {
            Path::new("/dev/fd").canonicalize().ok()
                == path.parent().and_then(|it| it.canonicalize().ok())
                && path.ends_with(number)
        };
        if own("1") {
            return io::stdout().as_fd().try_clone_to_owned().map(File::from);
        } else if own("2") {
            return io::stderr().as_fd().try_clone_to_owned().map(File::from);
        }
    }
    OpenOptions::new().append(true).open(path)
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (thread, since) = &self.syncing;
        if *since > SYNCED_BYTES
            && self.rename.is_some()
            && thread.as_ref().is_none_or(JoinHandle::is_finished)
        {
            self.end_sync()?;
            let file = self.file.try_clone()?;
            self.syncing = (thread::Builder::new().spawn(move || file.sync_data()).ok(), 0);
        }
        self.file.write(bytes).inspect(|written| self.syncing.1 += written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
