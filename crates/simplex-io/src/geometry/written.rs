//! A geometry as its file has it, to be written out again.

use std::io::Write;
use std::ops::Range;

use serde_json::json;
use simplex_shapes::internal::{Kind, Shape};

use super::wkb::HAS_SRID;
use super::{Form, TYPES};
use crate::value::Value;

const POINT: u32 = 1;
const LINE: u32 = 2;
const POLYGON: u32 = 3;
/// What the number of a type rises by for several of it.
const MULTI: u32 = 3;
const COLLECTION: u32 = 7;
/// Likewise, for heights.
pub(crate) const WITH_Z: u32 = 1000;

/// The types as GeoJSON spells them, from number 1.
const NAMES: [&str; 7] = [
    "Point",
    "LineString",
    "Polygon",
    "MultiPoint",
    "MultiLineString",
    "MultiPolygon",
    "GeometryCollection",
];

/// The name of a type of the Simple Features standard, with or without heights.
pub(crate) fn type_name(number: u32) -> &'static str {
    NAMES[(number % WITH_Z) as usize - 1]
}

/// How a format writes a geometry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Notation {
    Wkb,
    Wkt,
    Json,
}

/// What a planar shape leaves out of a geometry.
#[derive(Debug, Clone, Default)]
pub(crate) struct Extras {
    /// That of the outermost type, if the file names one.
    pub(crate) form: Option<Form>,
    /// One for each vertex, which is NaN if it has none.
    pub(crate) heights: Vec<f64>,
}

type Path = Vec<[f64; 3]>;

/// A geometry of a type, with its paths if it is a single one, and otherwise with its members.
pub(crate) struct Written {
    number: u32,
    paths: Vec<Path>,
    members: Vec<Self>,
    dimension: usize,
}

impl Written {
    /// The simplest geometry of the form that holds a planar shape. None if there is neither.
    pub(crate) fn new(shape: &Shape, Extras { form, heights }: &Extras) -> Option<Self> {
        let dimension =
            if heights.is_empty() || heights.iter().any(|it| it.is_nan()) { 2 } else { 3 };
        let vertex = |at: usize| {
            let [x, y] = shape.vertices()[at];
            [x, y, if dimension == 3 { heights[at] } else { 0.0 }]
        };
        // Readers want a ring to end where it began, and to have four vertices or more.
        let path = |number: u32, vertices: &Range<usize>| {
            let mut path = Vec::from_iter(vertices.clone().map(vertex));
            let is_open = number == POLYGON && path[0][..2] != path[path.len() - 1][..2];
            path.resize(
                (path.len() + usize::from(is_open)).max([1, 2, 4][number as usize - 1]),
                path[0],
            );
            path
        };
        let single = |number, paths: &[Range<usize>]| {
            let paths = paths.iter().map(|it| path(number, it)).collect();
            Self { number, paths, members: Vec::new(), dimension }
        };
        let declared = TYPES
            .iter()
            .find(|it| Some(it.2) == *form)
            .map(|it| it.1)
            .filter(|&it| it <= COLLECTION);
        let (mut members, mut parts, mut next) = (Vec::new(), shape.parts.iter().peekable(), 0);
        while next < shape.paths.len() {
            let part = parts.next_if(|it| it.start == next);
            let paths = &shape.paths[part.cloned().unwrap_or(next..next + 1)];
            let is_line = paths[0].len() > 1 || declared.is_some_and(|it| it % MULTI == LINE);
            members.push(single(
                if part.is_some() {
                    POLYGON
                } else if is_line {
                    LINE
                } else {
                    POINT
                },
                paths,
            ));
            next += paths.len();
        }
        if shape.kind == Kind::Points {
            let points = (0..shape.vertices::<2>().len()).map(|at| at..at + 1);
            members.extend(points.map(|it| single(POINT, &[it])));
        }
        let number = match (&members[..], declared) {
            ([], _) | (_, Some(COLLECTION)) => declared?,
            ([_], None | Some(..=POLYGON)) => return members.pop(),
            ([first, ..], _) if members.iter().all(|it| it.number == first.number) => {
                first.number + MULTI
            }
            _ => COLLECTION,
        };
        Some(Self { number, paths: Vec::new(), members, dimension })
    }

    pub(crate) fn spell(mut self, notation: Notation) -> Value<'static> {
        let mut out = Vec::new();
        match notation {
            Notation::Wkb => {
                self.wkb(None, &mut out);
                Value::Bytes(out.into())
            }
            Notation::Wkt => {
                self.wkt(true, &mut out);
                Value::Text(String::from_utf8(out).expect("WKT is ASCII").into())
            }
            Notation::Json if self.paths.is_empty() && self.members.is_empty() => Value::Null,
            Notation::Json => Value::Literal(self.json().into()),
        }
    }

    fn wkb(&self, srid: Option<u32>, out: &mut Vec<u8>) {
        let count = |len: usize| (len as u32).to_le_bytes();
        let marks = srid.map_or(0, |_| HAS_SRID) + if self.dimension == 3 { WITH_Z } else { 0 };
        out.push(1);
        out.extend([self.number + marks].into_iter().chain(srid).flat_map(u32::to_le_bytes));
        match (self.number, self.paths.len()) {
            (POINT, 0) => out.extend([f64::NAN; 2].map(f64::to_le_bytes).as_flattened()),
            (POINT | LINE, 1) => {}
            (_, paths) => out.extend(count(paths + self.members.len())),
        }
        for path in &self.paths {
            if self.number != POINT {
                out.extend(count(path.len()));
            }
            path.iter()
                .flat_map(|it| &it[..self.dimension])
                .for_each(|it| out.extend(it.to_le_bytes()));
        }
        self.members.iter().for_each(|member| member.wkb(None, out));
    }

    fn wkt(&self, is_tagged: bool, out: &mut Vec<u8>) {
        fn list<T>(items: &[T], out: &mut Vec<u8>, write: impl Fn(&T, &mut Vec<u8>)) {
            for (at, item) in items.iter().enumerate() {
                out.extend(if at == 0 { &b"("[..] } else { b", " });
                write(item, out);
            }
            out.extend(if items.is_empty() { &b"EMPTY"[..] } else { b")" });
        }
        let vertex = |vertex: &[f64; 3], out: &mut Vec<u8>| {
            for value in &vertex[..self.dimension] {
                write!(out, "{value:?}").expect("a vector takes any bytes");
                out.truncate(out.strip_suffix(b".0").unwrap_or(out).len());
                out.push(b' ');
            }
            out.pop();
        };
        if is_tagged {
            out.extend(type_name(self.number).to_uppercase().bytes());
            out.extend(if self.dimension == 3 { &b" Z "[..] } else { b" " });
        }
        match (self.number, &self.paths[..]) {
            (POINT | LINE, [path]) => list(path, out, vertex),
            (POLYGON, rings) => list(rings, out, |ring, out| list(ring, out, vertex)),
            (number, _) => list(&self.members, out, |it, out| it.wkt(number == COLLECTION, out)),
        }
    }

    fn json(&mut self) -> String {
        let (key, body) = match self.number {
            COLLECTION => {
                let members = Vec::from_iter(self.members.iter_mut().map(Self::json));
                ("geometries", format!("[{}]", members.join(",")))
            }
            _ => ("coordinates", self.coordinates().to_string()),
        };
        format!(r#"{{"type":"{}","{key}":{body}}}"#, type_name(self.number))
    }

    /// GeoJSON wants a shell to run counterclockwise and a hole clockwise, which does not change what they cover.
    fn coordinates(&mut self) -> serde_json::Value {
        for (place, ring) in self.paths.iter_mut().enumerate().filter(|_| self.number == POLYGON) {
            let [x, y, _] = ring[0];
            let turn = |[a, b]: &[[f64; 3]; 2]| (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x);
            let area: f64 = ring.array_windows().map(turn).sum();
            if area != 0.0 && (area > 0.0) != (place == 0) {
                ring.reverse();
            }
        }
        let path = |path: &Path| json!(Vec::from_iter(path.iter().map(|it| &it[..self.dimension])));
        match self.number {
            POINT => path(&self.paths[0])[0].take(),
            LINE => path(&self.paths[0]),
            POLYGON => self.paths.iter().map(path).collect(),
            _ => self.members.iter_mut().map(Self::coordinates).collect(),
        }
    }
}

impl Notation {
    /// A polygon, as the rings of each of its parts.
    pub fn of_polygon(self, parts: &[Vec<Vec<[f64; 2]>>]) -> Value<'static> {
        let single = |rings: &Vec<Vec<[f64; 2]>>, shape: &mut Shape| {
            shape.parts.push(shape.paths.len()..shape.paths.len() + rings.len());
            for ring in rings {
                let first = shape.coordinates.len() / 2;
                shape.paths.push(first..first + ring.len());
                shape.coordinates.extend(ring.as_flattened());
            }
        };
        let mut shape = Shape { kind: Kind::Polygons, dimension: 2, ..Shape::default() };
        parts.iter().for_each(|rings| single(rings, &mut shape));
        Written::new(&shape, &Extras::default()).map_or(Value::Null, |it| it.spell(self))
    }
}

/// The simplest WKB that holds a planar shape, unless that is empty. With an SRID it is EWKB.
pub fn to_wkb(shape: &Shape, srid: Option<u32>) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    Written::new(shape, &Extras::default()).map(|it| it.wkb(srid, &mut out)).map(|()| out)
}
