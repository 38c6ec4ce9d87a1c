//! A shape as a file gives it, before it is known what it will be used for.

use std::ops::Range;

use crate::fault::{Fault, fault};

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
    /// Line strings.
    Lines,
    /// Parts, each made of rings.
    Polygons,
}

impl Kind {
    /// What a message calls shapes of this kind.
    pub fn plural(self, dimension: usize) -> String {
        match (self, dimension) {
            (Self::Empty, _) => "empty shapes".into(),
            (Self::Points, _) => format!("{dimension}D points"),
            (Self::Halfspace, _) => format!("{dimension}D halfspaces"),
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
    paths: Vec<Range<usize>>,
    /// The rings of each part of a polygon.
    parts: Vec<Range<usize>>,
}

impl Shape {
    /// The coordinates, a vertex at a time.
    pub fn vertices<const D: usize>(&self) -> &[[f64; D]] {
        self.coordinates.as_chunks().0
    }

    /// The rings of each part of a polygon.
    pub fn parts(&self) -> impl Iterator<Item = impl Iterator<Item = &[[f64; 2]]>> {
        self.parts.iter().map(|rings| self.paths[rings.clone()].iter().map(|ring| self.path(ring)))
    }

    fn path(&self, vertices: &Range<usize>) -> &[[f64; 2]] {
        &self.vertices()[vertices.clone()]
    }

    /// The edges of a planar shape in the order written. A ring left open gets its closing edge,
    /// and a lone point is an edge of no length.
    pub fn edges(&self) -> Vec<[[f64; 2]; 2]> {
        let mut edges = Vec::new();
        let mut trace = |path: &[[f64; 2]]| {
            edges.extend(path.array_windows::<2>());
            let (first, last) = (path[0], path[path.len() - 1]);
            let is_ring = matches!(self.kind, Kind::Polygons | Kind::Simplex);
            if path.len() == 1 || is_ring && first != last {
                edges.push([last, first]);
            }
        };
        match self.kind {
            Kind::Points => self.vertices().chunks(1).for_each(trace),
            Kind::Segment | Kind::Simplex => trace(self.vertices()),
            _ => self.paths.iter().for_each(|path| trace(self.path(path))),
        }
        edges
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

    pub(crate) fn clear(&mut self) {
        (self.kind, self.dimension) = (Kind::Empty, 0);
        self.coordinates.clear();
        self.paths.clear();
        self.parts.clear();
    }
}

/// Fills a [`Shape`] from the nested lists of WKT or GeoJSON.
pub(crate) struct ShapeBuilder<'a> {
    shape: &'a mut Shape,
    planar: bool,
}

impl<'a> ShapeBuilder<'a> {
    /// With `planar`, a third coordinate is dropped.
    pub(crate) fn new(shape: &'a mut Shape, planar: bool) -> Self {
        shape.clear();
        Self { shape, planar }
    }

    /// Adds a vertex: x, y, and z if it is there.
    pub(crate) fn vertex(&mut self, kind: Kind, xy: [f64; 2], z: Option<f64>) -> Result<(), Fault> {
        let shape = &mut *self.shape;
        let z = z.filter(|_| !self.planar);
        let dimension = 2 + usize::from(z.is_some());
        if let Some(bad) = xy.into_iter().chain(z).find(|value| !value.is_finite()) {
            return Err(fault!("the coordinate {bad} is not finite"));
        }
        if shape.kind == Kind::Empty {
            (shape.kind, shape.dimension) = (kind, dimension);
        }
        if shape.kind != kind {
            let (first, second) = (shape.kind.plural(shape.dimension), kind.plural(dimension));
            return Err(fault!("the collection mixes {first} and {second}; give each its own row"));
        }
        if z.is_some() && kind != Kind::Points || dimension != shape.dimension {
            return Err(fault!(
                "only points can have a z coordinate, and then all of them; --planar ignores it"
            ));
        }
        shape.coordinates.extend(xy.into_iter().chain(z));
        Ok(())
    }

    /// Makes a line string or ring of the vertices added since the last.
    pub(crate) fn end_path(&mut self) {
        if self.shape.kind != Kind::Points {
            close_run(&mut self.shape.paths, self.shape.coordinates.len() / 2);
        }
    }

    /// Makes a part of a polygon of the rings ended since the last.
    pub(crate) fn end_part(&mut self) {
        close_run(&mut self.shape.parts, self.shape.paths.len());
    }
}

fn close_run(runs: &mut Vec<Range<usize>>, end: usize) {
    let start = runs.last().map_or(0, |run| run.end);
    if start < end {
        runs.push(start..end);
    }
}
