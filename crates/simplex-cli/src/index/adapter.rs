//! [`Index`] for any of the library's indexes.

use std::io::Write;
use std::ops::ControlFlow;
use std::sync::OnceLock;

use simplex_query::{BuildError, Meter, Options, Search, Steps};
use simplex_store::{Archive, Persist};

use super::weights::Tally;
use super::{Answer, Built, Contents, Index, Opened, Piece, Question, Total, Variety};
use crate::catalog::{Catalog, Versioned};
use crate::items::Items;
use crate::verb::Verb;

/// What the three kinds of index do in their own ways.
pub(super) trait Member: Persist + Sync + 'static {
    type Weight: Tally;
    const CONTENTS: Contents;

    /// `coordinates` has the vertices of each item in turn.
    fn build(
        coordinates: &[f64],
        weights: Vec<Self::Weight>,
        options: &Options,
    ) -> Result<Self, BuildError>;

    fn answer(&self, piece: &Piece, question: Question, meter: &mut impl Meter) -> Answer;

    fn coordinates(&self) -> Vec<f64>;

    fn weights_by_id(&self) -> Vec<Self::Weight>;

    /// The number of items, the bytes held and the options.
    fn summary(&self) -> (usize, usize, &Options);
}

/// Puts a question to an index through [`Search`].
pub(super) fn search<Q, I>(
    index: &I,
    query: &Q,
    question: Question,
    meter: &mut impl Meter,
) -> Answer
where
    I: Search<Q, Weight: Tally>,
{
    match question.verb {
        Verb::Count => Answer::Count(index.count_metered(query, meter)),
        Verb::Report => {
            let mut ids = Vec::new();
            let mut append = |run: &[u32]| {
                ids.extend_from_slice(run);
                ControlFlow::Continue(())
            };
            let _ = index.visit_metered(query, &mut append, meter);
            Answer::Ids(ids)
        }
        // A constant, so that no sum is compiled for an index without weights.
        _ if size_of::<I::Weight>() == 0 => Answer::Total(None),
        _ => Answer::Total(index.sum_metered(query, meter).and_then(|sum| sum.total(question))),
    }
}

struct Adapter<M: Member> {
    index: M,
    /// Copied out only if a query has to go through its matches.
    weights: OnceLock<Vec<M::Weight>>,
}

fn boxed<M: Member>(index: M) -> Box<dyn Index> {
    Box::new(Adapter { index, weights: OnceLock::new() })
}

pub(super) fn variety<M: Member>() -> Variety {
    let (contents, weighting) = (M::CONTENTS, M::Weight::WEIGHTING);
    Variety { contents, weighting, label: M::label(), build: build::<M>, load: load::<M> }
}

fn build<M: Member>(items: &Items, options: &Options) -> Built {
    let weights =
        items.item_weights().map(|number| Tally::new(number, items.catalog.has_float_weights));
    M::build(&items.coordinates, weights.collect(), options).map(boxed)
}

fn load<M: Member>(archive: &Archive) -> Result<Opened, simplex_store::Error> {
    archive
        .index::<M>()
        .map(|loaded| Opened { index: boxed(loaded.index), rebuilt: loaded.rebuilt })
}

impl<M: Member> Index for Adapter<M> {
    fn answer(&self, piece: &Piece, question: Question, steps: Option<&mut Steps>) -> Answer {
        match steps {
            Some(steps) => self.index.answer(piece, question, steps),
            None => self.index.answer(piece, question, &mut ()),
        }
    }

    fn fold(&self, ids: &[u32], question: Question) -> Option<Total> {
        Tally::fold(self.weights.get_or_init(|| self.index.weights_by_id()), ids, question)
    }

    fn len(&self) -> usize {
        self.index.summary().0
    }

    fn heap_bytes(&self) -> usize {
        self.index.summary().1
    }

    fn options(&self) -> &Options {
        self.index.summary().2
    }

    fn coordinates(&self) -> Vec<f64> {
        self.index.coordinates()
    }

    fn save(&self, catalog: &Catalog, out: &mut dyn Write) -> Result<(), simplex_store::Error> {
        simplex_store::write(&self.index, &Versioned::First(catalog), out)
    }
}
