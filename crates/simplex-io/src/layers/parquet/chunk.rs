//! Decoding some rows of one column.

use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::schema::types::ColumnDescPtr;
use simplex_shapes::internal::{Fault, fault};

use super::pages::Pages;
use super::schema::Table;
use super::values::{Meaning, Values};
use crate::layers::damaged;
use crate::value::Value;

/// A place in one column of a row group.
pub(crate) struct Cursor {
    reader: ColumnReader,
    leaf: ColumnDescPtr,
    meaning: Meaning,
}

/// An entry for each row or, in a column of lists, for each value and each list without any.
pub(crate) struct Chunk {
    pub(crate) values: Values,
    meaning: Meaning,
    /// How far down each entry is defined. They are left out if all have values.
    depths: Vec<i16>,
    pub(crate) full_depth: i16,
    /// In a column of lists: the outermost list that each entry goes on with, and where rows start.
    pub(crate) repeats: Vec<i16>,
    starts: Vec<usize>,
}

impl Cursor {
    pub(super) fn new(
        table: &Table,
        column: &ColumnChunkMetaData,
        rows: usize,
    ) -> Result<Self, Fault> {
        Self::with_meaning(table, column, rows, table.meaning(column.column_descr())?)
    }

    pub(super) fn with_meaning(
        table: &Table,
        column: &ColumnChunkMetaData,
        rows: usize,
        meaning: Meaning,
    ) -> Result<Self, Fault> {
        let (leaf, pages) = (
            column.column_descr_ptr(),
            Pages::new(table.file.clone(), column, rows).map_err(super::parquet_fault)?,
        );
        Ok(Self { reader: get_column_reader(leaf.clone(), Box::new(pages)), leaf, meaning })
    }

    /// Reads so many rows. After the last there must be no more.
    pub(super) fn read(&mut self, rows: usize, is_last: bool) -> Result<Chunk, Fault> {
        let mut levels =
            Levels { depths: Vec::new(), repeats: Vec::new(), full: self.leaf.max_def_level() };
        let wanted = (rows, is_last);
        let values = match &mut self.reader {
            ColumnReader::BoolColumnReader(it) => Values::Bool(levels.read(it, wanted)?),
            ColumnReader::Int32ColumnReader(it) => Values::Int32(levels.read(it, wanted)?),
            ColumnReader::Int64ColumnReader(it) => Values::Int64(levels.read(it, wanted)?),
            ColumnReader::Int96ColumnReader(it) => Values::Int96(levels.read(it, wanted)?),
            ColumnReader::FloatColumnReader(it) => Values::Float(levels.read(it, wanted)?),
            ColumnReader::DoubleColumnReader(it) => Values::Double(levels.read(it, wanted)?),
            ColumnReader::ByteArrayColumnReader(it) => Values::Bytes(levels.read(it, wanted)?),
            ColumnReader::FixedLenByteArrayColumnReader(it) => {
                Values::Fixed(levels.read(it, wanted)?)
            }
        };
        let Levels { depths, repeats, full } = levels;
        let starts = Vec::from_iter((0..repeats.len()).filter(|&at| repeats[at] == 0));
        Ok(Chunk { values, meaning: self.meaning, depths, full_depth: full, repeats, starts })
    }
}

struct Levels {
    depths: Vec<i16>,
    repeats: Vec<i16>,
    full: i16,
}

impl Levels {
    /// Gives a value for each entry, so that a row's is found at once.
    fn read<T: DataType>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        (rows, is_last): (usize, bool),
    ) -> Result<Vec<T::T>, Fault> {
        let mut values = Vec::with_capacity(rows);
        let asked = rows + usize::from(is_last);
        let (read, ..) = reader
            .read_records(asked, Some(&mut self.depths), Some(&mut self.repeats), &mut values)
            .map_err(super::parquet_fault)?;
        if read != rows {
            return Err(damaged("a column differs in length from its row group"));
        }
        let mut present = values.len();
        if present >= self.depths.len() {
            self.depths = Vec::new();
            return Ok(values);
        }
        values.resize(self.depths.len(), T::T::default());
        for at in (0..values.len()).rev().filter(|&at| self.depths[at] == self.full) {
            present -= 1;
            values.swap(at, present);
        }
        Ok(values)
    }
}

impl Chunk {
    /// A column without lists, whose depths are 0 for null and otherwise 1.
    pub(crate) fn flat(values: Values, depths: Vec<i16>) -> Self {
        let (repeats, starts) = Default::default();
        Self { values, meaning: Meaning::Plain, depths, full_depth: 1, repeats, starts }
    }

    /// How many of the lists and structs round an entry's value are there, if the value is not.
    #[inline]
    pub(crate) fn gap(&self, entry: usize) -> Option<i16> {
        self.depths.get(entry).copied().filter(|&depth| depth != self.full_depth)
    }

    /// The entries of a row.
    #[inline]
    pub(crate) fn entries(&self, row: usize) -> std::ops::Range<usize> {
        match self.starts.get(row) {
            Some(&start) => start..self.starts.get(row + 1).copied().unwrap_or(self.repeats.len()),
            None => row..row + 1,
        }
    }

    #[inline]
    pub(super) fn value(&self, row: usize) -> Result<Value<'_>, Fault> {
        match self.gap(row) {
            _ if !self.starts.is_empty() => Err(fault!("it holds lists")),
            Some(_) => Ok(Value::Null),
            None => self
                .values
                .get(row, self.meaning)
                .ok_or_else(|| fault!("the value is beyond the range of its type")),
        }
    }
}
