//! A coordinate system in PROJJSON.

use serde_json::Value;

use super::definition::Measure;
use super::{Code, Definition};

/// None unless it has a geographic or a projected system, or a code that is known.
pub(super) fn parse(text: &str) -> Option<Definition> {
    let root: Value = serde_json::from_str(text).ok()?;
    let mut system = &root;
    // A compound system has its horizontal part first.
    while let Some(inner) = system.pointer("/components/0").or(system.get("source_crs")) {
        system = inner;
    }
    let id = system.get("id").or(system.pointer("/ids/0"));
    let code = id.and_then(|id| {
        Code::new(id["authority"].as_str()?, id["code"].to_string().trim_matches('"'))
    });
    let method = match system["type"].as_str() {
        Some("GeographicCRS" | "GeodeticCRS") => None,
        Some("ProjectedCRS") => Some(system["conversion"]["method"]["name"].as_str().unwrap_or("")),
        _ => code.as_ref()?.method()?,
    };
    let base = system.get("base_crs").unwrap_or(system);
    let ellipsoid = &base.get("datum").unwrap_or(&base["datum_ensemble"])["ellipsoid"];
    let radius = ellipsoid.get("semi_major_axis").unwrap_or(&ellipsoid["radius"]);
    let unit = system["coordinate_system"]["axis"][0]["unit"]["conversion_factor"].as_f64();
    let parameters = system["conversion"]["parameters"].as_array().into_iter().flatten();
    let parameters = parameters.filter_map(|it| Some((Measure::of(it["name"].as_str()?)?, it)));
    let numbers = parameters.chain([(Measure::Radius, radius)]).filter_map(|(measure, it)| {
        // Only a unit other than the metre and the degree has a factor, to metres or to radians.
        let factor = it["unit"]["conversion_factor"].as_f64();
        let factor = factor.map_or(1.0, |it| if measure.is_angle() { it.to_degrees() } else { it });
        Some((measure, it.get("value").unwrap_or(it).as_f64()? * factor))
    });
    let numbers =
        Vec::from_iter(numbers.chain(method.map(|_| (Measure::Unit, unit.unwrap_or(1.0)))));
    Some(Definition::new(system["name"].as_str().unwrap_or_default(), code, method, &numbers))
}
