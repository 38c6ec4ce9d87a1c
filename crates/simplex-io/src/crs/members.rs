//! The `crs` members of GeoJSON, which its first specification had and GDAL still writes.

use serde_json::Value;
use serde_json::value::RawValue;

use super::Crs;
use crate::fault::{Fault, fault};

/// The first system that a file names, and the first that differs from it.
#[derive(Default)]
pub(crate) struct Members {
    pub(crate) first: Option<Crs>,
    other: Option<Crs>,
}

impl Members {
    pub(crate) fn add(&mut self, member: Option<&RawValue>) {
        let Some(crs) = member.and_then(|member| named(member.get())) else { return };
        match &self.first {
            None => self.first = Some(crs),
            Some(first) if first.is_same(&crs) == Some(false) => self.other = Some(crs),
            Some(_) => {}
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

fn named(json: &str) -> Option<Crs> {
    let member: Value = serde_json::from_str(json).ok()?;
    match (member["properties"]["name"].as_str(), member["properties"]["code"].as_u64()) {
        (None, Some(code)) => Crs::parse(&format!("EPSG:{code}")),
        (name, _) => Crs::parse(name.or(member.as_str())?),
    }
}
