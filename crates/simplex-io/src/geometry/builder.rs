//! Filling a [`Shape`] from nested lists of vertices.

use simplex_shapes::internal::{Fault, Kind, Shape, fault};

use super::Form;
use super::written::Extras;
use crate::limits::VERTICES;

/// Fills a [`Shape`]. A mixture takes the kind of its members of the highest dimension.
pub(crate) struct ShapeBuilder<'a> {
    shape: &'a mut Shape,
    planar: bool,
    /// The first path that is neither a line nor in a part.
    next_ring: usize,
    lacks_point: bool,
    /// How many more vertices the shape may have.
    room: usize,
    /// Whether line strings are pieces of one ring.
    is_in_ring: bool,
    /// The coordinate system that the geometry names.
    pub(crate) srid: Option<u32>,
    /// Kept only for a geometry that will be written out.
    pub(crate) extras: Option<Box<Extras>>,
}

impl<'a> ShapeBuilder<'a> {
    /// With `planar`, a third coordinate is dropped. More vertices than `room` are a fault.
    #[inline]
    pub(crate) fn new(shape: &'a mut Shape, planar: bool, room: usize) -> Self {
        shape.clear();
        Self {
            shape,
            planar,
            next_ring: 0,
            lacks_point: false,
            room,
            is_in_ring: false,
            srid: None,
            extras: None,
        }
    }

    /// Says what type the file calls the geometry, or a member of it.
    #[inline]
    pub(crate) fn note_form(&mut self, form: impl FnOnce() -> Option<Form>) {
        if let Some(extras) = &mut self.extras {
            extras.form = extras.form.or_else(form);
        }
    }

    /// Says that a geometry or a point is missing.
    pub(crate) fn note_missing(&mut self) {
        self.lacks_point = true;
    }

    /// Whether the shape is empty for want of coordinates, and not because it was written so.
    pub(crate) fn is_missing(&self) -> bool {
        self.lacks_point && self.shape.kind == Kind::Empty
    }

    /// Adds a vertex: x, y, and z if it is there. A point with NaN for x or y is missing, and NaN for z
    /// is no z.
    #[inline]
    pub(crate) fn vertex(&mut self, kind: Kind, xy: [f64; 2], z: Option<f64>) -> Result<(), Fault> {
        let too_many = || fault!("the geometry has more than the limit of {VERTICES} vertices");
        self.room = self.room.checked_sub(1).ok_or_else(too_many)?;
        let kind = if self.is_in_ring { Kind::Polygons } else { kind };
        let (height, z) = (z, z.filter(|z| !self.planar && !z.is_nan()));
        let mut values = xy.into_iter().chain(z);
        if !values.clone().all(f64::is_finite) {
            let is_bad = |it: &f64| it.is_infinite() || it.is_nan() && kind != Kind::Points;
            self.note_missing();
            let bad = values.find(is_bad);
            return bad.map_or(Ok(()), |bad| Err(fault!("the coordinate {bad} is not finite")));
        }
        let (shape, dimension) = (&mut *self.shape, 2 + usize::from(z.is_some()));
        if shape.kind == Kind::Empty {
            (shape.kind, shape.dimension) = (kind, dimension);
        }
        if dimension != shape.dimension || z.is_some() && kind != Kind::Points {
            return Err(fault!(
                "only points can have a z coordinate, and then all of them; --planar ignores it"
            ));
        }
        if shape.kind != kind {
            self.mix_in(kind);
        }
        self.shape.coordinates.extend(values);
        if let Some(extras) = &mut self.extras {
            extras.heights.push(height.filter(|it| it.is_finite()).unwrap_or(f64::NAN));
        }
        if kind == Kind::Points {
            self.end_line();
        }
        Ok(())
    }

    /// Adds planar vertices. Those of a first line string or ring are checked and copied all at once.
    pub(crate) fn vertices(&mut self, kind: Kind, vertices: &[[f64; 2]]) -> Result<(), Fault> {
        let (numbers, is_first) =
            (vertices.as_flattened(), self.shape.kind == Kind::Empty && !self.is_in_ring);
        if !is_first
            || !(2..=self.room).contains(&vertices.len())
            || !numbers.iter().all(|it| it.is_finite())
        {
            return vertices.iter().try_for_each(|&vertex| self.vertex(kind, vertex, None));
        }
        (self.shape.kind, self.shape.dimension, self.room) = (kind, 2, self.room - vertices.len());
        self.shape.coordinates.extend_from_slice(numbers);
        Ok(())
    }

    #[cold]
    fn mix_in(&mut self, kind: Kind) {
        let shape = &mut *self.shape;
        if shape.kind == Kind::Points {
            shape.paths.extend((0..shape.coordinates.len() / 2).map(|at| at..at + 1));
            (self.next_ring, shape.kind) = (shape.paths.len(), kind);
        } else if kind == Kind::Polygons {
            shape.kind = kind;
        }
    }

    /// Makes a line string, or a ring of a polygon, of the vertices added since the last.
    pub(crate) fn end_path(&mut self, kind: Kind) {
        match kind {
            _ if self.is_in_ring => {}
            Kind::Polygons => self.close_path(),
            _ => self.end_line(),
        }
    }

    /// Takes all line strings until [`end_ring`](Self::end_ring) as one ring, as a curve polygon has them.
    pub(crate) fn start_ring(&mut self) {
        self.is_in_ring = true;
    }

    pub(crate) fn end_ring(&mut self) {
        self.is_in_ring = false;
        self.close_path();
    }

    fn end_line(&mut self) {
        self.close_path();
        self.next_ring = self.shape.paths.len();
    }

    fn close_path(&mut self) {
        let Shape { kind, coordinates, paths, .. } = &mut *self.shape;
        let vertices = paths.last().map_or(0, |path| path.end)..coordinates.len() / 2;
        if *kind != Kind::Points && !vertices.is_empty() {
            paths.push(vertices);
        }
    }

    /// Makes a part of a polygon of the rings ended since the last.
    pub(crate) fn end_part(&mut self) {
        if self.is_in_ring {
            return;
        }
        let rings = self.next_ring..self.shape.paths.len();
        self.next_ring = rings.end;
        if !rings.is_empty() {
            self.shape.parts.push(rings);
        }
    }
}
