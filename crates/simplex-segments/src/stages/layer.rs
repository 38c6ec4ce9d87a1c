//! A scan or partition trees, with the segments in the order that they want.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_query::Options;
use simplex_query::internal::Allowance;
use simplex_store::Malformed;

use super::scan::Scan;
use crate::items::{EndsById, ItemSlice, Items};
use crate::paper::Trees;
use crate::plan::Method;
use crate::query::Query;
use crate::sink::{Counter, Sink};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Layer {
    /// Empty in a first stage, which has given its order to the items that all stages share.
    pub(crate) own: Items,
    pub(crate) structure: Structure,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Structure {
    Scan(#[serde(skip)] Scan),
    Trees(Trees),
}

impl Layer {
    pub(crate) fn build(items: ItemSlice, method: Method, options: &Options) -> Self {
        if let Method::Trees(plan) = method {
            let (trees, order) = Trees::build(items, plan, options);
            return Self { own: items.pick(&order), structure: Structure::Trees(trees) };
        }
        let own = items.pick(&Scan::best_order(items.ends));
        Self { structure: Structure::Scan(Scan::for_rays(own.as_slice(), options)), own }
    }

    pub(super) fn has_own_items(&self) -> bool {
        !self.own.as_slice().ids.is_empty()
    }

    /// Its segments by slot.
    #[inline]
    pub(crate) fn items<'a>(&'a self, shared: &'a Items) -> ItemSlice<'a> {
        self.own.or(shared)
    }

    pub(super) fn method(&self) -> Method {
        match &self.structure {
            Structure::Scan(_) => Method::Scan,
            Structure::Trees(trees) => Method::Trees(trees.plan()),
        }
    }

    pub(super) fn count(&self, shared: &Items, query: &Query, allowance: &Allowance) -> usize {
        match &self.structure {
            Structure::Trees(trees) => trees.count(&self.items(shared), query, allowance),
            Structure::Scan(_) => {
                Counter::of(|counter| self.search(shared, query, counter, allowance))
            }
        }
    }

    pub(crate) fn search(
        &self,
        shared: &Items,
        query: &Query,
        sink: &mut dyn Sink,
        allowance: &Allowance,
    ) -> ControlFlow<()> {
        let items = &self.items(shared);
        match &self.structure {
            Structure::Scan(scan) => scan.search_all(items, query, sink, allowance),
            Structure::Trees(trees) => trees.search(items, query, sink, allowance),
        }
    }

    /// Checks a loaded layer, and computes what is not saved.
    pub(super) fn restore(
        &mut self,
        shared: &Items,
        by_id: &EndsById,
        options: &Options,
    ) -> Result<(), Malformed> {
        self.own.restore(by_id)?;
        let items = self.own.or(shared);
        match &mut self.structure {
            Structure::Scan(scan) => *scan = Scan::for_rays(items, options),
            Structure::Trees(trees) => trees.restore(&items, options)?,
        }
        Ok(())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.own.heap_bytes()
            + match &self.structure {
                Structure::Scan(scan) => scan.heap_bytes(),
                Structure::Trees(trees) => trees.heap_bytes(),
            }
    }
}
