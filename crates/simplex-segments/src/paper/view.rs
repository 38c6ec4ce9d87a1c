//! Segments and queries as one class sees them.
//!
//! Steep segments are seen with x and y swapped. So no stored segment is vertical and every slope is
//! about one at most. A segment runs from its left end `a` to its right end `b`, and a query from `c`
//! to `d`. Where their x-ranges overlap, let L and R be the signs of "the segment is above the query"
//! at the later left end and at the earlier right end. They meet exactly when L R <= 0.
//!
//! If `a.x <= c.x`, L is the height of the segment's line over `c`, and otherwise that of `a` over the
//! query's line. If `b.x >= d.x`, R is the height of the segment's line over `d`, and otherwise that
//! of `b`. So ties go to the segment's line, and a vertical query's line is never needed.

use simplex_bits::internal::prefetch;
use simplex_geom::Sign;
use simplex_geom::internal::{Constraint, Constraints, Exact, Form};
use simplex_levels::internal::{Edges, KeyRange, Landmark, Passing, PlanarSites, PointsBy};

use crate::items::Ends;
use crate::query::Query;

/// Indexes whatever a segment or a query has two of.
pub(crate) const LEFT: usize = 0;
pub(crate) const RIGHT: usize = 1;

/// How a rising segment passes the query on the left and on the right, and how a falling one does.
pub(crate) const PASSES: [[Passing; 2]; 2] =
    [[Passing::NotAbove, Passing::NotBelow], [Passing::NotBelow, Passing::NotAbove]];

/// The segments of one class.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) ends: &'a [Ends],
    pub(crate) swapped: bool,
}

impl Edges for View<'_> {
    fn count(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    fn ends(&self, index: usize) -> Ends {
        // Indexing, and not a branch that would wait for the load and then be mispredicted.
        let (ends, x) = (&self.ends[index], usize::from(self.swapped));
        let left = usize::from(ends[0][x] > ends[1][x]);
        [left, 1 - left].map(|end| [ends[end][x], ends[end][1 - x]])
    }

    #[inline]
    fn span(&self, index: usize) -> [f64; 2] {
        let [a, b] = self.ends[index].map(|end| end[usize::from(self.swapped)]);
        [a.min(b), a.max(b)]
    }

    #[inline]
    fn prefetch(&self, index: usize) {
        prefetch(&self.ends[index..=index]);
    }
}

impl View<'_> {
    /// The left or the right ends.
    pub(crate) fn points(self, end: usize) -> impl PlanarSites {
        PointsBy(self.count(), move |slot| self.ends(slot)[end])
    }

    /// The x of the left or the right ends.
    pub(crate) fn keys(self, end: usize) -> impl Fn(u32) -> f64 + Sync {
        move |slot| self.span(slot as usize)[end]
    }

    /// The query in this class's coordinates.
    pub(crate) fn turn(self, query: &Query) -> Query {
        if self.swapped { query.mirrored() } else { *query }
    }
}

/// A query that runs from left to right, or straight up.
pub(crate) struct OrientedQuery {
    pub(crate) ends: [Landmark; 2],
    /// The x of each end, rounded down and rounded up.
    pub(crate) xs: [[f64; 2]; 2],
    pub(crate) heading: Ends,
    /// The points on or above its line.
    line: Constraint<2>,
}

impl OrientedQuery {
    /// Takes a query in the class's coordinates.
    pub(crate) fn new(query: &Query) -> Self {
        let (mut ends, mut heading) = (query.ends(), query.direction);
        if heading[0] > heading[1] {
            ends.reverse();
            heading.reverse();
        }
        let size = |[x, y]: [f64; 2]| x.abs().max(y.abs());
        let line = if !heading.contains(&query.origin) {
            let mut form = Form::<Exact, 2>::through(&heading, 0b11);
            form.constant = form.constant.clone() - form.at(&query.origin);
            Constraint::from_exact(form)
        } else if size(heading[0]) <= size(heading[1]) {
            Constraint::through(heading)
        } else {
            // Estimates start from the first point, and from far away they would settle nothing.
            Constraint::through([heading[1], heading[0]]).mirrored()
        };
        if heading[0] == heading[1] {
            heading = [[0.0, 0.0], [0.0, 1.0]];
        }
        Self { xs: ends.each_ref().map(|end| bracket(end, query.origin[0])), ends, heading, line }
    }

    /// The points that pass the query's line in this way.
    pub(crate) fn side(&self, passing: Passing) -> Constraint<2> {
        passing.applied_to(self.line.clone())
    }

    /// The left ends that decide L, or the right ends that decide R, and that pass the query's line in
    /// this way. `None` if no end can.
    pub(crate) fn deciding(&self, end: usize, passing: Passing) -> Option<Constraints<2>> {
        // That is c.x < a.x <= d.x or c.x <= b.x < d.x, which hold for these roundings alike.
        let [low, high] = self.xs.map(|x| x[end]);
        (low < high).then(|| {
            let walls = [
                low.is_finite().then(|| right_of(low).with_open(end == LEFT)),
                high.is_finite().then(|| right_of(high).mirrored().with_open(end == RIGHT)),
            ];
            walls.into_iter().flatten().chain([self.side(passing)]).collect()
        })
    }

    /// The x of the left ends that reach the query's left end, or of the right ends that reach its
    /// right end. `None` if that end is at infinity.
    pub(super) fn covering(&self, end: usize) -> Option<KeyRange> {
        let ranges = [[f64::NEG_INFINITY, self.xs[LEFT][0]], [self.xs[RIGHT][1], f64::INFINITY]];
        Some(ranges[end]).filter(|[low, high]| low < high)
    }

    /// Whether L and R are both zero, for a segment whose x-range overlaps the query's.
    pub(crate) fn is_level_with(&self, segment: Ends) -> bool {
        let reaches_past =
            [segment[LEFT][0] <= self.xs[LEFT][0], segment[RIGHT][0] >= self.xs[RIGHT][1]];
        [LEFT, RIGHT].into_iter().all(|end| {
            if reaches_past[end] {
                self.ends[end].height_of(segment)
            } else {
                self.line.side(&segment[end])
            }
            .is_zero()
        })
    }
}

/// The points at or right of `x`. A line through two points settles its ties without big numbers.
pub(crate) fn right_of(x: f64) -> Constraint<2> {
    Constraint::through([[x, 1.0], [x, 0.0]])
}

/// The greatest `f64` at or left of an end of a query, and the least at or right of it.
pub(super) fn bracket(end: &Landmark, origin_x: f64) -> [f64; 2] {
    match end {
        Landmark::Point([x, _]) => [*x; 2],
        Landmark::Horizon([tail, head]) if tail[0] == head[0] => [origin_x; 2],
        Landmark::Horizon([tail, head]) => [f64::INFINITY.copysign(head[0] - tail[0]); 2],
        Landmark::Along { .. } | Landmark::Crossing { .. } => {
            let [x, _, weight] = end.place::<Exact>();
            let near = x.ratio(&weight).clamp(f64::MIN, f64::MAX);
            match (x - weight * near.into()).sign() {
                Sign::Negative => [near.next_down(), near],
                Sign::Zero => [near; 2],
                Sign::Positive => [near, near.next_up()],
            }
        }
    }
}
