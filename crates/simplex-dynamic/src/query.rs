//! From the shape of a row to a query of an index.

use simplex_geom::{Polygon, Ray, Segment, ShapeError};
use simplex_io::internal::{Fault, Kind, Shape, fault};

use crate::catalog::Pieces;
use crate::index::{Contents, Family, Piece};
use crate::items::SWAP_ADVICE;
use crate::verb::Verb;

/// The union of some pieces. Most queries are one piece, and an empty geometry is none.
pub type Query = Vec<Piece>;

/// What the queries are put to.
#[derive(Debug, Clone, Copy)]
pub struct Target {
    /// What will be asked.
    pub verb: Verb,
    /// `None` for data without items, which any query may search.
    pub contents: Option<Contents>,
    /// What the items are to the rows.
    pub pieces: Pieces,
}

/// Fails if the target cannot be searched with such a shape.
pub fn prepare(shape: &Shape, target: Target) -> Result<Query, Fault> {
    let Some(contents) = target.contents.filter(|_| shape.kind != Kind::Empty) else {
        return Ok(Vec::new());
    };
    let found = || shape.kind.plural(shape.dimension);
    if shape.dimension != contents.dimension {
        let advice = if shape.dimension.min(contents.dimension) == 2 {
            "; --planar keeps only x and y"
        } else {
            ""
        };
        return Err(fault!(
            "the dimensions differ: the query is {}D ({}) and the data is {}D ({contents}){advice}",
            shape.dimension,
            found(),
            contents.dimension
        ));
    }
    if target.verb == Verb::Shoot {
        return Ok(vec![Piece::Ray(aim(shape)?)]);
    }
    let points = || shape.coordinates.chunks(shape.dimension);
    Ok(match (contents.family, shape.kind) {
        (Family::Points, Kind::Simplex) => vec![Piece::Simplex(shape.coordinates.clone())],
        (Family::Points, Kind::Halfspace) => vec![Piece::Halfspace(shape.coordinates.clone())],
        (Family::Points, Kind::Polygons) => vec![region(shape).map_err(invalid)?],
        // A point or a segment is a simplex with repeated vertices.
        (Family::Points, Kind::Points) => {
            points().map(|point| Piece::Simplex(point.repeat(point.len() + 1))).collect()
        }
        (Family::Points, Kind::Segment | Kind::Lines) => {
            shape.edges().into_iter().map(|[a, b]| Piece::Simplex([a, b, b].concat())).collect()
        }
        (Family::Simplices, Kind::Points) => {
            points().map(|point| Piece::Point(point.to_vec())).collect()
        }
        (Family::Segments, Kind::Points) if target.pieces == Pieces::Outlines => {
            return Err(fault!(
                "the data holds outlines, which do not tell what is inside; {SWAP_ADVICE}"
            ));
        }
        (Family::Segments, Kind::Points | Kind::Segment | Kind::Lines) => {
            let segments =
                shape.edges().into_iter().map(|[a, b]| Segment::new(a, b).map(Piece::Segment));
            segments.collect::<Result<_, _>>().map_err(invalid)?
        }
        (Family::Segments, Kind::Ray) => vec![Piece::Ray(aim(shape)?)],
        (family, kind) => {
            let suitable = match (family, kind) {
                (Family::Points, _) => "simplices, polygons, halfspaces, line strings or points",
                (Family::Segments, _) => "segments, line strings, rays or points",
                (Family::Simplices, Kind::Segment | Kind::Lines | Kind::Ray) => {
                    "points, or index their edges with --outlines"
                }
                (Family::Simplices, _) => "points",
            };
            return Err(fault!("{contents} cannot be searched with {}; use {suitable}", found()));
        }
    })
}

fn region(shape: &Shape) -> Result<Piece, ShapeError> {
    if let Some(corners) = shape.as_triangle() {
        return Ok(Piece::Simplex(corners.concat()));
    }
    Polygon::new(shape.parts().map(|rings| rings.map(<[_]>::to_vec).collect()).collect())
        .map(Piece::Polygon)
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
