//! Subsets of a leaf.

use std::array;
use std::ops::{BitAnd, BitOr, BitXor, ControlFlow, Not};

use simplex_bits::internal::Bits;
use simplex_query::internal::InstructionSet;
use simplex_query::internal::fearless_simd::{mask32x16, prelude::*, u32x16};
use simplex_query::vectorize;

/// The most slots in a leaf.
pub const MAX_LEAF: usize = 256;

/// A subset of a leaf: bit `i % 64` of word `i / 64` stands for its `i`-th slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LeafMask(pub [u64; MAX_LEAF / 64]);

impl LeafMask {
    /// The first `len` slots.
    #[inline(always)]
    pub fn first(len: usize) -> Self {
        // The leaves of a tree have few lengths, so their entries stay in the cache.
        static PREFIXES: [LeafMask; MAX_LEAF + 1] = {
            let mut masks = [LeafMask([0; MAX_LEAF / 64]); MAX_LEAF + 1];
            let mut slot = 0;
            while slot < MAX_LEAF {
                masks[slot + 1] = masks[slot];
                masks[slot + 1].0[slot / 64] |= 1 << (slot % 64);
                slot += 1;
            }
            masks
        };
        PREFIXES[len.min(MAX_LEAF)]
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

    /// One past its last slot.
    #[inline(always)]
    pub fn end(self) -> usize {
        let last = self.0.iter().rposition(|&word| word != 0);
        last.map_or(0, |word| 64 * (word + 1) - self.0[word].leading_zeros() as usize)
    }

    /// The slots that pass a test, found with no branch on its result.
    #[inline(always)]
    pub fn filter(self, mut test: impl FnMut(usize) -> bool) -> Self {
        let mut kept = Self::default();
        for word in 0..MAX_LEAF / 64 {
            let passed = Bits(self.0[word]).map(|bit| u64::from(test(64 * word + bit)) << bit);
            kept.0[word] = passed.fold(0, |all, bit| all | bit);
        }
        kept
    }

    /// Copies to the front of `out` the values at its slots.
    #[inline]
    pub fn select<'a>(
        self,
        instructions: InstructionSet,
        values: &[u32],
        out: &'a mut [u32; MAX_LEAF],
    ) -> &'a [u32] {
        let count = select(instructions, &self, values, out);
        &out[..count]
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

    /// Whether a position is among these.
    #[inline(always)]
    pub fn has(self, position: usize) -> bool {
        self.0[position / 64] >> (position % 64) & 1 == 1
    }
}

fn select(
    instructions: InstructionSet,
    mask: &LeafMask,
    values: &[u32],
    out: &mut [u32; MAX_LEAF],
) -> usize {
    vectorize!(instructions, simd => {
        let mut count = 0;
        // A sparse mask should not wait for the values that it leaves out.
        if let Some(values) = values.first_chunk::<MAX_LEAF>().filter(|_| mask.count() > 8) {
            for at in (0..MAX_LEAF).step_by(16) {
                let bits = mask.0[at / 64] >> (at % 64) & 0xffff;
                let values = u32x16::from_slice(simd, &values[at..][..16]);
                values.compress(mask32x16::from_bitmask(simd, bits)).store_slice(&mut out[count..][..16]);
                count += bits.count_ones() as usize;
            }
        } else {
            mask.for_each(|position| {
                out[count] = values[position];
                count += 1;
            });
        }
        count
    })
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
