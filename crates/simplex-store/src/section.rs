//! The framing of a section: a `u32` version, a `u64` length, the payload, and a `u32` checksum.
//!
//! The checksum is the CRC-32 of the whole file up to that point, earlier checksums left out. So
//! the built section of one file does not pass behind the source section of another.

use std::io::{self, BufWriter, Read, Write};

use crc32fast::Hasher;
use serde::Serialize;

use crate::internal::MAGIC;
use crate::{Error, encode};

const HEAD_BYTES: usize = 12;

/// A payload is read in pieces, and each is added to the checksum while it is still in the cache.
const PIECE_BYTES: u64 = 1 << 18;

fn head(version: u32, length: u64) -> [u8; HEAD_BYTES] {
    let mut head = [0; HEAD_BYTES];
    head[..4].copy_from_slice(&version.to_le_bytes());
    head[4..].copy_from_slice(&length.to_le_bytes());
    head
}

/// A stream, and the checksum of what has passed through it.
pub(crate) struct Sections<S> {
    stream: S,
    checksum: Hasher,
}

impl<S> Sections<S> {
    /// Takes over a stream just after its magic number.
    pub(crate) fn after_magic(stream: S) -> Self {
        let mut checksum = Hasher::new();
        checksum.update(&MAGIC);
        Self { stream, checksum }
    }

    fn checksum_so_far(&self) -> [u8; 4] {
        self.checksum.clone().finalize().to_le_bytes()
    }
}

impl Write for Sections<&mut dyn Write> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.stream.write(bytes)?;
        self.checksum.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

impl Sections<&mut dyn Write> {
    pub(crate) fn put(&mut self, version: u32, payload: &impl Serialize) -> Result<(), Error> {
        let mut buffered = BufWriter::with_capacity(1 << 16, &mut *self);
        buffered.write_all(&head(version, encode::size(payload)?))?;
        encode::write(payload, &mut buffered)?;
        buffered.into_inner().map_err(io::IntoInnerError::into_error)?;
        let checksum = self.checksum_so_far();
        Ok(self.stream.write_all(&checksum)?)
    }
}

impl Sections<&mut dyn Read> {
    fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let mut bytes = [0; N];
        match self.stream.read_exact(&mut bytes) {
            Ok(()) => Ok(bytes),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(Error::Truncated),
            Err(error) => Err(error.into()),
        }
    }

    /// Reads the version that opens a section.
    pub(crate) fn version(&mut self) -> Result<u32, Error> {
        self.array().map(u32::from_le_bytes)
    }

    /// Reads and checks the rest of the section that `version` opened.
    pub(crate) fn payload(&mut self, version: u32, name: &'static str) -> Result<Vec<u8>, Error> {
        let length = u64::from_le_bytes(self.array()?);
        // The buffer grows with the bytes that arrive, never with the length that is claimed.
        let mut payload = Vec::new();
        self.checksum.update(&head(version, length));
        loop {
            let start = payload.len();
            let wanted = (length - start as u64).min(PIECE_BYTES);
            if (&mut self.stream).take(wanted).read_to_end(&mut payload)? == 0 {
                break;
            }
            self.checksum.update(&payload[start..]);
        }
        let stored = self.array()?;
        if stored == self.checksum_so_far() { Ok(payload) } else { Err(Error::Checksum(name)) }
    }
}

/// Makes the checksums of an altered file good again, as far as its lengths lead, so that a test
/// reaches the checks behind them.
pub fn reseal(file: &mut [u8]) {
    let mut sections = Sections::after_magic(());
    let mut rest = file.get_mut(MAGIC.len()..).unwrap_or_default();
    while let Some(length) = rest.get(4..).and_then(<[u8]>::first_chunk) {
        let length = usize::try_from(u64::from_le_bytes(*length)).unwrap_or(usize::MAX);
        let Some(section) = rest.split_off_mut(..length.saturating_add(HEAD_BYTES)) else { return };
        let Some(stored) = rest.split_off_mut(..4) else { return };
        sections.checksum.update(section);
        stored.copy_from_slice(&sections.checksum_so_far());
    }
}
