//! Integers that all take the bits of the greatest.

use bitvec::field::BitField;
use bitvec::prelude::{BitVec, Lsb0};
use serde::{Deserialize, Serialize};

use crate::permutation::is_permutation;

/// A value is read by one unaligned load of this many bytes, so as many pad the end.
const LOAD: usize = 8;

/// An array of integers, each stored in as many bits as the greatest needs.
///
/// ```
/// let ints = simplex_bits::PackedInts::new(&[5, 0, 7]);
/// assert_eq!((ints.get(2), ints.width()), (7, 3));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct PackedInts {
    #[serde(with = "serde_bytes")]
    bytes: Box<[u8]>,
    len: usize,
    width: u8,
}

impl PackedInts {
    /// Packs the values.
    pub fn new(values: &[u32]) -> Self {
        // One bit at least, so that the length of a saved array is bounded by its size.
        let width = values.iter().fold(1, |all, value| all | value).ilog2() as usize + 1;
        let mut bits = BitVec::<usize, Lsb0>::repeat(false, values.len() * width);
        bits.set_uninitialized(false);
        for (index, &value) in values.iter().enumerate() {
            bits[index * width..][..width].store_le(value);
        }
        let size = bits.len().div_ceil(8) + LOAD;
        let mut bytes = Vec::with_capacity(size);
        bytes.extend(bits.as_raw_slice().iter().flat_map(|word| word.to_le_bytes()));
        bytes.resize(size, 0);
        Self { bytes: bytes.into(), len: values.len(), width: width as u8 }
    }

    /// The value at `index`.
    ///
    /// # Panics
    /// If `index` is not below the length.
    #[inline]
    pub fn get(&self, index: usize) -> u32 {
        assert!(index < self.len, "an index is past the end of a packed array");
        let bit = index * usize::from(self.width);
        let load = self.bytes[bit / 8..].first_chunk::<LOAD>().expect("the end is padded");
        (u64::from_le_bytes(*load) >> (bit % 8) & ((1 << self.width) - 1)) as u32
    }

    /// The values in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = u32> + '_ {
        (0..self.len).map(|index| self.get(index))
    }

    /// The number of values.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no values.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bits that each value takes.
    pub fn width(&self) -> u32 {
        self.width.into()
    }

    /// Whether the array holds each number below `len` once, and nothing else.
    pub fn is_permutation_of(&self, len: usize) -> bool {
        is_permutation(self.iter(), len)
    }

    /// The heap that the array holds.
    pub fn heap_bytes(&self) -> usize {
        self.bytes.len()
    }
}

/// Starts loading some of the values into the cache.
#[inline]
pub fn prefetch_packed(ints: &PackedInts, indexes: std::ops::Range<usize>) {
    let [start, end] = [indexes.start, indexes.end].map(|at| at * usize::from(ints.width));
    crate::prefetch::prefetch(ints.bytes.get(start / 8..end.div_ceil(8)).unwrap_or_default());
}

impl Default for PackedInts {
    fn default() -> Self {
        Self::new(&[])
    }
}

impl FromIterator<u32> for PackedInts {
    fn from_iter<I: IntoIterator<Item = u32>>(values: I) -> Self {
        Self::new(&values.into_iter().collect::<Vec<_>>())
    }
}

#[derive(Deserialize)]
struct Unchecked {
    #[serde(with = "serde_bytes")]
    bytes: Box<[u8]>,
    len: usize,
    width: u8,
}

impl TryFrom<Unchecked> for PackedInts {
    type Error = &'static str;

    fn try_from(Unchecked { bytes, len, width }: Unchecked) -> Result<Self, Self::Error> {
        let size = len.checked_mul(width.into()).map(|bits| bits.div_ceil(8) + LOAD);
        if (1..=32).contains(&width) && size == Some(bytes.len()) {
            Ok(Self { bytes, len, width })
        } else {
            Err("a packed array's size does not fit its length and width")
        }
    }
}
