//! A column of shapes.

use std::borrow::Cow;
use std::ops::Range;

use simplex_geom::Polygon;
use simplex_query::internal::{checkpoint, map, threads};

use crate::fault::{Fault, fault};
use crate::points::PointRows;
use crate::shape::{Kind, Shape};

/// The most rows that a thread takes at a time. Their points stay in the cache.
const BLOCK_ROWS: usize = 1 << 14;

/// So many numbers for each row. A row with NaN among them is missing.
pub enum Coordinates<'a> {
    /// Row after row, each of this length.
    Rows(&'a [f64], usize),
    /// One or more columns of one length.
    Columns(Vec<&'a [f64]>),
}

impl Coordinates<'_> {
    fn len(&self) -> usize {
        match self {
            Self::Rows(numbers, width) => numbers.len() / width,
            Self::Columns(columns) => columns[0].len(),
        }
    }

    fn of(&self, rows: Range<usize>) -> Cow<'_, [f64]> {
        match self {
            Self::Rows(numbers, width) => numbers[rows.start * width..rows.end * width].into(),
            Self::Columns(columns) => {
                let mut numbers = vec![0.0; rows.len() * columns.len()];
                for (axis, column) in columns.iter().enumerate() {
                    let pairs = numbers.chunks_exact_mut(columns.len()).zip(&column[rows.clone()]);
                    pairs.for_each(|(row, &value)| row[axis] = value);
                }
                numbers.into()
            }
        }
    }
}

type ReadRow<'a> = Box<dyn Fn(usize, &mut Shape) -> Result<(), Fault> + Send + Sync + 'a>;

type ReadPoints<'a> = Box<dyn Fn(Range<usize>) -> Option<Vec<f64>> + Send + Sync + 'a>;

enum Storage<'a> {
    Dense { kind: Kind, dimension: usize, coordinates: Coordinates<'a> },
    Read { rows: usize, read: ReadRow<'a>, points: Option<ReadPoints<'a>> },
}

/// A shape for each row.
pub struct Shapes<'a> {
    /// What messages call them.
    pub name: &'a str,
    storage: Storage<'a>,
}

impl<'a> Shapes<'a> {
    /// Shapes of one kind, as their numbers.
    pub fn dense(name: &'a str, kind: Kind, dimension: usize, numbers: Coordinates<'a>) -> Self {
        Self { name, storage: Storage::Dense { kind, dimension, coordinates: numbers } }
    }

    /// So many shapes, of which `read` puts one in the place of another.
    pub fn read_by(
        name: &'a str,
        rows: usize,
        read: impl Fn(usize, &mut Shape) -> Result<(), Fault> + Send + Sync + 'a,
    ) -> Self {
        Self { name, storage: Storage::Read { rows, read: Box::new(read), points: None } }
    }

    /// Gives those a quick way to the x and y of some rows, if each holds one point of the plane.
    pub fn with_points(
        mut self,
        read: impl Fn(Range<usize>) -> Option<Vec<f64>> + Send + Sync + 'a,
    ) -> Self {
        if let Storage::Read { points, .. } = &mut self.storage {
            *points = Some(Box::new(read));
        }
        self
    }

    /// The coordinates of some rows, if each is known to hold one point of this dimension. They may not be finite.
    pub fn lone_points(&self, rows: Range<usize>, dimension: usize) -> Option<Cow<'_, [f64]>> {
        match &self.storage {
            Storage::Dense { coordinates, .. }
                if self.declared() == Some((Kind::Points, dimension)) =>
            {
                Some(coordinates.of(rows))
            }
            Storage::Read { points: Some(points), .. } if dimension == 2 => {
                points(rows).map(Into::into)
            }
            _ => None,
        }
    }

    /// The number of rows.
    pub fn count(&self) -> usize {
        match &self.storage {
            Storage::Dense { coordinates, .. } => coordinates.len(),
            Storage::Read { rows, .. } => *rows,
        }
    }

    /// The kind and dimension of every shape, if they are known without reading.
    pub fn declared(&self) -> Option<(Kind, usize)> {
        let Storage::Dense { kind, dimension, .. } = self.storage else { return None };
        Some((kind, dimension))
    }

    /// Puts the name and a row before a cause.
    pub fn locate(&self, row: usize, fault: &Fault) -> Fault {
        fault!("{}[{row}]: {}", self.name, fault.without_options())
    }

    /// Gives each of some rows to a task, and a fault its place.
    pub fn each(
        &self,
        rows: Range<usize>,
        mut task: impl FnMut(usize, &Shape) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let mut shape = Shape::default();
        rows.into_iter().try_for_each(|row| {
            checkpoint();
            let done = self.read(row, &mut shape).and_then(|()| task(row, &shape));
            done.map_err(|fault| self.locate(row, &fault))
        })
    }

    /// Puts that of a row in the place of a shape. A fault does not name its place.
    pub fn read(&self, row: usize, shape: &mut Shape) -> Result<(), Fault> {
        match self.storage {
            Storage::Dense { kind, dimension, ref coordinates } => {
                shape.clear();
                match coordinates {
                    Coordinates::Columns(all) => {
                        shape.coordinates.extend(all.iter().map(|column| column[row]));
                    }
                    rows => shape.coordinates.extend_from_slice(&rows.of(row..row + 1)),
                }
                shape.settle(kind, dimension).map(drop)
            }
            Storage::Read { ref read, .. } => read(row, shape),
        }
    }

    /// Runs a task on all threads, for a block of rows at a time. A fault is the first in order.
    pub fn in_blocks<T: Send>(
        &self,
        task: impl Fn(Range<usize>) -> Result<T, Fault> + Send + Sync,
    ) -> Result<Vec<T>, Fault> {
        let len = self.count();
        let size = len.div_ceil(64 * threads()).clamp(1, BLOCK_ROWS);
        let blocks = Vec::from_iter((0..len).step_by(size).map(|at| at..len.min(at + size)));
        map(&blocks, |rows| task(rows.clone())).into_iter().collect()
    }

    /// The points of some rows, which must hold points of this dimension or nothing.
    pub fn points(&self, rows: Range<usize>, dimension: usize) -> Result<PointRows<'_>, Fault> {
        if let Some(coordinates) = self.lone_points(rows.clone(), dimension) {
            // Without an early exit the loop takes several numbers at a time.
            if coordinates.iter().fold(true, |all, value| all & (value.abs() < f64::INFINITY)) {
                return Ok(PointRows { coordinates, owners: None, rows: rows.len() });
            }
        }
        let mut points = PointRows::default();
        self.each(rows, |_, shape| {
            if shape.kind != Kind::Empty
                && (shape.kind, shape.dimension) != (Kind::Points, dimension)
            {
                return Err(unwanted(shape, &Kind::Points.plural(dimension)));
            }
            points.push(shape);
            Ok(())
        })?;
        Ok(points)
    }

    /// The polygon of each row, which must hold polygons, a triangle or nothing.
    pub fn polygons(&self) -> Result<Vec<Polygon>, Fault> {
        let blocks = self.in_blocks(|rows| {
            let mut polygons = Vec::with_capacity(rows.len());
            self.each(rows, |_, shape| match (shape.kind, shape.dimension) {
                (Kind::Empty, _) | (Kind::Polygons | Kind::Simplex, 2) => {
                    polygons.push(shape.to_polygon());
                    Ok(())
                }
                _ => Err(unwanted(shape, "polygons")),
            })?;
            Ok(polygons)
        })?;
        Ok(blocks.into_iter().flatten().collect())
    }
}

/// Fails unless there are as many of something as a named column has rows.
pub fn check_len((name, rows): (&str, usize), what: &str, len: usize) -> Result<(), Fault> {
    if len == rows { Ok(()) } else { Err(fault!("{what} has {len} rows, and {name} has {rows}")) }
}

/// The fault of a shape that is of the wrong kind.
pub fn unwanted(shape: &Shape, wanted: &str) -> Fault {
    fault!("expected {wanted}, not {}", shape.kind.plural(shape.dimension))
}
