//! Finding the boxes that a query may meet.
//!
//! A step is a node visited. The items that a caller goes on to test are for it to count.

use std::ops::ControlFlow;

use simplex_query::internal::vector_level;
use simplex_query::{Meter, vectorize};
use smallvec::SmallVec;

use crate::bounds::Bounds;
use crate::node::{FAN_OUT, Node};
use crate::path::Path;
use crate::tree::BoxTree;

/// Some slots of one leaf, in increasing order.
#[derive(Clone, Debug)]
pub struct Slots {
    pub(crate) first: usize,
    lanes: u16,
}

impl Iterator for Slots {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.lanes != 0).then(|| self.lanes.trailing_zeros())?;
        self.lanes &= self.lanes - 1;
        Some(self.first + lane as usize)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.lanes.count_ones() as usize;
        (len, Some(len))
    }
}

impl ExactSizeIterator for Slots {}

/// A node, by its level and its position there.
#[derive(Clone, Copy)]
struct Place {
    level: u32,
    index: u32,
}

impl Place {
    #[inline(always)]
    fn child(self, entry: usize) -> Self {
        Self { level: self.level - 1, index: entry as u32 }
    }
}

type Stack<T> = SmallVec<[T; 64]>;

impl<const D: usize> BoxTree<D> {
    /// Passes on the slots whose boxes may hold the point, leaf by leaf, until `visit` breaks.
    #[inline]
    pub fn stab(
        &self,
        point: &[f64; D],
        meter: &mut impl Meter,
        visit: impl FnMut(Slots) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let query = Bounds { low: *point, high: *point };
        vectorize!(vector_level(self.vectorized), simd => {
            self.walk(#[inline(always)] |node| node.overlapping(simd, &query), meter, visit)
        })
    }

    /// Passes on the slots whose boxes the path may meet, leaf by leaf, until `visit` breaks.
    #[inline]
    pub fn cross(
        &self,
        path: &Path<D>,
        meter: &mut impl Meter,
        visit: impl FnMut(Slots) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        vectorize!(vector_level(self.vectorized), simd => {
            self.walk(#[inline(always)] |node| node.crossing(simd, path).0, meter, visit)
        })
    }

    /// Passes on the slots whose boxes the path may meet, the nearest first as far as that is cheap.
    ///
    /// `visit` returns a `t` beyond which nothing is wanted any more. Boxes at just that `t` still come.
    #[inline]
    pub fn nearest(
        &self,
        path: &Path<D>,
        meter: &mut impl Meter,
        mut visit: impl FnMut(usize) -> f64,
    ) {
        let mut path = *path;
        let mut stack: Stack<_> = self.roots().map(|root| (root, path.start)).collect();
        vectorize!(vector_level(self.vectorized), simd => {
            while let Some((place, time)) = stack.pop() {
                if time > path.end {
                    continue;
                }
                meter.add(1);
                let (node, mut entries, is_leaf) = self.open(place);
                let (lanes, times) = node.crossing(simd, &path);
                entries.lanes &= lanes;
                let (first, floor) = (entries.first, stack.len());
                for entry in entries {
                    let time = times[(entry - first) % FAN_OUT];
                    if !is_leaf {
                        stack.push((place.child(entry), time));
                        sink_last(&mut stack[floor..]);
                    } else if time <= path.end {
                        path.end = path.end.min(visit(entry));
                    }
                }
            }
        });
    }

    #[inline(always)]
    fn walk(
        &self,
        test: impl Fn(&Node<D>) -> u16,
        meter: &mut impl Meter,
        mut visit: impl FnMut(Slots) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut stack = Stack::new();
        for root in self.roots() {
            stack.push(root);
        }
        while let Some(place) = stack.pop() {
            meter.add(1);
            let (node, mut entries, is_leaf) = self.open(place);
            entries.lanes &= test(node);
            if is_leaf {
                visit(entries)?;
            } else {
                for entry in entries {
                    stack.push(place.child(entry));
                }
            }
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn roots(&self) -> impl Iterator<Item = Place> {
        let levels = (0..).zip(&self.levels);
        levels.filter(|(_, level)| level.is_root()).map(|(level, _)| Place { level, index: 0 })
    }

    /// A node, all its entries, and whether those are slots and not nodes of the level below.
    #[inline(always)]
    fn open(&self, place: Place) -> (&Node<D>, Slots, bool) {
        let level = &self.levels[place.level as usize];
        let first = place.index as usize * FAN_OUT;
        let count = (level.entries as usize - first).min(FAN_OUT);
        let entries = Slots {
            first: first + level.first_slot.unwrap_or(0) as usize,
            lanes: ((1u32 << count) - 1) as u16,
        };
        (
            &self.nodes[(level.first_node + place.index) as usize],
            entries,
            level.first_slot.is_some(),
        )
    }
}

/// Moves the last entry down to keep the times decreasing, so that the nearest is popped first.
#[inline(always)]
fn sink_last(entries: &mut [(Place, f64)]) {
    let mut at = entries.len() - 1;
    while at > 0 && entries[at - 1].1 < entries[at].1 {
        entries.swap(at - 1, at);
        at -= 1;
    }
}
