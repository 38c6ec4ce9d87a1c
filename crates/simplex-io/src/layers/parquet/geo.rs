//! What GeoParquet's metadata, Parquet's own geometry types and GeoArrow say of the columns.

use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use serde_json::Value;
use simplex_shapes::internal::{Fault, Kind, fault, quote};

use super::arrow::{ArrowFields, entry};
use crate::crs::Crs;
use crate::geometry::NESTED_LISTS;
use crate::layers::damaged;

/// The system of a column that does not name one.
const DEFAULT_CRS: &str = "OGC:CRS84";

/// The columns of geometries.
#[derive(Default)]
pub(super) struct Geo {
    primary: Option<String>,
    columns: Vec<GeoColumn>,
    /// The columns that hold their boxes.
    pub(super) coverings: Vec<String>,
}

pub(super) struct GeoColumn {
    name: String,
    encoding: String,
    pub(super) crs: Option<Crs>,
    pub(super) has_curved_edges: bool,
}

impl Geo {
    pub(super) fn of(file: &FileMetaData, arrow: &ArrowFields) -> Result<Self, Fault> {
        let entry = |key: &str| entry(file, key);
        let mut geo = Self::default();
        if let Some(text) = entry("geo") {
            let json: Value =
                serde_json::from_str(text).map_err(|it| damaged(format!("in `geo`, {it}")))?;
            geo.primary = json["primary_column"].as_str().map(str::to_owned);
            for (name, column) in json["columns"].as_object().into_iter().flatten() {
                let crs = column.get("crs").map_or_else(|| Crs::parse(DEFAULT_CRS), crs_of);
                let encoding = column["encoding"].as_str().unwrap_or("wkb").to_lowercase();
                let has_curved_edges = are_curved(column);
                geo.coverings
                    .extend(column["covering"]["bbox"]["xmin"][0].as_str().map(Into::into));
                geo.columns.push(GeoColumn { name: name.clone(), encoding, crs, has_curved_edges });
            }
        }
        for leaf in file.schema_descr().columns() {
            let (crs, has_curved_edges) = match leaf.logical_type_ref() {
                Some(LogicalType::Geometry(it)) => (it.crs.as_deref(), false),
                Some(LogicalType::Geography(it)) => (it.crs.as_deref(), true),
                _ => continue,
            };
            let crs = crs.filter(|it| !it.is_empty()).unwrap_or(DEFAULT_CRS);
            let crs = Crs::parse(crs.strip_prefix("projjson:").and_then(entry).unwrap_or(crs));
            let name = leaf.path().string();
            geo.columns.push(GeoColumn { name, encoding: "wkb".into(), crs, has_curved_edges });
        }
        for name in file.schema_descr().root_schema().get_fields().iter().map(|it| it.name()) {
            if let Some((encoding, column)) = arrow.extension(name)
                && (encoding.starts_with("geoarrow.") && encoding != "geoarrow.box"
                    || encoding == "ogc.wkb")
            {
                let (name, encoding) = (name.into(), encoding.replace("ogc.", ""));
                let (crs, has_curved_edges) = (crs_of(&column["crs"]), are_curved(&column));
                geo.columns.push(GeoColumn { name, encoding, crs, has_curved_edges });
            }
        }
        Ok(geo)
    }

    /// The columns that may be the shapes: the primary one, or else all.
    pub(super) fn candidates(&self, names: &[String]) -> Vec<usize> {
        let primary = names.iter().position(|name| Some(name) == self.primary.as_ref());
        let all = || (0..names.len()).filter(|&at| self.column(&names[at]).is_some()).collect();
        primary.map_or_else(all, |at| vec![at])
    }

    pub(super) fn column(&self, name: &str) -> Option<&GeoColumn> {
        self.columns.iter().find(|column| column.name == name)
    }
}

fn crs_of(declared: &Value) -> Option<Crs> {
    declared.as_str().map_or_else(|| Crs::parse(&declared.to_string()), Crs::parse)
}

fn are_curved(column: &Value) -> bool {
    column["edges"].as_str().is_some_and(|it| it != "planar")
}

impl GeoColumn {
    /// What its vertices make and in how many lists they are nested, unless it is WKB.
    pub(super) fn native(&self) -> Result<Option<(Kind, i16)>, Fault> {
        let name = self.encoding.trim_start_matches("geoarrow.");
        match NESTED_LISTS.iter().find(|it| it.0.to_lowercase() == name) {
            Some(&(_, kind, depth)) => Ok(Some((kind, depth.into()))),
            None if matches!(name, "wkb" | "wkt") => Ok(None),
            None => Err(fault!("the encoding {} is not read; save it as WKB", quote(name))),
        }
    }
}
