//! Reporting in the plane (Theorem 3.9). A triangle with area is one or two wedges: a floor and a
//! ceiling that meet at a vertex, and one wall.
//!
//! Levels: a partition tree of the ceilings' lines, a range of x for the wall (Lemma 3.8), and convex
//! layers of the floors' lines (Lemma 3.7). O(n) words, O(sqrt n + k) time.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_geom::Triangle;
use simplex_geom::internal::{Prism, prisms};
use simplex_levels::internal::{
    DualRegion, Duals, Edges, Landmark, Layers, Level, Members, Passing, RangeLevel, TreeLevel,
};
use simplex_partition::internal::Packer;
use simplex_query::internal::vec_bytes;
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use super::edge::{Recipe, Sides, recipe};
use crate::Found;

type Levels = TreeLevel<2, RangeLevel<Layers>>;

/// The wedges with a wall on their left, and those with one on their right.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Wedges([(Table, Levels); 2]);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Table {
    #[serde(with = "simplex_store::plain")]
    owners: Vec<u32>,
    /// These carry the wall.
    #[serde(with = "simplex_store::plain")]
    ceilings: Vec<Recipe>,
    #[serde(with = "simplex_store::plain")]
    floors: Vec<Recipe>,
}

impl Table {
    fn sides<'a>(&'a self, triangles: &'a [Triangle]) -> [Sides<'a>; 2] {
        [&self.ceilings, &self.floors].map(|recipes| Sides {
            triangles,
            owners: &self.owners,
            recipes,
        })
    }

    /// Calls `task` with the wedges as the levels see them.
    fn as_source<T>(
        &self,
        triangles: &[Triangle],
        wall: usize,
        task: impl FnOnce(<Levels as Level>::Source<'_>, &Members) -> T,
    ) -> T {
        let [ceilings, floors] = self.sides(triangles);
        let key = |wedge: u32| ceilings.span(wedge as usize)[wall];
        task((&Duals(&ceilings), (&key, &Duals(&floors))), &Members::all(self.owners.len()))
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
        let [left, right] = tables;
        Self([(left, 0), (right, 1)].map(|(mut table, wall)| {
            table.owners.shrink_to_fit();
            table.ceilings.shrink_to_fit();
            table.floors.shrink_to_fit();
            let levels =
                table.as_source(triangles, wall, |source, all| Levels::build(source, all, options));
            (table, levels)
        }))
    }

    pub(crate) fn offer_leaves(&mut self, triangles: &[Triangle], packer: &mut Packer<'_>) {
        for (wall, (table, levels)) in self.0.iter_mut().enumerate() {
            table.as_source(triangles, wall, |source, all| {
                levels.offer_leaves(source.0, all, packer)
            });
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
        self.0.iter().enumerate().try_for_each(|(wall, (table, levels))| {
            let [ceilings, floors] = table.sides(triangles);
            let key = |wedge: u32| ceilings.span(wedge as usize)[wall];
            let above = DualRegion::new(&ceilings, [(Passing::NotBelow, &landmark)]);
            let below = DualRegion::new(&floors, [(Passing::NotAbove, &landmark)]);
            let query = (&above.constraints()[..], (ranges[wall], &below.constraints()[0]));
            let mut sink = |wedge: u32| found(table.owners[wedge as usize]);
            levels.search(
                (&above, (&key, &below)),
                query,
                &Members::all(table.owners.len()),
                &mut sink,
                steps,
            )
        })
    }

    pub(crate) fn restore(&mut self, triangles: &[Triangle]) -> Result<(), Malformed> {
        self.0.iter_mut().enumerate().try_for_each(|(wall, (table, levels))| {
            let sound = [table.ceilings.len(), table.floors.len()] == [table.owners.len(); 2]
                && table.owners.iter().all(|&owner| (owner as usize) < triangles.len());
            Malformed::unless(sound, "a wedge is of no triangle")?;
            table.as_source(triangles, wall, |source, all| levels.restore(source, all))
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let of_half = |(table, levels): &(Table, Levels)| {
            vec_bytes(&table.owners)
                + vec_bytes(&table.ceilings)
                + vec_bytes(&table.floors)
                + levels.heap_bytes()
        };
        self.0.iter().map(of_half).sum()
    }
}
