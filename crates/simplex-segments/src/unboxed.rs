//! The search of segments that boxes say little about: by a scan if they are few, else by trees.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use crate::items::ItemSlice;
use crate::paper::Trees;
use crate::plan::Method;
use crate::query::Query;
use crate::shortcuts::scan::Scan;
use crate::sink::{Counter, Sink};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Unboxed {
    Scan(#[serde(skip)] Scan),
    Trees(Trees),
}

impl Unboxed {
    /// Builds the structures of a method, and gives the index of the segment in each slot.
    pub(crate) fn build(items: ItemSlice, method: Method, options: &Options) -> (Self, Vec<u32>) {
        if let Method::Trees(plan) = method {
            let (trees, order) = Trees::build(items, plan, options);
            return (Self::Trees(trees), order);
        }
        let order = Scan::best_order(items.ends);
        (Self::Scan(Scan::for_rays(items.pick(&order).as_slice(), options)), order)
    }

    /// The method that it was built by, for this many segments.
    pub(crate) fn method(&self, len: usize) -> Method {
        match self {
            _ if len == 0 => Method::Nothing,
            Self::Scan(_) => Method::Scan,
            Self::Trees(trees) => Method::Trees(trees.plan()),
        }
    }

    pub(crate) fn count(&self, items: &ItemSlice, query: &Query, steps: &mut Steps) -> usize {
        if let Self::Trees(trees) = self {
            return trees.count(items, query, steps);
        }
        let mut counter = Counter(0);
        let _ = self.search(items, query, &mut counter, steps);
        counter.0
    }

    pub(crate) fn search(
        &self,
        items: &ItemSlice,
        query: &Query,
        sink: &mut dyn Sink,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        match self {
            Self::Scan(scan) => scan.search_all(items, query, sink, steps),
            Self::Trees(trees) => trees.search(items, query, sink, steps),
        }
    }

    /// Checks loaded structures, and computes what is not saved.
    pub(crate) fn restore(
        &mut self,
        items: &ItemSlice,
        options: &Options,
    ) -> Result<(), Malformed> {
        match self {
            Self::Scan(scan) => *scan = Scan::for_rays(*items, options),
            Self::Trees(trees) => trees.restore(items, options)?,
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
