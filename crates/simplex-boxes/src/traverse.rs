//! Finding the boxes that a query may meet.
//!
//! A step is a node visited or a slot passed on. A search breaks off once its allowance is used up.
//!
//! Which boxes a query meets is as good as random, and in a large tree each is a cache miss. So a sweep
//! takes a run of nodes of one level at a time, and lists what they let through without a branch. The nodes
//! of a run may be for different queries, so that even the smallest need not wait for memory.

use std::array;
use std::borrow::Borrow;
use std::ops::ControlFlow::{self, Continue};
use std::slice::from_ref;

use simplex_bits::internal::{prefetch, write_positions};
use simplex_query::internal::Allowance;
use simplex_query::internal::fearless_simd::prelude::*;
use simplex_query::vectorize;

use crate::bounds::Bounds;
use crate::course::Course;
use crate::frame::{Corners, Frame, in_space};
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
trait Probe<const D: usize> {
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
    fn lanes<S: Simd>(
        &self,
        simd: S,
        (node, _): (&Node<D>, Place),
        frame: Option<&Frame<D>>,
    ) -> u16 {
        node.overlapping(simd, &in_space(frame).map_or(*self, |it| it.around(self)))
    }
}

impl<P: Borrow<Path<D>>, const D: usize> Probe<D> for (P, Course<'_, D>) {
    #[inline(always)]
    fn lanes<S: Simd>(&self, simd: S, node: (&Node<D>, Place), _: Option<&Frame<D>>) -> u16 {
        self.1.crossing(simd, self.0.borrow(), node)
    }
}

/// A simplex, and its upright box.
struct Reach<'a, const D: usize> {
    simplex: &'a Corners<D>,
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
        node.overlapping(simd, &frame.map_or(self.upright, |it| it.bounds(self.simplex)))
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
        allowance: &Allowance,
        mut visit: impl FnMut(&[u32]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let visit = &mut self.fetching(items, |slots, _| visit(slots));
        // Most points meet few boxes, and the search that counts on that keeps fewer books.
        let mut slots = [0; MOST_SLOTS];
        if self.sketch.is_some()
            && let Some(len) = allowance.bounded(|steps| self.few_holding(point, &mut slots, steps))
        {
            allowance.spend(len)?;
            return if len == 0 { Continue(()) } else { visit(&slots[..len], &[]) };
        }
        self.sweep(from_ref(point), allowance, visit)
    }

    /// [`stab`](Self::stab) for up to [`MOST_SLOTS`] points.
    #[inline]
    pub fn stab_together<T>(
        &self,
        points: &[[f64; D]],
        items: &[T],
        allowance: &Allowance,
        visit: VisitTogether<'_>,
    ) {
        let _ = self.sweep(points, allowance, &mut self.fetching(items, visit));
    }

    /// Like [`stab`](Self::stab), for the boxes that may meet another.
    #[inline]
    pub fn overlap(
        &self,
        bounds: &Bounds<D>,
        allowance: &Allowance,
        mut visit: impl FnMut(&[u32]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if *bounds == Bounds::EMPTY {
            return Continue(());
        }
        self.sweep(from_ref(bounds), allowance, &mut |slots, _| visit(slots))
    }

    /// Like [`stab`](Self::stab), for the boxes that may meet a simplex.
    pub fn near(&self, simplex: &Corners<D>, visit: Visit<'_>) -> ControlFlow<()> {
        let reach = Reach { simplex, upright: simplex.bounds() };
        self.sweep(&[reach], &Allowance::unlimited(), &mut |slots, _| visit(slots))
    }

    /// Like [`stab`](Self::stab), for the boxes that a path may meet.
    #[inline]
    pub fn cross<T>(
        &self,
        path: &Path<D>,
        items: &[T],
        allowance: &Allowance,
        mut visit: impl FnMut(&[u32]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let visit = &mut self.fetching(items, |slots, _| visit(slots));
        self.sweep(&[(path, Course::new(self, path))], allowance, visit)
    }

    /// [`cross`](Self::cross) for up to [`MOST_SLOTS`] paths.
    #[inline]
    pub fn cross_together<T>(
        &self,
        paths: &[Path<D>],
        items: &[T],
        allowance: &Allowance,
        visit: VisitTogether<'_>,
    ) {
        let probes = Vec::from_iter(paths.iter().map(|path| (path, Course::new(self, path))));
        let _ = self.sweep(&probes, allowance, &mut self.fetching(items, visit));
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

    /// Passes on the slots that some probes let through.
    #[inline]
    fn sweep<P: Probe<D>>(
        &self,
        probes: &[P],
        allowance: &Allowance,
        visit: VisitTogether<'_>,
    ) -> ControlFlow<()> {
        assert!(probes.len() <= MOST_SLOTS, "too many queries go together");
        Sweep { tree: self, probes, allowance, visit }.run()
    }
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
    allowance: &'a Allowance,
    visit: VisitTogether<'b>,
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
            self.allowance.spend(waiting.start - before + tier.first_slot.map_or(0, |_| len))?;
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
