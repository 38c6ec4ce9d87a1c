//! An index together with its catalog: built from a file of shapes, or loaded.

use std::time::{Duration, Instant};

use simplex_query::{BuildError, Steps};
use simplex_store::{Archive, Malformed};

use crate::args::Data;
use crate::catalog::{Catalog, Pieces, Rows, Versioned};
use crate::error::{Error, Result};
use crate::index::{Answer, Contents, Family, Index, Opened, Question, Variety, Weighting};
use crate::items::Items;
use crate::progress::Progress;
use crate::queries::{Query, Target};
use crate::verb::Verb;

pub(crate) struct Database {
    pub(crate) index: Box<dyn Index>,
    pub(crate) contents: Contents,
    pub(crate) catalog: Catalog,
    pub(crate) build_time: Duration,
    weighting: Weighting,
    /// Whether the points of a multipoint have to be merged into one answer.
    merges_rows: bool,
}

impl Database {
    fn new(
        index: Box<dyn Index>,
        variety: &Variety,
        catalog: Catalog,
        build_time: Duration,
    ) -> Self {
        let (contents, weighting, merges_rows) =
            (variety.contents, variety.weighting, merges_rows(&catalog));
        Self { index, contents, catalog, build_time, weighting, merges_rows }
    }

    /// Builds for `items.catalog.verbs`, and for listing matches if `lists` or the verbs need it.
    pub(crate) fn build(
        items: Items,
        lists: bool,
        data: &Data,
        name: &str,
        progress: &Progress,
    ) -> Result<Self> {
        let catalog = &items.catalog;
        let weighting = Weighting::for_verbs(&catalog.verbs, catalog.has_float_weights);
        let mut verbs = Vec::from_iter(catalog.verbs.iter().map(|verb| verb.in_library()));
        if lists
            || merges_rows(catalog)
            || catalog.verbs.iter().any(|&verb| weighting.must_fold(verb))
        {
            verbs.push(simplex_query::Verb::Report);
        }
        // With no shape to go by, any empty index will do.
        let contents = items.contents.unwrap_or(Contents { family: Family::Points, dimension: 2 });
        let variety = Variety::of(contents, weighting);
        progress.stage(format!("indexing {} {contents}", items.len()), None);
        let start = Instant::now();
        let index = (variety.build)(&items, &data.tuning.options().verbs(&verbs));
        let index = index.map_err(|error| match error {
            BuildError::TooLarge { .. } => {
                Error::in_file(name, format!("{error}; use `--space BYTES`, or raise --max-memory"))
            }
            _ => Error::in_file(name, error),
        })?;
        Ok(Self::new(index, &variety, items.catalog, start.elapsed()))
    }

    pub(crate) fn load(archive: &Archive, name: &str, progress: &Progress) -> Result<Self> {
        let label = archive.label();
        let variety = Variety::labelled(label).ok_or_else(|| {
            Error::in_file(
                name,
                format!("the index holds {label}, which only the program that saved it can use"),
            )
        })?;
        let in_file = |error: simplex_store::Error| Error::in_file(name, error);
        let Opened { index, rebuilt } = (variety.load)(archive).map_err(in_file)?;
        if rebuilt {
            progress.note(&format!(
                "{name}: rebuilt the index, which was saved in another layout; to load it quickly \
                 from now on, run `simplex build {name} -o {name}`"
            ));
        }
        let catalog = match archive.attachment().map_err(in_file)? {
            Some(Versioned::First(catalog)) => catalog,
            None => implied_catalog(&*index, &variety),
        };
        let database = Self::new(index, &variety, catalog, Duration::ZERO);
        database.validate().map_err(|malformed| in_file(malformed.into()))?;
        Ok(database)
    }

    fn validate(&self) -> std::result::Result<(), Malformed> {
        let can_answer =
            |&verb: &Verb| self.index.len() == 0 || can_answer(self.contents, self.weighting, verb);
        Malformed::unless(self.catalog.verbs.iter().all(can_answer), "its verbs do not suit it")?;
        self.catalog.validate(self.index.len())
    }

    pub(crate) fn target(&self, verb: Verb) -> Target {
        let contents = (self.index.len() > 0).then_some(self.contents);
        Target { verb, contents, pieces: self.catalog.pieces }
    }

    /// A question that the index can be asked.
    pub(crate) fn question(&self, verb: Verb, max_t: Option<f64>) -> Question {
        let has_float_weights = self.catalog.has_float_weights;
        Question { verb, max_t: max_t.unwrap_or(f64::INFINITY), has_float_weights }
    }

    pub(crate) fn answer(
        &self,
        query: &Query,
        question: Question,
        mut steps: Option<&mut Steps>,
    ) -> Answer {
        if let [piece] = &query[..]
            && !self.merges_rows
            && !self.weighting.must_fold(question.verb)
        {
            return self.index.answer(piece, question, steps);
        }
        let report = Question { verb: Verb::Report, ..question };
        let mut ids = Vec::new();
        let mut distinct = 0;
        for (done, piece) in query.iter().enumerate() {
            ids.extend(self.index.answer(piece, report, steps.as_deref_mut()).ids());
            // Merging now and then keeps a path that retraces itself from filling the memory.
            let is_due = done + 1 == query.len() || ids.len() > 2 * distinct + (1 << 16);
            if is_due && (done > 0 || self.merges_rows) {
                self.merge(&mut ids);
                distinct = ids.len();
            }
        }
        match question.verb {
            Verb::Count => Answer::Count(ids.len()),
            Verb::Sum | Verb::Min | Verb::Max => Answer::Total(self.index.fold(&ids, question)),
            Verb::Report => Answer::Ids(ids),
            // A ray is one piece, so this query is empty.
            Verb::Shoot => Answer::Hit(None),
        }
    }

    /// Keeps each item once, and one point of each multipoint.
    fn merge(&self, ids: &mut Vec<u32>) {
        ids.sort_unstable();
        ids.dedup_by_key(
            |&mut id| if self.merges_rows { self.catalog.rows.row_of(id) } else { id },
        );
    }
}

fn merges_rows(catalog: &Catalog) -> bool {
    catalog.pieces == Pieces::Shapes && catalog.rows.any_has_several_items()
}

fn can_answer(contents: Contents, weighting: Weighting, verb: Verb) -> bool {
    match verb {
        Verb::Count | Verb::Report => true,
        Verb::Sum => matches!(weighting, Weighting::IntegerSums | Weighting::FloatSums),
        Verb::Min | Verb::Max => weighting != Weighting::None,
        Verb::Shoot => contents.family == Family::Segments,
    }
}

/// The catalog of an index that a program saved through the library.
fn implied_catalog(index: &dyn Index, variety: &Variety) -> Catalog {
    let is_built = |&verb: &Verb| {
        can_answer(variety.contents, variety.weighting, verb)
            && index.options().has_verb(verb.in_library())
    };
    Catalog {
        verbs: Verb::ALL.into_iter().filter(is_built).collect(),
        rows: Rows::one_each(index.len()),
        has_float_weights: variety.weighting == Weighting::FloatSums,
        ..Catalog::default()
    }
}
