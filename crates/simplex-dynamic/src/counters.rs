//! The counters of a tally that runs on all threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use simplex_polygons::Tally;
use simplex_polygons::internal::{Counter, Rule, Zones};
use simplex_query::BuildError;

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

    /// Lends a counter to a task.
    pub(crate) fn with<T>(&self, task: impl FnOnce(&mut Counter<'a>) -> T) -> T {
        let counter = self.idle().pop();
        let mut counter = counter.unwrap_or_else(|| Counter::new(self.zones, self.rule));
        let result = task(&mut counter);
        self.idle().push(counter);
        result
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
