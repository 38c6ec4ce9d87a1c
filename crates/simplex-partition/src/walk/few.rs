//! The points in a polygon's bounding box, if they are so few that testing each costs less than
//! sorting the polygon's edges into cells.

use std::ops::ControlFlow::{self, Break, Continue};

use simplex_bits::internal::Bits;
use simplex_geom::Polygon;
use simplex_geom::internal::Edge;
use simplex_query::internal::Vectors;
use simplex_query::internal::fearless_simd::{f64x8, mask64x8, prelude::*};
use simplex_query::{Meter, Steps, vectorize};
use smallvec::SmallVec;

use super::Visitor;
use crate::mask::LeafMask;
use crate::tree::{Cell, PartitionTree};

/// Taking an edge down the tree costs about as much as testing it against this many points.
pub const FEW_POINTS: usize = u128::BITS as usize;

/// The points that are tested against an edge at once.
const LANES: usize = 8;

/// Takes the slots that a walk finds, and breaks if they are many.
pub(super) struct Few<'a> {
    tree: &'a PartitionTree<2>,
    count: usize,
    pub(super) leaves: SmallVec<[(Cell, LeafMask); 8]>,
}

impl<'a> Few<'a> {
    pub(super) fn new(tree: &'a PartitionTree<2>) -> Self {
        Self { tree, count: 0, leaves: SmallVec::new() }
    }

    /// Keeps the slots that a polygon covers. All must be between the corners of its box.
    pub(super) fn keep_covered(
        &mut self,
        (polygon, corners): (&Polygon, &[[f64; 2]; 2]),
        points: &[[f64; 2]],
        steps: &mut Steps,
    ) {
        steps.add(self.leaves.len() * polygon.edges().len() + self.count);
        let mut gathered = SmallVec::<[[f64; 2]; FEW_POINTS]>::new();
        for (leaf, slots) in &self.leaves {
            slots.for_each(|position| gathered.push(points[leaf.start + position]));
        }
        let mut covered = covered_among_few((polygon, corners), &gathered, self.tree.vectors);
        for (_, slots) in &mut self.leaves {
            *slots = slots.filter(|_| {
                let is_covered = covered & 1 == 1;
                covered >>= 1;
                is_covered
            });
        }
    }
}

/// Which of up to [`FEW_POINTS`] a polygon covers, a bit each. All must be between the corners of its box.
pub fn covered_among_few(
    (polygon, [low, high]): (&Polygon, &[[f64; 2]; 2]),
    points: &[[f64; 2]],
    vectors: Vectors,
) -> u128 {
    let (extent, instructions) = ([high[0] - low[0], high[1] - low[1]], vectors.instructions());
    let mut covered = 0;
    for (at, run) in points.chunks(LANES).enumerate() {
        let [mut inside, doubtful] =
            vectorize!(instructions, simd => classify(simd, polygon.edges(), extent, run));
        for lane in Bits(doubtful & !(u64::MAX << run.len())) {
            inside = inside & !(1 << lane) | u64::from(polygon.covers(run[lane])) << lane;
        }
        covered |= u128::from(inside & !(u64::MAX << run.len())) << (at * LANES);
    }
    covered
}

/// Which of up to [`LANES`] points are inside the edges, and which are so near the line of one that this
/// may be wrong. The points and the edges are in a box of this extent.
#[inline(always)]
fn classify<S: Simd>(simd: S, edges: &[Edge], extent: [f64; 2], points: &[[f64; 2]]) -> [u64; 2] {
    let mut coordinates = [[0.0; LANES]; 2];
    for lane in 0..LANES {
        [coordinates[0][lane], coordinates[1][lane]] = points[lane.min(points.len() - 1)];
    }
    let (x, y) = (f64x8::simd_from(simd, coordinates[0]), f64x8::simd_from(simd, coordinates[1]));
    let none = mask64x8::from_bitmask(simd, 0);
    let (mut inside, mut odd, mut sure, mut current) = (none, none, !none, 0);
    for &Edge { ends: [a, b], part } in edges {
        if part != current {
            (inside, odd, current) = (inside | odd, none, part);
        }
        // The filter of `orient2d`. Rounding is monotone, so the extent bounds each point's own differences.
        let (run, rise) = (b[0] - a[0], b[1] - a[1]);
        let size = run.abs() * extent[1] + rise.abs() * extent[0];
        let side = (y - a[1]) * run - (x - a[0]) * rise;
        sure &= side.abs().simd_gt(size * (2.0 * f64::EPSILON) + f64::MIN_POSITIVE);
        let (a_above, b_above) = (y.simd_lt(a[1]), y.simd_lt(b[1]));
        odd ^= (a_above ^ b_above) & (side.simd_gt(0.0) ^ a_above);
    }
    [(inside | odd).to_bitmask(), (!sure).to_bitmask()]
}

impl Visitor for Few<'_> {
    type Carry = ();

    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        match cell.node {
            Some(node) => self.tree.children(node).try_for_each(|child| self.whole(child, ())),
            None => self.part(cell, LeafMask::first(cell.len), ()),
        }
    }

    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        if !inside.is_empty() {
            self.count += inside.count();
            self.leaves.push((leaf, inside));
        }
        if self.count > FEW_POINTS { Break(()) } else { Continue(()) }
    }
}
