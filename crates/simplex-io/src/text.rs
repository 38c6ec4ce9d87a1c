//! Bytes to text: any encoding becomes UTF-8, and any line ending becomes `\n`.

use std::io::{self, Read};

use encoding_rs::{CoderResult, Decoder, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::{memchr, memchr_iter, memrchr};

use crate::fault::{Fault, fault};
use crate::limits::RECORD_BYTES;

const CHUNK_BYTES: usize = 1 << 16;

/// Files that get mistaken for text, by their first bytes, with what to do about each.
const NOT_TEXT: [(&[u8], &str); 10] = [
    (b"\x1f\x8b", "is compressed with gzip; unpack it, or pipe it in as `-`"),
    (b"\x28\xb5\x2f\xfd", "is compressed with zstd; unpack it, or pipe it in as `-`"),
    (b"\xfd7zX", "is compressed with xz; unpack it, or pipe it in as `-`"),
    (b"PK\x03\x04", "is a zip archive or a workbook; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "is an Excel workbook; save it as CSV"),
    (b"\0\0\x27\x0a", "is a shapefile; export it as CSV or GeoJSON"),
    (b"SQLite format", "is a GeoPackage or SQLite database; export it as CSV or GeoJSON"),
    (b"PAR1\x15", "is Parquet; export it as CSV"),
    (b"\xff\xfe\0\0", "is UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "is UTF-32; save it as UTF-8"),
];

/// A stream of decoded text that knows its line number.
pub(crate) struct Text {
    source: Box<dyn Read>,
    /// `None` reads UTF-8, and takes a byte that is not UTF-8 as Windows-1252.
    decoder: Option<Decoder>,
    undecoded: Vec<u8>,
    decoded: String,
    consumed: usize,
    after_return: bool,
    started: bool,
    ended: bool,
    line: u64,
    guessed_code_page: bool,
}

impl Text {
    /// `head` is what has been read from `source` already. A byte-order mark overrules `encoding`.
    pub(crate) fn new(
        head: Vec<u8>,
        source: Box<dyn Read>,
        encoding: Option<&'static Encoding>,
    ) -> Result<Self, Fault> {
        if let Some((_, advice)) = NOT_TEXT.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(fault!("the file {advice}"));
        }
        let detected = match head[..] {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(UTF_16BE),
            _ => None,
        };
        Ok(Self {
            source,
            decoder: encoding.or(detected).map(Encoding::new_decoder),
            undecoded: head,
            decoded: String::new(),
            consumed: 0,
            after_return: false,
            started: false,
            ended: false,
            line: 1,
            guessed_code_page: false,
        })
    }

    /// Text that is decoded already.
    pub(crate) fn of(decoded: String) -> Self {
        let empty = Self::new(Vec::new(), Box::new(io::empty()), None).expect("no bytes are text");
        Self { decoded, started: true, ended: true, ..empty }
    }

    /// Puts back the lines that were read last.
    pub(crate) fn unread(&mut self, lines: &str) {
        self.line -= memchr_iter(b'\n', lines.as_bytes()).count() as u64;
        self.decoded.replace_range(..std::mem::take(&mut self.consumed), lines);
    }

    /// Appends the whole lines that have arrived. False if there is none, even after a wait.
    pub(crate) fn read_lines(&mut self, out: &mut String) -> Result<bool, Fault> {
        let chunk = self.peek()?;
        let Some(last) = memrchr(b'\n', chunk.as_bytes()) else {
            let has_line = self.read_line(out)?;
            if has_line {
                // So that `unread` counts it, even if it is the last and has no ending.
                self.line += u64::from(self.ended && self.decoded.is_empty());
                out.push('\n');
            }
            return Ok(has_line);
        };
        out.push_str(&chunk[..=last]);
        self.consume(last + 1);
        Ok(true)
    }

    /// The line, from 1, on which the unread text starts.
    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    /// Whether any byte so far was taken as Windows-1252 for want of better.
    pub(crate) fn guessed_code_page(&self) -> bool {
        self.guessed_code_page
    }

    /// Whether all that has arrived is read, so that reading on may have to wait.
    pub(crate) fn is_drained(&self) -> bool {
        self.decoded.as_bytes()[self.consumed..].iter().all(u8::is_ascii_whitespace)
    }

    /// Some of the unread text. It is empty only at the end.
    #[inline]
    pub(crate) fn peek(&mut self) -> Result<&str, Fault> {
        while self.consumed == self.decoded.len() && !self.ended {
            self.refill()?;
        }
        Ok(&self.decoded[self.consumed..])
    }

    /// Passes over the first `bytes` of what [`peek`](Self::peek) gave.
    pub(crate) fn consume(&mut self, bytes: usize) {
        let passed = &self.decoded.as_bytes()[self.consumed..][..bytes];
        self.line += memchr_iter(b'\n', passed).count() as u64;
        self.consumed += bytes;
    }

    /// Appends the next line to `out`, without its ending. False at the end of the text.
    pub(crate) fn read_line(&mut self, out: &mut String) -> Result<bool, Fault> {
        let before = out.len();
        loop {
            let chunk = self.peek()?;
            let end = memchr(b'\n', chunk.as_bytes());
            let piece = &chunk[..end.unwrap_or(chunk.len())];
            if out.len() + piece.len() > RECORD_BYTES {
                return Err(fault!("the row is longer than {} MiB", RECORD_BYTES >> 20));
            }
            out.push_str(piece);
            match (end, piece.len()) {
                (Some(_), bytes) => {
                    self.consumed += bytes + 1;
                    self.line += 1;
                    return Ok(true);
                }
                (None, 0) => return Ok(out.len() > before),
                (None, bytes) => self.consumed += bytes,
            }
        }
    }

    fn refill(&mut self) -> Result<(), Fault> {
        // What is in hand goes first: on a pipe, more may be long in coming.
        if std::mem::replace(&mut self.started, true) {
            self.ended = read_some(&mut self.source, &mut self.undecoded)? == 0;
        }
        self.decoded.clear();
        self.consumed = 0;
        self.decode()?;
        if memchr(0, self.decoded.as_bytes()).is_some() {
            return Err(fault!(
                "the file holds a NUL byte, so it is neither text nor a saved index"
            ));
        }
        self.unify_line_endings();
        // A mark can stand at the start of any line of files that were joined.
        if memchr(0xef, self.decoded.as_bytes()).is_some() {
            self.decoded.retain(|letter| letter != '\u{feff}');
        }
        Ok(())
    }

    fn decode(&mut self) -> Result<(), Fault> {
        if let Some(decoder) = &mut self.decoder {
            self.decoded.reserve(decoder.max_utf8_buffer_length(self.undecoded.len()).unwrap_or(0));
            let (result, _, damaged) =
                decoder.decode_to_string(&self.undecoded, &mut self.decoded, self.ended);
            self.undecoded.clear();
            if damaged || result != CoderResult::InputEmpty {
                return Err(fault!("the file is not valid {}", decoder.encoding().name()));
            }
        } else if let Ok(text) = str::from_utf8(&self.undecoded) {
            self.decoded.push_str(text);
            self.undecoded.clear();
        } else {
            let mut used = 0;
            for chunk in self.undecoded.utf8_chunks() {
                self.decoded.push_str(chunk.valid());
                used += chunk.valid().len();
                let stray = chunk.invalid();
                // The last bytes may be a letter whose end has yet to arrive.
                if stray.is_empty() || used + stray.len() == self.undecoded.len() && !self.ended {
                    break;
                }
                self.decoded.push_str(&WINDOWS_1252.decode_without_bom_handling(stray).0);
                self.guessed_code_page = true;
                used += stray.len();
            }
            self.undecoded.drain(..used);
        }
        Ok(())
    }

    fn unify_line_endings(&mut self) {
        if self.decoded.is_empty() {
            return;
        }
        if self.after_return && self.decoded.starts_with('\n') {
            self.decoded.remove(0);
        }
        self.after_return = self.decoded.ends_with('\r');
        if memchr(b'\r', self.decoded.as_bytes()).is_some() {
            let mut unified = String::with_capacity(self.decoded.len());
            let mut pieces = self.decoded.split('\r');
            unified.extend(pieces.next());
            for piece in pieces {
                unified.push('\n');
                unified.push_str(piece.strip_prefix('\n').unwrap_or(piece));
            }
            self.decoded = unified;
        }
    }
}

/// Appends what one read gives, and returns its length: 0 only at the end.
pub(crate) fn read_some(source: &mut dyn Read, bytes: &mut Vec<u8>) -> io::Result<usize> {
    let before = bytes.len();
    bytes.resize(before + CHUNK_BYTES, 0);
    let read = loop {
        match source.read(&mut bytes[before..]) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => break result,
        }
    };
    bytes.truncate(before + read.as_ref().map_or(0, |&read| read));
    read
}
