//! From the shape of a row to a query of an index.

use simplex_distance::Metric;
use simplex_distance::internal::{Tracing, check_radius};
use simplex_geom::{Ray, Segment, ShapeError, ShotLimits};
use simplex_shapes::internal::{Fault, Kind, Shape, fault};
use smallvec::{SmallVec, smallvec};

use crate::catalog::Pieces;
use crate::distances::{Reach, check_metric};
use crate::index::{Contents, Family, Piece};
use crate::verb::Verb;

/// The union of some pieces. Most queries are one piece, and an empty geometry is none.
pub type Query = SmallVec<[Piece; 1]>;

/// What the queries are put to.
#[derive(Debug, Clone, Copy)]
pub struct Target {
    /// What will be asked.
    pub verb: Verb,
    /// `None` for data without items, which any query may search.
    pub contents: Option<Contents>,
    /// What the items are to the rows.
    pub pieces: Pieces,
    /// Whether polygons were indexed for points alone.
    pub is_for_points: bool,
    /// Whether segments can be found inside a polygon.
    pub takes_areas: bool,
    /// Which hits count, if rays are shot.
    pub limits: ShotLimits,
}

const MIXED: &str =
    "to ask with shapes of several kinds, take each stored row as one item with --whole";

/// What a shape is asked of, or none if either is empty. Fails if their dimensions differ.
fn contents_for(shape: &Shape, target: Target) -> Result<Option<Contents>, Fault> {
    let Some(contents) = target.contents.filter(|_| shape.kind != Kind::Empty) else {
        return Ok(None);
    };
    if shape.dimension != contents.dimension {
        let advice = if shape.dimension.min(contents.dimension) == 2 {
            "; --planar keeps only x and y"
        } else {
            ""
        };
        return Err(fault!(
            "the dimensions differ: the query is {}D ({}) and the data is {}D ({contents}){advice}",
            shape.dimension,
            shape.kind.plural(shape.dimension),
            contents.dimension
        ));
    }
    Ok(Some(contents))
}

/// Fails if the target cannot be searched with such a shape.
pub fn prepare(shape: &Shape, target: Target) -> Result<Query, Fault> {
    let Some(contents) = contents_for(shape, target)? else { return Ok(Query::new()) };
    let found = || shape.kind.plural(shape.dimension);
    if target.verb == Verb::Shoot {
        return Ok(smallvec![Piece::Ray(aim(shape)?, target.limits)]);
    }
    let points = || shape.coordinates.chunks(shape.dimension);
    let segments = || {
        let segment = |[a, b]: [_; 2]| Segment::new(a, b).map(Piece::Segment).map_err(invalid);
        shape.edges().into_iter().map(segment).collect::<Result<Query, _>>()
    };
    Ok(match (contents.family, shape.kind) {
        (Family::Points, Kind::Simplex) => smallvec![Piece::Simplex(shape.coordinates[..].into())],
        (Family::Points, Kind::Halfspace) => {
            smallvec![Piece::Halfspace(shape.coordinates[..].into())]
        }
        (Family::Points, Kind::Box) => smallvec![Piece::Box(shape.coordinates[..].into())],
        (Family::Points, Kind::Polygons) => smallvec![region(shape)],
        // A point or a segment is a simplex with repeated vertices.
        (Family::Points, Kind::Points) => {
            points().map(|point| Piece::Simplex(point.repeat(point.len() + 1).into())).collect()
        }
        (Family::Points, Kind::Segment | Kind::Lines) => shape
            .edges()
            .into_iter()
            .map(|[a, b]| Piece::Simplex([a, b, b].as_flattened().into()))
            .collect(),
        (Family::Simplices | Family::Polygons, Kind::Points) => {
            points().map(|point| Piece::Point(point.into())).collect()
        }
        (Family::Polygons, Kind::Segment | Kind::Lines | Kind::Simplex | Kind::Polygons)
            if target.is_for_points =>
        {
            return Err(fault!(
                "the first queries are points, and this row has {}; {MIXED}",
                found()
            ));
        }
        (Family::Polygons, Kind::Simplex | Kind::Polygons) => {
            smallvec![Piece::Polygon(shape.to_polygon())]
        }
        (Family::Segments, Kind::Points) if target.pieces == Pieces::Outlines => {
            return Err(fault!(
                "the data is indexed as outlines, which do not tell what is inside; leave out \
                 --outlines, and if the queries are of several kinds, pass --whole"
            ));
        }
        (Family::Segments, Kind::Simplex | Kind::Polygons) if !target.takes_areas => {
            return Err(fault!("this row has {}, and the first queries do not; {MIXED}", found()));
        }
        (Family::Segments, Kind::Simplex | Kind::Polygons) => {
            let mut pieces = segments()?;
            pieces.push(Piece::Polygon(shape.to_polygon()));
            pieces
        }
        (Family::Segments, Kind::Points)
        | (Family::Segments | Family::Polygons, Kind::Segment | Kind::Lines) => segments()?,
        (Family::Segments, Kind::Ray) => smallvec![Piece::Ray(aim(shape)?, target.limits)],
        (family, kind) => {
            let suitable = match (family, kind) {
                (Family::Points, _) => "simplices, polygons, halfspaces, line strings or points",
                (Family::Segments, _) => "segments, line strings, rays, polygons or points",
                (Family::Polygons | Family::Simplices, Kind::Ray) if contents.has_outlines() => {
                    "their edges: pass --outlines, to `build` if this is a saved index"
                }
                (Family::Polygons, _) => "points, segments, line strings or polygons",
                (Family::Simplices, _) if kind != Kind::Halfspace && contents.has_outlines() => {
                    "points, or leave out --each-edge, or index their edges with --outlines"
                }
                (Family::Simplices, _) => "points",
            };
            let is_outlined = target.pieces == Pieces::Outlines;
            let contents = if is_outlined { Contents::POLYGONS } else { contents };
            return Err(fault!("{contents} cannot be searched with {}; use {suitable}", found()));
        }
    })
}

/// Fails unless distances can be measured from a shape to the target. Gives that, unless either is empty.
pub fn check_distance_to(shape: &Shape, target: Target) -> Result<Option<Contents>, Fault> {
    let contents = contents_for(shape, target)?;
    Tracing::check(shape, shape.dimension).map(|()| contents)
}

/// What is within a radius of a shape.
pub fn prepare_within(
    shape: &Shape,
    radius: f64,
    metric: Metric,
    target: Target,
) -> Result<Query, Fault> {
    check_radius(radius)?;
    let Some(contents) = check_distance_to(shape, target)? else { return Ok(Query::new()) };
    check_metric(contents, metric)?;
    if (contents.family, metric, shape.coordinates.len())
        == (Family::Points, Metric::Flat, shape.dimension)
    {
        return Ok(smallvec![Piece::Ball(shape.coordinates[..].into(), radius)]);
    }
    let mut reach = Box::new(Reach { shape: Tracing::default(), radius, metric });
    reach.shape.add_shape(shape);
    Ok(smallvec![Piece::Reach(reach)])
}

fn region(shape: &Shape) -> Piece {
    match (shape.as_triangle(), shape.as_box()) {
        (Some(corners), _) => Piece::Simplex(corners.as_flattened().into()),
        (_, Some(corners)) => Piece::Box(corners.as_flattened().into()),
        _ => Piece::Polygon(shape.to_polygon()),
    }
}

/// A ray as such, or from the first of two points through the second.
fn aim(shape: &Shape) -> Result<Ray, Fault> {
    match (shape.kind, shape.vertices()) {
        (Kind::Ray, &[origin, direction]) => Ray::new(origin, direction).map_err(invalid),
        (Kind::Segment | Kind::Lines, &[origin, point]) => {
            Ray::through(origin, point).map_err(invalid)
        }
        _ => Err(fault!(
            "`shoot` takes rays (`x,y,dx,dy`), segments or line strings of two points, and this \
             is none of them"
        )),
    }
}

fn invalid(error: ShapeError) -> Fault {
    Fault(error.to_string())
}
