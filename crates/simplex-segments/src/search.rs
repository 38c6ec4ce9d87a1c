//! The verbs: each asks the box tree and then the engine.

use std::ops::ControlFlow::{self, Continue};

use simplex_boxes::BoxTree;
use simplex_geom::internal::accumulate;
use simplex_geom::{Ray, Weight};
use simplex_query::internal::map;
use simplex_query::{Meter, Search, Steps};

use crate::SegmentIndex;
use crate::engine::Engine;
use crate::finds::{Counter, Finds, First, Lister};
use crate::hit::{Hit, Shot};
use crate::layout::Layout;
use crate::query::{Probe, Query, ToQuery};
use crate::shelf::Shelf;

/// Runs a part of a query that counts its steps a block at a time, which is too seldom to cost anything.
#[inline]
fn metered<T>(meter: &mut impl Meter, task: impl FnOnce(&mut Steps) -> T) -> T {
    let mut steps = Steps::default();
    let result = task(&mut steps);
    meter.add(steps.get() as usize);
    result
}

#[inline]
fn search_boxes(
    boxes: &BoxTree<2>,
    shelf: &Shelf,
    query: &Query,
    finds: &mut impl Finds,
    meter: &mut impl Meter,
) -> ControlFlow<()> {
    if boxes.is_empty() {
        return Continue(());
    }
    let mut tests = 0;
    let flow = boxes.cross(&query.path(), meter, |slots| {
        tests += slots.len();
        slots
            .filter(|&slot| query.meets(shelf.ends[slot]))
            .try_for_each(|slot| finds.one(shelf, slot))
    });
    meter.add(tests);
    flow
}

impl<W: Weight> SegmentIndex<W> {
    fn find(
        &self,
        query: &Query,
        finds: &mut impl Finds,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        let [boxed, rest] = self.shelves();
        search_boxes(&self.layout.boxes, &boxed, query, finds, meter)?;
        if rest.len() == 0 {
            return Continue(());
        }
        metered(meter, |steps| self.layout.engine.search(&rest, query, finds, steps))
    }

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
        let mut shot = (max_t >= 0.0).then(|| Shot::new(ray.to_query(), max_t))?;
        let (Layout { boxes, engine, samples }, [boxed, rest]) = (&self.layout, self.shelves());
        let mut tests = 0;
        boxes.nearest(&shot.remaining().path(), meter, |slot| {
            tests += 1;
            shot.offer(&boxed, slot);
            shot.limit()
        });
        meter.add(tests);
        if rest.len() > 0 {
            metered(meter, |steps| samples.shoot(engine, &rest, &mut shot, steps));
        }
        shot.finish()
    }

    /// [`shoot`](Self::shoot) for each ray, on all cores.
    pub fn shoot_batch(&self, rays: &[Ray]) -> Vec<Option<Hit>> {
        map(rays, |ray| self.shoot(ray))
    }
}

impl<W: Weight, Q: Probe> Search<Q> for SegmentIndex<W> {
    type Weight = W;

    fn count_metered(&self, query: &Q, meter: &mut impl Meter) -> usize {
        let (query, [boxed, rest], mut counter) = (query.to_query(), self.shelves(), Counter(0));
        let _ = search_boxes(&self.layout.boxes, &boxed, &query, &mut counter, meter);
        if rest.len() > 0 {
            counter.0 += metered(meter, |steps| self.layout.engine.count(&rest, &query, steps));
        }
        counter.0
    }

    fn sum_metered(&self, query: &Q, meter: &mut impl Meter) -> Option<W> {
        // A type of no size has one value, which is then every sum.
        if size_of::<W>() == 0 {
            return self.weights.first().filter(|_| self.count_metered(query, meter) > 0).cloned();
        }
        let (query, [boxed, rest]) = (query.to_query(), self.shelves());
        let by_difference = match (&self.layout.engine, &self.sums) {
            (Engine::Trees(trees), Some(sums)) => {
                Some(metered(meter, |steps| trees.sum(&rest, &query, sums, steps)))
            }
            _ => None,
        };
        let is_partly_done = by_difference.is_some();
        let mut sum = by_difference.flatten();
        let mut adder = Lister(&mut |ids| {
            ids.iter().for_each(|&id| accumulate(&mut sum, &self.weights[id as usize]));
            Continue(())
        });
        let _ = if is_partly_done {
            search_boxes(&self.layout.boxes, &boxed, &query, &mut adder, meter)
        } else {
            self.find(&query, &mut adder, meter)
        };
        sum
    }

    fn visit_metered(
        &self,
        query: &Q,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        self.find(&query.to_query(), &mut Lister(sink), meter)
    }

    fn any(&self, query: &Q) -> bool {
        self.find(&query.to_query(), &mut First, &mut ()).is_break()
    }
}
