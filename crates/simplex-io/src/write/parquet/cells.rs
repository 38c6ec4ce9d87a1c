//! Columns that are made of cells: their types in Parquet and in Arrow, and their values.

use std::io;

use arrow_schema::{DataType, Field};
use bytes::Bytes;
use parquet::basic::{LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::data_type::ByteArray;
use parquet::schema::types::Type as Schema;
use simplex_shapes::internal::{Fault, fault};

use crate::field::Type;
use crate::layers::parquet::{Chunk, Values};
use crate::moment::{NANOS_IN_A_SECOND, SECONDS_IN_A_DAY};
use crate::value::Value;
use crate::write::Column;

const MOST_DIGITS: u8 = 38;

fn physical(kind: &Type) -> Physical {
    match kind {
        Type::Bool => Physical::BOOLEAN,
        Type::Integer { bits: 64, .. } | Type::Timestamp { .. } => Physical::INT64,
        Type::Integer { .. } | Type::Date => Physical::INT32,
        Type::Single => Physical::FLOAT,
        Type::Double => Physical::DOUBLE,
        Type::Decimal { .. } => Physical::FIXED_LEN_BYTE_ARRAY,
        Type::Text | Type::Json | Type::Bytes | Type::Geometry(_) | Type::Lists => {
            Physical::BYTE_ARRAY
        }
    }
}

/// The type of a column in the file, and in Arrow.
pub(super) fn types(
    Column { name, kind, .. }: &Column,
) -> (parquet::errors::Result<Schema>, DataType) {
    let mut schema =
        Schema::primitive_type_builder(name, physical(kind)).with_repetition(Repetition::OPTIONAL);
    let (logical, in_arrow) = match *kind {
        Type::Bool => (None, DataType::Boolean),
        Type::Integer { bits, is_signed } => {
            let signed = [DataType::Int8, DataType::Int16, DataType::Int32, DataType::Int64];
            let unsigned = [DataType::UInt8, DataType::UInt16, DataType::UInt32, DataType::UInt64];
            let in_arrow =
                if is_signed { signed } else { unsigned }[bits.ilog2() as usize - 3].clone();
            (Some(LogicalType::integer(bits as i8, is_signed)), in_arrow)
        }
        Type::Single => (None, DataType::Float32),
        Type::Double => (None, DataType::Float64),
        Type::Decimal { digits, scale } => {
            let digits = digits.min(MOST_DIGITS);
            schema = schema.with_length(16).with_precision(digits.into()).with_scale(scale.into());
            (
                Some(LogicalType::decimal(scale.into(), digits.into())),
                DataType::Decimal128(digits, scale as i8),
            )
        }
        Type::Text | Type::Json | Type::Lists => (Some(LogicalType::String), DataType::Utf8),
        Type::Bytes | Type::Geometry(_) => (None, DataType::Binary),
        Type::Date => (Some(LogicalType::Date), DataType::Date32),
        Type::Timestamp { ticks, ref zone } => {
            let (unit, in_arrow) = match ticks {
                1000 => (TimeUnit::MILLIS, arrow_schema::TimeUnit::Millisecond),
                1_000_000 => (TimeUnit::MICROS, arrow_schema::TimeUnit::Microsecond),
                _ => (TimeUnit::NANOS, arrow_schema::TimeUnit::Nanosecond),
            };
            let in_arrow = DataType::Timestamp(in_arrow, zone.as_deref().map(Into::into));
            (Some(LogicalType::timestamp(zone.is_some(), unit)), in_arrow)
        }
    };
    (schema.with_logical_type(logical).build(), in_arrow)
}

/// The field in Arrow of a stored column that did not come from there, if it is one that cells could make too.
pub(super) fn plain_field(column: &Column, root: &Schema) -> Option<Field> {
    let is_alike = |stored| match column.kind {
        Type::Decimal { digits, .. } => digits <= MOST_DIGITS,
        Type::Lists => false,
        _ => stored == physical(&column.kind),
    };
    (root.is_primitive() && is_alike(root.get_physical_type()))
        .then(|| Field::new(root.name(), types(column).1, root.is_optional()))
}

/// The number that stands for an integer, a date or a time.
fn count(kind: &Type, value: &Value) -> Option<i64> {
    match (kind, value) {
        (&Type::Integer { bits, is_signed }, &Value::Integer(integer)) => {
            let least = if is_signed { -1 << (bits - 1) } else { 0 };
            (least..least + (1 << bits)).contains(&integer).then_some(integer as i64)
        }
        (Type::Timestamp { ticks, .. }, Value::Time(moment)) => moment
            .seconds
            .checked_mul(*ticks)?
            .checked_add(i64::from(moment.nanos) / (NANOS_IN_A_SECOND / ticks)),
        (_, Value::Time(moment)) => Some(moment.seconds.div_euclid(SECONDS_IN_A_DAY)),
        _ => None,
    }
}

/// A leaf with a row for each of some cells.
pub(super) fn chunk<'a>(
    column: &Column,
    cells: &mut dyn Iterator<Item = Value<'a>>,
) -> io::Result<Chunk> {
    let kind = &column.kind;
    let (mut depths, mut words, mut bytes, mut ends) =
        (Vec::new(), Vec::new(), Vec::new(), vec![0]);
    // Every number is kept as 64 bits at first.
    let mut add = |value: Value| -> Result<(), Fault> {
        depths.push(i16::from(!matches!(value, Value::Null)));
        match value {
            Value::Null => words.push(0),
            Value::Bool(value) => words.push(value.into()),
            Value::Float(value) => words.push(value.to_bits() as i64),
            Value::Single(value) => words.push(f64::from(value).to_bits() as i64),
            Value::Decimal(units, _) => bytes.extend(units.to_be_bytes()),
            Value::Bytes(own) => bytes.extend_from_slice(&own),
            Value::Text(text) | Value::Literal(text) => bytes.extend_from_slice(text.as_bytes()),
            other => match count(kind, &other) {
                Some(count) => words.push(count),
                None => {
                    return Err(fault!(
                        "{} is beyond the range of its type; write CSV",
                        other.into_name()?
                    ));
                }
            },
        }
        ends.push(bytes.len());
        Ok(())
    };
    for cell in cells {
        kind.settle(cell).and_then(&mut add).map_err(|fault| column.failure(fault))?;
    }
    let (bytes, floats) = (Bytes::from(bytes), words.iter().map(|&it| f64::from_bits(it as u64)));
    let arrays = ends.array_windows().map(|&[start, end]| ByteArray::from(bytes.slice(start..end)));
    let values = match physical(kind) {
        Physical::BOOLEAN => Values::Bool(words.iter().map(|&it| it != 0).collect()),
        Physical::INT32 => Values::Int32(words.iter().map(|&it| it as i32).collect()),
        Physical::INT64 => Values::Int64(words),
        Physical::FLOAT => Values::Float(floats.map(|it| it as f32).collect()),
        Physical::DOUBLE => Values::Double(floats.collect()),
        Physical::FIXED_LEN_BYTE_ARRAY => Values::Fixed(arrays.map(Into::into).collect()),
        _ => Values::Bytes(arrays.collect()),
    };
    Ok(Chunk::flat(values, depths))
}
