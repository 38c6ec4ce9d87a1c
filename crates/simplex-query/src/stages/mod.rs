//! Rent or buy: a list of ever dearer ways to answer a query, each built once it would have paid.
//!
//! A query that overruns its [`Allowance`] in one stage goes to the next. While that is missing the query is
//! finished where it is, and its excess is added up as rent. A batch builds a stage whose rent has reached its
//! price. The last stage is the paper's, so any q queries in batches take O(build + q sqrt n + k) in the plane.
//!
//! | Items | First stage | Later stages |
//! | --- | --- | --- |
//! | Points | A partition tree split at medians, in the plane behind a box tree | A checked partition tree |
//! | Short segments, small simplices | A box tree | Those of long or large ones |
//! | Long segments | A vector scan, or a filter of their lines with the counts of Theorem 4.4 | Theorem 4.8 |
//! | Large simplices | A vector scan, or a partition tree of their slabs | Theorems 3.6 and 3.9, Lemma 3.2 |
//! | Cells of a mesh | A box tree, and in a batch a walk from a nearby cell | In the plane, Theorem 3.9 |
//! | Polygons | A table of cells | Indexes of triangles and of edges |
//! | Rows of a join | A box tree of the shorter side | Indexes of the side with fewer vertices |
//!
//! No query waits for a lock: while one thread builds, others go on without the stage. A stage that is bought is never
//! saved, so a purchase changes no file, and one that Ctrl-C or `fork` cuts off is simply due again.

mod allowance;
mod later;

use std::any::Any;
use std::ops::ControlFlow::{self, Break, Continue};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

pub use self::allowance::{Allowance, Terms};
pub use self::later::{Buyer, Later};
use crate::batch::TOGETHER;
use crate::meter::Steps;
use crate::options::internal::{Buying, InternalOptions};
use crate::options::{Options, Verb};
use crate::stop::checkpoint;

/// Receives runs of one or more ids.
pub type IdSink<'a> = &'a mut dyn FnMut(&[u32]) -> ControlFlow<()>;

/// What is being found for each of up to [`TOGETHER`] queries.
pub enum Answers<'a> {
    /// Matches are added to these counts.
    Counts(&'a mut [usize]),
    /// Their ids are appended to these lists.
    Lists(&'a mut [Vec<u32>]),
}

/// The tables of weights that a stage may hold. Only its index knows their type, so a stage is compiled once.
#[derive(Clone, Debug, Default)]
pub struct WeightTables(Option<Arc<AssertUnwindSafe<Box<dyn Any + Send + Sync>>>>);

impl WeightTables {
    /// They never change, so a panic cannot spoil them.
    pub fn new(tables: impl Any + Send + Sync) -> Self {
        Self(Some(Arc::new(AssertUnwindSafe(Box::new(tables)))))
    }

    /// The tables, if there are any of this type.
    pub fn get<T: Any>(&self) -> Option<&T> {
        self.0.as_ref()?.0.downcast_ref()
    }
}

/// One way to search some items. A search may stop, with any result, once its allowance is used up.
pub trait Stage: Sized {
    /// What it searches, in the order of the first stage.
    type Items: Serialize + DeserializeOwned;
    /// What it is asked.
    type Query;
    /// Which structure a stage is.
    type Kind: Copy + Serialize + DeserializeOwned;

    /// About the nanoseconds that a build takes on one core.
    fn price(kind: Self::Kind, items: &Self::Items) -> u64;

    /// Builds a stage that is not the first.
    fn build(kind: Self::Kind, items: &Self::Items, options: &Options) -> Self;

    /// What it may spend on a query. [`Verb::Count`] stands for sums in a group too, and [`Verb::Sum`] for others.
    fn terms(&self, items: &Self::Items, verb: Verb) -> Terms;

    /// How many items match.
    fn count(&self, items: &Self::Items, query: &Self::Query, allowance: &Allowance) -> usize;

    /// Passes on their ids.
    fn list(
        &self,
        items: &Self::Items,
        query: &Self::Query,
        sink: IdSink<'_>,
        allowance: &Allowance,
    ) -> ControlFlow<()>;

    /// Answers several queries and credits their lists, if that is quicker than one at a time. Says whether it is.
    fn together(
        &self,
        items: &Self::Items,
        queries: &[&Self::Query],
        answers: &mut Answers<'_>,
        allowance: &Allowance,
    ) -> bool;

    /// Its structures, in words.
    fn names(&self) -> Vec<&'static str>;

    /// The results of the paper that they are.
    fn theorems(&self) -> Vec<&'static str>;
}

/// A stage after the first.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Offer<S, K> {
    kind: K,
    /// A bit for each verb that it takes over.
    verbs: u32,
    stage: Later<S>,
}

/// Some items, and the stages that search them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stages<S: Stage> {
    /// In the order of the first stage.
    pub items: S::Items,
    first: S,
    later: Vec<Offer<S, S::Kind>>,
    /// What a test allows a query in place of each stage's own terms.
    #[serde(skip)]
    forced_allowance: Option<usize>,
}

impl<S: Stage> Stages<S> {
    /// One stage, which answers every verb.
    pub fn new(items: S::Items, first: S, options: &Options) -> Self {
        Self { items, first, later: Vec::new(), forced_allowance: options.forced_allowance() }
    }

    /// Adds a stage for some verbs, if there are any. It is built now if the options say so, or if the usual query
    /// is known to need it.
    pub fn offer(&mut self, kind: S::Kind, verbs: &[Verb], is_needed: bool, options: &Options) {
        let verbs = verbs.iter().fold(0, |bits, &verb| bits | 1 << verb as u32);
        if verbs != 0 && (is_needed || options.buying() != Buying::Never) {
            let is_built = is_needed || options.buying() == Buying::UpFront;
            let stage = Later::new(is_built.then(|| S::build(kind, &self.items, options)));
            self.later.reserve_exact(1);
            self.later.push(Offer { kind, verbs, stage });
        }
    }

    /// Shows a buyer the missing stages. `finish` completes a new one before any query sees it.
    pub fn buy(&self, buyer: &mut Buyer, options: &Options, finish: &dyn Fn(&mut S, &S::Items)) {
        for Offer { kind, stage, .. } in &self.later {
            buyer.consider(stage, S::price(*kind, &self.items), || {
                let mut stage = S::build(*kind, &self.items, options);
                finish(&mut stage, &self.items);
                stage
            });
        }
    }

    /// The first stage.
    pub fn first(&self) -> &S {
        &self.first
    }

    /// The stages that exist.
    pub fn built(&self) -> impl Iterator<Item = &S> {
        [&self.first].into_iter().chain(self.later.iter().filter_map(|it| it.stage.get()))
    }

    /// Those that were built up front, each with the items.
    pub fn built_mut(&mut self) -> impl Iterator<Item = (&mut S, &S::Items)> {
        let later = self.later.iter_mut().filter_map(|it| it.stage.up_front_mut());
        [&mut self.first].into_iter().chain(later).map(|stage| (stage, &self.items))
    }

    /// The heap of the list and of the stages in it, but not the heap that those hold.
    pub fn own_bytes(&self) -> usize {
        size_of_val(&self.later[..]) + (self.built().count() - 1) * size_of::<S>()
    }

    #[inline(always)]
    fn later_for(&self, verb: Verb) -> impl Iterator<Item = &Later<S>> {
        self.later.iter().filter(move |it| it.verbs >> verb as u32 & 1 == 1).map(|it| &it.stage)
    }

    #[inline(always)]
    fn terms(&self, stage: &S, verb: Verb) -> Terms {
        let terms = stage.terms(&self.items, verb);
        self.forced_allowance.map_or(terms, |steps| Terms { steps, steps_per_match: 0, ..terms })
    }

    /// Puts a question to each stage in turn, until one keeps to its allowance or is the last that exists.
    #[inline]
    pub fn ask<A>(
        &self,
        verb: Verb,
        steps: &mut Steps,
        mut ask: impl FnMut(&S, &Allowance) -> A,
    ) -> A {
        let (mut stage, mut later) = (&self.first, self.later_for(verb));
        loop {
            match Later::try_before(later.next(), &self.terms(stage, verb), steps, |it| {
                ask(stage, it)
            }) {
                Ok(answer) => return answer,
                Err(next) => stage = next,
            }
        }
    }

    /// How many items match.
    pub fn count(&self, query: &S::Query, steps: &mut Steps) -> usize {
        self.ask(Verb::Count, steps, |stage, allowance| stage.count(&self.items, query, allowance))
    }

    /// Whether any does.
    pub fn any(&self, query: &S::Query, steps: &mut Steps) -> bool {
        self.ask(Verb::Report, steps, |stage, allowance| {
            stage.list(&self.items, query, &mut |_| Break(()), allowance).is_break()
        })
    }

    /// Passes on their ids. A stage that may give up holds them back until it has finished.
    pub fn list(&self, query: &S::Query, sink: IdSink<'_>, steps: &mut Steps) -> ControlFlow<()> {
        let mut held = SmallVec::<[u32; 64]>::new();
        let flow = self.ask(Verb::Report, steps, |stage, allowance| {
            held.clear();
            let mut take = |ids: &[u32]| {
                allowance.credit(ids.len());
                if !allowance.is_binding() {
                    return sink(ids);
                }
                held.extend_from_slice(ids);
                Continue(())
            };
            stage.list(&self.items, query, &mut take, allowance)
        });
        if held.is_empty() { flow } else { sink(&held) }
    }

    /// Adds the matches of up to [`TOGETHER`] queries to their answers. They share their allowances in the first
    /// stage, and if that is not enough they are asked one at a time.
    pub fn together(&self, queries: &[&S::Query], answers: &mut Answers<'_>, steps: &mut Steps) {
        let mut before = [0; TOGETHER];
        let verb = match answers {
            Answers::Counts(counts) => {
                before[..counts.len()].copy_from_slice(counts);
                Verb::Count
            }
            Answers::Lists(lists) => {
                before.iter_mut().zip(&**lists).for_each(|(len, list)| *len = list.len());
                Verb::Report
            }
        };
        let each = self.terms(&self.first, verb);
        let terms = Terms { steps: each.steps.saturating_mul(queries.len()), ..each };
        let at_once = |it: &Allowance| self.first.together(&self.items, queries, answers, it);
        if let Ok(true) = Later::try_before(self.later_for(verb).next(), &terms, steps, at_once) {
            return;
        }
        for (at, query) in queries.iter().enumerate() {
            checkpoint();
            match answers {
                Answers::Counts(counts) => counts[at] = before[at] + self.count(query, steps),
                Answers::Lists(lists) => {
                    lists[at].truncate(before[at]);
                    let mut append = |ids: &[u32]| {
                        lists[at].extend_from_slice(ids);
                        Continue(())
                    };
                    let _ = self.list(query, &mut append, steps);
                }
            }
        }
    }

    /// The results of the paper that exist in some lists of stages.
    pub fn theorems(lists: &[Self]) -> Vec<&'static str> {
        lists.iter().flat_map(Self::built).flat_map(S::theorems).collect()
    }

    /// The structures that exist in some lists of stages, in words.
    pub fn plan(lists: &[Self]) -> String {
        let names = Vec::from_iter(lists.iter().flat_map(Self::built).flat_map(S::names));
        if names.is_empty() { "none".into() } else { names.join(", ") }
    }
}
