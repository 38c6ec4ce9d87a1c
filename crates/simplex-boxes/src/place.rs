//! Finding a node in a tree without links, and the entries below it.

use crate::frame::Frame;
use crate::node::{FAN_OUT, Node};
use crate::tree::{BoxTree, Level};

/// The items under this many nodes take about half a megabyte.
pub(crate) const CACHED: usize = 1 << 10;

/// Slots have 32 bits, and each level takes four.
pub(crate) const MOST_LEVELS: usize = 8;

/// Some slots of one leaf, in increasing order.
#[derive(Clone, Debug)]
pub struct Slots {
    pub(crate) first: usize,
    pub(crate) lanes: u16,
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

impl<const D: usize> BoxTree<D> {
    /// The root of each tree.
    #[inline(always)]
    pub(crate) fn roots(&self) -> impl Iterator<Item = Place> {
        let roots = (0..).zip(&self.levels).filter(|(_, level)| level.is_root());
        roots.map(|(level, _)| Place { level, index: 0 })
    }

    /// Whether the tree is so large that a query waits for memory.
    #[inline(always)]
    pub(crate) fn is_cold(&self) -> bool {
        self.nodes.len() > CACHED
    }

    #[inline(always)]
    pub(crate) fn nodes_below(&self, level: u32) -> &[Node<D>] {
        &self.nodes[self.levels[level as usize - 1].first_node as usize..]
    }

    #[inline(always)]
    pub(crate) fn frame_of(&self, place: Place) -> Option<&Frame<D>> {
        self.frames.get(self.levels[place.level as usize].node(place.index))
    }

    /// A node, all its entries, and whether those are slots and not nodes of the level below.
    #[inline(always)]
    pub(crate) fn open(&self, place: Place) -> (&Node<D>, Slots, bool) {
        let level = &self.levels[place.level as usize];
        (
            &self.nodes[level.node(place.index)],
            level.entries(place.index),
            level.first_slot.is_some(),
        )
    }
}

impl Level {
    /// The position among all nodes of one of this level.
    #[inline(always)]
    pub(crate) fn node(&self, index: u32) -> usize {
        (self.first_node + index) as usize
    }

    /// All the entries of one of its nodes.
    #[inline(always)]
    pub(crate) fn entries(&self, index: u32) -> Slots {
        let first = index as usize * FAN_OUT;
        let count = (self.entries as usize - first).min(FAN_OUT);
        Slots {
            first: first + self.first_slot.unwrap_or(0) as usize,
            lanes: ((1u32 << count) - 1) as u16,
        }
    }
}
