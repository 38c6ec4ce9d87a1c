//! Planar polygons with holes and several parts.

use std::iter::once;

use crate::error::{ShapeError, check_vertices};
use crate::linear::on_segment;
use crate::number::Sign;
use crate::orientation::orient2d;
use crate::point::Point;

/// A planar polygon: the union of its parts, each of which is a list of rings.
///
/// A part covers the points on its rings and those inside by the even-odd rule. So rings may run
/// either way, cross, touch or collapse, and a hole is simply one more ring.
///
/// ```
/// use simplex_geom::{Point, Polygon};
///
/// let square = |low, high| vec![[low, low], [high, low], [high, high], [low, high]];
/// let frame = Polygon::new(vec![vec![square(0.0, 9.0), square(3.0, 6.0)]])?;
/// assert!(frame.contains(&Point::new([3.0, 4.0])?));
/// assert!(!frame.contains(&Point::new([4.0, 4.0])?));
/// assert_eq!(frame.rings()[1], square(3.0, 6.0));
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Polygon {
    /// In order of part.
    edges: Vec<Edge>,
    /// The first edge of each ring that does not begin a part. Most polygons have none.
    later_rings: Vec<usize>,
}

/// Polygons are equal if their parts have the same edges in the same order.
impl PartialEq for Polygon {
    fn eq(&self, other: &Self) -> bool {
        self.edges == other.edges
    }
}

impl Polygon {
    /// The polygon with these parts. A ring need not repeat its first vertex.
    ///
    /// Fails on NaN or infinity, and numbers the vertex over all rings.
    pub fn new(parts: Vec<Vec<Vec<[f64; 2]>>>) -> Result<Self, ShapeError> {
        Self::of_parts(parts.iter().map(|rings| rings.iter().map(Vec::as_slice)))
    }

    #[doc(hidden)]
    pub fn of_parts<'a>(
        parts: impl Iterator<Item = impl Iterator<Item = &'a [[f64; 2]]> + Clone> + Clone,
    ) -> Result<Self, ShapeError> {
        check_vertices(parts.clone().flatten().flatten())?;
        let mut edges = Vec::with_capacity(parts.clone().flatten().map(<[_]>::len).sum());
        let mut later_rings = Vec::new();
        let parts = parts.filter(|rings| rings.clone().any(|ring| !ring.is_empty()));
        for (part, rings) in parts.enumerate() {
            for (place, ring) in rings.filter(|ring| !ring.is_empty()).enumerate() {
                let start = edges.len();
                if place > 0 {
                    later_rings.push(start);
                }
                let edge = |pair: &[[f64; 2]]| Edge { ends: [pair[0], pair[1]], part };
                let closing = [ring[ring.len() - 1], ring[0]];
                for pair in ring.windows(2).chain([&closing[..]]).filter(|it| it[0] != it[1]) {
                    edges.push(edge(pair));
                }
                if edges.len() == start {
                    edges.push(Edge { ends: [ring[0]; 2], part });
                }
            }
        }
        Ok(Self { edges, later_rings })
    }

    /// The polygon with one ring. Fails on NaN or infinity.
    pub fn from_ring(ring: &[[f64; 2]]) -> Result<Self, ShapeError> {
        Self::of_parts(once(once(ring)))
    }

    /// A copy of the rings of each part, as [`new`](Self::new) takes them and in the order given.
    ///
    /// No vertex repeats the one before it, nor the last the first. Empty rings and parts are left out.
    pub fn parts(&self) -> Vec<Vec<Vec<[f64; 2]>>> {
        let mut parts: Vec<Vec<Vec<_>>> = Vec::new();
        let mut later_rings = self.later_rings.iter().peekable();
        for (at, &Edge { ends: [vertex, _], part }) in self.edges.iter().enumerate() {
            parts.resize_with(part + 1, Vec::new);
            let begins_ring = later_rings.next_if_eq(&&at).is_some();
            match parts[part].last_mut() {
                Some(ring) if !begins_ring => ring.push(vertex),
                _ => parts[part].push(vec![vertex]),
            }
        }
        parts
    }

    /// A copy of the rings of all [`parts`](Self::parts), in one list.
    pub fn rings(&self) -> Vec<Vec<[f64; 2]>> {
        self.parts().into_iter().flatten().collect()
    }

    /// Whether the point is inside or on a ring. Takes time linear in the number of edges.
    pub fn contains(&self, point: &Point<2>) -> bool {
        self.covers(point.coords())
    }

    /// [`contains`](Self::contains) for coordinates that are known to be finite.
    #[doc(hidden)]
    pub fn covers(&self, point: [f64; 2]) -> bool {
        let (mut part, mut odd) = (0, false);
        for edge in &self.edges {
            let [a, b] = edge.ends.map(|end| end[1]);
            if (a < point[1]) & (b < point[1]) | (a > point[1]) & (b > point[1]) {
                continue;
            }
            if (odd && edge.part != part) || edge.touches(point) {
                return true;
            }
            (part, odd) = (edge.part, odd ^ edge.crosses_ray_from(point));
        }
        odd
    }

    /// The edges of all rings, in order of part.
    #[doc(hidden)]
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The heap that it holds.
    #[doc(hidden)]
    pub fn heap_bytes(&self) -> usize {
        self.edges.capacity() * size_of::<Edge>() + self.later_rings.capacity() * size_of::<usize>()
    }
}

/// An edge of a polygon.
///
/// Crossings are counted as if every tested point lay at an offset (e, e²) from where it is, for a
/// vanishing e > 0. No such point is on an edge, so parities agree along every path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    /// Its two vertices, equal if the whole ring is one point.
    pub ends: [[f64; 2]; 2],
    /// The part that it bounds.
    pub part: usize,
}

impl Edge {
    /// Whether the point itself is on the edge.
    #[inline]
    pub fn touches(&self, point: [f64; 2]) -> bool {
        on_segment(self.ends, point)
    }

    /// The side of the edge that the moved point is on; zero only if the edge has no length.
    #[inline]
    pub fn side(&self, point: [f64; 2]) -> Sign {
        let [a, b] = self.ends;
        match orient2d(a, b, point) {
            Sign::Zero => offset_side(a, b),
            side => side,
        }
    }

    /// Whether the edge crosses the ray to the right of the moved point.
    #[inline]
    pub fn crosses_ray_from(&self, point: [f64; 2]) -> bool {
        let [a_above, b_above] = self.ends.map(|end| end[1] > point[1]);
        a_above != b_above && self.side(point).is_positive() == b_above
    }

    /// Whether the edge crosses the straight path between two moved points.
    #[inline]
    pub fn separates(&self, from: [f64; 2], to: [f64; 2]) -> bool {
        // Moving the path by the offset is moving the edge against it.
        let side_of_path = |end| match orient2d(from, to, end) {
            Sign::Zero => -offset_side(from, to),
            side => side,
        };
        self.side(from) != self.side(to) && side_of_path(self.ends[0]) != side_of_path(self.ends[1])
    }
}

/// The side of the line from `a` to `b` to which the offset moves a point on it.
#[inline]
fn offset_side(a: [f64; 2], b: [f64; 2]) -> Sign {
    Sign::of(if a[1] == b[1] { b[0] - a[0] } else { a[1] - b[1] })
}
