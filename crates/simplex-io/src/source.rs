//! A file, a folder or a pipe, with any compression taken off.

use std::io::{self, Cursor, Read};
use std::path::PathBuf;

use crate::text::read_some;

const GZIP: &[u8] = b"\x1f\x8b";
const ZSTD: &[u8] = b"\x28\xb5\x2f\xfd";

/// A web server may compress a compressed file. Beyond that, a file may be made to unpack to itself.
const MOST_WRAPPINGS: usize = 3;

/// A stream whose first bytes can be looked at.
pub struct Source {
    /// What messages call it.
    pub name: String,
    pub(crate) head: Vec<u8>,
    pub(crate) rest: Box<dyn Read>,
    /// Where the same bytes can be read again and in any order, or else a folder.
    pub(crate) path: Option<PathBuf>,
    pub(crate) is_compressed: bool,
}

impl Source {
    /// Reads the first bytes.
    pub fn new(name: String, stream: Box<dyn Read>) -> io::Result<Self> {
        let mut source = Self::as_it_is(name, stream)?;
        for _ in 0..MOST_WRAPPINGS {
            if !source.is_gzip() && !source.is_zstd() {
                return Ok(source);
            }
            source = Self {
                is_compressed: true,
                ..Self::as_it_is(source.name.clone(), unpack(source)?)?
            };
        }
        Err(io::Error::other("it is compressed again and again"))
    }

    /// The same for the contents of a file, or for a folder and no bytes.
    pub fn at(path: PathBuf, name: String, stream: Box<dyn Read>) -> io::Result<Self> {
        let source = Self::new(name, stream)?;
        Ok(Self { path: (!source.is_compressed).then_some(path), ..source })
    }

    fn as_it_is(name: String, mut rest: Box<dyn Read>) -> io::Result<Self> {
        // Enough for any magic number, unless a whole line of text has come and no more may.
        let mut head = Vec::new();
        let is_enough = |head: &[u8]| head.len() >= 16 || head.len() >= 2 && head.ends_with(b"\n");
        while !is_enough(&head) && read_some(&mut rest, &mut head)? > 0 {}
        Ok(Self { name, head, rest, path: None, is_compressed: false })
    }

    pub(crate) fn is_database(&self) -> bool {
        self.head.starts_with(b"SQLite format 3\0")
    }

    fn is_gzip(&self) -> bool {
        self.head.starts_with(GZIP)
    }

    /// A parallel packer starts with a frame that is to be skipped.
    fn is_zstd(&self) -> bool {
        self.head.starts_with(ZSTD) || matches!(self.head[..], [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
    }

    /// Whether the stream starts with `magic`, or ends within it.
    pub fn has_magic(&self, magic: &[u8]) -> bool {
        !self.head.is_empty() && self.head.iter().zip(magic).all(|(found, wanted)| found == wanted)
    }

    /// The whole stream, with those first bytes.
    pub fn into_bytes(self) -> impl Read {
        Cursor::new(self.head).chain(self.rest)
    }
}

#[cfg(feature = "compression")]
fn unpack(source: Source) -> io::Result<Box<dyn Read>> {
    Ok(match source.is_gzip() {
        true => Box::new(Unpacking("gzip", flate2::read::MultiGzDecoder::new(source.into_bytes()))),
        false => Box::new(Unpacking("zstd", zstd::Decoder::new(source.into_bytes())?)),
    })
}

#[cfg(not(feature = "compression"))]
fn unpack(source: Source) -> io::Result<Box<dyn Read>> {
    let method = if source.is_gzip() { "gzip" } else { "zstd" };
    Err(io::Error::other(
        crate::foreign::left_out(&format!("compressed with {method}"), "compression").0,
    ))
}

/// Says of an error that it is in the compression.
#[cfg(feature = "compression")]
struct Unpacking<R>(&'static str, R);

#[cfg(feature = "compression")]
impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|error| {
            io::Error::new(
                error.kind(),
                format!("the {} stream is cut or damaged: {error}", self.0),
            )
        })
    }
}
