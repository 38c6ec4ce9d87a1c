//! How a command can end early.

use std::fmt::Display;
use std::io;

use simplex_shapes::internal::Fault;

pub(crate) type Result<T> = std::result::Result<T, Error>;

#[derive(Debug)]
pub(crate) enum Error {
    /// A file cannot be read, understood or written.
    Data(String),
    /// The arguments contradict each other.
    Usage(String),
    /// Whoever read the output has seen enough.
    ClosedPipe,
}

impl Error {
    /// A problem with a file as a whole.
    pub(crate) fn in_file(name: impl Display, cause: impl Display) -> Self {
        Self::Data(format!("{name}: {cause}"))
    }

    /// A failure to write a file.
    pub(crate) fn writing(name: impl Display, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Data(format!("cannot write {name}: {error}")),
        }
    }
}

impl From<Fault> for Error {
    fn from(Fault(message): Fault) -> Self {
        Self::Data(message)
    }
}
