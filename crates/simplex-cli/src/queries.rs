//! From the rows of a query file to queries of an index, a batch at a time.

use simplex_geom::{Polygon, Ray, Segment, ShapeError};

use crate::catalog::Pieces;
use crate::error::{Error, Result};
use crate::files::{Gauge, Input};
use crate::index::{Contents, Family, Piece};
use crate::input::{Fault, Kind, Place, Reader, Record, Request, Shape, fault};
use crate::items::SWAP_ADVICE;
use crate::verb::Verb;

/// A batch ends at whichever comes first, which bounds its memory.
const BATCH_ROWS: usize = 8192;
const BATCH_BYTES: usize = 8 << 20;

/// The union of some pieces. Most queries are one piece, and an empty geometry is none.
pub(crate) type Query = Vec<Piece>;

/// What the queries are put to.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Target {
    pub(crate) verb: Verb,
    /// `None` for data without items, which any query may search.
    pub(crate) contents: Option<Contents>,
    pub(crate) pieces: Pieces,
}

/// A file of queries, and its current batch.
pub(crate) struct Queries {
    reader: Reader,
    pub(crate) gauge: Gauge,
    pub(crate) batch: Vec<(Place, Record)>,
    ended: bool,
}

impl Queries {
    /// Opens the file and reads its first batch.
    pub(crate) fn open(input: Input, request: Request) -> Result<Self> {
        if input.is_saved_index() {
            let cause = "a saved index can be the data but not the queries; the data comes first";
            return Err(Error::in_file(input.source.name, cause));
        }
        let reader = Reader::new(input.source, request)?;
        let mut queries = Self { reader, gauge: input.gauge, batch: Vec::new(), ended: false };
        queries.advance()?;
        Ok(queries)
    }

    /// Reads the next batch, which is empty at the end of the file.
    pub(crate) fn advance(&mut self) -> Result<()> {
        self.batch.clear();
        let mut bytes = 0;
        while !self.ended && self.batch.len() < BATCH_ROWS && bytes < BATCH_BYTES {
            let mut record = Record::default();
            self.ended = !self.reader.read(&mut record)?;
            if !self.ended {
                bytes += size_of_val(&record.shape.coordinates[..]) + record.name.len();
                self.batch.push((self.reader.place(), record));
            }
            // The writer of a pipe may want its answers before it sends more.
            if self.gauge.size.is_none() && self.reader.is_drained() {
                break;
            }
        }
        Ok(())
    }

    pub(crate) fn reader(&self) -> &Reader {
        &self.reader
    }

    /// The kind of the first shape.
    pub(crate) fn kind(&self) -> Option<Kind> {
        let mut kinds = self.batch.iter().map(|(_, record)| record.shape.kind);
        kinds
            .find(|&kind| kind != Kind::Empty)
            .or(self.reader.declared_shape().map(|(kind, _)| kind))
    }

    /// The batch as queries of the target.
    pub(crate) fn prepare(&self, target: Target) -> Result<Vec<Query>> {
        let prepare = |(place, record): &(Place, Record)| {
            query(&record.shape, target).map_err(|fault| self.reader.locate(*place, fault).into())
        };
        self.batch.iter().map(prepare).collect()
    }
}

impl From<ShapeError> for Fault {
    fn from(error: ShapeError) -> Self {
        Self(error.to_string())
    }
}

fn query(shape: &Shape, target: Target) -> std::result::Result<Query, Fault> {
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
        (Family::Points, Kind::Polygons) => vec![region(shape)?],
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
            segments.collect::<std::result::Result<_, _>>()?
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

fn region(shape: &Shape) -> std::result::Result<Piece, ShapeError> {
    if let Some(corners) = shape.as_triangle() {
        return Ok(Piece::Simplex(corners.concat()));
    }
    Polygon::new(shape.parts().map(|rings| rings.map(<[_]>::to_vec).collect()).collect())
        .map(Piece::Polygon)
}

/// A ray as such, or from the first of two points through the second.
fn aim(shape: &Shape) -> std::result::Result<Ray, Fault> {
    match (shape.kind, shape.vertices()) {
        (Kind::Ray, &[origin, direction]) => Ok(Ray::new(origin, direction)?),
        (Kind::Segment | Kind::Lines, &[origin, point]) => Ok(Ray::through(origin, point)?),
        _ => Err(fault!(
            "`shoot` takes rays (`x,y,dx,dy`), segments or line strings of two points, and this \
             is none of them"
        )),
    }
}
