//! Finding the boxes that a query may meet.
//!
//! A step is a node visited. The items that a caller goes on to test are for it to count.
//!
//! Which boxes a query meets is as good as random, and in a large tree each is a cache miss. So a sweep
//! takes a run of nodes of one level at a time, and lists what they let through without a branch. The nodes
//! of a run may be for different queries, so that even the smallest need not wait for memory.

use std::array;
use std::borrow::Borrow;
use std::cell::Cell;
use std::ops::ControlFlow::{self, Continue};
use std::slice::from_ref;

use simplex_bits::internal::{prefetch, write_positions};
use simplex_query::internal::fearless_simd::prelude::*;
use simplex_query::internal::metered;
use simplex_query::{Meter, vectorize};

use crate::bounds::Bounds;
use crate::course::Course;
use crate::frame::{Corners, Frame};
use crate::node::{FAN_OUT, Node};
use crate::path::Path;
use crate::place::Place;
use crate::tree::BoxTree;

/// The most slots that a visitor gets at once.
pub const MOST_SLOTS: usize = 4 * FAN_OUT;

/// Receives from one to [`MOST_SLOTS`] slots at a time.
pub type Visit<'a> = &'a mut dyn FnMut(&[u32]) -> ControlFlow<()>;

/// Like [`Visit`], with the position of the query that each slot is for.
pub type VisitTogether<'a> = &'a mut dyn FnMut(&[u32], &[u8]) -> ControlFlow<()>;

/// A query, as a test of a node's boxes.
pub(crate) trait Probe<const D: usize> {
    fn lanes<S: Simd>(&self, simd: S, node: (&Node<D>, Place), frame: Option<&Frame<D>>) -> u16;
}

impl<const D: usize> Probe<D> for [f64; D] {
    #[inline(always)]
    fn lanes<S: Simd>(
        &self,
        simd: S,
        (node, _): (&Node<D>, Place),
        frame: Option<&Frame<D>>,
    ) -> u16 {
        node.holding(simd, frame, self)
    }
}

impl<const D: usize> Probe<D> for Bounds<D> {
    #[inline(always)]
    fn lanes<S: Simd>(&self, simd: S, (node, _): (&Node<D>, Place), _: Option<&Frame<D>>) -> u16 {
        node.overlapping(simd, self)
    }
}

impl<P: Borrow<Path<D>>, const D: usize> Probe<D> for (P, Course<'_, D>) {
    #[inline(always)]
    fn lanes<S: Simd>(&self, simd: S, node: (&Node<D>, Place), _: Option<&Frame<D>>) -> u16 {
        self.1.crossing(simd, self.0.borrow(), node)
    }
}

/// A probe that lets nothing more through once it has had so many nodes.
struct Rationed<P> {
    probe: P,
    most_nodes: usize,
    nodes: Cell<usize>,
}

impl<P: Probe<D>, const D: usize> Probe<D> for Rationed<P> {
    #[inline(always)]
    fn lanes<S: Simd>(&self, simd: S, node: (&Node<D>, Place), frame: Option<&Frame<D>>) -> u16 {
        self.nodes.update(|nodes| nodes + 1);
        if self.nodes.get() > self.most_nodes { 0 } else { self.probe.lanes(simd, node, frame) }
    }
}

/// A simplex with a margin.
struct Reach<'a, const D: usize> {
    simplex: &'a Corners<D>,
    margin: f64,
    upright: Bounds<D>,
}

impl<const D: usize> Probe<D> for Reach<'_, D> {
    #[inline(always)]
    fn lanes<S: Simd>(
        &self,
        simd: S,
        (node, _): (&Node<D>, Place),
        frame: Option<&Frame<D>>,
    ) -> u16 {
        node.overlapping(
            simd,
            &frame.map_or(self.upright, |it| it.bounds(self.simplex, self.margin)),
        )
    }
}

impl<const D: usize> BoxTree<D> {
    /// Passes on the slots whose boxes may hold the point, until `visit` breaks.
    ///
    /// `items` are what `visit` will read, by slot. They are only prefetched, and may be empty.
    #[inline]
    pub fn stab<T>(
        &self,
        point: &[f64; D],
        items: &[T],
        meter: &mut impl Meter,
        mut visit: impl FnMut(&[u32]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let visit = &mut self.fetching(items, |slots, _| visit(slots));
        // Most points meet few boxes, and the search that counts on that keeps fewer books.
        let mut slots = [0; MOST_SLOTS];
        if self.sketch.is_some()
            && let Some(len) = metered(meter, |steps| self.few_holding(point, &mut slots, steps))
        {
            return if len == 0 { Continue(()) } else { visit(&slots[..len], &[]) };
        }
        self.sweep(from_ref(point), Depth::Slots, meter, visit)
    }

    /// [`stab`](Self::stab) for up to [`MOST_SLOTS`] points.
    #[inline]
    pub fn stab_together<T>(&self, points: &[[f64; D]], items: &[T], visit: VisitTogether<'_>) {
        let _ = self.sweep(points, Depth::Slots, &mut (), &mut self.fetching(items, visit));
    }

    /// Like [`stab`](Self::stab), for the boxes that may meet another. The tree must be upright.
    #[inline]
    pub fn overlap(
        &self,
        bounds: &Bounds<D>,
        meter: &mut impl Meter,
        mut visit: impl FnMut(&[u32]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if *bounds == Bounds::EMPTY {
            return Continue(());
        }
        self.sweep(from_ref(bounds), Depth::Slots, meter, &mut |slots, _| visit(slots))
    }

    /// Like [`stab`](Self::stab), for the boxes that may come within `margin` of a simplex.
    pub fn near(&self, (simplex, margin): (&Corners<D>, f64), visit: Visit<'_>) -> ControlFlow<()> {
        let upright = Frame::upright().bounds(simplex, margin);
        let reach = Reach { simplex, margin, upright };
        self.sweep(&[reach], Depth::Slots, &mut (), &mut |slots, _| visit(slots))
    }

    /// Like [`stab`](Self::stab), for the boxes that a path may meet.
    #[inline]
    pub fn cross<T>(
        &self,
        path: &Path<D>,
        items: &[T],
        meter: &mut impl Meter,
        mut visit: impl FnMut(&[u32]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let visit = &mut self.fetching(items, |slots, _| visit(slots));
        self.sweep(&[(path, Course::new(self, path))], Depth::Slots, meter, visit)
    }

    /// Like [`cross`](Self::cross). Says whether it finished within `most_nodes`, and otherwise stops soon after.
    #[inline]
    pub fn cross_within(
        &self,
        (path, most_nodes): (&Path<D>, usize),
        meter: &mut impl Meter,
        mut visit: impl FnMut(&[u32]),
    ) -> bool {
        let rationed =
            Rationed { probe: (path, Course::new(self, path)), most_nodes, nodes: Cell::new(0) };
        let _ = self.sweep(from_ref(&rationed), Depth::Slots, meter, &mut |slots, _| {
            visit(slots);
            Continue(())
        });
        rationed.nodes.get() <= most_nodes
    }

    /// [`cross`](Self::cross) for up to [`MOST_SLOTS`] paths.
    #[inline]
    pub fn cross_together<T>(&self, paths: &[Path<D>], items: &[T], visit: VisitTogether<'_>) {
        let probes = Vec::from_iter(paths.iter().map(|path| (path, Course::new(self, path))));
        let _ = self.sweep(&probes, Depth::Slots, &mut (), &mut self.fetching(items, visit));
    }

    #[inline(always)]
    fn fetching<T>(
        &self,
        items: &[T],
        mut visit: impl FnMut(&[u32], &[u8]) -> ControlFlow<()>,
    ) -> impl FnMut(&[u32], &[u8]) -> ControlFlow<()> {
        move |slots, owners| {
            if self.is_cold() {
                fetch(items, slots);
            }
            visit(slots, owners)
        }
    }

    /// Passes on the slots or the leaves that some probes let through.
    #[inline]
    pub(crate) fn sweep<P: Probe<D>>(
        &self,
        probes: &[P],
        depth: Depth,
        meter: &mut impl Meter,
        visit: VisitTogether<'_>,
    ) -> ControlFlow<()> {
        assert!(probes.len() <= MOST_SLOTS, "too many queries go together");
        let mut sweep = Sweep { tree: self, probes, depth, visit, visited: 0 };
        let flow = sweep.run();
        meter.add(sweep.visited);
        flow
    }
}

/// What a sweep lists.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    Slots,
    /// The leaves that it would open, each as a step. Their numbers start again in each tree.
    Leaves,
}

/// Nodes of one level, or slots, each with the position of its probe.
struct Run {
    entries: [u32; MOST_SLOTS],
    owners: [u8; MOST_SLOTS],
}

impl Run {
    const EMPTY: Self = Self { entries: [0; MOST_SLOTS], owners: [0; MOST_SLOTS] };
}

struct Sweep<'a, 'b, P, const D: usize> {
    tree: &'a BoxTree<D>,
    probes: &'a [P],
    depth: Depth,
    visit: VisitTogether<'b>,
    visited: usize,
}

impl<P: Probe<D>, const D: usize> Sweep<'_, '_, P, D> {
    fn run(&mut self) -> ControlFlow<()> {
        let (tree, count) = (self.tree, self.probes.len());
        vectorize!(tree.vectors.instructions(), simd => tree.roots().try_for_each(|root| {
            let mut roots = Run { owners: array::from_fn(|at| at as u8), ..Run::EMPTY };
            self.descend(simd, root.level, &mut roots, count)
        }))
    }

    /// Goes through the first `count` of some nodes of one level, and all that is below them.
    fn descend<S: Simd>(
        &mut self,
        simd: S,
        level: u32,
        nodes: &mut Run,
        count: usize,
    ) -> ControlFlow<()> {
        simd.vectorize(
            #[inline(always)]
            move || self.descend_with(simd, level, nodes, count),
        )
    }

    #[inline(always)]
    fn descend_with<S: Simd>(
        &mut self,
        simd: S,
        mut level: u32,
        nodes: &mut Run,
        count: usize,
    ) -> ControlFlow<()> {
        let (tree, probes, mut spare) = (self.tree, self.probes, Run::EMPTY);
        let (mut nodes, mut found, mut waiting) = (nodes, &mut spare, 0..count);
        loop {
            let tier = tree.levels[level as usize];
            if tier.first_slot.is_some() && self.depth == Depth::Leaves {
                self.visited += waiting.len();
                return (self.visit)(&nodes.entries[waiting.clone()], &nodes.owners[waiting]);
            }
            let (mut len, before) = (0, waiting.start);
            while let Some(out) = found.entries[len..].first_chunk_mut()
                && let Some(at) = waiting.next()
            {
                let (index, owner) =
                    (nodes.entries[at % MOST_SLOTS], nodes.owners[at % MOST_SLOTS]);
                let (node, entries) = (tier.node(index), tier.entries(index));
                let probe = &probes[usize::from(owner)];
                let lanes = probe.lanes(
                    simd,
                    (&tree.nodes[node], Place { level, index }),
                    tree.frames.get(node),
                );
                found.owners[len..][..FAN_OUT].fill(owner);
                len += write_positions(entries.lanes & lanes, entries.first as u32, out);
            }
            self.visited += waiting.start - before;
            if len == 0 {
                return Continue(());
            } else if tier.first_slot.is_some() {
                (self.visit)(&found.entries[..len], &found.owners[..len])?;
                continue;
            }
            if tree.is_cold() {
                let children = tree.nodes_below(level);
                let frames = tree.frames.get(tree.nodes.len() - children.len()..);
                fetch(children, &found.entries[..len]);
                frames.into_iter().for_each(|frames| fetch(frames, &found.entries[..len]));
            }
            if waiting.is_empty() {
                (level, nodes, found, waiting) = (level - 1, found, nodes, 0..len);
            } else {
                self.descend(simd, level - 1, found, len)?;
            }
        }
    }
}

#[inline(always)]
fn fetch<T>(values: &[T], indexes: &[u32]) {
    indexes.iter().filter_map(|&at| values.get(at as usize..=at as usize)).for_each(prefetch);
}
