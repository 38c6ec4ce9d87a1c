//! Reading a GeoJSON feature or bare geometry.

mod picks;

use std::borrow::Cow;
use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use simplex_shapes::internal::{Fault, fault, quote};

use self::picks::Picks;
use crate::assembler::Assembler;
use crate::crs::Crs;
use crate::features::{Features, parse};
use crate::foreign::{CONVERT, unread};
use crate::geometry::{Form, ShapeBuilder, json};
use crate::properties::{Properties, value_of};
use crate::record::Record;
use crate::request::{Request, Weights};
use crate::text::Text;
use crate::value::Value;

/// Reads the records of a GeoJSON file.
#[derive(Default)]
pub(crate) struct GeoJson {
    features: Features,
    object: String,
    names: Wanted,
    weights: Wanted,
    /// Whether a query has had a property `radius`.
    pub(crate) has_radius: bool,
    pub(crate) picks: Picks,
}

/// A property that is asked for. Any feature may lack it, but not all.
#[derive(Default)]
struct Wanted {
    is_found: bool,
    /// What to say of the first feature, if it lacks it.
    lack: Option<Fault>,
}

impl Wanted {
    fn note(&mut self, is_found: bool, lack: impl FnOnce() -> Fault) {
        self.is_found |= is_found;
        if !self.is_found {
            self.lack.get_or_insert_with(lack);
        }
    }

    fn check(&mut self) -> Result<(), Fault> {
        self.lack.take().filter(|_| !self.is_found).map_or(Ok(()), Err)
    }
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
    #[serde(default, deserialize_with = "present")]
    geometries: Option<Option<Vec<&'a RawValue>>>,
    crs: Option<&'a RawValue>,
    /// What Esri has for properties, and for coordinates.
    attributes: Option<IgnoredAny>,
    #[serde(alias = "points", alias = "paths", alias = "rings")]
    x: Option<IgnoredAny>,
}

fn present<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(
    member: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(member).map(Some)
}

impl<'a> Object<'a> {
    /// A feature's own id serves as a property of that name.
    fn property(&self, name: &str) -> Result<Option<&'a RawValue>, Fault> {
        let own_id = self.id.filter(|_| name.eq_ignore_ascii_case("id"));
        Ok(Properties::of(self.properties).find(name)?.or(own_id))
    }

    /// Some writers give `{}` for a geometry that is missing.
    fn is_blank(&self) -> bool {
        self.r#type.is_none() && self.coordinates.is_none() && self.x.is_none()
    }
}

impl GeoJson {
    /// `path` is where the same text can be read again.
    pub(crate) fn new(path: Option<&Path>, request: &Request) -> Self {
        let mut json = Self { picks: Picks::new(request), ..Self::default() };
        path.into_iter().for_each(|path| json.features.read_last_crs(path));
        json
    }

    /// The line on which the latest feature starts.
    pub(crate) fn line(&self) -> u64 {
        self.features.line
    }

    /// The system that a `crs` member has named.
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
            assembler.note_system(self.features.crs.first.as_ref())?;
        }
        let Some(object) = &object else {
            if assembler.request.weights == Weights::IfPresent && !self.weights.is_found {
                assembler.ignore_weights();
                self.weights.lack = None;
            }
            self.picks.check()?;
            return self.names.check().and(self.weights.check()).map(|()| false);
        };
        let is_strict = assembler.request.strict;
        let geometry_of =
            |out: &mut ShapeBuilder| match (object.r#type.as_deref(), &object.geometry) {
                (Some("Feature"), None) => Err(fault!("the feature has no `geometry`")),
                (Some("Feature"), Some(Some(geometry))) if !geometry.is_blank() => {
                    add(geometry, out)
                }
                (Some("Feature"), _) if is_strict => Value::Null.add_geometry(out),
                (Some("Feature"), _) => Ok(()),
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
            };
        assembler.add_geometry(record, geometry_of)?;
        self.picks.add(object, &geometry_of, assembler, record)?;

        let (properties, request) = (Properties::of(object.properties), &assembler.request);
        if request.is_queries
            && !self.has_radius
            && self.object.contains("adius") | self.object.contains("ADIUS")
        {
            self.has_radius = !matches!(properties.find("radius"), Ok(None));
        }
        if let Some(name) = &request.id {
            let value = object.property(name)?;
            self.names.note(value.is_some(), || properties.lacking(name, &request.option("id")));
            let named = assembler.add_name(record, value_of(value));
            named.map_err(|fault| fault.within("property", name))?;
        }
        if request.weights != Weights::Ignored {
            let name = request.weight_column.clone();
            let (value, lack) =
                (properties.find(&name)?, || properties.lacking(&name, request.weight_option()));
            let is_wanted = request.weights == Weights::Required || self.weights.is_found;
            if value.is_none() && request.strict {
                return if is_wanted { Err(lack()) } else { Ok(true) };
            }
            self.weights.note(value.is_some(), lack);
            assembler
                .add_weight(record, Ok(value_of(value)), |fault| fault.within("property", &name))?;
        }
        Ok(true)
    }
}

fn add(geometry: &Object, out: &mut ShapeBuilder) -> Result<(), Fault> {
    let not_geojson =
        || fault!("the object has no `type`, so it is not GeoJSON; save a table as CSV");
    let r#type = geometry.r#type.as_deref().ok_or_else(not_geojson)?;
    out.note_form(|| Form::named(r#type));
    let lacks = |member| fault!("the {} has no `{member}`", quote(r#type));
    if r#type == "GeometryCollection" {
        let members = geometry.geometries.as_ref().ok_or_else(|| lacks("geometries"))?;
        let mut members = members.iter().flatten().map(|it| parse::<Option<Object>>(it.get()));
        return members.try_for_each(|member| member?.map_or(Ok(()), |it| add(&it, out)));
    }
    let coordinates = geometry.coordinates.flatten();
    if coordinates.is_none() {
        out.note_missing();
    }
    json::parse(r#type, coordinates.map_or("[]", RawValue::get), out)?;
    geometry.coordinates.map(drop).ok_or_else(|| lacks("coordinates"))
}
