//! The edges of a geometry that matter to another.
//!
//! A stretch of a ring that lies in a halfplane which the other geometry misses is replaced by its chord. The two
//! together enclose nothing outside that halfplane, so every point of the other geometry keeps its side of the ring. Such a
//! stretch of a line is just left out. So a small shape against a large one costs about the logarithm of the large one.
//!
//! Lines and points in a box that no edge of the other geometry meets are all on one side of it. Unless they are to be
//! measured, one of them stands for the rest. So a track that crosses itself within a zone is not cut at each crossing.

use std::ops::Range;

use simplex_geom::Sign;
use simplex_geom::internal::orient2d;

use crate::outline::{Corners, Outline, Point, furthest_from};

/// One edge may stand for so many or more. To find out takes at most as many steps as there are.
const MANY_EDGES: usize = 64;

/// Some of the halfplanes round the other geometry, each a bit.
type Beyond = u8;

/// What a sweep takes of a geometry.
pub(crate) trait Sink {
    /// An edge, which may be a point, of a ring of some part or else of a line. Its flags say which ends end the line.
    fn add(&mut self, ends: [Point; 2], part: Option<u32>, are_line_ends: [bool; 2]);
}

/// A chord that may still grow.
struct Chord {
    ends: [Point; 2],
    path: u32,
    beyond: Beyond,
}

struct Window<'a, S> {
    outline: &'a Outline,
    corners: Corners,
    /// The other geometry, if one edge may stand for many.
    sampled_against: Option<&'a Outline>,
    /// The other geometry, if it is one segment. Its box alone may be far too large.
    segment: Option<[Point; 2]>,
    chord: Option<Chord>,
    is_cut: bool,
    sink: &'a mut S,
}

/// Passes on what matters of an outline. True if it has points that are not in the other for sure.
pub(crate) fn take(
    outline: &Outline,
    other: &Outline,
    is_measured: bool,
    sink: &mut impl Sink,
) -> bool {
    let sampled_against = (!is_measured && outline.dimension() < 2).then_some(other);
    let segment = if let [only] = other.edges[..] { Some(only.ends) } else { None };
    let mut window = Window {
        outline,
        corners: other.corners(),
        sampled_against,
        segment,
        chord: None,
        is_cut: false,
        sink,
    };
    if let Some(top) = outline.top_level() {
        window.descend(top, 0);
        window.end_chord();
    }
    window.is_cut
}

impl<S: Sink> Window<'_, S> {
    /// For what lies in a box, and has these two as its furthest points from the segment on either side.
    #[inline]
    fn beyond(&self, [low, high]: Corners, furthest: impl Fn([Point; 2]) -> [Point; 2]) -> Beyond {
        let [least, most] = self.corners;
        let sides = [high[0] < least[0], low[0] > most[0], high[1] < least[1], low[1] > most[1]];
        let of_box = sides.iter().fold(0, |all, &it| all << 1 | u8::from(it));
        of_box << 2
            | match self.segment.map(|[a, b]| furthest([a, b]).map(|point| orient2d(a, b, point))) {
                Some([Sign::Positive, Sign::Positive]) => 1,
                Some([Sign::Negative, Sign::Negative]) => 2,
                _ => 0,
            }
    }

    fn descend(&mut self, level: usize, node: usize) {
        let (edges, corners) = self.outline.node(level, node);
        let is_on_one_side = |other: &Outline| {
            edges.len() >= MANY_EDGES && other.surely_misses(corners, edges.len())
        };
        match self.beyond(corners, |line| furthest_from(line, corners)) {
            0 if level == 0 => edges.for_each(|at| self.edge(at)),
            0 if self.sampled_against.is_some_and(is_on_one_side) => self.edge(edges.start),
            0 => self.outline.children(level, node).for_each(|it| self.descend(level - 1, it)),
            beyond => self.pass_over(edges, beyond),
        }
    }

    #[inline]
    fn edge(&mut self, at: usize) {
        let edge = &self.outline.edges[at];
        match self.beyond(edge.corners(), |_| edge.ends) {
            0 => {
                self.end_chord();
                let path = &self.outline.paths[edge.path as usize];
                self.sink.add(
                    edge.ends,
                    path.part,
                    [at == path.edges.start, at + 1 == path.edges.end],
                );
            }
            beyond => self.extend_chord(at..at + 1, beyond),
        }
    }

    /// Any ring between the first and the last is whole, and encloses nothing that matters.
    fn pass_over(&mut self, edges: Range<usize>, beyond: Beyond) {
        let path_of =
            |at: usize| self.outline.paths[self.outline.edges[at].path as usize].edges.clone();
        let (first, last) = (path_of(edges.start), path_of(edges.end - 1));
        self.extend_chord(edges.start..edges.end.min(first.end), beyond);
        if last != first {
            self.extend_chord(last.start..edges.end, beyond);
        }
    }

    #[inline]
    fn extend_chord(&mut self, edges: Range<usize>, beyond: Beyond) {
        let (first, last) = (&self.outline.edges[edges.start], &self.outline.edges[edges.end - 1]);
        self.is_cut = true;
        match &mut self.chord {
            Some(chord) if chord.path == first.path && chord.beyond & beyond != 0 => {
                (chord.ends[1], chord.beyond) = (last.ends[1], chord.beyond & beyond);
            }
            _ => {
                self.end_chord();
                self.chord =
                    Some(Chord { ends: [first.ends[0], last.ends[1]], path: first.path, beyond });
            }
        }
    }

    #[inline]
    fn end_chord(&mut self) {
        if let Some(Chord { ends, path, .. }) = self.chord.take()
            && let part @ Some(_) = self.outline.paths[path as usize].part
            && ends[0] != ends[1]
        {
            self.sink.add(ends, part, [false; 2]);
        }
    }
}
