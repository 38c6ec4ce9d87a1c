//! The steps that one stage may spend on a query.

use std::cell::Cell;
use std::ops::ControlFlow::{self, Break, Continue};

use crate::meter::Steps;

/// About the nanoseconds of an exact operation.
const EXACT_COST: f32 = 40.0;

/// The candidates that are tested to see how many of all would match.
const SAMPLED: usize = 128;

/// How many steps a stage may take before the next would be quicker, and what they cost.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// For each query.
    pub steps: usize,
    /// For each match that it lists.
    pub steps_per_match: usize,
    /// About the nanoseconds of a step.
    pub step_cost: f32,
    /// Reads this thread's count of exact operations, which cost extra.
    pub exact_operations: fn() -> u64,
}

/// Counts the steps of a query in one stage, and says when to give the query up.
#[derive(Debug)]
pub struct Allowance {
    spent: Cell<usize>,
    allowed: Cell<usize>,
    /// Steps that have a bound of their own.
    bounded: Cell<usize>,
    steps_per_match: usize,
    /// Without a later stage to go to, a query is finished whatever it takes.
    is_binding: bool,
    is_used_up: Cell<bool>,
}

impl Allowance {
    #[inline]
    pub(super) fn new(terms: &Terms, is_binding: bool) -> Self {
        let Terms { steps, steps_per_match, .. } = *terms;
        Self { allowed: Cell::new(steps), steps_per_match, is_binding, ..Self::unlimited() }
    }

    /// One that only counts.
    #[inline]
    pub fn unlimited() -> Self {
        let [spent, allowed, bounded] = [0, usize::MAX, 0].map(Cell::new);
        Self {
            spent,
            allowed,
            bounded,
            steps_per_match: 0,
            is_binding: false,
            is_used_up: Cell::new(false),
        }
    }

    /// Counts some steps. Breaks if the query must now be given up.
    #[inline(always)]
    pub fn spend(&self, steps: usize) -> ControlFlow<()> {
        self.spent.update(|spent| spent + steps);
        if !self.would_run_out(0) {
            return Continue(());
        }
        self.is_used_up.set(true);
        Break(())
    }

    /// Allows more steps for some matches that were listed.
    #[inline(always)]
    pub fn credit(&self, matches: usize) {
        self.allowed.update(|allowed| allowed.saturating_add(matches * self.steps_per_match));
    }

    /// Whether so many more steps, and no more matches, would have the query given up.
    #[inline]
    pub fn would_run_out(&self, steps: usize) -> bool {
        self.is_binding && self.spent.get() + steps > self.allowed.get()
    }

    /// Gives the query up at once, if a sample shows that too few of its candidates match to pay for testing them.
    pub fn foresee(&self, candidates: usize, is_match: impl Fn(usize) -> bool) -> ControlFlow<()> {
        if candidates > 0 && self.would_run_out(candidates) {
            let found = (0..SAMPLED).filter(|turn| is_match(turn * candidates / SAMPLED)).count();
            let credit = self.steps_per_match * found * candidates / SAMPLED;
            if self.would_run_out(candidates.saturating_sub(credit)) {
                self.allowed.set(0);
            }
            self.spend(SAMPLED)?;
        }
        Continue(())
    }

    /// Runs a search that keeps to the bound by itself. Its steps are counted, but use up nothing.
    #[inline]
    pub fn bounded<T>(&self, search: impl FnOnce(&mut Steps) -> T) -> T {
        let mut steps = Steps::default();
        let result = search(&mut steps);
        self.bounded.update(|bounded| bounded + steps.get() as usize);
        result
    }

    /// Whether the query may be given up.
    #[inline(always)]
    pub(super) fn is_binding(&self) -> bool {
        self.is_binding
    }

    /// Whether it may be given up, but its matches could pay for more steps.
    #[inline]
    pub fn depends_on_matches(&self) -> bool {
        self.is_binding && self.steps_per_match > 0
    }

    /// Whether the query is given up. Whatever the stage has found for it is then void.
    #[inline(always)]
    pub fn is_used_up(&self) -> bool {
        self.is_used_up.get()
    }

    /// All the steps so far.
    #[inline]
    pub fn steps(&self) -> usize {
        self.spent.get() + self.bounded.get()
    }

    /// About the nanoseconds that the steps beyond the allowance took, if there were any.
    #[inline]
    pub(super) fn excess_cost(&self, terms: &Terms, exact_before: u64) -> Option<u64> {
        let excess = self.spent.get().checked_sub(self.allowed.get())?;
        let exact = ((terms.exact_operations)() - exact_before) as f32;
        let each = terms.step_cost + EXACT_COST * exact / self.steps().max(1) as f32;
        Some((excess as f32 * each) as u64)
    }
}
