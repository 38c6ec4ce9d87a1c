//! The values of options.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use simplex_io::internal::{Encoding, Unit};
use simplex_query::Space;

/// How far from its shape a query reaches.
#[derive(Debug, Clone)]
pub(crate) struct Radius {
    pub(crate) length: Length,
    pub(crate) unit: Option<Unit>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Length {
    Fixed(f64),
    /// The column or property of the queries that holds it.
    Column(String),
}

/// Reads `5`, `500m`, `reach` or `reach:km`. What reads as a number is one, and other text names a column.
pub(super) fn radius(text: &str) -> Result<Radius, String> {
    let with_unit = Unit::after_number(text).map(|(number, unit)| (number, Some(unit)));
    match text.parse::<f64>().ok().map(|number| (number, None)).or(with_unit) {
        Some((radius, unit)) if radius >= 0.0 && radius.is_finite() => {
            Ok(Radius { length: Length::Fixed(radius), unit })
        }
        Some(_) => Err("expected a finite number of 0 or more, or the name of a column".into()),
        None => {
            let split =
                text.rsplit_once(':').and_then(|(name, unit)| Some((name, Unit::named(unit)?)));
            let (column, unit) = split.map_or((text, None), |(name, unit)| (name, Some(unit)));
            Ok(Radius { length: Length::Column(column.into()), unit })
        }
    }
}

/// A [`radius`] that is the same for all.
pub(super) fn fixed_radius(text: &str) -> Result<Radius, String> {
    let fixed = Some(radius(text)?).filter(|it| matches!(it.length, Length::Fixed(_)));
    fixed.ok_or_else(|| "expected a number of 0 or more, and perhaps its unit, as in 500m".into())
}

/// Reads the least corner of a box, and then the greatest.
pub(super) fn view(text: &str) -> Result<[[f64; 2]; 2], String> {
    let number = |it: &str| it.trim().parse().ok().filter(|it: &f64| it.is_finite());
    match text.split(',').map(number).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[west, south, east, north]) if west < east && south < north => {
            Ok([[west, south], [east, north]])
        }
        _ => Err("expected west,south,east,north, as in -125,24,-66,50".into()),
    }
}

/// Reads the name of one of some values, in any letter case.
pub(super) fn one_of<T: Copy + Send + Sync>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.iter().map(|&value| name(value))).map(move |text| {
        let found = values.iter().find(|&&value| name(value).eq_ignore_ascii_case(&text));
        *found.expect("only these names get past the parser")
    })
}

pub(super) fn encoding(label: &str) -> Result<Encoding, String> {
    Encoding::named(label)
        .ok_or_else(|| "expected a name such as utf-8, utf-16le, windows-1251 or shift_jis".into())
}

pub(super) fn distance(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|t| *t >= 0.0).ok_or_else(|| "expected a number of 0 or more".into())
}

pub(super) fn space(text: &str) -> Result<Space, String> {
    match &*text.to_ascii_lowercase() {
        "linear" => Ok(Space::Linear),
        "full" => Ok(Space::Full),
        _ => bytes(text).map(Space::Budget).map_err(|cause| cause + ", or `linear` or `full`"),
    }
}

/// Reads `4096`, `512M`, `1.5G` or `4GiB`. Units are powers of 1024.
pub(super) fn bytes(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match &*unit.to_ascii_lowercase() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    let size = shift.zip(number.trim().parse::<f64>().ok()).map(|(shift, n)| n * 2f64.powi(shift));
    let size = size.filter(|size| (0.0..2f64.powi(64)).contains(size));
    size.map(|size| size as u64).ok_or_else(|| "expected a size such as 4096, 512M or 4G".into())
}

/// Reads `EPSG:2263` or `2263`.
pub(super) fn epsg(text: &str) -> Result<u32, &'static str> {
    let code = text.to_uppercase().trim_start_matches("EPSG:").parse().ok();
    code.filter(|&code| code > 0).ok_or("expected a code such as EPSG:2263")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units() {
        let sizes = ["4096", "512M", "4g", "1.5 GiB", "2kB"].map(|text| bytes(text).unwrap());
        assert_eq!(sizes, [4096, 512 << 20, 4 << 30, 3 << 29, 2048]);
        for bad in ["", "G", "-1", "4X", "1e3", "nan", "99999999999T"] {
            assert!(bytes(bad).is_err(), "{bad}");
        }
    }
}
