//! Points, segments, simplices and polygons as [`TypedIndex`]s.

use std::any::Any;
use std::array;

use simplex_distance::internal::Tracing;
use simplex_geom::{Aabb, Ball, Halfspace, Point, Polygon, Segment, ShapeError, Simplex};
use simplex_polygons::PolygonIndex;
use simplex_polygons::internal::polygons_of;
use simplex_query::internal::{Answers, Buyer, TOGETHER};
use simplex_query::{BuildError, Options, Search, Steps};
use simplex_search::PointIndex;
use simplex_segments::SegmentIndex;
use simplex_stab::StabIndex;
use smallvec::SmallVec;

use super::adapter::TypedIndex;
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

fn point<const D: usize>(piece: &Piece) -> Point<D> {
    let Piece::Point(at) = piece else { unsuited(piece) };
    checked(Point::new(array::from_fn(|axis| at[axis])))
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
            (Piece::Simplex(vertices), _) => question.put_to(self, &simplex::<D>(vertices), steps),
            (Piece::Halfspace(numbers), _) => {
                let halfspace =
                    Halfspace::<D>::closed(array::from_fn(|axis| numbers[axis]), numbers[D]);
                question.put_to(self, &checked(halfspace), steps)
            }
            (Piece::Box(corners), _) => {
                let [a, b] = [0, D].map(|first| array::from_fn(|axis| corners[first + axis]));
                question.put_to(self, &checked(Aabb::<D>::new(a, b)), steps)
            }
            (Piece::Ball(center, radius), _) => {
                let ball = Ball::<D>::new(array::from_fn(|axis| center[axis]), *radius);
                question.put_to(self, &checked(ball), steps)
            }
            (Piece::Polygon(polygon), Some(planar)) => question.put_to(planar, polygon, steps),
            _ => unsuited(piece),
        }
    }

    fn buy(&self, buyer: &mut Buyer) {
        Search::<Simplex<D>>::buy(self, buyer);
    }

    fn coordinates(&self) -> Vec<f64> {
        self.points().into_flattened()
    }

    fn traced(&self) -> Option<Tracing> {
        Some(simplex_search::internal::traced(self))
    }

    fn weights_by_id(&self) -> Vec<W> {
        self.weights()
    }

    fn plan(&self) -> String {
        simplex_search::internal::plan(self).to_string()
    }

    fn theorems(&self) -> Vec<&'static str> {
        simplex_search::internal::theorems(self)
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
            Piece::Ray(ray, limits) if question.verb == Verb::Shoot => {
                Answer::Hit(self.shoot_with_metered(ray, limits, steps))
            }
            Piece::Ray(ray, _) => question.put_to(self, ray, steps),
            Piece::Segment(segment) => question.put_to(self, segment, steps),
            _ => unsuited(piece),
        }
    }

    fn together(&self, pieces: &[&Piece], answers: &mut Answers<'_>, steps: &mut Steps) -> bool {
        let segments =
            pieces.iter().map(|it| if let Piece::Segment(it) = it { Some(it) } else { None });
        let segments: Option<SmallVec<[_; TOGETHER]>> = segments.collect();
        segments.map(|segments| self.answer_together(&segments, answers, steps)).is_some()
    }

    fn buy(&self, buyer: &mut Buyer) {
        Search::<Segment>::buy(self, buyer);
    }

    fn coordinates(&self) -> Vec<f64> {
        self.segments().iter().flat_map(Segment::ends).flatten().collect()
    }

    fn weights_by_id(&self) -> Vec<W> {
        self.weights()
    }

    fn plan(&self) -> String {
        simplex_segments::internal::plan(self)
    }

    fn theorems(&self) -> Vec<&'static str> {
        simplex_segments::internal::theorems(self)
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
        question.put_to(self, &point(piece), steps)
    }

    fn together(&self, pieces: &[&Piece], answers: &mut Answers<'_>, steps: &mut Steps) -> bool {
        let points: SmallVec<[Point<D>; TOGETHER]> =
            pieces.iter().map(|piece| point(piece)).collect();
        self.answer_together(&SmallVec::<[_; TOGETHER]>::from_iter(&points), answers, steps);
        true
    }

    fn buy(&self, buyer: &mut Buyer) {
        Search::<Point<D>>::buy(self, buyer);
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
        simplex_stab::internal::plan(self)
    }

    fn theorems(&self) -> Vec<&'static str> {
        simplex_stab::internal::theorems(self)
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
            Piece::Point(_) => question.put_to(self, &point::<2>(piece), steps),
            Piece::Segment(segment) => question.put_to(self, segment, steps),
            Piece::Polygon(polygon) => question.put_to(self, polygon, steps),
            _ => unsuited(piece),
        }
    }

    fn buy(&self, buyer: &mut Buyer) {
        Search::<Polygon>::buy(self, buyer);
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

    fn theorems(&self) -> Vec<&'static str> {
        simplex_polygons::internal::theorems(self)
    }

    fn summary(&self) -> (usize, usize, &Options) {
        (self.len(), self.heap_bytes(), self.options())
    }
}
