//! A feature collection of GeoJSON, in which a feature has a line to itself.

use std::io::{self, Write};

use serde_json::json;

use super::text::{Syntax, float, integer};
use super::{Batch, Layout, Part};
use crate::field::Type;
use crate::value::Value;

pub(super) fn syntax(layout: &Layout) -> Syntax {
    // Without this member, a reader takes the coordinates for degrees.
    let crs = layout.geometry().and_then(|it| it.1).map_or(String::new(), |crs| {
        let name = match crs.code() {
            // EPSG's own has the latitude first.
            Some(("EPSG", 4326)) => "urn:ogc:def:crs:OGC:1.3:CRS84".into(),
            Some((authority, code)) => format!("urn:ogc:def:crs:{authority}::{code}"),
            None => crs.portable(),
        };
        format!(r#""crs":{},"#, json!({"type": "name", "properties": {"name": name}}))
    });
    let keys = Vec::from_iter(layout.attributes().map(|it| format!("{}:", json!(it.1.name))));
    let row = move |layout: &Layout, batch: &Batch, row, out: &mut Vec<u8>| {
        out.extend(b"\n{\"type\":\"Feature\",\"properties\":{");
        for (at, (key, column)) in keys.iter().zip(layout.attributes()).enumerate() {
            out.extend((at > 0).then_some(b',').into_iter().chain(key.bytes()));
            match layout.value(batch, row, column)? {
                Value::Float(value) if value.is_finite() => {
                    float(out, value, column.0 == Part::Added)?
                }
                Value::Literal(json) if matches!(column.1.kind, Type::Json) => {
                    out.extend(json.bytes())
                }
                other => property(out, other)?,
            }
        }
        out.extend(br#"},"geometry":"#);
        match layout.geometry().map(|it| layout.cell(batch, row, it.0)) {
            Some(Value::Literal(json)) => out.extend_from_slice(json.as_bytes()),
            _ => out.extend(b"null"),
        }
        out.write_all(b"}")
    };
    let head = format!(r#"{{"type":"FeatureCollection",{crs}"features":["#).into_bytes();
    Syntax { head, row: Box::new(row), between: b",", tail: b"\n]}\n" }
}

fn property(out: &mut Vec<u8>, value: Value) -> io::Result<()> {
    let name =
        |value: Value<'_>| value.into_name().map(String::from).map_err(|it| io::Error::other(it.0));
    match value {
        Value::Integer(value) => integer(out, value),
        Value::Single(value) if value.is_finite() => write!(out, "{value:?}")?,
        Value::Single(value) => property(out, Value::Float(value.into()))?,
        // JSON has no number for these.
        Value::Float(value) if value.is_infinite() => write!(out, "\"{value}\"")?,
        Value::Null | Value::Float(_) => out.extend(b"null"),
        Value::Bool(_) | Value::Decimal(..) => out.extend(name(value)?.bytes()),
        Value::Text(text) => serde_json::to_writer(out, &text)?,
        _ => serde_json::to_writer(out, &name(value)?)?,
    }
    Ok(())
}
