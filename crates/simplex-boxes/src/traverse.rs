//! Finding the boxes that a query may meet.
//!
//! A step is a node visited. The items that a caller goes on to test are for it to count.
//!
//! In a large tree a query waits mostly for memory. So nodes are visited breadth first and prefetched
//! as soon as they are known, and the caller's items are prefetched many leaves at a time. The vector
//! code stops between such batches, and so is compiled once and not for every caller.

use std::ops::{ControlFlow, Range};

use simplex_bits::internal::prefetch;
use simplex_query::internal::fearless_simd::{f64x8, mask64x8, prelude::*};
use simplex_query::{Meter, vectorize};
use smallvec::SmallVec;

use crate::frame::{Corners, Frame};
use crate::node::{FAN_OUT, Node};
use crate::path::Path;
use crate::tree::{BoxTree, Level};

/// Leaves whose items are prefetched together.
const BATCH: usize = 16;

/// Some slots of one leaf, in increasing order.
#[derive(Clone, Debug)]
pub struct Slots {
    pub(crate) first: usize,
    pub(crate) lanes: u16,
}

impl Slots {
    #[inline(always)]
    fn prefetch<T>(&self, items: &[T]) {
        self.clone().filter_map(|slot| items.get(slot..=slot)).for_each(prefetch);
    }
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
pub(crate) struct Place {
    pub(crate) level: u32,
    pub(crate) index: u32,
}

/// A breadth-first search, between two batches of leaves.
#[derive(Default)]
struct Sweep {
    queue: SmallVec<[Place; 64]>,
    visited: usize,
    leaves: SmallVec<[Slots; BATCH]>,
}

/// The children of a node that a nearest-first search has yet to visit.
struct Fork {
    level: u32,
    children: Slots,
    times: [f64; FAN_OUT],
}

/// A nearest-first search, between two leaves.
struct Descent {
    /// The levels before this one are of trees that are done or begun.
    next_level: usize,
    forks: SmallVec<[Fork; 8]>,
    visited: usize,
}

impl<const D: usize> BoxTree<D> {
    /// Passes on the slots whose boxes may hold the point, leaf by leaf, until `visit` breaks.
    ///
    /// `items` are what `visit` will read, by slot. They are only prefetched, and may be empty.
    #[inline]
    pub fn stab<T>(
        &self,
        point: &[f64; D],
        items: &[T],
        meter: &mut impl Meter,
        visit: impl FnMut(Slots) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        in_batches(self.begin(), |sweep| self.stab_some(point, sweep), items, meter, visit)
    }

    /// Like [`stab`](Self::stab), for the boxes that may come within `margin` of a simplex.
    pub fn near(
        &self,
        (simplex, margin): (&Corners<D>, f64),
        visit: impl FnMut(Slots) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let advance = |sweep: &mut _| self.near_some(simplex, margin, sweep);
        in_batches(self.begin(), advance, &[(); 0], &mut (), visit)
    }

    /// Like [`stab`](Self::stab), for the boxes that a path may meet.
    #[inline]
    pub fn cross<T>(
        &self,
        path: &Path<D>,
        items: &[T],
        meter: &mut impl Meter,
        visit: impl FnMut(Slots) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        in_batches(self.begin(), |sweep| self.cross_some(path, sweep), items, meter, visit)
    }

    /// Like [`cross`](Self::cross), with the nearest leaves first.
    ///
    /// `visit` returns a `t` beyond which nothing is wanted any more. Boxes at just that `t` still come.
    /// `expect` gets all the slots of a leaf before the leaf is read, so that it can prefetch them.
    #[inline]
    pub fn nearest(
        &self,
        path: &Path<D>,
        expect: &dyn Fn(Range<usize>),
        meter: &mut impl Meter,
        mut visit: impl FnMut(Slots) -> f64,
    ) {
        let mut path = *path;
        let mut descent = Descent { next_level: 0, forks: SmallVec::new(), visited: 0 };
        while let Some(slots) = self.next_leaf(&path, expect, &mut descent) {
            let end = visit(slots);
            path.end = if end < path.end { end } else { path.end };
        }
        meter.add(descent.visited);
    }

    #[inline]
    fn begin(&self) -> Sweep {
        let mut sweep = Sweep::default();
        for (level, _) in (0..).zip(&self.levels).filter(|(_, level)| level.is_root()) {
            sweep.queue.push(Place { level, index: 0 });
        }
        sweep
    }

    fn stab_some(&self, point: &[f64; D], sweep: &mut Sweep) {
        vectorize!(self.vectors.instructions(), simd => {
            self.advance(sweep, #[inline(always)] |node, frame| {
                node.holding(simd, frame, point)
            });
        });
    }

    fn near_some(&self, simplex: &Corners<D>, margin: f64, sweep: &mut Sweep) {
        let upright = Frame::upright().bounds(simplex, margin);
        vectorize!(self.vectors.instructions(), simd => {
            self.advance(sweep, #[inline(always)] |node, frame| {
                node.overlapping(simd, &frame.map_or(upright, |it| it.bounds(simplex, margin)))
            });
        });
    }

    fn cross_some(&self, path: &Path<D>, sweep: &mut Sweep) {
        vectorize!(self.vectors.instructions(), simd => {
            self.advance(sweep, #[inline(always)] |node, _| node.crossing(simd, path).0);
        });
    }

    /// Goes on until a batch of leaves is full or no node is left.
    #[inline(always)]
    fn advance(&self, sweep: &mut Sweep, test: impl Fn(&Node<D>, Option<&Frame<D>>) -> u16) {
        while let Some(&place) =
            sweep.queue.get(sweep.visited).filter(|_| sweep.leaves.len() < BATCH)
        {
            sweep.visited += 1;
            let (node, mut entries, is_leaf) = self.open(place);
            entries.lanes &= test(node, self.frame_of(place));
            if is_leaf {
                sweep.leaves.push(entries);
                continue;
            }
            let (level, children) = (place.level - 1, self.nodes_below(place.level));
            let frames = self.frames.get(self.nodes.len() - children.len()..).unwrap_or_default();
            for index in entries {
                prefetch(&children[index..=index]);
                frames.get(index..=index).into_iter().for_each(prefetch);
                sweep.queue.push(Place { level, index: index as u32 });
            }
        }
    }

    /// The nearest leaf not yet visited in which the path may meet a box.
    fn next_leaf(
        &self,
        path: &Path<D>,
        expect: &dyn Fn(Range<usize>),
        descent: &mut Descent,
    ) -> Option<Slots> {
        let mut next = None;
        vectorize!(self.vectors.instructions(), simd => loop {
            let place = if let Some(place) = next.take() {
                place
            } else if let Some(fork) = descent.forks.last_mut() {
                next = fork.take_nearest(simd, path.end);
                if fork.children.lanes == 0 {
                    descent.forks.truncate(descent.forks.len() - 1);
                }
                continue;
            } else {
                descent.next_level += 1 + self.levels[descent.next_level..].iter().position(Level::is_root)?;
                Place { level: descent.next_level as u32 - 1, index: 0 }
            };
            descent.visited += 1;
            let (node, mut entries, is_leaf) = self.open(place);
            if is_leaf {
                expect(entries.first..entries.first + entries.len());
            }
            let (lanes, times) = node.crossing(simd, path);
            entries.lanes &= lanes;
            if entries.lanes == 0 {
                continue;
            } else if is_leaf {
                return Some(entries);
            }
            if self.levels[place.level as usize - 1].first_slot.is_some() {
                entries.prefetch(self.nodes_below(place.level));
            }
            let mut fork = Fork { level: place.level - 1, children: entries, times };
            next = fork.take_nearest(simd, path.end);
            if fork.children.lanes != 0 {
                descent.forks.push(fork);
            }
        })
    }

    #[inline(always)]
    fn nodes_below(&self, level: u32) -> &[Node<D>] {
        &self.nodes[self.levels[level as usize - 1].first_node as usize..]
    }

    #[inline(always)]
    pub(crate) fn frame_of(&self, place: Place) -> Option<&Frame<D>> {
        self.frames.get((self.levels[place.level as usize].first_node + place.index) as usize)
    }

    /// A node, all its entries, and whether those are slots and not nodes of the level below.
    #[inline(always)]
    pub(crate) fn open(&self, place: Place) -> (&Node<D>, Slots, bool) {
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

#[inline]
fn in_batches<T>(
    mut sweep: Sweep,
    advance: impl Fn(&mut Sweep),
    items: &[T],
    meter: &mut impl Meter,
    mut visit: impl FnMut(Slots) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut flow = ControlFlow::Continue(());
    while flow.is_continue() && sweep.visited < sweep.queue.len() {
        advance(&mut sweep);
        sweep.leaves.iter().for_each(|slots| slots.prefetch(items));
        flow = sweep.leaves.iter().cloned().try_for_each(&mut visit);
        sweep.leaves.clear();
    }
    meter.add(sweep.visited);
    flow
}

impl Fork {
    /// Takes out the child that the path enters first, unless that is after `end`.
    #[inline(always)]
    fn take_nearest<S: Simd>(&mut self, simd: S, end: f64) -> Option<Place> {
        let mut times =
            [f64x8::from_slice(simd, &self.times[..8]), f64x8::from_slice(simd, &self.times[8..])];
        self.children.lanes &= up_to(times, end);
        let mut nearest = self.children.clone();
        if nearest.len() > 1 {
            for half in 0..2 {
                let waiting =
                    mask64x8::from_bitmask(simd, u64::from(nearest.lanes >> (8 * half) & 0xFF));
                times[half] = waiting.select(times[half], f64x8::splat(simd, f64::INFINITY));
            }
            nearest.lanes &= up_to(times, times[0].min(times[1]).reduce_min());
        }
        let index = nearest.next()?;
        self.children.lanes ^= 1 << (index - self.children.first);
        Some(Place { level: self.level, index: index as u32 })
    }
}

/// The lanes whose times are at most `end`.
#[inline(always)]
fn up_to<S: Simd>([first, second]: [f64x8<S>; 2], end: f64) -> u16 {
    (first.simd_le(end).to_bitmask() | second.simd_le(end).to_bitmask() << 8) as u16
}
