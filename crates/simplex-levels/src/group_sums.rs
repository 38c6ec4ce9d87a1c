//! Group weights on top of carried ranks (Lemma 4.3).
//!
//! Each cell keeps the sums of every sixteenth prefix of its items in key order. A tree of fewer than
//! 2^32 items is about eight cells deep at most, so a key adds under one sum for every two items.

use std::slice::from_ref;

use simplex_bits::PackedInts;
use simplex_bits::internal::prefetch;
use simplex_geom::Weight;
use simplex_geom::internal::{Constraint, accumulate};
use simplex_partition::internal::{Addends, Cell, Floats, LeafMask, PartitionTree, Sites};
use simplex_query::Meter;
use simplex_query::internal::{map, vec_bytes};

use crate::ranks::{Band, BandSink, CarriedRanks, distribute};

const STRIDE: usize = 16;

/// A signed total. What is taken away is summed apart, so that only one inverse is needed.
#[derive(Clone, Debug)]
pub struct Balance<W> {
    /// What is added, and what is taken away.
    sums: [Option<W>; 2],
}

impl<W> Default for Balance<W> {
    fn default() -> Self {
        Self { sums: [None, None] }
    }
}

impl<W: Weight> Balance<W> {
    /// Adds a weight or takes it away.
    #[inline]
    pub fn add(&mut self, weight: &W, negated: bool) {
        accumulate(&mut self.sums[usize::from(negated)], weight);
    }

    /// The total, which is `None` if nothing was ever added. Only a group can take anything away.
    pub fn total(self) -> Option<W> {
        let [mut total, taken] = self.sums;
        if let Some((taken, inverse)) = taken.zip(W::INVERSE) {
            accumulate(&mut total, &inverse(&taken));
        }
        total
    }
}

/// The prefix sums for the one or two keys of a tree. They are not saved.
#[derive(Clone, Debug)]
pub struct GroupSums<W> {
    /// By slot. One of the two is empty.
    floats: Floats,
    weights: Vec<W>,
    keys: Vec<Prefixes<W>>,
}

#[derive(Clone, Debug)]
struct Prefixes<W> {
    sums: Vec<W>,
    /// Where each cell's sums begin.
    starts: Vec<usize>,
    /// For each node but the root, the positions of its slots in key order.
    orders: Vec<PackedInts>,
}

impl<W: Weight> Prefixes<W> {
    fn new<const D: usize>(tree: &PartitionTree<D>, key: &CarriedRanks, weights: &[W]) -> Self {
        let mut sums = Vec::with_capacity(tree.cells().map(|cell| cell.len / STRIDE).sum());
        let mut starts = Vec::with_capacity(tree.cell_count());
        let mut orders = vec![PackedInts::default(); tree.node_count()];
        distribute(tree, key.order.iter().collect(), |cell, slots| {
            starts.push(sums.len());
            let mut sum = None;
            for run in slots.chunks_exact(STRIDE) {
                run.iter().for_each(|&slot| accumulate(&mut sum, &weights[slot as usize]));
                sums.extend(sum.clone());
            }
            if let Some(node) = cell.node {
                orders[node] = slots.iter().map(|slot| slot - cell.start as u32).collect();
            }
        });
        Self { sums, starts, orders }
    }
}

impl<W: Weight> GroupSums<W> {
    /// Sums the weights, given by slot, for a tree's one key or for its two in the order of a [`Band`].
    pub fn new<const D: usize>(
        tree: &PartitionTree<D>,
        keys: &[CarriedRanks],
        weights: Vec<W>,
    ) -> Self {
        let (keys, floats) = (
            map(keys, |key| Prefixes::new(tree, key, &weights)),
            Floats::of(&weights, tree.vectors()),
        );
        Self { weights: if floats.is_empty() { weights } else { Vec::new() }, floats, keys }
    }

    fn addends(&self) -> Addends<'_, W> {
        Addends { floats: &self.floats, weights: &self.weights }
    }

    /// The heap that the sums hold, apart from any that a weight holds itself.
    pub fn heap_bytes(&self) -> usize {
        let of_key = |Prefixes { sums, starts, orders }: &Prefixes<W>| {
            vec_bytes(sums)
                + vec_bytes(starts)
                + vec_bytes(orders)
                + orders.iter().map(PackedInts::heap_bytes).sum::<usize>()
        };
        vec_bytes(&self.weights)
            + self.floats.heap_bytes()
            + vec_bytes(&self.keys)
            + self.keys.iter().map(of_key).sum::<usize>()
    }
}

impl Band<'_> {
    /// Like [`count`](Self::count), and also adds those slots' weights to a balance or takes them away.
    pub fn sum<W: Weight, const D: usize>(
        &self,
        tree: &PartitionTree<D>,
        constraints: &[Constraint<D>],
        sites: &dyn Sites<D>,
        (sums, balance, negated): (&GroupSums<W>, &mut Balance<W>, bool),
        meter: &mut impl Meter,
    ) -> usize {
        let mut adder =
            Adder { keys: self.keys, sums, balance, negated, terms: Default::default(), steps: 0 };
        let count = self.search(tree, constraints, sites, Some(&mut adder), meter);
        meter.add(adder.steps);
        for ((prefixes, slots), sum) in adder.terms.into_iter().zip(&mut balance.sums) {
            prefixes.into_iter().for_each(|prefix| accumulate(sum, prefix));
            sums.addends().add(slots.into_iter(), sum);
        }
        count
    }
}

struct Adder<'a, 'b, W> {
    keys: [&'a CarriedRanks; 2],
    sums: &'a GroupSums<W>,
    balance: &'b mut Balance<W>,
    negated: bool,
    /// The prefixes and slots of whole cells, to add and to take away. Each is a cache miss, so they are only
    /// prefetched until the walk ends.
    terms: [(Vec<&'a W>, Vec<usize>); 2],
    steps: usize,
}

impl<W: Weight> BandSink for Adder<'_, '_, W> {
    fn cell(&mut self, cell: Cell, ranks: [u32; 2]) {
        for (k, rank) in ranks.map(|it| it as usize).into_iter().enumerate() {
            let (prefixes, negated) =
                (&self.sums.keys[k % self.sums.keys.len()], self.negated != (k == 1));
            // The nearest prefix, and then the items that it lacks or has too many.
            let runs = ((rank + STRIDE / 2) / STRIDE).min(cell.len / STRIDE);
            if runs > 0 {
                let prefix = &prefixes.sums[prefixes.starts[cell.id] + runs - 1];
                prefetch(from_ref(prefix));
                self.terms[usize::from(negated)].0.push(prefix);
            }
            let rest = rank.min(runs * STRIDE)..rank.max(runs * STRIDE);
            let waiting = &mut self.terms[usize::from(negated != (rank < rest.end))].1;
            let mut take = |position: usize| {
                self.sums.addends().prefetch(cell.start + position..cell.start + position + 1);
                waiting.push(cell.start + position);
            };
            self.steps += 1 + rest.len();
            if let Some(node) = cell.node {
                rest.for_each(|rank| take(prefixes.orders[node].get(rank) as usize));
            } else if !rest.is_empty() {
                let mut slots = LeafMask::first(cell.len);
                Band { keys: [self.keys[k]; 2], ranks: [rest.end as u32, rest.start as u32] }
                    .select(&cell, &mut slots);
                slots.for_each(take);
            }
        }
    }

    fn expect(&self, leaf: Cell) {
        self.sums.addends().prefetch(leaf.slots());
    }

    fn slots(&mut self, leaf: Cell, slots: LeafMask) {
        let sum = &mut self.balance.sums[usize::from(self.negated)];
        self.sums.addends().add_masked(leaf.start, slots, sum);
    }
}
