//! The line that `--stats` prints.

use std::fmt;

use super::open::Opened;

#[derive(Debug, serde::Serialize)]
pub(super) struct Stats {
    items: usize,
    pub(super) queries: usize,
    build_s: f64,
    load_s: f64,
    pub(super) query_s: f64,
    index_bytes: usize,
    pub(super) steps: u64,
    pub(super) exact_ops: u64,
}

impl Stats {
    /// The figures before the first query.
    pub(super) fn new(Opened { database, load_time, build_time }: &Opened) -> Self {
        Self {
            items: database.item_count(),
            queries: 0,
            build_s: build_time.as_secs_f64(),
            load_s: load_time.as_secs_f64(),
            query_s: 0.0,
            index_bytes: database.heap_bytes(),
            steps: 0,
            exact_ops: 0,
        }
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}
