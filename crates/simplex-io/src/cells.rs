//! Splitting a row into cells.
//!
//! The `csv` crate forgives too much and too little for this job: a quote that is never closed
//! silently swallows every later row, and a space before a quote turns quoting off.

use std::borrow::Cow;
use std::ops::Range;

use memchr::memchr;
use simplex_shapes::internal::{Fault, fault};

use crate::limits::COLUMNS;
use crate::text::Text;

/// What separates cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Delimiter {
    /// One ASCII character.
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
    /// Nothing: the line is one cell.
    None,
}

impl Delimiter {
    pub(crate) const COMMA: Self = Self::Byte(b',');
    pub(crate) const SEMICOLON: Self = Self::Byte(b';');

    /// Those that are tried, in order of trust: a comma may also be a decimal mark.
    pub(crate) const USUAL: [Self; 5] =
        [Self::Byte(b'\t'), Self::SEMICOLON, Self::Byte(b'|'), Self::COMMA, Self::Blanks];

    /// Reads the value of `--delimiter` or of a `sep=` line.
    pub fn parse(name: &str) -> Result<Self, String> {
        match name.as_bytes() {
            b"tab" | b"\\t" => Ok(Self::Byte(b'\t')),
            b"space" | b" " => Ok(Self::Blanks),
            &[byte] if byte == b'\t' || byte.is_ascii_punctuation() && byte != b'"' => {
                Ok(Self::Byte(byte))
            }
            _ => Err("expected `tab`, `space` or one punctuation mark".to_owned()),
        }
    }

    fn matches(self, byte: u8) -> bool {
        match self {
            Self::Byte(delimiter) => byte == delimiter,
            Self::Blanks => byte == b' ' || byte == b'\t',
            Self::None => false,
        }
    }
}

/// The text of a row, and where its cells lie in it.
#[derive(Debug, Default)]
pub(crate) struct Row {
    pub(crate) text: String,
    cells: Vec<Cell>,
    has_open_quote: bool,
}

#[derive(Debug)]
struct Cell {
    bytes: Range<usize>,
    is_quoted: bool,
}

impl Row {
    pub(crate) fn of(line: &str) -> Self {
        Self { text: line.into(), ..Self::default() }
    }

    /// Splits `self.text`. A quoted cell that runs past the line's end continues in `more`.
    /// In the column `bracketed`, a delimiter between parentheses needs no quotes.
    pub(crate) fn split(
        &mut self,
        delimiter: Delimiter,
        bracketed: Option<usize>,
        more: Option<&mut Text>,
    ) -> Result<(), Fault> {
        self.cut(delimiter, bracketed, true, more)
    }

    /// The same, with quotes as plain text.
    pub(crate) fn split_bare(
        &mut self,
        delimiter: Delimiter,
        bracketed: Option<usize>,
    ) -> Result<(), Fault> {
        self.cut(delimiter, bracketed, false, None)
    }

    fn cut(
        &mut self,
        delimiter: Delimiter,
        bracketed: Option<usize>,
        has_quotes: bool,
        mut more: Option<&mut Text>,
    ) -> Result<(), Fault> {
        self.cells.clear();
        self.has_open_quote = false;
        let mut at = 0;
        loop {
            if self.cells.len() == COLUMNS {
                return Err(fault!("the row has more than the limit of {COLUMNS} columns"));
            }
            at = self.skip_padding(at, delimiter);
            let rest = &self.text.as_bytes()[at..];
            if has_quotes && rest.first() == Some(&b'"') {
                let end = self.quoted_cell(at + 1, more.as_deref_mut())?;
                at = if delimiter == Delimiter::Blanks {
                    end
                } else {
                    self.skip_padding(end, delimiter)
                };
                if self.text.as_bytes().get(at).is_some_and(|&byte| !delimiter.matches(byte)) {
                    return Err(fault!(
                        "text follows the closing quote of cell {}; a quote inside a quoted cell \
                         is written twice",
                        self.cells.len()
                    ));
                }
            } else {
                let length = match delimiter {
                    _ if bracketed == Some(self.cells.len()) => end_of_brackets(rest, delimiter),
                    Delimiter::Byte(delimiter) => memchr(delimiter, rest),
                    _ => rest.iter().position(|&byte| delimiter.matches(byte)),
                };
                let end = at + length.unwrap_or(rest.len());
                self.cells.push(Cell { bytes: at..end, is_quoted: false });
                at = end;
            }
            if at == self.text.len() {
                return Ok(());
            }
            at += 1;
        }
    }

    fn skip_padding(&self, at: usize, delimiter: Delimiter) -> usize {
        let pads =
            |&&byte: &&u8| byte == b' ' || byte == b'\t' && delimiter != Delimiter::Byte(byte);
        at + self.text.as_bytes()[at..].iter().take_while(pads).count()
    }

    /// Records the cell whose text begins at `start`, and returns where its closing quote ends.
    fn quoted_cell(&mut self, start: usize, mut more: Option<&mut Text>) -> Result<usize, Fault> {
        let mut at = start;
        loop {
            let Some(offset) = memchr(b'"', &self.text.as_bytes()[at..]) else {
                at = self.text.len();
                self.text.push('\n');
                if more.as_mut().map_or(Ok(false), |text| text.read_line(&mut self.text))? {
                    continue;
                }
                self.text.truncate(at);
                self.has_open_quote = true;
                return Err(fault!("the quote that opens cell {} is never closed", self.len() + 1));
            };
            at += offset + 1;
            if self.text.as_bytes().get(at) != Some(&b'"') {
                self.cells.push(Cell { bytes: start..at - 1, is_quoted: true });
                return Ok(at);
            }
            at += 1;
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    /// Whether the last split failed for want of a closing quote.
    pub(crate) fn has_open_quote(&self) -> bool {
        self.has_open_quote
    }

    /// Whether a row of empty cells has neither a delimiter nor quotes.
    pub(crate) fn is_blank_line(&self) -> bool {
        matches!(self.cells[..], [Cell { is_quoted: false, .. }])
    }

    /// The number of cells, empty ones at the end left out: 0 for a blank row.
    pub(crate) fn filled_len(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.raw(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// A cell without its padding, and with doubled quotes left as they are.
    #[inline]
    pub(crate) fn raw(&self, column: usize) -> &str {
        trim(&self.text[self.cells[column].bytes.clone()])
    }

    /// A cell as text. Spaces within its quotes are part of it.
    pub(crate) fn cell(&self, column: usize) -> Cow<'_, str> {
        let Cell { bytes, is_quoted } = &self.cells[column];
        match &self.text[bytes.clone()] {
            text if !is_quoted => trim(text).into(),
            text if text.contains('"') => text.replace("\"\"", "\"").into(),
            text => text.into(),
        }
    }
}

/// Drops white space, zero-width spaces and the end-of-file mark of DOS.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{1a}')),
    }
}

fn end_of_brackets(text: &[u8], delimiter: Delimiter) -> Option<usize> {
    let has_srid = text.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"SRID="));
    let start = if has_srid { memchr(b';', text).map_or(0, |end| end + 1) } else { 0 };
    let mut depth = 0usize;
    (start..text.len()).find(|&at| {
        match text[at] {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && delimiter.matches(text[at])
    })
}
