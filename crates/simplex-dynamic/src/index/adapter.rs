//! [`Index`] for any of the library's indexes.

use std::any::Any;
use std::io::Write;
use std::sync::OnceLock;

use simplex_geom::Polygon;
use simplex_polygons::internal::{Indexed, Zones};
use simplex_polygons::{PointIndex, PolygonIndex};
use simplex_query::{BuildError, Options, Search, Steps};
use simplex_store::{Archive, Persist};

use super::weights::NumericWeight;
use super::{Answer, Attached, Built, Contents, Index, IndexType, Opened, Piece, Question, Total};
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

    fn coordinates(&self) -> Vec<f64> {
        Vec::new()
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

    /// The number of items, the bytes held and the options.
    fn summary(&self) -> (usize, usize, &Options);
}

/// Puts a question to an index through [`Search`].
pub(super) fn search<Q, I>(index: &I, query: &Q, question: Question, steps: &mut Steps) -> Answer
where
    I: Search<Q, Weight: NumericWeight>,
{
    match question.verb {
        Verb::Count => Answer::Count(index.count_metered(query, steps)),
        Verb::Report => {
            let mut ids = Vec::new();
            let mut append = |run: &[u32]| {
                ids.extend_from_slice(run);
                question.flow()
            };
            let _ = index.visit_metered(query, &mut append, steps);
            Answer::Ids(ids)
        }
        // A constant, so that no sum is compiled for an index without weights.
        _ if size_of::<I::Weight>() == 0 => Answer::Total(None),
        _ => Answer::Total(index.sum_metered(query, steps).and_then(|sum| sum.total(question))),
    }
}

struct Adapter<I: TypedIndex> {
    index: I,
    /// Copied out only if a query has to go through its matches.
    weights: OnceLock<Vec<I::Weight>>,
}

pub(super) fn boxed<I: TypedIndex>(index: I) -> Box<dyn Index> {
    Box::new(Adapter { index, weights: OnceLock::new() })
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
    fn answer(&self, piece: &Piece, question: Question, steps: &mut Steps) -> Answer {
        self.index.answer(piece, question, steps)
    }

    fn fold(&self, ids: &[u32], question: Question) -> Option<Total> {
        NumericWeight::fold(self.weights.get_or_init(|| self.index.weights_by_id()), ids, question)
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

    fn coordinates(&self) -> Vec<f64> {
        self.index.coordinates()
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
