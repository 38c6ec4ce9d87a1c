//! The search along a path that takes the nearest boxes first.

use std::ops::{ControlFlow, Range};

use simplex_bits::internal::prefetch;
use simplex_query::internal::Allowance;
use simplex_query::internal::fearless_simd::Simd;

use crate::course::Course;
use crate::node::FAN_OUT;
use crate::path::Path;
use crate::place::{MOST_LEVELS, Place, Slots};
use crate::tree::BoxTree;
use crate::turns::Turns;

/// A level of so many nodes is mostly in the cache, and so are the items of so many leaves.
const CACHED_NODES: u32 = 1 << 12;

impl<const D: usize> BoxTree<D> {
    /// Like [`cross`](Self::cross), a leaf at a time and with the nearest first.
    ///
    /// `visit` returns a `t` beyond which nothing is wanted any more. Boxes at just that `t` still come.
    /// `expect` may get all the slots of a leaf before the leaf is read, so that it can prefetch them.
    #[inline(always)]
    pub fn along_ray<S: Simd>(
        &self,
        simd: S,
        path: &mut Path<D>,
        expect: impl Fn(Range<usize>),
        allowance: &Allowance,
        mut visit: impl FnMut(Slots) -> f64,
    ) -> ControlFlow<()> {
        // By depth, the children that each node above the current one has yet to visit.
        let mut waiting = [Turns::default(); MOST_LEVELS];
        let course = Course::new(self, path);
        for root in self.roots() {
            // The position on its level of the node at this depth, or of its first child once it is open.
            let (mut index, mut depth) = (0, 0);
            'tree: loop {
                allowance.spend(1)?;
                let place = Place { level: root.level - depth as u32, index: index as u32 };
                let (node, mut entries, is_leaf) = self.open(place);
                if is_leaf {
                    if self.levels[place.level as usize].entries > FAN_OUT as u32 * CACHED_NODES {
                        expect(entries.first..entries.first + entries.len());
                    }
                    entries.lanes &= course.crossing(simd, path, (node, place));
                    if entries.lanes != 0 {
                        allowance.spend(entries.len())?;
                        let end = visit(entries);
                        path.end = if end < path.end { end } else { path.end };
                    }
                } else {
                    let turns = course.turns(simd, path, (node, place), entries.lanes);
                    if self.levels[place.level as usize].entries > CACHED_NODES {
                        let children = &self.nodes_below(place.level)[entries.first..];
                        turns.lanes(simd).for_each(|lane| prefetch(&children[lane..=lane]));
                    }
                    waiting[depth % MOST_LEVELS] = turns;
                    (index, depth) = (entries.first, depth + 1);
                }
                loop {
                    if depth == 0 {
                        break 'tree;
                    } else if let Some(lane) =
                        waiting[(depth - 1) % MOST_LEVELS].take(simd, path.end)
                    {
                        index = index / FAN_OUT * FAN_OUT + lane;
                        break;
                    }
                    (index, depth) = (index / FAN_OUT, depth - 1);
                }
            }
        }
        ControlFlow::Continue(())
    }
}
