//! The verbs.

use std::ops::ControlFlow::{self, Continue};

use simplex_geom::internal::accumulate;
use simplex_geom::{Ray, Weight};
use simplex_query::internal::{Spot, map_nearby, map_together, metered};
use simplex_query::{Meter, Search, Steps};

use crate::SegmentIndex;
use crate::hit::Hit;
use crate::probe::{Probe, Shape};
use crate::query::ToQuery;
use crate::sink::Lister;
use crate::together::Shapes;
use crate::unboxed::Unboxed;

impl<W: Weight> SegmentIndex<W> {
    /// The ray's first hit: the least `t`, and the least id among the segments met there.
    pub fn shoot(&self, ray: &Ray) -> Option<Hit> {
        self.shoot_within(ray, f64::INFINITY)
    }

    /// The ray's first hit, if its exact `t` is at most `max_t`. No `t` is at most NaN.
    pub fn shoot_within(&self, ray: &Ray, max_t: f64) -> Option<Hit> {
        self.shoot_metered(ray, max_t, &mut ())
    }

    /// [`shoot_within`](Self::shoot_within), telling a meter of its steps.
    pub fn shoot_metered(&self, ray: &Ray, max_t: f64, meter: &mut impl Meter) -> Option<Hit> {
        metered(meter, |steps| self.structures.shoot(&ray.to_query(), max_t, steps))
    }

    /// [`shoot`](Self::shoot) for each ray, on all cores.
    pub fn shoot_batch(&self, rays: &[Ray]) -> Vec<Option<Hit>> {
        map_nearby(self.len(), rays, spot_of, |ray| self.shoot(ray))
    }

    fn total(&self, shape: &Shape<'_>, steps: &mut Steps) -> Option<W> {
        let structures = &self.structures;
        // A type of no size has one value, which is then every sum.
        if size_of::<W>() == 0 {
            return self.weights.first().filter(|_| shape.count(structures, steps) > 0).cloned();
        }
        let mut sum = None;
        let mut add = |ids: &[u32]| {
            ids.iter().for_each(|&id| accumulate(&mut sum, &self.weights[id as usize]));
            Continue(())
        };
        if let (Shape::Straight(query), Unboxed::Trees(trees), Some(sums)) =
            (shape, &structures.unboxed, &self.sums)
        {
            let _ = structures.search_boxes(query, &mut Lister(&mut add), steps);
            if structures.search_locally(query, &mut Lister(&mut add), steps).is_none() {
                trees
                    .sum(&structures.slices()[1], query, sums, steps)
                    .inspect(|rest| accumulate(&mut sum, rest));
            }
        } else {
            let _ = shape.list(structures, &mut add, steps);
        }
        sum
    }
}

impl<W: Weight, Q: Probe> Search<Q> for SegmentIndex<W> {
    type Weight = W;

    fn count_metered(&self, query: &Q, meter: &mut impl Meter) -> usize {
        metered(meter, |steps| query.to_shape().count(&self.structures, steps))
    }

    fn sum_metered(&self, query: &Q, meter: &mut impl Meter) -> Option<W> {
        metered(meter, |steps| self.total(&query.to_shape(), steps))
    }

    fn visit_metered(
        &self,
        query: &Q,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        metered(meter, |steps| query.to_shape().list(&self.structures, sink, steps))
    }

    fn any(&self, query: &Q) -> bool {
        query.to_shape().any(&self.structures)
    }

    fn sum_batch(&self, queries: &[Q]) -> Vec<Option<W>>
    where
        Q: Sync,
    {
        map_nearby(self.len(), queries, spot_of, |query| self.sum(query))
    }

    fn any_batch(&self, queries: &[Q]) -> Vec<bool>
    where
        Q: Sync,
    {
        map_nearby(self.len(), queries, spot_of, |query| self.any(query))
    }

    fn count_batch(&self, queries: &[Q]) -> Vec<usize>
    where
        Q: Sync,
    {
        map_together(self.len(), queries, spot_of, |queries, counts| {
            self.structures.count_together(&shapes(queries), counts);
        })
    }

    fn report_batch(&self, queries: &[Q]) -> Vec<Vec<u32>>
    where
        Q: Sync,
    {
        map_together(self.len(), queries, spot_of, |queries, lists| {
            self.structures.report_together(&shapes(queries), lists);
        })
    }
}

fn spot_of(query: &impl Probe) -> Spot {
    query.to_shape().spot()
}

fn shapes<'a>(queries: &[&'a impl Probe]) -> Shapes<'a> {
    queries.iter().map(|query| query.to_shape()).collect()
}
