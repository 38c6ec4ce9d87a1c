//! A one-dimensional level inside a partition tree with no inner structures (Lemma 4.3, for counts).
//!
//! A query ranks its key once, at the root. Each node keeps the child of each of its items in key
//! order, four bits and as many for rank, which turns a rank in the node into a rank in any child. A
//! leaf keeps each slot's own rank in a byte, which turns a rank into a mask. That is O(n log n) bits.

use std::ops::{ControlFlow, RangeInclusive};

use serde::{Deserialize, Serialize};
use simplex_bits::internal::prefetch;
use simplex_bits::{PackedInts, RankSymbols};
use simplex_geom::internal::Constraint;
use simplex_partition::internal::{
    Cell, FAN_OUT, LeafMask, MAX_LEAF, PartitionTree, Sites, Visitor,
};
use simplex_query::internal::fearless_simd::{prelude::*, u8x64};
use simplex_query::internal::{InternalOptions, Vectors, metered, vec_bytes};
use simplex_query::{Meter, Options, vectorize};
use simplex_store::Malformed;

use crate::level::{between_fences, boundary_in_rounds};

/// The search at the root first narrows down among the keys at multiples of this.
const FENCE: usize = 16;

/// The ranks of one key in every cell of a partition tree that its owner keeps.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CarriedRanks {
    /// The slots in key order.
    pub(crate) order: PackedInts,
    #[serde(with = "simplex_store::internal::plain")]
    fences: Vec<f64>,
    /// For each node, the lanes of its items in key order.
    lanes: Vec<RankSymbols>,
    /// Each slot's rank in its leaf, padded so that any leaf can be read at full length.
    #[serde(with = "simplex_store::internal::plain")]
    in_leaf: Vec<u8>,
    vectors: Vectors,
}

/// Splits the slots in key order down the tree. `visit` gets each cell with its own slots in that
/// order, in order of id, and the result is the lanes for each node.
pub(crate) fn distribute<const D: usize>(
    tree: &PartitionTree<D>,
    mut slots: Vec<u32>,
    mut visit: impl FnMut(Cell, &[u32]),
) -> Vec<RankSymbols> {
    let (mut lanes, mut parent) = (Vec::new(), Vec::new());
    let split = |node| {
        let (mut starts, mut end) = ([u32::MAX; FAN_OUT], 0);
        for cell in tree.children(node) {
            (starts[cell.lane], end) = (cell.start as u32, cell.slots().end);
        }
        parent.clear();
        parent.extend_from_slice(&slots[starts[0] as usize..end]);
        lanes.clear();
        lanes.extend(
            parent
                .iter()
                .map(|slot| starts.iter().map(|start| u8::from(start <= slot)).sum::<u8>() - 1),
        );
        for (&slot, &lane) in parent.iter().zip(&lanes) {
            let next = &mut starts[usize::from(lane)];
            slots[*next as usize] = slot;
            *next += 1;
        }
        tree.children(node).for_each(|cell| visit(cell, &slots[cell.slots()]));
        RankSymbols::new(&lanes)
    };
    (0..tree.node_count()).map(split).collect()
}

/// Whether a cell has slots on both sides of a rank.
#[inline(always)]
fn cuts(cell: &Cell, rank: u32) -> bool {
    (1..cell.len).contains(&(rank as usize))
}

impl CarriedRanks {
    /// Takes every slot in key order, each with its key or an estimate of it.
    pub fn new<const D: usize>(
        tree: &PartitionTree<D>,
        sorted: &[(f64, u32)],
        options: &Options,
    ) -> Self {
        let slots: Vec<u32> = sorted.iter().map(|&(_, slot)| slot).collect();
        let order = PackedInts::new(&slots);
        // A running maximum of estimates is sorted, and no worse an estimate than they are.
        let mut fences: Vec<_> = sorted.iter().step_by(FENCE).map(|&(key, _)| key).collect();
        (1..fences.len()).for_each(|at| fences[at] = fences[at].max(fences[at - 1]));
        let mut in_leaf = vec![0; slots.len() + MAX_LEAF];
        let lanes = distribute(tree, slots, |cell, slots| {
            if cell.node.is_none() {
                slots
                    .iter()
                    .zip(0..=u8::MAX)
                    .for_each(|(&slot, rank)| in_leaf[slot as usize] = rank);
            }
        });
        Self { order, fences, lanes, in_leaf, vectors: options.vectors() }
    }

    /// How many slots come before a place in key order. `is_before` is asked only about slots whose
    /// estimates may be in `near`: lesser ones must be before the place, and greater ones not.
    pub fn rank(
        &self,
        near: RangeInclusive<f64>,
        is_before: impl Fn(usize) -> bool,
        meter: &mut impl Meter,
    ) -> u32 {
        let low = self.fences.partition_point(|fence| fence < near.start());
        let high = match self.fences.get(low) {
            Some(next) if next <= near.end() => {
                low + self.fences[low..].partition_point(|fence| fence <= near.end())
            }
            _ => low,
        };
        let unsure = between_fences((&self.fences, FENCE), low..high, self.order.len(), meter);
        boundary_in_rounds(unsure, |rank| {
            meter.add(1);
            is_before(self.order.get(rank) as usize)
        }) as u32
    }

    /// The slot that has this rank.
    pub fn slot_at(&self, rank: usize) -> usize {
        self.order.get(rank) as usize
    }

    /// The slots of a leaf whose ranks in it are below `rank`; also any bits past its end.
    #[inline(always)]
    fn below<S: Simd>(&self, simd: S, leaf: &Cell, rank: u32) -> LeafMask {
        let mut mask = if rank == 0 { LeafMask::default() } else { !LeafMask::default() };
        if cuts(leaf, rank) {
            let ranks = &self.in_leaf[leaf.start..][..MAX_LEAF];
            for word in 0..MAX_LEAF / 64 {
                mask.0[word] = u8x64::from_slice(simd, &ranks[64 * word..][..64])
                    .simd_lt(rank as u8)
                    .to_bitmask();
            }
        }
        mask
    }

    /// Checks loaded ranks against a tree that has been checked.
    pub fn validate<const D: usize>(&self, tree: &PartitionTree<D>) -> Result<(), Malformed> {
        let sound = self.order.is_permutation_of(tree.len())
            && self.fences.len() == tree.len().div_ceil(FENCE)
            && self.lanes.len() == tree.node_count()
            && self.in_leaf.len() == tree.len() + MAX_LEAF;
        Malformed::unless(sound, "carried ranks do not fit their tree")
    }

    /// The heap that the ranks hold.
    pub fn heap_bytes(&self) -> usize {
        let lanes =
            vec_bytes(&self.lanes) + self.lanes.iter().map(RankSymbols::heap_bytes).sum::<usize>();
        self.order.heap_bytes() + vec_bytes(&self.fences) + lanes + vec_bytes(&self.in_leaf)
    }
}

/// The slots below a rank in one key, less those below a rank in another, which must be among them.
///
/// With one key twice this is a range of it. With the starts and ends of intervals it is a stab.
#[derive(Clone, Copy, Debug)]
pub struct Band<'a> {
    /// The key that admits, and the key that takes away.
    pub keys: [&'a CarriedRanks; 2],
    /// The rank in each.
    pub ranks: [u32; 2],
}

/// Receives the part of a band that lies in a region.
pub(crate) trait BandSink {
    /// The band within a whole cell, by its ranks there.
    fn cell(&mut self, cell: Cell, ranks: [u32; 2]);

    /// Starts loading what [`slots`](Self::slots) will read of a leaf.
    fn expect(&self, leaf: Cell);

    /// Some slots of a leaf.
    fn slots(&mut self, leaf: Cell, slots: LeafMask);
}

impl Band<'_> {
    /// Whether it has no slots.
    pub fn is_empty(&self) -> bool {
        self.ranks[0] <= self.ranks[1]
    }

    /// How many of the band's slots meet the constraints, in the time of one walk.
    pub fn count<const D: usize>(
        &self,
        tree: &PartitionTree<D>,
        constraints: &[Constraint<D>],
        sites: &dyn Sites<D>,
        meter: &mut impl Meter,
    ) -> usize {
        self.search(tree, constraints, sites, None, meter)
    }

    /// The walk is compiled once, whatever the weights and the meter.
    pub(crate) fn search<const D: usize>(
        &self,
        tree: &PartitionTree<D>,
        constraints: &[Constraint<D>],
        sites: &dyn Sites<D>,
        sink: Option<&mut dyn BandSink>,
        meter: &mut impl Meter,
    ) -> usize {
        let mut carrier = Carrier {
            keys: self.keys,
            node: usize::MAX,
            in_children: [[0; FAN_OUT]; 2],
            count: 0,
            sink,
        };
        if !self.is_empty() {
            let _ = metered(meter, |steps| {
                tree.walk(constraints, sites, &mut carrier, self.ranks, steps)
            });
        }
        carrier.count
    }

    /// Keeps the slots that are in the band, whose ranks are those in this leaf, and counts them.
    pub(crate) fn select(&self, leaf: &Cell, slots: &mut LeafMask) -> usize {
        let Self { keys, ranks } = self;
        vectorize!(keys[0].vectors.instructions(), simd => {
            *slots = *slots & keys[0].below(simd, leaf, ranks[0]) & !keys[1].below(simd, leaf, ranks[1]);
            slots.count()
        })
    }
}

struct Carrier<'a, 't, 'u> {
    keys: [&'a CarriedRanks; 2],
    /// The node last descended from, and the ranks in all its children, which cost as much as one.
    node: usize,
    in_children: [[u32; FAN_OUT]; 2],
    count: usize,
    sink: Option<&'t mut (dyn BandSink + 'u)>,
}

impl Carrier<'_, '_, '_> {
    fn open(&mut self, node: usize, ranks: [u32; 2]) {
        self.node = node;
        vectorize!(self.keys[0].vectors.instructions(), _simd => {
            for k in 0..2 {
                self.in_children[k] = self.keys[k].lanes[node].ranks(ranks[k] as usize);
            }
        });
    }
}

impl Visitor for Carrier<'_, '_, '_> {
    type Carry = [u32; 2];

    #[inline(always)]
    fn descend(&mut self, cell: Cell, ranks: [u32; 2]) -> Option<[u32; 2]> {
        if self.node != cell.parent {
            self.open(cell.parent, ranks);
        }
        // The limit matters only for a damaged file.
        let inner = [0, 1].map(|k| self.in_children[k][cell.lane % FAN_OUT].min(cell.len as u32));
        (inner[0] > inner[1]).then_some(inner)
    }

    #[inline(always)]
    fn enter(&mut self, cell: Cell, ranks: [u32; 2]) -> bool {
        for (key, rank) in self.keys.iter().zip(ranks) {
            match cell.node {
                Some(node) => key.lanes[node].prefetch(rank as usize),
                None if cuts(&cell, rank) => prefetch(&key.in_leaf[cell.start..][..MAX_LEAF]),
                None => {}
            }
        }
        if let (Some(sink), None) = (&self.sink, cell.node) {
            sink.expect(cell);
        }
        true
    }

    #[inline(always)]
    fn whole(&mut self, cell: Cell, ranks: [u32; 2]) -> ControlFlow<()> {
        self.count += (ranks[0] - ranks[1]) as usize;
        if let Some(sink) = &mut self.sink {
            sink.cell(cell, ranks);
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn part(&mut self, leaf: Cell, mut inside: LeafMask, ranks: [u32; 2]) -> ControlFlow<()> {
        self.count += Band { keys: self.keys, ranks }.select(&leaf, &mut inside);
        if let Some(sink) = &mut self.sink {
            sink.slots(leaf, inside);
        }
        ControlFlow::Continue(())
    }
}
