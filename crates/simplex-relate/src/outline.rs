//! A geometry as its edges in order, with a box round each run of them.

use std::ops::Range;
use std::sync::OnceLock;

use simplex_geom::Sign;
use simplex_geom::internal::orient2d;
use simplex_shapes::internal::{Kind, Shape};
use smallvec::SmallVec;

pub(crate) type Point = [f64; 2];

/// The least corner of a box, and the greatest.
pub(crate) type Corners = [Point; 2];

/// A box is round so many edges, or so many boxes of the level below.
const FANOUT: usize = 4;

const NOWHERE: Corners = [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]];

#[inline]
fn union([low, high]: Corners, [a, b]: Corners) -> Corners {
    let (least, most) =
        (|a: f64, b: f64| if a < b { a } else { b }, |a: f64, b: f64| if a > b { a } else { b });
    [[least(low[0], a[0]), least(low[1], a[1])], [most(high[0], b[0]), most(high[1], b[1])]]
}

/// The corners of a box that are furthest from a line on either side.
#[inline]
pub(crate) fn furthest_from([a, b]: [Point; 2], corners @ [low, high]: Corners) -> [Point; 2] {
    if (a[0] < b[0]) == (a[1] < b[1]) { [[low[0], high[1]], [high[0], low[1]]] } else { corners }
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    /// They are equal only if the whole path is one point.
    pub(crate) ends: [Point; 2],
    pub(crate) path: u32,
}

impl Edge {
    #[inline]
    pub(crate) fn corners(&self) -> Corners {
        union([self.ends[0]; 2], [self.ends[1]; 2])
    }
}

/// A ring, a line string or a point.
pub(crate) struct Path {
    pub(crate) edges: Range<usize>,
    /// The part of the polygon that it bounds, if it is a ring.
    pub(crate) part: Option<u32>,
}

/// Any mixture of points, line strings and polygons.
#[derive(Default)]
pub struct Outline {
    pub(crate) edges: Vec<Edge>,
    pub(crate) paths: Vec<Path>,
    /// Each level in turn from the lowest, up to the one box round all.
    boxes: Vec<Corners>,
    level_starts: Vec<usize>,
    dimension: u8,
    /// Its own size on the map and on the globe, as its gauges give that.
    pub(crate) sizes: [OnceLock<f64>; 2],
}

impl Outline {
    /// Becomes that of a planar geometry, segment or triangle, in the memory that it has.
    pub fn fill(&mut self, shape: &Shape) {
        self.clear();
        match shape.kind {
            Kind::Points => {
                // Points may come in any order, and the box round a run of them must be small.
                let mut points = SmallVec::<[Point; 4]>::from_slice(shape.vertices());
                points.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
                points.chunks(1).for_each(|point| self.add_path(point, None));
            }
            Kind::Segment => self.add_path(shape.vertices(), None),
            Kind::Simplex => self.add_path(shape.vertices(), Some(0)),
            _ => {
                (0..)
                    .zip(shape.parts())
                    .for_each(|(part, rings)| rings.for_each(|it| self.add_path(it, Some(part))));
                shape.lines().for_each(|line| self.add_path(line, None));
            }
        }
        self.add_boxes();
    }

    /// 2 if it has a polygon, or else 1 if it has a line of some length, or else 0.
    pub(crate) fn dimension(&self) -> u8 {
        self.dimension
    }

    /// The number of its edges and points.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    #[inline]
    pub(crate) fn corners(&self) -> Corners {
        self.boxes.last().copied().unwrap_or(NOWHERE)
    }

    /// The level of the one box round all edges, unless there are none.
    #[inline]
    pub(crate) fn top_level(&self) -> Option<usize> {
        (!self.edges.is_empty()).then(|| self.level_starts.len() - 1)
    }

    /// The edges under a box of some level, from the lowest, and that box.
    #[inline]
    pub(crate) fn node(&self, level: usize, node: usize) -> (Range<usize>, Corners) {
        let width = FANOUT.pow(level as u32 + 1);
        (
            node * width..self.edges.len().min((node + 1) * width),
            self.boxes[self.level_starts[level] + node],
        )
    }

    /// The boxes of the level below that are under it.
    #[inline]
    pub(crate) fn children(&self, level: usize, node: usize) -> Range<usize> {
        let count = self.level_starts[level] - self.level_starts[level - 1];
        node * FANOUT..count.min((node + 1) * FANOUT)
    }

    /// Whether a look at no more than so many of its boxes shows that no edge meets another box.
    pub(crate) fn surely_misses(&self, other: Corners, mut looks: usize) -> bool {
        self.top_level().is_none_or(|top| self.node_misses((top, 0), other, &mut looks))
    }

    fn node_misses(
        &self,
        (level, node): (usize, usize),
        other: Corners,
        looks: &mut usize,
    ) -> bool {
        let is_apart =
            |[low, high]: Corners| (0..2).any(|k| high[k] < other[0][k] || low[k] > other[1][k]);
        let passes_by = |edge: &Edge| {
            let [first, second] =
                furthest_from(edge.ends, other).map(|it| orient2d(edge.ends[0], edge.ends[1], it));
            first * second == Sign::Positive
        };
        let ((edges, corners), Some(left)) = (self.node(level, node), looks.checked_sub(1)) else {
            return false;
        };
        *looks = left;
        is_apart(corners)
            || match level {
                0 => self.edges[edges].iter().all(|it| is_apart(it.corners()) || passes_by(it)),
                _ => self
                    .children(level, node)
                    .all(|it| self.node_misses((level - 1, it), other, looks)),
            }
    }

    fn clear(&mut self) {
        self.edges.clear();
        self.paths.clear();
        self.boxes.clear();
        self.level_starts.clear();
        (self.dimension, self.sizes) = Default::default();
    }

    fn add_path(&mut self, vertices: &[Point], part: Option<u32>) {
        let (first, path) = (self.edges.len(), self.paths.len() as u32);
        // Adding zero makes the two zeros one.
        let edge = |ends: [Point; 2]| Edge { ends: ends.map(|[x, y]| [x + 0.0, y + 0.0]), path };
        let closing = part.map(|_| [vertices[vertices.len() - 1], vertices[0]]);
        self.edges.extend(
            vertices.array_windows().copied().chain(closing).filter(|[a, b]| a != b).map(edge),
        );
        self.dimension =
            self.dimension.max(if part.is_some() { 2 } else { u8::from(self.edges.len() > first) });
        if self.edges.len() == first {
            self.edges.push(edge([vertices[0]; 2]));
        }
        self.paths.push(Path { edges: first..self.edges.len(), part });
    }

    fn add_boxes(&mut self) {
        self.boxes.extend(
            self.edges.chunks(FANOUT).map(|run| run.iter().map(Edge::corners).fold(NOWHERE, union)),
        );
        let mut level = 0..self.boxes.len();
        self.level_starts.push(0);
        while level.len() > 1 {
            for start in level.clone().step_by(FANOUT) {
                self.boxes.push(
                    self.boxes[start..level.end.min(start + FANOUT)]
                        .iter()
                        .copied()
                        .fold(NOWHERE, union),
                );
            }
            self.level_starts.push(level.end);
            level = level.end..self.boxes.len();
        }
    }
}
