//! What GeoParquet's metadata, and Parquet's own geometry types, say of the columns.

use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use serde_json::Value;

use crate::crs::Crs;
use crate::fault::{Fault, fault, quote};
use crate::layers::damaged;
use crate::shape::Kind;

/// The system of a column that does not name one.
const DEFAULT_CRS: &str = "OGC:CRS84";

/// The columns of geometries.
#[derive(Default)]
pub(super) struct Geo {
    pub(super) primary: Option<String>,
    columns: Vec<GeoColumn>,
}

pub(super) struct GeoColumn {
    name: String,
    encoding: String,
    pub(super) crs: Option<Crs>,
    pub(super) has_curved_edges: bool,
}

impl Geo {
    pub(super) fn of(file: &FileMetaData) -> Result<Self, Fault> {
        let entry = |key: &str| {
            file.key_value_metadata()?.iter().find(|it| it.key == key)?.value.as_deref()
        };
        let mut geo = Self::default();
        if let Some(text) = entry("geo") {
            let json: Value =
                serde_json::from_str(text).map_err(|it| damaged(format!("in `geo`, {it}")))?;
            geo.primary = json["primary_column"].as_str().map(str::to_owned);
            for (name, column) in json["columns"].as_object().into_iter().flatten() {
                let crs = match column.get("crs") {
                    None => Crs::parse(DEFAULT_CRS),
                    Some(Value::String(text)) => Crs::parse(text),
                    Some(other) => Crs::parse(&other.to_string()),
                };
                let encoding = column["encoding"].as_str().unwrap_or("wkb").to_lowercase();
                let has_curved_edges = column["edges"].as_str().is_some_and(|it| it != "planar");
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
            let crs = crs.strip_prefix("projjson:").map_or(Some(crs), entry).and_then(Crs::parse);
            let name = leaf.path().string();
            geo.primary.get_or_insert_with(|| name.clone());
            geo.columns.push(GeoColumn { name, encoding: "wkb".into(), crs, has_curved_edges });
        }
        Ok(geo)
    }

    pub(super) fn column(&self, name: &str) -> Option<&GeoColumn> {
        self.columns.iter().find(|column| column.name == name)
    }
}

impl GeoColumn {
    /// What its vertices make and in how many lists they are nested, unless it is WKB.
    pub(super) fn native(&self) -> Result<Option<(Kind, i16)>, Fault> {
        Ok(Some(match self.encoding.trim_start_matches("geoarrow.") {
            "wkb" | "wkt" => return Ok(None),
            "point" => (Kind::Points, 0),
            "multipoint" => (Kind::Points, 1),
            "linestring" => (Kind::Lines, 1),
            "multilinestring" => (Kind::Lines, 2),
            "polygon" => (Kind::Polygons, 2),
            "multipolygon" => (Kind::Polygons, 3),
            other => {
                return Err(fault!("the encoding {} is not read; save it as WKB", quote(other)));
            }
        }))
    }
}
