//! An index together with its catalog: built from a file of shapes, or loaded.

use std::io::Write;
use std::sync::OnceLock;

use simplex_distance::internal::Finder;
use simplex_geom::Polygon;
use simplex_io::internal::Survey;
use simplex_query::Options;
use simplex_shapes::internal::{Fault, fault};
use simplex_store::{Archive, Malformed};

use crate::catalog::{Catalog, Counting, Extras, Pieces, Rows, Versioned};
use crate::error::Error;
use crate::index::{Contents, Family, Index, IndexType, Opened, Question, Weighting};
use crate::items::Items;
use crate::leaders::{Leaders, RANKED};
use crate::mode::Mode;
use crate::query::Query;
use crate::relations::Outlines;
use crate::verb::Verb;

/// An index of any type, and the rows that its items came from.
pub struct Database {
    pub(crate) index: Box<dyn Index>,
    /// Of that index, whatever the mode.
    pub(crate) contents: Contents,
    pub(crate) catalog: Catalog,
    pub(crate) weighting: Weighting,
    pub(crate) mode: Mode,
    /// Whether any row has several items.
    pub(crate) has_long_rows: bool,
    /// For each of the [`RANKED`] verbs, once it has been asked.
    pub(crate) leaders: [OnceLock<Option<Leaders>>; RANKED.len()],
    /// For each metric, once a distance has been asked.
    pub(crate) finders: [OnceLock<Finder>; 2],
    pub(crate) outlines: OnceLock<Outlines>,
    was_rebuilt: bool,
}

impl Database {
    fn new(opened: Opened, index_type: &IndexType, catalog: Catalog, mode: Mode) -> Self {
        let Opened { index, rebuilt: was_rebuilt } = opened;
        let IndexType { contents, weighting, .. } = *index_type;
        let has_long_rows = catalog.rows.any_has_several_items();
        let (leaders, finders, outlines) = Default::default();
        Self {
            index,
            contents,
            catalog,
            weighting,
            mode,
            has_long_rows,
            leaders,
            finders,
            outlines,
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
            || catalog.pieces == Pieces::Shapes && catalog.rows.any_has_several_items()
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
        Ok(Self::new(opened, &index_type, catalog, Mode::Items { polygons, is_for_points }))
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
            Some(Versioned::WithGeodesic(catalog, polygons, extras, counting, geodesic)) => {
                (Catalog { extras, counting, geodesic, ..catalog }, polygons)
            }
            None => (implied_catalog(&*opened.index, &index_type), Vec::new()),
        };
        let database =
            Self::new(opened, &index_type, catalog, Mode::Items { polygons, is_for_points: false });
        database.validate().map_err(simplex_store::Error::from)?;
        Ok(database)
    }

    /// Writes the index with its catalog, as they were built.
    pub fn save(&self, out: &mut dyn Write) -> Result<(), simplex_store::Error> {
        let catalog = &self.catalog;
        let polygons = match &self.mode {
            Mode::Insides { index, .. } if catalog.pieces == Pieces::Outlines => index.polygons(),
            _ => self.polygons_beside(),
        };
        let attached = match polygons {
            _ if catalog.geodesic.is_some() => Versioned::WithGeodesic(
                catalog,
                polygons,
                catalog.extras.clone(),
                catalog.counting,
                catalog.geodesic,
            ),
            _ if catalog.counting != Counting::default() => {
                Versioned::WithCounting(catalog, polygons, catalog.extras.clone(), catalog.counting)
            }
            _ if catalog.extras != Extras::default() => {
                Versioned::WithExtras(catalog, polygons, catalog.extras.clone())
            }
            [] => Versioned::First(catalog),
            _ => Versioned::WithPolygons(catalog, polygons),
        };
        self.index.save(&attached, out)
    }

    /// Whether it was loaded from another layout, and so had to be built again.
    pub fn was_rebuilt(&self) -> bool {
        self.was_rebuilt
    }

    /// The verbs, rows and names.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// Notes the coordinate system, for an index that is not built from a file.
    pub fn declare(&mut self, survey: &Survey) {
        self.catalog.extras.crs = survey.declaration().map(str::to_owned);
        self.catalog.geodesic = survey.geodesic;
    }

    /// The number of items.
    pub fn item_count(&self) -> usize {
        self.index.len()
    }

    /// The vertices of each item in turn, unless the items are polygons.
    pub fn coordinates(&self) -> Vec<f64> {
        self.index.coordinates()
    }

    /// The heap that the index holds, without the catalog.
    pub fn heap_bytes(&self) -> usize {
        let leaders = RANKED.into_iter().filter_map(|verb| self.leaders_for(verb));
        self.index.heap_bytes()
            + self.mode.heap_bytes()
            + self.finders.iter().filter_map(OnceLock::get).map(Finder::heap_bytes).sum::<usize>()
            + leaders.map(Leaders::heap_bytes).sum::<usize>()
    }

    /// The options that the index was built with.
    pub fn options(&self) -> &Options {
        self.index.options()
    }

    /// The structures that it has, in words.
    pub fn plan(&self) -> String {
        self.index.plan()
    }

    /// The results of the paper that are among them, each once and in the paper's order.
    pub fn theorems(&self) -> Vec<&'static str> {
        let mut names = self.index.theorems();
        names.sort_by_cached_key(|name| {
            let numbers =
                Vec::from_iter(name.split([' ', '.']).filter_map(|it| it.parse::<u8>().ok()));
            (numbers, *name)
        });
        names.dedup();
        names
    }

    /// Whether it has what a verb needs. If it was not built for the verb, that may be slow.
    fn can_answer(&self, verb: Verb) -> bool {
        self.index.len() == 0 && self.catalog.verbs.contains(&verb)
            || can_answer(self.contents, self.weighting, verb)
    }

    pub(crate) fn check_can_answer(&self, verb: Verb) -> Result<(), Fault> {
        self.can_answer(verb)
            .then_some(())
            .ok_or_else(|| fault!("the index was built without weights, or not for `{verb}`"))
    }

    fn validate(&self) -> Result<(), Malformed> {
        let can_answer = |&verb: &Verb| self.can_answer(verb);
        Malformed::unless(self.catalog.verbs.iter().all(can_answer), "its verbs do not suit it")?;
        let Catalog { rows, pieces, .. } = &self.catalog;
        let are_outlined = *pieces == Pieces::Outlines && self.contents.family == Family::Segments;
        let has_edges = |(row, polygon): (u32, &Polygon)| {
            let item = rows.first_item(row);
            polygon.edges().is_empty()
                || (item as usize) < self.index.len() && rows.row_of(item) == row
        };
        let polygons_fit = are_outlined
            && self.polygons_beside().len() == rows.count()
            && (0..).zip(self.polygons_beside()).all(has_edges);
        Malformed::unless(
            !self.has_polygons_beside() || polygons_fit,
            "its polygons do not match its rows",
        )?;
        self.catalog.validate(self.index.len())
    }

    /// A question that the index can be asked.
    pub fn question(&self, verb: Verb) -> Question {
        let has_float_weights = self.catalog.has_float_weights;
        Question { verb, has_float_weights, stops_at_first: false }
    }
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
