//! A line that sweeps over two geometries from left to right, and stops at each vertex and crossing.
//!
//! Points that share their x come in order of y, as if the line were tilted a little, so upright edges need no care. All
//! the edges through a stop are cut there. Those that go on in one direction are one piece, whichever geometries they are of.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use simplex_geom::Sign;
use simplex_geom::internal::orient2d;

use crate::crossing::Crossing;
use crate::faces::{Face, Faces};
use crate::gauge::Gauge;
use crate::outline::{Outline, Point};
use crate::relation::{Location, Predicate, Relation};
use crate::status::Status;
use crate::window::{self, Sink};

/// What of a geometry lies on a point or a piece, each a bit.
type Marks = u8;
const RING: Marks = 1;
const LINE: Marks = 2;
/// Two of these cancel.
const LINE_END: Marks = 4;

const NO_EDGE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Edge {
    /// The left one is first.
    ends: [Point; 2],
    side: usize,
    part: Option<u32>,
    /// The next of its piece.
    next: u32,
}

/// An end of an edge, or a lone point.
#[derive(Clone, Copy)]
struct Vertex {
    point: Point,
    /// The edge that starts here, if any.
    starts: u32,
    marks: [Marks; 2],
}

/// Edges that run together, up to the next stop that lies on them.
#[derive(Clone, Copy)]
struct Piece {
    /// Those of its first edge.
    ends: [Point; 2],
    edge: u32,
    marks: [Marks; 2],
    above: Face,
    /// How it counts towards the size: 1, 0 or -1. And where it starts, as the gauge has it.
    sign: i8,
    start: Point,
}

enum Stop {
    Vertex(Point),
    Crossing(Crossing),
}

impl Stop {
    /// Positive if it is above.
    #[inline]
    fn side_of(&self, piece: &Piece) -> Sign {
        match self {
            Self::Vertex(point) if piece.ends[1] == *point => Sign::Zero,
            Self::Vertex(point) => orient2d(piece.ends[0], piece.ends[1], *point),
            Self::Crossing(crossing) if crossing.edges.contains(&piece.edge) => Sign::Zero,
            Self::Crossing(crossing) => crossing.side_of(piece.ends),
        }
    }
}

/// How much of a geometry lies in another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Portion {
    /// A length or an area.
    pub size: f64,
    /// That over the size of the whole.
    pub share: f64,
}

/// The memory of a sweep, which serves for one pair after another.
#[derive(Default)]
pub struct Sweep {
    edges: Vec<Edge>,
    vertices: Vec<Vertex>,
    crossings: BinaryHeap<Reverse<Crossing>>,
    status: Status<Piece>,
    faces: Faces,
    /// The edges that go on from the current stop, and their pieces.
    leaving: Vec<u32>,
    pieces: Vec<Piece>,
    /// The geometry whose edges are being added.
    side: usize,
    /// The face round everything.
    outer: Face,
    relation: Relation,
    /// Whether any piece has counted, and what they add up to.
    has_size: bool,
    size: f64,
}

#[inline]
fn location(marks: Marks, is_inside: bool) -> Location {
    match marks {
        _ if marks & RING != 0 => Location::Boundary,
        _ if is_inside => Location::Interior,
        _ if marks & LINE_END != 0 => Location::Boundary,
        0 => Location::Exterior,
        _ => Location::Interior,
    }
}

#[inline]
fn locations(marks: [Marks; 2], face: Face) -> [Location; 2] {
    [location(marks[0], face.is_inside[0]), location(marks[1], face.is_inside[1])]
}

#[inline]
fn order(a: &Point, b: &Point) -> Ordering {
    a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1]))
}

impl Sink for Sweep {
    #[inline]
    fn add(&mut self, mut ends: [Point; 2], part: Option<u32>, mut are_line_ends: [bool; 2]) {
        if order(&ends[1], &ends[0]).is_lt() {
            ends.swap(0, 1);
            are_line_ends.swap(0, 1);
        }
        let starts = [if ends[0] == ends[1] { NO_EDGE } else { self.edges.len() as u32 }, NO_EDGE];
        self.edges.push(Edge { ends, side: self.side, part, next: NO_EDGE });
        for end in 0..2 {
            let mut marks = [0; 2];
            marks[self.side] = if part.is_some() {
                RING
            } else {
                LINE | (u8::from(are_line_ends[end]) * LINE_END)
            };
            self.vertices.push(Vertex { point: ends[end], starts: starts[end], marks });
        }
    }
}

impl Sweep {
    /// Whether the left geometry lies so to the right one.
    pub fn holds(&mut self, predicate: Predicate, left: &Outline, right: &Outline) -> bool {
        self.load(left, Some(right), false);
        if predicate.covered_side().is_some_and(|side| self.relation.is_outside[side]) {
            return false;
        }
        self.run(None);
        self.relation.satisfies(predicate, [left.dimension(), right.dimension()])
    }

    /// The area of a polygon that lies in a zone, or the length of a line. None if that is exactly 0.
    pub fn share(&mut self, shape: &Outline, zone: &Outline, is_geodesic: bool) -> Option<Portion> {
        let gauge = |other: &Outline| {
            Gauge::new(shape.corners(), other.corners(), shape.dimension() == 2, is_geodesic)
        };
        self.load(shape, Some(zone), true);
        self.run(Some(&gauge(zone)));
        let (size, is_whole) = (self.has_size.then_some(self.size)?, !self.relation.is_outside[0]);
        let whole = match is_whole {
            true => size.max(0.0),
            false => *shape.sizes[usize::from(is_geodesic)].get_or_init(|| {
                self.load(shape, None, true);
                self.run(Some(&gauge(shape)));
                self.size.max(0.0)
            }),
        };
        // Rounding may take a sliver below nothing, or almost all beyond the whole.
        let size = size.max(0.0).min(whole);
        let share = if is_whole {
            1.0
        } else if size > 0.0 {
            size / whole
        } else {
            0.0
        };
        Some(Portion { size: gauge(zone).unzoomed(size), share })
    }

    /// Without a second geometry, that is the whole plane.
    fn load(&mut self, first: &Outline, second: Option<&Outline>, is_measured: bool) {
        self.edges.clear();
        self.vertices.clear();
        self.faces.clear();
        (self.relation, self.outer, self.has_size, self.size, self.side) = Default::default();
        self.relation.is_outside[0] =
            window::take(first, second.unwrap_or(first), is_measured, self);
        self.side = 1;
        match second {
            Some(second) => {
                self.relation.is_outside[1] = window::take(second, first, is_measured, self)
            }
            None => self.outer = self.faces.across(self.outer, (1, 0)),
        }
    }

    fn run(&mut self, gauge: Option<&Gauge>) {
        self.vertices.sort_unstable_by(|a, b| order(&a.point, &b.point));
        let mut next = 0;
        while let Some(&Vertex { point, .. }) = self.vertices.get(next) {
            match self.crossings.peek().map(|it| it.0.compare_to(point)) {
                Some(Ordering::Less) => {
                    let Reverse(crossing) = self.crossings.pop().expect("it was just seen");
                    while self.crossings.peek().is_some_and(|it| it.0 == crossing) {
                        self.crossings.pop();
                    }
                    self.stop_at(&Stop::Crossing(crossing), [0; 2], gauge);
                }
                Some(Ordering::Equal) => drop(self.crossings.pop()),
                _ => {
                    let mut marks = [0; 2];
                    while let Some(vertex) = self.vertices.get(next).filter(|it| it.point == point)
                    {
                        marks = [0, 1].map(|k| {
                            (marks[k] | vertex.marks[k]) ^ (marks[k] & vertex.marks[k] & LINE_END)
                        });
                        if vertex.starts != NO_EDGE {
                            self.leaving.push(vertex.starts);
                        }
                        next += 1;
                    }
                    self.stop_at(&Stop::Vertex(point), marks, gauge);
                }
            }
        }
    }

    /// Ends the pieces that reach a stop, and starts those that leave it.
    #[inline(always)]
    fn stop_at(&mut self, stop: &Stop, mut marks: [Marks; 2], gauge: Option<&Gauge>) {
        let here = gauge.map_or([0.0; 2], |gauge| match stop {
            Stop::Vertex(point) => gauge.place(*point),
            Stop::Crossing(crossing) => gauge.place_along(crossing.along()),
        });
        let place = self.status.find(|piece| stop.side_of(piece) == Sign::Positive);
        let below = self.status.before(place).map(|it| (it.edge, it.above));
        let (mut ended, mut above) = (0, None);
        for piece in self.status.onwards(place) {
            if stop.side_of(piece) != Sign::Zero {
                above = Some(piece.edge);
                break;
            }
            ended += 1;
            marks = [marks[0] | piece.marks[0], marks[1] | piece.marks[1]];
            if let Some(gauge) = gauge.filter(|_| piece.sign != 0) {
                self.size += f64::from(piece.sign) * gauge.piece(piece.start, here);
            }
            let mut at = piece.edge;
            while let Some(edge) = self.edges.get(at as usize) {
                if !matches!(stop, Stop::Vertex(point) if *point == edge.ends[1]) {
                    self.leaving.push(at);
                }
                at = edge.next;
            }
        }
        let face = below.map_or(self.outer, |it| it.1);
        self.relation.add(locations(marks, face), 0);
        self.start_pieces(face, here, gauge.is_some_and(|it| it.is_area));
        self.status.replace(place, ended, &self.pieces);
        let (below, ends) = (below.map(|it| it.0), self.pieces.first().zip(self.pieces.last()));
        match ends.map(|(lowest, highest)| [lowest.edge, highest.edge]) {
            Some([lowest, highest]) => {
                self.watch(below, Some(lowest));
                self.watch(Some(highest), above);
            }
            None => self.watch(below, above),
        }
    }

    /// Makes pieces of the edges that leave a stop, from the face below them upwards.
    #[inline(always)]
    fn start_pieces(&mut self, mut face: Face, start: Point, is_area: bool) {
        let Self { edges, leaving, pieces, faces, relation, has_size, .. } = self;
        let turn = |edges: &[Edge], a: u32, b: u32| {
            let ([from, to], end) = (edges[a as usize].ends, edges[b as usize].ends[1]);
            if to == end { Sign::Zero } else { orient2d(from, to, end) }
        };
        leaving.sort_unstable_by(|&a, &b| Sign::Zero.cmp(&turn(edges, a, b)));
        pieces.clear();
        let mut rest = leaving.iter().copied().peekable();
        while let Some(first) = rest.next() {
            let (below, mut marks, mut at) = (face, [0; 2], first);
            while at != NO_EDGE {
                let next =
                    rest.next_if(|&it| turn(edges, first, it) == Sign::Zero).unwrap_or(NO_EDGE);
                let edge = &mut edges[at as usize];
                marks[edge.side] |= if edge.part.is_some() { RING } else { LINE };
                face = edge.part.map_or(face, |part| faces.across(face, (edge.side, part)));
                (edge.next, at) = (next, next);
            }
            let [own, other] = locations(marks, face);
            relation.add([own, other], 1);
            relation.add(locations([0; 2], face), 2);
            let sign = match is_area {
                true => {
                    i8::from(below.is_inside == [true; 2]) - i8::from(face.is_inside == [true; 2])
                }
                false => i8::from(marks[0] != 0 && other != Location::Exterior),
            };
            *has_size |= sign != 0;
            pieces.push(Piece {
                ends: edges[first as usize].ends,
                edge: first,
                marks,
                above: face,
                sign,
                start,
            });
        }
        leaving.clear();
    }

    /// Notes where two edges that have just become neighbours will cross. Where they only touch there is a vertex.
    #[inline]
    fn watch(&mut self, lower: Option<u32>, upper: Option<u32>) {
        let (Some(lower), Some(upper)) = (lower, upper) else { return };
        let ends @ [[a, b], [c, d]] = [lower, upper].map(|at| self.edges[at as usize].ends);
        if b != d && orient2d(c, d, b) == Sign::Positive && orient2d(a, b, d) == Sign::Negative {
            self.crossings.push(Reverse(Crossing::new([lower, upper], ends)));
        }
    }
}
