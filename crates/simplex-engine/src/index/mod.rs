//! One face for the library's indexes, whatever their kind, dimension and weight type.
//!
//! The rest of the crate is compiled once; only this module is compiled for each of them.

mod adapter;
mod families;
mod weights;

use std::fmt;
use std::io::Write;
use std::ops::ControlFlow::Continue;

use simplex_distance::internal::{Finder, Tracing};
use simplex_geom::internal::round_decimal;
use simplex_geom::{FloatSum, IntSum, Polygon, Ray, Segment, ShotLimits};
use simplex_polygons::PolygonIndex;
use simplex_polygons::internal::{Indexed, Zones};
use simplex_query::internal::Buyer;
use simplex_query::{BuildError, Options, Search, Steps};
use simplex_search::PointIndex;
use simplex_segments::{Hit, SegmentIndex};
use simplex_shapes::internal::Kind;
use simplex_stab::StabIndex;
use simplex_store::{Archive, Label};
use smallvec::SmallVec;

pub use self::weights::Total;
pub(crate) use self::weights::Weighting;
use self::weights::{Extremes, NumericWeight};
use crate::catalog::{Catalog, Versioned};
use crate::distances::Reach;
use crate::items::Items;
use crate::verb::Verb;

/// The kinds of index.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// A [`PointIndex`].
    Points,
    /// A [`SegmentIndex`].
    Segments,
    /// A [`StabIndex`].
    Simplices,
    /// A [`PolygonIndex`].
    Polygons,
}

/// What an index holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Contents {
    /// The kind of index.
    pub family: Family,
    /// From 1 to 4.
    pub dimension: usize,
}

impl Contents {
    /// Stored polygons.
    pub const POLYGONS: Self = Self { family: Family::Polygons, dimension: 2 };

    /// Whether the items are triangles or polygons, which could be indexed by their edges.
    pub fn has_outlines(self) -> bool {
        self.has_inside() && self.dimension == 2
    }

    /// Whether a point can be inside an item.
    pub fn has_inside(self) -> bool {
        matches!(self.family, Family::Simplices | Family::Polygons)
    }

    /// Whether rays can hit the items, or at least their edges.
    pub fn has_edges(self) -> bool {
        self.family == Family::Segments || self.has_outlines()
    }
}

impl fmt::Display for Contents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.family {
            Family::Points => Kind::Points,
            Family::Segments => Kind::Segment,
            Family::Simplices => Kind::Simplex,
            Family::Polygons => Kind::Polygons,
        };
        f.write_str(&kind.plural(self.dimension))
    }
}

/// A query that the library answers at once. Coordinates are finite, and suit the index.
#[derive(Debug)]
pub enum Piece {
    /// Its coordinates.
    Point(SmallVec<[f64; 4]>),
    /// Each vertex in turn.
    Simplex(SmallVec<[f64; 6]>),
    /// A normal, then an offset.
    Halfspace(SmallVec<[f64; 5]>),
    /// Two opposite corners, among points.
    Box(SmallVec<[f64; 6]>),
    /// A centre and a radius, among points.
    Ball(SmallVec<[f64; 4]>, f64),
    /// In the plane. Among segments it stands for its inside alone.
    Polygon(Polygon),
    /// Among segments or polygons.
    Segment(Segment),
    /// Among segments, to be searched, or shot within its limits.
    Ray(Ray, ShotLimits),
    /// Among anything. It is a whole query, and goes to a finder.
    Reach(Box<Reach>),
}

impl Piece {
    /// The first two coordinates of a point near it. They only steer the order of a round.
    pub(crate) fn place(&self) -> [f64; 2] {
        let first_two = |numbers: &[f64]| [numbers[0], numbers.get(1).copied().unwrap_or(0.0)];
        match self {
            Self::Point(at) | Self::Ball(at, _) => first_two(at),
            Self::Simplex(vertices) | Self::Box(vertices) => first_two(vertices),
            Self::Halfspace(numbers) => first_two(numbers),
            Self::Polygon(polygon) => polygon.edges().first().map_or([0.0; 2], |edge| edge.ends[0]),
            Self::Segment(segment) => segment.ends()[0],
            Self::Ray(ray, _) => ray.origin(),
            Self::Reach(reach) => first_two(reach.shape.coordinates()),
        }
    }
}

impl Default for Answer {
    fn default() -> Self {
        Self::Any(false)
    }
}

/// The answer to one query.
#[derive(Debug)]
pub enum Answer {
    /// Of a report that stops at its first match.
    Any(bool),
    /// Of `count`.
    Count(usize),
    /// Of `sum`, `min` or `max`: none if nothing matches.
    Total(Option<Total>),
    /// Of `report`, in order.
    Ids(Vec<u32>),
    /// Of `shoot`: none for a miss.
    Hit(Option<Hit>),
}

impl Answer {
    /// The ids that the answer lists, if any.
    pub fn ids(&self) -> &[u32] {
        if let Self::Ids(ids) = self { ids } else { &[] }
    }

    /// Puts ids in order, and gives a total of decimals its point.
    pub(crate) fn finish(&mut self, weight_scale: u8) {
        match self {
            Self::Ids(ids) => ids.sort_unstable(),
            Self::Total(Some(Total::Integer(units))) if weight_scale > 0 => {
                *self = Self::Total(Some(Total::Float(round_decimal(*units, weight_scale))));
            }
            _ => {}
        }
    }
}

/// What is asked of every piece.
#[derive(Debug, Clone, Copy)]
pub struct Question {
    pub(crate) verb: Verb,
    pub(crate) has_float_weights: bool,
    pub(crate) stops_at_first: bool,
}

impl Question {
    /// The same, but a report may end once it has any id.
    pub fn stopping_at_first(self) -> Self {
        Self { stops_at_first: true, ..self }
    }

    /// Asks an index with one shape.
    pub(crate) fn put_to<Q, I>(self, index: &I, query: &Q, steps: &mut Steps) -> Answer
    where
        I: Search<Q, Weight: NumericWeight>,
    {
        match self.verb {
            Verb::Count => Answer::Count(index.count_metered(query, steps)),
            Verb::Report if self.stops_at_first => Answer::Any(index.any(query)),
            Verb::Report => {
                let mut ids = Vec::new();
                let mut append = |run: &[u32]| {
                    ids.extend_from_slice(run);
                    Continue(())
                };
                let _ = index.visit_metered(query, &mut append, steps);
                Answer::Ids(ids)
            }
            // A constant, so that no sum is compiled for an index without weights.
            _ if size_of::<I::Weight>() == 0 => Answer::Total(None),
            _ => Answer::Total(index.sum_metered(query, steps).and_then(|sum| sum.total(self))),
        }
    }
}

pub(crate) trait Index: Send + Sync {
    /// Answers up to [`TOGETHER`](simplex_query::internal::TOGETHER) pieces.
    fn answer(
        &self,
        pieces: &[&Piece],
        question: Question,
        answers: &mut [Answer],
        steps: &mut Steps,
    );

    /// Shows a buyer the stages that it lacks.
    fn buy(&self, buyer: &mut Buyer);

    /// The sum, least or greatest weight of some items.
    fn fold(&self, ids: &[u32], question: Question) -> Option<Total>;

    /// The same of the items within a radius, by the finder that is always used for its metric.
    fn total_within(
        &self,
        finder: &Finder,
        reach: &Reach,
        question: Question,
        steps: &mut Steps,
    ) -> Option<Total>;
    fn len(&self) -> usize;

    fn heap_bytes(&self) -> usize;

    fn options(&self) -> &Options;

    fn plan(&self) -> String;

    fn theorems(&self) -> Vec<&'static str>;

    /// The vertices of each item in turn, unless the items are polygons.
    fn coordinates(&self) -> Vec<f64>;

    /// The items in any order, if they are points.
    fn traced(&self) -> Option<Tracing>;

    /// The items, if they are polygons.
    fn polygons(&self) -> &[Polygon];

    /// The same, ready for a tally.
    fn zones(&self) -> Option<Zones<'_>>;

    /// The index, if it holds points in the plane.
    fn planar_points(&self) -> Option<&dyn Indexed>;

    /// The least item over each point, if the items have insides.
    fn locate(&self, points: &[f64]) -> Vec<Option<u32>>;

    fn save(&self, attached: &Attached, out: &mut dyn Write) -> Result<(), simplex_store::Error>;
}

/// What is saved with an index.
pub(crate) type Attached<'a> = Versioned<&'a Catalog, &'a [Polygon]>;

/// Builds and loads one type of index.
pub(crate) struct IndexType {
    pub(crate) contents: Contents,
    pub(crate) weighting: Weighting,
    label: Label,
    pub(crate) build: fn(&mut Items, &Options) -> Built,
    pub(crate) load: fn(&Archive) -> Result<Opened, simplex_store::Error>,
}

type Built = Result<Box<dyn Index>, BuildError>;

pub(crate) struct Opened {
    pub(crate) index: Box<dyn Index>,
    /// Whether it was saved in another layout.
    pub(crate) rebuilt: bool,
}

/// An index of polygons without weights.
pub(crate) fn of_polygons(polygons: Vec<Polygon>, options: &Options) -> Built {
    let items = polygons.into_iter().map(|polygon| (polygon, ()));
    PolygonIndex::try_from_weighted_iter(items, options).map(adapter::boxed)
}

impl IndexType {
    pub(crate) fn of(contents: Contents, weighting: Weighting) -> Self {
        let found = Self::all().find(|it| (it.contents, it.weighting) == (contents, weighting));
        found.expect("the readers give only dimensions that have an index")
    }

    pub(crate) fn labelled(label: &Label) -> Option<Self> {
        Self::all().find(|index_type| index_type.label == *label)
    }

    fn all() -> impl Iterator<Item = Self> {
        let weightings = [
            Self::with::<()>,
            Self::with::<IntSum>,
            Self::with::<FloatSum>,
            Self::with::<Extremes>,
        ];
        weightings.into_iter().flat_map(|index_types| index_types())
    }

    fn with<W: NumericWeight>() -> [Self; 10] {
        [
            adapter::index_type::<PointIndex<1, W>>(),
            adapter::index_type::<PointIndex<2, W>>(),
            adapter::index_type::<PointIndex<3, W>>(),
            adapter::index_type::<PointIndex<4, W>>(),
            adapter::index_type::<SegmentIndex<W>>(),
            adapter::index_type::<StabIndex<1, W>>(),
            adapter::index_type::<StabIndex<2, W>>(),
            adapter::index_type::<StabIndex<3, W>>(),
            adapter::index_type::<StabIndex<4, W>>(),
            adapter::index_type::<PolygonIndex<W>>(),
        ]
    }
}
