//! The walk for a polygon. A cell keeps only the edges that may meet it.
//!
//! A cell's first point is its witness, and the walk knows for each part near the cell whether the
//! witness is inside. The path from the witness to any other point of the cell stays in the cell, so
//! only the cell's own edges can change that.

use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use simplex_bits::internal::Bits;
use simplex_geom::Polygon;
use simplex_geom::internal::{Constraint, Edge};
use simplex_query::internal::InstructionSet;
use simplex_query::{Meter, Steps};

use super::Visitor;
use super::few::Few;
use super::kernel::Sides;
use super::leaf::Classified;
use crate::chart::{Chart, Plane};
use crate::mask::LeafMask;
use crate::sites::Points;
use crate::tree::{Cell, PartitionTree};

/// Up to this many points are quicker to test one by one than with two more vector passes.
const FEW: usize = 4;

impl PartitionTree<2> {
    /// Hands the visitor exactly the slots that the polygon covers. `points` is in slot order.
    ///
    /// There is a step for each edge tested at each node or leaf, and for each slot of such a leaf.
    pub fn walk_polygon<V: Visitor<Carry = ()> + ?Sized>(
        &self,
        polygon: &Polygon,
        points: &[[f64; 2]],
        visitor: &mut V,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let edges = polygon.edges();
        if self.is_empty() || edges.is_empty() {
            return Continue(());
        }
        let corners @ [low, high] = corners(edges);
        let bounds = sides(low, high);
        let mut few = Few::new(self);
        if self
            .walk_within((&bounds, Some(&corners)), &Points(points), &mut few, (), steps)
            .is_continue()
        {
            few.keep_covered((polygon, &corners), points, steps);
            return few
                .leaves
                .iter()
                .try_for_each(|&(leaf, covered)| visitor.part(leaf, covered, ()));
        }
        let mut near = Neighbours {
            tree: self,
            instructions: self.vectors.instructions(),
            points,
            edges,
            bounds,
            stack: Vec::new(),
        };
        near.start();
        let mut walk = Walk { near, visitor, steps };
        walk.node(0, 0, ())
    }
}

/// The least and the greatest corner of the edges' bounding box.
pub fn corners(edges: &[Edge]) -> [[f64; 2]; 2] {
    let (mut low, mut high) = ([f64::MAX; 2], [f64::MIN; 2]);
    for Edge { ends: [vertex, _], .. } in edges {
        for axis in 0..2 {
            // Plain comparisons vectorise where `min` does not, and there is no NaN.
            low[axis] = if vertex[axis] < low[axis] { vertex[axis] } else { low[axis] };
            high[axis] = if vertex[axis] > high[axis] { vertex[axis] } else { high[axis] };
        }
    }
    [low, high]
}

/// The sides of a box. Lines through two points stay precise however far it is from zero.
fn sides(low: [f64; 2], high: [f64; 2]) -> [Constraint<2>; 4] {
    [
        Constraint::through([[low[0], 1.0], [low[0], 0.0]]),
        Constraint::through([[0.0, low[1]], [1.0, low[1]]]),
        Constraint::through([[high[0], 0.0], [high[0], 1.0]]),
        Constraint::through([[1.0, high[1]], [0.0, high[1]]]),
    ]
}

/// An edge that may meet the current cell.
#[derive(Clone, Copy)]
struct Near {
    edge: usize,
    /// The edge's line, and two planes that face each other across its ends.
    planes: [Plane<2>; 3],
    /// Whether the cell's witness is inside the edge's part.
    odd: bool,
    /// The children of the cell that the edge may meet.
    lanes: u16,
}

/// The edges near each cell on the path from the root, in order of part.
struct Neighbours<'a> {
    tree: &'a PartitionTree<2>,
    instructions: InstructionSet,
    points: &'a [[f64; 2]],
    edges: &'a [Edge],
    bounds: [Constraint<2>; 4],
    stack: Vec<Near>,
}

impl Neighbours<'_> {
    fn chart(&self, node: usize) -> &Chart {
        &self.tree.charts[self.tree.nodes[node].chart as usize]
    }

    fn plane(&self, node: usize, constraint: &Constraint<2>) -> Plane<2> {
        self.chart(node).plane(constraint, &Points(self.points))
    }

    fn planes(&self, node: usize, edge: usize) -> [Plane<2>; 3] {
        let [a, b] = self.edges[edge].ends;
        let axis = usize::from((b[1] - a[1]).abs() > (b[0] - a[0]).abs());
        [
            self.plane(node, &Constraint::through([a, b])),
            self.plane(node, &Constraint::at_least(axis, a[axis].min(b[axis]))),
            self.plane(node, &Constraint::at_most(axis, a[axis].max(b[axis]))),
        ]
    }

    fn start(&mut self) {
        self.stack.reserve(2 * self.edges.len());
        for part in self.edges.chunk_by(|a, b| a.part == b.part) {
            let odd =
                part.iter().fold(false, |odd, edge| odd ^ edge.crosses_ray_from(self.points[0]));
            for edge in self.stack.len()..self.stack.len() + part.len() {
                self.stack.push(Near { edge, planes: self.planes(0, edge), odd, lanes: 0 });
            }
        }
    }

    /// The entries, from the start of `entries`, that belong to one part.
    fn first_part(&self, entries: Range<usize>) -> Range<usize> {
        let part_of = |near: &Near| self.edges[near.edge].part;
        let part = part_of(&self.stack[entries.start]);
        let len =
            self.stack[entries.clone()].iter().take_while(|near| part_of(near) == part).count();
        entries.start..entries.start + len
    }

    /// Pushes the edges near a child. True if some part covers all of the child.
    fn push_child(&mut self, cell: Cell, mut entries: Range<usize>) -> bool {
        let parent = &self.tree.nodes[cell.parent];
        let (from, to) = (self.points[parent.bounds[0] as usize], self.points[cell.start]);
        let new_chart = cell.node.filter(|&child| self.tree.nodes[child].chart != parent.chart);
        while !entries.is_empty() {
            let part = self.first_part(entries.clone());
            entries.start = part.end;
            let odd =
                self.stack[part.clone()].iter().fold(self.stack[part.start].odd, |odd, near| {
                    odd ^ self.edges[near.edge].separates(from, to)
                });
            let top = self.stack.len();
            for position in part {
                let near = self.stack[position];
                if near.lanes >> cell.lane & 1 == 1 {
                    let planes =
                        new_chart.map_or(near.planes, |child| self.planes(child, near.edge));
                    self.stack.push(Near { planes, odd, ..near });
                }
            }
            if odd && self.stack.len() == top {
                return true;
            }
        }
        false
    }

    /// The covered slots of a leaf, whose edges are those from `base` on.
    fn covered(&self, leaf: Cell, base: usize) -> LeafMask {
        let all = LeafMask::first(leaf.len);
        let mut covered = LeafMask::default();
        let mut entries = base..self.stack.len();
        while !entries.is_empty() {
            let part = self.first_part(entries.clone());
            entries.start = part.end;
            let mut odd = if self.stack[part.start].odd { all } else { LeafMask::default() };
            for near in &self.stack[part] {
                let (separated, touched) = self.against_edge(leaf, near, all & !covered);
                odd = odd ^ separated;
                covered = covered | touched;
            }
            covered = covered | odd;
        }
        covered
    }

    /// Which of some slots of a leaf an edge separates from the witness, and which it touches.
    fn against_edge(&self, leaf: Cell, near: &Near, slots: LeafMask) -> (LeafMask, LeafMask) {
        let (edge, points) = (&self.edges[near.edge], &self.points[leaf.slots()]);
        let line = self.tree.classify_leaf(self.instructions, &leaf, &near.planes[0]);
        let beyond =
            if edge.side(points[0]).is_positive() { !line.possible } else { line.possible };
        let beyond = beyond & slots;
        let mut doubtful = line.doubtful & slots;
        let mut touched = LeafMask::default();
        doubtful.for_each(|position| {
            if edge.touches(points[position]) {
                touched.toggle(position);
            }
        });
        let mut separated = LeafMask::default();
        if beyond.count() <= FEW {
            doubtful = doubtful | beyond;
        } else {
            // The edge hides from the witness what lies beyond it, between the lines to its ends.
            let mut between = Classified::default();
            for end in edge.ends {
                let plane = self.plane(leaf.parent, &Constraint::through([points[0], end]));
                let classified = self.tree.classify_leaf(self.instructions, &leaf, &plane);
                between.possible = between.possible ^ classified.possible;
                between.doubtful = between.doubtful | classified.doubtful;
            }
            doubtful = doubtful | (between.doubtful & beyond);
            separated = beyond & between.possible & !doubtful;
        }
        doubtful.for_each(|position| {
            if edge.separates(points[0], points[position]) {
                separated.toggle(position);
            }
        });
        (separated, touched)
    }
}

struct Walk<'a, V: ?Sized> {
    near: Neighbours<'a>,
    visitor: &'a mut V,
    steps: &'a mut Steps,
}

impl<V: Visitor + ?Sized> Walk<'_, V> {
    /// Visits a node whose edges are those from `base` on.
    fn node(&mut self, index: usize, base: usize, carry: V::Carry) -> ControlFlow<()> {
        let (tree, instructions) = (self.near.tree, self.near.instructions);
        let node = &tree.nodes[index];
        let top = self.near.stack.len();
        self.steps.add(top - base);
        let mut met = node.lanes;
        for bound in &self.near.bounds {
            met &= !tree.sides(instructions, index, &self.near.plane(index, bound)).negative;
        }
        for near in &mut self.near.stack[base..] {
            let [line, first, last] = &near.planes;
            let past_ends = tree.sides(instructions, index, first).negative
                | tree.sides(instructions, index, last).negative;
            near.lanes = tree.sides(instructions, index, line).crossed() & !past_ends;
            if tree.has_hulls() {
                let (ends, sites) = (self.near.edges[near.edge].ends, Points(self.near.points));
                let left = Constraint::through(ends);
                let mut sides = Sides { positive: 0, negative: 0 };
                for side in [left.clone(), left.mirrored()] {
                    let lanes = (index, met & near.lanes & !sides.negative);
                    tree.ask_hulls(lanes, &side, &sites, &mut sides, self.steps);
                }
                near.lanes &= !sides.negative;
            }
        }
        for lane in Bits(met.into()) {
            let cell = node.cell(index, lane);
            let Some(carry) = self.visitor.descend(cell, carry) else { continue };
            if self.near.push_child(cell, base..top) {
                self.visitor.whole(cell, carry)?;
            } else if self.near.stack.len() > top && self.visitor.enter(cell, carry) {
                if let Some(child) = cell.node {
                    self.node(child, top, carry)?;
                } else {
                    self.steps.add(self.near.stack.len() - top + cell.len);
                    self.visitor.part(cell, self.near.covered(cell, top), carry)?;
                }
            }
            self.near.stack.truncate(top);
        }
        Continue(())
    }
}
