//! The units that a distance may be given in.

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

    /// What a distance in a unit, or in none, must be multiplied by to be in the data's own units.
    pub fn scale(unit: Option<Self>, data: &Survey, queries: &Survey) -> Result<f64, Fault> {
        let known = if data.declaration().is_some() { data } else { queries };
        let in_degrees = [data, queries].into_iter().find(|it| it.is_in_degrees());
        match (unit, known.metres_per_unit(), in_degrees) {
            (None, _, None) | (Some(Self::Degree), None, _) => Ok(1.0),
            (Some(Self::Length(metres)), Some(own), _) => Ok(metres / own),
            (None, own, Some(Survey { name, .. })) => Err(fault!(
                "{name} is in longitude and latitude, so the radius needs a unit, as in {}",
                if own.is_some() { "500m" } else { "0.1deg" }
            )),
            (Some(Self::Degree), Some(_), _) => {
                Err(fault!("{} is projected, so the radius cannot be in degrees", known.name))
            }
            (Some(Self::Length(_)), None, Some(Survey { name, .. })) => Err(fault!(
                "{name} is in longitude and latitude, where the unit of a radius must be deg, as in \
                 0.1deg: for metres, project the data"
            )),
            (Some(Self::Length(_)), None, None) => Err(fault!(
                "the unit of {} is not known, so give the radius as a plain number in that unit",
                data.name
            )),
        }
    }
}
