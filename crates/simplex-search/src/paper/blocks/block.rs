//! A range of slots with cutting structures on its points.

use std::ops::Range;

use serde::Serialize;
use simplex_cutting::internal::{MOST_DIMENSIONS, Stopped};
use simplex_query::internal::{Random, vec_bytes};
use simplex_store::Malformed;

use crate::paper::cutting_tree::{Scene, Scheme, Stack, Theorem};
use crate::paper::ranked::RankedCutting;

#[derive(Clone, Debug)]
pub(super) struct Block<const D: usize> {
    pub(super) start: usize,
    pub(super) scene: Scene<D>,
    /// The slot of each of the scene's ids.
    pub(super) slots: Vec<u32>,
    /// In the plane, the structure for groups.
    pub(super) ranked: Option<RankedCutting>,
    /// Any others.
    pub(super) structures: Vec<(Scheme, Stack)>,
}

/// Whether a theorem's structure is a [`RankedCutting`].
pub(super) const fn is_ranked<const D: usize>(theorem: Theorem) -> bool {
    D == 2 && matches!(theorem, Theorem::Group)
}

pub(crate) type SavedBlock = (Option<RankedCutting>, Vec<(Theorem, Stack)>);

impl<const D: usize> Block<D> {
    /// A block with room for some structures. `points` is in slot order.
    pub(super) fn new(slots: Range<usize>, points: &[[f64; D]], structures: usize) -> Self {
        let (start, (scene, mut slots)) = (slots.start, Scene::new(&points[slots]));
        slots.iter_mut().for_each(|slot| *slot += start as u32);
        Self { start, scene, slots, ranked: None, structures: Vec::with_capacity(structures) }
    }

    /// The most bytes that a block of `len` points takes beside its stacks and its sums.
    pub(super) fn overhead(len: usize, structures: usize) -> usize {
        let points = Scene::<D>::most_bytes(len) + len * size_of::<u32>();
        let handles = size_of::<Self>() + size_of::<Vec<()>>();
        handles + points + structures * (size_of::<(Scheme, Stack)>() + Scheme::MOST_HEAP)
    }

    /// Builds a theorem's structure within `room` bytes, of which each sum will take `sum_bytes`.
    /// Gives the bytes that it takes.
    pub(super) fn add(
        &mut self,
        (theorem, leaf): (Theorem, usize),
        (room, sum_bytes): (u64, usize),
        random: &mut Random,
    ) -> Result<usize, Stopped> {
        if is_ranked::<D>(theorem) {
            let built = self.ranked.insert(RankedCutting::build(
                &self.scene,
                leaf,
                (room, sum_bytes),
                random,
            )?);
            return Ok(built.heap_bytes() + built.sum_count() * sum_bytes);
        }
        let scheme = Scheme::new(theorem, D, leaf);
        let stack = Stack::build(&self.scene, &scheme, sum_bytes, room, random)?;
        let bytes = stack.heap_bytes() + stack.sum_count(&scheme) * sum_bytes;
        self.structures.push((scheme, stack));
        Ok(bytes)
    }

    /// Whether two blocks have the same kinds of structure.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.ranked.is_some() == other.ranked.is_some() && self.theorems().eq(other.theorems())
    }

    pub(super) fn theorems(&self) -> impl Iterator<Item = Theorem> {
        self.structures.iter().map(|(scheme, _)| scheme.theorem())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let parts =
            self.structures.iter().map(|(scheme, stack)| scheme.heap_bytes() + stack.heap_bytes());
        let own = self.scene.heap_bytes() + vec_bytes(&self.slots) + vec_bytes(&self.structures);
        own + parts.sum::<usize>() + self.ranked.as_ref().map_or(0, RankedCutting::heap_bytes)
    }

    pub(super) fn saved(&self) -> impl Serialize {
        let stacks = self.structures.iter().map(|(scheme, stack)| (scheme.theorem(), stack));
        (&self.ranked, Vec::from_iter(stacks))
    }

    pub(super) fn restore(
        (ranked, saved): SavedBlock,
        slots: Range<usize>,
        points: &[[f64; D]],
    ) -> Result<Self, Malformed> {
        Malformed::unless(D <= MOST_DIMENSIONS, "a cutting has too many dimensions")?;
        let mut block = Self::new(slots, points, saved.len());
        Malformed::unless(D == 2 || ranked.is_none(), "a planar cutting is not in the plane")?;
        ranked.iter().try_for_each(|ranked| ranked.validate(block.scene.len()))?;
        block.ranked = ranked;
        for (theorem, stack) in saved {
            let scheme = Scheme::new(theorem, D, stack.leaf());
            stack.validate(&scheme, block.scene.len())?;
            block.structures.push((scheme, stack));
        }
        Ok(block)
    }
}
