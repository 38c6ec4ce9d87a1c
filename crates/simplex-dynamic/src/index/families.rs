//! Points, segments, simplices and polygons as [`TypedIndex`]s.

use std::any::Any;
use std::array;

use simplex_geom::{Ball, Halfspace, Point, Polygon, Segment, ShapeError, Simplex};
use simplex_polygons::PolygonIndex;
use simplex_polygons::internal::polygons_of;
use simplex_query::{BuildError, Options, Steps};
use simplex_search::PointIndex;
use simplex_segments::SegmentIndex;
use simplex_stab::StabIndex;

use super::adapter::{TypedIndex, search};
use super::weights::NumericWeight;
use super::{Answer, Contents, Family, Piece, Question};
use crate::items::Items;
use crate::verb::Verb;

fn checked<T>(shape: Result<T, ShapeError>) -> T {
    shape.expect("the readers give whole shapes with finite coordinates")
}

fn simplex<const D: usize>(coordinates: &[f64]) -> Simplex<D> {
    checked(Simplex::from_vertices(coordinates.as_chunks().0))
}

fn points<const D: usize>(coordinates: &[f64]) -> Vec<Point<D>> {
    coordinates.as_chunks().0.iter().map(|&point| checked(Point::new(point))).collect()
}

fn unsuited(piece: &Piece) -> ! {
    unreachable!("queries are prepared to suit the index, unlike {piece:?}")
}

impl<const D: usize, W: NumericWeight> TypedIndex for PointIndex<D, W> {
    type Weight = W;
    const CONTENTS: Contents = Contents { family: Family::Points, dimension: D };

    fn build(items: &mut Items, weights: Vec<W>, options: &Options) -> Result<Self, BuildError> {
        Self::weighted(items.coordinates.as_chunks().0, weights, options)
    }

    fn answer(&self, piece: &Piece, question: Question, steps: &mut Steps) -> Answer {
        match (piece, (self as &dyn Any).downcast_ref::<PointIndex<2, W>>()) {
            (Piece::Simplex(vertices), _) => search(self, &simplex::<D>(vertices), question, steps),
            (Piece::Halfspace(numbers), _) => {
                let halfspace =
                    Halfspace::<D>::closed(array::from_fn(|axis| numbers[axis]), numbers[D]);
                search(self, &checked(halfspace), question, steps)
            }
            (Piece::Ball(center, radius), _) => {
                let ball = Ball::<D>::new(array::from_fn(|axis| center[axis]), *radius);
                search(self, &checked(ball), question, steps)
            }
            (Piece::Polygon(polygon), Some(planar)) => search(planar, polygon, question, steps),
            _ => unsuited(piece),
        }
    }

    fn coordinates(&self) -> Vec<f64> {
        self.points().into_flattened()
    }

    fn weights_by_id(&self) -> Vec<W> {
        self.weights()
    }

    fn plan(&self) -> String {
        simplex_search::internal::plan(self).to_string()
    }

    fn summary(&self) -> (usize, usize, &Options) {
        (self.len(), self.heap_bytes(), self.options())
    }
}

impl<W: NumericWeight> TypedIndex for SegmentIndex<W> {
    type Weight = W;
    const CONTENTS: Contents = Contents { family: Family::Segments, dimension: 2 };

    fn build(items: &mut Items, weights: Vec<W>, options: &Options) -> Result<Self, BuildError> {
        let segment = |&[x1, y1, x2, y2]: &[f64; 4]| checked(Segment::new([x1, y1], [x2, y2]));
        Self::weighted(
            &Vec::from_iter(items.coordinates.as_chunks().0.iter().map(segment)),
            weights,
            options,
        )
    }

    fn answer(&self, piece: &Piece, question: Question, steps: &mut Steps) -> Answer {
        match piece {
            Piece::Ray(ray) if question.verb == Verb::Shoot => {
                Answer::Hit(self.shoot_metered(ray, question.max_t, steps))
            }
            Piece::Ray(ray) => search(self, ray, question, steps),
            Piece::Segment(segment) => search(self, segment, question, steps),
            _ => unsuited(piece),
        }
    }

    fn coordinates(&self) -> Vec<f64> {
        self.segments().iter().flat_map(Segment::ends).flatten().collect()
    }

    fn weights_by_id(&self) -> Vec<W> {
        self.weights()
    }

    fn plan(&self) -> String {
        simplex_segments::internal::plan(self).to_string()
    }

    fn summary(&self) -> (usize, usize, &Options) {
        (self.len(), self.heap_bytes(), self.options())
    }
}

impl<const D: usize, W: NumericWeight> TypedIndex for StabIndex<D, W> {
    type Weight = W;
    const CONTENTS: Contents = Contents { family: Family::Simplices, dimension: D };

    fn build(items: &mut Items, weights: Vec<W>, options: &Options) -> Result<Self, BuildError> {
        Self::weighted(
            &Vec::from_iter(items.coordinates.chunks((D + 1) * D).map(simplex)),
            weights,
            options,
        )
    }

    fn answer(&self, piece: &Piece, question: Question, steps: &mut Steps) -> Answer {
        let Piece::Point(point) = piece else { unsuited(piece) };
        search(self, &checked(Point::<D>::new(array::from_fn(|axis| point[axis]))), question, steps)
    }

    fn coordinates(&self) -> Vec<f64> {
        self.simplices().iter().flat_map(Simplex::vertices).flatten().collect()
    }

    fn locate(&self, coordinates: &[f64]) -> Vec<Option<u32>> {
        self.locate_batch(&points(coordinates))
    }

    fn weights_by_id(&self) -> Vec<W> {
        self.weights()
    }

    fn plan(&self) -> String {
        simplex_stab::internal::plan(self).to_string()
    }

    fn summary(&self) -> (usize, usize, &Options) {
        (self.len(), self.heap_bytes(), self.options())
    }
}

impl<W: NumericWeight> TypedIndex for PolygonIndex<W> {
    type Weight = W;
    const CONTENTS: Contents = Contents::POLYGONS;

    fn build(items: &mut Items, weights: Vec<W>, options: &Options) -> Result<Self, BuildError> {
        Self::try_from_weighted_iter(items.polygons.drain(..).zip(weights), options)
    }

    fn answer(&self, piece: &Piece, question: Question, steps: &mut Steps) -> Answer {
        match piece {
            Piece::Point(at) => search(self, &checked(Point::new([at[0], at[1]])), question, steps),
            Piece::Segment(segment) => search(self, segment, question, steps),
            Piece::Polygon(polygon) => search(self, polygon, question, steps),
            _ => unsuited(piece),
        }
    }

    fn polygons(&self) -> &[Polygon] {
        polygons_of(self)
    }

    fn locate(&self, coordinates: &[f64]) -> Vec<Option<u32>> {
        self.locate_batch(&points(coordinates))
    }

    fn weights_by_id(&self) -> Vec<W> {
        self.weights()
    }

    fn plan(&self) -> String {
        simplex_polygons::internal::plan(self).to_string()
    }

    fn summary(&self) -> (usize, usize, &Options) {
        (self.len(), self.heap_bytes(), self.options())
    }
}
