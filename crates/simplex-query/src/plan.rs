//! What the plans of all indexes have in common.

use std::fmt;

/// Lists the names of the structures that are built.
pub fn write_plan(f: &mut fmt::Formatter<'_>, parts: &[(bool, &str)]) -> fmt::Result {
    let names: Vec<_> = parts.iter().filter(|(is_built, _)| *is_built).map(|part| part.1).collect();
    if names.is_empty() { f.write_str("none") } else { f.write_str(&names.join(", ")) }
}
