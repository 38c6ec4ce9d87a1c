//! The `crs` members of GeoJSON, which its first specification had and GDAL still writes.

use serde_json::Value;
use serde_json::value::RawValue;
use simplex_shapes::internal::{Fault, fault};

use super::Crs;

/// The first system that a file names, and the first that differs from it.
#[derive(Default)]
pub(crate) struct Members {
    pub(crate) first: Option<Crs>,
    other: Option<Crs>,
    /// Each feature may repeat the member, and reading one is slow.
    latest: String,
}

impl Members {
    pub(crate) fn add(&mut self, member: Option<&RawValue>) {
        let Some(json) = member.map(RawValue::get).filter(|&json| json != self.latest) else {
            return;
        };
        json.clone_into(&mut self.latest);
        match (named(json), &self.first) {
            (crs @ Some(_), None) => self.first = crs,
            (Some(crs), Some(first)) if !first.is_same(&crs) => self.other = Some(crs),
            _ => {}
        }
    }

    pub(crate) fn check(&self) -> Result<(), Fault> {
        self.first
            .as_ref()
            .zip(self.other.as_ref())
            .map_or(Ok(()), |(first, other)| Err(mixed(first, other)))
    }
}

/// For one file with rows in two systems.
pub(crate) fn mixed(earlier: impl std::fmt::Display, later: impl std::fmt::Display) -> Fault {
    fault!(
        "it is in {later}, and earlier rows are in {earlier}; convert them, or pass --ignore-crs"
    )
}

/// A member of an unknown form is a system that is not understood.
fn named(json: &str) -> Option<Crs> {
    let member: Value = serde_json::from_str(json).ok()?;
    let properties = &member["properties"];
    if let Some(code) = properties.get("code") {
        return Crs::parse(&format!("EPSG:{}", code.to_string().trim_matches('"')));
    }
    let name = ["name", "urn", "href"].iter().find_map(|key| properties[key].as_str());
    Crs::parse(name.or(member.as_str()).unwrap_or(json))
}
