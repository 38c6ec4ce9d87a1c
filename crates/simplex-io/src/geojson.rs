//! Reading a GeoJSON feature or bare geometry.

use std::borrow::Cow;
use std::collections::BTreeMap;

use geojson::{Geometry, GeometryValue, Position};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::fault::{Fault, fault, quote};
use crate::features::{Features, parse};
use crate::geometry::ShapeBuilder;
use crate::number::{Decimal, Numbers};
use crate::record::Record;
use crate::request::{Request, Weights};
use crate::shape::Kind;
use crate::text::Text;

/// Reads the records of a GeoJSON file.
pub(crate) struct GeoJson {
    features: Features,
    object: String,
    /// Reads weights that are JSON numbers, whose mark is never in doubt.
    literals: Numbers,
    has_weights: bool,
    /// Why the first feature without a weight has none. It is a fault if no feature has one.
    never_weighted: Option<Fault>,
}

#[derive(Deserialize)]
struct Object<'a> {
    #[serde(borrow)]
    r#type: Cow<'a, str>,
    id: Option<&'a RawValue>,
    /// Absent is `None`, and `null` is `Some(None)`.
    #[serde(default, deserialize_with = "present")]
    geometry: Option<Option<Geometry>>,
    properties: Option<&'a RawValue>,
}

fn present<'de, D: serde::Deserializer<'de>>(
    member: D,
) -> Result<Option<Option<Geometry>>, D::Error> {
    Option::deserialize(member).map(Some)
}

type Properties<'a> = BTreeMap<String, &'a RawValue>;

impl GeoJson {
    pub(crate) fn new() -> Self {
        let literals = Numbers::new(Some(Decimal::Point), String::new());
        let (features, object) = Default::default();
        Self { features, object, literals, has_weights: false, never_weighted: None }
    }

    /// The line on which the latest feature starts.
    pub(crate) fn line(&self) -> u64 {
        self.features.line
    }

    pub(crate) fn read(
        &mut self,
        text: &mut Text,
        request: &mut Request,
        numbers: &mut Numbers,
        record: &mut Record,
    ) -> Result<bool, Fault> {
        if !self.features.next(text, &mut self.object)? {
            return self.never_weighted.take().filter(|_| !self.has_weights).map_or(Ok(false), Err);
        }
        let object: Object = parse(&self.object)?;
        let geometry = match &*object.r#type {
            "Feature" => object.geometry.ok_or_else(|| fault!("the feature has no `geometry`"))?,
            "FeatureCollection" => {
                return Err(fault!("the collection is nested, or lacks `features`"));
            }
            "Topology" => return Err(fault!("the file is TopoJSON; convert it to GeoJSON")),
            _ => Some(parse(&self.object)?),
        };
        let mut shape = ShapeBuilder::new(&mut record.shape, request.planar);
        geometry.map_or(Ok(()), |geometry| add(&geometry, &mut shape))?;

        let wanted = request.id.is_some() || request.weights != Weights::Ignored;
        // Some writers give an empty list for no properties.
        let properties = object.properties.filter(|raw| wanted && raw.get() != "[]");
        let properties = properties.map_or(Ok(Properties::new()), |raw| parse(raw.get()))?;
        if let Some(name) = &request.id {
            let own_id = object.id.filter(|_| name.eq_ignore_ascii_case("id"));
            let value = find(&properties, name)?.or(own_id);
            let value = value.ok_or_else(|| missing(&properties, name, &request.option("id")))?;
            record.name = text_of(value)?.into_owned();
        }
        if request.weights != Weights::Ignored {
            let name = &request.weight_column;
            let weight = match find(&properties, name)? {
                Some(value) => {
                    let is_string = value.get().starts_with('"');
                    let numbers = if is_string { numbers } else { &mut self.literals };
                    let text = text_of(value)?;
                    let text = Some(text.trim()).filter(|text| !request.is_gap(text));
                    text.map(|text| numbers.weight(text))
                        .transpose()
                        .map_err(|fault| fault.within("property", name))
                }
                // The first feature decides whether the file has weights.
                None if request.weights == Weights::IfPresent && !self.has_weights => {
                    request.weights = Weights::Ignored;
                    return Ok(true);
                }
                None if request.weights == Weights::WithGaps => {
                    self.never_weighted
                        .get_or_insert_with(|| missing(&properties, name, request.weight_option()));
                    record.weight = None;
                    return Ok(true);
                }
                None => Err(missing(&properties, name, request.weight_option())),
            };
            record.weight = weight.map_err(|fault| request.excuse_weights(fault))?;
            self.has_weights = true;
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

/// A string's contents, nothing for `null`, and any other value as it is written.
fn text_of(value: &RawValue) -> Result<Cow<'_, str>, Fault> {
    match value.get() {
        "null" => Ok("".into()),
        json if json.starts_with('"') => parse::<String>(json).map(Cow::Owned),
        json => Ok(json.into()),
    }
}

fn add(geometry: &Geometry, out: &mut ShapeBuilder) -> Result<(), Fault> {
    use GeometryValue as G;
    match &geometry.value {
        G::Point { coordinates } => path(Kind::Points, std::slice::from_ref(coordinates), out),
        G::MultiPoint { coordinates } => path(Kind::Points, coordinates, out),
        G::LineString { coordinates } => path(Kind::Lines, coordinates, out),
        G::MultiLineString { coordinates } => paths(Kind::Lines, coordinates, out),
        G::Polygon { coordinates } => polygon(coordinates, out),
        G::MultiPolygon { coordinates } => coordinates.iter().try_for_each(|one| polygon(one, out)),
        G::GeometryCollection { geometries } => geometries.iter().try_for_each(|one| add(one, out)),
    }
}

fn path(kind: Kind, positions: &[Position], out: &mut ShapeBuilder) -> Result<(), Fault> {
    for position in positions {
        let [x, y, ref rest @ ..] = *position.as_slice() else {
            return Err(fault!("a position has fewer than two numbers"));
        };
        out.vertex(kind, [x, y], rest.first().copied())?;
    }
    out.end_path(kind);
    Ok(())
}

fn paths(kind: Kind, paths: &[Vec<Position>], out: &mut ShapeBuilder) -> Result<(), Fault> {
    paths.iter().try_for_each(|one| path(kind, one, out))
}

fn polygon(rings: &[Vec<Position>], out: &mut ShapeBuilder) -> Result<(), Fault> {
    paths(Kind::Polygons, rings, out).map(|()| out.end_part())
}
