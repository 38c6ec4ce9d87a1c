//! Coordinate systems, as far as it takes to tell whether two files share one. Nothing is projected,
//! and there is no register of systems: two are compared by their codes, or else by their numbers.

mod codes;
mod definition;
mod json;
mod members;
mod wkt;

use std::fmt;

use self::codes::Code;
use self::definition::Definition;
pub(crate) use self::members::{Members, mixed};
use crate::fault::{printable, quote};

/// Stands between a code and WKT in a declaration that has both. Saved indexes keep it.
const BEFORE_WKT: &str = " defined as ";

/// A declared coordinate system. Heights are left out of it.
#[derive(Debug, Clone)]
pub(crate) struct Crs {
    declaration: String,
    code: Option<Code>,
    definition: Option<Definition>,
}

impl Crs {
    /// Reads a code such as `EPSG:4326`, WKT or PROJJSON. None if it says that there is no system.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0' || c == '\u{feff}');
        let (definition, code) = match (text.chars().next()?, text.split_once(BEFORE_WKT)) {
            ('{', _) => (Some(json::parse(text)?), None),
            (_, Some((code, wkt))) => (Some(wkt::parse(wkt)?), Code::parse(code)),
            _ if text.ends_with(']') => (Some(wkt::parse(text)?), None),
            _ => (None, Some(Code::parse(text)?)),
        };
        let code = code.or_else(|| definition.as_ref()?.code.clone());
        Some(Self { declaration: text.into(), code, definition })
    }

    /// From a code and WKT, of which a format may give either.
    #[cfg(any(feature = "geopackage", feature = "flatgeobuf"))]
    pub(crate) fn of_parts(authority: &str, code: &str, wkt: &str) -> Option<Self> {
        let code = format!("{authority}:{code}");
        // The code of a compound system is not that of its horizontal part.
        let both =
            (!wkt.starts_with("COMP")).then(|| Self::parse(&format!("{code}{BEFORE_WKT}{wkt}")));
        both.flatten().or_else(|| Self::parse(wkt)).or_else(|| Self::parse(&code))
    }

    /// What names it in GeoJSON: its code, or else its definition.
    pub(crate) fn name(&self) -> String {
        self.code.as_ref().map_or_else(|| self.declaration.clone(), Code::urn)
    }

    pub(crate) fn declaration(&self) -> &str {
        &self.declaration
    }

    /// The family of its projection, or that it has none, if that is known.
    fn method(&self) -> Option<Option<&str>> {
        let defined = self.definition.as_ref().map(|it| it.method.as_deref());
        self.code.as_ref().and_then(Code::method).or(defined)
    }

    /// Whether it is longitude and latitude, if that is known.
    pub(crate) fn is_geographic(&self) -> Option<bool> {
        self.method().map(|method| method.is_none())
    }

    /// None if there is no telling.
    pub(crate) fn is_same(&self, other: &Self) -> Option<bool> {
        let codes = self.code.as_ref().zip(other.code.as_ref());
        if let Some(verdict) = codes.and_then(|(own, theirs)| own.is_same(theirs)) {
            return Some(verdict);
        }
        if self.method().zip(other.method()).is_some_and(|(a, b)| a != b) {
            return Some(false);
        }
        let (own, theirs) = self.definition.as_ref().zip(other.definition.as_ref())?;
        Some(own.is_like(theirs))
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.code, &self.definition) {
            (Some(code), _) => f.write_str(&printable(&code.to_string(), 60)),
            (None, definition) => {
                f.write_str(&quote(definition.as_ref().map_or("", |it| &it.name)))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DEGREES: &str = r#"GEOGCS["GCS_WGS_1984",DATUM["D",SPHEROID["S",6378137,298.25]],UNIT["Degree",0.0174532925199433]]"#;

    fn conic(name: &str, unit: f64) -> String {
        let numbers = r#"PARAMETER["Central_Meridian",-74.0],PARAMETER["False_Northing",0.0]"#;
        format!(
            r#"PROJCS["{name}",{DEGREES},PROJECTION["Lambert_Conformal_Conic"],{numbers},UNIT["u",{unit}]]"#
        )
    }

    #[test]
    fn systems_compare_by_code_and_else_by_their_numbers() {
        let feet = conic("Harbour", 0.3048);
        let json = r#"{"type":"ProjectedCRS","name":"Port","id":{"authority":"EPSG","code":2000},
            "base_crs":{"datum":{"ellipsoid":{"semi_major_axis":6378137}},"id":{"authority":"EPSG","code":4326}},
            "conversion":{"method":{"name":"Lambert Conic Conformal (2SP)"},
                "parameters":[{"name":"Longitude of false origin","value":-74,"unit":"degree"}]},
            "coordinate_system":{"axis":[{"unit":{"conversion_factor":0.3048}}]}}"#;
        for (first, second, verdict) in [
            ("OGC:CRS84", "epsg:4326", Some(true)),
            ("urn:ogc:def:crs:OGC:1.3:CRS84", DEGREES, Some(true)),
            (
                "urn:ogc:def:crs:EPSG::900913",
                "http://www.opengis.net/def/crs/EPSG/0/3857",
                Some(true),
            ),
            ("EPSG:4326", "EPSG:4269", Some(false)),
            ("EPSG:4326", &feet, Some(false)),
            ("EPSG:32633", &conic("WGS_1984_UTM_Zone_33N", 1.0), Some(true)),
            ("EPSG:32633", &conic("WGS_1984_UTM_Zone_33S", 1.0), Some(false)),
            (
                &format!(r#"COMPD_CS["With heights",{feet},VERT_CS["V",UNIT["m",2]]]"#),
                json,
                Some(true),
            ),
            (&conic("Harbour in metres", 1.0), json, Some(false)),
            (&conic("unknown", 1.0), &conic("unknown", 0.3048), Some(false)),
            (&feet.replace("Lambert_Conformal_Conic", "Mollweide"), json, Some(false)),
            (&feet.replace("Central_Meridian", "Latitude_Of_Origin"), json, Some(false)),
            ("EPSG:3857", &feet, Some(false)),
            ("EPSG:2000", &feet, None),
        ] {
            let [a, b] = [first, second].map(|text| Crs::parse(text).unwrap());
            assert_eq!((a.is_same(&b), b.is_same(&a)), (verdict, verdict), "{first} {second}");
        }
        for undeclared in
            ["", "undefined", "NONE:-1", "EPSG:0", r#"LOCAL_CS["Undefined SRS"]"#, "{}"]
        {
            assert!(Crs::parse(undeclared).is_none(), "{undeclared}");
        }
    }
}
