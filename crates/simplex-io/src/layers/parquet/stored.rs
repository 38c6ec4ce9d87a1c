//! Some columns of a file or a folder as they are stored, for a writer that keeps every type.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use arrow_schema::DataType;
use parquet::basic::Repetition;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::schema::types::{Type, TypePtr};
use simplex_shapes::internal::{Fault, fault, quote};

use super::chunk::{Chunk, Cursor};
use super::folder::{self, Member};
use super::schema::Table;
use super::values::Meaning;
use crate::encoding::Encoding;
use crate::layers::{damaged, guarded};

/// The row groups of the columns, in turn.
pub(crate) struct Stored {
    /// The first file that has rows, whose types all must have.
    pub(crate) first: Arc<Table>,
    pub(crate) roots: Vec<TypePtr>,
    pub(crate) is_folder: bool,
    files: VecDeque<Member>,
    table: Arc<Table>,
    next_group: usize,
}

/// One that has rows.
pub(crate) struct RowGroup {
    pub(crate) table: Arc<Table>,
    pub(crate) rows: usize,
    /// One for each leaf of the columns.
    pub(crate) leaves: Vec<ColumnChunkMetaData>,
}

/// The same type under another name, and perhaps so that it may be null.
pub(crate) fn renamed(root: &Type, name: &str, is_optional: bool) -> parquet::errors::Result<Type> {
    let info = root.get_basic_info();
    let (logical, converted) = (info.logical_type_ref().cloned(), info.converted_type());
    let repetition = match info.repetition() {
        Repetition::REQUIRED if is_optional => Repetition::OPTIONAL,
        other => other,
    };
    match *root {
        Type::GroupType { ref fields, .. } => Type::group_type_builder(name)
            .with_fields(fields.clone())
            .with_repetition(repetition)
            .with_logical_type(logical)
            .with_converted_type(converted)
            .build(),
        Type::PrimitiveType { physical_type, type_length, scale, precision, .. } => {
            Type::primitive_type_builder(name, physical_type)
                .with_length(type_length)
                .with_precision(precision)
                .with_scale(scale)
                .with_repetition(repetition)
                .with_logical_type(logical)
                .with_converted_type(converted)
                .build()
        }
    }
}

fn other_type(name: &str) -> Fault {
    fault!("the column {} has another type than in the first file", quote(name))
}

impl Table {
    /// The position of a column among the outermost. The files of a folder may differ in case.
    fn root(&self, name: &str) -> Result<(usize, &TypePtr), Fault> {
        let roots = self.metadata.file_metadata().schema().get_fields().iter().enumerate();
        let alike = || roots.clone().find(|it| it.1.name().to_lowercase() == name.to_lowercase());
        let found = roots.clone().find(|it| it.1.name() == name).or_else(alike);
        self.within(found.ok_or_else(|| fault!("it lacks the column {}", quote(name))))
    }

    /// The leaves of some columns, which must have these types.
    fn leaves_of(&self, roots: &[TypePtr]) -> Result<Vec<usize>, Fault> {
        let (schema, mut leaves) = (self.metadata.file_metadata().schema_descr(), Vec::new());
        let owners =
            Vec::from_iter((0..schema.num_columns()).map(|it| schema.get_column_root_idx(it)));
        for wanted in roots {
            let (at, own) = self.root(wanted.name())?;
            if own != wanted && renamed(own, "", false).ok() != renamed(wanted, "", false).ok() {
                return self.within(Err(other_type(wanted.name())));
            }
            leaves.extend(
                owners.partition_point(|&it| it < at)..owners.partition_point(|&it| it <= at),
            );
        }
        Ok(leaves)
    }
}

impl Stored {
    pub(crate) fn open(path: &Path, names: &[&str]) -> Result<Self, Fault> {
        let mut files = VecDeque::from(folder::list(path)?.0);
        let first = Arc::new(Table::first_with_rows(&mut files, Encoding::default())?);
        let roots = names.iter().map(|name| first.root(name).map(|it| it.1.clone()));
        let roots = roots.collect::<Result<Vec<_>, _>>()?;
        for file in &files {
            let table = Table::open(file.clone(), Encoding::default())?;
            if table.rows() > 0 {
                table.leaves_of(&roots)?;
                // Only Arrow knows the unit of a duration.
                let unit = |table: &Table, name| match table.arrow.field(name)?.data_type() {
                    DataType::Duration(unit) => Some(*unit),
                    _ => None,
                };
                if let Some(name) =
                    names.iter().find(|name| unit(&table, name) != unit(&first, name))
                {
                    return table.within(Err(other_type(name)));
                }
            }
        }
        Ok(Self {
            table: first.clone(),
            first,
            roots,
            is_folder: !files.is_empty(),
            files,
            next_group: 0,
        })
    }

    pub(crate) fn next_group(&mut self) -> Result<Option<RowGroup>, Fault> {
        loop {
            let Some(group) = self.table.metadata.row_groups().get(self.next_group) else {
                let Some(file) = self.files.pop_front() else { return Ok(None) };
                (self.table, self.next_group) =
                    (Arc::new(Table::open(file, Encoding::default())?), 0);
                continue;
            };
            self.next_group += 1;
            let rows = usize::try_from(group.num_rows()).map_err(damaged)?;
            if rows > 0 {
                let leaves = self
                    .table
                    .leaves_of(&self.roots)?
                    .into_iter()
                    .map(|at| group.column(at).clone());
                return Ok(Some(RowGroup {
                    table: self.table.clone(),
                    rows,
                    leaves: leaves.collect(),
                }));
            }
        }
    }
}

impl RowGroup {
    /// The start of each leaf.
    pub(crate) fn cursors(&self) -> Result<Vec<Cursor>, Fault> {
        let cursor = |leaf| Cursor::with_meaning(&self.table, leaf, self.rows, Meaning::Plain);
        self.table.within(guarded(|| self.leaves.iter().map(cursor).collect()))
    }

    /// So many more rows of a leaf.
    pub(crate) fn read(&self, cursor: &mut Cursor, rows: usize) -> Result<Chunk, Fault> {
        self.table.within(guarded(|| cursor.read(rows, false)))
    }
}
