//! The walk for a ball. Like the one for halfspaces, it tests the leaves of one node while those of
//! the next load.

use std::mem::replace;
use std::ops::ControlFlow::{self, Continue};

use simplex_bits::internal::Bits;
use simplex_geom::Ball;
use simplex_query::{Meter, Steps};
use smallvec::{SmallVec, smallvec};

use super::Visitor;
use super::leaf::Classified;
use super::lens::Lens;
use crate::tree::PartitionTree;

impl<const D: usize> PartitionTree<D> {
    /// Hands the visitor exactly the slots in the ball. `points` is in slot order.
    ///
    /// There is a step for each node, and for each slot of each leaf that is tested.
    pub fn walk_ball<V: Visitor<Carry = ()> + ?Sized>(
        &self,
        ball: &Ball<D>,
        points: &[[f64; D]],
        visitor: &mut V,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let Some(root) = self.nodes.first() else { return Continue(()) };
        let instructions = self.vectors.instructions();
        let lens_of = |chart: u32| Lens::new(&self.charts[chart as usize], ball, points);
        let (mut chart, mut lens) = (root.chart, lens_of(root.chart));
        // The lens of the node before, if its chart was another.
        let mut former = None;
        let mut queue: SmallVec<[u32; 64]> = smallvec![0];
        // A node and its crossed leaves.
        let mut loaded = (0, 0u16);
        for turn in 0.. {
            let mut loading = (0, 0);
            if let Some(index) = queue.get(turn).map(|&index| index as usize) {
                steps.add(1);
                let node = &self.nodes[index];
                if node.chart != chart {
                    chart = node.chart;
                    former = Some(replace(&mut lens, lens_of(chart)));
                }
                let sides = lens.sides(instructions, self.rows_of(index), node.lanes);
                loading.0 = index;
                for cell in
                    Bits((node.lanes & !sides.negative).into()).map(|at| node.cell(index, at))
                {
                    if visitor.descend(cell, ()).is_none() {
                        continue;
                    } else if sides.positive >> cell.lane & 1 == 1 {
                        visitor.whole(cell, ())?;
                    } else if visitor.enter(cell, ()) {
                        self.prefetch(cell);
                        match cell.node {
                            Some(child) => queue.push(child as u32),
                            None => loading.1 |= 1 << cell.lane,
                        }
                    }
                }
            }
            let ((index, lanes), lens) = (loaded, former.as_ref().unwrap_or(&lens));
            for leaf in Bits(lanes.into()).map(|lane| self.nodes[index].cell(index, lane)) {
                steps.add(leaf.len);
                let Classified { possible, doubtful } = lens.classify(instructions, self, &leaf);
                let outside = doubtful.filter(|at| !ball.covers(&points[leaf.start + at]));
                visitor.part(leaf, possible ^ outside, ())?;
            }
            if turn >= queue.len() {
                break;
            }
            (loaded, former) = (loading, None);
        }
        Continue(())
    }
}
