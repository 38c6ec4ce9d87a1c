//! The ways to search simplices, from the cheapest to build: boxes, a filter, and the paper's structures.

mod boxes;
pub(crate) mod filter;
pub(crate) mod scan;
pub(crate) mod slabs;

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::BoxTree;
use simplex_geom::Point;
use simplex_geom::internal::exact_operations;
use simplex_partition::internal::{LeafMask, MAX_LEAF, Packer};
use simplex_query::internal::{Allowance, Answers, IdSink, Stage, Terms, WeightTables};
use simplex_query::{Options, Verb};
use simplex_store::Malformed;

use self::filter::Filter;
use crate::items::Items;
use crate::paper::{Counts, Reports};
use crate::plan::Method;
use crate::tuning;

/// One or more slots whose simplices contain a point.
pub(crate) enum Matched<'a> {
    /// Some of those from a first on.
    Run(usize, LeafMask),
    /// The receiver may overwrite them.
    Slots(&'a mut [u32]),
}

pub(crate) type MatchSink<'a> = &'a mut dyn FnMut(Matched<'_>) -> ControlFlow<()>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum StabStage<const D: usize> {
    /// Tests every simplex. Under `guaranteed` it answers the verbs that nothing was built for.
    Plain,
    Boxes(BoxTree<D>),
    Filter(Filter<D>),
    Counts {
        counts: Counts<D>,
        /// Whether its sums need inverses.
        subtracts: bool,
        /// Its [`Sums`](crate::paper::Sums).
        #[serde(skip)]
        sums: WeightTables,
    },
    Reports(Reports<D>),
}

impl<const D: usize> StabStage<D> {
    /// Passes on the slots of the simplices that contain a point.
    pub(crate) fn find(
        &self,
        items: &Items<D>,
        point: &Point<D>,
        sink: MatchSink<'_>,
        allowance: &Allowance,
    ) -> ControlFlow<()> {
        let mut one = |slot: u32| sink(Matched::Slots(&mut [slot]));
        match self {
            Self::Boxes(tree) => boxes::find(tree, items, point, sink, allowance),
            _ if !items.may_contain(point) => Continue(()),
            Self::Filter(filter) => filter.find(items, point, sink, allowance),
            Self::Reports(reports) => {
                allowance.bounded(|it| reports.report(&items.simplices, point, &mut one, it))
            }
            Self::Plain | Self::Counts { .. } => {
                // One step is enough to give the query up, if a later stage will answer.
                allowance.spend(1)?;
                allowance.spend(items.simplices.len())?;
                (0..)
                    .zip(&items.simplices)
                    .filter(|it| it.1.contains(point))
                    .try_for_each(|it| one(it.0))
            }
        }
    }

    pub(crate) fn offer_leaves(&mut self, items: &Items<D>, packer: &mut Packer<'_>) {
        match self {
            Self::Plain | Self::Boxes(_) => {}
            Self::Filter(filter) => filter.offer_leaves(packer),
            Self::Counts { counts, .. } => counts.offer_leaves(&items.simplices, packer),
            Self::Reports(reports) => reports.offer_leaves(&items.simplices, packer),
        }
    }

    /// Checks a loaded stage, and computes what is not saved.
    pub(crate) fn restore(&mut self, items: &Items<D>, options: &Options) -> Result<(), Malformed> {
        match self {
            Self::Plain => Ok(()),
            Self::Boxes(tree) => {
                tree.validate()?;
                tree.add_sketch();
                Malformed::unless(tree.len() == items.ids.len(), "the box tree has other simplices")
            }
            Self::Filter(filter) => filter.restore(&items.simplices, options),
            Self::Counts { counts, .. } => counts.restore(&items.simplices, options),
            Self::Reports(reports) => reports.restore(&items.simplices, options),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Plain => 0,
            Self::Boxes(tree) => tree.heap_bytes(),
            Self::Filter(filter) => filter.heap_bytes(),
            Self::Counts { counts, .. } => counts.heap_bytes(),
            Self::Reports(reports) => reports.heap_bytes(),
        }
    }
}

impl<const D: usize> Stage for StabStage<D> {
    type Items = Items<D>;
    type Query = Point<D>;
    type Kind = Method;

    fn price(method: Method, items: &Items<D>) -> u64 {
        tuning::price(method) * items.ids.len() as u64
    }

    fn build(method: Method, Items { simplices, .. }: &Items<D>, options: &Options) -> Self {
        let counting =
            |counts, subtracts| Self::Counts { counts, subtracts, sums: WeightTables::default() };
        match method {
            Method::Filter(candidates) => {
                Self::Filter(Filter::build(candidates, simplices, options))
            }
            Method::Columns => counting(Counts::by_columns(simplices, options), true),
            Method::Prisms => counting(Counts::by_prisms(simplices, options), false),
            Method::Reports => Self::Reports(Reports::build(simplices, options)),
        }
    }

    #[inline]
    fn terms(&self, items: &Items<D>, verb: Verb) -> Terms {
        let (steps, step_cost) = match self {
            Self::Boxes(_) => {
                (tuning::box_allowance(items.ids.len(), items.crossed), tuning::TEST_COST)
            }
            Self::Filter(filter) => {
                let step_cost =
                    if filter.has_scan() { tuning::SCAN_STEP_COST } else { tuning::TEST_COST };
                (tuning::filter_allowance(D, verb, items.crossed), step_cost)
            }
            _ => (0, tuning::TEST_COST),
        };
        let steps_per_match = if verb == Verb::Report { tuning::STEPS_PER_MATCH } else { 0 };
        Terms { steps, steps_per_match, step_cost, exact_operations }
    }

    fn count(&self, items: &Items<D>, point: &Point<D>, allowance: &Allowance) -> usize {
        match self {
            Self::Filter(_) | Self::Counts { .. } if !items.may_contain(point) => 0,
            Self::Filter(filter) => filter.count(items, point, allowance),
            Self::Counts { counts, .. } => {
                allowance.bounded(|steps| counts.count(&items.simplices, &point.coords(), steps))
            }
            _ => {
                let mut count = 0;
                let mut add = |matched: Matched| {
                    count += match matched {
                        Matched::Run(_, inside) => inside.count(),
                        Matched::Slots(slots) => slots.len(),
                    };
                    Continue(())
                };
                let _ = self.find(items, point, &mut add, allowance);
                count
            }
        }
    }

    fn list(
        &self,
        items: &Items<D>,
        point: &Point<D>,
        sink: IdSink<'_>,
        allowance: &Allowance,
    ) -> ControlFlow<()> {
        let mut buffer = None;
        let mut name = |matched: Matched| match matched {
            Matched::Run(start, inside) => {
                #[expect(
                    clippy::unnecessary_lazy_evaluations,
                    reason = "clearing it costs a small query"
                )]
                let buffer = buffer.get_or_insert_with(|| [0; MAX_LEAF]);
                sink(inside.select(items.vectors.instructions(), &items.ids[start..], buffer))
            }
            Matched::Slots(slots) => {
                slots.iter_mut().for_each(|slot| *slot = items.ids[*slot as usize]);
                sink(slots)
            }
        };
        self.find(items, point, &mut name, allowance)
    }

    fn together(
        &self,
        items: &Items<D>,
        points: &[&Point<D>],
        answers: &mut Answers<'_>,
        allowance: &Allowance,
    ) -> bool {
        let Self::Boxes(tree) = self else { return false };
        boxes::together(tree, items, points, answers, allowance);
        true
    }

    fn names(&self) -> Vec<&'static str> {
        match self {
            Self::Plain => Vec::new(),
            Self::Boxes(_) => vec!["box tree"],
            Self::Filter(filter) => filter.names(),
            Self::Counts { subtracts: true, .. } => vec!["counting trees"],
            Self::Counts { .. } => vec!["semigroup trees"],
            Self::Reports(_) => vec!["reporting trees"],
        }
    }

    fn theorems(&self) -> Vec<&'static str> {
        match self {
            Self::Plain | Self::Boxes(_) | Self::Filter(_) => Vec::new(),
            Self::Counts { counts: Counts::Space(_), .. } => vec!["Lemma 3.2"],
            Self::Counts { .. } => vec!["Theorem 3.6"],
            Self::Reports(_) => vec!["Theorem 3.9"],
        }
    }
}
