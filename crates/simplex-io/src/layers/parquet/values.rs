//! From Parquet's stored types to the values that they stand for.

use arrow_array::timezone::Tz;
use chrono::NaiveTime;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type as Physical};
use parquet::data_type::{ByteArray, FixedLenByteArray, Int96};
use parquet::schema::types::ColumnDescriptor;

use super::period::Period;
use crate::encoding::Encoding;
use crate::field::Type;
use crate::moment::{Clock, Moment, NANOS_IN_A_SECOND, SECONDS_IN_A_DAY};
use crate::value::Value;

pub(crate) enum Values {
    Bool(Vec<bool>),
    Int32(Vec<i32>),
    Int64(Vec<i64>),
    Int96(Vec<Int96>),
    Float(Vec<f32>),
    Double(Vec<f64>),
    Bytes(Vec<ByteArray>),
    Fixed(Vec<FixedLenByteArray>),
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Plain,
    Unsigned,
    Text(Encoding),
    Half,
    Uuid,
    /// With so many digits after the point.
    Decimal(i32),
    Date,
    /// With so many ticks in a second.
    Time(i64),
    /// The same, and whether it is in UTC.
    Timestamp(i64, bool),
    /// The same in a time zone.
    Zoned(i64, Tz),
    Period(Period),
}

impl Meaning {
    pub(super) fn of(leaf: &ColumnDescriptor, encoding: Encoding) -> Self {
        use ConvertedType as Old;
        let ticks = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1000,
            TimeUnit::MICROS => 1_000_000,
            TimeUnit::NANOS => NANOS_IN_A_SECOND,
        };
        match (leaf.logical_type_ref(), leaf.converted_type()) {
            (Some(LogicalType::Timestamp(it)), _) => {
                Self::Timestamp(ticks(&it.unit), it.is_adjusted_to_u_t_c)
            }
            (Some(LogicalType::Time(it)), _) => Self::Time(ticks(&it.unit)),
            (Some(LogicalType::Float16), _) => Self::Half,
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (_, Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64) => Self::Unsigned,
            (_, Old::UTF8 | Old::ENUM | Old::JSON) => Self::Text(encoding),
            (_, Old::DECIMAL) => Self::Decimal(leaf.type_scale()),
            (_, Old::DATE) => Self::Date,
            (_, Old::TIME_MILLIS) => Self::Time(1000),
            (_, Old::TIME_MICROS) => Self::Time(1_000_000),
            (_, Old::TIMESTAMP_MILLIS) => Self::Timestamp(1000, true),
            (_, Old::TIMESTAMP_MICROS) => Self::Timestamp(1_000_000, true),
            _ => Self::Plain,
        }
    }

    /// The type of the values that it gives. Times in UTC are said to be in this zone.
    pub(super) fn to_type(self, leaf: &ColumnDescriptor, zone: &str) -> Type {
        let bits = match (leaf.converted_type(), leaf.physical_type()) {
            (ConvertedType::INT_8 | ConvertedType::UINT_8, _) => 8,
            (ConvertedType::INT_16 | ConvertedType::UINT_16, _) => 16,
            (_, Physical::INT32) => 32,
            _ => 64,
        };
        match (self, leaf.physical_type()) {
            (Self::Text(_) | Self::Uuid | Self::Time(_) | Self::Period(_), _) => Type::Text,
            (Self::Decimal(scale), _) => {
                Type::Decimal { digits: leaf.type_precision() as u8, scale: scale as u8 }
            }
            (Self::Date, _) => Type::Date,
            (Self::Timestamp(ticks, false), _) => Type::Timestamp { ticks, zone: None },
            (Self::Timestamp(ticks, _) | Self::Zoned(ticks, _), _) => {
                Type::Timestamp { ticks, zone: Some(zone.into()) }
            }
            (_, Physical::INT96) => Type::Timestamp { ticks: 1_000_000, zone: None },
            (Self::Half, _) | (_, Physical::FLOAT) => Type::Single,
            (_, Physical::DOUBLE) => Type::Double,
            (_, Physical::BOOLEAN) => Type::Bool,
            (_, Physical::INT32 | Physical::INT64) => {
                Type::Integer { bits, is_signed: !matches!(self, Self::Unsigned) }
            }
            _ => Type::Bytes,
        }
    }

    fn of_integer(self, number: i64) -> Option<Value<'static>> {
        let time = |count, ticks, clock| Moment::of_ticks(count, ticks, clock).map(Value::Time);
        let text = match self {
            Self::Decimal(scale) => return decimal(number.into(), scale),
            Self::Date => return time(number.checked_mul(SECONDS_IN_A_DAY)?, 1, Clock::Date),
            Self::Time(ticks) => {
                let Moment { seconds, nanos, .. } = Moment::of_ticks(number, ticks, Clock::Wall)?;
                NaiveTime::from_num_seconds_from_midnight_opt(seconds.try_into().ok()?, nanos)?
                    .to_string()
            }
            Self::Timestamp(ticks, is_utc) => {
                return time(number, ticks, if is_utc { Clock::Utc } else { Clock::Wall });
            }
            Self::Zoned(ticks, zone) => {
                return Moment::in_zone(number, ticks, Some(zone)).map(Value::Time);
            }
            // pandas' mark for a time that is missing.
            Self::Period(_) if number == i64::MIN => return Some(Value::Null),
            Self::Period(period) => period.spell(number)?,
            _ => return Some(Value::Integer(number.into())),
        };
        Some(Value::Text(text.into()))
    }

    fn of_bytes(self, bytes: &[u8]) -> Option<Value<'_>> {
        Some(match self {
            Self::Text(encoding) => Value::decoded(bytes, encoding),
            Self::Half => Value::Single(half::f16::from_le_bytes(bytes.try_into().ok()?).into()),
            Self::Uuid => {
                let hex = format!("{:032x}", u128::from_be_bytes(bytes.try_into().ok()?));
                let groups = [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]];
                Value::Text(groups.join("-").into())
            }
            Self::Decimal(scale) => {
                let sign = i128::from(bytes.first()?.cast_signed() >> 7);
                let digit =
                    |number: i128, &byte: &u8| Some(number.checked_mul(256)? + i128::from(byte));
                return decimal(bytes.iter().try_fold(sign, digit)?, scale);
            }
            _ => Value::Bytes(bytes.into()),
        })
    }
}

fn decimal(number: i128, scale: i32) -> Option<Value<'static>> {
    Some(Value::Decimal(number, scale.try_into().ok()?))
}

impl Values {
    /// None if it is beyond the range of its type.
    pub(super) fn get(&self, at: usize, meaning: Meaning) -> Option<Value<'_>> {
        let is_unsigned = matches!(meaning, Meaning::Unsigned);
        match self {
            Self::Bool(values) => Some(Value::Bool(values[at])),
            Self::Float(values) => Some(Value::Single(values[at])),
            Self::Double(values) => Some(Value::Float(values[at])),
            Self::Int32(values) if is_unsigned => {
                Some(Value::Integer(values[at].cast_unsigned().into()))
            }
            Self::Int64(values) if is_unsigned => {
                Some(Value::Integer(values[at].cast_unsigned().into()))
            }
            Self::Int32(values) => meaning.of_integer(values[at].into()),
            Self::Int64(values) => meaning.of_integer(values[at]),
            Self::Int96(values) => {
                Meaning::Timestamp(1_000_000, false).of_integer(values[at].to_micros())
            }
            Self::Bytes(values) => meaning.of_bytes(values[at].data()),
            Self::Fixed(values) => meaning.of_bytes(values[at].data()),
        }
    }
}
