//! How `auto` reports without the inner levels of Theorem 4.8, and how it knows when it may not.
//!
//! It filters a superset of the answer: the segments whose lines pass between the query's ends, less the
//! blocks that the scan can skip. If those are many, a glance at a few says whether the answer is large
//! too. If it is not, the query goes to the inner levels. Those are costly, so they are built only if one
//! of some seeded trial queries needs them. Where none did, the rare query that does filters the least
//! superset it can find.

use std::ops::ControlFlow::{self, Break, Continue};

use simplex_boxes::internal::Bounds;
use simplex_geom::internal::Approx;
use simplex_levels::internal::{Edges, Landmark, Passing};
use simplex_query::internal::{Random, map};
use simplex_query::{Meter, Options, Steps};

use super::candidates::{Candidates, Tested};
use crate::items::{Ends, ItemSlice};
use crate::paper::count::Counts;
use crate::paper::outer::Outer;
use crate::paper::view::{OrientedQuery, View};
use crate::query::Query;
use crate::shortcuts::scan::Scan;
use crate::sink::Sink;
use crate::tuning::{
    FILTER_TRIALS, GLANCE, LINES_TRIED_PER_BUDGET, SCATTERED_COST, TESTS_PER_ANSWER, TRIAL_SLACK,
    WORTH_A_COUNT,
};

/// What the filter needs beside the trees. It is not saved.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    scan: Scan,
    /// Around the segments, in the class's coordinates.
    bounds: Bounds<2>,
    allowance: usize,
}

/// The candidates for one query.
pub(crate) enum Selection {
    /// They are few, or few for the answer.
    Enough(Candidates),
    /// They are too many.
    Overrun(Candidates),
}

impl Filter {
    pub(crate) fn new(view: View, allowance: usize, options: &Options) -> Self {
        let scan = Scan::new(view.ends, options);
        let diagonal = view.turn(&Query::segment([scan.bounds.low(), scan.bounds.high()]));
        Self { bounds: Bounds::around(&diagonal.direction), scan, allowance }
    }

    /// The tests that a query may take beyond those that its answer pays for.
    pub(crate) fn budget(&self, view: View) -> usize {
        self.allowance.saturating_mul(view.count().isqrt())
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
        let is_finite =
            [from[2], to[2]].iter().all(|weight| (weight.value, weight.error) == (1.0, 0.0))
                && reaches.iter().all(|reach| (reach + middle[1].abs()) < f64::MAX / 2.0);
        let (height, room) =
            (reaches[0].max(reaches[1]), self.bounds.high()[1] - self.bounds.low()[1]);
        (is_finite && height * (view.count().isqrt() as f64) < room)
            .then(|| Candidates::near(outer, view, (middle, height), steps))
            .filter(|near| near.len() <= self.budget(view))
    }

    /// The candidates for a query that is quicker to filter than to count in the trees.
    pub(crate) fn select_to_count(
        &self,
        outer: &Outer,
        view: View,
        query: &Query,
        steps: &mut Steps,
    ) -> Option<Candidates> {
        let query = view.turn(query);
        self.around_speck(outer, view, &query.ends(), steps)
            .or_else(|| self.between_few_lines(outer, view, &query, steps))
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

    /// Near the rim of the data many lines pass a query, but few segments reach its far side. Gives
    /// those, if they cost less than scanning `most`.
    fn near_rim(
        outer: &Outer,
        view: View,
        oriented: &OrientedQuery,
        most: usize,
        steps: &mut Steps,
    ) -> Option<Candidates> {
        [Passing::NotAbove, Passing::NotBelow].into_iter().find_map(|passing| {
            Candidates::reaching(outer, view, &oriented.side(passing), most / SCATTERED_COST, steps)
        })
    }

    /// Selects candidates for a query. Breaks if `sink` wants only one segment and a glance has found it.
    pub(crate) fn select(
        &self,
        outer: &Outer,
        view: View,
        query: &Query,
        sink: &dyn Sink,
        steps: &mut Steps,
    ) -> ControlFlow<(), Selection> {
        let wedge = self.wedge(outer, view, &view.turn(query), steps);
        if wedge.len() <= self.budget(view) {
            return Continue(Selection::Enough(wedge));
        }
        let pays = |slots: &mut dyn Iterator<Item = usize>, tests: usize, steps: &mut Steps| {
            let some = Vec::from_iter(slots.filter_map(|slot| view.ends.get(slot)).copied());
            steps.add(some.len());
            let found = some.into_iter().filter(|&ends| query.meets(ends)).count();
            if found > 0 && sink.wants_only_one() {
                return Break(());
            }
            let excess = tests.saturating_sub(self.budget(view));
            Continue(found * TESTS_PER_ANSWER * tests >= GLANCE * excess)
        };
        let is_enough = pays(&mut wedge.spaced(GLANCE), wedge.len(), steps)? || {
            let tested = Tested::of(&wedge, &self.scan, query, steps);
            pays(&mut tested.spaced(GLANCE), tested.len(), steps)?
        };
        Continue(if is_enough { Selection::Enough(wedge) } else { Selection::Overrun(wedge) })
    }

    /// The fewest candidates that can be found, where a wedge has overrun and Theorem 4.8 is not built.
    pub(crate) fn instead_of(
        &self,
        wedge: Candidates,
        (outer, counts, view): (&Outer, Option<&Counts>, View),
        query: &Query,
        steps: &mut Steps,
    ) -> Candidates {
        let oriented = OrientedQuery::new(&view.turn(query));
        let tests = Tested::of(&wedge, &self.scan, query, steps).len();
        if tests <= TRIAL_SLACK * self.budget(view) {
            return wedge;
        }
        Self::near_rim(outer, view, &oriented, tests, steps).unwrap_or_else(|| {
            let is_worth_a_count = tests > WORTH_A_COUNT * view.count().isqrt();
            let is_empty = |counts: &Counts| counts.count(outer, view, &oriented, steps) == 0;
            if is_worth_a_count && counts.is_some_and(is_empty) {
                Candidates::default()
            } else {
                wedge
            }
        })
    }

    /// Passes on the candidates that meet the query.
    pub(crate) fn apply(
        &self,
        Candidates { runs, singles }: &Candidates,
        items: &ItemSlice,
        query: &Query,
        sink: &mut dyn Sink,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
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
            let tests = Tested::of(&wedge, &self.scan, &view.turn(query), steps).len();
            tests <= TRIAL_SLACK * self.budget(view) || {
                let answer = counts.count(outer, view, &oriented, steps);
                let budget = TRIAL_SLACK * (self.budget(view) + TESTS_PER_ANSWER * answer);
                tests <= budget || Self::near_rim(outer, view, &oriented, budget, steps).is_some()
            }
        };
        !map(&trials, passes).contains(&false)
    }

    /// A segment from a point of the data or of its box, some way towards another such point. Every other
    /// one is moved a little aside, since a query that only just misses many segments is the dearest.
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
        let ends = [from, [0, 1].map(|k| mix(from[k], to[k], share))];
        let aside = [from[1] / 2.0 - to[1] / 2.0, to[0] / 2.0 - from[0] / 2.0];
        let by = (turn / 16 % 2) as f64 / (1u64 << (8 + random.below(40))) as f64;
        ends.map(|end| {
            let by = by * (random.unit() - 0.5);
            [0, 1].map(|k| (end[k] + by * aside[k]).clamp(f64::MIN, f64::MAX))
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.scan.heap_bytes()
    }
}
