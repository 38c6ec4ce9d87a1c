//! Traversals: a range becomes whole cells and exact subsets of leaves, handed to a [`Visitor`].

mod ball;
mod convex;
mod few;
mod filter;
mod kernel;
mod leaf;
mod lens;
mod polygon;

use std::ops::ControlFlow;

pub use self::few::{FEW_POINTS, covered_among_few};
pub use self::filter::CellTests;
pub use self::polygon::corners;
use crate::mask::LeafMask;
use crate::tree::Cell;

/// What a structure does with the canonical subsets that make up a range.
pub trait Visitor {
    /// What passes from a node to its children, such as a rank.
    type Carry: Copy;

    /// Turns a node's carry into its child's, or skips the child. Comes before the calls below.
    #[inline(always)]
    fn descend(&mut self, _cell: Cell, carry: Self::Carry) -> Option<Self::Carry> {
        Some(carry)
    }

    /// The range's boundary crosses this cell, as far as the tree can tell. Says whether to go on
    /// into its children or its slots. Other cells may come first, so this is the time to prefetch.
    #[inline(always)]
    fn enter(&mut self, _cell: Cell, _carry: Self::Carry) -> bool {
        true
    }

    /// Every slot of this cell is in the range.
    fn whole(&mut self, cell: Cell, carry: Self::Carry) -> ControlFlow<()>;

    /// Exactly these slots of this leaf are in the range. If there are none, the call may be left out.
    fn part(&mut self, leaf: Cell, inside: LeafMask, carry: Self::Carry) -> ControlFlow<()>;

    /// [`part`](Self::part), where the walk knows how many the slots are.
    #[inline(always)]
    fn counted_part(
        &mut self,
        leaf: Cell,
        (inside, _count): (LeafMask, usize),
        carry: Self::Carry,
    ) -> ControlFlow<()> {
        self.part(leaf, inside, carry)
    }
}
