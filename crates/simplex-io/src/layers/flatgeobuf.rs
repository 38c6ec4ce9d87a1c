//! FlatGeobuf. The crate verifies each buffer. The framing is read here, so that a wrong length
//! costs no memory.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;

use flatgeobuf::packed_r_tree::PackedRTree;
use flatgeobuf::{
    ColumnType, Feature, Geometry, GeometryType, size_prefixed_root_as_feature,
    size_prefixed_root_as_header,
};
use simplex_shapes::internal::{Fault, Kind, fault};

use super::rows::{in_batches, read_bytes};
use super::{Layer, damaged};
use crate::columns::Columns;
use crate::crs::Crs;
use crate::encoding::Encoding;
use crate::field::{Declared, Type};
use crate::geometry::{Form, ShapeBuilder, curved};
use crate::request::Request;
use crate::source::Source;
use crate::value::{Cells, Value};

struct Schema {
    geometry: GeometryType,
    columns: Vec<ColumnType>,
    encoding: Encoding,
}

struct Row {
    schema: Arc<Schema>,
    buffer: Vec<u8>,
}

pub(super) fn open(source: Source, request: &Request) -> Result<Layer, Fault> {
    if source.head[3] != 3 {
        return Err(fault!(
            "the file is FlatGeobuf of version {}, and only 3 is read",
            source.head[3]
        ));
    }
    let mut stream = BufReader::with_capacity(1 << 16, source.into_bytes());
    read_bytes(&mut stream, 8, &mut Vec::new())?;
    let buffer = read_buffer(&mut stream)?;
    let header = size_prefixed_root_as_header(&buffer).map_err(damaged)?;
    let (count, node_size) = (header.features_count(), header.index_node_size());
    if count > 0 && node_size > 0 {
        let bytes = PackedRTree::index_size(count.min(1 << 48) as usize, node_size) as u64;
        io::copy(&mut stream.by_ref().take(bytes), &mut io::sink())?;
    }
    let crs = header.crs().and_then(|crs| {
        let code = crs.code_string().map_or(crs.code().to_string(), str::to_owned);
        Crs::of_parts(crs.org().unwrap_or("EPSG"), &code, crs.wkt().unwrap_or(""))
    });
    let fields = header.columns().into_iter().flatten();
    let (names, columns): (_, Vec<_>) = fields.map(|it| (it.name().to_owned(), it.type_())).unzip();
    let geometry = Type::Geometry(crs.clone().map(Box::new));
    let declared = columns.iter().map(|&it| declared(it)).chain([geometry.into()]).collect();
    let encoding = request.format.encoding.unwrap_or_default();
    let schema = Arc::new(Schema { geometry: header.geometry_type(), columns, encoding });

    let mut read = 0;
    let next = move || {
        // A count of 0 is one that the writer did not know.
        match (stream.fill_buf()?.is_empty(), count) {
            (true, _) if read < count => {
                Err(damaged(format!("it has {read} of its {count} features")))
            }
            (true, _) => Ok(None),
            (false, 1..) if read == count => Err(damaged("bytes follow its last feature")),
            (false, _) => {
                let buffer = read_buffer(&mut stream)?;
                let size = buffer.len();
                read += 1;
                Ok(Some((Row { schema: schema.clone(), buffer }, size)))
            }
        }
    };
    let rows = (count > 0).then_some(count);
    Ok(Layer::new(
        (Columns::beside_geometry(names, request)?, declared),
        crs,
        rows,
        in_batches(next),
    ))
}

fn declared(kind: ColumnType) -> Declared {
    let integer = |bits, is_signed| Type::Integer { bits, is_signed };
    Declared::from(match kind {
        ColumnType::Bool => Type::Bool,
        ColumnType::Byte | ColumnType::UByte => integer(8, kind == ColumnType::Byte),
        ColumnType::Short | ColumnType::UShort => integer(16, kind == ColumnType::Short),
        ColumnType::Int | ColumnType::UInt => integer(32, kind == ColumnType::Int),
        ColumnType::Long | ColumnType::ULong => integer(64, kind == ColumnType::Long),
        ColumnType::Float => Type::Single,
        ColumnType::Double => Type::Double,
        ColumnType::Binary => Type::Bytes,
        // Only its values tell whether they have a zone.
        ColumnType::DateTime => return Declared::default(),
        _ => Type::Text,
    })
}

/// A flatbuffer with the length that stands before it.
fn read_buffer(stream: &mut dyn Read) -> Result<Vec<u8>, Fault> {
    let mut buffer = Vec::new();
    read_bytes(stream, 4, &mut buffer)?;
    let len = u32::from_le_bytes([buffer[0], buffer[1], buffer[2], buffer[3]]);
    read_bytes(stream, len.into(), &mut buffer).map(|()| buffer)
}

impl Row {
    fn feature(&self) -> Result<Feature<'_>, Fault> {
        size_prefixed_root_as_feature(&self.buffer).map_err(damaged)
    }
}

impl Cells for Row {
    /// The properties that are not null stand in a row, each after the number of its column.
    fn value(&self, column: usize) -> Result<Value<'_>, Fault> {
        let mut rest = self.feature()?.properties().map_or(&[][..], |it| it.bytes());
        let wrong = || damaged("the properties do not fit the columns");
        while let Some((&number, after)) = rest.split_first_chunk() {
            let number = usize::from(u16::from_le_bytes(number));
            let (value, after) = self
                .schema
                .columns
                .get(number)
                .and_then(|&it| property(it, after, self.schema.encoding))
                .ok_or_else(wrong)?;
            if number == column {
                return Ok(value);
            }
            rest = after;
        }
        Ok(Value::Null)
    }

    fn geometry(&self, column: usize, out: &mut ShapeBuilder) -> Result<(), Fault> {
        if column < self.schema.columns.len() {
            return self.value(column)?.add_geometry(out);
        }
        match self.feature()?.geometry() {
            Some(geometry) => add(geometry, self.schema.geometry, &mut self.buffer.len(), out),
            None => Value::Null.add_geometry(out),
        }
    }
}

/// A value, and the bytes after it.
fn property(kind: ColumnType, bytes: &[u8], encoding: Encoding) -> Option<(Value<'_>, &[u8])> {
    macro_rules! number {
        ($variant:ident, $type:ty) => {
            bytes
                .split_first_chunk()
                .map(|(&it, rest)| (Value::$variant(<$type>::from_le_bytes(it).into()), rest))
        };
    }
    match kind {
        ColumnType::Bool => bytes.split_first().map(|(&it, rest)| (Value::Bool(it != 0), rest)),
        ColumnType::Byte => number!(Integer, i8),
        ColumnType::UByte => number!(Integer, u8),
        ColumnType::Short => number!(Integer, i16),
        ColumnType::UShort => number!(Integer, u16),
        ColumnType::Int => number!(Integer, i32),
        ColumnType::UInt => number!(Integer, u32),
        ColumnType::Long => number!(Integer, i64),
        ColumnType::ULong => number!(Integer, u64),
        ColumnType::Float => number!(Single, f32),
        ColumnType::Double => number!(Float, f64),
        ColumnType::String | ColumnType::Json | ColumnType::DateTime | ColumnType::Binary => {
            let (&len, rest) = bytes.split_first_chunk()?;
            let (bytes, rest) = rest.split_at_checked(u32::from_le_bytes(len) as usize)?;
            Some((
                if kind == ColumnType::Binary {
                    Value::Bytes(bytes.into())
                } else {
                    Value::decoded(bytes, encoding)
                },
                rest,
            ))
        }
        _ => None,
    }
}

/// Parts can share their coordinates, so `room` keeps them in proportion to the feature's bytes.
fn add(
    geometry: Geometry,
    implied: GeometryType,
    room: &mut usize,
    out: &mut ShapeBuilder,
) -> Result<(), Fault> {
    let own = Some(geometry.type_()).filter(|&it| it != GeometryType::Unknown).unwrap_or(implied);
    let (xy, z) = (geometry.xy().unwrap_or_default(), geometry.z());
    let (vertices, ends) = (xy.len() / 2, geometry.ends().unwrap_or_default());
    *room =
        room.checked_sub(1 + xy.len() + ends.len()).ok_or_else(|| damaged("its parts repeat"))?;
    out.note_form(|| Form::of(own.0.into()));
    if vertices == 0 && geometry.parts().is_none() {
        return Ok(());
    }
    let form = Form::of(own.0.into()).ok_or_else(|| damaged("a geometry has an unknown type"))?;
    let (kind, are_parts) = match form {
        Form::Curved => return Err(curved()),
        Form::CurvePolygon => {
            for ring in geometry.parts().into_iter().flatten() {
                out.start_ring();
                add(ring, GeometryType::LineString, room, out)?;
                out.end_ring();
            }
            out.end_part();
            return Ok(());
        }
        Form::Many(_) if vertices == 0 => {
            let member = if own == GeometryType::MultiPolygon {
                GeometryType::Polygon
            } else {
                GeometryType::Unknown
            };
            return geometry
                .parts()
                .into_iter()
                .flatten()
                .try_for_each(|it| add(it, member, room, out));
        }
        Form::Point | Form::Many(Some(Form::Point)) => (Kind::Points, false),
        Form::Line | Form::Many(Some(Form::Line)) => (Kind::Lines, false),
        Form::Polygon => (Kind::Polygons, false),
        Form::Many(_) => (Kind::Polygons, own == GeometryType::TIN),
    };
    let ends = Vec::from_iter(ends.iter().map(|end| end as usize).chain([vertices]));
    if !ends.is_sorted() || xy.len() % 2 == 1 || z.is_some_and(|z| z.len() != vertices) {
        return Err(damaged("the lists of a geometry differ in length"));
    }
    for (start, &end) in [0].into_iter().chain(ends.iter().copied()).zip(&ends) {
        for at in start..end {
            out.vertex(kind, [xy.get(2 * at), xy.get(2 * at + 1)], z.map(|z| z.get(at)))?;
        }
        out.end_path(kind);
        if are_parts {
            out.end_part();
        }
    }
    out.end_part();
    Ok(())
}
