//! Bits with rank.

use serde::{Deserialize, Serialize};

use crate::PackedInts;

const WORD: usize = u64::BITS as usize;

/// A sequence of bits that counts the ones before any position in constant time.
///
/// ```
/// let bits = simplex_bits::RankBits::new(&[true, false, true, true]);
/// assert_eq!(bits.rank(3), 2);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "PackedInts", into = "PackedInts")]
pub struct RankBits {
    /// Each word with the number of ones before it. The last word is never full.
    words: Box<[(u64, usize)]>,
    len: usize,
}

impl RankBits {
    /// Packs the bits.
    pub fn new(bits: &[bool]) -> Self {
        let mut words = vec![(0, 0); bits.len() / WORD + 1];
        for (index, &bit) in bits.iter().enumerate() {
            words[index / WORD].0 |= u64::from(bit) << (index % WORD);
        }
        for index in 1..words.len() {
            let (word, before) = words[index - 1];
            words[index].1 = before + word.count_ones() as usize;
        }
        Self { words: words.into(), len: bits.len() }
    }

    /// The bit at `index`.
    ///
    /// # Panics
    /// If `index` is not below the length.
    #[inline]
    pub fn get(&self, index: usize) -> bool {
        assert!(index < self.len, "an index is past the end of a bit sequence");
        self.words[index / WORD].0 >> (index % WORD) & 1 == 1
    }

    /// The number of ones among the first `end` bits, or among all if there are fewer.
    #[inline]
    pub fn rank(&self, end: usize) -> usize {
        let end = end.min(self.len);
        let (word, before) = self.words[end / WORD];
        before + (word & ((1 << (end % WORD)) - 1)).count_ones() as usize
    }

    /// The number of bits.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no bits.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The heap that the sequence holds.
    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.words)
    }
}

/// Any value but zero is a one.
impl From<PackedInts> for RankBits {
    fn from(values: PackedInts) -> Self {
        Self::new(&values.iter().map(|value| value != 0).collect::<Vec<_>>())
    }
}

impl From<RankBits> for PackedInts {
    fn from(bits: RankBits) -> Self {
        (0..bits.len).map(|index| bits.get(index).into()).collect()
    }
}
