//! Whatever has Arrow's PyCapsule interface. A table is a column of structs.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef};
use arrow_schema::{ArrowError, DataType, FieldRef, TimeUnit};
use numpy::IntoPyArray;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3_arrow::input::AnyArray;

use crate::geoarrow::Geometries;
use crate::output::Array as Numpy;
use crate::work::refusal;

/// The rows of an array or a stream that have not been taken yet.
#[pyclass(frozen, module = "simplex_index._native")]
pub(crate) struct Batches {
    field: FieldRef,
    chunks: Mutex<Box<dyn Iterator<Item = Result<ArrayRef, ArrowError>> + Send>>,
}

#[pymethods]
impl Batches {
    #[new]
    fn new(source: AnyArray) -> PyResult<Self> {
        Ok(Self { field: source.field()?, chunks: Mutex::new(source.into_reader()?) })
    }

    /// The next chunks, until they have so many rows. There are none only at the end.
    fn take(&self, py: Python, rows: usize) -> PyResult<Column> {
        // The stream's own threads may need the GIL.
        py.detach(|| {
            let mut reader = self.chunks.lock().unwrap_or_else(PoisonError::into_inner);
            let (mut chunks, mut taken) = (Vec::new(), 0);
            while taken < rows
                && let Some(chunk) =
                    reader.next().transpose().map_err(|error| refusal("the stream", error))?
            {
                taken += chunk.len();
                chunks.push(chunk);
            }
            Ok(Column { field: self.field.clone(), chunks })
        })
    }
}

/// Chunks of one type, which are not copied.
#[pyclass(frozen, module = "simplex_index._native")]
pub(crate) struct Column {
    field: FieldRef,
    pub(crate) chunks: Vec<ArrayRef>,
}

fn texts_of(chunk: &dyn Array) -> Box<dyn Iterator<Item = Option<&str>> + '_> {
    match chunk.data_type() {
        DataType::Utf8 => Box::new(chunk.as_string::<i32>().iter()),
        DataType::LargeUtf8 => Box::new(chunk.as_string::<i64>().iter()),
        _ => Box::new(chunk.as_string_view().iter()),
    }
}

impl Column {
    pub(crate) fn rows(&self) -> usize {
        self.chunks.iter().map(|it| it.len()).sum()
    }

    fn value_type(&self) -> &DataType {
        match self.field.data_type() {
            DataType::Dictionary(_, values) => values,
            plain => plain,
        }
    }

    /// The type that it is cast to before its bytes are taken, and what NumPy calls that.
    fn stored_type(&self) -> Option<(DataType, String)> {
        let own = self.value_type().clone();
        let bytes = own.primitive_width().unwrap_or(0);
        let timed =
            |kind, unit: TimeUnit| format!("{kind}8[{}]", ["s", "ms", "us", "ns"][unit as usize]);
        Some(match own {
            DataType::Null => (DataType::Float64, "f8".into()),
            DataType::Boolean => (DataType::UInt8, "?".into()),
            DataType::Date32 => (DataType::Int64, "M8[D]".into()),
            DataType::Date64 => (own, "M8[ms]".into()),
            DataType::Timestamp(unit, _) => (own, timed('M', unit)),
            DataType::Duration(unit) => (own, timed('m', unit)),
            _ if own.is_floating() => (own, format!("f{bytes}")),
            _ if own.is_signed_integer() => (own, format!("i{bytes}")),
            _ if own.is_integer() => (own, format!("u{bytes}")),
            _ => (DataType::Decimal128(38, self.scale()?), "2i8".into()),
        })
    }
}

#[pymethods]
impl Column {
    fn __len__(&self) -> usize {
        self.rows()
    }

    #[getter]
    fn name(&self) -> &str {
        self.field.name()
    }

    #[getter]
    fn metadata(&self) -> HashMap<String, String> {
        self.field.metadata().iter().map(|(key, value)| (key.clone(), value.clone())).collect()
    }

    #[getter]
    fn is_text(&self) -> bool {
        matches!(self.value_type(), DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View)
    }

    #[getter]
    fn is_binary(&self) -> bool {
        matches!(
            self.field.data_type(),
            DataType::Binary | DataType::LargeBinary | DataType::BinaryView
        )
    }

    #[getter]
    fn is_ordered(&self) -> bool {
        self.field.dict_is_ordered() == Some(true)
    }

    /// That of its times.
    #[getter]
    fn zone(&self) -> Option<&str> {
        if let DataType::Timestamp(_, zone) = self.value_type() { zone.as_deref() } else { None }
    }

    /// The digits after the point, if it holds decimals.
    #[getter]
    fn scale(&self) -> Option<i8> {
        use DataType::{Decimal32, Decimal64, Decimal128, Decimal256};
        match *self.value_type() {
            Decimal32(_, scale)
            | Decimal64(_, scale)
            | Decimal128(_, scale)
            | Decimal256(_, scale) => Some(scale.max(0)),
            _ => None,
        }
    }

    /// The columns of a table or of a struct. They are null where it is.
    fn members(&self) -> Option<Vec<Self>> {
        let DataType::Struct(fields) = self.field.data_type() else { return None };
        let chunks = Vec::from_iter(self.chunks.iter().map(|it| it.as_struct().flatten().1));
        let member = |(at, field): (usize, &FieldRef)| Self {
            field: field.clone(),
            chunks: chunks.iter().map(|it| it[at].clone()).collect(),
        };
        Some(fields.iter().enumerate().map(member).collect())
    }

    /// The bytes of its values, their type in NumPy, and a mark on each that is missing, if any is.
    fn numbers<'py>(
        &self,
        py: Python<'py>,
        name: &str,
    ) -> PyResult<(Numpy<'py, u8>, String, Option<Numpy<'py, bool>>)> {
        let unsuited = || {
            PyTypeError::new_err(format!(
                "{name}: cannot use a column of {}",
                self.field.data_type()
            ))
        };
        let (stored, dtype) = self.stored_type().ok_or_else(unsuited)?;
        let width = stored.primitive_width().unwrap_or(0);
        let (mut bytes, mut missing) = (Vec::with_capacity(self.rows() * width), Vec::new());
        let strict = arrow_cast::CastOptions { safe: false, ..Default::default() };
        for chunk in self.chunks.iter().filter(|it| !it.is_empty()) {
            let data = arrow_cast::cast_with_options(chunk, &stored, &strict)
                .map_err(|it| refusal(name, it))?
                .to_data();
            if let Some(nulls) = data.nulls().filter(|it| it.null_count() > 0) {
                missing.resize(bytes.len() / width, false);
                missing.extend(nulls.iter().map(|is_valid| !is_valid));
            }
            bytes.extend_from_slice(
                &data.buffers()[0][data.offset() * width..][..data.len() * width],
            );
        }
        let missing = (!missing.is_empty()).then(|| {
            missing.resize(self.rows(), false);
            missing.into_pyarray(py)
        });
        Ok((bytes.into_pyarray(py), dtype, missing))
    }

    /// The distinct texts as they come, with all those of a dictionary, and the position of each row's among them.
    fn texts<'py>(&self, py: Python<'py>) -> (Vec<Option<&str>>, Numpy<'py, u32>) {
        let (mut distinct, mut places, mut rows) =
            (Vec::new(), foldhash::HashMap::default(), Vec::new());
        let mut place = |text| {
            *places.entry(text).or_insert_with(|| {
                distinct.push(text);
                distinct.len() as u32 - 1
            })
        };
        for chunk in self.chunks.iter().filter(|_| self.is_text()) {
            let Some(dictionary) = chunk.as_any_dictionary_opt() else {
                rows.extend(texts_of(chunk).map(&mut place));
                continue;
            };
            let (own, nulls) =
                (Vec::from_iter(texts_of(dictionary.values()).map(&mut place)), chunk.nulls());
            let keys =
                if own.is_empty() { vec![0; chunk.len()] } else { dictionary.normalized_keys() };
            let is_null = |row| nulls.is_some_and(|it| it.is_null(row));
            rows.extend(
                keys.iter()
                    .enumerate()
                    .map(|(row, &key)| if is_null(row) { place(None) } else { own[key] }),
            );
        }
        (distinct, rows.into_pyarray(py))
    }

    /// The SRID that the first of its encoded geometries names, if any.
    fn srid(&self) -> Option<u32> {
        Geometries::new(self, None).ok()?.srid()
    }
}
