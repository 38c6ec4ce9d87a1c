//! Parquet and GeoParquet.
//!
//! Columns that come from Parquet never become cells. If a row group of the streamed file comes through with no row
//! dropped or repeated, its bytes are copied. Otherwise its leaves are decoded, and encoded anew on all threads.

mod cells;
mod leaf;
mod notes;

use std::io::{self, BufWriter};
use std::mem::take;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use arrow_schema::Field;
use parquet::basic::Compression;
use parquet::column::writer::ColumnCloseResult;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{SchemaDescriptor, Type as Schema};
use rayon::prelude::*;
use simplex_shapes::internal::Fault;

use self::leaf::{Encoded, LeafWriter, encode};
use self::notes::Notes;
use super::{Batch, Layout, Origin, Part, Sink, Writer};
use crate::field::Type;
use crate::layers::parquet::{Chunk, Cursor, InBulk, RowGroup, Stored, renamed};

/// A row group ends with one of the streamed file, or after whichever of these comes first.
const MOST_ROWS: usize = 1 << 20;
const MOST_CELL_BYTES: usize = 64 << 20;
/// So many rows of a leaf are in hand at a time.
const SLICE_ROWS: usize = 1 << 12;

/// Where a leaf of the output comes from.
enum Feed {
    /// The next stored leaf of the streamed file.
    Streamed,
    /// All the held rows, in chunks, each after the number of its first.
    Held(Vec<(usize, Chunk)>),
    /// This column of the layout.
    Cells(usize),
}

/// The row group of the streamed file that the output has come to.
struct Place {
    group: RowGroup,
    /// The rows of the file that it has, and the next one that its cursors give.
    rows: Range<u64>,
    next_row: u64,
    cursors: Vec<Cursor>,
}

pub(super) struct Parquet<'a> {
    file: SerializedFileWriter<BufWriter<Sink<'a>>>,
    layout: Layout,
    feeds: Vec<Feed>,
    notes: Notes,
    streamed: Option<Stored>,
    place: Option<Place>,
    /// Rows that are not yet written, and the memory that they hold.
    waiting: Vec<(Arc<Batch>, Range<usize>)>,
    waiting_bytes: usize,
}

fn failure(Fault(cause): Fault) -> io::Error {
    io::Error::other(cause)
}

/// Each leaf of some stored columns, whole.
fn read_whole(mut stored: Stored) -> Result<Vec<Vec<(usize, Chunk)>>, Fault> {
    let (mut leaves, mut first) = (Vec::<Vec<_>>::new(), 0);
    while let Some(group) = stored.next_group()? {
        leaves.resize_with(group.leaves.len(), Vec::new);
        for (chunks, mut cursor) in leaves.iter_mut().zip(group.cursors()?) {
            chunks.push((first, group.read(&mut cursor, group.rows)?));
        }
        first += group.rows;
    }
    Ok(leaves)
}

impl<'a> Parquet<'a> {
    /// `files` has the Parquet file of each part that has one.
    pub(super) fn new(
        layout: Layout,
        files: [Option<&Path>; 3],
        out: Sink<'a>,
    ) -> io::Result<Self> {
        let open = |part: Part| {
            let names = layout.columns.iter().filter_map(|(own, column)| match &column.origin {
                Origin::Stored(name) if *own == part => Some(&**name),
                _ => None,
            });
            let names = Vec::from_iter(names);
            let path = files[part as usize].filter(|_| !names.is_empty());
            let in_file = |path: &Path, Fault(cause)| {
                io::Error::other(format!("{}: {cause}", path.display()))
            };
            path.map(|path| Stored::open(path, &names).map_err(|it| in_file(path, it))).transpose()
        };
        let stored = [open(Part::Streamed)?, open(Part::Held)?];
        let (mut notes, mut roots) =
            (stored[0].as_ref().map_or_else(Notes::default, Notes::of), Vec::new());
        let mut rest = stored
            .each_ref()
            .map(|it| it.iter().flat_map(|it| it.roots.iter().map(move |root| (it, root))));
        for (part, column) in &layout.columns {
            if let Origin::Cell(_) = column.origin {
                let (root, in_arrow) = cells::types(column);
                roots.push(Arc::new(root?));
                notes.add_field(Some(Field::new(&column.name, in_arrow, true)), false);
                if let Type::Geometry(crs) = &column.kind {
                    notes.add_geometry(&column.name, crs.as_deref());
                }
                continue;
            }
            let (stored, root) =
                rest[*part as usize].next().expect("each stored column has a type");
            let field = stored
                .first
                .arrow
                .field(root.name())
                .cloned()
                .or_else(|| cells::plain_field(column, root));
            if *part == Part::Held {
                roots.push(Arc::new(renamed(root, &column.name, true)?));
                notes.add_field(
                    field.map(|it| it.with_name(&column.name).with_nullable(true)),
                    false,
                );
            } else {
                roots.push(root.clone());
                notes.add_field(field, true);
                if let Type::Geometry(Some(crs)) = &column.kind {
                    notes.fill_system(&column.name, crs);
                }
            }
        }
        let schema = Arc::new(Schema::group_type_builder("schema").with_fields(roots).build()?);
        let [streamed, held] = stored;
        let leaves = SchemaDescriptor::new(schema.clone());
        let feeds = feeds(&layout, &leaves, held)?;
        // A copied leaf has no index of its pages, and readers want one for all or for none.
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_offset_index_disabled(true);
        // Most row groups have all the zones, so their least and greatest would cost time and tell nothing.
        for (leaf, _) in
            leaves.columns().iter().zip(&feeds).filter(|it| matches!(it.1, Feed::Held(_)))
        {
            properties = properties
                .set_column_statistics_enabled(leaf.path().clone(), EnabledStatistics::None);
        }
        let file = SerializedFileWriter::new(
            BufWriter::with_capacity(1 << 18, out),
            schema,
            Arc::new(properties.build()),
        )?;
        let mut writer = Self {
            file,
            layout,
            feeds,
            notes,
            streamed,
            place: None,
            waiting: Vec::new(),
            waiting_bytes: 0,
        };
        writer.move_on(0).map(|()| writer)
    }

    /// Goes to the next row group of the streamed file, which starts at this row.
    fn move_on(&mut self, row: u64) -> io::Result<()> {
        let group = self.streamed.as_mut().map_or(Ok(None), Stored::next_group).map_err(failure)?;
        self.place = group.map(|group| Place {
            rows: row..row + group.rows as u64,
            next_row: row,
            cursors: Vec::new(),
            group,
        });
        Ok(())
    }

    fn waiting_rows(&self) -> usize {
        self.waiting.iter().map(|it| it.1.len()).sum()
    }

    /// Writes the rows that wait as one row group.
    fn flush(&mut self) -> io::Result<()> {
        let (count, waiting) = (self.waiting_rows(), take(&mut self.waiting));
        self.waiting_bytes = 0;
        if count == 0 {
            return Ok(());
        }
        let Self { file, layout, feeds, place, notes, .. } = self;
        let (leaves, properties) =
            (file.schema_descr().columns().to_vec(), file.properties().clone());
        let is_copied = place.as_ref().is_some_and(|it| {
            let is_alike = it
                .group
                .leaves
                .iter()
                .zip(&leaves)
                .all(|(own, leaf)| own.column_descr() == &**leaf);
            is_alike && count == it.group.rows && streamed_rows(&waiting).eq(it.rows.clone())
        });
        let (mut cursors, mut read) = ([].iter_mut(), None);
        let copied = match place {
            Some(Place { group, .. }) if is_copied => Some(&*group),
            Some(place) => {
                if place.cursors.is_empty() {
                    place.cursors = place.group.cursors().map_err(failure)?;
                }
                let end = streamed_rows(&waiting).last().map_or(0, |last| last + 1);
                read = Some((&place.group, std::mem::replace(&mut place.next_row, end)..end));
                (cursors, notes.is_recoded) = (place.cursors.iter_mut(), true);
                None
            }
            None => None,
        };
        let first = copied.map_or(0, |group| group.leaves.len());
        let work =
            Vec::from_iter(feeds.iter().zip(leaves).skip(first).map(|it| (it, cursors.next())));
        let mut encoded: Vec<io::Result<Encoded>> = Vec::new();
        let mut output = file.next_row_group()?;
        // The stored leaves come first, so they are copied while the others are encoded.
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                let all = work.into_par_iter().with_max_len(1).map(|((feed, leaf), cursor)| {
                    encode(leaf, &properties, |writer| match (feed, cursor.zip(read.clone())) {
                        (Feed::Held(chunks), _) => add_held(writer, chunks, &waiting),
                        (&Feed::Cells(column), _) => add_cells(writer, layout, column, &waiting),
                        (Feed::Streamed, Some((cursor, read))) => {
                            add_streamed(writer, cursor, read, &waiting)
                        }
                        (Feed::Streamed, None) => {
                            Err(io::Error::other("the input changed while it was read"))
                        }
                    })
                });
                encoded = all.collect();
            });
            for (group, leaf) in
                copied.iter().flat_map(|group| group.leaves.iter().map(move |it| (group, it)))
            {
                let closed = ColumnCloseResult {
                    bytes_written: leaf.compressed_size() as u64,
                    rows_written: group.rows as u64,
                    metadata: leaf.clone(),
                    bloom_filter: None,
                    column_index: None,
                    offset_index: None,
                };
                output.append_column(&InBulk(&group.table.file), closed)?;
            }
            io::Result::Ok(())
        })?;
        for leaf in encoded {
            let (bytes, closed) = leaf?;
            output.append_column(&bytes, closed)?;
        }
        Ok(output.close().map(drop)?)
    }
}

fn feeds(
    layout: &Layout,
    schema: &SchemaDescriptor,
    held: Option<Stored>,
) -> io::Result<Vec<Feed>> {
    let mut stored = held.map_or(Ok(Vec::new()), read_whole).map_err(failure)?.into_iter();
    let feed = |leaf| {
        let at = schema.get_column_root_idx(leaf);
        let (part, column) = &layout.columns[at];
        Ok(match (part, &column.origin) {
            (Part::Streamed, Origin::Stored(_)) => Feed::Streamed,
            (_, Origin::Stored(_)) => Feed::Held(stored.next().unwrap_or_default()),
            (Part::Held, &Origin::Cell(cell)) => {
                let mut values =
                    layout.held.iter().skip(cell).step_by(layout.widths[Part::Held as usize]);
                Feed::Held(vec![(0, cells::chunk(column, &mut values)?)])
            }
            _ => Feed::Cells(at),
        })
    };
    (0..schema.num_columns()).map(feed).collect()
}

type Waiting = [(Arc<Batch>, Range<usize>)];

/// The row of the streamed file for each that waits.
fn streamed_rows(waiting: &Waiting) -> impl Iterator<Item = u64> {
    waiting.iter().flat_map(|(batch, rows)| {
        batch.rows[rows.clone()].iter().map(|it| batch.first_row + u64::from(it[0]))
    })
}

fn slices(waiting: &Waiting) -> impl Iterator<Item = (&Batch, Range<usize>)> {
    waiting.iter().flat_map(|(batch, rows)| {
        rows.clone()
            .step_by(SLICE_ROWS)
            .map(|start| (&**batch, start..rows.end.min(start + SLICE_ROWS)))
    })
}

fn add_held(
    writer: &mut LeafWriter,
    chunks: &[(usize, Chunk)],
    waiting: &Waiting,
) -> io::Result<()> {
    let source = |&[_, row]: &[u32; 2]| {
        let row = Some(row).filter(|&it| it != Batch::NO_ROW)? as usize;
        let (first, chunk) = &chunks[chunks.partition_point(|it| it.0 <= row) - 1];
        Some((chunk, row - first))
    };
    slices(waiting).try_for_each(|(batch, rows)| {
        Ok(writer.add(&Vec::from_iter(batch.rows[rows].iter().map(source)))?)
    })
}

fn add_cells(
    writer: &mut LeafWriter,
    layout: &Layout,
    column: usize,
    waiting: &Waiting,
) -> io::Result<()> {
    let column = &layout.columns[column];
    slices(waiting).try_for_each(|(batch, rows)| {
        let chunk =
            cells::chunk(&column.1, &mut rows.clone().map(|row| layout.cell(batch, row, column)))?;
        Ok(writer.add(&Vec::from_iter((0..rows.len()).map(|row| Some((&chunk, row)))))?)
    })
}

/// Reads on through some rows of the file.
fn add_streamed(
    writer: &mut LeafWriter,
    cursor: &mut Cursor,
    (group, rows): (&RowGroup, Range<u64>),
    waiting: &Waiting,
) -> io::Result<()> {
    let mut wanted = streamed_rows(waiting).peekable();
    for start in rows.clone().step_by(SLICE_ROWS) {
        let end = rows.end.min(start + SLICE_ROWS as u64);
        let chunk = group.read(cursor, (end - start) as usize).map_err(failure)?;
        let own = std::iter::from_fn(|| wanted.next_if(|&row| row < end));
        writer.add(&Vec::from_iter(own.map(|row| Some((&chunk, (row - start) as usize)))))?;
    }
    Ok(())
}

impl Writer for Parquet<'_> {
    fn write(&mut self, batch: Batch) -> io::Result<()> {
        let (batch, mut start) = (Arc::new(batch), 0);
        while let Some(end) =
            self.place.as_ref().map(|it| it.rows.end).filter(|&end| end <= batch.end_row)
        {
            let cut = batch.rows.partition_point(|it| batch.first_row + u64::from(it[0]) < end);
            self.waiting.push((batch.clone(), std::mem::replace(&mut start, cut)..cut));
            self.flush()?;
            self.move_on(end)?;
        }
        let rest = start..batch.rows.len();
        if !rest.is_empty() {
            // A held value is stored once for all its rows, but not if it is as long as a geometry.
            let has_long_values = self.layout.geometry().is_some_and(|it| it.0.0 == Part::Held);
            let held = if has_long_values { rest.len() * self.layout.held_row_size() } else { 0 };
            self.waiting_bytes += batch.streamed.size() + batch.added.size() + held;
            self.waiting.push((batch, rest));
        }
        if self.waiting_rows() > MOST_ROWS || self.waiting_bytes > MOST_CELL_BYTES {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.flush()?;
        self.notes
            .into_entries()
            .into_iter()
            .for_each(|entry| self.file.append_key_value_metadata(entry));
        io::Write::flush(&mut self.file.into_inner()?)
    }
}
