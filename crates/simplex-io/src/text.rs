//! Bytes to text: UTF-8 in which any line ending has become `\n`.

use std::io::{self, Read};

use memchr::{memchr, memchr_iter, memrchr};
use simplex_shapes::internal::{Fault, fault};

use crate::encoding::{Decoder, Encoding};
use crate::limits::{RECORD_BYTES, too_long};
use crate::request::Request;
use crate::source::Source;

const CHUNK_BYTES: usize = 1 << 16;

pub(crate) const HOLDS_NUL: &str =
    "the file holds a NUL byte, so it is neither UTF-8 text nor a saved index";

/// A stream of decoded text that knows its line number.
pub(crate) struct Text {
    source: Box<dyn Read>,
    decoder: Decoder,
    undecoded: Vec<u8>,
    decoded: String,
    consumed: usize,
    after_return: bool,
    started: bool,
    ended: bool,
    line: u64,
    /// Whether more of the file follows its end.
    is_piece: bool,
}

impl Text {
    /// A byte-order mark overrules the encoding that is asked for.
    pub(crate) fn new(Source { head, rest, .. }: Source, request: &Request) -> Result<Self, Fault> {
        if head.starts_with(b"\xff\xfe\0\0") {
            return Err(fault!("the file is UTF-32"));
        }
        let decoder = request.format.encoding.unwrap_or_default().decoder();
        let fresh =
            Self { started: false, ended: false, is_piece: false, ..Self::of(String::new()) };
        Ok(Self { source: rest, decoder, undecoded: head, ..fresh })
    }

    /// A piece of a file that is decoded already.
    pub(crate) fn of(decoded: String) -> Self {
        Self {
            source: Box::new(io::empty()),
            decoder: Encoding::default().decoder(),
            undecoded: Vec::new(),
            decoded,
            consumed: 0,
            after_return: false,
            started: true,
            ended: true,
            line: 1,
            is_piece: true,
        }
    }

    /// Appends the next line with its ending, for [`unread`](Self::unread). False at the end.
    pub(crate) fn borrow_line(&mut self, out: &mut String) -> Result<bool, Fault> {
        let line = self.line;
        let has_line = self.read_line(out)?;
        if has_line {
            // The last line may have no ending of its own.
            self.line = line + 1;
            out.push('\n');
        }
        Ok(has_line)
    }

    /// The next line that is not blank, which stays unread.
    pub(crate) fn next_filled_line(&mut self) -> Result<Option<String>, Fault> {
        let (mut lines, mut start) = (String::new(), 0);
        while lines[start..].trim().is_empty() {
            start = lines.len();
            if !self.borrow_line(&mut lines)? {
                break;
            }
        }
        self.unread(&lines);
        match lines[start..].strip_suffix('\n') {
            None if self.is_piece => Err(fault!("the next line is in another piece")),
            line => Ok(line.map(str::to_owned)),
        }
    }

    /// Puts back the lines that were read last.
    pub(crate) fn unread(&mut self, lines: &str) {
        self.line -= memchr_iter(b'\n', lines.as_bytes()).count() as u64;
        match self.decoded[..self.consumed].strip_suffix(lines) {
            Some(before) => self.consumed = before.len(),
            None => self.decoded.replace_range(..std::mem::take(&mut self.consumed), lines),
        }
    }

    /// Appends the whole lines that have arrived. False if there is none, even after a wait.
    pub(crate) fn read_lines(&mut self, out: &mut String) -> Result<bool, Fault> {
        let chunk = self.peek()?;
        let Some(last) = memrchr(b'\n', chunk.as_bytes()) else { return self.borrow_line(out) };
        out.push_str(&chunk[..=last]);
        self.consume(last + 1);
        Ok(true)
    }

    /// The line, from 1, on which the unread text starts.
    pub(crate) fn line(&self) -> u64 {
        self.line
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
                return Err(too_long());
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
        let damaged = self.decoder.decode(&self.undecoded, self.ended, &mut self.decoded);
        self.undecoded.clear();
        if memchr_iter(0, self.decoded.as_bytes()).count() > damaged {
            return Err(fault!("{HOLDS_NUL}"));
        }
        self.unify_line_endings();
        // A mark can stand at the start of any line of files that were joined.
        if memchr(0xef, self.decoded.as_bytes()).is_some() {
            self.decoded.retain(|letter| letter != '\u{feff}');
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
