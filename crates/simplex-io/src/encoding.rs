//! Telling UTF-8 from Windows-1252, once for a file.

use std::io::{self, Read};

use crate::text::read_some;

/// Stands for bytes that do not fit the encoding of the rest. It is no letter in Unicode.
pub(crate) const DAMAGE: char = '\u{ffff}';

/// How much of some text is beyond ASCII.
#[derive(Default)]
pub(crate) struct Census {
    /// Letters in valid UTF-8.
    letters: u64,
    strays: u64,
}

impl Census {
    pub(crate) fn of(source: &mut dyn Read) -> io::Result<Self> {
        let (mut census, mut bytes) = (Self::default(), Vec::new());
        loop {
            let is_last = read_some(source, &mut bytes)? == 0;
            let used = census.add(&bytes, is_last);
            bytes.drain(..used);
            if is_last {
                return Ok(census);
            }
        }
    }

    /// Gives how many bytes it has taken in.
    pub(crate) fn add(&mut self, bytes: &[u8], is_last: bool) -> usize {
        if bytes.is_ascii() {
            return bytes.len();
        }
        each_run(bytes, is_last, |valid, is_stray| {
            self.letters += valid.bytes().filter(|&byte| byte >= 0xc0).count() as u64;
            self.strays += u64::from(is_stray);
        })
    }

    /// None while all is ASCII. A few bytes may be wrong in UTF-8, or look like it in a code page.
    pub(crate) fn is_utf8(&self) -> Option<bool> {
        (self.letters + self.strays > 0).then_some(self.letters > self.strays)
    }
}

/// Passes on each run of UTF-8, and whether stray bytes follow it. Gives how many bytes it has used:
/// the last ones may be a letter whose end has yet to arrive.
pub(crate) fn each_run(bytes: &[u8], is_last: bool, mut visit: impl FnMut(&str, bool)) -> usize {
    let mut rest = bytes;
    loop {
        let (valid, stray) = match str::from_utf8(rest) {
            Ok(valid) => (valid, None),
            Err(error) => {
                let (valid, after) = rest.split_at(error.valid_up_to());
                let stray = error.error_len().or(is_last.then_some(after.len()));
                (str::from_utf8(valid).unwrap_or_default(), stray)
            }
        };
        visit(valid, stray.is_some());
        rest = &rest[valid.len() + stray.unwrap_or(0)..];
        if stray.is_none() {
            return bytes.len() - rest.len();
        }
    }
}
