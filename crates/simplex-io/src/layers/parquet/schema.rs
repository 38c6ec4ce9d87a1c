//! One Parquet file, and its columns.

use std::collections::VecDeque;
use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use parquet::column::page::{Page, PageReader};
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::schema::types::{ColumnDescriptor, SchemaDescriptor};
use simplex_shapes::internal::{Fault, fault, quote};

use super::arrow::{self, ArrowFields};
use super::chunk::Cursor;
use super::folder::Member;
use super::geo::{Geo, GeoColumn};
use super::pages::{Pages, SharedFile};
use super::values::Meaning;
use crate::columns::Columns;
use crate::encoding::Encoding;
use crate::field::{Declared, Type};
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
    /// In the metadata, as the value of the first row and the step to the next.
    Range(i64, i64),
}

pub(crate) struct Table {
    pub(crate) file: Arc<SharedFile>,
    pub(crate) metadata: ParquetMetaData,
    pub(super) geo: Geo,
    /// The members of a struct are columns too, named as in `place.x`.
    pub(super) fields: Vec<(String, Storage)>,
    pub(crate) arrow: ArrowFields,
    encoding: Encoding,
    label: Option<String>,
}

fn within<T>(label: &Option<String>, outcome: Result<T, Fault>) -> Result<T, Fault> {
    match label {
        Some(label) => outcome.map_err(|Fault(cause)| fault!("{label}: {cause}")),
        None => outcome,
    }
}

impl Table {
    pub(super) fn open(
        Member { path, label, partition }: Member,
        encoding: Encoding,
    ) -> Result<Self, Fault> {
        let open = || {
            let file = SharedFile::new(File::open(path)?)?;
            let metadata = ParquetMetaDataReader::new()
                .parse_and_finish(&file)
                .map_err(super::parquet_fault)?;
            let in_groups =
                metadata.row_groups().iter().map(|it| i128::from(it.num_rows())).sum::<i128>();
            if in_groups != metadata.file_metadata().num_rows().into() {
                return Err(damaged("its row groups do not add up to its rows"));
            }
            let arrow = ArrowFields::of(metadata.file_metadata());
            let geo = Geo::of(metadata.file_metadata(), &arrow)?;
            let mut fields = fields_of(metadata.file_metadata().schema_descr(), &geo);
            let constants =
                partition.into_iter().map(|(key, value)| (key, Storage::Constant(value)));
            let ranges = arrow::ranges(metadata.file_metadata()).into_iter();
            for field in constants.chain(ranges.map(|(key, a, b)| (key, Storage::Range(a, b)))) {
                if fields.iter().all(|known| known.0 != field.0) {
                    fields.push(field);
                }
            }
            Ok(Self {
                file: Arc::new(file),
                metadata,
                geo,
                fields,
                arrow,
                encoding,
                label: label.clone(),
            })
        };
        within(&label, open())
    }

    /// Takes files up to the first that has rows, or else the last. One without may lack columns.
    pub(super) fn first_with_rows(
        files: &mut VecDeque<Member>,
        encoding: Encoding,
    ) -> Result<Self, Fault> {
        loop {
            let table = Self::open(files.pop_front().expect("a folder has a file"), encoding)?;
            if table.rows() > 0 || files.is_empty() {
                return Ok(table);
            }
        }
    }

    /// The type of each field.
    pub(super) fn declared(&self) -> Vec<Declared> {
        let schema = self.metadata.file_metadata().schema_descr();
        let declared = |(name, storage): &(String, Storage)| {
            let at = match storage {
                Storage::Leaves(leaves) => leaves.start,
                Storage::Constant(_) => return Type::Text.into(),
                Storage::Range(..) => return Type::INTEGER.into(),
            };
            let (leaf, root) = (schema.column(at), schema.get_column_root(at).name());
            let kind = match self.geo.column(name) {
                Some(column) => Type::Geometry(column.crs.clone().map(Box::new)),
                None if leaf.max_rep_level() > 0 => Type::Lists,
                None => self.meaning(&leaf).map_or(Type::Text, |it| {
                    it.to_type(&leaf, self.arrow.time_zone(name).map_or("UTC", |it| it.1))
                }),
            };
            let is_hidden = root.starts_with("__index_level_")
                || self.geo.coverings.iter().any(|it| it == root);
            Declared { kind: Some(kind), root: Some(root.into()), is_hidden }
        };
        self.fields.iter().map(declared).collect()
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
        match self.geo.candidates(&names)[..] {
            [column] => Columns::with_geometry(names, column, request),
            ref several @ [_, _, ..] => Columns::among_geometries(names, several, request),
            [] => Ok(Columns::resolve(names, request, &mut |at| {
                self.sample(at).unwrap_or(Content::Other)
            })?),
        }
    }

    /// The column of this name, at this place if it is there. The files of a folder may differ in case.
    pub(super) fn field(&self, place: usize, name: &str) -> Result<&(String, Storage), Fault> {
        let same = self.fields.get(place).into_iter().chain(&self.fields).find(|it| it.0 == name);
        let mut alike = self.fields.iter().filter(|it| it.0.to_lowercase() == name.to_lowercase());
        same.or_else(|| alike.next().filter(|_| alike.next().is_none()))
            .ok_or_else(|| fault!("it lacks the column {}", quote(name)))
    }

    pub(super) fn meaning(&self, leaf: &ColumnDescriptor) -> Result<Meaning, Fault> {
        let name = leaf.path().string();
        let unknown = || {
            fault!(
                "the column {} holds periods of an unusual length; save it as text",
                quote(&name)
            )
        };
        Ok(match (Meaning::of(leaf, self.encoding), self.arrow.time_zone(&name)) {
            (Meaning::Timestamp(ticks, true), Some((zone, _))) => Meaning::Zoned(ticks, zone),
            (stored, _) => match self.arrow.period(&name) {
                Some(period) => Meaning::Period(period.ok_or_else(unknown)?),
                None => stored,
            },
        })
    }

    /// The categories of a column, if they have an order of their own. They are its dictionary, in which
    /// each text follows its length.
    pub(super) fn categories(&self, column: usize) -> Result<Vec<String>, Fault> {
        let ((name, storage), mut categories) = (&self.fields[column], Vec::new());
        if let (Storage::Leaves(leaves), Some(group)) =
            (storage, self.metadata.row_groups().first())
            && let leaf = group.column(leaves.start)
            && self.arrow.is_ordered(name)
            && leaf.column_type() == parquet::basic::Type::BYTE_ARRAY
            && let Some(Page::DictionaryPage { buf, .. }) =
                Pages::new(self.file.clone(), leaf, group.num_rows() as usize)
                    .map_err(super::parquet_fault)?
                    .get_next_page()
                    .map_err(super::parquet_fault)?
        {
            let mut rest = &buf[..];
            while let Some((&len, after)) = rest.split_first_chunk()
                && let Some((text, after)) =
                    after.split_at_checked(u32::from_le_bytes(len) as usize)
            {
                categories.extend(self.encoding.decode(text).map(String::from));
                rest = after;
            }
        }
        Ok(categories)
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

    /// What the file says of the column that the shapes are read from.
    pub(super) fn geo_column(&self, columns: &Columns) -> Option<&GeoColumn> {
        let place = columns.wkt()?;
        self.geo.column(&self.field(place, &columns.names[place]).ok()?.0)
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
