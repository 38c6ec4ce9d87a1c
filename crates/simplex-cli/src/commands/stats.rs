//! The line that `--stats` prints.

use std::fmt;
use std::time::Duration;

use crate::database::Database;

#[derive(Debug, serde::Serialize)]
pub(super) struct Stats {
    items: usize,
    pub(super) queries: usize,
    build_s: f64,
    load_s: f64,
    pub(super) query_s: f64,
    index_bytes: usize,
    pub(super) steps: u64,
}

impl Stats {
    /// The figures before the first query.
    pub(super) fn new(database: &Database, load_time: Duration) -> Self {
        Self {
            items: database.index.len(),
            queries: 0,
            build_s: database.build_time.as_secs_f64(),
            load_s: load_time.as_secs_f64(),
            query_s: 0.0,
            index_bytes: database.index.heap_bytes(),
            steps: 0,
        }
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}
