//! A shape as a file or an array gives it, before it is known what it will be used for.

use std::ops::Range;

use simplex_geom::Polygon;
use smallvec::SmallVec;

use crate::fault::{Fault, fault};

/// The ends of some edges. Those of a short shape need no heap.
type Edges = SmallVec<[[[f64; 2]; 2]; 4]>;

/// What the coordinates of a [`Shape`] mean.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    /// No geometry: `EMPTY` in WKT, `null` in GeoJSON.
    #[default]
    Empty,
    /// One point or several.
    Points,
    /// One vertex more than the dimension.
    Simplex,
    /// Two points in the plane.
    Segment,
    /// An origin and a direction in the plane.
    Ray,
    /// A normal, then an offset.
    Halfspace,
    /// The least and the greatest corner, in three or more dimensions.
    Box,
    /// Line strings, and perhaps points beside them.
    Lines,
    /// Parts, each made of rings, and perhaps lines and points beside them.
    Polygons,
}

impl Kind {
    /// What a message calls shapes of this kind.
    pub fn plural(self, dimension: usize) -> String {
        match (self, dimension) {
            (Self::Empty, _) => "empty shapes".into(),
            (Self::Points, _) => format!("{dimension}D points"),
            (Self::Halfspace, _) => format!("{dimension}D halfspaces"),
            (Self::Box, _) => format!("{dimension}D boxes"),
            (Self::Simplex, 1) => "intervals".into(),
            (Self::Simplex, 2) => "triangles".into(),
            (Self::Simplex, 3) => "tetrahedra".into(),
            (Self::Simplex, _) => format!("{dimension}-simplices"),
            (Self::Segment, _) => "segments".into(),
            (Self::Ray, _) => "rays".into(),
            (Self::Lines, _) => "line strings".into(),
            (Self::Polygons, _) => "polygons".into(),
        }
    }
}

/// The geometry of one row. Every coordinate is finite.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Shape {
    /// What the coordinates mean.
    pub kind: Kind,
    /// The coordinates in a vertex, or 0 if the shape is empty.
    pub dimension: usize,
    /// Each vertex in turn.
    pub coordinates: Vec<f64>,
    /// The vertices of each line string or ring. None is empty.
    pub paths: Vec<Range<usize>>,
    /// The rings of each part of a polygon.
    pub parts: Vec<Range<usize>>,
}

impl Shape {
    /// The coordinates, a vertex at a time.
    pub fn vertices<const D: usize>(&self) -> &[[f64; D]] {
        self.coordinates.as_chunks().0
    }

    /// The rings of each part of a polygon.
    pub fn parts(&self) -> impl Iterator<Item = impl Iterator<Item = &[[f64; 2]]> + Clone> + Clone {
        self.parts.iter().map(|rings| self.paths[rings.clone()].iter().map(|ring| self.path(ring)))
    }

    fn path(&self, vertices: &Range<usize>) -> &[[f64; 2]] {
        &self.vertices()[vertices.clone()]
    }

    /// Each line string or ring, and whether it is a ring.
    fn paths(&self) -> impl Iterator<Item = (&[[f64; 2]], bool)> {
        let mut rings = self.parts.iter().cloned().flatten().peekable();
        let paths = self.paths.iter().enumerate();
        paths.map(move |(at, path)| (self.path(path), rings.next_if_eq(&at).is_some()))
    }

    /// Each line string, and each point beside lines or polygons.
    pub fn lines(&self) -> impl Iterator<Item = &[[f64; 2]]> {
        self.paths().filter(|(_, is_ring)| !is_ring).map(|(line, _)| line)
    }

    /// The edges of a planar shape in the order written. A ring left open gets its closing edge,
    /// and a lone point is an edge of no length.
    pub fn edges(&self) -> Edges {
        match self.kind {
            Kind::Points => trace(self.vertices().chunks(1).map(|point| (point, false))),
            Kind::Segment | Kind::Simplex => trace([(self.vertices(), self.kind == Kind::Simplex)]),
            _ => trace(self.paths()),
        }
    }

    /// Those of them that are not on the rings of a polygon.
    pub fn loose_edges(&self) -> Edges {
        match self.kind {
            Kind::Polygons => trace(self.lines().map(|line| (line, false))),
            _ => self.edges(),
        }
    }

    /// A vertex of each ring, line string and point of a planar geometry.
    pub fn anchors(&self) -> Vec<[f64; 2]> {
        match self.kind {
            Kind::Points => self.vertices().to_vec(),
            _ => self.paths().map(|(path, _)| path[0]).collect(),
        }
    }

    /// Its rings, without any lines beside them.
    pub fn area(&self) -> Polygon {
        Polygon::of_parts(self.parts()).expect("the coordinates are finite")
    }

    /// The points of a polygon, a triangle or a line. A line becomes rings that go there and back, and so enclose
    /// nothing. Any other shape gives no points.
    pub fn to_polygon(&self) -> Polygon {
        let loose = match self.kind {
            Kind::Simplex => {
                return Polygon::from_ring(self.vertices()).expect("the coordinates are finite");
            }
            Kind::Polygons | Kind::Lines | Kind::Segment => self.loose_edges(),
            _ => Edges::new(),
        };
        if loose.is_empty() {
            return self.area();
        }
        let parts = self.parts().map(|rings| rings.map(<[_]>::to_vec).collect());
        Polygon::new(parts.chain([loose.into_iter().map(Vec::from).collect()]).collect())
            .expect("the coordinates are finite")
    }

    /// Undoes [`to_polygon`](Self::to_polygon): a part with no ring of three vertices becomes lines again.
    pub fn set_polygon(&mut self, polygon: &Polygon) {
        self.clear();
        for rings in polygon.parts() {
            let first = self.paths.len();
            for ring in &rings {
                let start = self.coordinates.len() / 2;
                self.coordinates.extend(ring.as_flattened());
                self.paths.push(start..start + ring.len());
            }
            self.parts
                .extend(rings.iter().any(|it| it.len() > 2).then_some(first..self.paths.len()));
            (self.kind, self.dimension) = (Kind::Polygons, 2);
        }
    }

    /// Turns a segment into a line string, and a triangle into a polygon.
    pub fn add_paths(&mut self) {
        match self.kind {
            Kind::Segment => self.kind = Kind::Lines,
            Kind::Simplex => {
                self.kind = Kind::Polygons;
                self.parts.push(0..1);
            }
            _ => return,
        }
        self.paths.push(0..self.coordinates.len() / 2);
    }

    /// Becomes a copy of another, in the memory that it has.
    pub fn copy_from(&mut self, other: &Self) {
        (self.kind, self.dimension) = (other.kind, other.dimension);
        self.coordinates.clone_from(&other.coordinates);
        self.paths.clone_from(&other.paths);
        self.parts.clone_from(&other.parts);
    }

    /// The corners of a polygon that is one ring of three.
    pub fn as_triangle(&self) -> Option<[[f64; 2]; 3]> {
        match *self.vertices() {
            _ if self.paths.len() != 1 => None,
            [a, b, c] => Some([a, b, c]),
            [a, b, c, closing] if closing == a => Some([a, b, c]),
            _ => None,
        }
    }

    /// Two opposite corners of a polygon that is an upright rectangle.
    pub fn as_box(&self) -> Option<[[f64; 2]; 2]> {
        let (&[a, b, c, d], closing) = self.vertices().split_first_chunk()?;
        let others = [[a[0], c[1]], [c[0], a[1]]];
        let is_alone = self.paths.len() == 1 && (closing.is_empty() || closing == [a]);
        (is_alone && ([b, d] == others || [d, b] == others)).then_some([a, c])
    }

    /// Becomes the box with these least and then greatest coordinates. That is an interval on the line, and a polygon
    /// in the plane. An infinite side is no limit, and with NaN the shape is missing.
    pub fn set_box(&mut self, sides: &[f64]) -> Result<(), Fault> {
        let (lows, highs) = sides.split_at(sides.len() / 2);
        if let Some((low, high)) = lows.iter().zip(highs).find(|(low, high)| low > high) {
            return Err(fault!("a low side, {low}, is above its high side, {high}"));
        }
        self.clear();
        self.coordinates.extend(sides.iter().map(|side| side.clamp(f64::MIN, f64::MAX)));
        let kind = if lows.len() > 2 { Kind::Box } else { Kind::Simplex };
        if self.settle(kind, lows.len())?
            && let [west, south, east, north] = self.coordinates[..]
        {
            self.coordinates.splice(2..2, [east, south]);
            self.coordinates.extend([west, north]);
            self.add_paths();
        }
        Ok(())
    }

    /// Says what the coordinates are, which were just filled in. With NaN among them they are missing:
    /// the shape is then empty, and this gives false. Infinity is a fault.
    #[inline]
    pub fn settle(&mut self, kind: Kind, dimension: usize) -> Result<bool, Fault> {
        if self.coordinates.iter().all(|value| value.is_finite()) {
            (self.kind, self.dimension) = (kind, dimension);
            return Ok(true);
        }
        if let Some(bad) = self.coordinates.iter().find(|value| value.is_infinite()) {
            return Err(fault!("the coordinate {bad} is not finite"));
        }
        self.clear();
        Ok(false)
    }

    /// Makes it empty, and keeps its memory.
    #[inline]
    pub fn clear(&mut self) {
        (self.kind, self.dimension) = (Kind::Empty, 0);
        self.coordinates.clear();
        self.paths.clear();
        self.parts.clear();
    }
}

fn trace<'a>(paths: impl IntoIterator<Item = (&'a [[f64; 2]], bool)>) -> Edges {
    let mut edges = Edges::new();
    for (path, is_ring) in paths {
        edges.extend(path.array_windows().copied());
        let (first, last) = (path[0], path[path.len() - 1]);
        if path.len() == 1 || is_ring && first != last {
            edges.push([last, first]);
        }
    }
    edges
}
