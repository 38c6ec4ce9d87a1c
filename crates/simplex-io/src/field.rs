//! The types of columns: those that a file declares, and those that its cells show.

use simplex_shapes::internal::{Fault, fault, quote};

use crate::crs::Crs;
use crate::moment::{Clock, Moment};
use crate::number::Decimal;
use crate::value::{Value, is_gap};

/// What a column holds.
#[derive(Debug, Clone)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Type {
    Bool,
    Integer {
        bits: u8,
        is_signed: bool,
    },
    Single,
    Double,
    Decimal {
        digits: u8,
        scale: u8,
    },
    Text,
    /// Lists and objects of GeoJSON.
    Json,
    Bytes,
    Date,
    /// With so many ticks to a second.
    Timestamp {
        ticks: i64,
        zone: Option<String>,
    },
    /// In a coordinate system, if that is known.
    Geometry(Option<Box<Crs>>),
    /// Lists or maps of Parquet.
    Lists,
}

/// What a format says of a column.
#[derive(Debug, Clone, Default)]
pub(crate) struct Declared {
    /// None if only the cells can tell.
    pub(crate) kind: Option<Type>,
    /// The column of a Parquet file that it is, or is a member of.
    pub(crate) root: Option<String>,
    /// Whether it only serves the file, as the key of a GeoPackage does.
    pub(crate) is_hidden: bool,
}

impl From<Type> for Declared {
    fn from(kind: Type) -> Self {
        Self { kind: Some(kind), ..Self::default() }
    }
}

impl Type {
    /// That of counts and row numbers.
    pub const INTEGER: Self = Self::Integer { bits: 64, is_signed: true };

    pub(crate) fn is_number(&self) -> bool {
        matches!(self, Self::Integer { .. } | Self::Single | Self::Double | Self::Decimal { .. })
    }

    /// A cell of such a column, which may have been spelled as text, as a value of this type.
    pub(crate) fn settle<'a>(&self, value: Value<'a>) -> Result<Value<'a>, Fault> {
        let settled = match (self, &value) {
            (_, Value::Null)
            | (Self::Json | Self::Geometry(_), _)
            | (Self::Bool, Value::Bool(_))
            | (Self::Integer { .. }, Value::Integer(_))
            | (Self::Single, Value::Single(_))
            | (Self::Single | Self::Double, Value::Float(_))
            | (Self::Decimal { .. }, Value::Decimal(..))
            | (Self::Bytes, Value::Bytes(_))
            | (Self::Date | Self::Timestamp { .. }, Value::Time(_)) => return Ok(value),
            (Self::Text, _) => return value.into_name().map(Value::Text),
            _ => self.parse(value.clone().into_name()?.trim()),
        };
        let found = || value.clone().into_name().map_or(String::new(), |it| quote(&it));
        settled.ok_or_else(|| fault!("{} is not of the column's type", found()))
    }

    fn parse(&self, text: &str) -> Option<Value<'static>> {
        match *self {
            _ if is_gap(text) => Some(Value::Null),
            Self::Bool => text.to_lowercase().parse().ok().map(Value::Bool),
            Self::Integer { .. } => text.parse().ok().map(Value::Integer),
            Self::Single => text.parse().ok().map(Value::Single),
            Self::Double => text.parse().ok().map(Value::Float),
            Self::Decimal { scale, .. } => {
                let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
                let units = format!("{whole}{fraction:0<0$}", usize::from(scale)).parse().ok()?;
                (fraction.len() <= scale.into()).then_some(Value::Decimal(units, scale))
            }
            Self::Date | Self::Timestamp { .. } => Moment::parse(text).map(Value::Time),
            _ => None,
        }
    }
}

/// What has been seen in a column.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Evidence {
    /// Each is a bit.
    sorts: u16,
    /// How far its times are ahead of UTC. If they differ in that, only text keeps it.
    ahead: Option<i64>,
}

const BOOL: u16 = 1;
const INTEGER: u16 = 1 << 1;
/// An integer that a float would round.
const WIDE: u16 = 1 << 2;
/// Fractions, by their decimal mark, or with none.
const POINT: u16 = 1 << 3;
const COMMA: u16 = 1 << 4;
const FRACTION: u16 = 1 << 5;
const DATE: u16 = 1 << 6;
const WALL: u16 = 1 << 7;
const ZONED: u16 = 1 << 8;
const JSON: u16 = 1 << 9;
const BYTES: u16 = 1 << 10;
const TEXT: u16 = 1 << 11;

impl Evidence {
    /// Takes in a cell. In a table of text, which has no other way to write them, text may be a number or a gap.
    pub(crate) fn add(&mut self, value: &Value, is_untyped: bool) {
        let mut ahead = None;
        let mut of_time = |moment: Option<Moment>| {
            ahead = moment.map(Moment::ahead);
            moment.map_or(TEXT, of_moment)
        };
        let sorts = match value {
            _ if self.sorts & TEXT != 0 => TEXT,
            Value::Null => 0,
            Value::Text(text) if is_untyped => match text.trim() {
                text if is_gap(text) => 0,
                "true" | "True" | "TRUE" | "false" | "False" | "FALSE" => BOOL,
                text => of_number(text).unwrap_or_else(|| of_time(Moment::parse(text))),
            },
            Value::Text(text) => of_time(Moment::parse(text)),
            Value::Literal(json) if json.starts_with(['[', '{']) => JSON,
            Value::Literal(text) => of_number(text).unwrap_or(TEXT),
            Value::Bool(_) => BOOL,
            Value::Integer(integer) => of_integer(*integer),
            Value::Float(_) | Value::Single(_) => FRACTION,
            Value::Bytes(_) => BYTES,
            Value::Time(moment) => of_time(Some(*moment)),
            _ => TEXT,
        };
        self.join(Self { sorts, ahead });
    }

    pub(crate) fn join(&mut self, other: Self) {
        let differ = self.ahead.zip(other.ahead).is_some_and(|(a, b)| a != b);
        self.sorts |= other.sorts | if differ { TEXT } else { 0 };
        self.ahead = self.ahead.or(other.ahead);
    }

    /// The narrowest type that loses nothing, in a file with this decimal mark.
    pub(crate) fn to_type(self, mark: Decimal) -> Type {
        let are_all = |sorts: u16| self.sorts != 0 && self.sorts & !sorts == 0;
        let timestamp =
            |zone: Option<&str>| Type::Timestamp { ticks: 1_000_000, zone: zone.map(Into::into) };
        let offset = match self.ahead.unwrap_or(0) / 60 {
            0 => "UTC".into(),
            minutes => format!(
                "{}{:02}:{:02}",
                if minutes < 0 { '-' } else { '+' },
                minutes.abs() / 60,
                minutes.abs() % 60
            ),
        };
        match () {
            () if are_all(BOOL) => Type::Bool,
            () if are_all(INTEGER | WIDE) => Type::INTEGER,
            () if are_all(
                INTEGER | FRACTION | if mark == Decimal::Point { POINT } else { COMMA },
            ) =>
            {
                Type::Double
            }
            () if are_all(DATE) => Type::Date,
            () if are_all(WALL) => timestamp(None),
            () if are_all(ZONED) => timestamp(Some(&offset)),
            () if are_all(JSON) => Type::Json,
            () if are_all(BYTES) => Type::Bytes,
            () => Type::Text,
        }
    }
}

fn of_integer(integer: i128) -> u16 {
    match i64::try_from(integer).map(i64::unsigned_abs) {
        Ok(size) if size <= 1 << 53 => INTEGER,
        Ok(_) => WIDE,
        Err(_) => TEXT,
    }
}

/// A zero or a plus in front marks a code, as in `007` or `+4420`.
fn of_number(text: &str) -> Option<u16> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if !matches!(
        digits.as_bytes(),
        [b'1'..=b'9' | b'.', ..] | [b'0'] | [b'0', b'.' | b',' | b'e' | b'E', ..]
    ) {
        return None;
    } else if digits.bytes().all(|it| it.is_ascii_digit()) {
        return text.parse().ok().map(of_integer);
    }
    let (sort, number) = match text.contains(',') {
        true => (COMMA, text.replacen(',', ".", 1).parse::<f64>()),
        false => (if text.contains('.') { POINT } else { FRACTION }, text.parse()),
    };
    number.is_ok_and(f64::is_finite).then_some(sort)
}

fn of_moment(moment: Moment) -> u16 {
    match moment.clock {
        _ if !moment.nanos.is_multiple_of(1000) => TEXT,
        Clock::Month => TEXT,
        Clock::Date => DATE,
        Clock::Wall => WALL,
        Clock::Utc | Clock::Ahead(_) => ZONED,
    }
}
