//! [`Index`] for any of the library's indexes.

use std::any::Any;
use std::io::Write;
use std::mem::take;
use std::sync::OnceLock;

use simplex_distance::internal::{Finder, Sums, Tracing};
use simplex_geom::Polygon;
use simplex_polygons::internal::{Indexed, Zones};
use simplex_polygons::{PointIndex, PolygonIndex};
use simplex_query::internal::{Answers, Buyer, TOGETHER, checkpoint};
use simplex_query::{BuildError, Options, Steps};
use simplex_store::{Archive, Persist};

use super::weights::NumericWeight;
use super::{Answer, Attached, Built, Contents, Index, IndexType, Opened, Piece, Question, Total};
use crate::distances::Reach;
use crate::items::Items;
use crate::verb::Verb;

/// What the kinds of index do in their own ways.
pub(super) trait TypedIndex: Persist + Send + Sync + 'static {
    type Weight: NumericWeight;
    const CONTENTS: Contents;

    /// It may take the shapes out of the items.
    fn build(
        items: &mut Items,
        weights: Vec<Self::Weight>,
        options: &Options,
    ) -> Result<Self, BuildError>;

    fn answer(&self, piece: &Piece, question: Question, steps: &mut Steps) -> Answer;

    /// Counts or lists for several pieces, if that is quicker than one at a time. Says whether it is.
    fn together(&self, _: &[&Piece], _: &mut Answers<'_>, _: &mut Steps) -> bool {
        false
    }

    fn buy(&self, buyer: &mut Buyer);

    fn coordinates(&self) -> Vec<f64> {
        Vec::new()
    }

    fn traced(&self) -> Option<Tracing> {
        None
    }

    fn polygons(&self) -> &[Polygon] {
        &[]
    }

    fn locate(&self, _: &[f64]) -> Vec<Option<u32>> {
        unreachable!("only items with insides are asked")
    }

    fn weights_by_id(&self) -> Vec<Self::Weight>;

    /// What the index was built as, in words.
    fn plan(&self) -> String;

    /// The results of the paper among that.
    fn theorems(&self) -> Vec<&'static str>;

    /// The number of items, the bytes held and the options.
    fn summary(&self) -> (usize, usize, &Options);
}

type Together<'a> = &'a dyn Fn(&mut Answers<'_>, &mut Steps) -> bool;

/// Asks several pieces together if the index and the verb allow, and otherwise in turn. It is compiled once.
fn answer_all(
    together: Together<'_>,
    one: &dyn Fn(usize, &mut Steps) -> Answer,
    question: Question,
    answers: &mut [Answer],
    steps: &mut Steps,
) {
    let len = answers.len();
    if len > 1 && question.verb == Verb::Count {
        let mut counts = [0; TOGETHER];
        if together(&mut Answers::Counts(&mut counts[..len]), steps) {
            return answers
                .iter_mut()
                .zip(counts)
                .for_each(|(it, count)| *it = Answer::Count(count));
        }
    } else if len > 1 && question.verb == Verb::Report && !question.stops_at_first {
        let mut lists = [const { Vec::new() }; TOGETHER];
        if together(&mut Answers::Lists(&mut lists[..len]), steps) {
            return answers
                .iter_mut()
                .zip(&mut lists)
                .for_each(|(it, ids)| *it = Answer::Ids(take(ids)));
        }
    }
    for (at, answer) in answers.iter_mut().enumerate() {
        checkpoint();
        *answer = one(at, steps);
    }
}

struct Adapter<I: TypedIndex> {
    index: I,
    /// Copied out only if a query has to go through its matches.
    weights: OnceLock<Vec<I::Weight>>,
    /// For the finder of each metric.
    sums: [OnceLock<Sums<I::Weight>>; 2],
}

pub(super) fn boxed<I: TypedIndex>(index: I) -> Box<dyn Index> {
    Box::new(Adapter { index, weights: OnceLock::new(), sums: Default::default() })
}

pub(super) fn index_type<I: TypedIndex>() -> IndexType {
    let (contents, weighting) = (I::CONTENTS, I::Weight::WEIGHTING);
    IndexType { contents, weighting, label: I::label(), build: build::<I>, load: load::<I> }
}

fn build<I: TypedIndex>(items: &mut Items, options: &Options) -> Built {
    let weights = items
        .item_weights()
        .map(|number| NumericWeight::new(number, items.catalog.has_float_weights));
    let weights = weights.collect();
    I::build(items, weights, options).map(boxed)
}

fn load<I: TypedIndex>(archive: &Archive) -> Result<Opened, simplex_store::Error> {
    archive
        .index::<I>()
        .map(|loaded| Opened { index: boxed(loaded.index), rebuilt: loaded.rebuilt })
}

impl<I: TypedIndex> Index for Adapter<I> {
    fn answer(
        &self,
        pieces: &[&Piece],
        question: Question,
        answers: &mut [Answer],
        steps: &mut Steps,
    ) {
        let together: Together = &|answers, steps| self.index.together(pieces, answers, steps);
        answer_all(
            together,
            &|at, steps| self.index.answer(pieces[at], question, steps),
            question,
            answers,
            steps,
        );
    }

    fn buy(&self, buyer: &mut Buyer) {
        self.index.buy(buyer);
    }

    fn fold(&self, ids: &[u32], question: Question) -> Option<Total> {
        NumericWeight::fold(self.weights.get_or_init(|| self.index.weights_by_id()), ids, question)
    }

    fn total_within(
        &self,
        finder: &Finder,
        reach: &Reach,
        question: Question,
        steps: &mut Steps,
    ) -> Option<Total> {
        let weights = self.weights.get_or_init(|| self.index.weights_by_id());
        let sums = self.sums[reach.metric as usize].get_or_init(|| Sums::new(finder, weights));
        sums.within((finder, weights), &reach.shape, reach.radius, steps)?.total(question)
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

    fn plan(&self) -> String {
        self.index.plan()
    }

    fn theorems(&self) -> Vec<&'static str> {
        self.index.theorems()
    }

    fn coordinates(&self) -> Vec<f64> {
        self.index.coordinates()
    }

    fn traced(&self) -> Option<Tracing> {
        self.index.traced()
    }

    fn polygons(&self) -> &[Polygon] {
        self.index.polygons()
    }

    fn zones(&self) -> Option<Zones<'_>> {
        (&self.index as &dyn Any).downcast_ref::<PolygonIndex<I::Weight>>().map(Zones::of)
    }

    fn planar_points(&self) -> Option<&dyn Indexed> {
        Some((&self.index as &dyn Any).downcast_ref::<PointIndex<2, I::Weight>>()?)
    }

    fn locate(&self, points: &[f64]) -> Vec<Option<u32>> {
        self.index.locate(points)
    }

    fn save(&self, attached: &Attached, out: &mut dyn Write) -> Result<(), simplex_store::Error> {
        simplex_store::write(&self.index, attached, out)
    }
}
