//! The innermost levels of a chain.

use std::convert::Infallible;
use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_bits::PackedInts;
use simplex_geom::Sign;
use simplex_geom::internal::{Constraint, Ring};
use simplex_levels::internal::{Members, Sink, SiteTree, boundary};
use simplex_partition::internal::{Cell, LeafMask, PartitionTree, Sites, Visitor};
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use super::chain::{End, Stages, Weigh};

/// A sorted list has a subtotal for each run of this many pieces.
const STRIDE: usize = 8;

/// How many pieces there are, and where their weight is in a table that is not saved.
pub(crate) struct Subtotal {
    pub(super) count: usize,
    pub(super) entry: usize,
}

/// Where a chain that counts and sums ends.
///
/// On the line and in the plane the last side is a bound on x. It holds for a prefix of the pieces in sorted order, so it
/// needs no tree. In more dimensions no side is left, and there is one subtotal.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Subtotals {
    sorted: Option<Box<PackedInts>>,
    /// The entry of the first run. The others follow it.
    #[serde(skip)]
    first: usize,
}

/// Orders two sites by their first coordinate, exactly.
fn compare_x<const D: usize>(sites: &dyn Sites<D>, a: usize, b: usize) -> Sign {
    let [a, b] = [a, b].map(|at| sites.exact(at));
    (a.coords[0].clone() * b.weight - b.coords[0].clone() * a.weight).sign()
}

impl<const D: usize> End<D> for Subtotals {
    const STAGES: usize = (D <= 2) as usize;
    const SERVES_LEAVES: bool = true;
    type Total = Subtotal;

    fn build(stages: Stages<'_, D>, members: &Members, _: &Options) -> Self {
        let sort = |&sites: &&dyn Sites<D>| {
            let sites = members.sites(sites);
            let mut order =
                Vec::from_iter((0..members.len()).map(|at| (sites.estimate(at)[0], at)));
            order.sort_by(|&(x, a), &(y, b)| {
                (y - x).certain_sign().unwrap_or_else(|| compare_x(&sites, b, a)).into()
            });
            Box::new(order.into_iter().map(|(_, at)| at as u32).collect())
        };
        Self { sorted: stages.first().map(sort), first: 0 }
    }

    fn search(
        &self,
        stages: Stages<'_, D>,
        constraints: &[Constraint<D>],
        members: &Members,
        sink: &mut dyn Sink<Subtotal>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let Some(order) = &self.sorted else {
            sink.total(&Subtotal { count: members.len(), entry: self.first });
            return Continue(());
        };
        let (sorted, bound) = (members.in_order(order), &constraints[0]);
        let held = boundary(0..sorted.len(), |at| {
            steps.add(1);
            bound.accepts(stages[0].side(sorted.get(at) as usize, bound))
        });
        let (runs, mut left) = (held / STRIDE, held / STRIDE);
        while left > 0 {
            let covered = 1 << left.trailing_zeros();
            sink.total(&Subtotal { count: covered * STRIDE, entry: self.first + left - 1 });
            left -= covered;
        }
        steps.add(runs.count_ones() as usize + held % STRIDE);
        (runs * STRIDE..held).try_for_each(|at| sink.item(sorted.get(at)))
    }

    fn restore(&mut self, weigh: Weigh<'_>, members: &Members) -> Result<(), Malformed> {
        let sound =
            self.sorted.as_ref().map_or(D > 2, |it| D <= 2 && it.is_permutation_of(members.len()));
        Malformed::unless(sound, "a sorted list is not of its chain's pieces")?;
        self.first = weigh.map_or(0, |weigh| match &self.sorted {
            Some(order) => weigh(&members.in_order(order), STRIDE),
            None => weigh(members, members.len()),
        });
        Ok(())
    }

    fn heap_bytes(&self) -> usize {
        self.sorted.as_ref().map_or(0, |it| size_of::<PackedInts>() + it.heap_bytes())
    }
}

/// Halfspace reporting in linear space (Lemma 3.7): a partition tree built against shallow planes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct HalfspaceReports<const D: usize>(Box<SiteTree<D>>);

impl<const D: usize> End<D> for HalfspaceReports<D> {
    const STAGES: usize = 1;
    const SERVES_LEAVES: bool = false;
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
