//! Limits on input. Each sits far above real use, and makes a wrong file fail quickly.
//! docs/input.md lists them for users.

use simplex_shapes::internal::{Fault, fault};

/// The bytes in a row or GeoJSON feature.
pub(crate) const RECORD_BYTES: usize = 256 << 20;

pub(crate) fn too_long() -> Fault {
    fault!("the row is longer than the limit of {} MiB", RECORD_BYTES >> 20)
}

/// The vertices in a row. Text can spell one in four bytes, and an index needs far more for it.
pub(crate) const VERTICES: usize = 1 << 23;

/// The cells in a row.
pub(crate) const COLUMNS: usize = 65_536;

/// The bytes in a header, or in a line above it.
pub(crate) const HEADER_BYTES: usize = 16 << 20;

/// The bytes in the declaration of a coordinate system. A longer one is not understood.
pub(crate) const DECLARATION_BYTES: usize = 1 << 16;

/// How deep brackets nest in WKT and GeoJSON.
pub(crate) const NESTING: usize = 64;

/// The lines, blank ones aside, that may stand above a header.
pub(crate) const TITLE_LINES: usize = 100;

/// The lines below a header that may show what its columns hold, and their bytes.
pub(crate) const SAMPLED_LINES: usize = 1000;
pub(crate) const SAMPLED_BYTES: usize = 1 << 20;
