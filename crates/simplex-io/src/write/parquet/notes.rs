//! The metadata by which GeoParquet, Arrow and pandas know more of the columns than Parquet does.

use std::collections::HashMap;

use arrow_ipc::writer::{DictionaryTracker, IpcDataGenerator, IpcWriteOptions};
use arrow_schema::{Field, Schema};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::file::metadata::KeyValue;
use serde_json::{Map, Value, json};

use crate::crs::Crs;
use crate::layers::parquet::{Stored, entry};

#[derive(Default)]
pub(super) struct Notes {
    /// For each column, its type in Arrow if that is known, and whether it may be copied as it is.
    fields: Vec<(Option<Field>, bool)>,
    geometries: Map<String, Value>,
    primary: Option<String>,
    version: Option<Value>,
    pandas: Option<Value>,
    /// Whether any row group of the streamed columns was encoded anew.
    pub(super) is_recoded: bool,
}

impl Notes {
    /// Takes over what the streamed file says of the columns that are kept.
    pub(super) fn of(stored: &Stored) -> Self {
        let read = |key| {
            serde_json::from_str::<Value>(entry(stored.first.metadata.file_metadata(), key)?).ok()
        };
        let is_kept = |name: &Value| stored.roots.iter().any(|it| name == it.name());
        let geo = read("geo").unwrap_or_default();
        let mut geometries = geo["columns"].as_object().cloned().unwrap_or_default();
        geometries.retain(|name, _| is_kept(&json!(name)));
        for column in geometries.values_mut().filter_map(Value::as_object_mut) {
            let is_covered =
                column.get("covering").is_some_and(|it| is_kept(&it["bbox"]["xmin"][0]));
            column.retain(|key, _| key != "bbox" && (key != "covering" || is_covered));
            if stored.is_folder {
                column.insert("geometry_types".into(), json!([]));
            }
        }
        let mut pandas = read("pandas");
        // An index that is a range has become a column, or has no name and is lost with any row.
        let indexes = pandas.as_mut().and_then(|it| it.get_mut("index_columns")?.as_array_mut());
        indexes.into_iter().for_each(|indexes| indexes.retain(is_kept));
        let primary = geo["primary_column"]
            .as_str()
            .filter(|it| geometries.contains_key(*it))
            .map(Into::into);
        Self {
            geometries,
            primary,
            version: geo.get("version").cloned(),
            pandas,
            ..Self::default()
        }
    }

    pub(super) fn add_field(&mut self, field: Option<Field>, is_streamed: bool) {
        self.fields.push((field, is_streamed));
    }

    /// Marks the column that was added last as WKB.
    pub(super) fn add_geometry(&mut self, name: &str, crs: Option<&Crs>) {
        let crs = crs.map_or(Value::Null, Crs::to_json);
        if let Some((Some(field), _)) = self.fields.last_mut() {
            let described = if crs.is_null() { json!({}) } else { json!({"crs": crs}) };
            let marks = [("name", "geoarrow.wkb".into()), ("metadata", described.to_string())];
            field.set_metadata(HashMap::from(
                marks.map(|(key, it)| (format!("ARROW:extension:{key}"), it)),
            ));
        }
        self.geometries
            .insert(name.into(), json!({"encoding": "WKB", "geometry_types": [], "crs": crs}));
        self.primary.get_or_insert(name.into());
    }

    /// Gives a system to a streamed geometry whose file says that it has none.
    pub(super) fn fill_system(&mut self, name: &str, crs: &Crs) {
        if let Some(own @ Value::Null) =
            self.geometries.get_mut(name).and_then(|it| it.get_mut("crs"))
        {
            *own = crs.to_json();
        }
    }

    pub(super) fn into_entries(self) -> Vec<KeyValue> {
        let mut entries =
            Vec::from_iter(self.pandas.map(|it| ("pandas".to_owned(), it.to_string())));
        if let Some(primary) = self.primary.as_ref().or(self.geometries.keys().next()) {
            let version = self.version.unwrap_or("1.1.0".into());
            let geo =
                json!({"version": version, "primary_column": primary, "columns": self.geometries});
            entries.push(("geo".into(), geo.to_string()));
        }
        // A dictionary that is encoded anew lists its values as they come, so their order would be false.
        let settled =
            |(field, is_streamed): (Option<Field>, bool)| match is_streamed && !self.is_recoded {
                true => field,
                false => field.map(|it| it.with_dict_is_ordered(false)),
            };
        // Readers take Arrow's schema for all the columns or for none.
        if let Some(fields) = self.fields.into_iter().map(settled).collect::<Option<Vec<_>>>() {
            let schema = Schema::new_with_metadata(fields, HashMap::from_iter(entries.clone()));
            let message = IpcDataGenerator::default()
                .schema_to_bytes_with_dictionary_tracker(
                    &schema,
                    &mut DictionaryTracker::new(false),
                    &IpcWriteOptions::default(),
                )
                .ipc_message;
            let framed = [&[0xff; 4], &(message.len() as u32).to_le_bytes(), &message[..]].concat();
            entries.push(("ARROW:schema".into(), BASE64_STANDARD.encode(framed)));
        }
        entries.into_iter().map(|(key, value)| KeyValue::new(key, value)).collect()
    }
}
