//! What Arrow and pandas know of the columns that Parquet's own types cannot say.

use std::collections::HashMap;

use arrow_array::timezone::Tz;
use arrow_schema::{DataType, Field};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::file::metadata::FileMetaData;
use serde_json::Value;

use super::period::Period;

/// The value of a key of the file's metadata.
pub(crate) fn entry<'a>(file: &'a FileMetaData, key: &str) -> Option<&'a str> {
    file.key_value_metadata()?.iter().find(|it| it.key == key)?.value.as_deref()
}

/// The columns as the writer had them in memory, by name.
#[derive(Default)]
pub(crate) struct ArrowFields(HashMap<String, Field>);

impl ArrowFields {
    pub(super) fn of(file: &FileMetaData) -> Self {
        let bytes = entry(file, "ARROW:schema").and_then(|it| BASE64_STANDARD.decode(it).ok());
        // The crate panics on a type that it does not know, and such a file is read as Parquet has it.
        let read = |bytes: Vec<u8>| {
            let schema = || Ok(arrow_ipc::convert::try_schema_from_ipc_buffer(&bytes).ok());
            crate::layers::guarded(schema).ok()?
        };
        let Some(schema) = bytes.and_then(read) else { return Self::default() };
        Self(schema.fields.iter().map(|it| (it.name().clone(), Field::clone(it))).collect())
    }

    /// The name of a column's extension type, and that type's metadata.
    pub(super) fn extension(&self, name: &str) -> Option<(&str, Value)> {
        let field = self.0.get(name)?;
        let metadata = field.extension_type_metadata().and_then(|it| serde_json::from_str(it).ok());
        Some((field.extension_type_name()?, metadata.unwrap_or_default()))
    }

    pub(crate) fn field(&self, name: &str) -> Option<&Field> {
        self.0.get(name)
    }

    /// The zone of a column of times and its name, unless it is UTC.
    pub(super) fn time_zone(&self, name: &str) -> Option<(Tz, &str)> {
        let values = match self.0.get(name)?.data_type() {
            DataType::Dictionary(_, values) => values,
            plain => plain,
        };
        let DataType::Timestamp(_, Some(zone)) = values else { return None };
        zone.parse()
            .ok()
            .zip(Some(&**zone))
            .filter(|_| !matches!(&**zone, "UTC" | "Etc/UTC" | "+00:00"))
    }

    /// Whether a column holds pandas' periods, and of what length if that is known.
    pub(super) fn period(&self, name: &str) -> Option<Option<Period>> {
        let (_, metadata) = self.extension(name).filter(|it| it.0 == "pandas.period")?;
        Some(metadata["freq"].as_str().and_then(Period::named))
    }

    /// Whether a column holds categories that have an order of their own.
    pub(super) fn is_ordered(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|field| field.dict_is_ordered() == Some(true))
    }
}

/// The name, the start and the step of each named index that pandas keeps as a range, and not as a column.
pub(super) fn ranges(file: &FileMetaData) -> Vec<(String, i64, i64)> {
    let pandas: Value =
        entry(file, "pandas").and_then(|it| serde_json::from_str(it).ok()).unwrap_or_default();
    let range = |index: &Value| {
        let [start, stop, step] = ["start", "stop", "step"].map(|key| index[key].as_i64());
        let (start, stop, step) = (start?, stop?, step.filter(|&step| step != 0)?);
        // A tool that filters or splits a table may leave the range of the whole.
        let len = (i128::from(stop) - i128::from(start) + i128::from(step - step.signum()))
            / i128::from(step);
        (len == file.num_rows().into()).then_some((index["name"].as_str()?.to_owned(), start, step))
    };
    pandas["index_columns"].as_array().into_iter().flatten().filter_map(range).collect()
}
