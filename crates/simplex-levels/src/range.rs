//! One-dimensional levels.

use std::convert::Infallible;
use std::ops::{ControlFlow, Range};

use serde::{Deserialize, Serialize};
use simplex_bits::PackedInts;
use simplex_bits::internal::prefetch;
use simplex_query::internal::InternalOptions;
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;
use smallvec::SmallVec;

use crate::level::{
    Level, Members, Packed, Sink, between_fences, boundary, boundary_in_rounds, heap_of, test_each,
};

/// Fewer items than this are quicker to test than to search.
const LEAST_BLOCK: usize = 32;

/// The key of each id. Never NaN.
pub type Keys<'a> = &'a (dyn Fn(u32) -> f64 + Sync);

/// The least and the greatest key wanted. For an open end, give the next `f64` inward.
pub type KeyRange = [f64; 2];

/// The numbers below `len` with their keys, in the order of the keys and then their own.
pub fn sort_by_key(len: usize, key: impl Fn(usize) -> f64) -> Vec<(f64, u32)> {
    // Integers in the order of the keys sort faster than they do. The map is its own inverse.
    let flip = |bits: i64| bits ^ ((bits >> 63) as u64 >> 1) as i64;
    let mut sorted: Vec<_> =
        (0..len).map(|at| (flip(key(at).to_bits() as i64), at as u32)).collect();
    sorted.sort_unstable_by_key(|&(bits, _)| bits);
    for ties in sorted.chunk_by_mut(|a, b| a.0 == b.0).filter(|ties| ties.len() > 1) {
        ties.sort_unstable();
    }
    sorted.into_iter().map(|(bits, at)| (f64::from_bits(flip(bits) as u64), at)).collect()
}

/// The innermost level that reports a range of keys, in O(log n + k) time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sorted(PackedInts);

impl Sorted {
    /// The positions of a range's keys among the members in sorted order. `fences` are the keys at
    /// the multiples of `spacing`, or none.
    fn locate(
        keys: Keys,
        [low, high]: KeyRange,
        sorted: &Members,
        (fences, spacing): (&[f64], usize),
        steps: &mut Steps,
    ) -> Range<usize> {
        let mut place = |is_before: &dyn Fn(f64) -> bool| {
            let passed = fences.partition_point(|&fence| is_before(fence));
            let unsure = between_fences((fences, spacing), passed..passed, sorted.len(), steps);
            boundary_in_rounds(unsure, |at| {
                steps.add(1);
                is_before(keys(sorted.get(at)))
            })
        };
        let start = if low == f64::NEG_INFINITY { 0 } else { place(&|key| key < low) };
        start..if high == f64::INFINITY { sorted.len() } else { place(&|key| key <= high) }
    }
}

impl Level for Sorted {
    type Source<'a> = Keys<'a>;
    type Query<'a> = KeyRange;
    type Total = Infallible;

    fn build(keys: Keys, members: &Members, _: &Options) -> Self {
        let sorted = sort_by_key(members.len(), |position| keys(members.get(position)));
        Self(sorted.into_iter().map(|(_, position)| position).collect())
    }

    fn admits(keys: Keys, [low, high]: KeyRange, id: u32) -> bool {
        (low..=high).contains(&keys(id))
    }

    fn search(
        &self,
        keys: Keys,
        range: KeyRange,
        members: &Members,
        sink: &mut dyn Sink<Infallible>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let sorted = members.in_order(&self.0);
        Self::locate(keys, range, &sorted, (&[], 0), steps).try_for_each(|position| {
            steps.add(1);
            sink.item(sorted.get(position))
        })
    }

    fn restore(&mut self, _: Keys, members: &Members) -> Result<(), Malformed> {
        Malformed::unless(
            self.0.is_permutation_of(members.len()),
            "a sorted list is not of its level's items",
        )
    }

    fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }
}

/// A range tree of depth two and fan-out n^(1/3), whose blocks hold `I` (Lemma 4.7).
///
/// A range of keys becomes O(n^(1/3)) blocks and as many single items. Each item is in two blocks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RangeLevel<I> {
    sorted: Sorted,
    /// The items in a small block, and the small blocks in a large one. Only full blocks exist.
    small: u32,
    fan_out: u32,
    /// The small blocks, and then the large ones.
    blocks: Box<[I]>,
    /// The first key of each small block. Reading a key from its item would miss the cache.
    #[serde(skip)]
    fences: Box<[f64]>,
}

fn fences(keys: Keys, sorted: &Members, small: u32) -> Box<[f64]> {
    (0..sorted.len()).step_by(small as usize).map(|at| keys(sorted.get(at))).collect()
}

/// The positions in each block of `len` sorted members.
fn blocks(len: usize, small: u32, fan_out: u32) -> impl Iterator<Item = Range<usize>> {
    let sizes = [small as usize, (small as usize).saturating_mul(fan_out as usize)];
    sizes
        .into_iter()
        .flat_map(move |size| (0..len / size).map(move |at| at * size..(at + 1) * size))
}

impl<I: Level> Level for RangeLevel<I> {
    type Source<'a> = (Keys<'a>, I::Source<'a>);
    type Query<'a> = (KeyRange, I::Query<'a>);
    type Total = I::Total;

    fn build((keys, inner): Self::Source<'_>, members: &Members, options: &Options) -> Self {
        let len = members.len();
        let cube_root = boundary(1..len.isqrt() + 1, |root| root.saturating_pow(3) < len);
        // A block takes several steps, and far more bytes than an item.
        let least = options.leaf_size_within(LEAST_BLOCK);
        let small = least.max(cube_root * least.div_ceil(12));
        // A few small blocks need no large ones above them.
        let fan_out = if len <= small * least { len + 1 } else { (len / small).isqrt().max(2) };
        let (small, fan_out) = (small as u32, fan_out as u32);
        let sorted = Sorted::build(keys, members, options);
        let in_order = members.in_order(&sorted.0);
        let blocks = blocks(len, small, fan_out)
            .map(|block| I::build(inner, &in_order.part(block), options))
            .collect();
        Self { fences: fences(keys, &in_order, small), sorted, small, fan_out, blocks }
    }

    fn admits((keys, inner): Self::Source<'_>, (range, query): Self::Query<'_>, id: u32) -> bool {
        Sorted::admits(keys, range, id) && I::admits(inner, query, id)
    }

    fn search(
        &self,
        (keys, inner): Self::Source<'_>,
        (range, query): Self::Query<'_>,
        members: &Members,
        sink: &mut dyn Sink<I::Total>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let sorted = members.in_order(&self.sorted.0);
        let small = self.small as usize;
        let large = small.saturating_mul(self.fan_out as usize);
        prefetch(&self.fences);
        let Range { start: mut at, end } =
            Sorted::locate(keys, range, &sorted, (&self.fences, small), steps);
        // Each part is a few cache misses, so all are asked for before any is searched.
        let mut parts = SmallVec::<[_; 32]>::new();
        while at < end {
            let fits = |size| at.is_multiple_of(size) && size <= end - at;
            let (block, size) = if fits(large) {
                (Some(&self.blocks[sorted.len() / small + at / large]), large)
            } else if fits(small) {
                (Some(&self.blocks[at / small]), small)
            } else {
                (None, (small - at % small).min(end - at))
            };
            parts.push((block, at..at + size));
            at += size;
        }
        for (block, positions) in &parts {
            match block {
                Some(block) => block.prefetch(),
                None => positions.clone().for_each(|at| I::prefetch_item(inner, sorted.get(at))),
            }
        }
        parts.into_iter().try_for_each(|(block, positions)| {
            let part = sorted.part(positions);
            match block {
                Some(block) => block.search(inner, query, &part, sink, steps),
                None => test_each::<I>(inner, query, part.iter(), sink, steps),
            }
        })
    }

    fn restore(
        &mut self,
        (keys, inner): Self::Source<'_>,
        members: &Members,
    ) -> Result<(), Malformed> {
        self.sorted.restore(keys, members)?;
        let ranges = || blocks(members.len(), self.small, self.fan_out);
        let sound = self.small > 0 && self.fan_out > 0 && ranges().count() == self.blocks.len();
        Malformed::unless(sound, "a range level's blocks do not fit its items")?;
        let sorted = members.in_order(&self.sorted.0);
        self.fences = fences(keys, &sorted, self.small);
        ranges()
            .zip(&mut self.blocks)
            .try_for_each(|(range, block)| block.restore(inner, &sorted.part(range)))
    }

    fn heap_bytes(&self) -> usize {
        self.sorted.heap_bytes() + size_of_val(&*self.fences) + heap_of(&self.blocks)
    }
}

impl<I: Packed> Packed for RangeLevel<I> {
    fn for_each_list(&self, visit: &mut dyn FnMut(&PackedInts)) {
        visit(&self.sorted.0);
        self.blocks.iter().for_each(|block| block.for_each_list(visit));
    }
}
