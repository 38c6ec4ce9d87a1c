//! Tallying blocks of points on all threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use simplex_polygons::Tally;
use simplex_polygons::internal::{Batch, Counter, Rule, Weights, Zones};
use simplex_query::BuildError;
use simplex_shapes::internal::PointRows;

/// As many counters as have been in use at once.
pub(crate) struct Counters<'a> {
    zones: &'a Zones<'a>,
    rule: Rule,
    idle: Mutex<Vec<Counter<'a>>>,
}

impl<'a> Counters<'a> {
    pub(crate) fn new(zones: &'a Zones<'a>, rule: Rule) -> Self {
        Self { zones, rule, idle: Mutex::default() }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Counter<'a>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds planar rows, with a weight and a group for each if there are any. A row of several points counts once
    /// for each polygon.
    pub(crate) fn add(&self, rows: &PointRows, weights: Option<Weights>, groups: Option<&[u32]>) {
        let counter = self.idle().pop();
        let mut counter = counter.unwrap_or_else(|| Counter::new(self.zones, self.rule));
        let all = Batch { points: rows.coordinates.as_chunks().0, weights, groups };
        match &rows.owners {
            None => counter.add(&all),
            Some(owners) => counter.add_by_row(&all, owners),
        }
        self.idle().push(counter);
    }

    /// Keeps their memory bounded in a stream.
    pub(crate) fn tidy(&mut self) -> Result<(), BuildError> {
        self.idle().iter_mut().try_for_each(Counter::tidy)
    }

    pub(crate) fn finish(self) -> Result<Tally, BuildError> {
        let mut all = Counter::new(self.zones, self.rule);
        self.idle().drain(..).for_each(|counter| all.absorb(counter));
        all.finish()
    }
}
