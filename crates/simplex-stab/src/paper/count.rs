//! Counts and group sums in the plane (Theorem 3.6): the upper edges on or above the point, less the
//! lower edges strictly above it.
//!
//! Levels: a partition tree of the edges' lines, then two ranks of x carried down it.
//! O(n) words, O(sqrt n) time.

use serde::{Deserialize, Serialize};
use simplex_geom::internal::{Column, columns};
use simplex_geom::{Triangle, Weight};
use simplex_levels::internal::{Balance, GroupSums, Passing, Spans};
use simplex_partition::internal::Packer;
use simplex_query::internal::{InternalOptions, join, vec_bytes};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use super::edge::{Recipe, Sides, recipe};
use crate::tuning::counting_leaf;

/// How a ceiling, and then a floor, must pass the point to be counted.
const PASSING: [Passing; 2] = [Passing::NotBelow, Passing::Above];

/// The ceilings, and the floors.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PlanarColumns([Lids; 2]);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Lids {
    spans: Spans,
    /// By slot.
    #[serde(with = "simplex_store::internal::plain")]
    owners: Vec<u32>,
    #[serde(with = "simplex_store::internal::plain")]
    recipes: Vec<Recipe>,
}

impl Lids {
    fn build(
        triangles: &[Triangle],
        (owners, recipes): (Vec<u32>, Vec<Recipe>),
        options: &Options,
    ) -> Self {
        let (spans, order) =
            Spans::build(&Sides { triangles, owners: &owners, recipes: &recipes }, options);
        let (owners, recipes) =
            order.iter().map(|&lid| (owners[lid as usize], recipes[lid as usize])).unzip();
        Self { spans, owners, recipes }
    }

    fn sides<'a>(&'a self, triangles: &'a [Triangle]) -> Sides<'a> {
        Sides { triangles, owners: &self.owners, recipes: &self.recipes }
    }
}

impl PlanarColumns {
    pub(crate) fn build(triangles: &[Triangle], options: &Options) -> Self {
        let mut lids: [(Vec<_>, Vec<_>); 2] = Default::default();
        for (triangle, owner) in triangles.iter().zip(0..) {
            columns(triangle, |Column { lid, walls, negative }| {
                lids[usize::from(negative)].extend([(owner, recipe(triangle, lid, &walls))]);
            });
        }
        let [ceilings, floors] = lids;
        let most = counting_leaf(options.get_strategy());
        let options = &options.clone().leaf_size(options.leaf_size_within(most));
        let build = |lids| Lids::build(triangles, lids, options);
        Self(join(|| build(ceilings), || build(floors)).into())
    }

    pub(crate) fn offer_leaves(&mut self, triangles: &[Triangle], packer: &mut Packer<'_>) {
        for Lids { spans, owners, recipes } in &mut self.0 {
            spans.offer_leaves(&Sides { triangles, owners, recipes }, packer);
        }
    }

    /// The tables for group sums of the triangles' weights.
    pub(crate) fn sums<W: Weight>(&self, weights: &[W]) -> [GroupSums<W>; 2] {
        let by_slot = |lids: &Lids| {
            lids.owners.iter().map(|&owner| weights[owner as usize].clone()).collect()
        };
        self.0.each_ref().map(|lids| lids.spans.sums(by_slot(lids)))
    }

    pub(crate) fn count(
        &self,
        triangles: &[Triangle],
        point: [f64; 2],
        steps: &mut Steps,
    ) -> usize {
        let [ceilings, floors] = [0, 1]
            .map(|k| self.0[k].spans.count(&self.0[k].sides(triangles), point, PASSING[k], steps));
        ceilings.saturating_sub(floors)
    }

    /// Like [`count`](Self::count), and also adds those triangles' weights to a balance.
    pub(crate) fn sum<W: Weight>(
        &self,
        triangles: &[Triangle],
        point: [f64; 2],
        (sums, balance): (&[GroupSums<W>; 2], &mut Balance<W>),
        steps: &mut Steps,
    ) -> usize {
        let [ceilings, floors] = [0, 1].map(|k| {
            let account = (&sums[k], &mut *balance, k == 1);
            self.0[k].spans.sum(&self.0[k].sides(triangles), point, PASSING[k], account, steps)
        });
        ceilings.saturating_sub(floors)
    }

    pub(crate) fn validate(&self, triangles: usize) -> Result<(), Malformed> {
        self.0.iter().try_for_each(|Lids { spans, owners, recipes }| {
            let sound = owners.len() == recipes.len()
                && owners.iter().all(|&owner| (owner as usize) < triangles);
            Malformed::unless(sound, "an edge is of no triangle")?;
            spans.validate(owners.len())
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let of_lids = |Lids { spans, owners, recipes }: &Lids| {
            spans.heap_bytes() + vec_bytes(owners) + vec_bytes(recipes)
        };
        self.0.iter().map(of_lids).sum()
    }
}
