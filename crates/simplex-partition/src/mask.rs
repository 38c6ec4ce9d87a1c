//! Subsets of a leaf.

use std::array;
use std::ops::{BitAnd, BitOr, BitXor, ControlFlow, Not};

/// The most slots in a leaf.
pub const MAX_LEAF: usize = 256;

/// A subset of a leaf: bit `i % 64` of word `i / 64` stands for its `i`-th slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LeafMask(pub [u64; MAX_LEAF / 64]);

impl LeafMask {
    /// The first `len` slots.
    #[inline(always)]
    pub fn first(len: usize) -> Self {
        Self(array::from_fn(|word| {
            let bits = len.saturating_sub(64 * word).min(64);
            ((1u128 << bits) - 1) as u64
        }))
    }

    /// How many slots it has.
    #[inline(always)]
    pub fn count(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether it has none.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    /// Calls `visit` with the position in the leaf of each slot, in ascending order.
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize)) {
        for (index, word) in self.0.into_iter().enumerate() {
            for bit in Bits(word) {
                visit(64 * index + bit);
            }
        }
    }

    /// [`for_each`](Self::for_each), until `visit` breaks.
    #[inline(always)]
    pub fn try_for_each(self, mut visit: impl FnMut(usize) -> ControlFlow<()>) -> ControlFlow<()> {
        let mut words = self.0.into_iter().enumerate();
        words.try_for_each(|(index, word)| Bits(word).try_for_each(|bit| visit(64 * index + bit)))
    }

    /// Adds a slot if it is absent, and removes it otherwise.
    #[inline(always)]
    pub fn toggle(&mut self, position: usize) {
        self.0[position / 64] ^= 1 << (position % 64);
    }
}

macro_rules! bitwise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for LeafMask {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(array::from_fn(|word| self.0[word].$method(other.0[word])))
            }
        }
    )*};
}

bitwise!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for LeafMask {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(array::from_fn(|word| !self.0[word]))
    }
}

/// The positions of a word's set bits, in ascending order.
pub(crate) struct Bits(pub(crate) u64);

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let position = (self.0 != 0).then(|| self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        position
    }
}
