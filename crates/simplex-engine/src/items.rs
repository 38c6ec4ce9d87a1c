//! From the rows of a data file to the items of one index.

use simplex_geom::Polygon;
use simplex_io::internal::{CellList, Number, Place, Reader, Record, Survey};
use simplex_shapes::internal::{Fault, Kind, Shape, fault};

use crate::catalog::{Catalog, Names, Pieces, Rows};
use crate::error::Error;
use crate::index::{Contents, Family};
use crate::query::Target;
use crate::spread::sample;
use crate::verb::Verb;

/// Ids have 32 bits.
const MAX_ITEMS: usize = 4_000_000_000;

/// What to index of stored triangles and polygons.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Regions {
    /// What they enclose, for points as queries.
    Interiors,
    /// What they enclose, for any queries.
    Whole,
    /// The edges of polygons, but the interiors of triangles given as columns.
    PolygonOutlines,
    /// The edges of both.
    Outlines,
    /// The edges of both, with the polygons kept beside them.
    OutlinesAndPolygons,
    /// Interiors if all are triangles, and otherwise as the one before.
    Either,
}

impl Regions {
    /// What suits a verb, and queries of some kind if that is known.
    pub fn for_queries(verb: Verb, queries: Option<Kind>, is_whole: bool) -> Self {
        match queries {
            _ if verb == Verb::Shoot => Self::Outlines,
            // A ray that meets a polygon meets its outline.
            Some(Kind::Ray) if is_whole => Self::Outlines,
            _ if is_whole => Self::Whole,
            Some(Kind::Points) => Self::Interiors,
            Some(_) => Self::PolygonOutlines,
            None => Self::Either,
        }
    }

    fn keeps_polygons(self) -> bool {
        !matches!(self, Self::PolygonOutlines | Self::Outlines)
    }
}

/// The items of an index, ready to be built.
#[derive(Debug, Default)]
pub struct Items {
    /// `None` if the file has no shape, and no header that names one.
    contents: Option<Contents>,
    /// The vertices of each item in turn.
    pub(crate) coordinates: Vec<f64>,
    /// One for each row, or none. They are the items, or else the items are their outlines.
    pub(crate) polygons: Vec<Polygon>,
    /// Whether only points or distances will be asked, so that the index can leave out the rest.
    pub(crate) is_for_points: bool,
    /// Where the shapes of a file are.
    pub survey: Survey,
    /// The cells of its rows that are written out.
    pub cells: CellList,
    /// Whether each row was asked to be one item.
    is_whole: bool,
    /// A weight for each row, or none.
    weights: Vec<Option<Number>>,
    pub(crate) catalog: Catalog,
    len: usize,
}

impl Items {
    /// Reads all the rows, and calls `on_progress` now and then. Also returns notes of what was
    /// assumed.
    pub fn read(
        reader: &mut Reader,
        regions: Regions,
        on_progress: &dyn Fn(&Reader),
    ) -> Result<(Self, Vec<String>), Fault> {
        let mut items = Self::default();
        // While every polygon is a triangle, it is too early to choose.
        let may_be_triangles = matches!(regions, Regions::Either | Regions::Interiors);
        let mut triangles =
            (may_be_triangles && reader.declared_shape().is_none()).then(Self::default);
        let (mut weights, mut cells) = (Vec::new(), CellList::default());
        let mut first_huge: Option<Place> = None;
        let mut record = Record::default();
        if let Some((kind, dimension)) = reader.declared_shape() {
            let contents = contents(kind, dimension, regions);
            items.contents =
                Some(contents.map_err(|Fault(cause)| fault!("{}: {cause}", reader.name()))?);
        }
        let has_names = reader.request().id.is_some();
        while reader.read(&mut record)? {
            items
                .push(&record.shape, regions)
                .map_err(|fault| reader.locate(reader.place(), fault))?;
            triangles.take_if(|triangles| !triangles.push_triangle(&record.shape));
            if let Some(Number::Huge(_)) = record.weight {
                first_huge.get_or_insert(reader.place());
            }
            weights.extend(reader.weight_column().map(|_| record.weight));
            cells.append(&record.cells);
            if has_names {
                items.catalog.names.push(&record.name);
            }
            if reader.place().row.is_multiple_of(1024) {
                on_progress(reader);
            }
        }
        if let Some(triangles) = triangles {
            (items.contents, items.coordinates, items.len) =
                (triangles.contents, triangles.coordinates, triangles.len);
            (items.catalog.rows, items.catalog.pieces) =
                (triangles.catalog.rows, triangles.catalog.pieces);
            items.polygons = Vec::new();
        } else if matches!(regions, Regions::Interiors | Regions::Whole)
            && !items.polygons.is_empty()
        {
            let names = std::mem::take(&mut items.catalog.names);
            items = Self::of_polygons(items.polygons);
            (items.catalog.names, items.is_for_points) = (names, regions == Regions::Interiors);
        }
        let mut notes = reader.notes();
        if let Some(place) =
            first_huge.filter(|_| !weights.iter().any(|w| matches!(w, Some(Number::Float(_)))))
        {
            let cause = fault!(
                "the weight does not fit a 64-bit integer, so results are rounded to floats"
            );
            notes.push(reader.locate(place, cause).0);
        }
        (items.survey, items.cells) = (reader.survey(), cells);
        items.survey.check()?;
        if items.survey.says_where() {
            let dimension = items.contents().dimension;
            sample(&mut items.survey, &items.polygons, &items.coordinates, dimension);
        }
        items.catalog.extras.crs = items.survey.declaration().map(str::to_owned);
        items.catalog.geodesic = items.survey.geodesic;
        items.catalog.id_column = reader.request().id.clone();
        if let Some(column) = reader.weight_column() {
            items.set_weights(column, weights, false);
        }
        Ok((items, notes))
    }

    /// No rows yet.
    pub(crate) fn empty(family: Family, dimension: usize) -> Self {
        Self { contents: Some(Contents { family, dimension }), ..Self::default() }
    }

    /// The rows of some blocks in turn, which have only vertices.
    pub(crate) fn joined(contents: Contents, blocks: Vec<Self>) -> Result<Self, Fault> {
        let mut all = Self { contents: Some(contents), ..Self::default() };
        all.coordinates.reserve_exact(blocks.iter().map(|block| block.coordinates.len()).sum());
        for Self { coordinates, catalog: Catalog { rows, .. }, len, .. } in blocks {
            all.coordinates.extend(coordinates);
            rows.sizes(len).try_for_each(|size| all.end_row(size))?;
        }
        Ok(all)
    }

    /// So many items, each a row, with no weights.
    pub(crate) fn of_vertices(contents: Contents, coordinates: Vec<f64>, len: usize) -> Self {
        let catalog = Catalog { rows: Rows::one_each(len), ..Catalog::default() };
        Self { contents: Some(contents), coordinates, len, catalog, ..Self::default() }
    }

    /// A row for each polygon.
    pub(crate) fn of_polygons(polygons: Vec<Polygon>) -> Self {
        let catalog = Catalog { rows: Rows::one_each(polygons.len()), ..Catalog::default() };
        Self { len: polygons.len(), polygons, catalog, ..Self::empty(Family::Polygons, 2) }
    }

    /// Gives each row its weight, if it has one. They are floats if any is, or if they must be.
    pub(crate) fn set_weights(
        &mut self,
        column: &str,
        mut weights: Vec<Option<Number>>,
        are_floats: bool,
    ) {
        let catalog = &mut self.catalog;
        if let Some((units, scale)) = in_common_units(&weights) {
            (weights, catalog.counting.weight_scale) = (units, scale);
        }
        let are_floats =
            are_floats || weights.iter().flatten().any(|it| !matches!(it, Number::Integer(_)));
        (catalog.weight_column, catalog.has_float_weights) = (Some(column.to_owned()), are_floats);
        catalog.extras.unweighted =
            (0..).zip(&weights).filter(|it| it.1.is_none()).map(|it| it.0).collect();
        self.weights = weights;
    }

    /// The number of items.
    pub fn count(&self) -> usize {
        self.len
    }

    /// With no shape to go by, any empty index will do.
    pub fn contents(&self) -> Contents {
        self.contents.unwrap_or(Contents { family: Family::Points, dimension: 2 })
    }

    /// What the items are to the rows.
    pub fn pieces(&self) -> Pieces {
        self.catalog.pieces
    }

    /// Says that only distances will be asked. Of the indexes, only that of points answers any itself.
    pub fn ask_only_distances(&mut self) {
        self.is_for_points = self.contents().family != Family::Points;
    }

    /// Makes the edges of a row count once.
    pub fn merge_rows(&mut self) {
        (self.catalog.pieces, self.is_whole) = (Pieces::Shapes, true);
    }

    /// Makes them count once in a saved index, which keeps the edges for those who ask for them.
    pub fn count_by_rows(&mut self) {
        self.catalog.counting.by_rows = self.pieces() != Pieces::Shapes;
    }

    /// The polygon of each row, and their names. The items must have been read as [`Regions::Whole`].
    pub fn into_polygons(self) -> Result<(Vec<Polygon>, Names), Error> {
        let (contents, mut polygons) = (self.contents(), self.polygons);
        if self.len > 0 && contents != Contents::POLYGONS {
            return Err(Error::NoInside("tally", "polygons", contents));
        }
        polygons.resize(self.catalog.rows.count(), Shape::default().to_polygon());
        Ok((polygons, self.catalog.names))
    }

    /// Whether the verb makes sense for such data.
    pub fn suits(&self, verb: Verb) -> bool {
        match (verb, self.contents) {
            (_, None) | (Verb::Count | Verb::Report, _) => true,
            (Verb::Sum | Verb::Min | Verb::Max, _) => self.catalog.weight_column.is_some(),
            (Verb::Shoot, Some(contents)) => contents.family == Family::Segments,
        }
    }

    /// Says what the items are to be built for.
    pub fn set_verbs(&mut self, verbs: Vec<Verb>) -> Result<(), Error> {
        if self.len > 0 && verbs.contains(&Verb::Shoot) && !self.suits(Verb::Shoot) {
            return Err(Error::CannotShoot(self.contents()));
        }
        self.catalog.verbs = verbs;
        Ok(())
    }

    /// What queries will be put to, so that they can be checked before a long build.
    pub fn target(&self, verb: Verb) -> Target {
        let contents = self.contents.filter(|_| self.len > 0);
        Target {
            verb,
            contents,
            pieces: self.pieces(),
            is_for_points: self.is_for_points,
            takes_areas: self.is_whole,
            limits: Default::default(),
        }
    }

    /// Each item's weight, which is that of its row.
    pub(crate) fn item_weights(&self) -> impl Iterator<Item = Option<Number>> {
        let of_row = |row| self.weights.get(row as usize).copied().flatten();
        (0..self.len as u32).map(move |item| of_row(self.catalog.rows.row_of(item)))
    }

    /// False if the shape is neither empty nor a polygon that is a triangle.
    fn push_triangle(&mut self, shape: &Shape) -> bool {
        let triangle = shape.as_triangle().filter(|_| shape.kind == Kind::Polygons);
        if let Some(triangle) = triangle {
            self.contents = Some(Contents { family: Family::Simplices, dimension: 2 });
            self.coordinates.extend(triangle.as_flattened());
        }
        self.catalog.rows.push(self.len, triangle.iter().len());
        self.len += triangle.iter().len();
        triangle.is_some() || shape.kind == Kind::Empty
    }

    /// Keeps the polygon of a row whose edges are about to be added, if it or an earlier row has an inside.
    fn push_polygon(&mut self, shape: &Shape, regions: Regions) {
        let is_outlined = |it: Contents| it.family == Family::Segments;
        let has_inside = matches!(shape.kind, Kind::Polygons | Kind::Simplex)
            && contents(shape.kind, shape.dimension, regions).is_ok_and(is_outlined);
        if has_inside && self.polygons.is_empty() && self.contents.is_none_or(is_outlined) {
            self.polygons = self.catalog.rows.polygons(self.coordinates.as_chunks().0, 2);
        }
        if has_inside || !self.polygons.is_empty() {
            self.polygons.push(shape.to_polygon());
        }
    }

    pub(crate) fn push(&mut self, shape: &Shape, regions: Regions) -> Result<(), Fault> {
        if regions.keeps_polygons() {
            self.push_polygon(shape, regions);
        }
        let added = if shape.kind == Kind::Empty { 0 } else { self.push_vertices(shape, regions)? };
        self.end_row(added)
    }

    /// Makes a row of the items that were just added.
    #[inline]
    fn end_row(&mut self, added: usize) -> Result<(), Fault> {
        if (self.len + added).max(self.catalog.rows.count() + 1) > MAX_ITEMS {
            return Err(fault!("the data has more than the limit of {MAX_ITEMS} items"));
        }
        self.catalog.rows.push(self.len, added);
        self.len += added;
        Ok(())
    }

    /// Returns the number of items added.
    fn push_vertices(&mut self, shape: &Shape, regions: Regions) -> Result<usize, Fault> {
        let found = contents(shape.kind, shape.dimension, regions)?;
        let earlier = *self.contents.get_or_insert(found);
        if found != earlier {
            let found = shape.kind.plural(shape.dimension);
            let earlier =
                if self.pieces() == Pieces::Outlines { Contents::POLYGONS } else { earlier };
            return Err(fault!(
                "this row has {found} and earlier rows have {earlier}; an index holds one kind"
            ));
        }
        match (found.family, shape.kind) {
            (Family::Segments, Kind::Lines | Kind::Polygons | Kind::Simplex) => {
                if self.catalog.pieces != Pieces::Outlines {
                    self.catalog.pieces =
                        if shape.kind == Kind::Lines { Pieces::Edges } else { Pieces::Outlines };
                }
                let edges = shape.edges();
                self.coordinates.extend(edges.as_flattened().as_flattened());
                Ok(edges.len())
            }
            (family, _) => {
                self.coordinates.extend(&shape.coordinates);
                Ok(if family == Family::Points {
                    shape.coordinates.len() / shape.dimension
                } else {
                    1
                })
            }
        }
    }
}

/// The index that holds shapes of this kind.
fn contents(kind: Kind, dimension: usize, regions: Regions) -> Result<Contents, Fault> {
    let family = match (kind, regions) {
        (Kind::Points, _) => Family::Points,
        (Kind::Simplex, Regions::Outlines | Regions::OutlinesAndPolygons | Regions::Whole)
            if dimension == 2 =>
        {
            Family::Segments
        }
        (Kind::Simplex, _) => Family::Simplices,
        (Kind::Segment | Kind::Lines | Kind::Polygons, _) => Family::Segments,
        (Kind::Ray | Kind::Halfspace | Kind::Box | Kind::Empty, _) => {
            let found = kind.plural(dimension);
            return Err(fault!("{found} can be queries but not data; the data file comes first"));
        }
    };
    Ok(Contents { family, dimension })
}

/// Decimals as integers of their finest unit, and the digits after its point. None if there are no
/// decimals, or if 64 bits do not hold them all.
fn in_common_units(weights: &[Option<Number>]) -> Option<(Vec<Option<Number>>, u8)> {
    let parts = |number: Number| match number {
        Number::Integer(units) => Some((units, 0)),
        Number::Decimal(units, scale) => Some((units, scale)),
        Number::Float(_) | Number::Huge(_) => None,
    };
    let finest = weights.iter().flatten().try_fold(0, |most, &it| Some(parts(it)?.1.max(most)));
    let finest = finest.filter(|&finest| finest > 0)?;
    let convert = |(units, scale): (i64, u8)| {
        units.checked_mul(10i64.checked_pow((finest - scale).into())?).map(Number::Integer)
    };
    let all = weights.iter().map(|it| it.map_or(Some(None), |it| convert(parts(it)?).map(Some)));
    Some((all.collect::<Option<_>>()?, finest))
}
