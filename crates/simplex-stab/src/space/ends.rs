//! The innermost levels of a chain.

use std::convert::Infallible;
use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_bits::PackedInts;
use simplex_geom::Weight;
use simplex_geom::internal::{Constraint, accumulate};
use simplex_levels::internal::{Members, Sink, SiteTree};
use simplex_partition::internal::{Cell, LeafMask, PartitionTree, Visitor};
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use super::chain::{End, Stages, Weights};

/// How many pieces there are, and their weight, which is not saved.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Subtotal<W> {
    pub(super) count: u32,
    #[serde(skip)]
    pub(super) weight: Option<W>,
}

impl<W: Weight> Subtotal<W> {
    fn of((owners, weights): Weights<'_, W>, members: &Members) -> Self {
        let mut weight = None;
        if !weights.is_empty() {
            members.iter().for_each(|piece| {
                accumulate(&mut weight, &weights[owners[piece as usize] as usize])
            });
        }
        Self { count: members.len() as u32, weight }
    }
}

impl<const D: usize, W: Weight> End<D> for Subtotal<W> {
    const STAGES: usize = 0;
    type Weight = W;
    type Total = Self;

    fn build(
        (_, weights): (Stages<'_, D>, Weights<'_, W>),
        members: &Members,
        _: &Options,
    ) -> Self {
        Self::of(weights, members)
    }

    fn search(
        &self,
        _: Stages<'_, D>,
        _: &[Constraint<D>],
        _: &Members,
        sink: &mut dyn Sink<Self>,
        _: &mut Steps,
    ) -> ControlFlow<()> {
        sink.total(self);
        Continue(())
    }

    fn restore(&mut self, weights: Weights<'_, W>, members: &Members) -> Result<(), Malformed> {
        *self = Self::of(weights, members);
        Ok(())
    }

    fn heap_bytes(&self) -> usize {
        0
    }
}

/// Halfspace reporting in linear space (Lemma 3.7): a partition tree built against shallow planes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Reporter<const D: usize>(Box<SiteTree<D>>);

impl<const D: usize> End<D> for Reporter<D> {
    const STAGES: usize = 1;
    type Weight = ();
    type Total = Infallible;

    fn build(
        (stages, _): (Stages<'_, D>, Weights<'_, ()>),
        members: &Members,
        options: &Options,
    ) -> Self {
        let (tree, order) = PartitionTree::build_shallow(&members.sites(stages[0]), options);
        Self(Box::new(SiteTree { tree, order: PackedInts::new(&order) }))
    }

    fn search(
        &self,
        stages: Stages<'_, D>,
        constraints: &[Constraint<D>],
        members: &Members,
        sink: &mut dyn Sink<Infallible>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let by_slot = members.in_order(&self.0.order);
        let mut lister = Lister { by_slot: &by_slot, sink, listed: 0 };
        let flow = self.0.tree.walk(constraints, &by_slot.sites(stages[0]), &mut lister, (), steps);
        steps.add(lister.listed);
        flow
    }

    fn restore(&mut self, _: Weights<'_, ()>, members: &Members) -> Result<(), Malformed> {
        self.0.validate(members.len())
    }

    fn heap_bytes(&self) -> usize {
        size_of::<SiteTree<D>>() + self.0.heap_bytes()
    }
}

struct Lister<'a, 's> {
    by_slot: &'a Members<'a>,
    sink: &'a mut (dyn Sink<Infallible> + 's),
    /// The slots of whole cells, which the walk does not count.
    listed: usize,
}

impl Visitor for Lister<'_, '_> {
    type Carry = ();

    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        self.listed += cell.len;
        cell.slots().try_for_each(|slot| self.sink.item(self.by_slot.get(slot)))
    }

    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        inside.try_for_each(|position| self.sink.item(self.by_slot.get(leaf.start + position)))
    }
}
