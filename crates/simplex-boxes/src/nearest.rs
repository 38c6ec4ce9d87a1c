//! The search along a path that takes the nearest boxes first.

use std::hint::select_unpredictable;
use std::ops::Range;

use simplex_bits::internal::{Bits, prefetch};
use simplex_query::internal::fearless_simd::prelude::*;
use simplex_query::{Meter, vectorize};

use crate::node::FAN_OUT;
use crate::path::Path;
use crate::place::{Place, Slots};
use crate::tree::BoxTree;

impl<const D: usize> BoxTree<D> {
    /// Like [`cross`](Self::cross), a leaf at a time and with the nearest first.
    ///
    /// `visit` returns a `t` beyond which nothing is wanted any more. Boxes at just that `t` still come.
    /// `expect` may get all the slots of a leaf before the leaf is read, so that it can prefetch them.
    #[inline]
    pub fn nearest(
        &self,
        path: &mut Path<D>,
        expect: &dyn Fn(Range<usize>),
        meter: &mut impl Meter,
        visit: &mut dyn FnMut(Slots) -> f64,
    ) {
        let mut descent = Descent { tree: self, path, expect, visit, visited: 0 };
        descent.run();
        meter.add(descent.visited);
    }
}

struct Descent<'a, const D: usize> {
    tree: &'a BoxTree<D>,
    path: &'a mut Path<D>,
    expect: &'a dyn Fn(Range<usize>),
    visit: &'a mut dyn FnMut(Slots) -> f64,
    visited: usize,
}

impl<const D: usize> Descent<'_, D> {
    fn run(&mut self) {
        let tree = self.tree;
        vectorize!(tree.vectors.instructions(), simd => {
            tree.roots().for_each(|root| self.node(simd, root));
        });
    }

    fn node<S: Simd>(&mut self, simd: S, place: Place) {
        simd.vectorize(
            #[inline(always)]
            move || {
                self.visited += 1;
                let (node, mut entries, is_leaf) = self.tree.open(place);
                if is_leaf && self.tree.is_cold() {
                    (self.expect)(entries.first..entries.first + entries.len());
                }
                let (lanes, times) = node.crossing(simd, self.path);
                entries.lanes &= lanes;
                if entries.lanes == 0 {
                    return;
                } else if is_leaf {
                    let end = (self.visit)(entries);
                    self.path.end = if end < self.path.end { end } else { self.path.end };
                    return;
                }
                if self.tree.is_cold() {
                    let children = self.tree.nodes_below(place.level);
                    entries.clone().for_each(|index| prefetch(&children[index..=index]));
                }
                while let Some(lane) = earliest(entries.lanes, &times, self.path.end) {
                    entries.lanes ^= 1 << lane;
                    let index = (entries.first + lane) as u32;
                    self.node(simd, Place { level: place.level - 1, index });
                }
            },
        );
    }
}

/// The lane with the least time, if that is at most `end`.
#[inline(always)]
fn earliest(lanes: u16, times: &[f64; FAN_OUT], end: f64) -> Option<usize> {
    let (mut best, mut least) = (FAN_OUT, end);
    for lane in Bits(lanes.into()) {
        let time = times[lane % FAN_OUT];
        best = select_unpredictable(time <= least, lane, best);
        least = if time < least { time } else { least };
    }
    (best < FAN_OUT).then_some(best)
}
