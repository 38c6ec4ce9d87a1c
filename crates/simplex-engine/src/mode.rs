//! What counts as one match. An index of edges or of triangles can be made to answer for whole rows, which is not saved.

use std::mem::take;
use std::sync::OnceLock;

use simplex_geom::Polygon;
use simplex_polygons::internal::Zones;
use simplex_query::Options;
use simplex_query::internal::InternalOptions;
use simplex_search::PointIndex;

use crate::catalog::Pieces;
use crate::database::Database;
use crate::error::Error;
use crate::index::{Contents, Family, Index, Piece, of_polygons};
use crate::items::Regions;
use crate::query::{Query, Target};
use crate::verb::Verb;

/// `polygons` has the polygon of each row, if the index holds their outlines and they were kept.
pub(crate) enum Mode {
    /// As the catalog says.
    Items { polygons: Vec<Polygon>, is_for_points: bool },
    /// The edges of a row count once. `ends` has one end of each, to find those inside a polygon.
    Rows { polygons: Vec<Polygon>, ends: OnceLock<Box<PointIndex<2>>> },
    /// An index of each row's polygon answers, with rows for ids. The first index only gives the weights.
    Insides { index: Box<dyn Index>, is_for_points: bool },
}

impl Mode {
    pub(crate) fn heap_bytes(&self) -> usize {
        let of = |polygons: &[Polygon]| polygons.iter().map(Polygon::heap_bytes).sum::<usize>();
        match self {
            Self::Items { polygons, .. } => of(polygons),
            Self::Rows { polygons, ends } => {
                of(polygons) + ends.get().map_or(0, |it| it.heap_bytes())
            }
            Self::Insides { index, .. } => index.heap_bytes(),
        }
    }

    fn take_polygons(&mut self) -> Vec<Polygon> {
        match self {
            Self::Items { polygons, .. } | Self::Rows { polygons, .. } => take(polygons),
            Self::Insides { .. } => Vec::new(),
        }
    }
}

impl Database {
    /// The same data, with what it lacks for such queries.
    pub fn adapted(self, regions: Regions, is_whole: bool) -> Result<Self, Error> {
        let has_outlines = self.pieces() == Pieces::Outlines;
        match regions {
            Regions::Interiors if has_outlines => self.by_insides(true),
            Regions::Whole if has_outlines || self.has_triangles() => self.by_insides(false),
            _ if is_whole && self.contents().family == Family::Segments => Ok(self.by_rows()),
            _ => Ok(self),
        }
    }

    fn by_insides(mut self, is_for_points: bool) -> Result<Self, Error> {
        let verbs = if is_for_points { &[][..] } else { &[simplex_query::Verb::Report] };
        let index = of_polygons(self.take_polygons()?, &self.options_for(verbs))?;
        self.mode = Mode::Insides { index, is_for_points };
        Ok(self)
    }

    pub(crate) fn by_rows(mut self) -> Self {
        self.mode = Mode::Rows { polygons: self.mode.take_polygons(), ends: OnceLock::new() };
        self
    }

    /// The kind and dimension of what is searched.
    pub fn contents(&self) -> Contents {
        if matches!(self.mode, Mode::Insides { .. }) { Contents::POLYGONS } else { self.contents }
    }

    /// What the matches are to the rows.
    pub fn pieces(&self) -> Pieces {
        if matches!(self.mode, Mode::Items { .. }) { self.catalog.pieces } else { Pieces::Shapes }
    }

    /// Whether the items of a row have to be merged into one match.
    pub fn merges_rows(&self) -> bool {
        self.has_long_rows && self.pieces() == Pieces::Shapes
    }

    /// What queries must be prepared for.
    pub fn target(&self, verb: Verb) -> Target {
        let (is_for_points, takes_areas) = match self.mode {
            Mode::Items { is_for_points, .. } | Mode::Insides { is_for_points, .. } => {
                (is_for_points, false)
            }
            Mode::Rows { .. } => (false, true),
        };
        let contents = (self.index.len() > 0).then_some(self.contents());
        Target {
            verb,
            contents,
            pieces: self.pieces(),
            is_for_points,
            takes_areas,
            limits: Default::default(),
        }
    }

    /// Whether the index's own answer for a query of one piece is the answer.
    pub(crate) fn answers_directly(&self, verb: Verb) -> bool {
        !matches!(self.mode, Mode::Insides { .. })
            && (!self.merges_rows() || verb == Verb::Shoot)
            && !self.weighting.must_fold(verb)
    }

    /// The index that finds the matches.
    pub(crate) fn searched(&self) -> &dyn Index {
        if let Mode::Insides { index, .. } = &self.mode { &**index } else { &*self.index }
    }

    /// An item for an id of that index.
    pub(crate) fn item_of(&self, id: u32) -> u32 {
        if matches!(self.mode, Mode::Insides { .. }) {
            self.catalog.rows.first_item(id)
        } else {
            id
        }
    }

    /// The row for such an id.
    pub(crate) fn row_of(&self, id: u32) -> u32 {
        if matches!(self.mode, Mode::Insides { .. }) { id } else { self.catalog.rows.row_of(id) }
    }

    pub(crate) fn ends(&self) -> Option<&PointIndex<2>> {
        if let Mode::Rows { ends, .. } = &self.mode { ends.get().map(Box::as_ref) } else { None }
    }

    /// Indexes the ends of the edges, if these are the first queries with an inside.
    pub(crate) fn index_ends_for(&self, queries: &[Query]) {
        if let Mode::Rows { ends, .. } = &self.mode
            && ends.get().is_none()
            && queries.iter().any(|query| matches!(query.last(), Some(Piece::Polygon(_))))
        {
            let points =
                Vec::from_iter(self.coordinates().chunks(4).map(|ends| [ends[0], ends[1]]));
            // Built outside the lock, since a thread that waits for it might be needed for the build.
            let index = PointIndex::with_options(
                &points,
                &self.options_for(&[simplex_query::Verb::Report]),
            );
            ends.get_or_init(|| {
                Box::new(index.expect("they are finite, and no more than the segments"))
            });
        }
    }

    pub(crate) fn polygons_beside(&self) -> &[Polygon] {
        match &self.mode {
            Mode::Items { polygons, .. } | Mode::Rows { polygons, .. } => polygons,
            Mode::Insides { .. } => &[],
        }
    }

    /// Whether it holds outlines, and the polygons beside them.
    pub fn has_polygons_beside(&self) -> bool {
        !self.polygons_beside().is_empty()
    }

    /// The polygon of each row, if those are what answers queries.
    pub fn indexed_polygons(&self) -> &[Polygon] {
        self.searched().polygons()
    }

    /// The same polygons, ready for a tally.
    pub(crate) fn zones(&self) -> Zones<'_> {
        self.searched().zones().expect("the index holds polygons")
    }

    fn has_triangles(&self) -> bool {
        self.contents() == Contents { family: Family::Simplices, dimension: 2 }
    }

    fn take_polygons(&mut self) -> Result<Vec<Polygon>, Error> {
        if self.has_polygons_beside() { Ok(self.mode.take_polygons()) } else { self.polygons() }
    }

    /// A copy of the polygon of each row.
    pub fn polygons(&self) -> Result<Vec<Polygon>, Error> {
        if self.has_polygons_beside() {
            Ok(self.polygons_beside().to_vec())
        } else if self.contents() == Contents::POLYGONS {
            Ok(self.indexed_polygons().to_vec())
        } else if self.has_triangles() || self.item_count() == 0 {
            Ok(self.catalog.rows.polygons(self.coordinates().as_chunks().0, 3))
        } else if self.pieces() == Pieces::Outlines {
            Err(Error::OnlyOutlines)
        } else {
            Err(Error::NoInside("tally", "polygons", self.contents()))
        }
    }

    /// The options of the index, for another one beside it. That is built on each load, so it is eager only under
    /// `guaranteed`.
    pub fn options_for(&self, verbs: &[simplex_query::Verb]) -> Options {
        self.options().for_part(verbs).eager(false)
    }
}
