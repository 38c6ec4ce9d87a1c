//! The parts of all items, in a box tree.

use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use simplex_boxes::internal::{BoxTree, Packing};
use simplex_query::Options;
use simplex_query::internal::{join, map, vec_bytes};

use crate::areas::Areas;
use crate::probe::{Probe, farthest};
use crate::space::{Metric, Space};
use crate::tracing::Tracing;

/// Fewer equal points are not worth noting.
const LEAST_PILE: usize = 4;
const TALL_PILE: usize = 128;

pub(crate) struct Parts<S: Space<D, E>, const D: usize, const E: usize> {
    pub(crate) space: S,
    pub(crate) tree: BoxTree<E>,
    /// In order of slot.
    vertices: Vec<S::Vertex>,
    /// Where the vertices of each slot start, and the end of the last. Empty if each has one.
    starts: Vec<usize>,
    pub(crate) owners: Vec<u32>,
    /// The long runs of slots that hold one point, whose owners rise. A search needs only the first few of each.
    piles: Vec<Range<usize>>,
    /// Whether any is so long that it pays to look for whole nodes in it.
    pub(crate) has_tall_piles: bool,
    /// Whether any item has several parts.
    pub(crate) repeats: bool,
    /// If so, or if any has an inside.
    pub(crate) heads: Option<Heads>,
    /// If any has an inside.
    insides: Option<(Tracing, Areas)>,
}

/// The first part of each item, by which it is counted when whole nodes are.
pub(crate) struct Heads {
    /// The slot of each item's head, by id.
    pub(crate) slots: Vec<u32>,
    /// The owners of the heads in order of slot, and for each slot how many come before it.
    owners: Vec<u32>,
    before: Vec<u32>,
    /// For each node, how far a part below it can be from its head.
    pub(crate) reaches: Vec<f64>,
}

impl<S: Space<D, E>, const D: usize, const E: usize> Parts<S, D, E> {
    pub(crate) fn new(space: S, tracing: Tracing, options: &Options) -> Self {
        let wraps = S::METRIC == Metric::Geodesic;
        let (areas, (mut parts, held)) = join(
            || (!tracing.areas.is_empty()).then(|| Areas::new(&tracing, wraps)),
            || Self::packed(space, &tracing, options),
        );
        parts.piles = parts.find_piles();
        parts.has_tall_piles = parts.piles.iter().any(|pile| pile.len() >= TALL_PILE);
        parts.repeats = tracing.owners.array_windows().any(|[a, b]| a == b);
        if parts.repeats || areas.is_some() {
            parts.heads = Some(parts.find_heads(&tracing, &held));
        }
        parts.insides = areas.map(|areas| (tracing, areas));
        parts
    }

    /// Also gives the part in each slot.
    fn packed(space: S, tracing: &Tracing, options: &Options) -> (Self, Vec<u32>) {
        let given = S::vertices(tracing.coordinates.as_chunks().0);
        let of = |part: u32| &given[tracing.vertices_of::<D>(part as usize)];
        let Packing { tree, mut held, .. } =
            BoxTree::by_size(tracing.len(), &|part| S::bounds(of(part as u32)), options);
        let (mut vertices, mut starts) = (Vec::new(), Vec::new());
        if given.len() == held.len() {
            vertices = map(&held, |&part| given[part as usize]);
        } else {
            vertices.reserve_exact(given.len());
            starts.reserve_exact(held.len() + 1);
            starts.push(0);
            for &part in &held {
                vertices.extend_from_slice(of(part));
                starts.push(vertices.len());
            }
        }
        let mut parts = Self {
            space,
            tree,
            vertices,
            starts,
            owners: Vec::new(),
            piles: Vec::new(),
            has_tall_piles: false,
            repeats: false,
            heads: None,
            insides: None,
        };
        parts
            .runs_of_one_point()
            .for_each(|run| held[run].sort_unstable_by_key(|&part| tracing.owners[part as usize]));
        parts.owners = map(&held, |&part| tracing.owners[part as usize]);
        (parts, held)
    }

    fn runs_of_one_point(&self) -> impl Iterator<Item = Range<usize>> {
        let (len, mut end) = (self.tree.len(), 0);
        std::iter::from_fn(move || {
            while end + LEAST_PILE <= len {
                let (start, first) = (end, self.part(end));
                end += 1;
                if first.len() == 1 && first == self.part(start + LEAST_PILE - 1) {
                    end += (end..len).take_while(|&slot| self.part(slot) == first).count();
                }
                if end - start >= LEAST_PILE {
                    return Some(start..end);
                }
            }
            None
        })
    }

    fn find_piles(&self) -> Vec<Range<usize>> {
        self.runs_of_one_point()
            .filter(|run| self.owners[run.clone()].is_sorted_by(|a, b| a < b))
            .collect()
    }

    fn find_heads(&self, tracing: &Tracing, held: &[u32]) -> Heads {
        let is_head = |part: usize| part == 0 || tracing.owners[part] != tracing.owners[part - 1];
        let ids = tracing.owners.iter().max().map_or(0, |&last| last as usize + 1);
        let (mut slots, mut owners, mut before) =
            (vec![0; ids], Vec::new(), Vec::with_capacity(held.len() + 1));
        before.push(0);
        for (slot, (&part, &owner)) in (0..).zip(held.iter().zip(&self.owners)) {
            if is_head(part as usize) {
                slots[owner as usize] = slot;
                owners.push(owner);
            }
            before.push(owners.len() as u32);
        }
        let reach = |slot: usize| match slots[self.owners[slot] as usize] as usize {
            head if head == slot => 0.0,
            head => farthest(&self.space, &self.part(head)[0], &S::bounds(&self.part(slot)[..1])),
        };
        let mut reaches = Vec::new();
        for (is_leaf, entries) in self.tree.entries() {
            reaches.push(
                entries.map(|at| if is_leaf { reach(at) } else { reaches[at] }).fold(0.0, f64::max),
            );
        }
        Heads { slots, owners, before, reaches }
    }

    #[inline]
    pub(crate) fn part(&self, slot: usize) -> &[S::Vertex] {
        match self.starts.get(slot..slot + 2) {
            Some(&[start, end]) => &self.vertices[start..end],
            _ => &self.vertices[slot..=slot],
        }
    }

    /// The items whose heads are in some slots.
    #[inline]
    pub(crate) fn heads_in(&self, slots: Range<usize>) -> &[u32] {
        match &self.heads {
            None => &self.owners[slots],
            Some(Heads { owners, before, .. }) => {
                &owners[before[slots.start] as usize..before[slots.end] as usize]
            }
        }
    }

    /// The first slot of the pile that has all of some slots, if there is one.
    #[inline]
    pub(crate) fn pile_of(&self, slots: Range<usize>) -> Option<usize> {
        let pile = self.piles.get(self.piles.partition_point(|pile| pile.end < slots.end))?;
        (pile.start <= slots.start).then_some(pile.start)
    }

    /// Passes on the items that have a ring, a line or a point of a query inside them. One may come more than once.
    #[inline]
    pub(crate) fn holders(&self, probe: &Probe<S, D, E>, mut visit: impl FnMut(u32)) {
        let Some((tracing, areas)) = &self.insides else { return };
        let mut each = |owner| -> ControlFlow<()> {
            visit(owner);
            Continue(())
        };
        probe.anchors().for_each(|anchor| _ = areas.over(tracing, &anchor, &mut each));
    }

    pub(crate) fn bytes(&self) -> usize {
        let heads = self.heads.iter().map(|Heads { slots, owners, before, reaches }| {
            vec_bytes(slots) + vec_bytes(owners) + vec_bytes(before) + vec_bytes(reaches)
        });
        let insides =
            self.insides.iter().map(|(tracing, areas)| tracing.heap_bytes() + areas.heap_bytes());
        let lists = vec_bytes(&self.vertices)
            + vec_bytes(&self.starts)
            + vec_bytes(&self.owners)
            + vec_bytes(&self.piles);
        size_of::<Self>() + self.tree.heap_bytes() + lists + heads.chain(insides).sum::<usize>()
    }
}
