//! A tally that asks an index of the points with each polygon.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use foldhash::HashMap;
use simplex_geom::{Polygon, Polyline, Weight};
use simplex_query::internal::{Buyer, map_buying};
use simplex_query::{BuildError, Options, Search};
use simplex_search::PointIndex;

use super::{Batch, Rule, Tally, Totals};
use crate::paper::rings;
use crate::structures::count_edges;

/// An index of points, whatever its weights.
#[expect(clippy::len_without_is_empty)]
pub trait Indexed: Sync {
    /// The number of points.
    fn len(&self) -> usize;
    /// Shows a buyer the stages that it lacks.
    fn buy(&self, buyer: &mut Buyer);

    /// How many a polygon covers.
    fn count_in(&self, polygon: &Polygon) -> usize;
    /// Their ids.
    fn points_in(&self, polygon: &Polygon) -> Vec<u32>;
    /// In order, some more than once.
    fn points_on_rings(&self, polygon: &Polygon) -> Vec<u32>;
}

impl dyn Indexed + '_ {
    /// Tallies the points. The batch gives only their weights and groups.
    pub fn tally(
        &self,
        polygons: &[Polygon],
        batch: &Batch,
        rule: Rule,
    ) -> Result<Tally, BuildError> {
        count_edges(polygons)?;
        let (mut tally, ids) = (Tally::empty(polygons.len(), rule), 0..polygons.len() as u32);
        Question { polygons, ids: &Vec::from_iter(ids), batch: *batch, rule }.ask(self, &mut tally);
        tally.mark(polygons);
        Ok(tally)
    }
}

impl<W: Weight> Indexed for PointIndex<2, W> {
    fn len(&self) -> usize {
        self.len()
    }

    fn buy(&self, buyer: &mut Buyer) {
        Search::<Polygon>::buy(self, buyer);
    }

    fn count_in(&self, polygon: &Polygon) -> usize {
        self.count(polygon)
    }

    fn points_in(&self, polygon: &Polygon) -> Vec<u32> {
        let mut ids = Vec::new();
        self.report(polygon, &mut ids);
        ids
    }

    fn points_on_rings(&self, polygon: &Polygon) -> Vec<u32> {
        let mut ids = Vec::new();
        for ring in rings(polygon.edges()) {
            let vertices = ring.iter().chain(ring.first()).map(|edge| edge.ends[0]).collect();
            self.report(&Polyline::new(vertices).expect("vertices are finite"), &mut ids);
        }
        ids.sort_unstable();
        ids
    }
}

/// Totals as weights, so that an index adds up whole subsets of the points at once.
#[derive(Clone)]
pub(super) struct Summed(pub(super) Totals);

impl Weight for Summed {
    fn combine(&mut self, other: &Self) {
        self.0.merge(&other.0);
    }
}

/// The points that some polygons are asked for.
pub(super) struct Question<'a> {
    pub(super) polygons: &'a [Polygon],
    /// Those that may hold any of the points.
    pub(super) ids: &'a [u32],
    pub(super) batch: Batch<'a>,
    pub(super) rule: Rule,
}

impl Question<'_> {
    /// Indexes the points, and adds them to a tally.
    pub(super) fn index_and_ask(&self, tally: &mut Tally) -> Result<(), BuildError> {
        let Self { batch, rule, .. } = self;
        if batch.weights.is_none() || batch.groups.is_some() || rule.once {
            self.ask(&PointIndex::new(batch.points)?, tally);
            return Ok(());
        }
        let weights = (0..batch.points.len()).map(|point| Summed(self.totals_of([point as u32])));
        let index = PointIndex::weighted(batch.points, weights.collect(), &Options::new())?;
        self.add_each(&index, tally, |polygon| {
            let totals = if rule.interior && !index.points_on_rings(polygon).is_empty() {
                self.totals_of(members(&index, polygon, true))
            } else {
                index.sum(polygon).map_or_else(Totals::default, |sum| sum.0)
            };
            vec![(None, totals)]
        });
        Ok(())
    }

    /// Adds the points of an index to a tally. The batch gives only their weights and groups.
    fn ask(&self, index: &dyn Indexed, tally: &mut Tally) {
        let Self { batch, rule, .. } = self;
        if rule.once {
            return self.ask_once(index, tally);
        }
        self.add_each(index, tally, |polygon| {
            if batch.groups.is_some() {
                let mut groups: HashMap<_, Totals> = HashMap::default();
                for point in
                    members(index, polygon, rule.interior).into_iter().map(|id| id as usize)
                {
                    groups.entry(batch.group(point)).or_default().add(batch.weight(point));
                }
                groups.into_iter().collect()
            } else if batch.weights.is_some() {
                vec![(None, self.totals_of(members(index, polygon, rule.interior)))]
            } else {
                let mut on_rings =
                    if rule.interior { index.points_on_rings(polygon) } else { vec![] };
                on_rings.dedup();
                vec![(None, Totals::counted((index.count_in(polygon) - on_rings.len()) as u64))]
            }
        });
    }

    fn ask_once(&self, index: &dyn Indexed, tally: &mut Tally) {
        let owners: Vec<_> = (0..index.len()).map(|_| AtomicU32::new(u32::MAX)).collect();
        map_buying(&|it| index.buy(it), self.ids, |&id| {
            for point in members(index, &self.polygons[id as usize], self.rule.interior) {
                if id < owners[point as usize].load(Relaxed) {
                    owners[point as usize].fetch_min(id, Relaxed);
                }
            }
        });
        for (point, owner) in (0..).zip(owners.into_iter().map(AtomicU32::into_inner)) {
            if owner != u32::MAX {
                tally.add(owner, self.batch.group(point as usize), &self.totals_of([point]));
            }
        }
    }

    fn add_each(
        &self,
        index: &dyn Indexed,
        tally: &mut Tally,
        by_group: impl Fn(&Polygon) -> Vec<(Option<u32>, Totals)> + Sync,
    ) {
        let all =
            map_buying(&|it| index.buy(it), self.ids, |&id| by_group(&self.polygons[id as usize]));
        for (&id, groups) in self.ids.iter().zip(all) {
            groups.iter().for_each(|(group, totals)| tally.add(id, *group, totals));
        }
    }

    fn totals_of(&self, points: impl IntoIterator<Item = u32>) -> Totals {
        let mut totals = Totals::default();
        points.into_iter().for_each(|point| totals.add(self.batch.weight(point as usize)));
        totals
    }
}

/// The points that a polygon covers, or with `interior` those of them that are on none of its rings.
pub(super) fn members(index: &dyn Indexed, polygon: &Polygon, interior: bool) -> Vec<u32> {
    let mut members = index.points_in(polygon);
    if interior && !members.is_empty() {
        let on_rings = index.points_on_rings(polygon);
        members.retain(|point| on_rings.binary_search(point).is_err());
    }
    members
}
