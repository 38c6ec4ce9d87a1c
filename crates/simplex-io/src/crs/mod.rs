//! Coordinate systems. `proj-wkt` reads their definitions, and `proj-core` carries points between them.

mod declaration;
mod members;
mod operations;
mod projection;
mod register;

use std::fmt;
use std::sync::OnceLock;

use proj_core::CrsDef;
use simplex_shapes::internal::quote;

use self::declaration::Outline;
pub(crate) use self::members::{Members, mixed};
pub(crate) use self::operations::ACCURACY;
pub use self::projection::Projection;
use crate::limits::DECLARATION_BYTES;

/// Stands between a code and WKT in a declaration that has both. Saved indexes keep it.
const BEFORE_WKT: &str = " defined as ";

/// The systems of EPSG whose right angle has 100 units.
const IN_GRADS: [u32; 8] = [4807, 4810, 4811, 4816, 4819, 4821, 4901, 4902];

/// A declared coordinate system. Heights are left out of it, and x is the easting or the longitude.
#[derive(Debug, Clone)]
pub struct Crs {
    declaration: String,
    outline: Outline,
    /// None if it is not understood. Loading the library's register takes milliseconds, so this waits.
    definition: OnceLock<Option<CrsDef>>,
}

impl Crs {
    /// Reads a code such as `EPSG:4326`, WKT, PROJJSON or a PROJ string. None if it says that there is no
    /// system.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0' || c == '\u{feff}');
        let outline = match text.split_once(BEFORE_WKT) {
            _ if text.len() > DECLARATION_BYTES => Outline::default(),
            None => Outline::of(text)?,
            // Writers make codes up for systems that have none. A real one is its own synonym.
            Some((code, wkt)) => match Outline::of(code) {
                Some(coded) if coded.codes.len() > 1 => coded,
                coded => Outline::of(wkt).or(coded.filter(|it| !it.codes.is_empty()))?,
            },
        };
        Some(Self { declaration: text.into(), outline, definition: OnceLock::new() })
    }

    fn definition(&self) -> Option<&CrsDef> {
        self.definition.get_or_init(|| self.outline.definition()).as_ref()
    }

    /// From a code and WKT, of which a format may give either.
    #[cfg(any(feature = "geopackage", feature = "flatgeobuf"))]
    pub(crate) fn of_parts(authority: &str, code: &str, wkt: &str) -> Option<Self> {
        match wkt.trim() {
            "" => Self::parse(&format!("{authority}:{code}")),
            wkt => Self::parse(&format!("{authority}:{code}{BEFORE_WKT}{wkt}")),
        }
    }

    pub(crate) fn of_epsg(code: u32) -> Option<Self> {
        Self::parse(&format!("EPSG:{code}"))
    }

    pub(crate) fn wgs84() -> Self {
        Self::parse("EPSG:4326").expect("this names a system")
    }

    pub(crate) fn code(&self) -> Option<(&'static str, u32)> {
        let code =
            self.outline.codes.first().map(|&code| if code == 900_913 { 3857 } else { code })?;
        Some((if code > register::LAST_OF_EPSG { "ESRI" } else { "EPSG" }, code))
    }

    /// What other programs can read: its code, or else its definition.
    pub(crate) fn portable(&self) -> String {
        match self.code() {
            Some((authority, code)) => format!("{authority}:{code}"),
            None => self.written().into(),
        }
    }

    /// The declaration, without a code that stands before its WKT.
    fn written(&self) -> &str {
        self.declaration.rsplit(BEFORE_WKT).next().unwrap_or_default()
    }

    #[cfg(any(feature = "geopackage", feature = "parquet"))]
    fn own_wkt(&self) -> Option<&str> {
        Some(self.written()).filter(|it| it.ends_with(']'))
    }

    /// Its definition as WKT, if that can be had.
    #[cfg(feature = "geopackage")]
    pub(crate) fn to_wkt(&self) -> Option<String> {
        #[cfg(feature = "parquet")]
        if self.code().is_none_or(|it| it.0 != "EPSG")
            && let Ok(parsed) = epsg_utils::parse_projjson(&self.declaration)
        {
            return Some(parsed.to_string());
        }
        self.own_wkt().map(Into::into).or_else(|| proj_wkt::to_wkt(self.definition()?).ok())
    }

    /// Its definition as PROJJSON, or failing that as text, which GeoPandas and GDAL take too. What `proj-wkt`
    /// writes as PROJJSON, PROJ would misread.
    #[cfg(feature = "parquet")]
    pub(crate) fn to_json(&self) -> serde_json::Value {
        let parse =
            |text: &str| serde_json::from_str(text).ok().filter(serde_json::Value::is_object);
        let of_code = |code: i64| parse(epsg_utils::epsg_to_projjson(code.try_into().ok()?).ok()?);
        let registered = || {
            let mut json = of_code(self.code().filter(|it| it.0 == "EPSG")?.1.into())?;
            if json["type"] == "CompoundCRS" {
                json = of_code(json["components"][0]["id"]["code"].as_i64()?)?;
            }
            // PROJ wants the base system in full.
            if let Some(base) = json.get_mut("base_crs") {
                *base = of_code(base["id"]["code"].as_i64()?)?;
                base.as_object_mut()?.remove("$schema");
            }
            Some(json)
        };
        let text = || self.own_wkt().map_or_else(|| self.portable(), Into::into).into();
        parse(&self.declaration).or_else(registered).unwrap_or_else(text)
    }

    pub(crate) fn declaration(&self) -> &str {
        &self.declaration
    }

    /// Whether it is longitude and latitude.
    pub(crate) fn is_geographic(&self) -> bool {
        self.outline
            .is_geographic
            .unwrap_or_else(|| self.definition().is_some_and(CrsDef::is_geographic))
    }

    /// Whether its longitudes and latitudes are known to be degrees on the Earth.
    pub(crate) fn is_on_earth_in_degrees(&self) -> bool {
        let is_in_grads = self.outline.codes.iter().any(|code| IN_GRADS.contains(code))
            || self.declaration.to_lowercase().contains("\"grad\"");
        let radius = || Some(self.definition()?.datum().ellipsoid().semi_major_axis());
        self.code() == Some(("EPSG", 4326))
            || !is_in_grads && radius().is_some_and(|it| (6.35e6..6.4e6).contains(&it))
    }

    pub(crate) fn is_understood(&self) -> bool {
        self.definition().is_some()
    }

    /// The metres in its unit, if it is known to be projected.
    pub(crate) fn metres_per_unit(&self) -> Option<f64> {
        Some(self.definition()?.as_projected()?.linear_unit_to_meter())
    }

    /// Whether the two are one system by their texts, their codes or their definitions.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let definitions = || self.definition().zip(other.definition());
        self.declaration == other.declaration
            || self.outline.codes.iter().any(|code| other.outline.codes.contains(code))
            || definitions().is_some_and(|(own, theirs)| own.semantically_equivalent(theirs))
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let registered = self.definition().map(CrsDef::name).filter(|name| !name.is_empty());
        let name = registered.unwrap_or(&self.outline.name);
        match self.code() {
            Some((_, code)) if name.contains(&code.to_string()) => f.write_str(&self.portable()),
            Some(_) => write!(f, "{} ({})", self.portable(), quote(name).trim_matches('`')),
            None => f.write_str(&quote(name)),
        }
    }
}
