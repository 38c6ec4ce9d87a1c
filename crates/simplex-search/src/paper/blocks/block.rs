//! A range of slots with cutting structures on its points.

use std::ops::Range;

use serde::Serialize;
use simplex_cutting::internal::MOST_DIMENSIONS;
use simplex_query::internal::vec_bytes;
use simplex_store::Malformed;

use crate::paper::cutting_tree::{Scene, Scheme, Stack, Theorem};

#[derive(Clone, Debug)]
pub(super) struct Block<const D: usize> {
    pub(super) start: usize,
    pub(super) scene: Scene<D>,
    /// The slot of each of the scene's ids.
    pub(super) slots: Vec<u32>,
    pub(super) structures: Vec<(Scheme, Stack)>,
}

pub(crate) type SavedBlock = Vec<(Theorem, Stack)>;

impl<const D: usize> Block<D> {
    /// A block with room for some structures. `points` is in slot order.
    pub(super) fn new(slots: Range<usize>, points: &[[f64; D]], structures: usize) -> Self {
        let (start, (scene, mut slots)) = (slots.start, Scene::new(&points[slots]));
        slots.iter_mut().for_each(|slot| *slot += start as u32);
        Self { start, scene, slots, structures: Vec::with_capacity(structures) }
    }

    /// The most bytes that a block of `len` points takes beside its stacks and its sums.
    pub(super) fn overhead(len: usize, structures: usize) -> usize {
        let points = len * (size_of::<[f64; D]>() + size_of::<u32>());
        let handles = size_of::<Self>() + size_of::<Vec<()>>();
        handles + points + structures * (size_of::<(Scheme, Stack)>() + Scheme::MOST_HEAP)
    }

    pub(super) fn theorems(&self) -> impl Iterator<Item = Theorem> {
        self.structures.iter().map(|(scheme, _)| scheme.theorem())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let parts =
            self.structures.iter().map(|(scheme, stack)| scheme.heap_bytes() + stack.heap_bytes());
        let own = self.scene.heap_bytes() + vec_bytes(&self.slots) + vec_bytes(&self.structures);
        own + parts.sum::<usize>()
    }

    pub(super) fn saved(&self) -> impl Serialize {
        self.structures.iter().map(|(scheme, stack)| (scheme.theorem(), stack)).collect::<Vec<_>>()
    }

    pub(super) fn restore(
        saved: SavedBlock,
        slots: Range<usize>,
        points: &[[f64; D]],
    ) -> Result<Self, Malformed> {
        Malformed::unless(D <= MOST_DIMENSIONS, "a cutting has too many dimensions")?;
        let mut block = Self::new(slots, points, saved.len());
        for (theorem, stack) in saved {
            let scheme = Scheme::new(theorem, D, stack.leaf());
            stack.validate(&scheme, block.scene.len())?;
            block.structures.push((scheme, stack));
        }
        Ok(block)
    }
}
