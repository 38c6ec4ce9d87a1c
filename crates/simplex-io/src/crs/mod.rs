//! Coordinate systems, as far as it takes to tell whether two files share one. Nothing is projected,
//! and there is no register of systems: two are compared by their codes, or else by their numbers.

mod codes;
mod json;
mod members;
mod wkt;

use std::fmt;

use self::codes::Code;
pub(crate) use self::members::{Members, mixed};
use crate::fault::{printable, quote};

/// A declared coordinate system. Heights are left out of it.
#[derive(Debug, Clone)]
pub(crate) struct Crs {
    declaration: String,
    code: Option<Code>,
    definition: Option<Definition>,
}

/// What WKT or PROJJSON says of a system.
#[derive(Debug, Clone, Default)]
struct Definition {
    name: String,
    code: Option<Code>,
    is_geographic: bool,
    /// The ellipsoid's radius, the unit of length and the projection's parameters, in any order.
    numbers: Vec<f64>,
}

impl Definition {
    /// Dialects differ in their digits and signs, in leaving out a 0 or a 1, and in repeating a value.
    fn signature(&self) -> Vec<String> {
        let spelled = self.numbers.iter().map(|number| format!("{:.7e}", number.abs()));
        let mut signature = Vec::from_iter(
            spelled.filter(|it| !it.ends_with(".0000000e0") || !it.starts_with(['0', '1'])),
        );
        signature.sort_unstable();
        signature.dedup();
        signature
    }
}

impl Crs {
    /// Reads a code such as `EPSG:4326`, WKT or PROJJSON. None if it says that there is no system.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0' || c == '\u{feff}');
        let definition = match text.chars().next()? {
            '{' => Some(json::parse(text)?),
            _ if text.ends_with(']') => Some(wkt::parse(text)?),
            _ => None,
        };
        let code = match &definition {
            Some(it) => it.code.clone().or_else(|| Code::of_name(&it.name)),
            None => Some(Code::parse(text)?),
        };
        Some(Self { declaration: text.into(), code, definition })
    }

    /// From a code and a definition, of which a format may give either. Both are kept.
    #[cfg(any(feature = "geopackage", feature = "flatgeobuf"))]
    pub(crate) fn of_parts(authority: &str, code: &str, wkt: &str) -> Option<Self> {
        let (named, defined) = (Self::parse(&format!("{authority}:{code}")), Self::parse(wkt));
        let code = named.as_ref().and_then(|it| it.code.as_ref());
        defined.filter(|it| code.is_none() || it.code.as_ref() == code).or(named)
    }

    pub(crate) fn declaration(&self) -> &str {
        &self.declaration
    }

    /// Whether it is longitude and latitude, if that is known.
    pub(crate) fn is_geographic(&self) -> Option<bool> {
        let defined = self.definition.as_ref().map(|it| it.is_geographic);
        defined.or_else(|| self.code.as_ref()?.is_geographic())
    }

    /// None if there is no telling.
    pub(crate) fn is_same(&self, other: &Self) -> Option<bool> {
        let codes = self.code.as_ref().zip(other.code.as_ref());
        if let Some(verdict) = codes.and_then(|(own, theirs)| own.is_same(theirs)) {
            return Some(verdict);
        }
        if self.is_geographic().zip(other.is_geographic()).is_some_and(|(a, b)| a != b) {
            return Some(false);
        }
        let (own, theirs) = self.definition.as_ref().zip(other.definition.as_ref())?;
        Some(own.signature() == theirs.signature())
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

    const DEGREES: &str =
        r#"GEOGCS["GCS_WGS_1984",DATUM["D",SPHEROID["S",6378137,298.25]],UNIT["Degree",0.01745]]"#;

    fn conic(name: &str, unit: f64) -> String {
        format!(
            r#"PROJCS["{name}",{DEGREES},PARAMETER["a",-74.0],PARAMETER["b",0.0],UNIT["u",{unit}]]"#
        )
    }

    #[test]
    fn systems_compare_by_code_and_else_by_their_numbers() {
        let feet = conic("Harbour", 0.3048);
        let json = r#"{"type":"ProjectedCRS","name":"Port","id":{"authority":"EPSG","code":2000},
            "base_crs":{"datum":{"ellipsoid":{"semi_major_axis":6378137}},"id":{"authority":"EPSG","code":4326}},
            "conversion":{"parameters":[{"value":-74,"unit":"degree"}]},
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
