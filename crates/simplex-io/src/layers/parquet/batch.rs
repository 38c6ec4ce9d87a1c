//! Decoded columns as rows, with the geometries of GeoParquet's native encodings.

use std::sync::Arc;

use simplex_shapes::internal::{Fault, Kind, fault, quote};

use super::chunk::Chunk;
use super::schema::{Storage, Table};
use super::values::Values;
use crate::assembler::Assembler;
use crate::columns::Columns;
use crate::geometry::{Form, NESTED_LISTS, ShapeBuilder};
use crate::layers::{Batch, damaged};
use crate::record::Record;
use crate::value::{Cells, Value};

/// Where the cells of a column come from.
#[derive(Clone)]
enum Origin {
    Constant(Option<String>),
    Range(i64, i64),
    Chunk(usize),
    Native(Native),
}

/// Geometries as nested lists of vertices.
#[derive(Clone)]
struct Native {
    kind: Kind,
    lists: i16,
    is_optional: bool,
    /// The chunks of x, y and perhaps z.
    axes: Vec<usize>,
}

/// What to read from one file. Those of a folder may order their columns differently.
pub(super) struct Plan {
    pub(super) table: Table,
    /// The leaves of the schema that are decoded, each to a chunk.
    pub(super) leaves: Vec<usize>,
    /// For each column of the first file.
    origins: Vec<Origin>,
    /// Whether the edges are arcs on a globe.
    has_arcs: bool,
}

impl Plan {
    pub(super) fn new(table: Table, columns: &Columns, ignores_crs: bool) -> Result<Self, Fault> {
        let (mut leaves, mut origins) =
            (Vec::new(), vec![Origin::Constant(None); columns.names.len()]);
        for column in columns.used() {
            origins[column] =
                table.within(origin(&table, column, &columns.names[column], &mut leaves))?;
        }
        let has_arcs =
            !ignores_crs && table.geo_column(columns).is_some_and(|it| it.has_curved_edges);
        Ok(Self { table, leaves, origins, has_arcs })
    }
}

/// Finds a column, at the same place if it can, and adds its leaves to those that are read.
fn origin(table: &Table, place: usize, name: &str, read: &mut Vec<usize>) -> Result<Origin, Fault> {
    let (name, storage) = table.field(place, name)?;
    let leaves = match storage.clone() {
        Storage::Range(start, step) => return Ok(Origin::Range(start, step)),
        Storage::Constant(value) => return Ok(Origin::Constant(value)),
        Storage::Leaves(leaves) => leaves,
    };
    let mut chunk = |leaf| {
        read.push(leaf);
        read.len() - 1
    };
    let schema = table.metadata.file_metadata().schema_descr();
    let Some((kind, lists)) = table.geo.column(name).map_or(Ok(None), |it| it.native())? else {
        let is_plain = leaves.len() == 1 && schema.column(leaves.start).max_rep_level() == 0;
        let nested = || fault!("the column {} holds lists", quote(name));
        return is_plain.then(|| Origin::Chunk(chunk(leaves.start))).ok_or_else(nested);
    };
    let is_axis = |leaf: usize, axis| {
        schema.column(leaf).name() == axis && schema.column(leaf).max_rep_level() == lists
    };
    let axes =
        ["x", "y", "z"].into_iter().map_while(|axis| leaves.clone().find(|&it| is_axis(it, axis)));
    let axes = Vec::from_iter(axes.map(chunk));
    if axes.len() < 2 {
        return Err(fault!(
            "the column {} is not laid out as its encoding says; save it as WKB",
            quote(name)
        ));
    }
    let is_optional = schema.get_column_root(leaves.start).is_optional();
    Ok(Origin::Native(Native { kind, lists, is_optional, axes }))
}

/// Some rows of a row group.
pub(super) struct Rows {
    pub(super) plan: Arc<Plan>,
    pub(super) chunks: Vec<Chunk>,
    /// The number of the first, within its file.
    pub(super) first: usize,
    pub(super) len: usize,
}

impl Batch for Rows {
    fn len(&self) -> usize {
        self.len
    }

    fn fill(
        &self,
        row: usize,
        (columns, assembler): (&Columns, &mut Assembler),
        record: &mut Record,
    ) -> Result<(), Fault> {
        assembler.has_arcs = self.plan.has_arcs;
        self.plan.table.within(assembler.fill(columns, &Row(self, row), record))
    }
}

struct Row<'a>(&'a Rows, usize);

impl Cells for Row<'_> {
    #[inline]
    fn value(&self, column: usize) -> Result<Value<'_>, Fault> {
        match &self.0.plan.origins[column] {
            Origin::Chunk(chunk) => self.0.chunks[*chunk].value(self.1),
            Origin::Constant(value) => {
                Ok(value.as_deref().map_or(Value::Null, |it| Value::Text(it.into())))
            }
            &Origin::Range(start, step) => Ok(Value::Integer(
                i128::from(start) + i128::from(step) * (self.0.first + self.1) as i128,
            )),
            Origin::Native(_) => Err(fault!("it holds geometries")),
        }
    }

    #[inline]
    fn float(&self, column: usize) -> Option<f64> {
        let Origin::Chunk(chunk) = self.0.plan.origins[column] else { return None };
        let chunk = &self.0.chunks[chunk];
        let Values::Double(values) = &chunk.values else { return None };
        chunk.gap(self.1).is_none().then(|| values[self.1])
    }

    fn geometry(&self, column: usize, out: &mut ShapeBuilder) -> Result<(), Fault> {
        match &self.0.plan.origins[column] {
            Origin::Native(native) => native.add(&self.0.chunks, self.1, out),
            _ => self.value(column)?.add_geometry(out),
        }
    }
}

impl Native {
    /// An entry that goes on with the innermost list is the next vertex of a path. Any other starts a
    /// path, and if it goes on with a list further out than the rings, a part.
    fn add(&self, chunks: &[Chunk], row: usize, out: &mut ShapeBuilder) -> Result<(), Fault> {
        let first = &chunks[self.axes[0]];
        for entry in first.entries(row) {
            let repeat = first.repeats.get(entry).copied().unwrap_or(0);
            if repeat < self.lists {
                out.end_path(self.kind);
            }
            if repeat < self.lists - 1 {
                out.end_part();
            }
            let coordinate = |&axis: &usize| match &chunks[axis].values {
                _ if chunks[axis].gap(entry).is_some() => Ok(f64::NAN),
                Values::Double(values) => Ok(values[entry]),
                _ => Err(damaged("the coordinates are not doubles")),
            };
            match first.gap(entry) {
                Some(depth) if self.lists == 0 || depth == 0 && self.is_optional => {
                    out.note_missing()
                }
                Some(_) => {}
                None => {
                    let xy = [coordinate(&self.axes[0])?, coordinate(&self.axes[1])?];
                    out.vertex(self.kind, xy, self.axes.get(2).map(coordinate).transpose()?)?;
                }
            }
        }
        out.end_path(self.kind);
        out.end_part();
        let is_null = first.gap(first.entries(row).start) == Some(0) && self.is_optional;
        let name = NESTED_LISTS
            .iter()
            .find(|it| (it.1, it.2.into()) == (self.kind, self.lists) && !is_null);
        out.note_form(|| Form::named(name?.0));
        Ok(())
    }
}
