//! A coordinate system in PROJJSON.

use serde_json::Value;

use super::{Code, Definition};

/// None unless it has a code, or a geographic or projected system.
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
    let is_geographic = match system["type"].as_str() {
        Some("GeographicCRS" | "GeodeticCRS") => true,
        Some("ProjectedCRS") => false,
        _ => code.as_ref()?.is_geographic().unwrap_or(false),
    };
    let base = system.get("base_crs").unwrap_or(system);
    let ellipsoid = &base.get("datum").unwrap_or(&base["datum_ensemble"])["ellipsoid"];
    let unit = system.pointer("/coordinate_system/axis/0/unit/conversion_factor");
    let parameters = system["conversion"]["parameters"].as_array().into_iter().flatten();
    let numbers = parameters.chain([&ellipsoid["semi_major_axis"], &ellipsoid["radius"]]);
    let numbers = numbers.chain(unit.filter(|_| !is_geographic));
    Some(Definition {
        name: system["name"].as_str().unwrap_or_default().into(),
        code,
        is_geographic,
        numbers: numbers.filter_map(|it| it.get("value").unwrap_or(it).as_f64()).collect(),
    })
}
