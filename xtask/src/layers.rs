//! The layering rule: a crate depends only on crates of lower layers.

use anyhow::{Result, ensure};

use crate::cargo::{self, Dependency, Package};

/// The product's crates, lowest layer first.
const LAYERS: &[&[&str]] = &[
    &["simplex-bits", "simplex-geom", "simplex-query", "simplex-store"],
    &["simplex-boxes", "simplex-cutting", "simplex-shapes"],
    &["simplex-distance", "simplex-partition", "simplex-relate"],
    &["simplex-io", "simplex-levels", "simplex-surface"],
    &["simplex-search", "simplex-segments", "simplex-stab"],
    &["simplex-mesh", "simplex-polygons"],
    &["simplex-join"],
    &["simplex-index"],
    &["simplex-engine"],
    &["simplex-cli"],
    &["simplex-python"],
];

/// Any crate's tests may use it. It uses no other member, so that it checks them independently.
const TESTKIT: &str = "simplex-testkit";

/// These may use any member, and no member may use them.
const TOOLS: [&str; 2] = ["simplex-benches", "xtask"];

pub(crate) fn layer(name: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&name))
}

pub(crate) fn check() -> Result<()> {
    let faults = faults(&cargo::members()?);
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    Ok(())
}

fn faults(members: &[Package]) -> Vec<String> {
    let is_member = |used: &&Dependency| members.iter().any(|member| member.name == used.name);
    let mut faults = Vec::new();
    for Package { name, dependencies, .. } in members {
        if TOOLS.contains(&name.as_str()) {
            continue;
        }
        if name != TESTKIT && layer(name).is_none() {
            faults.push(format!("{name} has no layer: give it one in xtask/src/layers.rs"));
            continue;
        }
        for used in dependencies.iter().filter(is_member).filter(|used| !allowed(name, used)) {
            faults.push(format!("{name} depends on {}, which is not below it", used.name));
        }
    }
    faults
}

fn allowed(user: &str, used: &Dependency) -> bool {
    match (layer(user), layer(&used.name)) {
        (Some(upper), Some(lower)) => lower < upper,
        _ => used.name == TESTKIT && used.kind.as_deref() == Some("dev"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn breaks_the_rule(user: &str, used: &str, kind: Option<&str>) -> bool {
        let package = |name: &str, dependencies| Package {
            name: name.into(),
            dependencies,
            features: Default::default(),
        };
        let dependency = Dependency { name: used.into(), kind: kind.map(Into::into) };
        !faults(&[package(user, vec![dependency]), package(used, vec![])]).is_empty()
    }

    #[test]
    fn dependencies_point_down() {
        assert!(!breaks_the_rule("simplex-search", "simplex-geom", None));
        assert!(breaks_the_rule("simplex-geom", "simplex-search", Some("dev")));
        assert!(breaks_the_rule("simplex-stab", "simplex-segments", None));
        assert!(breaks_the_rule("simplex-unlisted", "simplex-geom", None));
    }

    #[test]
    fn the_test_kit_stands_apart() {
        assert!(!breaks_the_rule("simplex-geom", TESTKIT, Some("dev")));
        assert!(breaks_the_rule("simplex-geom", TESTKIT, None));
        assert!(breaks_the_rule(TESTKIT, "simplex-geom", None));
    }
}
