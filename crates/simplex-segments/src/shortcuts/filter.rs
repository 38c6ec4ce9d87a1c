//! How `auto` reports without the inner levels of Theorem 4.8, and how it knows when it may not.
//!
//! It filters a superset of the answer, but only one of O(sqrt n + k) segments: a count says what k
//! is. A query with no such superset goes to the inner levels. Those are costly, so they are built
//! only if one of some seeded trial queries needs them. Where none did, the rare query that does
//! filters the superset it has.

use std::ops::ControlFlow::{self, Continue};

use simplex_boxes::internal::Bounds;
use simplex_geom::internal::Approx;
use simplex_levels::internal::{Edges, Landmark, Passing};
use simplex_query::internal::{Random, map};
use simplex_query::{Meter, Options, Steps};

use super::candidates::Candidates;
use crate::items::{Ends, ItemSlice};
use crate::paper::count::Counts;
use crate::paper::outer::Outer;
use crate::paper::view::{OrientedQuery, View};
use crate::query::Query;
use crate::shortcuts::scan::Scan;
use crate::sink::{First, Sink};
use crate::tuning::{FILTER_TRIALS, SCATTERED_COST};

/// What the filter needs beside the trees. It is not saved.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    scan: Scan,
    /// Around the segments, in the class's coordinates.
    bounds: Bounds<2>,
    allowance: usize,
}

/// The candidates for one query.
pub(crate) struct Selection {
    candidates: Candidates,
    pub(crate) is_within_budget: bool,
}

impl Selection {
    fn within_budget(candidates: Candidates) -> Self {
        Self { candidates, is_within_budget: true }
    }
}

impl Filter {
    pub(crate) fn new(view: View, allowance: usize, options: &Options) -> Self {
        let scan = Scan::new(view.ends, options);
        let diagonal = view.turn(&Query::segment([scan.bounds.low(), scan.bounds.high()]));
        Self { bounds: Bounds::around(&diagonal.direction), scan, allowance }
    }

    /// The candidates allowed for an answer of this size.
    fn budget(&self, view: View, answer: usize) -> usize {
        self.allowance.saturating_mul(view.count().isqrt() + answer)
    }

    /// The segments whose lines meet the query, which is in the class's coordinates, and perhaps more.
    fn wedge(&self, outer: &Outer, view: View, query: &Query, steps: &mut Steps) -> Candidates {
        let Some(ends) = query.ends_within(&self.bounds) else { return Candidates::default() };
        self.around_speck(outer, view, &ends, steps)
            .unwrap_or_else(|| Candidates::between(outer, view, &ends, steps))
    }

    /// The candidates for a query with these ends, if it is so short that they are likely to be few,
    /// and they are.
    fn around_speck(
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
        let is_finite = from[2].value * to[2].value == 1.0
            && reaches.iter().all(|reach| (reach + middle[1].abs()) < f64::MAX / 2.0);
        let (height, room) =
            (reaches[0].max(reaches[1]), self.bounds.high()[1] - self.bounds.low()[1]);
        (is_finite && height * (view.count().isqrt() as f64) < room)
            .then(|| Candidates::near(outer, view, (middle, height), steps))
            .filter(|near| near.len() <= self.budget(view, 0))
    }

    /// The candidates for a query that is quicker to filter than to count in the trees.
    pub(crate) fn select_to_count(
        &self,
        outer: &Outer,
        view: View,
        query: &Query,
        steps: &mut Steps,
    ) -> Option<Selection> {
        self.around_speck(outer, view, &view.turn(query).ends(), steps)
            .map(Selection::within_budget)
    }

    /// The wedge if it is within the budget, or else other candidates that are.
    fn choose(
        outer: &Outer,
        view: View,
        oriented: &OrientedQuery,
        wedge: Candidates,
        budget: usize,
        steps: &mut Steps,
    ) -> Selection {
        if wedge.len() <= budget {
            return Selection::within_budget(wedge);
        }
        // Near the rim of the data many lines pass a query, but few segments reach its far side.
        let reaching = |passing| {
            Candidates::reaching(
                outer,
                view,
                &oriented.side(passing),
                budget / SCATTERED_COST,
                steps,
            )
        };
        let others = [Passing::NotAbove, Passing::NotBelow].into_iter().find_map(reaching);
        others.map_or(
            Selection { candidates: wedge, is_within_budget: false },
            Selection::within_budget,
        )
    }

    /// Selects candidates for a query. Breaks if `sink` wants only one segment and a glance has found it.
    pub(crate) fn select(
        &self,
        (outer, counts, view): (&Outer, &Counts, View),
        items: &ItemSlice,
        query: &Query,
        sink: &dyn Sink,
        steps: &mut Steps,
    ) -> ControlFlow<(), Selection> {
        let turned = view.turn(query);
        let wedge = self.wedge(outer, view, &turned, steps);
        if wedge.len() <= self.budget(view, 0) {
            return Continue(Selection::within_budget(wedge));
        }
        if sink.wants_only_one() {
            self.scan.search(
                items,
                query,
                &wedge.some(view.count().isqrt()).runs,
                &mut First,
                steps,
            )?;
        }
        let oriented = OrientedQuery::new(&turned);
        Continue(match counts.count(outer, view, &oriented, steps) {
            0 => Selection::within_budget(Candidates::default()),
            answer => Self::choose(outer, view, &oriented, wedge, self.budget(view, answer), steps),
        })
    }

    /// Passes on the candidates that meet the query.
    pub(crate) fn apply(
        &self,
        selection: &Selection,
        items: &ItemSlice,
        query: &Query,
        sink: &mut dyn Sink,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let Candidates { runs, singles } = &selection.candidates;
        steps.add(singles.len());
        let slots = singles.iter().map(|&slot| slot as usize);
        slots.clone().for_each(|slot| items.prefetch(slot..slot + 1));
        slots
            .filter(|&slot| query.meets(items.ends[slot]))
            .try_for_each(|slot| sink.one(items, slot))?;
        if runs.is_empty() {
            Continue(())
        } else {
            self.scan.search(items, query, runs, sink, steps)
        }
    }

    /// Whether every trial query stays within its budget. An empty answer is no excuse, as the query
    /// next to it may have an answer of one.
    pub(crate) fn passes_trials(
        &self,
        (outer, counts, view): (&Outer, &Counts, View),
        options: &Options,
    ) -> bool {
        let mut random = Random::new(options.get_seed(), 1);
        let trials: Vec<_> = (0..FILTER_TRIALS)
            .map(|turn| Query::segment(self.trial(view, turn, &mut random)))
            .collect();
        let passes = |query: &Query| {
            let (oriented, steps) = (OrientedQuery::new(query), &mut Steps::default());
            let wedge = self.wedge(outer, view, query, steps);
            wedge.len() <= self.budget(view, 0) || {
                let budget = self.budget(view, counts.count(outer, view, &oriented, steps));
                Self::choose(outer, view, &oriented, wedge, budget, steps).is_within_budget
            }
        };
        !map(&trials, passes).contains(&false)
    }

    /// A segment from a point of the data or of its box, some way towards another such point.
    fn trial(&self, view: View, turn: usize, random: &mut Random) -> Ends {
        let mix =
            |a: f64, b: f64, share: f64| (a * (1.0 - share) + b * share).clamp(f64::MIN, f64::MAX);
        let [from, to] = [turn & 1, turn & 2].map(|kind| {
            let [a, b] = if kind == 0 {
                view.ends(random.below(view.count()))
            } else {
                [self.bounds.low(), self.bounds.high()]
            };
            let end = random.below(2) as f64;
            [0, 1].map(|k| mix(a[k], b[k], if kind == 0 { end } else { random.unit() }))
        });
        let share = [1.0, 1.0, 0.25, 0.0625][turn / 4 % 4];
        [from, [0, 1].map(|k| mix(from[k], to[k], share))]
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.scan.heap_bytes()
    }
}
