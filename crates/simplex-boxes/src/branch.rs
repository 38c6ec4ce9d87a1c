//! A node together with the slots below it, for searches that take some nodes whole.

use std::ops::Range;

use crate::bounds::Bounds;
use crate::node::{FAN_OUT, Node};
use crate::place::Place;
use crate::tree::BoxTree;

/// A node of a [`BoxTree`].
#[derive(Clone, Copy)]
pub struct Branch {
    pub(crate) place: Place,
    /// The levels below it. The lanes of a leaf are slots.
    height: u32,
    start: u32,
    end: u32,
}

impl Branch {
    /// All the slots below it.
    #[inline]
    pub fn slots(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether its lanes are slots.
    #[inline]
    pub fn is_leaf(self) -> bool {
        self.height == 0
    }

    /// The slots below each lane but the last.
    #[inline]
    fn stride(self) -> u32 {
        1 << (self.height * FAN_OUT.ilog2())
    }

    /// The number of lanes that are in use.
    #[inline]
    pub fn width(self) -> usize {
        ((self.end - self.start - 1) >> self.stride().trailing_zeros()) as usize + 1
    }

    /// The node in a lane. This must not be a leaf.
    #[inline]
    pub fn child(self, lane: usize) -> Self {
        let Place { level, index } = self.place;
        let start = self.start + lane as u32 * self.stride();
        Self {
            place: Place { level: level - 1, index: index * FAN_OUT as u32 + lane as u32 },
            height: self.height - 1,
            start,
            end: self.end.min(start.saturating_add(self.stride())),
        }
    }
}

impl<const D: usize> BoxTree<D> {
    /// The root of each class of size.
    #[inline]
    pub fn trunks(&self) -> impl Iterator<Item = Branch> {
        let (mut height, mut slots) = (0, 0..0);
        (0..).zip(&self.levels).filter_map(move |(level, tier)| {
            (height, slots) = match tier.first_slot {
                Some(first) => (0, first..first + tier.entries),
                None => (height + 1, slots.clone()),
            };
            let (place, Range { start, end }) = (Place { level, index: 0 }, slots.clone());
            tier.is_root().then_some(Branch { place, height, start, end })
        })
    }

    /// The position of a node among all.
    #[inline]
    pub fn number(&self, branch: Branch) -> usize {
        self.levels[branch.place.level as usize].node(branch.place.index)
    }

    #[inline(always)]
    pub(crate) fn node_of(&self, branch: Branch) -> &Node<D> {
        &self.nodes[self.number(branch)]
    }

    /// A box around all that is below a node of an upright tree.
    #[inline]
    pub fn around(&self, branch: Branch) -> Bounds<D> {
        self.node_of(branch).outer_bounds()
    }

    /// For each node in order of [number](Self::number), whether it is a leaf, and its slots or else the numbers of its
    /// children. Those come before it.
    pub fn entries(&self) -> impl Iterator<Item = (bool, Range<usize>)> {
        self.levels.iter().enumerate().flat_map(move |(at, level)| {
            let is_leaf = level.first_slot.is_some();
            let first = if is_leaf { 0 } else { self.levels[at - 1].node(0) };
            let entries = (0..level.node_count()).map(|index| level.entries(index));
            entries.map(move |it| (is_leaf, first + it.first..first + it.first + it.len()))
        })
    }
}
