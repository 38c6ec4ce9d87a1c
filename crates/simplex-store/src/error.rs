//! What can go wrong in saving and loading.

use std::borrow::Cow;
use std::fmt::Display;
use std::io;

use crate::{FORMAT_VERSION, Label};

/// Saved bytes that no build could have produced.
///
/// ```
/// use simplex_store::Malformed;
///
/// let check = |child: usize| Malformed::unless(child < 16, "a child lies outside the tree");
/// assert_eq!(check(99).unwrap_err().to_string(), "a child lies outside the tree");
/// ```
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(Cow<'static, str>);

impl Malformed {
    /// Says what is wrong, as in "a child lies outside the tree".
    pub fn new(what: impl Into<Cow<'static, str>>) -> Self {
        Self(what.into())
    }

    /// Wraps another error, such as a build's refusal of the saved items.
    pub fn because(cause: impl Display) -> Self {
        Self::new(cause.to_string())
    }

    /// Fails with `what` unless the condition holds.
    #[inline]
    pub fn unless(holds: bool, what: &'static str) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::new(what)) }
    }
}

impl serde::de::Error for Malformed {
    fn custom<T: Display>(message: T) -> Self {
        Self::because(message)
    }
}

/// Why an index could not be saved or loaded.
///
/// ```
/// use simplex_store::{Archive, Error};
///
/// assert!(matches!(Archive::read(&mut "x,y\n1,2\n".as_bytes()), Err(Error::Foreign)));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file does not start with the magic number.
    #[error("not a saved index")]
    Foreign,
    /// The file has this format version, which came after this release.
    #[error(
        "the index has format version {0} and this release reads up to {FORMAT_VERSION}: \
         upgrade, or build the index again"
    )]
    Newer(u32),
    /// The file ends before its last section does.
    #[error("the saved index is cut short")]
    Truncated,
    /// The named section does not match its checksum.
    #[error("the saved index is damaged: its {0} section fails its checksum")]
    Checksum(&'static str),
    /// The file holds another kind of index than the one asked for.
    #[error("the saved index holds {found}, not {expected}")]
    Mismatch {
        /// What the caller asked for.
        expected: Box<Label>,
        /// What the file holds.
        found: Box<Label>,
    },
    /// The checksums hold, but the contents make no sense.
    #[error("the saved index is malformed: {0}")]
    Malformed(Malformed),
    /// A value, such as a user-defined weight, refused to be serialized.
    #[error("the index cannot be encoded: {0}")]
    Encode(String),
}

impl From<Malformed> for Error {
    fn from(malformed: Malformed) -> Self {
        Self::Malformed(malformed)
    }
}
