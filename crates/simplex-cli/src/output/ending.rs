//! The format that the name of an output asks for.

use std::path::Path;

use simplex_io::internal::{Form, Packing};

use crate::error::{Error, Result};

/// How a result is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Table(Form, Packing),
    Svg,
    Index,
}

/// The endings of formats that no command writes.
const OTHERS: &str = "7z arrow avro bmp br bz2 db dbf duckdb dxf feather fgb gdb geojsonl geojsons \
    gif gml gpx h5 hdf5 htm html ipc jpeg jpg jsonl kml kmz lz4 nc ndjson npy npz \
    ods orc pdf pickle pkl png prj rds shp shx sqlite svgz tar tgz tif tiff topojson \
    tsv webp xls xlsx xml xz yaml zip";

impl Ending {
    /// Stands for every format of tables.
    pub(crate) const CSV: Self = Self::Table(Form::Csv, Packing::None);

    /// The one among those of a command that a name ends in. An ending of no known format gets the first.
    pub(crate) fn of(path: Option<&Path>, offered: &[Self]) -> Result<Self> {
        let name =
            path.and_then(Path::file_name).unwrap_or_default().to_string_lossy().to_lowercase();
        let (inner, packing) = match name.rsplit_once('.') {
            Some((inner, "gz")) => (inner, Packing::Gzip),
            Some((inner, "zst" | "zstd")) => (inner, Packing::Zstd),
            _ => (&*name, Packing::None),
        };
        let (stem, end) = inner.rsplit_once('.').unwrap_or((inner, ""));
        let ending = match (end, packing) {
            ("csv", _) => Some(Self::Table(Form::Csv, packing)),
            ("geojson" | "json", _) => Some(Self::Table(Form::GeoJson, packing)),
            (
                "parquet" | "geoparquet" | "parq" | "pq" | "gpkg" | "svg",
                Packing::Gzip | Packing::Zstd,
            ) => None,
            ("parquet" | "geoparquet" | "parq" | "pq", _) => {
                Some(Self::Table(Form::Parquet, packing))
            }
            ("gpkg", _) => Some(Self::Table(Form::GeoPackage, packing)),
            ("svg", _) => Some(Self::Svg),
            _ if OTHERS.split(' ').any(|other| other == end) => None,
            (_, Packing::None) => Some(offered[0]),
            _ => Some(Self::Table(Form::Csv, packing)),
        };
        let is_offered =
            |it: &Self| offered.contains(if let Self::Table(..) = it { &Self::CSV } else { it });
        ending.filter(is_offered).ok_or_else(|| {
            let endings = Vec::from_iter(offered.iter().map(|it| it.names())).join(" or ");
            let end = &name[stem.len()..];
            Error::Usage(format!(
                "this command cannot write {end}; give -o a name that ends in {endings}"
            ))
        })
    }

    fn names(self) -> &'static str {
        match self {
            Self::Table(..) => ".csv, .csv.gz, .csv.zst, .parquet, .geojson or .gpkg",
            Self::Svg => ".svg",
            Self::Index => ".index",
        }
    }

    /// The format, if it is one of tables.
    pub(crate) fn form(self) -> Form {
        if let Self::Table(form, _) = self { form } else { Form::Csv }
    }

    pub(super) fn packing(self) -> Packing {
        if let Self::Table(_, packing) = self { packing } else { Packing::None }
    }
}
