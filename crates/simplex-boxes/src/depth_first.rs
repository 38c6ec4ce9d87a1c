//! Depth-first searches for a point, which suit a caller that mostly stops at its first hit.

use std::iter;
use std::ops::{ControlFlow, Range};

use simplex_query::internal::Allowance;
use simplex_query::vectorize;

use crate::place::{MOST_LEVELS, Place, Slots};
use crate::tree::BoxTree;

impl<const D: usize> BoxTree<D> {
    /// Passes on the slots whose boxes may hold the point, until `visit` breaks. `expect` gets all the
    /// slots of a leaf before the leaf is read, to prefetch them.
    #[inline]
    pub fn stab_depth_first(
        &self,
        point: &[f64; D],
        expect: impl Fn(Range<usize>),
        allowance: &Allowance,
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // The children that each node on the path has yet to visit.
        let mut waiting = [const { Slots { first: 0, lanes: 0 } }; MOST_LEVELS];
        vectorize!(self.vectors.instructions(), simd => {
            for start in self.roots() {
                let (mut place, mut depth) = (start, 0);
                'tree: loop {
                    allowance.spend(1)?;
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
                            allowance.spend(1)?;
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
