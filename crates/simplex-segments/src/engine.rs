//! The search of segments that boxes say little about: by a scan if they are few, else by trees.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_query::{Options, Steps, Strategy};
use simplex_store::Malformed;

use crate::finds::{Counter, Finds};
use crate::query::Query;
use crate::scan::Scan;
use crate::shelf::{Ends, Shelf};
use crate::trees::{Needs, Trees};

/// Up to about this many long segments, the scan is faster than the trees.
pub(crate) const SCAN_LIMIT: usize = 1 << 16;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Engine {
    Scan(#[serde(skip)] Scan),
    Trees(Trees),
}

impl Engine {
    /// The most segments that `auto` scans. A scan is one leaf, so it obeys the leaf size.
    pub(crate) fn scan_limit(options: &Options) -> usize {
        match options.get_strategy() {
            Strategy::Auto => options.get_leaf_size().unwrap_or(SCAN_LIMIT).min(SCAN_LIMIT),
            _ => 0,
        }
    }

    /// Builds the engine, and gives the index of the segment in each slot.
    pub(crate) fn build(
        ends: &[Ends],
        scan_limit: usize,
        needs: Needs,
        options: &Options,
    ) -> (Self, Vec<u32>) {
        if ends.len() > scan_limit {
            let (trees, order) = Trees::build(ends, needs, options);
            return (Self::Trees(trees), order);
        }
        let order = Scan::best_order(ends);
        let ends: Vec<_> = order.iter().map(|&at| ends[at as usize]).collect();
        (Self::Scan(Scan::new(&ends, options)), order)
    }

    /// See [`Scan::note_ids`].
    pub(crate) fn note_ids(&mut self, ids: &[u32]) {
        if let Self::Scan(scan) = self {
            scan.note_ids(ids);
        }
    }

    pub(crate) fn count(&self, shelf: &Shelf, query: &Query, steps: &mut Steps) -> usize {
        if let Self::Trees(trees) = self {
            return trees.count(shelf, query, steps);
        }
        let mut counter = Counter(0);
        let _ = self.search(shelf, query, &mut counter, steps);
        counter.0
    }

    pub(crate) fn search(
        &self,
        shelf: &Shelf,
        query: &Query,
        finds: &mut dyn Finds,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        match self {
            Self::Scan(scan) => scan.search_all(shelf, query, finds, steps),
            Self::Trees(trees) => trees.search(shelf, query, finds, steps),
        }
    }

    /// Checks a loaded engine, and computes what is not saved.
    pub(crate) fn restore(&mut self, shelf: &Shelf, options: &Options) -> Result<(), Malformed> {
        match self {
            Self::Scan(scan) => *scan = Scan::new(shelf.ends, options),
            Self::Trees(trees) => trees.restore(shelf, options)?,
        }
        Ok(())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Scan(scan) => scan.heap_bytes(),
            Self::Trees(trees) => trees.heap_bytes(),
        }
    }
}
