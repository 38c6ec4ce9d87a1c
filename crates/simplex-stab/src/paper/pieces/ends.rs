//! The innermost levels of a chain.

use std::convert::Infallible;
use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_geom::internal::Constraint;
use simplex_levels::internal::{Members, Sink, SiteTree};
use simplex_partition::internal::{Cell, LeafMask, PartitionTree, Visitor};
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use super::chain::{End, Stages, Weigh};

/// How many pieces there are, and where their weight is in a table that is not saved.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Subtotal {
    pub(super) count: u32,
    #[serde(skip)]
    pub(super) entry: usize,
}

impl<const D: usize> End<D> for Subtotal {
    const STAGES: usize = 0;
    type Total = Self;

    fn build(_: Stages<'_, D>, members: &Members, _: &Options) -> Self {
        Self { count: members.len() as u32, entry: 0 }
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

    fn restore(&mut self, weigh: Weigh<'_>, members: &Members) -> Result<(), Malformed> {
        *self =
            Self { count: members.len() as u32, entry: weigh.map_or(0, |weigh| weigh(members)) };
        Ok(())
    }

    fn heap_bytes(&self) -> usize {
        0
    }
}

/// Halfspace reporting in linear space (Lemma 3.7): a partition tree built against shallow planes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct HalfspaceReports<const D: usize>(Box<SiteTree<D>>);

impl<const D: usize> End<D> for HalfspaceReports<D> {
    const STAGES: usize = 1;
    type Total = Infallible;

    fn build(stages: Stages<'_, D>, members: &Members, options: &Options) -> Self {
        let built = PartitionTree::build_shallow(&members.sites(stages[0]), options);
        Self(Box::new(SiteTree::of(built)))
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
        let flow = self.0.tree.walk(
            constraints,
            &by_slot.sites(stages[0]),
            &mut lister as &mut dyn Visitor<Carry = ()>,
            (),
            steps,
        );
        steps.add(lister.listed);
        flow
    }

    fn restore(&mut self, _: Weigh<'_>, members: &Members) -> Result<(), Malformed> {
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
