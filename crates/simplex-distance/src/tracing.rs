//! Shapes cut into small parts, whatever kind they were.
//!
//! In the plane a part is a point or a chain of a few edges, and an area is a run of chains that close. In any other
//! dimension a part is the convex hull of its vertices.

use std::collections::BTreeSet;
use std::ops::Range;

use simplex_shapes::internal::{Fault, Kind, Shape, Shapes, unwanted};
use smallvec::SmallVec;

/// The most edges in a chain. A building or a short street is then one part.
const CHAIN: usize = 8;

/// One part of a polygon, which covers what its rings enclose by the even-odd rule.
#[derive(Clone)]
pub(crate) struct Area {
    pub(crate) chains: Range<usize>,
}

/// The parts of some items, each item's together, or those of one query. That of a small query needs no heap.
#[derive(Clone, Default)]
pub struct Tracing {
    /// Each vertex in turn.
    pub(crate) coordinates: SmallVec<[f64; 16]>,
    /// For each part, the end of its coordinates, and the item that it is of.
    ends: SmallVec<[usize; 2]>,
    pub(crate) owners: SmallVec<[u32; 2]>,
    pub(crate) areas: SmallVec<[Area; 1]>,
    /// The item that parts are being added to.
    pub owner: u32,
}

impl Tracing {
    /// Each of some points is an item with an id of its own.
    pub fn of_points<const D: usize>(points: &[[f64; D]], ids: &[u32]) -> Self {
        Self {
            coordinates: SmallVec::from_slice(points.as_flattened()),
            ends: SmallVec::from_vec((1..=ids.len()).map(|at| at * D).collect()),
            owners: SmallVec::from_slice(ids),
            ..Self::default()
        }
    }

    /// Each row of a column of planar shapes is an item.
    pub fn of_column(shapes: &Shapes) -> Result<Self, Fault> {
        let blocks = shapes.in_blocks(|rows| {
            let mut block = Self::default();
            shapes.each(rows, |row, shape| {
                block.owner = row as u32;
                block.add_checked(shape, 2)
            })?;
            Ok(block)
        })?;
        let mut all = Self::default();
        blocks.iter().for_each(|block| all.append(block));
        Ok(all)
    }

    /// Adds the parts of another, with the owners that they have.
    fn append(&mut self, other: &Self) {
        let (numbers, parts) = (self.coordinates.len(), self.len());
        self.coordinates.extend_from_slice(&other.coordinates);
        self.ends.extend(other.ends.iter().map(|end| numbers + end));
        self.owners.extend_from_slice(&other.owners);
        let moved =
            |Area { chains }: &Area| Area { chains: parts + chains.start..parts + chains.end };
        self.areas.extend(other.areas.iter().map(moved));
    }

    /// The same with another number for each owner, in the same order.
    pub fn renamed(mut self, name: impl Fn(u32) -> u32) -> Self {
        self.owners.iter_mut().for_each(|owner| *owner = name(*owner));
        self
    }

    /// Makes it empty, and keeps its memory.
    #[inline]
    fn clear(&mut self) {
        self.coordinates.clear();
        self.ends.clear();
        self.owners.clear();
        self.areas.clear();
    }

    /// The coordinates of all its vertices.
    pub fn coordinates(&self) -> &[f64] {
        &self.coordinates
    }

    pub(crate) fn len(&self) -> usize {
        self.owners.len()
    }

    #[inline]
    pub(crate) fn start_of(&self, part: usize) -> usize {
        part.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    /// Which vertices a part has.
    #[inline]
    pub(crate) fn vertices_of<const D: usize>(&self, part: usize) -> Range<usize> {
        match self.coordinates.len() == self.len() * D {
            true => part..part + 1,
            false => self.start_of(part) / D..self.ends[part] / D,
        }
    }

    #[inline]
    pub(crate) fn part<const D: usize>(&self, part: usize) -> &[[f64; D]] {
        &self.coordinates.as_chunks().0[self.vertices_of::<D>(part)]
    }

    /// Becomes a copy of some parts of another, which has these areas among them.
    #[inline]
    pub(crate) fn copy_from(&mut self, other: &Self, parts: Range<usize>, areas: Range<usize>) {
        self.clear();
        let moved = |Area { chains }: &Area| Area {
            chains: chains.start - parts.start..chains.end - parts.start,
        };
        self.areas.extend(other.areas[areas].iter().map(moved));
        parts.for_each(|part| {
            self.add_hull(&other.coordinates[other.start_of(part)..other.ends[part]])
        });
    }

    #[inline]
    fn end_part(&mut self) {
        self.ends.push(self.coordinates.len());
        self.owners.push(self.owner);
    }

    /// Adds a point, or outside the plane the hull of some points.
    #[inline]
    pub fn add_hull(&mut self, coordinates: &[f64]) {
        match *coordinates {
            // A call to copy two numbers would show in the time of a query.
            [x, y] => self.coordinates.extend([x, y]),
            _ => self.coordinates.extend_from_slice(coordinates),
        }
        self.end_part();
    }

    /// Adds a line string in the plane, and an edge from its end to another vertex if there is one.
    fn add_path(&mut self, mut vertices: &[[f64; 2]], last: Option<&[f64; 2]>) {
        while vertices.len() + last.iter().len() > CHAIN + 1 {
            self.add_hull(vertices[..=CHAIN].as_flattened());
            vertices = &vertices[CHAIN..];
        }
        if !vertices.is_empty() {
            self.coordinates.extend_from_slice(vertices.as_flattened());
            self.coordinates.extend(last.into_iter().flatten().copied());
            self.end_part();
        }
    }

    /// Adds a line string in the plane.
    pub fn add_line(&mut self, vertices: &[[f64; 2]]) {
        self.add_path(vertices, None);
    }

    /// Adds edges in the plane, each as its two ends. Those that follow on are one line.
    pub fn add_edges(&mut self, edges: impl IntoIterator<Item = [[f64; 2]; 2]>) {
        let mut room = 0;
        for [from, to] in edges {
            if room > 0 && self.coordinates.last_chunk() == Some(&from) {
                self.ends.pop();
                self.owners.pop();
            } else {
                self.coordinates.extend_from_slice(&from);
                room = CHAIN;
            }
            self.add_hull(&to);
            room -= 1;
        }
    }

    /// Makes one area of the closed chains that a task adds.
    pub fn add_area(&mut self, add_rings: impl FnOnce(&mut Self)) {
        let first = self.len();
        add_rings(self);
        self.areas.extend((first < self.len()).then(|| Area { chains: first..self.len() }));
    }

    fn add_ring(&mut self, ring: &[[f64; 2]]) {
        self.add_path(ring, ring.first().filter(|_| ring.first() != ring.last()));
    }

    /// Adds the hull of some points. In the plane they must go round it in order.
    pub fn add_solid(&mut self, coordinates: &[f64], dimension: usize) {
        match dimension {
            2 => self.add_area(|it| it.add_ring(coordinates.as_chunks().0)),
            _ => self.add_hull(coordinates),
        }
    }

    /// Adds the box with this least and this greatest corner.
    pub(crate) fn add_box(&mut self, sides: [&[f64]; 2]) {
        // Each corner differs from the one before along one axis, so in the plane they go round.
        let (dimension, corners) =
            (sides[0].len(), (0..1usize << sides[0].len()).map(|at| at ^ at >> 1));
        let numbers =
            corners.flat_map(|corner| (0..dimension).map(move |k| sides[corner >> k & 1][k]));
        self.add_solid(&SmallVec::<[_; 24]>::from_iter(numbers), dimension);
    }

    /// Adds a shape that is neither a ray nor a halfspace.
    #[inline]
    pub fn add_shape(&mut self, shape: &Shape) {
        let (numbers, dimension) = (&shape.coordinates, shape.dimension);
        match shape.kind {
            Kind::Points => numbers.chunks(dimension).for_each(|point| self.add_hull(point)),
            Kind::Simplex => self.add_solid(numbers, dimension),
            Kind::Box => self.add_box(numbers.split_at(dimension).into()),
            Kind::Segment => self.add_line(shape.vertices()),
            _ => {
                for rings in shape.parts() {
                    self.add_area(|it| rings.for_each(|ring| it.add_ring(ring)));
                }
                shape.lines().for_each(|line| self.add_line(line));
            }
        }
    }

    /// Adds a shape. Fails unless distances can be measured from it to items of a dimension.
    #[inline]
    pub fn add_checked(&mut self, shape: &Shape, dimension: usize) -> Result<(), Fault> {
        Self::check(shape, dimension).map(|()| self.add_shape(shape))
    }

    /// Fails unless distances can be measured from a shape to items of a dimension.
    #[inline]
    pub fn check(shape: &Shape, dimension: usize) -> Result<(), Fault> {
        let is_bounded = !matches!(shape.kind, Kind::Ray | Kind::Halfspace);
        match (shape.kind == Kind::Empty || is_bounded && shape.dimension == dimension, dimension) {
            (true, _) => Ok(()),
            (false, 2) => Err(unwanted(shape, "planar points, lines or polygons for a distance")),
            _ => Err(unwanted(shape, &format!("{dimension}D points or simplices for a distance"))),
        }
    }

    /// Leaves out each planar item that has a vertex which fails a test. Gives the first of them.
    pub(crate) fn keep_items(&mut self, is_fine: impl Fn(&[f64; 2]) -> bool) -> Option<u32> {
        if self.coordinates.as_chunks().0.iter().all(&is_fine) {
            return None;
        }
        let is_bad = |&part: &usize| !self.part(part).iter().all(&is_fine);
        let bad = BTreeSet::from_iter((0..self.len()).filter(is_bad).map(|part| self.owners[part]));
        let (mut kept, mut areas) = (Self::default(), self.areas.iter().peekable());
        for part in 0..self.len() {
            let area = areas.next_if(|area| area.chains.start == part);
            kept.owner = self.owners[part];
            if !bad.contains(&kept.owner) {
                let first = kept.len();
                kept.areas.extend(area.map(|it| Area { chains: first..first + it.chains.len() }));
                kept.add_hull(self.part::<2>(part).as_flattened());
            }
        }
        *self = kept;
        bad.first().copied()
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.coordinates.capacity() * size_of::<f64>()
            + self.ends.capacity() * size_of::<usize>()
            + self.owners.capacity() * size_of::<u32>()
            + self.areas.capacity() * size_of::<Area>()
    }
}
