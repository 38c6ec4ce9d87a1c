//! Lines as points. The line `y = m x + k` is the site `(m, k)`, and the lines that pass above a
//! point form a halfplane of sites.

use std::array;
use std::cmp::Ordering;
use std::ops::RangeInclusive;

use simplex_geom::Sign;
use simplex_geom::internal::{
    Approx, Constraint, Exact, Form, Homogeneous, Precise, Ring, orient2d,
};
use simplex_geom::precise_sign;
use simplex_partition::internal::{LeafMask, Sites};

use crate::planar::{Ends, PlanarSites, cross, cross_sign};
use crate::range::sort_by_key;

/// Segments in the plane, none of them vertical.
pub trait Edges: Sync {
    /// How many there are.
    fn count(&self) -> usize;

    /// Two finite points on an edge's line, the first with the lesser x. Two equal points stand for
    /// the horizontal line through them.
    fn ends(&self, index: usize) -> Ends;

    /// The least and greatest x that an edge covers. For an open end, give the next `f64` inward.
    fn span(&self, index: usize) -> [f64; 2] {
        self.ends(index).map(|end| end[0])
    }

    /// Starts loading an edge, where that can be done.
    #[inline]
    fn prefetch(&self, _index: usize) {}
}

/// The direction of an edge's line, to the right.
#[inline]
fn heading([a, b]: Ends) -> Ends {
    if a[0] == b[0] { [[0.0, 0.0], [1.0, 0.0]] } else { [a, b] }
}

#[inline]
fn steps<R: Ring>([tail, head]: Ends) -> [R; 2] {
    [R::difference(head[0], tail[0]), R::difference(head[1], tail[1])]
}

/// The lines of some edges, as sites.
pub struct Duals<'a, E: ?Sized>(pub &'a E);

impl<E: Edges + ?Sized> Sites<2> for Duals<'_, E> {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn estimate(&self, index: usize) -> [Approx; 2] {
        let ends = self.0.ends(index);
        let [run, rise] = steps::<Approx>(heading(ends));
        let slope = rise / run;
        [slope, Approx::from(ends[0][1]) - slope * ends[0][0].into()]
    }

    fn exact(&self, index: usize) -> Homogeneous<Exact, 2> {
        let ends = self.0.ends(index);
        let ([run, rise], [x, y]) = (steps::<Exact>(heading(ends)), ends[0].map(Exact::from));
        Homogeneous { coords: [rise.clone(), y * run.clone() - x * rise], weight: run }
    }

    #[inline]
    fn prefetch(&self, index: usize) {
        self.0.prefetch(index);
    }
}

impl<E: Edges + ?Sized> PlanarSites for Duals<'_, E> {
    fn compare_x(&self, a: usize, b: usize) -> Ordering {
        cross_sign(heading(self.0.ends(b)), heading(self.0.ends(a))).into()
    }

    fn compare_y(&self, a: usize, b: usize) -> Ordering {
        Landmark::Point(self.0.ends(b)[0]).height_of(self.0.ends(a)).into()
    }

    fn turn(&self, a: usize, b: usize, c: usize) -> Sign {
        let lines = [a, b, c].map(|index| self.0.ends(index));
        if lines[0].iter().any(|end| lines[1].contains(end) && lines[2].contains(end)) {
            return Sign::Zero;
        }
        precise_sign!(R => dual_turn::<R>(lines))
    }
}

/// Measures the other two lines against the first: their slopes, and their heights at its first end.
fn dual_turn<R: Ring>([a, b, c]: [Ends; 3]) -> R {
    let slope = |line| cross::<R>(heading(a), heading(line));
    let height = |line: Ends| cross::<R>(heading(line), [a[0], line[0]]);
    slope(b) * height(c) - slope(c) * height(b)
}

/// A place that a line passes above or below.
#[derive(Clone, Debug, PartialEq)]
pub enum Landmark {
    /// A finite point.
    Point([f64; 2]),
    /// Infinitely far in the direction from the first point to the second, which differ.
    Horizon(Ends),
    /// The point `origin + t * (direction[1] - direction[0])`.
    Along {
        /// Where `t` is zero.
        origin: [f64; 2],
        /// Two points whose difference is the direction.
        direction: Ends,
        /// A finite factor.
        t: f64,
    },
    /// Where such points, for positive `t`, cross a line.
    Crossing {
        /// Where `t` is zero.
        origin: [f64; 2],
        /// Two points whose difference is the direction.
        direction: Ends,
        /// Two points of the line, which runs from the right of the direction to its left.
        wall: Ends,
        /// Whether to stop short of it, by less than the gap to any other such crossing.
        is_short: bool,
    },
}

/// A crossing's `t` is a ratio of multiples of 2^-2148 below 2^2051. So two that differ do so by more
/// than 2^-8400 of their size, and this is the ninth root of less than that.
const ROOT_OF_GAP: f64 = f64::MIN_POSITIVE;

/// The `t` of a crossing, as a numerator and a positive denominator.
#[inline]
pub fn crossing_time<R: Ring>(origin: [f64; 2], direction: Ends, wall: Ends) -> [R; 2] {
    crossing_time_by(cross, origin, direction, wall)
}

/// [`crossing_time`], with a cross product of the caller's choice.
#[inline(always)]
pub fn crossing_time_by<R>(
    cross: impl Fn(Ends, Ends) -> R,
    origin: [f64; 2],
    direction: Ends,
    wall: Ends,
) -> [R; 2] {
    [cross(wall, [wall[0], origin]), cross(direction, wall)]
}

impl Landmark {
    /// Its homogeneous coordinates. The weight is zero on the horizon, positive for a crossing, and
    /// otherwise one.
    #[inline]
    pub fn place<R: Ring>(&self) -> [R; 3] {
        match *self {
            Self::Point([x, y]) => [x, y, 1.0].map(R::from),
            Self::Horizon(direction) => {
                let [x, y] = steps(direction);
                [x, y, R::from(0.0)]
            }
            Self::Along { origin, direction, t } => {
                let [x, y] = steps::<R>(direction).map(|step| step * R::from(t));
                [x + R::from(origin[0]), y + R::from(origin[1]), R::from(1.0)]
            }
            Self::Crossing { origin, direction, wall, is_short } => {
                Self::place_crossing(origin, direction, wall, is_short)
            }
        }
    }

    #[cold]
    fn place_crossing<R: Ring>(
        origin: [f64; 2],
        direction: Ends,
        wall: Ends,
        is_short: bool,
    ) -> [R; 3] {
        let [top, bottom] = crossing_time::<R>(origin, direction, wall);
        let gap = || (0..9).fold(top.clone(), |gap, _| gap * R::from(ROOT_OF_GAP));
        let top = if is_short { top.clone() - gap() } else { top };
        let [x, y] = steps::<R>(direction).map(|step| step * top.clone());
        [x + R::from(origin[0]) * bottom.clone(), y + R::from(origin[1]) * bottom.clone(), bottom]
    }

    /// Positive if the landmark is to the right of the directed line, as seen from its first point.
    #[inline]
    pub fn height_of(&self, line: Ends) -> Sign {
        match *self {
            Self::Point(point) if line[0] == line[1] => Sign::of(line[0][1] - point[1]),
            Self::Point(point) => orient2d(line[1], line[0], point),
            Self::Horizon(direction) => cross_sign(direction, pointing(line)),
            Self::Along { origin, direction, t } => {
                let estimate = height_along::<Approx>(line, origin, direction, t).certain_sign();
                estimate.unwrap_or_else(
                    || precise_sign!(R => height_along::<R>(line, origin, direction, t)),
                )
            }
            Self::Crossing { origin, direction, wall, is_short } => {
                match height_at_crossing(line, origin, direction, wall) {
                    Sign::Zero if is_short => Self::Point(origin).height_of(line),
                    height => height,
                }
            }
        }
    }

    /// The sites of the lines on or above the landmark.
    fn constraint(&self) -> Constraint<2> {
        if let [Some(x), Some(y), Some(weight)] = self.place().map(Precise::as_f64) {
            return Constraint::new([x, weight], -y);
        }
        let [x, y, weight] = self.place::<Exact>();
        Constraint::from_exact(Form { normal: [x, weight], constant: -y })
    }
}

#[inline]
fn pointing(line: Ends) -> Ends {
    if line[0] == line[1] { heading(line) } else { line }
}

fn height_along<R: Ring>(line: Ends, origin: [f64; 2], direction: Ends, t: f64) -> R {
    cross::<R>(pointing(line), [origin, line[0]])
        + cross::<R>(direction, pointing(line)) * R::from(t)
}

#[cold]
fn height_at_crossing(line: Ends, origin: [f64; 2], direction: Ends, wall: Ends) -> Sign {
    fn height<R: Ring>(line: Ends, origin: [f64; 2], direction: Ends, wall: Ends) -> R {
        let [top, bottom] = crossing_time::<R>(origin, direction, wall);
        cross::<R>(pointing(line), [origin, line[0]]) * bottom
            + cross::<R>(direction, pointing(line)) * top
    }
    let estimate = height::<Approx>(line, origin, direction, wall).certain_sign();
    estimate.unwrap_or_else(|| precise_sign!(R => height::<R>(line, origin, direction, wall)))
}

/// How a line passes a landmark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// Strictly above.
    Above,
    /// Above or through.
    NotBelow,
    /// Strictly below.
    Below,
    /// Below or through.
    NotAbove,
}

impl Passing {
    /// Turns the constraint for [`Passing::NotBelow`] into the one for this.
    pub fn applied_to(self, not_below: Constraint<2>) -> Constraint<2> {
        let side = if self.is_upper() { not_below } else { not_below.mirrored() };
        side.with_open(matches!(self, Self::Above | Self::Below))
    }

    /// The sign of its constraint's function at a line of this height.
    #[inline]
    fn side(self, height: Sign) -> Sign {
        if self.is_upper() { height } else { -height }
    }

    fn is_upper(self) -> bool {
        matches!(self, Self::Above | Self::NotBelow)
    }
}

/// The lines that pass `K` landmarks in given ways.
///
/// It is also their [`Sites`], and as such settles its own constraints on the edges themselves, which
/// on degenerate input is many times faster than on rational sites.
pub struct DualRegion<'a, E: ?Sized, const K: usize> {
    duals: Duals<'a, E>,
    conditions: [(Passing, &'a Landmark); K],
    constraints: [Constraint<2>; K],
}

impl<'a, E: Edges + ?Sized, const K: usize> DualRegion<'a, E, K> {
    /// The region where all the conditions hold.
    pub fn new(edges: &'a E, conditions: [(Passing, &'a Landmark); K]) -> Self {
        let constraints =
            array::from_fn(|k| conditions[k].0.applied_to(conditions[k].1.constraint()));
        Self { duals: Duals(edges), conditions, constraints }
    }

    /// One constraint for each condition.
    pub fn constraints(&self) -> &[Constraint<2>; K] {
        &self.constraints
    }

    /// The condition of a constraint, if that is one of its own.
    fn condition(&self, constraint: &Constraint<2>) -> Option<(Passing, &Landmark)> {
        let own = self.constraints.iter().position(|own| std::ptr::eq(own, constraint))?;
        Some(self.conditions[own])
    }
}

impl<E: Edges + ?Sized, const K: usize> Sites<2> for DualRegion<'_, E, K> {
    fn count(&self) -> usize {
        self.duals.count()
    }

    fn estimate(&self, index: usize) -> [Approx; 2] {
        self.duals.estimate(index)
    }

    fn exact(&self, index: usize) -> Homogeneous<Exact, 2> {
        self.duals.exact(index)
    }

    #[inline]
    fn prefetch(&self, index: usize) {
        self.duals.0.prefetch(index);
    }

    fn side(&self, index: usize, constraint: &Constraint<2>) -> Sign {
        match self.condition(constraint) {
            Some((passing, landmark)) => passing.side(landmark.height_of(self.duals.0.ends(index))),
            None => self.duals.side(index, constraint),
        }
    }

    fn failures(&self, start: usize, some: LeafMask, constraint: &Constraint<2>) -> LeafMask {
        some.for_each(|at| self.prefetch(start + at));
        let Some((passing, &Landmark::Point(point))) = self.condition(constraint) else {
            return some.filter(|at| !constraint.accepts(self.side(start + at, constraint)));
        };
        // Where lines are in doubt by the hundred, most end at the landmark.
        let is_at = |[x, y]: [f64; 2]| (x == point[0]) & (y == point[1]);
        some.filter(|at| {
            let line @ [a, b] = self.duals.0.ends(start + at);
            let height = if is_at(a) | is_at(b) {
                Sign::Zero
            } else {
                Landmark::Point(point).height_of(line)
            };
            !constraint.accepts(passing.side(height))
        })
    }
}

impl<E: Edges + ?Sized, const K: usize> PlanarSites for DualRegion<'_, E, K> {
    fn compare_x(&self, a: usize, b: usize) -> Ordering {
        self.duals.compare_x(a, b)
    }

    fn compare_y(&self, a: usize, b: usize) -> Ordering {
        self.duals.compare_y(a, b)
    }

    fn turn(&self, a: usize, b: usize, c: usize) -> Sign {
        self.duals.turn(a, b, c)
    }
}

/// A slope, off by three roundings at most unless it under- or overflows. Straight up is infinite.
fn rough_slope([tail, head]: Ends) -> f64 {
    let (run, rise) = ((head[0] - tail[0]).abs(), head[1] - tail[1]);
    if run.is_finite() && rise.is_finite() {
        rise / run
    } else {
        (head[1] / 2.0 - tail[1] / 2.0) / (head[0] / 2.0 - tail[0] / 2.0).abs()
    }
}

/// The rough slopes that do not tell whether their line is steeper than this direction, which must
/// not point left.
pub fn slope_near(direction: Ends) -> RangeInclusive<f64> {
    around(rough_slope(direction))
}

fn around(slope: f64) -> RangeInclusive<f64> {
    let slope = slope.clamp(f64::MIN, f64::MAX);
    let margin = slope.abs() * (8.0 * f64::EPSILON) + f64::MIN_POSITIVE;
    slope - margin..=slope + margin
}

/// The edges in the exact order of their slopes, each with a rough slope.
pub fn sort_by_slope(edges: &impl Edges) -> Vec<(f64, u32)> {
    let mut sorted = sort_by_key(edges.count(), |index| rough_slope(heading(edges.ends(index))));
    for tangle in sorted.chunk_by_mut(|a, b| around(a.0).contains(&b.0.clamp(f64::MIN, f64::MAX))) {
        tangle.sort_unstable_by(|a, b| Duals(edges).compare_x(a.1 as usize, b.1 as usize));
    }
    sorted
}
