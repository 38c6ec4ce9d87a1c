//! The middle stage for long segments, which reports without the inner levels of Theorem 4.8.
//!
//! It tests a superset of the answer: the segments whose lines pass between the query's ends, less the blocks that
//! its scan can skip.

use std::ops::ControlFlow::{self, Continue};

use simplex_boxes::internal::Bounds;
use simplex_geom::internal::Approx;
use simplex_levels::internal::{Edges, Landmark};
use simplex_query::internal::Allowance;
use simplex_query::{Meter, Options, Steps};

use super::candidates::Candidates;
use super::scan::{LANES, Scan};
use crate::items::ItemSlice;
use crate::paper::outer::Outer;
use crate::paper::view::View;
use crate::query::Query;
use crate::sink::Sink;
use crate::tuning::{FILTERED_TO_COUNT, LINES_TRIED_PER_BUDGET};

/// What the filter needs beside the trees. It is not saved.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    scan: Scan,
    /// Around the segments, in the class's coordinates.
    bounds: Bounds<2>,
}

impl Filter {
    pub(crate) fn new(view: View, options: &Options) -> Self {
        let scan = Scan::new(view.ends, options);
        let diagonal = view.turn(&Query::segment([scan.bounds.low(), scan.bounds.high()]));
        Self { bounds: Bounds::around(&diagonal.direction), scan }
    }

    /// The most candidates that are quicker to filter than to count in the trees.
    fn budget(&self, view: View) -> usize {
        FILTERED_TO_COUNT * view.count().isqrt()
    }

    /// The segments whose lines meet the query, which is in the class's coordinates, and perhaps more.
    pub(crate) fn wedge(
        &self,
        outer: &Outer,
        view: View,
        query: &Query,
        steps: &mut Steps,
    ) -> Candidates {
        let Some(ends) = query.ends_within(&self.bounds) else { return Candidates::default() };
        self.around_short_query(outer, view, &ends, steps)
            .unwrap_or_else(|| Candidates::between(outer, view, &ends, steps))
    }

    /// The candidates for a query with these ends, if it is so short that they are likely to be few,
    /// and they are.
    fn around_short_query(
        &self,
        outer: &Outer,
        view: View,
        ends: &[Landmark; 2],
        steps: &mut Steps,
    ) -> Option<Candidates> {
        let [from, to] = ends.each_ref().map(Landmark::place::<Approx>);
        let middle = [0, 1].map(|k| from[k].value.midpoint(to[k].value));
        // No stored slope is above two, even where the differences that chose its class overflowed.
        let reach = |end: [Approx; 3]| {
            let [run, rise] = [0, 1].map(|k| Approx::from((end[k] - middle[k].into()).reach()));
            (run + run + rise).reach()
        };
        let reaches = [reach(from), reach(to)];
        let is_finite =
            [from[2], to[2]].iter().all(|weight| (weight.value, weight.error) == (1.0, 0.0))
                && reaches.iter().all(|reach| (reach + middle[1].abs()) < f64::MAX / 2.0);
        let (height, room) =
            (reaches[0].max(reaches[1]), self.bounds.high()[1] - self.bounds.low()[1]);
        (is_finite && height * (view.count().isqrt() as f64) < room)
            .then(|| Candidates::near(outer, view, (middle, height), steps))
            .filter(|near| near.len() <= self.budget(view))
    }

    /// The candidates for a query, in the class's coordinates, if they are quicker to filter than to count.
    pub(crate) fn few_to_count(
        &self,
        outer: &Outer,
        view: View,
        query: &Query,
        steps: &mut Steps,
    ) -> Option<Candidates> {
        self.around_short_query(outer, view, &query.ends(), steps)
            .or_else(|| self.between_few_lines(outer, view, query, steps))
    }

    /// The candidates for a query that few lines meet, as when it runs beside them. A count would take four times
    /// the walks, and an exact test for each line that is parallel but for rounding.
    fn between_few_lines(
        &self,
        outer: &Outer,
        view: View,
        query: &Query,
        steps: &mut Steps,
    ) -> Option<Candidates> {
        let Some(ends) = query.ends_within(&self.bounds) else {
            return Some(Candidates::default());
        };
        let meets = |slot| {
            steps.add(1);
            let [from, to] = ends.each_ref().map(|end| end.height_of(view.ends(slot)));
            from != to || from.is_zero()
        };
        let spacing = (self.budget(view) / LINES_TRIED_PER_BUDGET).max(1);
        if (0..view.count()).step_by(spacing).any(meets) {
            return None;
        }
        Some(Candidates::between(outer, view, &ends, steps))
            .filter(|it| it.len() <= self.budget(view))
    }

    /// Passes on the candidates that meet the query.
    pub(crate) fn apply(
        &self,
        candidates @ Candidates { runs, singles }: &Candidates,
        items: &ItemSlice,
        query: &Query,
        sink: &mut dyn Sink,
        allowance: &Allowance,
    ) -> ControlFlow<()> {
        if allowance.would_run_out(candidates.len()) {
            let blocks = allowance.bounded(|steps| self.scan.live(query, runs, steps));
            let slot = |at: usize| match blocks.get(at / LANES) {
                Some(&block) => block as usize * LANES + at % LANES,
                None => singles[at - LANES * blocks.len()] as usize,
            };
            let is_match = |at| items.ends.get(slot(at)).is_some_and(|&ends| query.meets(ends));
            allowance.foresee(LANES * blocks.len() + singles.len(), is_match)?;
        }
        allowance.spend(singles.len())?;
        let slots = singles.iter().map(|&slot| slot as usize);
        slots.clone().for_each(|slot| items.prefetch(slot..slot + 1));
        slots
            .filter(|&slot| query.meets(items.ends[slot]))
            .try_for_each(|slot| sink.one(items, slot))?;
        if runs.is_empty() {
            Continue(())
        } else {
            self.scan.search(items, query, runs, sink, allowance)
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.scan.heap_bytes()
    }
}
