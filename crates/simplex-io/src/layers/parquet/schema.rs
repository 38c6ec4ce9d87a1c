//! One Parquet file, and its columns.

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::schema::types::SchemaDescriptor;

use super::chunk::Cursor;
use super::folder::Member;
use super::geo::Geo;
use super::pages::SharedFile;
use crate::columns::Columns;
use crate::crs::Crs;
use crate::fault::{Fault, fault};
use crate::guess::Content;
use crate::layers::damaged;
use crate::request::Request;

/// The rows that are looked at to tell what a column holds.
const SAMPLED_ROWS: usize = 64;

/// Where a column is stored.
#[derive(Clone)]
pub(super) enum Storage {
    /// In these leaves of the schema, of which a plain column has one.
    Leaves(Range<usize>),
    /// In the name of a folder.
    Constant(Option<String>),
}

pub(super) struct Table {
    pub(super) file: Arc<SharedFile>,
    pub(super) metadata: ParquetMetaData,
    pub(super) geo: Geo,
    /// The members of a struct are columns too, named as in `place.x`.
    pub(super) fields: Vec<(String, Storage)>,
    label: Option<String>,
}

fn within<T>(label: &Option<String>, outcome: Result<T, Fault>) -> Result<T, Fault> {
    match label {
        Some(label) => outcome.map_err(|Fault(cause)| fault!("{label}: {cause}")),
        None => outcome,
    }
}

impl Table {
    pub(super) fn open(Member { path, label, partition }: Member) -> Result<Self, Fault> {
        let open = || {
            let file = SharedFile::new(File::open(path)?)?;
            let metadata = ParquetMetaDataReader::new().parse_and_finish(&file)?;
            let in_groups =
                metadata.row_groups().iter().map(|it| i128::from(it.num_rows())).sum::<i128>();
            if in_groups != metadata.file_metadata().num_rows().into() {
                return Err(damaged("its row groups do not add up to its rows"));
            }
            let geo = Geo::of(metadata.file_metadata())?;
            let mut fields = fields_of(metadata.file_metadata().schema_descr(), &geo);
            for (key, value) in partition {
                if fields.iter().all(|field| field.0 != key) {
                    fields.push((key, Storage::Constant(value)));
                }
            }
            Ok(Self { file: Arc::new(file), metadata, geo, fields, label: label.clone() })
        };
        within(&label, open())
    }

    /// Names the file in a fault, if it is one of a folder.
    pub(super) fn within<T>(&self, outcome: Result<T, Fault>) -> Result<T, Fault> {
        within(&self.label, outcome)
    }

    pub(super) fn rows(&self) -> u64 {
        self.metadata.file_metadata().num_rows().max(0) as u64
    }

    pub(super) fn columns(&self, request: &Request) -> Result<Columns, Fault> {
        let names = Vec::from_iter(self.fields.iter().map(|field| field.0.clone()));
        match names.iter().position(|name| Some(name) == self.geo.primary.as_ref()) {
            Some(column) => Columns::with_geometry(names, column, request),
            None => Ok(Columns::resolve(names, request, &mut |at| {
                self.sample(at).unwrap_or(Content::Other)
            })?),
        }
    }

    fn sample(&self, column: usize) -> Result<Content, Fault> {
        let group = self.metadata.row_groups().iter().find(|group| group.num_rows() > 0);
        let (Storage::Leaves(leaves), Some(group)) = (&self.fields[column].1, group) else {
            return Ok(Content::Unknown);
        };
        let (leaf, rows) =
            (group.column(leaves.start), (group.num_rows() as usize).min(SAMPLED_ROWS));
        if leaf.column_type() != parquet::basic::Type::BYTE_ARRAY {
            return Ok(Content::Number);
        }
        let chunk = Cursor::new(self, leaf, rows)?.read(rows, false)?;
        let contents =
            (0..rows).map(|row| chunk.value(row).map_or(Content::Other, |it| Content::of(&it)));
        Ok(contents.into_iter().find(|&it| it != Content::Unknown).unwrap_or(Content::Unknown))
    }

    pub(super) fn crs(&self, columns: &Columns) -> Option<Crs> {
        self.geo.column(&columns.names[columns.wkt()?])?.crs.clone()
    }

    pub(super) fn has_curved_edges(&self, columns: &Columns) -> bool {
        columns
            .wkt()
            .and_then(|at| self.geo.column(&columns.names[at]))
            .is_some_and(|it| it.has_curved_edges)
    }
}

fn fields_of(schema: &SchemaDescriptor, geo: &Geo) -> Vec<(String, Storage)> {
    let mut fields: Vec<(String, Storage)> = Vec::new();
    for (at, leaf) in schema.columns().iter().enumerate() {
        let root = schema.get_column_root(at).name();
        let is_whole = leaf.max_rep_level() > 0 || geo.column(root).is_some();
        let name = if is_whole { root.to_owned() } else { leaf.path().string() };
        match fields.last_mut() {
            Some((last, Storage::Leaves(leaves))) if is_whole && *last == name => {
                leaves.end = at + 1
            }
            _ => fields.push((name, Storage::Leaves(at..at + 1))),
        }
    }
    fields
}
