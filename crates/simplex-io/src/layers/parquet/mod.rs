//! Parquet and GeoParquet, as one file or a folder of them.
//!
//! `folder` lists the files, `schema` finds the columns and `geo` the geometry. Each round then decodes
//! some rows of the columns that are needed, as `chunk`s on all threads. `pages` checks the sizes that
//! the `parquet` crate would trust.

mod arrow;
mod batch;
mod chunk;
mod folder;
mod geo;
mod pages;
mod period;
mod schema;
mod stored;
mod values;

use std::collections::{HashSet, VecDeque};
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use simplex_shapes::internal::{Fault, fault, printable};

pub(crate) use self::arrow::entry;
use self::batch::{Plan, Rows};
pub(crate) use self::chunk::{Chunk, Cursor};
pub(crate) use self::pages::InBulk;
use self::schema::Table;
pub(crate) use self::stored::{RowGroup, Stored, renamed};
pub(crate) use self::values::Values;
use super::{Batch, Layer, damaged, guarded};
use crate::columns::Columns;
use crate::crs::{Crs, mixed};
use crate::encoding::Encoding;
use crate::picks::Purpose;
use crate::request::Request;

/// A round decodes up to so many rows, and so many bytes as stored, for each of some threads.
const ROWS_PER_THREAD: usize = 1 << 20;
const BYTES_PER_THREAD: usize = 32 << 20;
const MOST_THREADS: usize = 4;
/// A round holds up to so many row groups, whose files are open at once.
const MOST_GROUPS: usize = 64;

fn parquet_fault(error: parquet::errors::ParquetError) -> Fault {
    match error {
        parquet::errors::ParquetError::NYI(what) => {
            fault!("{}; save the file again with the usual options", printable(&what, 200))
        }
        error => damaged(error),
    }
}

pub(super) fn open(path: &Path, request: &Request) -> Result<Layer, Fault> {
    let (files, passed_over) = folder::list(path)?;
    let (mut files, encoding) =
        (VecDeque::from(files), request.format.encoding.unwrap_or_default());
    let first = Table::first_with_rows(&mut files, encoding)?;
    let columns = first.within(first.columns(request))?;
    let crs_of = |table: &Table| -> Option<Crs> { table.geo_column(&columns)?.crs.clone() };
    let (mut crs, mut rows, mut filled) = (crs_of(&first), first.rows(), VecDeque::new());
    let (known, mut late_column) =
        (HashSet::<_>::from_iter(columns.names.iter().map(|it| it.to_lowercase())), None);
    for file in files {
        let table = Table::open(file.clone(), encoding)?;
        if table.rows() == 0 {
            continue;
        }
        filled.push_back(file);
        late_column = late_column.or_else(|| {
            Some(table.fields.iter().find(|it| !known.contains(&it.0.to_lowercase()))?.0.clone())
        });
        rows = rows.saturating_add(table.rows());
        let shapes = table.columns(request).ok().and_then(|it| it.shape).zip(columns.shape);
        if let Some((own, first)) = shapes.filter(|(own, first)| own != first) {
            let [own, first] = [own, first].map(|(kind, dimension)| kind.plural(dimension));
            return table.within(Err(fault!("it holds {own}, and the first file {first}")));
        }
        match (&crs, crs_of(&table).filter(|_| !request.ignores_crs)) {
            (None, own) => crs = own,
            (Some(earlier), Some(own)) if !earlier.is_same(&own) => {
                return table.within(Err(mixed(earlier, own)));
            }
            _ => {}
        }
    }
    let groups =
        columns.picks.iter().filter(|it| matches!(it.1, Purpose::Group(_))).filter_map(|it| it.0);
    let group_orders = first.within(groups.map(|column| first.categories(column)).collect())?;
    let declared = first.declared();
    let ignores_crs = request.ignores_crs;
    // A cell that is written out takes far more room than a coordinate, and a writer needs its share.
    let is_written = |it: &&(_, Purpose)| matches!(it.1, Purpose::Passed(_) | Purpose::Geometry(_));
    let shares = 1
        + 2 * columns.picks.iter().filter(is_written).count()
        + 3 * usize::from(request.is_streamed_out);
    let mut scan = Scan {
        rows_per_thread: ROWS_PER_THREAD / shares,
        files: filled,
        plan: Arc::new(Plan::new(first, &columns, ignores_crs)?),
        columns: columns.clone(),
        encoding,
        ignores_crs,
        next_group: 0,
        next_row: 0,
        unfinished: None,
    };
    let mut layer =
        Layer::new((columns, declared), crs, Some(rows), Box::new(move || scan.round()));
    layer.notes.extend(passed_over);
    layer.late_column = late_column;
    (layer.group_orders, layer.parquet) = (group_orders, Some(path.into()));
    Ok(layer)
}

/// How far the reading has come.
struct Scan {
    rows_per_thread: usize,
    files: VecDeque<folder::Member>,
    columns: Columns,
    encoding: Encoding,
    ignores_crs: bool,
    /// For the latest file.
    plan: Arc<Plan>,
    next_group: usize,
    next_row: usize,
    unfinished: Option<Group>,
}

/// A row group that is being read.
struct Group {
    plan: Arc<Plan>,
    /// One for each leaf of the plan.
    cursors: Vec<Cursor>,
    /// Within its file.
    next_row: usize,
    rows_left: usize,
    row_bytes: usize,
}

impl Scan {
    fn next_group(&mut self) -> Result<Option<Group>, Fault> {
        while self.next_group == self.plan.table.metadata.num_row_groups() {
            let Some(file) = self.files.pop_front() else { return Ok(None) };
            let plan =
                Plan::new(Table::open(file, self.encoding)?, &self.columns, self.ignores_crs)?;
            (self.plan, self.next_group, self.next_row) = (Arc::new(plan), 0, 0);
        }
        let Plan { table, leaves, .. } = &*self.plan;
        let group = table.metadata.row_group(self.next_group);
        self.next_group += 1;
        let rows_left = table.within(usize::try_from(group.num_rows()).map_err(damaged))?;
        let cursors = leaves.iter().map(|&leaf| Cursor::new(table, group.column(leaf), rows_left));
        let bytes = leaves
            .iter()
            .map(|&leaf| group.column(leaf).uncompressed_size() as usize / rows_left.max(1));
        let row_bytes = bytes.fold(1, usize::saturating_add);
        let cursors = table.within(cursors.collect())?;
        let next_row = self.next_row;
        self.next_row = next_row.saturating_add(rows_left);
        Ok(Some(Group { plan: self.plan.clone(), cursors, next_row, rows_left, row_bytes }))
    }

    fn round(&mut self) -> Result<Vec<Box<dyn Batch>>, Fault> {
        let threads = rayon::current_num_threads().min(MOST_THREADS);
        let (mut rows, mut bytes) = (threads * self.rows_per_thread, threads * BYTES_PER_THREAD);
        let mut work = Vec::new();
        while work.len() < MOST_GROUPS
            && let Some(group) =
                self.unfinished.take().map_or_else(|| self.next_group(), |it| Ok(Some(it)))?
        {
            let taken = group.rows_left.min(rows).min((bytes / group.row_bytes).max(1));
            (rows, bytes) = (rows - taken, bytes.saturating_sub(taken * group.row_bytes));
            let is_cut = taken < group.rows_left;
            work.push((group, taken));
            if is_cut {
                break;
            }
        }
        let decode = |(group, taken): &mut (Group, usize)| {
            let first = group.next_row;
            (group.next_row, group.rows_left) = (first + *taken, group.rows_left - *taken);
            let is_last = group.rows_left == 0;
            let cursors = group.cursors.par_iter_mut();
            let chunks: Vec<_> = cursors.map(|it| guarded(|| it.read(*taken, is_last))).collect();
            let chunks = group.plan.table.within(chunks.into_iter().collect())?;
            Ok(Box::new(Rows { plan: group.plan.clone(), chunks, first, len: *taken })
                as Box<dyn Batch>)
        };
        let batches: Vec<_> = work.par_iter_mut().map(decode).collect();
        self.unfinished = work.pop().map(|it| it.0).filter(|group| group.rows_left > 0);
        batches.into_iter().collect()
    }
}
