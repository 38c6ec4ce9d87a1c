//! The codes of coordinate systems, and the few that are known by name.

use std::fmt;

use super::definition::{TRANSVERSE_MERCATOR, WEB_MERCATOR};

/// Other codes for the same x and y.
const ALIASES: [(&str, u32); 9] = [
    ("CRS84", 4326),
    ("CRS84H", 4326),
    ("4979", 4326),
    ("CRS83", 4269),
    ("CRS27", 4267),
    ("900913", 3857),
    ("102100", 3857),
    ("102113", 3857),
    ("3785", 3857),
];

/// Shapefiles name a system as Esri does, and give no code.
const GEOGRAPHIC: [(&str, u32); 6] = [
    ("GCS_WGS_1984", 4326),
    ("WGS 84", 4326),
    ("GCS_North_American_1983", 4269),
    ("GCS_North_American_1927", 4267),
    ("GCS_ETRS_1989", 4258),
    ("GCS_GDA_1994", 4283),
];
const PROJECTED: [(&str, u32); 2] =
    [("WGS_1984_Web_Mercator_Auxiliary_Sphere", 3857), ("British_National_Grid", 27700)];

/// The name round the number of a zone, the code less that number, and the last zone with such a code.
const UTM: [(&str, char, u32, u32); 4] = [
    ("WGS_1984_UTM_Zone_", 'N', 32600, 60),
    ("WGS_1984_UTM_Zone_", 'S', 32700, 60),
    ("NAD_1983_UTM_Zone_", 'N', 26900, 23),
    ("ETRS_1989_UTM_Zone_", 'N', 25800, 38),
];

/// An authority and its code, in upper case.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Code(String, String);

impl Code {
    /// None for the codes that stand for no system.
    pub(super) fn new(authority: &str, code: &str) -> Option<Self> {
        let [authority, code] = [authority, code].map(|part| part.trim().to_uppercase());
        let is_common = matches!(&*authority, "EPSG" | "SRID" | "OGC" | "ESRI");
        match ALIASES.iter().find(|(alias, _)| is_common && *alias == code) {
            Some((_, number)) => Some(Self::epsg(*number)),
            None if authority == "NONE" || matches!(&*code, "" | "0" | "-1") => None,
            // Databases give Esri's codes as SRIDs too. They are above all of EPSG's.
            None if is_common && code.parse().is_ok_and(|it: u32| it > 32_767) => {
                Some(Self("ESRI".into(), code))
            }
            None if authority == "SRID" => Some(Self("EPSG".into(), code)),
            None => Some(Self(authority, code)),
        }
    }

    fn epsg(number: u32) -> Self {
        Self("EPSG".into(), number.to_string())
    }

    /// Reads `EPSG:4326`, or the same as a URN or a URL, where a version may stand between.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let text = text.rsplit_once("crs:").or(text.rsplit_once("crs/")).map_or(text, |it| it.1);
        let mut parts = text.split([':', '/']);
        Self::new(parts.next()?, parts.next_back()?)
    }

    pub(super) fn of_name(name: &str) -> Option<Self> {
        let named = GEOGRAPHIC.iter().chain(&PROJECTED).find(|it| it.0.eq_ignore_ascii_case(name));
        let zoned = UTM.iter().find_map(|&(start, end, base, last)| {
            let zone = name.strip_prefix(start)?.strip_suffix(end)?.parse().ok()?;
            (1..=last).contains(&zone).then(|| base + zone)
        });
        named.map(|it| it.1).or(zoned).map(Self::epsg)
    }

    /// The family of its projection, or that it has none, if the code is one of the known ones.
    pub(super) fn method(&self) -> Option<Option<&'static str>> {
        let number = self.1.parse::<u32>().ok().filter(|_| self.0 == "EPSG")?;
        let is_zone =
            UTM.iter().any(|&(.., base, last)| (base + 1..=base + last).contains(&number));
        match number {
            3857 => Some(Some(WEB_MERCATOR)),
            _ if is_zone || number == 27700 => Some(Some(TRANSVERSE_MERCATOR)),
            _ => GEOGRAPHIC.iter().any(|it| it.1 == number).then_some(None),
        }
    }

    pub(super) fn urn(&self) -> String {
        match (&*self.0, &*self.1) {
            // EPSG's own has the latitude first.
            ("EPSG", "4326") => "urn:ogc:def:crs:OGC:1.3:CRS84".into(),
            (authority, code) => format!("urn:ogc:def:crs:{authority}::{code}"),
        }
    }

    /// Two authorities may each have a code for one system.
    pub(super) fn is_same(&self, other: &Self) -> Option<bool> {
        (self.0 == other.0).then_some(self.1 == other.1)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.0, self.1)
    }
}
