//! The outer level: a partition tree of the planes of ceilings, or of floors.

use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use serde::{Deserialize, Serialize};
use simplex_geom::internal::Side;
use simplex_geom::{Tetrahedron, Weight};
use simplex_levels::internal::{Balance, Holders};
use simplex_partition::internal::{Cell, LeafMask, MAX_LEAF, Packer, PartitionTree, Visitor};
use simplex_query::internal::{InternalOptions, map, vec_bytes};
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use super::outlines::{OutlineSums, Outlines, Shadows};
use super::shadow::Shadow;
use crate::paper::pieces::{DualSides, Facing};
use crate::stages::scan::Scan;
use crate::tuning::{LID_LEAF, OUTLINE_LEAF, outlined_sizes};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Lids {
    tree: PartitionTree<3>,
    outlines: Holders<Outlines>,
    /// No cell inside one of this many slots has outlines.
    least_outlined: u64,
    facets: Facets,
}

/// The facets, by slot.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Facets {
    /// Whether a point on a facet is not under it.
    open: bool,
    #[serde(with = "simplex_store::internal::plain")]
    owners: Vec<u32>,
    #[serde(with = "simplex_store::internal::plain")]
    sides: Vec<u32>,
    #[serde(skip)]
    shadows: Vec<Shadow>,
    /// Of the shadows, for the leaves.
    #[serde(skip)]
    scan: Scan<2>,
}

impl Facets {
    fn new(owners: Vec<u32>, sides: Vec<u32>, open: bool) -> Self {
        Self { open, owners, sides, shadows: Vec::new(), scan: Scan::default() }
    }

    /// Checks the facets, and computes what is not saved.
    fn cast_shadows(
        &mut self,
        tetrahedra: &[Tetrahedron],
        options: &Options,
    ) -> Result<(), Malformed> {
        let cast = |(&owner, &side): (&u32, &u32)| {
            let (tetrahedron, mut vertices) =
                (tetrahedra.get(owner as usize)?, Side::<3>::from_bits(side)?.vertices());
            let shadow =
                Shadow::of(tetrahedron, [vertices.next()?, vertices.next()?, vertices.next()?]);
            Some((shadow, shadow.closure(tetrahedron)))
        };
        let (mut shadows, closures): (Vec<_>, Vec<_>) =
            self.owners.iter().zip(&self.sides).map_while(cast).unzip();
        let sound = shadows.len() == self.owners.len() && shadows.len() == self.sides.len();
        shadows.shrink_to_fit();
        (self.shadows, self.scan) = (shadows, Scan::new(&closures, options));
        Malformed::unless(sound, "a facet is of no tetrahedron")
    }

    fn duals<'a>(
        &'a self,
        simplices: &'a [Tetrahedron],
        point: Option<&'a [f64; 3]>,
    ) -> DualSides<'a, 3> {
        let facing = Facing::slanted::<3>(false, self.open);
        DualSides { simplices, owners: &self.owners, sides: &self.sides, facing, point }
    }

    fn shadows<'a>(&'a self, tetrahedra: &'a [Tetrahedron], slots: Range<usize>) -> Shadows<'a> {
        Shadows { tetrahedra, owners: &self.owners[slots.clone()], shadows: &self.shadows[slots] }
    }
}

impl Lids {
    /// Takes the tetrahedron and the side of each facet.
    pub(super) fn build(
        tetrahedra: &[Tetrahedron],
        (owners, sides): &(Vec<u32>, Vec<u32>),
        open: bool,
        options: &Options,
    ) -> Self {
        let with_leaves = |most| options.clone().leaf_size(options.leaf_size_within(most));
        let facing = Facing::slanted::<3>(false, open);
        let duals = DualSides { simplices: tetrahedra, owners, sides, facing, point: None };
        let sizes = outlined_sizes(options.leaf_size_within(LID_LEAF));
        let (tree, order) =
            PartitionTree::build_through(&duals, &[sizes.least], &with_leaves(LID_LEAF));
        let [owners, sides] = [owners, sides].map(|list| map(&order, |&at| list[at as usize]));
        let mut facets = Facets::new(owners, sides, open);
        facets.cast_shadows(tetrahedra, options).expect("the facets were just listed");
        let inner = with_leaves(OUTLINE_LEAF);
        let outlines = Holders::build(&tree, &sizes.among(tree.len()), |cell| {
            Outlines::build(facets.shadows(tetrahedra, cell.slots()), &inner)
        });
        Self { tree, outlines, least_outlined: sizes.least as u64, facets }
    }

    pub(super) fn offer_leaves(&mut self, tetrahedra: &[Tetrahedron], packer: &mut Packer<'_>) {
        packer.offer(&mut self.tree, &self.facets.duals(tetrahedra, None));
    }

    /// The tables of each canonical subset that has outlines.
    pub(super) fn sums<W: Weight>(&self, weights: &[W]) -> Vec<OutlineSums<W>> {
        let held = self.tree.cells().filter_map(|cell| Some((cell, self.outlines.position(cell)?)));
        map(&Vec::from_iter(held), |(cell, at)| {
            self.outlines.inner()[*at].sums(&self.facets.owners[cell.slots()], weights)
        })
    }

    /// How many facets are over a point. Any adder gets their weights.
    pub(super) fn search<'a>(
        &'a self,
        tetrahedra: &'a [Tetrahedron],
        point: [f64; 3],
        adder: Option<&'a mut (dyn Adder + 'a)>,
        steps: &mut Steps,
    ) -> usize {
        let duals = self.facets.duals(tetrahedra, Some(&point));
        let (spot, inner) = ([point[0], point[1]], Steps::default());
        let mut counter = Counter {
            lids: self,
            tetrahedra,
            spot,
            adder,
            count: 0,
            steps: inner,
            runs: Vec::new(),
        };
        let visitor: &mut dyn Visitor<Carry = ()> = &mut counter;
        let _ = self.tree.walk(&[duals.facing.holding(&point)], &duals, visitor, (), steps);
        counter.scan_runs();
        steps.add(counter.steps.get() as usize);
        counter.count
    }

    pub(super) fn restore(
        &mut self,
        tetrahedra: &[Tetrahedron],
        options: &Options,
    ) -> Result<(), Malformed> {
        self.tree.validate(self.facets.owners.len())?;
        self.facets.cast_shadows(tetrahedra, options)?;
        self.outlines.restore(&self.tree, |cell, outlines| outlines.validate(cell.len))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let Facets { owners, sides, shadows, scan, .. } = &self.facets;
        let facets = vec_bytes(owners) + vec_bytes(sides) + vec_bytes(shadows) + scan.heap_bytes();
        self.tree.heap_bytes() + self.outlines.heap_bytes(Outlines::heap_bytes) + facets
    }
}

/// Adds up weights, so that the search is compiled once for all their types.
pub(super) trait Adder {
    /// One facet of this tetrahedron is over the point.
    fn facet(&mut self, owner: u32);

    /// Adds and counts the shadows that hold a spot, among those of the outlines at a position.
    fn subset(
        &mut self,
        held: (&Outlines, usize),
        asked: (Shadows<'_>, [f64; 2]),
        steps: &mut Steps,
    ) -> usize;
}

pub(super) struct Ledger<'a, W> {
    pub(super) sums: &'a [OutlineSums<W>],
    /// By tetrahedron.
    pub(super) weights: &'a [W],
    pub(super) balance: &'a mut Balance<W>,
    pub(super) negated: bool,
}

impl<W: Weight> Adder for Ledger<'_, W> {
    fn facet(&mut self, owner: u32) {
        self.balance.add(&self.weights[owner as usize], self.negated);
    }

    fn subset(
        &mut self,
        (outlines, at): (&Outlines, usize),
        asked: (Shadows<'_>, [f64; 2]),
        steps: &mut Steps,
    ) -> usize {
        outlines.sum(asked, (&self.sums[at], self.balance, self.negated), steps)
    }
}

struct Counter<'a> {
    lids: &'a Lids,
    tetrahedra: &'a [Tetrahedron],
    spot: [f64; 2],
    adder: Option<&'a mut dyn Adder>,
    count: usize,
    steps: Steps,
    /// The slots of the whole cells that are too small for outlines.
    runs: Vec<Range<usize>>,
}

impl Counter<'_> {
    /// Takes the facets in some slots whose shadows hold the spot, if they are above the point.
    fn scan(&mut self, slots: Range<usize>, above: Option<LeafMask>) {
        let Self { lids, tetrahedra, spot, adder, count, .. } = self;
        let (Facets { owners, shadows, scan, .. }, start) = (&lids.facets, slots.start);
        let is_above = |slot: usize| above.is_none_or(|above| above.has(slot - start));
        let holds = |slot| {
            is_above(slot) && shadows[slot].contains(&tetrahedra[owners[slot] as usize], *spot)
        };
        let mut take = |first: usize, over: LeafMask| {
            let over = if above.is_some() { over.filter(|at| is_above(first + at)) } else { over };
            *count += over.count();
            adder.iter_mut().for_each(|adder| over.for_each(|at| adder.facet(owners[first + at])));
            Continue(())
        };
        let _ = scan.search(slots, spot, holds, &mut Some(&mut take), &mut ());
    }

    /// Each run starts to load while the one before it is scanned.
    fn scan_runs(&mut self) {
        let mut runs = std::mem::take(&mut self.runs).into_iter().peekable();
        while let Some(run) = runs.next() {
            if let Some(next) = runs.peek() {
                self.lids.facets.scan.prefetch(next.start..next.end.min(next.start + MAX_LEAF));
            }
            self.steps.add(run.len());
            self.scan(run, None);
        }
    }
}

impl Visitor for Counter<'_> {
    type Carry = ();

    fn enter(&mut self, cell: Cell, (): ()) -> bool {
        if cell.node.is_none() {
            self.lids.facets.scan.prefetch(cell.slots());
        }
        true
    }

    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        self.steps.add(1);
        let Lids { tree, outlines, least_outlined, facets } = self.lids;
        if let Some(at) = outlines.position(cell) {
            let (own, shadows) =
                (&outlines.inner()[at], facets.shadows(self.tetrahedra, cell.slots()));
            let count = match &mut self.adder {
                Some(adder) => adder.subset((own, at), (shadows, self.spot), &mut self.steps),
                None => own.count(shadows, self.spot, &mut self.steps),
            };
            #[cfg(test)]
            crate::paper::tests::note("outlines", count > 0);
            self.count += count;
        } else if let Some(node) = cell.node.filter(|_| cell.len as u64 > *least_outlined) {
            tree.children(node).try_for_each(|child| self.whole(child, ()))?;
        } else if let Some(last) = self.runs.last_mut().filter(|last| last.end == cell.start) {
            last.end += cell.len;
        } else {
            #[cfg(test)]
            crate::paper::tests::note("scanned node", cell.node.is_some());
            self.runs.push(cell.slots());
        }
        Continue(())
    }

    /// The walk has counted these slots as tested.
    fn part(&mut self, leaf: Cell, above: LeafMask, (): ()) -> ControlFlow<()> {
        self.scan(leaf.slots(), Some(above));
        Continue(())
    }
}
