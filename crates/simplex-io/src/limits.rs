//! Limits on input. Each sits far above real use, and makes a wrong file fail quickly.

/// The bytes in a row or GeoJSON feature: room for a polygon of six million vertices.
pub(crate) const RECORD_BYTES: usize = 256 << 20;

/// The cells in a row.
pub(crate) const COLUMNS: usize = 65_536;

/// How deep brackets nest in WKT and GeoJSON.
pub(crate) const NESTING: usize = 64;

/// The lines, blank ones aside, that may stand above a header.
pub(crate) const TITLE_LINES: usize = 100;
