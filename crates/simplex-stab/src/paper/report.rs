//! Reporting in the plane (Theorem 3.9). A triangle with area is one or two wedges: a floor and a
//! ceiling that meet at a vertex, and one wall.
//!
//! Levels: a partition tree of the ceilings' lines, a range of x for the wall (Lemma 3.8), and convex
//! layers of the floors' lines (Lemma 3.7). O(n) words, O(sqrt n + k) time.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_bits::internal::prefetch;
use simplex_geom::Triangle;
use simplex_geom::internal::{Prism, prisms};
use simplex_levels::internal::{
    DualRegion, Duals, Edges, Landmark, Layers, Members, Passing, RangeLevel, Subsets,
};
use simplex_partition::internal::{Packer, PartitionTree};
use simplex_query::internal::{InternalOptions, join, map, vec_bytes};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use super::edge::{Recipe, Sides, recipe};
use crate::Found;
use crate::items::gather;
use crate::shortcuts::scan::Scan;
use crate::tuning::WEDGE_LEAF;

/// The wedges with a wall on their left, and those with one on their right.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Wedges([Half; 2]);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Half {
    tree: PartitionTree<2>,
    subsets: Subsets<RangeLevel<Layers>>,
    /// By slot.
    table: Table,
    #[serde(skip)]
    inner: Inner,
    /// Of the wedges' triangles, by slot: the test of a leaf.
    #[serde(skip)]
    scan: Scan<2>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Table {
    #[serde(with = "simplex_store::internal::plain")]
    owners: Vec<u32>,
    /// These carry the wall.
    #[serde(with = "simplex_store::internal::plain")]
    ceilings: Vec<Recipe>,
    #[serde(with = "simplex_store::internal::plain")]
    floors: Vec<Recipe>,
}

impl Table {
    fn ceilings<'a>(&'a self, triangles: &'a [Triangle]) -> Sides<'a> {
        Sides { triangles, owners: &self.owners, recipes: &self.ceilings }
    }

    fn in_order(&self, order: &[u32]) -> Self {
        Self {
            owners: map(order, |&wedge| self.owners[wedge as usize]),
            ceilings: map(order, |&wedge| self.ceilings[wedge as usize]),
            floors: map(order, |&wedge| self.floors[wedge as usize]),
        }
    }

    /// `side` is 0 for walls on the left and 1 for walls on the right.
    fn inner(&self, triangles: &[Triangle], side: usize) -> Inner {
        let ceilings = self.ceilings(triangles);
        let floors = Sides { recipes: &self.floors, ..ceilings };
        let (walls, floors) = (0..ceilings.count())
            .map(|slot| (ceilings.span(slot)[side], floors.ends(slot)))
            .unzip();
        Inner { walls, floors }
    }
}

/// What the inner levels read, copied out by slot. From the triangles each read would miss the cache.
#[derive(Clone, Debug, Default)]
struct Inner {
    walls: Vec<f64>,
    floors: Vec<[[f64; 2]; 2]>,
}

impl Edges for Inner {
    fn count(&self) -> usize {
        self.floors.len()
    }

    #[inline]
    fn ends(&self, slot: usize) -> [[f64; 2]; 2] {
        self.floors[slot]
    }

    #[inline]
    fn prefetch(&self, slot: usize) {
        prefetch(&self.floors[slot..=slot]);
    }
}

impl Inner {
    fn wall(&self) -> impl Fn(u32) -> f64 + Sync {
        |slot| self.walls[slot as usize]
    }

    fn members(&self) -> Members<'static> {
        Members::all(self.floors.len())
    }
}

impl Half {
    fn build(table: &Table, triangles: &[Triangle], side: usize, options: &Options) -> Self {
        let options = &options.clone().leaf_size(options.leaf_size_within(WEDGE_LEAF));
        let (tree, order) = PartitionTree::build(&Duals(&table.ceilings(triangles)), options);
        let table = table.in_order(&order);
        let inner = table.inner(triangles, side);
        let subsets = Subsets::<RangeLevel<Layers>>::build_above_leaves(
            &tree,
            &inner.members(),
            (&inner.wall(), &Duals(&inner)),
            options,
        );
        let scan = Scan::new(&gather(&table.owners, triangles), options);
        Self { tree, subsets, table, inner, scan }
    }
}

impl Wedges {
    /// Holds the triangles that have area.
    pub(crate) fn build(triangles: &[Triangle], options: &Options) -> Self {
        let mut tables = [Table::default(), Table::default()];
        for (triangle, owner) in
            triangles.iter().zip(0..).filter(|(t, _)| !t.volume_sign().is_zero())
        {
            prisms(triangle, |Prism { floor, ceiling, walls }| {
                // The second wall only bounds the shadow; floor and ceiling imply it.
                let table = &mut tables[usize::from(walls[0].is_negated())];
                table.owners.push(owner);
                table.ceilings.push(recipe(triangle, ceiling, &walls[..1]));
                table.floors.push(recipe(triangle, floor, &[]));
            });
        }
        let build = |side: usize| Half::build(&tables[side], triangles, side, options);
        Self(join(|| build(0), || build(1)).into())
    }

    pub(crate) fn offer_leaves(&mut self, triangles: &[Triangle], packer: &mut Packer<'_>) {
        for Half { tree, table, .. } in &mut self.0 {
            packer.offer(tree, &Duals(&table.ceilings(triangles)));
        }
    }

    pub(crate) fn report(
        &self,
        triangles: &[Triangle],
        point: [f64; 2],
        found: Found<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let landmark = Landmark::Point(point);
        let ranges = [[f64::NEG_INFINITY, point[0]], [point[0], f64::INFINITY]];
        self.0.iter().zip(ranges).try_for_each(
            |(Half { tree, subsets, table, inner, scan }, range)| {
                let ceilings = table.ceilings(triangles);
                let above = DualRegion::new(&ceilings, [(Passing::NotBelow, &landmark)]);
                let below = DualRegion::new(inner, [(Passing::NotAbove, &landmark)]);
                let query = (&above.constraints()[..], (range, &below.constraints()[0]));
                let mut sink = |slot: u32| found(table.owners[slot as usize]);
                subsets.search_sieved(
                    (tree, &inner.members(), &|leaf, slots| {
                        slots & scan.sieve(leaf.slots(), &point)
                    }),
                    (&above, (&inner.wall(), &below)),
                    query,
                    &mut sink,
                    steps,
                )
            },
        )
    }

    pub(crate) fn restore(
        &mut self,
        triangles: &[Triangle],
        options: &Options,
    ) -> Result<(), Malformed> {
        self.0.iter_mut().enumerate().try_for_each(
            |(side, Half { tree, subsets, table, inner, scan })| {
                let sound = [table.ceilings.len(), table.floors.len()] == [table.owners.len(); 2]
                    && table.owners.iter().all(|&owner| (owner as usize) < triangles.len());
                Malformed::unless(sound, "a wedge is of no triangle")?;
                tree.validate(table.owners.len())?;
                *inner = table.inner(triangles, side);
                *scan = Scan::new(&gather(&table.owners, triangles), options);
                subsets.restore(tree, &inner.members(), (&inner.wall(), &Duals(inner)))
            },
        )
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let of_half = |Half { tree, subsets, table, inner, scan }: &Half| {
            let table =
                vec_bytes(&table.owners) + vec_bytes(&table.ceilings) + vec_bytes(&table.floors);
            tree.heap_bytes()
                + subsets.heap_bytes()
                + table
                + scan.heap_bytes()
                + vec_bytes(&inner.walls)
                + vec_bytes(&inner.floors)
        };
        self.0.iter().map(of_half).sum()
    }
}
