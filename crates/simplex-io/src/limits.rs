//! Limits on input. Each sits far above real use, and makes a wrong file fail quickly.

use crate::fault::{Fault, fault};

/// The bytes in a row or GeoJSON feature: room for a polygon of six million vertices.
pub(crate) const RECORD_BYTES: usize = 256 << 20;

pub(crate) fn too_long() -> Fault {
    fault!("the row is longer than {} MiB", RECORD_BYTES >> 20)
}

/// The cells in a row.
pub(crate) const COLUMNS: usize = 65_536;

/// How deep brackets nest in WKT and GeoJSON.
pub(crate) const NESTING: usize = 64;

/// The lines, blank ones aside, that may stand above a header.
pub(crate) const TITLE_LINES: usize = 100;

/// The lines below a header that may show what its columns hold, and their bytes.
pub(crate) const SAMPLED_LINES: usize = 1000;
pub(crate) const SAMPLED_BYTES: usize = 1 << 20;
