//! The properties of a GeoJSON feature. Only those that are asked for are kept.

use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use simplex_shapes::internal::{Fault, fault, quote};

use crate::columns::{LISTED, lacking, list};
use crate::features::{DAMAGE_IN_JSON, explain, parse};
use crate::value::Value;

#[derive(Clone, Copy)]
pub(crate) struct Properties<'a>(&'a str);

impl<'a> Properties<'a> {
    pub(crate) fn of(member: Option<&'a RawValue>) -> Self {
        // Some writers give an empty list for no properties.
        Self(member.map(RawValue::get).filter(|&json| json != "[]").unwrap_or("{}"))
    }

    pub(crate) fn each(self, visit: impl FnMut(String, &'a RawValue)) -> Result<(), Fault> {
        let visited = serde_json::Deserializer::from_str(self.0).deserialize_map(Each(visit));
        visited.map_err(|error| explain(self.0, &error))
    }

    /// The property of this very name, or else the only one that differs from it in case or padding.
    pub(crate) fn find(self, name: &str) -> Result<Option<&'a RawValue>, Fault> {
        let (mut same, mut alike, lower) = (None, Vec::new(), name.to_lowercase());
        self.each(|key, value| {
            if key == name {
                same = Some(value);
            } else if alike.len() < 2 && key.trim().to_lowercase() == lower {
                alike.push((key, value));
            }
        })?;
        match (same, &alike[..]) {
            (None, [(a, _), (b, _)]) => {
                Err(fault!("{} could be {} or {}", quote(name), quote(a), quote(b)))
            }
            _ => Ok(same.or(alike.first().map(|it| it.1))),
        }
    }

    /// What to say if no feature has a property.
    pub(crate) fn lacking(self, name: &str, option: &str) -> Fault {
        let mut names = Vec::new();
        let listed = self.each(|key, _| names.extend((names.len() <= LISTED).then_some(key)));
        names.sort();
        listed.err().unwrap_or_else(|| lacking("property", name, &list(&names), option))
    }
}

struct Each<F>(F);

impl<'a, F: FnMut(String, &'a RawValue)> Visitor<'a> for Each<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<(), A::Error> {
        while let Some((key, value)) = map.next_entry::<&RawValue, _>()? {
            let shown = || serde_json::from_str(&key.get().replace(DAMAGE_IN_JSON, "\\ufffd"));
            self.0(serde_json::from_str(key.get()).or_else(|_| shown()).unwrap_or_default(), value);
        }
        Ok(())
    }
}

/// Any value but a string is kept as it is written.
pub(crate) fn value_of(value: Option<&RawValue>) -> Value<'_> {
    match value.map_or("null", RawValue::get) {
        "null" => Value::Null,
        json @ ("true" | "false") => Value::Bool(json == "true"),
        json if json.starts_with('"') => {
            parse::<String>(json).map_or(Value::Damaged, |it| Value::Text(it.into()))
        }
        json => Value::Literal(json.into()),
    }
}
