//! The geometries of an Arrow column: WKB, WKT, or GeoArrow's nested lists of vertices.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef, BinaryArray, BinaryViewArray, LargeBinaryArray};
use arrow_schema::DataType;
use simplex_io::internal::Encoded;
use simplex_shapes::internal::{Fault, Kind, Shape, fault};

use crate::arrow::Column;

/// What each native encoding makes, and in how many lists its vertices are nested.
const ENCODINGS: [(&str, Kind, usize); 6] = [
    ("point", Kind::Points, 0),
    ("multipoint", Kind::Points, 1),
    ("linestring", Kind::Lines, 1),
    ("multilinestring", Kind::Lines, 2),
    ("polygon", Kind::Polygons, 2),
    ("multipolygon", Kind::Polygons, 3),
];

enum Chunk<'a> {
    Binary(&'a BinaryArray),
    LargeBinary(&'a LargeBinaryArray),
    BinaryView(&'a BinaryViewArray),
    Text(Box<dyn Fn(usize) -> &'a str + Send + Sync + 'a>),
    Native(Native<'a>),
}

struct Native<'a> {
    kind: Kind,
    /// From the outermost list in, what gives the members of an entry.
    lists: Vec<Box<dyn Fn(usize) -> Range<usize> + Send + Sync + 'a>>,
    /// For x, y and any z: the numbers, and the step from one vertex to the next.
    axes: Vec<(&'a [f64], usize)>,
}

/// The chunks of a column that have rows, each after the number of its first.
pub(crate) struct Geometries<'a> {
    starts: Vec<usize>,
    chunks: Vec<(&'a ArrayRef, bool, Chunk<'a>)>,
}

impl<'a> Native<'a> {
    fn new(mut array: &'a ArrayRef, encoding: &str) -> Option<Self> {
        let &(_, kind, depth) = ENCODINGS.iter().find(|it| it.0 == encoding)?;
        let mut native = Self { kind, lists: Vec::new(), axes: Vec::new() };
        for _ in 0..depth {
            if let Some(list) = array.as_list_opt::<i32>() {
                let ends = list.value_offsets();
                native.lists.push(Box::new(move |at| ends[at] as usize..ends[at + 1] as usize));
                array = list.values();
            } else {
                let (list, ends) = array.as_list_opt::<i64>().map(|it| (it, it.value_offsets()))?;
                native.lists.push(Box::new(move |at| ends[at] as usize..ends[at + 1] as usize));
                array = list.values();
            }
        }
        let floats =
            |array: &'a ArrayRef| Some(&array.as_primitive_opt::<Float64Type>()?.values()[..]);
        if let DataType::FixedSizeList(field, size) = array.data_type() {
            let (all, step) = (floats(array.as_fixed_size_list().values())?, *size as usize);
            let axes = if field.name() == "xym" { 2 } else { step.min(3) };
            native.axes.extend((0..axes).map(|axis| (all.get(axis..).unwrap_or_default(), step)));
        } else {
            let axis = |name| Some((floats(array.as_struct_opt()?.column_by_name(name)?)?, 1));
            native.axes.extend(["x", "y", "z"].into_iter().map_while(axis));
        }
        (native.axes.len() >= 2).then_some(native)
    }

    /// Adds an entry of the list at a depth, or a vertex below them all.
    fn add(&self, depth: usize, entry: usize, shape: &mut Shape) -> Result<(), Fault> {
        let (numbers, paths) = (shape.coordinates.len(), shape.paths.len());
        let Some(members) = self.lists.get(depth) else {
            shape
                .coordinates
                .extend(self.axes[..shape.dimension].iter().map(|(all, step)| all[entry * step]));
            // A point of NaN is an empty one.
            match shape.coordinates[numbers..].iter().find(|it| !it.is_finite()) {
                Some(bad) if bad.is_nan() && self.kind == Kind::Points => {
                    shape.coordinates.truncate(numbers)
                }
                Some(bad) => return Err(fault!("the coordinate {bad} is not finite")),
                None => {}
            }
            return Ok(());
        };
        members(entry).try_for_each(|member| self.add(depth + 1, member, shape))?;
        match (self.kind, self.lists.len() - depth) {
            _ if shape.coordinates.len() == numbers => {}
            (Kind::Lines | Kind::Polygons, 1) => {
                shape.paths.push(numbers / 2..shape.coordinates.len() / 2)
            }
            (Kind::Polygons, 2) => shape.parts.push(paths..shape.paths.len()),
            _ => {}
        }
        Ok(())
    }

    fn read(&self, row: usize, shape: &mut Shape, is_planar: bool) -> Result<(), Fault> {
        shape.clear();
        shape.dimension = if is_planar || self.kind != Kind::Points { 2 } else { self.axes.len() };
        self.add(0, row, shape)?;
        if shape.coordinates.is_empty() {
            shape.clear();
        } else {
            shape.kind = self.kind;
        }
        Ok(())
    }
}

impl<'a> Geometries<'a> {
    /// Without a native `encoding`, the column is WKB or WKT.
    pub(crate) fn new(column: &'a Column, encoding: Option<&str>) -> Result<Self, Fault> {
        let (mut all, mut start) = (Self { starts: Vec::new(), chunks: Vec::new() }, 0);
        for array in column.chunks.iter().filter(|it| !it.is_empty()) {
            let chunk = match (encoding, array.data_type()) {
                (Some(encoding), _) => Native::new(array, encoding).map(Chunk::Native),
                (_, DataType::Binary) => Some(Chunk::Binary(array.as_binary())),
                (_, DataType::LargeBinary) => Some(Chunk::LargeBinary(array.as_binary())),
                (_, DataType::BinaryView) => Some(Chunk::BinaryView(array.as_binary_view())),
                (_, DataType::Utf8) => {
                    Some(Chunk::Text(Box::new(|at| array.as_string::<i32>().value(at))))
                }
                (_, DataType::LargeUtf8) => {
                    Some(Chunk::Text(Box::new(|at| array.as_string::<i64>().value(at))))
                }
                (_, DataType::Utf8View) => {
                    Some(Chunk::Text(Box::new(|at| array.as_string_view().value(at))))
                }
                _ => None,
            };
            let unread = || {
                fault!(
                    "cannot read {} from {}; pass WKB",
                    encoding.unwrap_or("geometries"),
                    array.data_type()
                )
            };
            all.chunks.push((array, array.null_count() > 0, chunk.ok_or_else(unread)?));
            all.starts.push(start);
            start += array.len();
        }
        Ok(all)
    }

    #[inline(always)]
    fn encoded(&self, chunk: usize, row: usize) -> Result<Encoded<'a>, &Native<'a>> {
        let (array, has_nulls, chunk) = &self.chunks[chunk];
        Ok(match chunk {
            _ if *has_nulls && array.is_null(row) => Encoded::Null,
            Chunk::Binary(array) => Encoded::Binary(array.value(row)),
            Chunk::LargeBinary(array) => Encoded::Binary(array.value(row)),
            Chunk::BinaryView(array) => Encoded::Binary(array.value(row)),
            Chunk::Text(text) => Encoded::Text(text(row)),
            Chunk::Native(native) => return Err(native),
        })
    }

    /// Fills a shape, and gives the SRID that it names, if any.
    #[inline]
    pub(crate) fn read(
        &self,
        row: usize,
        shape: &mut Shape,
        is_planar: bool,
    ) -> Result<Option<u32>, Fault> {
        let chunk = self.starts.partition_point(|&start| start <= row) - 1;
        match self.encoded(chunk, row - self.starts[chunk]) {
            Ok(encoded) => encoded.read(shape, is_planar),
            Err(native) => native.read(row - self.starts[chunk], shape, is_planar).map(|()| None),
        }
    }

    /// The x and y of some rows, if each is missing or holds a plain point. That is the bulk of most long columns.
    pub(crate) fn points(&self, rows: Range<usize>) -> Option<Vec<f64>> {
        let mut points = Vec::with_capacity(rows.len());
        let first = self.starts.partition_point(|&start| start <= rows.start).checked_sub(1)?;
        for (chunk, &start) in
            self.starts.iter().enumerate().skip(first).take_while(|it| *it.1 < rows.end)
        {
            for row in
                rows.start.saturating_sub(start)..self.chunks[chunk].0.len().min(rows.end - start)
            {
                points.push(match self.encoded(chunk, row) {
                    Ok(Encoded::Binary([1, 1, 0, 0, 0, xy @ ..])) => match xy.as_chunks() {
                        (&[x, y], []) => [x, y].map(f64::from_le_bytes),
                        _ => return None,
                    },
                    Err(Native { lists, axes, .. }) if lists.is_empty() => {
                        [0, 1].map(|k| axes[k].0[row * axes[k].1])
                    }
                    Ok(Encoded::Null) => [f64::NAN; 2],
                    _ => return None,
                });
            }
        }
        Some(points.into_flattened())
    }

    /// That of the first geometry that is there.
    pub(crate) fn srid(&self) -> Option<u32> {
        let mut rows = self
            .chunks
            .iter()
            .enumerate()
            .flat_map(|(at, it)| (0..it.0.len()).map(move |row| (at, row)));
        rows.find_map(|(chunk, row)| {
            self.encoded(chunk, row).ok().filter(|it| !matches!(it, Encoded::Null))
        })?
        .srid()
    }
}
