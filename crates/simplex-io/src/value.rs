//! The cells of a row, whatever format it is in.

use std::borrow::Cow;

use simplex_shapes::internal::{Fault, fault};

use crate::encoding::Encoding;
use crate::geometry::{Encoded, ShapeBuilder};
use crate::moment::Moment;

/// What people and programs write for a number or a geometry that is missing.
const GAPS: [&str; 10] = ["", "NA", "N/A", "#N/A", "<NA>", "NaN", "-NaN", "null", "None", "\\N"];

pub(crate) const UNDECODED: &str = "the text is not valid UTF-8, or not in the declared encoding";

/// Whether text is a mark for something missing.
#[inline]
pub(crate) fn is_gap(text: &str) -> bool {
    !matches!(text.as_bytes(), [.., b'0'..=b'9'])
        && GAPS.iter().any(|it| it.eq_ignore_ascii_case(text))
}

/// What a cell holds.
#[derive(Debug, Clone, PartialEq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Value<'a> {
    Null,
    Bool(bool),
    Integer(i128),
    Float(f64),
    /// As a name it has the few digits that tell it from other floats of 32 bits.
    Single(f32),
    /// A whole number of units, and how many of its digits follow the point.
    Decimal(i128, u8),
    /// A number that a program spelled, so that its decimal mark is a point.
    Literal(Cow<'a, str>),
    Text(Cow<'a, str>),
    Bytes(Cow<'a, [u8]>),
    Time(Moment),
    /// Text whose bytes do not decode.
    Damaged,
}

impl<'a> Value<'a> {
    #[allow(dead_code, reason = "only formats that are optional have such text")]
    pub(crate) fn decoded(bytes: &'a [u8], encoding: Encoding) -> Self {
        encoding.decode(bytes).map_or(Self::Damaged, Self::Text)
    }

    #[inline]
    pub(crate) fn into_owned(self) -> Value<'static> {
        match self {
            Self::Null => Value::Null,
            Self::Bool(value) => Value::Bool(value),
            Self::Integer(value) => Value::Integer(value),
            Self::Float(value) => Value::Float(value),
            Self::Single(value) => Value::Single(value),
            Self::Decimal(units, scale) => Value::Decimal(units, scale),
            Self::Literal(text) => Value::Literal(text.into_owned().into()),
            Self::Text(text) => Value::Text(text.into_owned().into()),
            Self::Bytes(bytes) => Value::Bytes(bytes.into_owned().into()),
            Self::Time(moment) => Value::Time(moment),
            Self::Damaged => Value::Damaged,
        }
    }

    /// As the name of a row or of a group. Adding zero makes the two zeros one.
    pub fn into_name(self) -> Result<Cow<'a, str>, Fault> {
        Ok(match self {
            Self::Null => "".into(),
            Self::Bool(value) => value.to_string().into(),
            Self::Integer(value) => value.to_string().into(),
            Self::Float(value) if value.is_nan() => "".into(),
            Self::Float(value) => (value + 0.0).to_string().into(),
            Self::Single(value) if value.is_nan() => "".into(),
            Self::Single(value) => (value + 0.0).to_string().into(),
            Self::Decimal(units, scale) => {
                let digits = format!("{:01$}", units.unsigned_abs(), usize::from(scale) + 1);
                let (whole, fraction) = digits.split_at(digits.len() - usize::from(scale));
                let (sign, point) =
                    (if units < 0 { "-" } else { "" }, if scale > 0 { "." } else { "" });
                format!("{sign}{whole}{point}{fraction}").into()
            }
            Self::Time(moment) => moment.to_string().into(),
            Self::Damaged => return Err(fault!("{UNDECODED}")),
            Self::Literal(text) | Self::Text(text) => text,
            Self::Bytes(bytes) => match str::from_utf8(&bytes) {
                Ok(text) if !text.contains(char::is_control) => text.to_owned().into(),
                _ => bytes.iter().map(|byte| format!("{byte:02x}")).collect(),
            },
        })
    }

    /// The same value, however a program spelled it: `2`, `2.0` or `2e0`.
    pub(crate) fn respelled(self) -> Self {
        let Self::Literal(text) = &self else { return self };
        let whole = text.split_once('.').filter(|it| it.1.bytes().all(|digit| digit == b'0'));
        match whole.map_or(&**text, |it| it.0).parse() {
            Ok(integer) => Self::Integer(integer),
            Err(_) if text.contains(['.', 'e', 'E']) => text.parse().map_or(self, Self::Float),
            Err(_) => self,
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
            Self::Damaged => return Err(fault!("{UNDECODED}")),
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

    /// The value with all that belongs to a name, such as spaces within quotes.
    fn name(&self, column: usize) -> Result<Value<'_>, Fault> {
        self.value(column)
    }

    fn geometry(&self, column: usize, out: &mut ShapeBuilder) -> Result<(), Fault> {
        self.value(column)?.add_geometry(out)
    }
}
