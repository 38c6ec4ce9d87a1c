//! What WKT or PROJJSON says of a system, in a form that is the same for all their dialects.

use std::collections::BTreeSet;

use super::codes::Code;

/// Words of a projection's name, and the family that they put it in. The first that fits is taken.
const METHODS: [(&[&str], &str); 14] = [
    (&["pseudomercator", "auxiliarysphere", "popularvisuali"], WEB_MERCATOR),
    (&["obliquemercator", "hotine", "skeworthomorphic", "laborde"], "oblique mercator"),
    (&["transversemercator", "gausskruger"], TRANSVERSE_MERCATOR),
    (&["mercator"], "mercator"),
    (&["conformalconic", "conicconformal"], "conformal conic"),
    (&["albers"], "albers"),
    (&["azimuthalequalarea"], "azimuthal equal area"),
    (&["azimuthalequidistant"], "azimuthal equidistant"),
    (&["equidistantcylindrical", "platecarree", "equirectangular"], "equirectangular"),
    (&["cylindricalequalarea", "behrmann"], "cylindrical equal area"),
    (&["stereographic"], "stereographic"),
    (&["krovak"], "krovak"),
    (&["cassini"], "cassini"),
    (&["polyconic"], "polyconic"),
];
pub(super) const WEB_MERCATOR: &str = "web mercator";
pub(super) const TRANSVERSE_MERCATOR: &str = "transverse mercator";

/// What a number of a system measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Measure {
    Radius,
    Unit,
    Easting,
    Northing,
    Scale,
    Longitude,
    Latitude,
}

impl Measure {
    /// By the name of a parameter. None for those that not every dialect has.
    pub(super) fn of(name: &str) -> Option<Self> {
        let name = letters(name);
        let words = [
            ("colatitude", None),
            ("easting", Some(Self::Easting)),
            ("northing", Some(Self::Northing)),
            ("scalefactor", Some(Self::Scale)),
            ("longitude", Some(Self::Longitude)),
            ("meridian", Some(Self::Longitude)),
            ("latitude", Some(Self::Latitude)),
            ("parallel", Some(Self::Latitude)),
        ];
        words.into_iter().find(|(word, _)| name.contains(word))?.1
    }

    pub(super) fn is_angle(self) -> bool {
        matches!(self, Self::Longitude | Self::Latitude)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Definition {
    pub(super) name: String,
    pub(super) code: Option<Code>,
    /// The family of the projection. Longitude and latitude have none.
    pub(super) method: Option<String>,
    numbers: BTreeSet<(Measure, String)>,
}

fn letters(name: &str) -> String {
    name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

impl Definition {
    /// The numbers are in metres and degrees.
    pub(super) fn new(
        name: &str,
        code: Option<Code>,
        method: Option<&str>,
        numbers: &[(Measure, f64)],
    ) -> Self {
        let method = method.map(letters).map(|name| {
            let family = METHODS.iter().find(|it| it.0.iter().any(|word| name.contains(word)));
            family.map_or(name, |it| it.1.into())
        });
        // Dialects differ in their last digits, in leaving out what changes nothing, and in repeating a value.
        let matters =
            |&&(measure, value): &&(Measure, f64)| value != f64::from(measure == Measure::Scale);
        let numbers = numbers
            .iter()
            .filter(matters)
            .map(|&(measure, value)| (measure, format!("{value:.7e}")));
        let code = code.or_else(|| Code::of_name(name));
        Self { name: name.into(), code, method, numbers: numbers.collect() }
    }

    /// Whether the projections and the ellipsoids are the same.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        (&self.method, &self.numbers) == (&other.method, &other.numbers)
    }
}
