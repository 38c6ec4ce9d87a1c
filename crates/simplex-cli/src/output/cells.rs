//! The cells of a CSV row.

use std::io::Write;

use simplex_engine::internal::{Names, Total};

/// What a query or an item is called in the output.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Name<'a> {
    Row(u64),
    Text(&'a str),
}

impl<'a> Name<'a> {
    /// The name of a row, or its number if rows have no names.
    pub(crate) fn of(names: &'a Names, row: u32) -> Self {
        names.get(row).map_or(Self::Row(row.into()), Self::Text)
    }
}

pub(super) fn total(out: &mut Vec<u8>, total: Total) {
    match total {
        Total::Integer(total) => integer(out, total),
        Total::Float(total) => float(out, total),
    }
}

pub(super) fn integer(out: &mut Vec<u8>, value: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

/// The shortest digits that read back as the same number. A zero has no sign.
pub(super) fn float(out: &mut Vec<u8>, value: f64) {
    write!(out, "{:?}", value + 0.0).expect("a vector takes any bytes");
    if out.ends_with(b".0") {
        out.truncate(out.len() - 2);
    }
}

pub(super) fn name(out: &mut Vec<u8>, name: Name) {
    let text = match name {
        Name::Row(row) => return integer(out, row),
        Name::Text(text) => text,
    };
    // A spreadsheet would run such text as a formula. After an apostrophe it stays text.
    let is_negative_number = |digits: &str| {
        digits.starts_with(|c: char| c.is_ascii_digit()) && digits.parse::<f64>().is_ok()
    };
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.strip_prefix('-').is_some_and(is_negative_number);
    let guard = if is_formula || text.starts_with(['\t', '\r']) { "'" } else { "" };
    // Semicolons and tabs too, as some spreadsheets split there.
    if text.contains([',', ';', '\t', '"', '\n', '\r']) {
        out.extend(format!("\"{guard}{}\"", text.replace('"', "\"\"")).as_bytes());
    } else {
        out.extend([guard, text].map(str::as_bytes).into_iter().flatten());
    }
}
