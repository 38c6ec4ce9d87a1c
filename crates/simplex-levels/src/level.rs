//! What every level has in common.

use std::convert::Infallible;
use std::ops::{ControlFlow, Range};

use simplex_bits::PackedInts;
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

/// One level of a multi-level structure, with all the levels inside it.
///
/// A level stores neither items nor their ids, only positions among its [`Members`], in as few bits
/// as those need (Lemma 3.5). So every call gets the source and the members that the build had.
pub trait Level: Sized + Send + Sync {
    /// The items, by id, as this level and then the inner ones see them.
    type Source<'a>: Copy + Sync;
    /// The condition for this level, and then those for the inner ones.
    type Query<'a>: Copy;
    /// What stands for a whole canonical subset; [`Infallible`] if items are always listed.
    type Total;

    /// At how many sizes of cell a tree outside this level keeps one, spread from its leaves to its root.
    /// With `None` it keeps them at the least sizes only.
    fn depths(_source: Self::Source<'_>) -> Option<u32> {
        None
    }

    /// Builds the level over some items.
    fn build(source: Self::Source<'_>, members: &Members, options: &Options) -> Self;

    /// Whether one item meets the conditions.
    fn admits(source: Self::Source<'_>, query: Self::Query<'_>, id: u32) -> bool;

    /// Starts loading what a search reads first.
    #[inline]
    fn prefetch(&self) {}

    /// Starts loading what [`admits`](Self::admits) reads.
    #[inline]
    fn prefetch_item(_source: Self::Source<'_>, _id: u32) {}

    /// Hands the sink each member that meets the conditions once, alone or within a total.
    fn search(
        &self,
        source: Self::Source<'_>,
        query: Self::Query<'_>,
        members: &Members,
        sink: &mut dyn Sink<Self::Total>,
        steps: &mut Steps,
    ) -> ControlFlow<()>;

    /// Checks a loaded level, so that no search can panic or loop, and computes what is not saved.
    fn restore(&mut self, source: Self::Source<'_>, members: &Members) -> Result<(), Malformed>;

    /// The heap that the level holds.
    fn heap_bytes(&self) -> usize;
}

/// A level whose packed lists can be listed, to measure what packing saves.
pub trait Packed {
    /// Visits every list of this level and of those inside it.
    fn for_each_list(&self, visit: &mut dyn FnMut(&PackedInts));
}

/// Receives what a search finds. A closure that takes ids will do where there are no totals.
pub trait Sink<T> {
    /// One item matches.
    fn item(&mut self, id: u32) -> ControlFlow<()>;

    /// All of a canonical subset matches.
    fn total(&mut self, total: &T);
}

impl<F: FnMut(u32) -> ControlFlow<()>> Sink<Infallible> for F {
    fn item(&mut self, id: u32) -> ControlFlow<()> {
        self(id)
    }

    fn total(&mut self, total: &Infallible) {
        match *total {}
    }
}

/// A list of ids: a range of them, or a part of a permutation of another list.
#[derive(Clone, Copy, Debug)]
pub struct Members<'a> {
    permutation: Option<(&'a PackedInts, &'a Members<'a>)>,
    start: usize,
    len: usize,
}

impl Members<'_> {
    /// The ids below `len`.
    pub fn all(len: usize) -> Self {
        Self { permutation: None, start: 0, len }
    }

    /// The members at these positions.
    #[inline]
    pub fn part(&self, positions: Range<usize>) -> Self {
        Self { start: self.start + positions.start, len: positions.len(), ..*self }
    }

    /// The members at the positions that `order` lists.
    #[inline]
    pub fn in_order<'b>(&'b self, order: &'b PackedInts) -> Members<'b> {
        Members { permutation: Some((order, self)), start: 0, len: order.len() }
    }

    /// The id at a position.
    #[inline]
    pub fn get(&self, mut position: usize) -> u32 {
        let mut list = self;
        while let Some((order, outer)) = list.permutation {
            (position, list) = (order.get(list.start + position) as usize, outer);
        }
        (list.start + position) as u32
    }

    /// The ids in order.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        (0..self.len).map(|position| self.get(position))
    }

    /// How many there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

/// Tests each of these items on its own.
pub fn test_each<L: Level>(
    source: L::Source<'_>,
    query: L::Query<'_>,
    mut ids: impl Iterator<Item = u32>,
    sink: &mut dyn Sink<L::Total>,
    steps: &mut Steps,
) -> ControlFlow<()> {
    ids.try_for_each(|id| {
        steps.add(1);
        if L::admits(source, query, id) { sink.item(id) } else { ControlFlow::Continue(()) }
    })
}

/// The first number in a range for which `is_before` is false, given that it then stays false.
#[inline]
pub fn boundary(
    Range { mut start, mut end }: Range<usize>,
    mut is_before: impl FnMut(usize) -> bool,
) -> usize {
    while start < end {
        let middle = start.midpoint(end);
        if is_before(middle) { start = middle + 1 } else { end = middle }
    }
    start
}

/// [`boundary`], for a test that misses the cache. It makes more tests, but in few rounds within which
/// none waits for another.
#[inline]
pub(crate) fn boundary_in_rounds(
    Range { mut start, mut end }: Range<usize>,
    mut is_before: impl FnMut(usize) -> bool,
) -> usize {
    while start < end {
        let stride = (end - start) / 6 + 1;
        let probes = (start + stride - 1..end).step_by(stride);
        start += stride * probes.map(|at| usize::from(is_before(at))).sum::<usize>();
        end = end.min(start + stride - 1);
    }
    start
}

/// The heap of some inner levels.
pub(crate) fn heap_of<L: Level>(levels: &[L]) -> usize {
    size_of_val(levels) + levels.iter().map(L::heap_bytes).sum::<usize>()
}

/// The positions among `len` sorted keys that a search has yet to look at, once it has found that the
/// `fences`, which are the keys at the multiples of `spacing`, are on their sides of its place but for
/// those that are `unsure`.
#[inline]
pub(crate) fn between_fences(
    (fences, spacing): (&[f64], usize),
    unsure: Range<usize>,
    len: usize,
    meter: &mut impl Meter,
) -> Range<usize> {
    meter.add((fences.len() + 1).ilog2() as usize);
    let end = if unsure.end < fences.len() { unsure.end * spacing } else { len };
    unsure.start.saturating_sub(1) * spacing..end
}
