//! Planar rows as edges, and whether two of them meet. Nothing is built but a box round each run of edges.

use std::ops::Range;

use simplex_boxes::internal::Bounds;
use simplex_geom::internal::{Edge, segments_meet};
use simplex_shapes::internal::{Kind, Shape};

/// Edges that follow each other lie together, so a box round this many is small.
const RUN: usize = 16;

/// The part of an edge that bounds none: one of a line string, or a point.
const LOOSE: usize = usize::MAX;

/// Some rows.
#[derive(Default)]
pub(crate) struct Outlines {
    edges: Vec<Edge>,
    runs: Vec<Bounds<2>>,
    anchors: Vec<[f64; 2]>,
    rows: Vec<Row>,
}

struct Row {
    bounds: Bounds<2>,
    edges: Range<usize>,
    runs: Range<usize>,
    anchors: Range<usize>,
}

/// One row. The edges of its rings come first, part by part.
#[derive(Clone, Copy)]
pub(crate) struct Outline<'a> {
    pub(crate) bounds: &'a Bounds<2>,
    edges: &'a [Edge],
    runs: &'a [Bounds<2>],
    /// A vertex of each ring, line string and point.
    anchors: &'a [[f64; 2]],
}

impl Outlines {
    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn clear(&mut self) {
        self.edges.clear();
        self.runs.clear();
        self.anchors.clear();
        self.rows.clear();
    }

    /// Adds a row of points, line strings or polygons.
    pub(crate) fn push(&mut self, shape: &Shape) {
        let [edges, runs, anchors] = [self.edges.len(), self.runs.len(), self.anchors.len()];
        for (part, rings) in shape.parts().enumerate() {
            rings.for_each(|ring| self.push_path(ring, part));
        }
        if shape.kind != Kind::Points {
            shape.lines().for_each(|line| self.push_path(line, LOOSE));
        } else {
            shape.vertices().chunks(1).for_each(|point| self.push_path(point, LOOSE));
        }
        let around = |run: &[Edge]| Bounds::around(run.iter().flat_map(|edge| &edge.ends));
        self.runs.extend(self.edges[edges..].chunks(RUN).map(around));
        self.rows.push(Row {
            bounds: self.runs[runs..].iter().fold(Bounds::EMPTY, |all, run| all.union(run)),
            edges: edges..self.edges.len(),
            runs: runs..self.runs.len(),
            anchors: anchors..self.anchors.len(),
        });
    }

    fn push_path(&mut self, path: &[[f64; 2]], part: usize) {
        let (first, last) = (path[0], path[path.len() - 1]);
        self.anchors.push(first);
        self.edges.extend(path.array_windows().map(|&ends| Edge { ends, part }));
        if path.len() == 1 || part != LOOSE && first != last {
            self.edges.push(Edge { ends: [last, first], part });
        }
    }

    #[inline]
    pub(crate) fn get(&self, row: usize) -> Outline<'_> {
        let Row { bounds, edges, runs, anchors } = &self.rows[row];
        Outline {
            bounds,
            edges: &self.edges[edges.clone()],
            runs: &self.runs[runs.clone()],
            anchors: &self.anchors[anchors.clone()],
        }
    }
}

impl<'a> Outline<'a> {
    pub(crate) fn edge_count(self) -> usize {
        self.edges.len()
    }

    fn runs(self) -> impl Iterator<Item = (&'a Bounds<2>, &'a [Edge])> {
        self.runs.iter().zip(self.edges.chunks(RUN))
    }

    /// Whether the two share a point, by the first witness. Each box or edge that is looked at takes a step
    /// from `allowance`, and the answer is `None` once that is spent.
    pub(crate) fn meets(self, other: Self, allowance: &mut usize) -> Option<bool> {
        Some(
            self.crosses(other, allowance)?
                || self.holds_any(other, allowance)?
                || other.holds_any(self, allowance)?,
        )
    }

    fn crosses(self, other: Self, allowance: &mut usize) -> Option<bool> {
        spend(allowance, self.runs.len())?;
        for (run, edges) in self.runs().filter(|(run, _)| run.meets(other.bounds)) {
            spend(allowance, other.runs.len())?;
            for (near, others) in other.runs().filter(|(near, _)| near.meets(run)) {
                spend(allowance, edges.len())?;
                for edge in edges {
                    let around = Bounds::around(&edge.ends);
                    if around.meets(near) {
                        spend(allowance, others.len())?;
                        let is_near = |it: &&Edge| around.meets(&Bounds::around(&it.ends));
                        if others.iter().filter(is_near).any(|it| segments_meet(edge.ends, it.ends))
                        {
                            return Some(true);
                        }
                    }
                }
            }
        }
        Some(false)
    }

    /// Where no edges meet, each path of the other is wholly inside this or wholly outside.
    fn holds_any(self, other: Self, allowance: &mut usize) -> Option<bool> {
        if self.edges.first().is_none_or(|edge| edge.part == LOOSE) {
            return Some(false);
        }
        spend(allowance, other.anchors.len())?;
        for &point in other.anchors.iter().filter(|point| self.bounds.contains(point)) {
            let ray = Bounds::around(&[point, [f64::MAX, point[1]]]);
            let (mut part, mut is_odd) = (0, false);
            spend(allowance, self.runs.len())?;
            for (_, edges) in self.runs().filter(|(run, _)| run.meets(&ray)) {
                spend(allowance, edges.len())?;
                for edge in edges.iter().filter(|edge| edge.part != LOOSE) {
                    if is_odd && edge.part != part {
                        return Some(true);
                    }
                    (part, is_odd) = (edge.part, is_odd ^ edge.crosses_ray_from(point));
                }
            }
            if is_odd {
                return Some(true);
            }
        }
        Some(false)
    }
}

#[inline]
pub(crate) fn spend(allowance: &mut usize, steps: usize) -> Option<()> {
    allowance.checked_sub(steps).map(|left| *allowance = left)
}
