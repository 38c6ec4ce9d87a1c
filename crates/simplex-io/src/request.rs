//! What to read from a file, and how.

use simplex_shapes::internal::{Fault, fault};

use crate::cells::Delimiter;
use crate::columns::Choice;
use crate::encoding::Encoding;
use crate::number::Decimal;
use crate::picks::Pick;
use crate::text::HOLDS_NUL;
use crate::value::UNDECODED;

/// What the user says about a file's form. The rest is detected.
#[derive(Debug, Clone, Default)]
pub struct Format {
    /// The columns that hold the shape.
    pub columns: Vec<Choice>,
    /// The names of the columns of a file that has no header.
    pub header: Vec<String>,
    /// What separates cells.
    pub delimiter: Option<Delimiter>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// A byte-order mark overrules it.
    pub encoding: Option<Encoding>,
    /// Whether quotes in a table are plain text.
    pub is_unquoted: bool,
    /// Whether the first coordinate is y, and the second x.
    pub is_swapped: bool,
    /// The table of a GeoPackage, or the file of a zip archive.
    pub layer: Option<String>,
    /// The EPSG code of a file that declares no coordinate system.
    pub epsg: Option<u32>,
}

/// Whether weights are read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Weights {
    /// They are not, even if the file has them.
    #[default]
    Ignored,
    /// They are if the file has their column.
    IfPresent,
    /// A file without their column is refused.
    Required,
}

/// What to read from a file, and how.
#[derive(Debug, Clone, Default)]
pub struct Request {
    /// What need not be detected.
    pub format: Format,
    /// Whether coordinates after x and y are dropped.
    pub planar: bool,
    /// Whether the Z of a geometry is a third coordinate. Otherwise it is a height, and is dropped.
    pub keeps_z: bool,
    /// Whether a missing coordinate or weight is a fault.
    pub strict: bool,
    /// Whether a row of empty cells takes an id.
    pub keeps_empty_rows: bool,
    /// Whether the file is taken to declare no coordinate system.
    pub ignores_crs: bool,
    /// Whether edges in longitude and latitude are geodesics, and get vertices along them.
    pub great_circles: bool,
    /// Whether a shape that cannot be longitude and latitude is a fault.
    pub needs_degrees: bool,
    /// Whether to read weights.
    pub weights: Weights,
    /// The column or property that holds them.
    pub weight_column: String,
    /// The column of names.
    pub id: Option<String>,
    /// Whether this is the file of queries, which has options of its own.
    pub is_queries: bool,
    /// Whether its rows are written out as they are read.
    pub is_streamed_out: bool,
    /// More cells to read.
    pub picks: Vec<Pick>,
    /// Whether a feature of GeoJSON has a cell for each property that any so far has had.
    pub lists_properties: bool,
    /// If the weights are lengths, the option that names their column.
    pub length_option: &'static str,
}

impl Request {
    /// Says how to do without weights that are faulty and were not asked for.
    pub(crate) fn excuse_weights(&self, fault: Fault) -> Fault {
        match self.weights {
            Weights::IfPresent => fault!("{}; `--for count,report` needs no weights", fault.0),
            _ => fault,
        }
    }

    /// Says how to name the encoding, if a fault shows bytes that do not decode.
    pub(crate) fn explain_encoding(&self, fault: Fault) -> Fault {
        let option = self.option("encoding");
        if fault.0.ends_with(HOLDS_NUL) {
            fault!("{}; for UTF-16 without a byte-order mark, pass `{option} utf-16le`", fault.0)
        } else if fault.0.ends_with(UNDECODED) || fault.0.contains(char::REPLACEMENT_CHARACTER) {
            fault!(
                "{}; name the file's encoding with {option}, such as windows-1252 (Western), \
                 windows-1250 (Central European), windows-1251 (Cyrillic), shift_jis or gbk",
                fault.0
            )
        } else {
            fault
        }
    }

    /// The option that names the column of weights.
    pub(crate) fn weight_option(&self) -> &'static str {
        if self.length_option.is_empty() { "--weight" } else { self.length_option }
    }

    /// An option as it is spelled for this file.
    pub(crate) fn option(&self, name: &str) -> String {
        format!("--{}{name}", if self.is_queries { "query-" } else { "" })
    }
}
