//! An index together with its catalog: built from a file of shapes, or loaded.

use std::borrow::Cow;
use std::io::Write;
use std::sync::OnceLock;

use simplex_geom::Polygon;
use simplex_io::internal::{Survey, round_decimal};
use simplex_query::internal::checkpoint;
use simplex_query::{Options, Search, Steps};
use simplex_search::PointIndex;
use simplex_store::{Archive, Malformed};

use crate::catalog::{Catalog, Counting, Extras, Pieces, Rows, Versioned};
use crate::error::Error;
use crate::index::{
    Answer, Contents, Family, Index, IndexType, Opened, Piece, Question, Total, Weighting,
};
use crate::items::Items;
use crate::query::{Query, Target};
use crate::verb::Verb;

/// An index of any type, and the rows that its items came from.
pub struct Database {
    pub(crate) index: Box<dyn Index>,
    contents: Contents,
    pub(crate) catalog: Catalog,
    weighting: Weighting,
    /// The polygon of each row, if the index holds their outlines and they were kept.
    pub(crate) polygons: Vec<Polygon>,
    /// Answers in place of the index, with rows for ids. The index then only gives the weights.
    pub(crate) insides: Option<Box<dyn Index>>,
    /// One end of each segment, to find those inside a polygon.
    pub(crate) ends: OnceLock<PointIndex<2>>,
    /// Whether polygons may be asked of segments, once their ends are indexed.
    pub(crate) takes_areas: bool,
    /// What the items were to the rows when it was built.
    built_pieces: Pieces,
    /// Whether polygons were indexed for points alone.
    pub(crate) is_for_points: bool,
    /// Whether the items of a row have to be merged into one answer.
    pub(crate) merges_rows: bool,
    was_rebuilt: bool,
}

impl Database {
    fn new(
        opened: Opened,
        index_type: &IndexType,
        catalog: Catalog,
        polygons: Vec<Polygon>,
    ) -> Self {
        let Opened { index, rebuilt: was_rebuilt } = opened;
        let IndexType { contents, weighting, .. } = *index_type;
        Self {
            index,
            contents,
            merges_rows: merges_rows(&catalog),
            built_pieces: catalog.pieces,
            catalog,
            weighting,
            polygons,
            insides: None,
            ends: OnceLock::new(),
            takes_areas: false,
            is_for_points: false,
            was_rebuilt,
        }
    }

    /// Builds for the verbs of the items, whatever those of the options. `expected` has any queries
    /// that are known already: those of several pieces are answered by listing their matches.
    pub fn build(mut items: Items, options: Options, expected: &[Query]) -> Result<Self, Error> {
        let catalog = &items.catalog;
        let weighting = Weighting::for_verbs(&catalog.verbs, catalog.has_float_weights);
        let mut verbs = Vec::from_iter(catalog.verbs.iter().map(|verb| verb.in_library()));
        if expected.iter().any(|query| query.len() > 1)
            || merges_rows(catalog)
            || catalog.counting.by_rows && catalog.pieces == Pieces::Edges
            || catalog.verbs.iter().any(|&verb| weighting.must_fold(verb))
        {
            verbs.push(simplex_query::Verb::Report);
        }
        if items.is_for_points {
            verbs.clear();
        }
        let index_type = IndexType::of(items.contents(), weighting);
        let index = (index_type.build)(&mut items, &options.verbs(&verbs))?;
        let Items { catalog, polygons, is_for_points, .. } = items;
        let opened = Opened { index, rebuilt: false };
        Ok(Self { is_for_points, ..Self::new(opened, &index_type, catalog, polygons) })
    }

    /// Loads what [`save`](Self::save) wrote, or what a program saved through the library.
    pub fn load(archive: &Archive) -> Result<Self, Error> {
        let label = archive.label();
        let index_type =
            IndexType::labelled(label).ok_or_else(|| Error::UnknownType(label.clone().into()))?;
        let opened = (index_type.load)(archive)?;
        let (catalog, polygons) = match archive.attachment()? {
            Some(Versioned::First(catalog)) => (catalog, Vec::new()),
            Some(Versioned::WithPolygons(catalog, polygons)) => (catalog, polygons),
            Some(Versioned::WithExtras(catalog, polygons, extras)) => {
                (Catalog { extras, ..catalog }, polygons)
            }
            Some(Versioned::WithCounting(catalog, polygons, extras, counting)) => {
                (Catalog { extras, counting, ..catalog }, polygons)
            }
            None => (implied_catalog(&*opened.index, &index_type), Vec::new()),
        };
        let database = Self::new(opened, &index_type, catalog, polygons);
        database.validate().map_err(simplex_store::Error::from)?;
        Ok(database)
    }

    /// Writes the index with its catalog, as they were built.
    pub fn save(&self, out: &mut dyn Write) -> Result<(), simplex_store::Error> {
        let mut catalog = Cow::Borrowed(&self.catalog);
        if catalog.pieces != self.built_pieces {
            catalog.to_mut().pieces = self.built_pieces;
        }
        let polygons = match &self.insides {
            Some(insides) if self.built_pieces == Pieces::Outlines => insides.polygons(),
            _ => &self.polygons,
        };
        let attached = match polygons {
            _ if catalog.counting != Counting::default() => Versioned::WithCounting(
                &*catalog,
                polygons,
                catalog.extras.clone(),
                catalog.counting,
            ),
            _ if catalog.extras != Extras::default() => {
                Versioned::WithExtras(&*catalog, polygons, catalog.extras.clone())
            }
            [] => Versioned::First(&*catalog),
            _ => Versioned::WithPolygons(&*catalog, polygons),
        };
        self.index.save(&attached, out)
    }

    /// Whether it was loaded from another layout, and so had to be built again.
    pub fn was_rebuilt(&self) -> bool {
        self.was_rebuilt
    }

    /// The kind and dimension of the items.
    pub fn contents(&self) -> Contents {
        if self.insides.is_some() { Contents::POLYGONS } else { self.contents }
    }

    /// The verbs, rows and names.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// Notes the coordinate system, for an index that is not built from a file.
    pub fn declare(&mut self, survey: &Survey) {
        self.catalog.extras.crs = survey.declaration().map(str::to_owned);
    }

    /// The number of items.
    pub fn item_count(&self) -> usize {
        self.index.len()
    }

    /// The heap that the index holds, without the catalog.
    pub fn heap_bytes(&self) -> usize {
        self.index.heap_bytes()
            + self.polygons.iter().map(Polygon::heap_bytes).sum::<usize>()
            + self.insides.as_ref().map_or(0, |insides| insides.heap_bytes())
            + self.ends.get().map_or(0, PointIndex::heap_bytes)
    }

    /// The options that the index was built with.
    pub fn options(&self) -> &Options {
        self.index.options()
    }

    /// The structures that the build chose, in words.
    pub fn plan(&self) -> String {
        self.index.plan()
    }

    /// Whether it has what a verb needs. If it was not built for the verb, that may be slow.
    pub(crate) fn can_answer(&self, verb: Verb) -> bool {
        can_answer(self.contents, self.weighting, verb)
    }

    fn validate(&self) -> Result<(), Malformed> {
        let can_answer = |&verb: &Verb| self.index.len() == 0 || self.can_answer(verb);
        Malformed::unless(self.catalog.verbs.iter().all(can_answer), "its verbs do not suit it")?;
        let Catalog { rows, pieces, .. } = &self.catalog;
        let are_outlined = *pieces == Pieces::Outlines && self.contents.family == Family::Segments;
        let has_edges = |(row, polygon): (u32, &Polygon)| {
            let item = rows.first_item(row);
            polygon.edges().is_empty()
                || (item as usize) < self.index.len() && rows.row_of(item) == row
        };
        let polygons_fit = are_outlined
            && self.polygons.len() == rows.count()
            && (0..).zip(&self.polygons).all(has_edges);
        Malformed::unless(
            self.polygons.is_empty() || polygons_fit,
            "its polygons do not match its rows",
        )?;
        self.catalog.validate(self.index.len())
    }

    /// What queries must be prepared for.
    pub fn target(&self, verb: Verb) -> Target {
        let contents = (self.index.len() > 0).then_some(self.contents());
        let (pieces, takes_areas) = (self.catalog.pieces, self.takes_areas);
        Target { verb, contents, pieces, is_for_points: self.is_for_points, takes_areas }
    }

    /// A question that the index can be asked.
    pub fn question(&self, verb: Verb, max_t: Option<f64>) -> Question {
        let has_float_weights = self.catalog.has_float_weights;
        let max_t = max_t.unwrap_or(f64::INFINITY);
        Question { verb, max_t, has_float_weights, stops_at_first: false }
    }

    /// Answers a query that was prepared for this index, and adds up the steps taken.
    pub fn answer(&self, query: &Query, question: Question, steps: &mut Steps) -> Answer {
        match (self.answer_unscaled(query, question, steps), self.catalog.counting.weight_scale) {
            (Answer::Total(Some(Total::Integer(units))), scale @ 1..) => {
                Answer::Total(Some(Total::Float(round_decimal(units, scale))))
            }
            (answer, _) => answer,
        }
    }

    fn answer_unscaled(&self, query: &Query, question: Question, steps: &mut Steps) -> Answer {
        if let [piece] = &query[..]
            && (!self.merges_rows || question.verb == Verb::Shoot)
            && self.insides.is_none()
            && !self.weighting.must_fold(question.verb)
        {
            return self.index.answer(piece, question, steps);
        }
        let report = Question { verb: Verb::Report, ..question };
        let mut ids = Vec::new();
        let mut distinct = 0;
        for (done, piece) in query.iter().enumerate() {
            checkpoint();
            self.list(piece, report, &mut ids, steps);
            if question.stops_at_first && !ids.is_empty() {
                break;
            }
            // Merging now and then keeps a path that retraces itself from filling the memory.
            let is_due = done + 1 == query.len() || ids.len() > 2 * distinct + (1 << 16);
            if is_due && (done > 0 || self.merges_rows) {
                self.merge(&mut ids);
                distinct = ids.len();
            }
        }
        match question.verb {
            Verb::Count => Answer::Count(ids.len()),
            Verb::Sum | Verb::Min | Verb::Max => {
                ids.retain(|&id| self.catalog.has_weight(id));
                Answer::Total(self.index.fold(&ids, question))
            }
            Verb::Report => Answer::Ids(ids),
            // A ray is one piece, so this query is empty.
            Verb::Shoot => Answer::Hit(None),
        }
    }

    /// Appends the items that a piece meets.
    fn list(&self, piece: &Piece, report: Question, ids: &mut Vec<u32>, steps: &mut Steps) {
        if let Some(insides) = &self.insides {
            let rows = insides.answer(piece, report, steps);
            ids.extend(rows.ids().iter().map(|&row| self.catalog.rows.first_item(row)));
        } else if let (Some(ends), Piece::Polygon(polygon)) = (self.ends.get(), piece) {
            let mut append = |run: &[u32]| {
                ids.extend(run);
                report.flow()
            };
            let _ = ends.visit_metered(polygon, &mut append, steps);
        } else {
            ids.extend(self.index.answer(piece, report, steps).ids());
        }
    }

    /// Keeps each item once, and one item of each row if rows are merged.
    fn merge(&self, ids: &mut Vec<u32>) {
        ids.sort_unstable();
        ids.dedup_by_key(
            |&mut id| if self.merges_rows { self.catalog.rows.row_of(id) } else { id },
        );
    }
}

pub(crate) fn merges_rows(catalog: &Catalog) -> bool {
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
fn implied_catalog(index: &dyn Index, index_type: &IndexType) -> Catalog {
    let is_built = |&verb: &Verb| {
        can_answer(index_type.contents, index_type.weighting, verb)
            && index.options().has_verb(verb.in_library())
    };
    Catalog {
        verbs: Verb::ALL.into_iter().filter(is_built).collect(),
        rows: Rows::one_each(index.len()),
        has_float_weights: index_type.weighting == Weighting::FloatSums,
        ..Catalog::default()
    }
}
