//! The verbs.

use std::ops::ControlFlow::{self, Continue};

use simplex_geom::internal::accumulate;
use simplex_geom::{Ray, ShotLimits, Weight};
use simplex_query::internal::{
    Answers, Buyer, InternalOptions, Spot, Stage, TOGETHER, Vectors, answer_in_turn, map_nearby,
    metered, spot,
};
use simplex_query::{Meter, Search, Steps, Verb};
use smallvec::SmallVec;

use crate::SegmentIndex;
use crate::hit::Hit;
use crate::index::{add_sums, sums_of};
use crate::plan::Class;
use crate::probe::{Probe, Shape};
use crate::query::{Query, ToQuery};
use crate::shot::{Shot, Skipping};
use crate::stages::layer::Structure;

impl<W: Weight> SegmentIndex<W> {
    /// The ray's first hit: the least `t`, and the least id among the segments met there.
    pub fn shoot(&self, ray: &Ray) -> Option<Hit> {
        self.shoot_within(ray, f64::INFINITY)
    }

    /// The ray's first hit, if its exact `t` is at most `max_t`. No `t` is at most NaN.
    pub fn shoot_within(&self, ray: &Ray, max_t: f64) -> Option<Hit> {
        self.shoot_metered(ray, max_t, &mut ())
    }

    /// The first of the ray's hits that are within some limits.
    ///
    /// With a `min_t` or an item to skip, it takes a step too for each segment at that `t` or at the hit.
    pub fn shoot_with(&self, ray: &Ray, limits: &ShotLimits) -> Option<Hit> {
        self.shoot_with_metered(ray, limits, &mut ())
    }

    /// [`shoot_within`](Self::shoot_within), telling a meter of its steps.
    pub fn shoot_metered(&self, ray: &Ray, max_t: f64, meter: &mut impl Meter) -> Option<Hit> {
        self.shoot_with_metered(ray, &ShotLimits::new().max_t(max_t), meter)
    }

    /// [`shoot_with`](Self::shoot_with), likewise.
    pub fn shoot_with_metered(
        &self,
        ray: &Ray,
        limits: &ShotLimits,
        meter: &mut impl Meter,
    ) -> Option<Hit> {
        metered(meter, |steps| {
            shoot(&self.classes, &ray.to_query(), limits, self.options.vectors(), steps)
        })
    }

    /// [`shoot`](Self::shoot) for each ray, on all cores.
    pub fn shoot_batch(&self, rays: &[Ray]) -> Vec<Option<Hit>> {
        let buy = |buyer: &mut Buyer| Search::<Ray>::buy(self, buyer);
        map_nearby(&buy, rays, |ray| self.spot(ray), |ray| self.shoot(ray))
    }

    /// [`shoot_with`](Self::shoot_with) for each ray and its limits, on all cores.
    pub fn shoot_with_batch(&self, shots: &[(Ray, ShotLimits)]) -> Vec<Option<Hit>> {
        let buy = |buyer: &mut Buyer| Search::<Ray>::buy(self, buyer);
        map_nearby(&buy, shots, |shot| self.spot(&shot.0), |shot| self.shoot_with(&shot.0, &shot.1))
    }

    fn total(&self, shape: &Shape<'_>, steps: &mut Steps) -> Option<W> {
        // A type of no size has one value, which is then every sum.
        if size_of::<W>() == 0 {
            return self.weights.first().filter(|_| shape.count(&self.classes, steps) > 0).cloned();
        }
        if let Some(best) = self.leaders.as_ref().and_then(|it| it.total(shape, steps)) {
            return Some(best);
        }
        let add = |sum: &mut Option<W>, ids: &[u32]| {
            ids.iter().for_each(|&id| accumulate(sum, &self.weights[id as usize]));
            Continue(())
        };
        let mut total = None;
        let Some(query) = shape.as_straight().filter(|_| W::INVERSE.is_some()) else {
            let _ = shape.list(&self.classes, &mut |ids| add(&mut total, ids), steps);
            return total;
        };
        for class @ Class { items, .. } in &self.classes {
            let sum = class.ask(Verb::Count, steps, |stage, allowance| {
                if let Some((layer, sums)) = sums_of::<W>(stage)
                    && let Structure::Trees(trees) = &layer.structure
                {
                    return allowance
                        .bounded(|steps| trees.sum(&layer.items(items), query, sums, steps));
                }
                let mut sum = None;
                let _ = stage.list(items, query, &mut |ids| add(&mut sum, ids), allowance);
                sum
            });
            sum.inspect(|sum| accumulate(&mut total, sum));
        }
        total
    }
}

/// No stage knows of items to skip. If one is hit first, the ray lists what else is there, and then goes on.
fn shoot(
    classes: &[Class],
    ray: &Query,
    limits: &ShotLimits,
    vectors: Vectors,
    steps: &mut Steps,
) -> Option<Hit> {
    let [mut min_t, max_t] = limits.times()?;
    while min_t < max_t {
        // A stage that gives up has offered only true hits, so the next goes on with the same shot.
        let mut shot = Shot::new(ray, [min_t, max_t], vectors);
        for class in classes {
            class.ask(Verb::Shoot, steps, |stage, allowance| {
                stage.shoot(&class.items, &mut shot, allowance)
            });
        }
        if !limits.skips(shot.best_id()?) {
            return shot.finish();
        }
        let mut others = Skipping(Shot::new(ray, [min_t, shot.limit()], vectors), *limits);
        for class in classes {
            class.ask(Verb::Shoot, steps, |stage, allowance| {
                _ = stage.search(&class.items, &shot.remaining(), &mut others, allowance);
            });
        }
        if let Some(hit) = others.0.finish() {
            return Some(hit);
        }
        min_t = shot.limit();
    }
    None
}

/// False if any of the shapes is not straight.
fn together(
    classes: &[Class],
    shapes: &[Shape],
    answers: &mut Answers<'_>,
    steps: &mut Steps,
) -> bool {
    let queries: Option<SmallVec<[_; TOGETHER]>> = shapes.iter().map(Shape::as_straight).collect();
    queries
        .map(|queries| classes.iter().for_each(|it| it.together(&queries, answers, steps)))
        .is_some()
}

impl<W: Weight, Q: Probe> Search<Q> for SegmentIndex<W> {
    type Weight = W;

    fn count_metered(&self, query: &Q, meter: &mut impl Meter) -> usize {
        metered(meter, |steps| query.to_shape().count(&self.classes, steps))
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
        metered(meter, |steps| query.to_shape().list(&self.classes, sink, steps))
    }

    fn any(&self, query: &Q) -> bool {
        query.to_shape().any(&self.classes)
    }

    fn buy(&self, buyer: &mut Buyer) {
        let (weights, options) = (&self.weights, &self.options);
        for class in &self.classes {
            class.buy(buyer, options, &|stage, items| add_sums(stage, items, weights, options));
        }
    }

    fn spot(&self, query: &Q) -> Option<Spot> {
        spot(self.len(), &query.to_shape().start())
    }

    fn answer_together(&self, queries: &[&Q], answers: &mut Answers<'_>, steps: &mut Steps) {
        let shapes: SmallVec<[_; TOGETHER]> =
            queries.iter().map(|query| query.to_shape()).collect();
        if !together(&self.classes, &shapes, answers, steps) {
            answer_in_turn(self, queries, answers, steps);
        }
    }
}
