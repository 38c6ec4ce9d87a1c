//! Files whose columns have types: Parquet, shapefiles, GeoPackages and FlatGeobuf.
//!
//! A [`Layer`] hands out batches of rows that are not yet decoded, so that all threads can do that.

// Without a format, much of what they share is unused.
#![cfg_attr(
    not(all(
        feature = "parquet",
        feature = "shapefile",
        feature = "geopackage",
        feature = "flatgeobuf"
    )),
    allow(dead_code)
)]

#[cfg(feature = "flatgeobuf")]
mod flatgeobuf;
#[cfg(feature = "geopackage")]
mod geopackage;
mod guard;
#[cfg(feature = "parquet")]
pub(crate) mod parquet;
mod rows;
mod scratch;
#[cfg(feature = "shapefile")]
mod shapefile;
#[cfg(feature = "compression")]
mod zip;

use std::collections::VecDeque;
use std::path::PathBuf;

use simplex_shapes::internal::{Fault, fault, printable, quote};

pub(crate) use self::guard::guarded;
pub(crate) use self::scratch::Scratch;
pub use self::scratch::remove_scratch;
use crate::assembler::Assembler;
use crate::columns::{Columns, list};
use crate::crs::Crs;
use crate::field::Declared;
use crate::record::Record;
use crate::request::Request;
use crate::source::Source;

/// Some rows in order.
pub(crate) trait Batch: Send + Sync {
    fn len(&self) -> usize;

    fn fill(
        &self,
        row: usize,
        how: (&Columns, &mut Assembler),
        record: &mut Record,
    ) -> Result<(), Fault>;
}

/// Gives the next batches, and none only at the end.
pub(crate) type Batches = Box<dyn FnMut() -> Result<Vec<Box<dyn Batch>>, Fault>>;

/// An open table of rows.
pub(crate) struct Layer {
    pub(crate) columns: Columns,
    pub(crate) crs: Option<Crs>,
    /// How many rows the file says that it has.
    pub(crate) rows: Option<u64>,
    pub(crate) notes: Vec<String>,
    /// One for each column.
    pub(crate) declared: Vec<Declared>,
    /// For each group that is read, its labels if they have an order of their own.
    pub(crate) group_orders: Vec<Vec<String>>,
    /// A column that a later file of a folder has, and the first lacks.
    pub(crate) late_column: Option<String>,
    /// Where it is, if it is Parquet.
    pub(crate) parquet: Option<PathBuf>,
    batches: Batches,
    /// What has been handed out, and the rows of the first that are done with.
    pub(crate) pending: VecDeque<Box<dyn Batch>>,
    pub(crate) done: usize,
}

impl Layer {
    fn new(
        (columns, declared): (Columns, Vec<Declared>),
        crs: Option<Crs>,
        rows: Option<u64>,
        batches: Batches,
    ) -> Self {
        // Columns of coordinates declare nothing.
        let crs = crs.filter(|_| columns.shape.is_none());
        let (notes, group_orders, late_column, parquet) = Default::default();
        Self {
            columns,
            crs,
            rows,
            notes,
            declared,
            group_orders,
            late_column,
            parquet,
            batches,
            pending: VecDeque::new(),
            done: 0,
        }
    }

    /// Makes sure that a row is pending. False at the end.
    pub(crate) fn advance(&mut self) -> Result<bool, Fault> {
        loop {
            while let Some(batch) = self.pending.pop_front_if(|batch| batch.len() <= self.done) {
                self.done -= batch.len();
            }
            if !self.pending.is_empty() {
                return Ok(true);
            }
            self.pending = guarded(&mut self.batches)?.into();
            if self.pending.is_empty() {
                return Ok(false);
            }
        }
    }

    pub(crate) fn read(
        &mut self,
        assembler: &mut Assembler,
        record: &mut Record,
    ) -> Result<bool, Fault> {
        if !self.advance()? {
            return Ok(false);
        }
        guarded(|| self.pending[0].fill(self.done, (&self.columns, assembler), record))?;
        self.done += 1;
        Ok(true)
    }
}

/// What a source turns out to be.
pub(crate) enum Opened {
    Layer(Box<Layer>),
    Text(Source),
}

/// Calls a reader, or else says which feature it needs.
macro_rules! with {
    ($feature:literal, $what:literal, $open:expr) => {{
        #[cfg(feature = $feature)]
        let opened = guarded(|| $open);
        #[cfg(not(feature = $feature))]
        let opened: Result<_, Fault> = Err(crate::foreign::left_out($what, $feature));
        opened?
    }};
}

/// Opens a source as a layer if it is one. Any files that this makes are in `scratch`.
pub(crate) fn open(
    source: Source,
    request: &Request,
    scratch: &mut Scratch,
) -> Result<Opened, Fault> {
    if source.head.starts_with(b"PK\x03\x04") {
        let (member, request): (Source, Request) =
            with!("compression", "a zip archive", zip::open(source, request, scratch));
        return open_unzipped(member, &request, scratch);
    }
    open_unzipped(source, request, scratch)
}

fn open_unzipped(
    source: Source,
    request: &Request,
    scratch: &mut Scratch,
) -> Result<Opened, Fault> {
    let is_folder = source.path.as_ref().is_some_and(|path| path.is_dir());
    let is_database = source.is_database();
    if request.format.layer.is_some() && !is_database {
        return Err(fault!("the file has no layers; leave out {}", request.option("layer")));
    }
    let layer: Layer = match source.head[..] {
        _ if is_folder => {
            with!("parquet", "a folder", parquet::open(&scratch.path_of(source)?, request))
        }
        [b'P', b'A', b'R', b'1', ..=0x1f, ..] => {
            with!("parquet", "Parquet", parquet::open(&scratch.path_of(source)?, request))
        }
        _ if is_database => {
            with!(
                "geopackage",
                "a GeoPackage",
                geopackage::open(&scratch.path_of(source)?, request)
            )
        }
        [b'f', b'g', b'b', ..=9, b'f', b'g', b'b', ..] => {
            with!("flatgeobuf", "FlatGeobuf", flatgeobuf::open(source, request))
        }
        [0, 0, 0x27, 0x0a, ..] => {
            with!("shapefile", "a shapefile", shapefile::open(source, request))
        }
        _ => return Ok(Opened::Text(source)),
    };
    let _ = scratch;
    if !request.format.header.is_empty() {
        return Err(fault!(
            "the file names its own columns; leave out {}",
            request.option("header")
        ));
    }
    Ok(Opened::Layer(Box::new(layer)))
}

/// The layer that was asked for, or else the only one among the first `likely`.
fn choose(names: &[String], likely: usize, request: &Request) -> Result<usize, Fault> {
    let (option, all) = (request.option("layer"), list(names));
    let Some(wanted) = &request.format.layer else {
        return match (likely, names) {
            (1, _) | (0, [_]) => Ok(0),
            (_, []) => Err(fault!("the file holds no table of shapes")),
            _ => Err(fault!("the file has several layers: {all}; choose one with {option} NAME")),
        };
    };
    let found = names.iter().position(|name| name == wanted);
    let found = found.or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(wanted)));
    found.ok_or_else(|| {
        fault!("there is no layer {} (there are {all}); choose one with {option}", quote(wanted))
    })
}

fn damaged(cause: impl std::fmt::Display) -> Fault {
    fault!("the file is cut or damaged: {}", printable(&cause.to_string(), 200))
}
