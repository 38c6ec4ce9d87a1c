//! The format that the name of an output asks for.

use std::path::Path;

use crate::error::{Error, Result};

/// How a result is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Csv,
    GeoJson,
    Svg,
    Index,
}

/// The endings of formats that no command writes.
const OTHERS: &str = "7z arrow avro bmp br bz2 db dbf duckdb dxf feather fgb gdb geojsonl geojsons \
    geoparquet gif gml gpkg gpx gz h5 hdf5 htm html ipc jpeg jpg jsonl kml kmz lz4 nc ndjson npy npz \
    ods orc parq parquet pdf pickle pkl png pq prj rds shp shx sqlite svgz tar tgz tif tiff topojson \
    tsv webp xls xlsx xml xz yaml zip zst zstd";

impl Form {
    /// The one among those of a command that a name ends in. An ending of no known format gets the first.
    pub(crate) fn of(path: Option<&Path>, offered: &[Self]) -> Result<Self> {
        let end =
            path.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
        let form = match &*end {
            "csv" => Some(Self::Csv),
            "geojson" | "json" => Some(Self::GeoJson),
            "svg" => Some(Self::Svg),
            _ if OTHERS.split(' ').any(|other| other == end) => None,
            _ => Some(offered[0]),
        };
        form.filter(|form| offered.contains(form)).ok_or_else(|| {
            let endings = Vec::from_iter(offered.iter().map(|form| form.ending())).join(" or ");
            Error::Usage(format!(
                "this command cannot write .{end}; give -o a name that ends in {endings}"
            ))
        })
    }

    fn ending(self) -> &'static str {
        [".csv", ".geojson", ".svg", ".index"][self as usize]
    }
}
