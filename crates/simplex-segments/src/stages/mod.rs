//! The ways to search segments, from the cheapest to build: boxes, a scan, a filter of lines, and the paper's trees.

pub(crate) mod boxes;
mod candidates;
mod far_origin;
pub(crate) mod filter;
mod first_hit;
pub(crate) mod layer;
pub(crate) mod scan;

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_geom::internal::exact_operations;
use simplex_query::internal::{Allowance, Answers, IdSink, Stage, Terms, WeightTables, vec_bytes};
use simplex_query::{Options, Verb};
use simplex_store::Malformed;

use self::boxes::Boxes;
use self::far_origin::Vicinity;
use self::layer::Layer;
use crate::items::{EndsById, Items};
use crate::paper::shoot::{samples_of, shoot_by_samples};
use crate::plan::Method;
use crate::query::Query;
use crate::shot::Shot;
use crate::sink::{Counter, Lister, Sink};
use crate::tuning;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum SegmentStage {
    Boxes(Boxes),
    Unboxed(Unboxed),
}

/// A scan or trees of all the segments, and of the samples that rays need.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Unboxed {
    pub(crate) whole: Layer,
    samples: Vec<Layer>,
    #[serde(skip)]
    vicinity: Vicinity,
    /// The [`Sums`](crate::paper::Sums) of the trees.
    #[serde(skip)]
    pub(crate) sums: WeightTables,
}

impl Unboxed {
    pub(crate) fn new(method: Method, items: &Items, options: &Options) -> Self {
        let (items, vicinity) = (items.as_slice(), Vicinity::of(items.as_slice().ends));
        let samples = samples_of(items, method, options);
        Self {
            whole: Layer::build(items, method, options),
            samples,
            vicinity,
            sums: WeightTables::default(),
        }
    }
}

impl SegmentStage {
    #[inline]
    pub(crate) fn search(
        &self,
        items: &Items,
        query: &Query,
        sink: &mut dyn Sink,
        allowance: &Allowance,
    ) -> ControlFlow<()> {
        match self {
            Self::Boxes(boxes) => boxes.search(&items.as_slice(), query, sink, allowance),
            Self::Unboxed(it) => it.whole.search(items, query, sink, allowance),
        }
    }

    /// Offers a shot every segment that could win.
    #[inline]
    pub(crate) fn shoot(&self, items: &Items, shot: &mut Shot, allowance: &Allowance) {
        match self {
            Self::Boxes(boxes) => boxes.shoot(&items.as_slice(), shot, allowance),
            Self::Unboxed(Unboxed { whole, samples, vicinity, .. }) => {
                let is_far = vicinity.is_far(shot.ray);
                shoot_by_samples(whole, samples, items, shot, is_far, allowance);
            }
        }
    }

    /// Checks a loaded stage, and computes what is not saved.
    pub(crate) fn restore(
        &mut self,
        items: &Items,
        by_id: &EndsById,
        options: &Options,
    ) -> Result<(), Malformed> {
        match self {
            Self::Boxes(boxes) => boxes.restore(&items.as_slice(), options),
            Self::Unboxed(Unboxed { whole, samples, vicinity, .. }) => {
                *vicinity = Vicinity::of(items.as_slice().ends);
                let has_segments = samples.iter().all(Layer::has_own_items);
                Malformed::unless(has_segments, "a sample has no segments")?;
                samples
                    .iter_mut()
                    .chain([whole])
                    .try_for_each(|it| it.restore(items, by_id, options))
            }
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Boxes(boxes) => boxes.heap_bytes(),
            Self::Unboxed(Unboxed { whole, samples, .. }) => {
                vec_bytes(samples)
                    + samples.iter().chain([whole]).map(Layer::heap_bytes).sum::<usize>()
            }
        }
    }
}

impl Stage for SegmentStage {
    type Items = Items;
    type Query = Query;
    type Kind = Method;

    fn price(method: Method, items: &Items) -> u64 {
        tuning::price(method) * items.as_slice().len() as u64
    }

    fn build(method: Method, items: &Items, options: &Options) -> Self {
        Self::Unboxed(Unboxed::new(method, items, options))
    }

    #[inline]
    fn terms(&self, items: &Items, verb: Verb) -> Terms {
        let len = items.as_slice().len();
        let (steps, step_cost) = match self {
            Self::Boxes(_) => (tuning::box_allowance(len), tuning::BOX_STEP_COST),
            Self::Unboxed(_) => (tuning::filter_allowance(len), tuning::SCAN_STEP_COST),
        };
        let steps_per_match = if verb == Verb::Report { tuning::STEPS_PER_MATCH } else { 0 };
        Terms { steps, steps_per_match, step_cost, exact_operations }
    }

    #[inline]
    fn count(&self, items: &Items, query: &Query, allowance: &Allowance) -> usize {
        match self {
            Self::Unboxed(it) => it.whole.count(items, query, allowance),
            Self::Boxes(_) => Counter::of(|counter| self.search(items, query, counter, allowance)),
        }
    }

    #[inline]
    fn list(
        &self,
        items: &Items,
        query: &Query,
        sink: IdSink<'_>,
        allowance: &Allowance,
    ) -> ControlFlow<()> {
        self.search(items, query, &mut Lister(sink), allowance)
    }

    fn together(
        &self,
        items: &Items,
        queries: &[&Query],
        answers: &mut Answers<'_>,
        allowance: &Allowance,
    ) -> bool {
        let Self::Boxes(boxes) = self else { return false };
        boxes.together(&items.as_slice(), queries, answers, allowance);
        true
    }

    fn names(&self) -> Vec<&'static str> {
        let Self::Unboxed(Unboxed { whole, samples, .. }) = self else { return vec!["box tree"] };
        let Method::Trees(trees) = whole.method() else { return vec!["scan"] };
        let parts = [
            (trees.filter, "filter"),
            (trees.counts, "counting trees"),
            (trees.reports, "reporting trees"),
            (!samples.is_empty(), "samples for rays"),
        ];
        parts.into_iter().filter_map(|(is_built, name)| is_built.then_some(name)).collect()
    }

    fn theorems(&self) -> Vec<&'static str> {
        let Self::Unboxed(Unboxed { whole, samples, .. }) = self else { return Vec::new() };
        let Method::Trees(trees) = whole.method() else { return Vec::new() };
        let parts = [
            trees.counts.then_some("Theorem 4.4"),
            trees.reports.then_some("Theorem 4.8"),
            (trees.reports && !samples.is_empty()).then_some("Corollary 4.9"),
        ];
        parts.into_iter().flatten().collect()
    }
}
