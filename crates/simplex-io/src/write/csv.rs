//! CSV.

use std::io::{self, Write};

use super::text::{Syntax, float, integer};
use super::{Batch, Layout, Part};
use crate::value::Value;

pub(super) fn syntax(layout: &Layout) -> Syntax {
    let mut head = Vec::new();
    for (at, (_, column)) in layout.columns.iter().enumerate() {
        head.extend((at > 0).then_some(b','));
        text(&mut head, &column.name);
    }
    head.push(b'\n');
    Syntax { head, row: Box::new(row), between: b"", tail: b"" }
}

fn row(layout: &Layout, batch: &Batch, row: usize, out: &mut Vec<u8>) -> io::Result<()> {
    for (at, column @ (part, own)) in layout.columns.iter().enumerate() {
        out.extend((at > 0).then_some(b','));
        match layout.cell(batch, row, column) {
            Value::Null => {}
            Value::Integer(value) => integer(out, value),
            Value::Float(value) => float(out, value, *part == Part::Added)?,
            Value::Single(value) => write!(out, "{value:?}")?,
            Value::Time(moment) => write!(out, "{moment}")?,
            Value::Bytes(bytes) => bytes.iter().try_for_each(|byte| write!(out, "{byte:02x}"))?,
            Value::Text(empty) if empty.is_empty() && *part != Part::Added => out.extend(b"\"\""),
            other => text(out, &other.into_name().map_err(|fault| own.failure(fault))?),
        }
    }
    out.push(b'\n');
    Ok(())
}

fn text(out: &mut Vec<u8>, text: &str) {
    // A spreadsheet would run such text as a formula. After an apostrophe it stays text.
    let is_negative_number = |digits: &str| {
        digits.starts_with(|c: char| c.is_ascii_digit() || c == '.')
            && digits.parse::<f64>().is_ok()
    };
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.strip_prefix('-').is_some_and(is_negative_number);
    let guard = if is_formula || text.starts_with(['\t', '\r']) { "'" } else { "" };
    // Semicolons and tabs too, as some spreadsheets split there.
    let is_special = |byte| matches!(byte, b',' | b';' | b'\t' | b'"' | b'\n' | b'\r');
    if text.bytes().any(is_special) || text.starts_with(' ') || text.ends_with(' ') {
        out.extend(format!("\"{guard}{}\"", text.replace('"', "\"\"")).as_bytes());
    } else {
        [guard, text].iter().for_each(|it| out.extend_from_slice(it.as_bytes()));
    }
}
