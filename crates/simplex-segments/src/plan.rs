//! What to build for some segments. Every such choice is made here.

use std::fmt;
use std::iter::successors;

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::{Bounds, BoxTree, Packing, Path};
use simplex_geom::{Segment, Weight};
use simplex_partition::internal::MAX_LEAF;
use simplex_query::internal::write_plan;
use simplex_query::{BuildError, Options, Space, Strategy, Verb};

use crate::SegmentIndex;
use crate::items::{ItemSlice, Items};
use crate::paper::shoot::Samples;
use crate::shortcuts::local::LocalBoxes;
use crate::tuning::{
    FILTER_ALLOWANCE, LAST_SAMPLE, LEAST_LOCAL_STEPS, SAMPLE_RATIO, SCAN_LIMIT, SCANNED_PER_STEP,
    SMALL_LEAF, STEPS_TO_AIM_SCAN, scanned_among,
};
use crate::unboxed::Unboxed;

/// The structures of a [`SegmentIndex`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    /// What a box tree does for the segments that suit it.
    pub boxes: Boxes,
    /// Whether a second box tree takes the queries that are near few of the others.
    pub local_boxes: bool,
    /// How the others are searched.
    pub unboxed: Method,
    /// The size and method of each of their samples for rays (Corollary 4.9), from the largest.
    pub samples: Vec<(usize, Method)>,
    /// Whether a table answers the rays that start where many of them end.
    pub junctions: bool,
}

/// The queries that go to a box tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Boxes {
    /// There is none.
    None,
    /// Rays to shoot. Its segments are scanned for the other verbs.
    Rays,
    /// All.
    All,
}

/// How segments that are not in the box tree are searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// There are none.
    Nothing,
    /// By a vector scan.
    Scan,
    /// In partition trees of their lines and their ends.
    Trees(TreesPlan),
}

/// What the partition trees hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TreesPlan {
    /// If a query may filter a superset of its answer: how many times sqrt n candidates it may test
    /// beyond those that its answer pays for.
    pub filter: Option<usize>,
    /// The inner levels of Theorem 4.4, for counts and group sums.
    pub counts: bool,
    /// Those of Theorem 4.8.
    pub reports: bool,
}

impl TreesPlan {
    /// The most segments in a leaf.
    pub(crate) fn leaf_size(self) -> usize {
        if self.reports || self.filter.is_none() { SMALL_LEAF } else { MAX_LEAF }
    }
}

/// What an index was built as.
pub fn plan<W>(index: &SegmentIndex<W>) -> Plan {
    index.structures.plan()
}

/// Builds an index by a given plan, whatever the segments and the strategy would call for. A sample
/// is left out unless it is at most half of the one before.
pub fn build_as<W: Weight>(
    plan: &Plan,
    segments: &[Segment],
    weights: Vec<W>,
    options: &Options,
) -> Result<SegmentIndex<W>, BuildError> {
    SegmentIndex::build(segments, weights, Some(plan), options)
}

/// Makes the choices of one build, or reads them off a given plan.
pub(crate) struct Planner<'a> {
    pub(crate) given: Option<&'a Plan>,
    /// Whether the weights have inverses.
    pub(crate) is_group: bool,
    pub(crate) options: &'a Options,
}

impl Planner<'_> {
    fn takes_shortcuts(&self) -> bool {
        self.options.get_strategy() == Strategy::Auto
    }

    /// The box tree, which is empty unless the strategy allows one and a scan would not be faster.
    pub(crate) fn boxes(&self, segments: &[Segment]) -> (Boxes, Packing<2>) {
        let (len, given) = (segments.len(), self.given.map(|plan| plan.boxes));
        if !given.map_or(self.takes_shortcuts(), |boxes| boxes != Boxes::None) {
            return (Boxes::None, Packing::none(len));
        }
        let packing =
            BoxTree::for_lines(len, |id| Bounds::around(&segments[id].ends()), self.options);
        let by_trial = || {
            let steps = packing.trial(|id, steps, visit| {
                let [a, b] = segments[id].ends();
                let _ = packing.tree.cross(&Path::segment(a, b), &[(); 0], steps, visit);
            });
            let suits_rays = packing.rest.is_empty() && steps <= STEPS_TO_AIM_SCAN as f64;
            if steps * SCANNED_PER_STEP as f64 <= packing.held.len() as f64 {
                Boxes::All
            } else if suits_rays && self.options.has_verb(Verb::Shoot) {
                Boxes::Rays
            } else {
                Boxes::None
            }
        };
        match given.unwrap_or_else(|| if len > SCAN_LIMIT { Boxes::All } else { by_trial() }) {
            boxes if boxes != Boxes::None && !packing.held.is_empty() => (boxes, packing),
            _ => (Boxes::None, Packing::none(len)),
        }
    }

    /// The structures for the segments that the box tree has left of `total`, and those segments by slot.
    pub(crate) fn unboxed(&self, items: Items, total: usize) -> (Unboxed, Items) {
        let wants = |verb| self.options.has_verb(verb);
        // Weights without inverses are added up over a report.
        let counts = wants(Verb::Count) || (wants(Verb::Sum) && self.is_group);
        let reports =
            wants(Verb::Report) || wants(Verb::Shoot) || (wants(Verb::Sum) && !self.is_group);
        let items = items.as_slice();
        let method = match self.given {
            Some(plan) => plan.unboxed,
            None => self.method(items.len(), self.scanned(total, 0), counts, reports),
        };
        let (unboxed, _, by_slot) = self.build(items, method, reports);
        (unboxed, by_slot)
    }

    /// The samples of the same segments.
    pub(crate) fn samples(&self, items: ItemSlice, total: usize) -> Samples {
        let plan = match self.given {
            Some(plan) => plan.samples.clone(),
            None if self.options.has_verb(Verb::Shoot) => {
                let last = self.scanned(total, LAST_SAMPLE);
                let smaller = |&len: &usize| (len > last).then(|| len.div_ceil(SAMPLE_RATIO));
                let lens = successors(smaller(&items.len()), smaller);
                lens.map(|len| (len, self.method(len, last, false, true))).collect()
            }
            None => Vec::new(),
        };
        Samples::build(items, &plan, self.options, &|items, method| self.build(items, method, true))
    }

    /// The local boxes of the same segments, if they are quicker than what is behind them. A budget is not asked to
    /// pay for them. They replace a filter that has failed its trials, which takes more bytes and would serve few
    /// of the queries that they give up.
    pub(crate) fn local_boxes(
        &self,
        unboxed: &mut Unboxed,
        items: ItemSlice,
    ) -> Option<LocalBoxes> {
        let build = || LocalBoxes::of(items.ends, self.options);
        if let Some(plan) = self.given {
            return plan.local_boxes.then(build)?;
        }
        let is_wanted = self.takes_shortcuts() && self.options.get_space() == Space::Linear;
        let is_scanned = matches!(unboxed, Unboxed::Scan(_));
        let pays = |steps: usize| !is_scanned || steps * SCANNED_PER_STEP <= items.len();
        let boxes = (is_wanted && pays(LEAST_LOCAL_STEPS) && LocalBoxes::suit(items.ends))
            .then(build)?
            .filter(|boxes| pays(boxes.trial(&items)))?;
        if let Unboxed::Trees(trees) = unboxed
            && trees.plan().reports
        {
            trees.drop_filters();
        }
        Some(boxes)
    }

    /// Whether the points at which many of the same segments end get a table, if there are any.
    pub(crate) fn tables_junctions(&self) -> bool {
        let by_default = self.takes_shortcuts() && self.options.has_verb(Verb::Shoot);
        self.given.map_or(by_default, |plan| plan.junctions)
    }

    /// The most segments that are scanned in an index of `total`.
    fn scanned(&self, total: usize, without_shortcuts: usize) -> usize {
        if self.takes_shortcuts() { scanned_among(total) } else { without_shortcuts }
    }

    /// The method for `len` segments, before any trial. Up to `scanned` are scanned.
    fn method(&self, len: usize, scanned: usize, counts: bool, reports: bool) -> Method {
        if len <= scanned {
            Method::Scan
        } else if self.takes_shortcuts() {
            // The filter's trials need counts to know what an answer allows.
            let filter = Some(FILTER_ALLOWANCE);
            Method::Trees(TreesPlan { filter, counts: counts || reports, reports: false })
        } else {
            Method::Trees(TreesPlan { filter: None, counts, reports })
        }
    }

    /// Builds a method. If it must report and its filter fails a trial, builds again with Theorem 4.8,
    /// which wants smaller leaves. Also gives the index of the segment in each slot, and the segments
    /// by slot.
    fn build(&self, items: ItemSlice, method: Method, reports: bool) -> (Unboxed, Vec<u32>, Items) {
        let (unboxed, order) = Unboxed::build(items, method, self.options);
        let by_slot = items.pick(&order);
        if let (Unboxed::Trees(trees), Method::Trees(plan)) = (&unboxed, method)
            && reports
            && !plan.reports
            && self.given.is_none()
            && !trees.filters_suffice(&by_slot.as_slice(), self.options)
        {
            drop((unboxed, by_slot));
            return self.build(items, Method::Trees(TreesPlan { reports, ..plan }), reports);
        }
        (unboxed, order, by_slot)
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let trees =
            if let Method::Trees(trees) = self.unboxed { trees } else { TreesPlan::default() };
        let parts = [
            (self.boxes == Boxes::All, "box tree"),
            (self.boxes == Boxes::Rays, "box tree for rays"),
            (self.local_boxes, "local boxes"),
            (self.boxes == Boxes::Rays || self.unboxed == Method::Scan, "scan"),
            (trees.filter.is_some(), "filter"),
            (trees.counts, "counting trees"),
            (trees.reports, "reporting trees"),
            (!self.samples.is_empty(), "samples for rays"),
            (self.junctions, "junctions"),
        ];
        write_plan(f, &parts)
    }
}
