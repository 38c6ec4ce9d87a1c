//! Depth-first searches for a point, which suit a caller that mostly stops at its first hit.
//!
//! A *neighbourhood* is a node just above the leaves of the first tree. Points that are sorted by
//! theirs find their items in the cache.

use std::iter;
use std::ops::{ControlFlow, Range};

use simplex_query::vectorize;

use crate::node::FAN_OUT;
use crate::traverse::{Place, Slots};
use crate::tree::{BoxTree, Level};

/// Slots have 32 bits, and each level takes four.
const MOST_LEVELS: usize = 8;

impl<const D: usize> BoxTree<D> {
    /// The number of neighbourhoods, which is 0 if the first tree is only a leaf.
    pub fn neighbourhoods(&self) -> usize {
        let leaves = self.levels.first().filter(|leaves| !leaves.is_root());
        leaves.map_or(0, |leaves| (leaves.entries as usize).div_ceil(FAN_OUT.pow(2)))
    }

    /// For each point a neighbourhood, which mostly has the items that hold it. There must be some.
    pub fn neighbourhoods_of(&self, points: &[[f64; D]]) -> Vec<u32> {
        let root = self.levels.iter().position(Level::is_root).unwrap_or(0) as u32;
        let mut indices = vec![0; points.len()];
        self.descend(points, &mut indices, 2..root + 1);
        indices
    }

    /// Replaces the neighbourhood of each point by a slot in it whose item is likely to be near.
    pub fn narrow_to_slots(&self, points: &[[f64; D]], neighbourhoods: &mut [u32]) {
        self.descend(points, neighbourhoods, 0..2);
    }

    /// The points go down a level at a time, so that none waits for another's test.
    fn descend(&self, points: &[[f64; D]], indices: &mut [u32], levels: Range<u32>) {
        vectorize!(self.vectors.instructions(), simd => for level in levels.clone().rev() {
            for (point, index) in points.iter().zip(&mut *indices) {
                let place = Place { level, index: *index };
                let (node, entries, _) = self.open(place);
                let (_, lane) = node.likeliest(simd, (self.frame_of(place), entries.lanes), point);
                *index = (entries.first + lane) as u32;
            }
        });
    }

    /// Passes on the slots whose boxes may hold the point, until `visit` breaks. `expect` gets all the
    /// slots of a leaf before the leaf is read, to prefetch them.
    #[inline]
    pub fn dive(
        &self,
        point: &[f64; D],
        expect: impl Fn(Range<usize>),
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let roots = (0..).zip(&self.levels).filter(|it| it.1.is_root());
        let mut starts = roots.map(|(level, _)| Place { level, index: 0 });
        // The children that each node on the path has yet to visit.
        let mut waiting = [const { Slots { first: 0, lanes: 0 } }; MOST_LEVELS];
        vectorize!(self.vectors.instructions(), simd => {
            for start in starts.by_ref() {
                let (mut place, mut depth) = (start, 0);
                'tree: loop {
                    let (node, mut entries, is_leaf) = self.open(place);
                    if is_leaf {
                        expect(entries.first..entries.first + entries.len());
                    }
                    // In the plane so few boxes overlap that choosing costs more than it saves.
                    let (lanes, lane) = if D > 2 {
                        node.likeliest(simd, (self.frame_of(place), entries.lanes), point)
                    } else {
                        let lanes = entries.lanes & node.holding(simd, self.frame_of(place), point);
                        (lanes, lanes.trailing_zeros() as usize)
                    };
                    if lanes != 0 {
                        let likeliest = entries.first + lane;
                        entries.lanes = lanes ^ 1 << lane;
                        if !is_leaf {
                            waiting[depth % MOST_LEVELS] = entries;
                            place = Place { level: place.level - 1, index: likeliest as u32 };
                            depth += 1;
                            continue;
                        }
                        for slot in iter::once(likeliest).chain(entries) {
                            visit(slot)?;
                        }
                    }
                    place = loop {
                        if depth == 0 {
                            break 'tree;
                        } else if let Some(index) = waiting[(depth - 1) % MOST_LEVELS].next() {
                            break Place { level: start.level - depth as u32, index: index as u32 };
                        }
                        depth -= 1;
                    };
                }
            }
            ControlFlow::Continue(())
        })
    }
}
