//! The cells of a row, whatever format it is in.

use std::borrow::Cow;

use crate::fault::{Fault, fault};
use crate::geometry::{Encoded, ShapeBuilder};

/// What people and programs write for a number or a geometry that is missing.
const GAPS: [&str; 10] = ["", "NA", "N/A", "#N/A", "<NA>", "NaN", "-NaN", "null", "None", "\\N"];

/// Whether text is a mark for something missing.
#[inline]
pub(crate) fn is_gap(text: &str) -> bool {
    !matches!(text.as_bytes(), [.., b'0'..=b'9'])
        && GAPS.iter().any(|it| it.eq_ignore_ascii_case(text))
}

/// What a cell holds.
#[derive(Debug, Clone)]
#[allow(dead_code, reason = "some come only from formats that are optional")]
pub(crate) enum Value<'a> {
    Null,
    Bool(bool),
    Integer(i128),
    Float(f64),
    /// A number that a program spelled, so that its decimal mark is a point.
    Literal(Cow<'a, str>),
    Text(Cow<'a, str>),
    Bytes(Cow<'a, [u8]>),
}

impl<'a> Value<'a> {
    /// Text that should be UTF-8. Old files have Windows-1252 in its place.
    #[allow(dead_code, reason = "only formats that are optional have such text")]
    pub(crate) fn utf8(bytes: &'a [u8]) -> Self {
        let western = |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
        Self::Text(str::from_utf8(bytes).map_or_else(western, Cow::from))
    }

    /// As the name of a row or of a group.
    pub(crate) fn into_name(self) -> Cow<'a, str> {
        match self {
            Self::Null => "".into(),
            Self::Bool(value) => value.to_string().into(),
            Self::Integer(value) => value.to_string().into(),
            Self::Float(value) if value.is_nan() => "".into(),
            Self::Float(value) => value.to_string().into(),
            Self::Literal(text) | Self::Text(text) => text,
            Self::Bytes(bytes) => match str::from_utf8(&bytes) {
                Ok(text) if !text.contains(char::is_control) => text.to_owned().into(),
                _ => bytes.iter().map(|byte| format!("{byte:02x}")).collect(),
            },
        }
    }

    pub(crate) fn add_geometry(&self, out: &mut ShapeBuilder) -> Result<(), Fault> {
        let encoded = match self {
            Self::Text(text) if !is_gap(text.trim()) => Encoded::Text(text.trim()),
            // Some writers do not mark text as such.
            Self::Bytes(bytes) if !bytes.is_empty() => match str::from_utf8(bytes) {
                Ok(text) if bytes[0] > 1 => Encoded::Text(text),
                _ => Encoded::Binary(bytes),
            },
            Self::Null | Self::Text(_) | Self::Bytes(_) => Encoded::Null,
            _ => return Err(fault!("a number stands where a geometry should")),
        };
        encoded.add_to(out)
    }
}

/// A row. Only the cells that are asked for are decoded.
pub(crate) trait Cells {
    fn value(&self, column: usize) -> Result<Value<'_>, Fault>;

    /// The value if it is stored as an `f64`, which most coordinates are. This is quicker.
    #[inline]
    fn float(&self, _column: usize) -> Option<f64> {
        None
    }

    fn name(&self, column: usize) -> Result<Cow<'_, str>, Fault> {
        self.value(column).map(Value::into_name)
    }

    fn geometry(&self, column: usize, out: &mut ShapeBuilder) -> Result<(), Fault> {
        self.value(column)?.add_geometry(out)
    }
}
