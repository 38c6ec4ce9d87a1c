//! The units that a distance may be given in, and how it is then measured.

use simplex_distance::Metric;
use simplex_shapes::internal::{Fault, fault};

use crate::survey::Survey;

/// A unit of distance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unit {
    /// Of longitude and latitude, taken as a plane.
    Degree,
    /// A length of so many metres.
    Length(f64),
}

impl Unit {
    /// The names of the units, for a message.
    pub const NAMES: &str = "m, km, mi, ft or deg";

    /// The unit of this name.
    pub fn named(name: &str) -> Option<Self> {
        Some(match &*name.trim().to_lowercase() {
            "m" => Self::Length(1.0),
            "km" => Self::Length(1000.0),
            "mi" => Self::Length(1609.344),
            "ft" => Self::Length(0.3048),
            "deg" | "°" => Self::Degree,
            _ => return None,
        })
    }

    /// Reads a number and its unit, as in `500m`.
    pub fn after_number(text: &str) -> Option<(f64, Self)> {
        let number = text.trim_end().trim_end_matches(|c: char| c.is_alphabetic() || c == '°');
        Some((number.trim().parse().ok()?, Self::named(&text[number.len()..])?))
    }
}

/// How the distances between two sets of shapes are measured.
#[derive(Debug, Clone, Copy)]
pub struct Ruler {
    /// On the globe or on the map.
    pub metric: Metric,
    /// What a length that the user gave must be multiplied by.
    pub scale: f64,
}

impl Ruler {
    /// In the units of the coordinates.
    pub const PLAIN: Self = Self { metric: Metric::Flat, scale: 1.0 };

    /// For a length in a unit or in none, or for a search that is given no length at all.
    pub fn new(
        length: Option<Option<Unit>>,
        data: &Survey,
        queries: &Survey,
    ) -> Result<Self, Fault> {
        let known = if data.declaration().is_some() { data } else { queries };
        let (name, unit) = (&known.name, length.flatten());
        let on_the_globe = |scale| match &known.crs {
            Some(crs) if data.geodesic.is_none() && !crs.is_on_earth_in_degrees() => Err(fault!(
                "{name} is in {crs}, which is not known to be degrees on the Earth; convert it, or \
                 if it is, pass --geodesic"
            )),
            _ => Ok(Self { metric: Metric::Geodesic, scale }),
        };
        if data.geodesic == Some(true) {
            return match unit {
                _ if known.is_projected() => Err(fault!(
                    "{name} is projected, and geodesic distances need longitude and latitude"
                )),
                Some(Unit::Degree) => {
                    Err(fault!("a geodesic distance is in m, km, mi or ft, not in deg"))
                }
                Some(Unit::Length(metres)) => on_the_globe(metres),
                None => on_the_globe(1.0),
            };
        }
        let is_default = data.geodesic.is_none();
        let in_degrees = [data, queries].into_iter().find(|it| it.is_in_degrees());
        match (unit, known.metres_per_unit(), in_degrees) {
            (None, own, Some(Survey { name, .. })) if is_default && length.is_some() => {
                Err(fault!(
                    "{name} is in longitude and latitude, so the distance needs a unit, as in 500m{}",
                    if own.is_some() { "" } else { " or 0.1deg" }
                ))
            }
            (None, ..) if is_default && known.is_in_degrees() => on_the_globe(1.0),
            (None, ..) | (Some(Unit::Degree), None, _) => Ok(Self::PLAIN),
            (Some(Unit::Degree), Some(_), _) => {
                Err(fault!("{name} is projected, so the distance cannot be in degrees"))
            }
            (Some(Unit::Length(metres)), Some(own), _) => {
                Ok(Self { scale: metres / own, ..Self::PLAIN })
            }
            (Some(Unit::Length(metres)), ..) if is_default && known.is_in_degrees() => {
                on_the_globe(metres)
            }
            (Some(Unit::Length(_)), ..) if known.is_in_degrees() => Err(fault!(
                "{name} is in longitude and latitude, where only a geodesic distance can be a length"
            )),
            (Some(Unit::Length(_)), ..) => Err(fault!(
                "the unit of {} is not known, so give the distance as a plain number in that unit, or for \
                 longitude and latitude pass --geodesic",
                data.name
            )),
        }
    }
}
