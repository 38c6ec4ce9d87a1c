//! A file, a folder or a pipe, with any compression taken off.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::PathBuf;

use simplex_shapes::internal::Fault;

use crate::layers::Scratch;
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
    /// The file or folder that it was opened from, compressed or not.
    origin: Option<PathBuf>,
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
        Ok(Self {
            path: (!source.is_compressed).then(|| path.clone()),
            origin: Some(path),
            ..source
        })
    }

    /// Copies a pipe to a file, so that it can be read [again](Self::again).
    pub(crate) fn make_rereadable(&mut self, scratch: &mut Scratch) -> Result<(), Fault> {
        if self.origin.is_none() {
            self.origin = Some(scratch.keep("piped", &mut self.head.chain(&mut self.rest))?);
            *self = self.again()?;
        }
        Ok(())
    }

    pub(crate) fn again(&self) -> io::Result<Self> {
        let path = self.origin.clone().ok_or(io::ErrorKind::NotSeekable)?;
        let stream: Box<dyn Read> =
            if path.is_dir() { Box::new(io::empty()) } else { Box::new(File::open(&path)?) };
        Self::at(path, self.name.clone(), stream)
    }

    fn as_it_is(name: String, mut rest: Box<dyn Read>) -> io::Result<Self> {
        // Enough for any magic number, unless a whole line of text has come and no more may.
        let mut head = Vec::new();
        let is_enough = |head: &[u8]| head.len() >= 16 || head.len() >= 2 && head.ends_with(b"\n");
        while !is_enough(&head) && read_some(&mut rest, &mut head)? > 0 {}
        Ok(Self { name, head, rest, path: None, is_compressed: false, origin: None })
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
