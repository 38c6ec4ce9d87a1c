//! The line that `--stats` prints.

use std::fmt;
use std::time::Duration;

use simplex_engine::internal::Round;

use super::open::Opened;

#[derive(Debug, serde::Serialize)]
pub(super) struct Stats {
    items: usize,
    pub(super) queries: usize,
    pub(super) build_s: f64,
    load_s: f64,
    pub(super) query_s: f64,
    /// None for a tally, whose index comes and goes.
    #[serde(skip_serializing_if = "Option::is_none")]
    index_bytes: Option<usize>,
    /// None for the verbs that do not count their steps.
    #[serde(flatten)]
    work: Option<Work>,
}

#[derive(Debug, Default, serde::Serialize)]
struct Work {
    steps: u64,
    exact_ops: u64,
    worst_steps: u64,
}

impl Stats {
    /// The figures before the first query.
    pub(super) fn new(Opened { database, load_time, build_time, .. }: &Opened) -> Self {
        let (index_bytes, work) = (Some(database.heap_bytes()), Some(Work::default()));
        Self { index_bytes, work, ..Self::of_times(database.item_count(), *load_time, *build_time) }
    }

    pub(super) fn of_times(items: usize, load_time: Duration, build_time: Duration) -> Self {
        let (build_s, load_s) = (build_time.as_secs_f64(), load_time.as_secs_f64());
        Self { items, queries: 0, build_s, load_s, query_s: 0.0, index_bytes: None, work: None }
    }

    pub(super) fn without_work(self) -> Self {
        Self { work: None, ..self }
    }

    pub(super) fn add_work(&mut self, round: &Round) {
        let work = self.work.get_or_insert_default();
        work.steps += round.steps;
        work.exact_ops += round.exact_operations;
        work.worst_steps = work.worst_steps.max(round.worst_steps);
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}
