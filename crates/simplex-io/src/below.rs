//! Looking ahead in a table, to see what its columns hold.

use simplex_shapes::internal::Fault;

use crate::cells::Row;
use crate::guess::Content;
use crate::limits::{SAMPLED_BYTES, SAMPLED_LINES};
use crate::text::Text;
use crate::value::Value;

/// The lines below one that may be a header. They are read only as far as they are needed.
pub(crate) struct Below<'a> {
    text: &'a mut Text,
    lines: String,
    fault: Option<Fault>,
}

/// What the first of those lines have shown of each column, under one delimiter.
pub(crate) struct Seen {
    contents: Vec<Content>,
    bytes: usize,
    lines: usize,
}

impl Seen {
    /// Only the columns whose contents are unknown are looked at.
    pub(crate) fn new(contents: Vec<Content>) -> Self {
        Self { contents, bytes: 0, lines: 0 }
    }
}

impl<'a> Below<'a> {
    pub(crate) fn new(text: &'a mut Text) -> Self {
        Self { text, lines: String::new(), fault: None }
    }

    pub(crate) fn sample(
        &mut self,
        seen: &mut Seen,
        split: impl Fn(&mut Row) -> Result<(), Fault>,
        column: usize,
    ) -> Content {
        while seen.contents[column] == Content::Unknown
            && seen.lines < SAMPLED_LINES
            && seen.bytes < SAMPLED_BYTES
            && self.fault.is_none()
            && (seen.bytes < self.lines.len() || self.read_line())
        {
            let mut row = Row::of(self.lines[seen.bytes..].lines().next().unwrap_or_default());
            (seen.bytes, seen.lines) = (seen.bytes + row.text.len() + 1, seen.lines + 1);
            // The cells before an open quote are whole, and what follows it is not a row.
            if split(&mut row).is_err() {
                seen.lines = SAMPLED_LINES;
            }
            let is_short = seen.lines < SAMPLED_LINES && row.filled_len() > 0;
            for (at, content) in
                seen.contents.iter_mut().enumerate().filter(|it| *it.1 == Content::Unknown)
            {
                if at < row.len() {
                    *content = Content::of(&Value::Text(row.raw(at).into()));
                } else if is_short {
                    *content = Content::Other;
                }
            }
        }
        seen.contents[column]
    }

    fn read_line(&mut self) -> bool {
        self.text
            .borrow_line(&mut self.lines)
            .map_err(|fault| self.fault = Some(fault))
            .unwrap_or(false)
    }

    pub(crate) fn put_back(self) -> Result<(), Fault> {
        self.fault.map_or(Ok(()), Err).map(|()| self.text.unread(&self.lines))
    }
}
