//! The coordinates of a GeoJSON geometry, which go into the shape as they are parsed.
//!
//! The `geojson` crate refuses a `null` coordinate and an empty position, which many writers give for a
//! point that is missing.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, SeqAccess, Visitor};
use simplex_shapes::internal::{Fault, Kind, fault, quote};

use super::{NESTED_LISTS, ShapeBuilder};
use crate::features::explain;

/// Reads the `coordinates` of a type other than a collection.
pub(crate) fn parse(r#type: &str, json: &str, out: &mut ShapeBuilder) -> Result<(), Fault> {
    let Some(&(_, kind, depth)) = NESTED_LISTS.iter().find(|it| it.0 == r#type) else {
        return Err(fault!("{} is no type of GeoJSON", quote(r#type)));
    };
    let mut fault = None;
    let list = List { kind, depth, out, fault: &mut fault };
    let parsed = list.deserialize(&mut serde_json::Deserializer::from_str(json));
    parsed.map(drop).map_err(|error| fault.unwrap_or_else(|| explain(json, &error)))
}

/// A position at depth 0, a path at 1, and the paths of a part at 2.
struct List<'a, 'b> {
    kind: Kind,
    depth: u8,
    out: &'a mut ShapeBuilder<'b>,
    /// Why the parser was stopped, if the JSON is not to blame.
    fault: &'a mut Option<Fault>,
}

impl List<'_, '_> {
    fn fail<E: de::Error>(self, fault: Fault) -> E {
        *self.fault = Some(fault);
        E::custom("")
    }
}

impl<'de> DeserializeSeed<'de> for List<'_, '_> {
    /// Whether the list is empty.
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<bool, D::Error> {
        json.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for List<'_, '_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<bool, A::Error> {
        let (kind, too_short) = (self.kind, || fault!("a position has fewer than two numbers"));
        let Some(depth) = self.depth.checked_sub(1) else {
            let Some(x) = list.next_element::<Option<f64>>()? else { return Ok(true) };
            let Some(y) = list.next_element()? else { return Err(self.fail(too_short())) };
            let z = list.next_element()?;
            while z.is_some() && list.next_element::<IgnoredAny>()?.is_some() {}
            let added = self.out.vertex(kind, [x, y].map(|it| it.unwrap_or(f64::NAN)), z.flatten());
            return added.map(|()| false).map_err(|fault| self.fail(fault));
        };
        let (mut members, mut has_empty) = (0, false);
        while let Some(is_empty) =
            list.next_element_seed(List { kind, depth, out: self.out, fault: self.fault })?
        {
            (members, has_empty) = (members + 1, has_empty || is_empty);
        }
        match self.depth {
            1 if has_empty && members > 1 && kind != Kind::Points => {
                return Err(self.fail(too_short()));
            }
            1 => self.out.end_path(kind),
            _ => self.out.end_part(),
        }
        Ok(members == 0)
    }
}
