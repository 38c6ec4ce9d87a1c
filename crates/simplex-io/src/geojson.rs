//! Reading a GeoJSON feature or bare geometry.
//!
//! The `geojson` crate refuses a `null` coordinate and an empty position, which many writers give for a
//! point that is missing. So the coordinates are taken from `serde_json` here.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use smallvec::SmallVec;

use crate::assembler::Assembler;
use crate::crs::Crs;
use crate::fault::{Fault, fault, quote};
use crate::features::{Features, parse};
use crate::foreign::{CONVERT, unread};
use crate::geometry::ShapeBuilder;
use crate::record::Record;
use crate::request::Weights;
use crate::shape::Kind;
use crate::text::Text;
use crate::value::Value;

/// Reads the records of a GeoJSON file.
#[derive(Default)]
pub(crate) struct GeoJson {
    features: Features,
    object: String,
    has_weights: bool,
    /// Why the first feature without a weight has none. It is a fault if no feature has one.
    never_weighted: Option<Fault>,
}

/// A feature or a geometry. A member that is absent is `None`, and one that is `null` is `Some(None)`.
#[derive(Deserialize)]
struct Object<'a> {
    #[serde(borrow)]
    r#type: Option<Cow<'a, str>>,
    id: Option<&'a RawValue>,
    #[serde(default, deserialize_with = "present")]
    geometry: Option<Option<Box<Object<'a>>>>,
    properties: Option<&'a RawValue>,
    #[serde(default, deserialize_with = "present")]
    coordinates: Option<Option<&'a RawValue>>,
    geometries: Option<Vec<Object<'a>>>,
    crs: Option<&'a RawValue>,
    /// What Esri has for properties.
    attributes: Option<IgnoredAny>,
}

fn present<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(
    member: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(member).map(Some)
}

type Properties<'a> = BTreeMap<String, &'a RawValue>;
type Position = SmallVec<[Option<f64>; 3]>;

impl GeoJson {
    /// The line on which the latest feature starts.
    pub(crate) fn line(&self) -> u64 {
        self.features.line
    }

    /// The system that a `crs` member has named. The standard's default declares nothing, since files
    /// without one are often projected.
    pub(crate) fn crs(&self) -> Option<&Crs> {
        self.features.crs.first.as_ref()
    }

    pub(crate) fn read(
        &mut self,
        text: &mut Text,
        assembler: &mut Assembler,
        record: &mut Record,
    ) -> Result<bool, Fault> {
        let has_object = self.features.next(text, &mut self.object)?;
        let object: Option<Object> = has_object.then(|| parse(&self.object)).transpose()?;
        let geometry = object.as_ref().and_then(|it| it.geometry.as_ref()?.as_deref());
        object.iter().chain(geometry).for_each(|it| self.features.crs.add(it.crs));
        if !assembler.request.ignores_crs {
            self.features.crs.check()?;
        }
        let Some(object) = &object else {
            return self.never_weighted.take().filter(|_| !self.has_weights).map_or(Ok(false), Err);
        };
        let is_strict = assembler.request.strict;
        assembler.add_geometry(record, |out| {
            match (object.r#type.as_deref(), &object.geometry) {
                (Some("Feature"), None) => Err(fault!("the feature has no `geometry`")),
                (Some("Feature"), Some(Some(geometry))) => add(geometry, out),
                (Some("Feature"), Some(None)) if is_strict => Value::Null.add_geometry(out),
                (Some("Feature"), Some(None)) => Ok(()),
                (Some("FeatureCollection"), _) => {
                    Err(fault!("the collection is nested, or lacks `features`"))
                }
                (Some("Topology"), _) => Err(unread("TopoJSON", CONVERT)),
                (None, _)
                    if object.attributes.is_some()
                        || geometry.is_some_and(|it| it.r#type.is_none()) =>
                {
                    Err(unread("Esri JSON", CONVERT))
                }
                _ => add(object, out),
            }
        })?;

        let request = &assembler.request;
        let wanted = request.id.is_some() || request.weights != Weights::Ignored;
        // Some writers give an empty list for no properties.
        let properties = object.properties.filter(|raw| wanted && raw.get() != "[]");
        let properties = properties.map_or(Ok(Properties::new()), |raw| parse(raw.get()))?;
        if let Some(name) = &request.id {
            let own_id = object.id.filter(|_| name.eq_ignore_ascii_case("id"));
            let value = find(&properties, name)?.or(own_id);
            let value = value.ok_or_else(|| missing(&properties, name, &request.option("id")))?;
            assembler.add_name(record, &value_of(value)?.into_name())?;
        }
        if request.weights != Weights::Ignored {
            let name = request.weight_column.clone();
            let value = find(&properties, &name)?;
            if value.is_some() {
                self.has_weights = true;
            } else if request.weights == Weights::IfPresent && !self.has_weights {
                // The first feature decides whether the file has weights.
                assembler.request.weights = Weights::Ignored;
                return Ok(true);
            } else if request.strict || request.weights_are_radii && !self.has_weights {
                return Err(missing(&properties, &name, request.weight_option()));
            } else {
                self.never_weighted
                    .get_or_insert_with(|| missing(&properties, &name, request.weight_option()));
            }
            let value = value.map_or(Ok(Value::Null), value_of);
            assembler.add_weight(record, value, |fault| fault.within("property", &name))?;
        }
        Ok(true)
    }
}

/// The property of this very name, or else the only one that differs from it in case or padding.
fn find<'a>(properties: &Properties<'a>, name: &str) -> Result<Option<&'a RawValue>, Fault> {
    if let Some(&value) = properties.get(name) {
        return Ok(Some(value));
    }
    let mut alike =
        properties.iter().filter(|(key, _)| key.trim().to_lowercase() == name.to_lowercase());
    match (alike.next(), alike.next()) {
        (Some((a, _)), Some((b, _))) => {
            Err(fault!("{} could be {} or {}", quote(name), quote(a), quote(b)))
        }
        (only, _) => Ok(only.map(|(_, &value)| value)),
    }
}

fn missing(properties: &Properties, name: &str, option: &str) -> Fault {
    let names = crate::columns::list(properties.keys());
    fault!("there is no property {} (it has {names}); name one with {option}", quote(name))
}

/// Any value but a string is kept as it is written.
fn value_of(value: &RawValue) -> Result<Value<'_>, Fault> {
    Ok(match value.get() {
        "null" => Value::Null,
        json @ ("true" | "false") => Value::Bool(json == "true"),
        json if json.starts_with('"') => Value::Text(parse::<String>(json)?.into()),
        json => Value::Literal(json.into()),
    })
}

fn add(geometry: &Object, out: &mut ShapeBuilder) -> Result<(), Fault> {
    let not_geojson =
        || fault!("the object has no `type`, so it is not GeoJSON; save a table as CSV");
    let kind = geometry.r#type.as_deref().ok_or_else(not_geojson)?;
    let lacks = |member| fault!("the {} has no `{member}`", quote(kind));
    let json = || {
        geometry
            .coordinates
            .ok_or_else(|| lacks("coordinates"))
            .map(|it| it.map_or("[]", RawValue::get))
    };
    if let Some(None) = geometry.coordinates {
        out.note_missing();
    }
    match kind {
        "Point" => path(Kind::Points, &[parse(json()?)?], out),
        "MultiPoint" => path(Kind::Points, &parse::<Vec<_>>(json()?)?, out),
        "LineString" => path(Kind::Lines, &parse::<Vec<_>>(json()?)?, out),
        "MultiLineString" => paths(Kind::Lines, &parse::<Vec<_>>(json()?)?, out),
        "Polygon" => paths(Kind::Polygons, &parse::<Vec<_>>(json()?)?, out),
        "MultiPolygon" => {
            parse::<Vec<Vec<_>>>(json()?)?.iter().try_for_each(|it| paths(Kind::Polygons, it, out))
        }
        "GeometryCollection" => geometry
            .geometries
            .as_ref()
            .ok_or_else(|| lacks("geometries"))?
            .iter()
            .try_for_each(|it| add(it, out)),
        other => Err(fault!("{} is no type of GeoJSON", quote(other))),
    }
}

fn path(kind: Kind, positions: &[Position], out: &mut ShapeBuilder) -> Result<(), Fault> {
    for position in positions {
        match position[..] {
            [] if kind == Kind::Points || positions.len() == 1 => {}
            [x, y, ref rest @ ..] => {
                out.vertex(
                    kind,
                    [x, y].map(|it| it.unwrap_or(f64::NAN)),
                    rest.first().copied().flatten(),
                )?;
            }
            _ => return Err(fault!("a position has fewer than two numbers")),
        }
    }
    out.end_path(kind);
    Ok(())
}

fn paths(kind: Kind, paths: &[Vec<Position>], out: &mut ShapeBuilder) -> Result<(), Fault> {
    paths.iter().try_for_each(|one| path(kind, one, out)).map(|()| out.end_part())
}
