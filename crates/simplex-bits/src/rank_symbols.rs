//! Four-bit symbols with rank.

use std::array;

use serde::{Deserialize, Serialize};

use crate::prefetch::prefetch;

const SYMBOLS: usize = 16;
const PLANES: usize = 4;
const BLOCK: usize = u128::BITS as usize;

/// A sequence of symbols from 0 to 15 that counts each of them before any position in constant time.
///
/// If the symbols say to which child of a tree's node each item of a sorted list goes, this turns a
/// rank in the list into a rank in every child, with no search.
///
/// ```
/// let symbols = simplex_bits::RankSymbols::new(&[3, 1, 3, 3]);
/// assert_eq!(symbols.ranks(3)[..4], [0, 1, 0, 2]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Saved", into = "Saved")]
pub struct RankSymbols {
    /// The last block is never full.
    blocks: Box<[Block]>,
    len: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(64))]
struct Block {
    before: [u32; SYMBOLS],
    /// Plane `k` holds bit `k` of each symbol.
    planes: [u128; PLANES],
}

impl Block {
    /// The ranks after the positions in `wanted`, which are a prefix of the block.
    #[inline(always)]
    fn ranks(&self, wanted: u128) -> [u32; SYMBOLS] {
        let mut ranks = self.before;
        for half in [0, 64] {
            for symbol in 0..SYMBOLS {
                let mut matches = (wanted >> half) as u64;
                for k in 0..PLANES {
                    matches &=
                        (self.planes[k] >> half) as u64 ^ (symbol as u64 >> k & 1).wrapping_sub(1);
                }
                ranks[symbol] += matches.count_ones();
            }
        }
        ranks
    }
}

impl RankSymbols {
    /// Packs the symbols.
    ///
    /// # Panics
    /// If a symbol is above 15, or there are 2^32 or more.
    pub fn new(symbols: &[u8]) -> Self {
        let len = u32::try_from(symbols.len()).expect("fewer than 2^32 symbols");
        assert!(symbols.iter().fold(0, |all, symbol| all | symbol) < 16, "a symbol is above 15");
        let mut planes = vec![[0; PLANES]; symbols.len() / BLOCK + 1];
        for (planes, symbols) in planes.iter_mut().zip(symbols.chunks(BLOCK)) {
            for (index, symbols) in symbols.chunks(8).enumerate() {
                let word =
                    symbols.iter().rev().fold(0, |word, &symbol| word << 8 | u64::from(symbol));
                for (k, plane) in planes.iter_mut().enumerate() {
                    // The product gathers the low bits of eight bytes in the top one.
                    let bits =
                        (word >> k & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080);
                    *plane |= u128::from(bits >> 56) << (8 * index);
                }
            }
        }
        Self::from_planes(&planes, len)
    }

    fn from_planes(planes: &[[u128; PLANES]], len: u32) -> Self {
        let mut blocks: Box<[_]> =
            planes.iter().map(|&planes| Block { planes, ..Block::default() }).collect();
        for index in 1..blocks.len() {
            blocks[index].before = blocks[index - 1].ranks(u128::MAX);
        }
        Self { blocks, len }
    }

    /// The symbol at `index`.
    ///
    /// # Panics
    /// If `index` is not below the length.
    #[inline]
    pub fn get(&self, index: usize) -> u8 {
        assert!(index < self.len(), "an index is past the end of a symbol sequence");
        let planes = &self.blocks[index / BLOCK].planes;
        (0..PLANES).map(|k| ((planes[k] >> (index % BLOCK)) as u8 & 1) << k).sum()
    }

    /// How often each symbol occurs among the first `end`, or among all if there are fewer.
    // Always inlined, to use whatever vector instructions the caller may.
    #[inline(always)]
    pub fn ranks(&self, end: usize) -> [u32; SYMBOLS] {
        let end = end.min(self.len());
        self.blocks[end / BLOCK].ranks((1 << (end % BLOCK)) - 1)
    }

    /// Starts loading what [`ranks`](Self::ranks) reads for this `end`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn prefetch(&self, end: usize) {
        prefetch(std::slice::from_ref(&self.blocks[end.min(self.len()) / BLOCK]));
    }

    /// The number of symbols.
    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there are no symbols.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The heap that the sequence holds.
    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.blocks)
    }
}

/// The planes alone: counts are made again, and so cannot be wrong.
#[derive(Serialize, Deserialize)]
struct Saved(#[serde(with = "serde_bytes")] Vec<u8>, u32);

impl From<RankSymbols> for Saved {
    fn from(symbols: RankSymbols) -> Self {
        let planes = symbols.blocks.iter().flat_map(|block| block.planes);
        Self(planes.flat_map(u128::to_le_bytes).collect(), symbols.len)
    }
}

impl TryFrom<Saved> for RankSymbols {
    type Error = &'static str;

    fn try_from(Saved(bytes, len): Saved) -> Result<Self, Self::Error> {
        if bytes.len() != (len as usize / BLOCK + 1) * PLANES * size_of::<u128>() {
            return Err("a symbol sequence's size does not fit its length");
        }
        let blocks = bytes.as_chunks().0.chunks_exact(PLANES);
        let planes = blocks.map(|block| array::from_fn(|k| u128::from_le_bytes(block[k])));
        Ok(Self::from_planes(&planes.collect::<Vec<_>>(), len))
    }
}
