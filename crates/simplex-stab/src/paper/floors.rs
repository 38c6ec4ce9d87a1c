//! Reporting in three or more dimensions (Theorem 3.9), for simplices that have volume.
//!
//! Levels: a partition tree of the floors' hyperplanes, whose large canonical subsets hold a chain for
//! the prisms over those floors: their walls (Lemma 3.8), then their ceilings (Lemma 3.7). Smaller
//! subsets are scanned, unless the point is higher above all their floors than any simplex is thick.

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_geom::internal::{Approx, Form, Prism, Side, Walls, prisms};
use simplex_geom::{Point, Simplex};
use simplex_levels::internal::Holders;
use simplex_partition::internal::{Cell, CellTests, LeafMask, PartitionTree, Visitor};
use simplex_query::internal::{InternalOptions, map, vec_bytes};
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use super::pieces::{Decomposition, DualSides, Facing, HalfspaceReports, Pieces};
use super::{is_flat, numbered};
use crate::Found;
use crate::items::gather;
use crate::stages::scan::Scan;
use crate::tuning::{LID_LEAF, chained_sizes};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Floors<const D: usize> {
    tree: PartitionTree<D>,
    chains: Holders<Pieces<D, HalfspaceReports<D>>>,
    /// The simplex and the floor in each slot.
    #[serde(with = "simplex_store::internal::plain")]
    owners: Vec<u32>,
    #[serde(with = "simplex_store::internal::plain")]
    sides: Vec<u32>,
    #[serde(skip)]
    filters: Filters<D>,
}

/// What stands in for the chains in small subsets.
#[derive(Clone, Debug, Default)]
struct Filters<const D: usize> {
    /// Of the simplex in each slot.
    scan: Scan<D>,
    /// `D - 1` sides for each slot, which hold at a point of its simplex just if it is over its floor.
    fences: Vec<Side<D>>,
    /// For each cell, no less than the longest vertical segment in any of its simplices.
    thicknesses: Vec<f64>,
}

/// The least height of a vertex over the opposite facet. It is rounded up to two significant bits, so
/// that many cells share a value.
fn thickness<const D: usize>(simplex: &Simplex<D>) -> f64 {
    let height = |vertex| {
        let form = Form::<Approx, D>::through(&simplex.facet(vertex).0, (1 << D) - 1);
        (form.at(&simplex.vertex(vertex)) / form.normal[D - 1]).reach()
    };
    let least = (0..=D).map(height).fold(f64::INFINITY, f64::min);
    f64::from_bits(least.to_bits().next_multiple_of(1 << 51))
}

/// The walls that all prisms over a floor share, and the floor itself to make up the number.
fn fences<const D: usize>(simplex: &Simplex<D>, own: Side<D>) -> Walls<D> {
    let mut shared: Option<Walls<D>> = None;
    prisms(simplex, |Prism { floor, walls, .. }| match &mut shared {
        _ if floor != own => {}
        Some(shared) => shared.retain(|wall| walls.contains(wall)),
        None => shared = Some(walls),
    });
    let mut fences = shared.unwrap_or_default();
    fences.resize(D - 1, own);
    fences
}

fn duals<'a, const D: usize>(
    simplices: &'a [Simplex<D>],
    [owners, sides]: [&'a [u32]; 2],
    point: Option<&'a [f64; D]>,
) -> DualSides<'a, D> {
    DualSides { simplices, owners, sides, facing: Facing::slanted::<D>(true, false), point }
}

fn side<const D: usize>(bits: u32) -> Side<D> {
    Side::from_bits(bits).expect("sides are checked when they are loaded")
}

impl<const D: usize> Floors<D> {
    pub(crate) fn build(simplices: &[Simplex<D>], options: &Options) -> Self {
        let mut floors = Vec::new();
        for (simplex, owner) in numbered(simplices, |it| !is_flat(it)) {
            prisms(simplex, |Prism { floor, .. }| floors.push((owner, floor.to_bits())));
        }
        floors.dedup();
        let (owners, sides): (Vec<_>, Vec<_>) = floors.into_iter().unzip();
        let outer = options.clone().leaf_size(options.leaf_size_within(LID_LEAF));
        let (tree, order) =
            PartitionTree::build(&duals(simplices, [&owners, &sides], None), &outer);
        let [owners, sides] = [owners, sides].map(|list| map(&order, |&at| list[at as usize]));
        let sizes = chained_sizes(tree.plan().leaf_size).among(tree.len());
        let chains = Holders::build(&tree, &sizes, |cell| {
            let cuts = cell
                .slots()
                .map(|slot| (Decomposition::PrismsOver(side(sides[slot])), owners[slot]));
            Pieces::build(simplices, cuts, options)
        });
        let mut built = Self { tree, chains, owners, sides, filters: Filters::default() };
        built.filters = built.filters_of(simplices, options);
        built
    }

    fn filters_of(&self, simplices: &[Simplex<D>], options: &Options) -> Filters<D> {
        let (tree, by_slot) = (&self.tree, gather(&self.owners, simplices));
        let mut all = Vec::with_capacity((D - 1) * by_slot.len());
        by_slot
            .iter()
            .zip(&self.sides)
            .for_each(|(simplex, &floor)| all.extend(fences(simplex, side(floor))));
        let mut thicknesses = vec![0.0; tree.cell_count()];
        for cell in tree.cells().rev() {
            thicknesses[cell.id] = match cell.node {
                Some(node) => tree.children(node).map(|it| thicknesses[it.id]).fold(0.0, f64::max),
                None => by_slot[cell.slots()].iter().map(thickness).fold(0.0, f64::max),
            };
        }
        Filters { scan: Scan::new(&by_slot, options), fences: all, thicknesses }
    }

    pub(crate) fn report(
        &self,
        simplices: &[Simplex<D>],
        point: &Point<D>,
        found: Found<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let coords = point.coords();
        let duals = duals(simplices, [&self.owners, &self.sides], Some(&coords));
        let mut lister = Lister {
            floors: self,
            duals,
            point,
            found,
            tests: CellTests::default(),
            steps: Steps::default(),
        };
        let visitor: &mut dyn Visitor<Carry = ()> = &mut lister;
        let flow = self.tree.walk(&[duals.facing.holding(&coords)], &duals, visitor, (), steps);
        steps.add(lister.steps.get() as usize);
        flow
    }

    pub(crate) fn restore(
        &mut self,
        simplices: &[Simplex<D>],
        options: &Options,
    ) -> Result<(), Malformed> {
        self.tree.validate(self.owners.len())?;
        let sound = self.owners.len() == self.sides.len()
            && self.owners.iter().all(|&owner| (owner as usize) < simplices.len())
            && self.sides.iter().all(|&bits| Side::<D>::from_bits(bits).is_some());
        Malformed::unless(sound, "a floor is of no simplex")?;
        self.filters = self.filters_of(simplices, options);
        self.chains.restore(&self.tree, |_, chain| chain.restore(simplices, None))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let Filters { scan, fences, thicknesses } = &self.filters;
        let filters = scan.heap_bytes() + vec_bytes(fences) + vec_bytes(thicknesses);
        let slots = vec_bytes(&self.owners) + vec_bytes(&self.sides);
        self.tree.heap_bytes() + self.chains.heap_bytes(Pieces::heap_bytes) + slots + filters
    }
}

struct Lister<'a, 'f, const D: usize> {
    floors: &'a Floors<D>,
    duals: DualSides<'a, D>,
    point: &'a Point<D>,
    found: Found<'f>,
    tests: CellTests<D>,
    steps: Steps,
}

impl<const D: usize> Lister<'_, '_, D> {
    /// Whether the point is certainly above all the simplices of a cell. That is a step.
    fn clears(&mut self, cell: Cell) -> bool {
        self.steps.add(1);
        let (Floors { tree, filters, .. }, mut lowered) = (self.floors, self.point.coords());
        let thickness = filters.thicknesses[cell.id];
        lowered[D - 1] = (lowered[D - 1] - thickness).next_down();
        let constraint = (thickness.to_bits(), || self.duals.facing.holding(&lowered));
        lowered[D - 1].is_finite() && self.tests.is_positive((tree, cell), constraint, &self.duals)
    }
}

impl<const D: usize> Visitor for Lister<'_, '_, D> {
    type Carry = ();

    fn enter(&mut self, cell: Cell, (): ()) -> bool {
        if cell.node.is_none() {
            self.floors.filters.scan.prefetch(cell.slots());
        }
        true
    }

    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        let Floors { tree, chains, .. } = self.floors;
        if self.clears(cell) {
            #[cfg(test)]
            super::tests::note("thickness", true);
            Continue(())
        } else if let Some(at) = chains.position(cell) {
            chains.inner()[at].report(
                self.duals.simplices,
                &self.point.coords(),
                self.found,
                &mut self.steps,
            )
        } else if let Some(node) = cell.node {
            tree.children(node).try_for_each(|child| self.whole(child, ()))
        } else {
            self.steps.add(cell.len);
            self.part(cell, LeafMask::first(cell.len), ())
        }
    }

    /// The walk has counted these slots as tested. A simplex that holds the point is over its floors,
    /// so the scan needs no mask.
    fn part(&mut self, leaf: Cell, _: LeafMask, (): ()) -> ControlFlow<()> {
        let (Floors { owners, filters, .. }, point) = (self.floors, self.point);
        let (simplices, coords) = (self.duals.simplices, point.coords());
        let simplex = |slot: usize| &simplices[owners[slot] as usize];
        let is_over = |slot: usize| {
            filters.fences[(D - 1) * slot..][..D - 1]
                .iter()
                .all(|it| it.holds(simplex(slot), &coords))
        };
        let mut list = |first: usize, inside: LeafMask| {
            inside
                .filter(|at| is_over(first + at))
                .try_for_each(|at| (self.found)(owners[first + at]))
        };
        filters.scan.search(
            leaf.slots(),
            &coords,
            |slot| simplex(slot).contains(point),
            &mut Some(&mut list),
            &mut (),
        )?;
        Continue(())
    }
}
