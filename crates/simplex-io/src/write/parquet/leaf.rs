//! Encoding one leaf of a row group from some rows of decoded ones. That keeps every type, however nested.

use bytes::Bytes;
use parquet::column::writer::{
    ColumnCloseResult, ColumnWriter, ColumnWriterImpl, get_column_writer,
};
use parquet::data_type::DataType;
use parquet::errors::Result;
use parquet::file::properties::WriterPropertiesPtr;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

use crate::layers::parquet::{Chunk, Values};

/// A leaf that is ready to be put into a file.
pub(super) type Encoded = (Bytes, ColumnCloseResult);

/// A row of a chunk, or a null.
pub(super) type Source<'a> = Option<(&'a Chunk, usize)>;

pub(super) struct LeafWriter<'a> {
    writer: ColumnWriter<'a>,
    leaf: ColumnDescPtr,
}

/// Runs a task that gives the rows of a leaf.
pub(super) fn encode(
    leaf: ColumnDescPtr,
    properties: &WriterPropertiesPtr,
    task: impl FnOnce(&mut LeafWriter) -> std::io::Result<()>,
) -> std::io::Result<Encoded> {
    let mut sink = TrackedWrite::new(Vec::new());
    let closed = {
        let pages = Box::new(SerializedPageWriter::new(&mut sink));
        let mut writer =
            LeafWriter { writer: get_column_writer(leaf.clone(), properties.clone(), pages), leaf };
        task(&mut writer)?;
        writer.writer.close()?
    };
    Ok((sink.into_inner()?.into(), closed))
}

impl LeafWriter<'_> {
    pub(super) fn add(&mut self, rows: &[Source]) -> Result<()> {
        macro_rules! by_type {
            ($($writer:ident $values:ident),*) => {
                match &mut self.writer {
                    $(ColumnWriter::$writer(writer) => gather(writer, &self.leaf, rows, |values| match values {
                        Values::$values(values) => values,
                        _ => unreachable!("a leaf is read and written with one type"),
                    })),*
                }
            };
        }
        by_type!(
            BoolColumnWriter Bool, Int32ColumnWriter Int32, Int64ColumnWriter Int64, Int96ColumnWriter Int96,
            FloatColumnWriter Float, DoubleColumnWriter Double, ByteArrayColumnWriter Bytes,
            FixedLenByteArrayColumnWriter Fixed
        )
    }
}

fn gather<T: DataType>(
    writer: &mut ColumnWriterImpl<T>,
    leaf: &ColumnDescPtr,
    rows: &[Source],
    values_of: impl Fn(&Values) -> &[T::T],
) -> Result<()> {
    let (full, has_lists) = (leaf.max_def_level(), leaf.max_rep_level() > 0);
    let (mut values, mut depths, mut repeats) =
        (Vec::with_capacity(rows.len()), Vec::with_capacity(rows.len()), Vec::new());
    for &source in rows {
        let Some((chunk, row)) = source else {
            depths.push(0);
            repeats.extend(has_lists.then_some(0));
            continue;
        };
        for entry in if has_lists { chunk.entries(row) } else { row..row + 1 } {
            match chunk.gap(entry) {
                // A column that could not be null lies one level deeper, now that it can.
                Some(depth) => depths.push(depth + full - chunk.full_depth),
                None => {
                    depths.push(full);
                    values.push(values_of(&chunk.values)[entry].clone());
                }
            }
            if has_lists {
                repeats.push(chunk.repeats[entry]);
            }
        }
    }
    writer
        .write_batch(&values, (full > 0).then_some(&depths), has_lists.then_some(&repeats))
        .map(drop)
}
