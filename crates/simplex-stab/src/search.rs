//! The verbs.

use std::ops::ControlFlow::{self, Continue};

use simplex_geom::internal::accumulate;
use simplex_geom::{Point, Weight};
use simplex_query::internal::{Answers, Buy, Buyer, IdSink, Spot, map_nearby, metered, spot};
use simplex_query::{Meter, Search, Steps, Verb};

use crate::StabIndex;
use crate::index::{add_sums, sums_of};
use crate::plan::Class;
use crate::stages::Matched;

impl<const D: usize, W: Weight> StabIndex<D, W> {
    /// The least id of a simplex that holds the point, if any does. Takes the time of a report.
    pub fn locate(&self, point: &Point<D>) -> Option<u32> {
        locate(&self.classes, point)
    }

    /// [`locate`](Self::locate) for each point, on all cores.
    pub fn locate_batch(&self, points: &[Point<D>]) -> Vec<Option<u32>> {
        locate_all(&self.classes, &|buyer| self.buy(buyer), points)
    }

    fn total(&self, point: &Point<D>, steps: &mut Steps) -> Option<W> {
        // A type of no size has one value, which is then every sum.
        if size_of::<W>() == 0 {
            return self
                .weights
                .first()?
                .first()
                .filter(|_| self.count_metered(point, steps) > 0)
                .cloned();
        }
        if let Some(best) = self.leaders.as_ref().and_then(|it| it.total(point, steps)) {
            return Some(best);
        }
        let (verb, mut total) = (if W::INVERSE.is_some() { Verb::Count } else { Verb::Sum }, None);
        for (class @ Class { items, .. }, weights) in self.classes.iter().zip(&self.weights) {
            let sum = class.ask(verb, steps, |stage, allowance| {
                if let Some((counts, sums)) = sums_of::<D, W>(stage) {
                    let parts = (counts, &items.simplices, &weights[..]);
                    return items
                        .may_contain(point)
                        .then(|| allowance.bounded(|it| sums.at(parts, &point.coords(), it)))?;
                }
                let mut sum = None;
                let mut add = |matched: Matched| {
                    let mut add = |slot: usize| accumulate(&mut sum, &weights[slot]);
                    match matched {
                        Matched::Run(start, inside) => inside.for_each(|at| add(start + at)),
                        Matched::Slots(slots) => slots.iter().for_each(|&slot| add(slot as usize)),
                    }
                    Continue(())
                };
                let _ = stage.find(items, point, &mut add, allowance);
                sum
            });
            sum.inspect(|sum| accumulate(&mut total, sum));
        }
        total
    }
}

fn locate<const D: usize>(classes: &[Class<D>], point: &Point<D>) -> Option<u32> {
    let mut least = None;
    let mut note = |ids: &[u32]| {
        least = ids.iter().copied().chain(least).min();
        Continue(())
    };
    let _ =
        classes.iter().try_for_each(|class| class.list(point, &mut note, &mut Steps::default()));
    least
}

fn locate_all<const D: usize>(
    classes: &[Class<D>],
    buy: Buy<'_>,
    points: &[Point<D>],
) -> Vec<Option<u32>> {
    let len = classes.iter().map(|class| class.items.ids.len()).sum();
    map_nearby(buy, points, |point| spot(len, &point.coords()), |point| locate(classes, point))
}

impl<const D: usize, W: Weight> Search<Point<D>> for StabIndex<D, W> {
    type Weight = W;

    fn count_metered(&self, point: &Point<D>, meter: &mut impl Meter) -> usize {
        metered(meter, |steps| self.classes.iter().map(|class| class.count(point, steps)).sum())
    }

    fn sum_metered(&self, point: &Point<D>, meter: &mut impl Meter) -> Option<W> {
        metered(meter, |steps| self.total(point, steps))
    }

    fn visit_metered(
        &self,
        point: &Point<D>,
        sink: IdSink<'_>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        metered(meter, |steps| {
            self.classes.iter().try_for_each(|class| class.list(point, sink, steps))
        })
    }

    fn any(&self, point: &Point<D>) -> bool {
        self.classes.iter().any(|class| class.any(point, &mut Steps::default()))
    }

    fn buy(&self, buyer: &mut Buyer) {
        for (class, weights) in self.classes.iter().zip(&self.weights) {
            class.buy(buyer, &self.options, &|stage, items| {
                add_sums(stage, items, weights, &self.options)
                    .expect("what was just built is sound");
            });
        }
    }

    fn spot(&self, point: &Point<D>) -> Option<Spot> {
        spot(self.len(), &point.coords())
    }

    fn answer_together(&self, points: &[&Point<D>], answers: &mut Answers<'_>, steps: &mut Steps) {
        self.classes.iter().for_each(|class| class.together(points, answers, steps));
    }
}
