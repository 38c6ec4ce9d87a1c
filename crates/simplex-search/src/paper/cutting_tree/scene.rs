//! The points that a structure is built on, and their duals.

use std::array;
use std::ops::Range;

use simplex_bits::internal::prefetch;
use simplex_cutting::internal::{Dual, Frame, Locus, Planes, Table, Vector, tilt};
use simplex_geom::Sign;
use simplex_geom::internal::{Approx, Constraint, Exact, Facet, Ring, Wall};
use simplex_query::internal::vec_bytes;
use simplex_query::{Meter, Steps};
use smallvec::SmallVec;

use super::guide::RankGuide;

/// Some sides of a range, and how each faces.
type Sides<'a, const D: usize> = (SmallVec<[&'a Constraint<D>; 6]>, SmallVec<[Facet; 6]>);

/// Points in order of their first coordinate, so that an id is also a rank.
#[derive(Clone, Debug)]
pub(crate) struct Scene<const D: usize> {
    pub(super) points: Vec<[f64; D]>,
    pub(super) frame: Frame<D>,
    /// How far the points reach from the frame's origin along each axis.
    reach: [f64; D],
    /// Empty beyond the plane, where no wall is a rank.
    guide: RankGuide,
}

impl<const D: usize> Scene<D> {
    /// Also gives the position among `points` of each id.
    pub(crate) fn new(points: &[[f64; D]]) -> (Self, Vec<u32>) {
        let mut order: Vec<u32> = (0..points.len() as u32).collect();
        order.sort_by(|&a, &b| points[a as usize][0].total_cmp(&points[b as usize][0]));
        let frame = Frame::around(points);
        let reach = array::from_fn(|axis| {
            let offsets = points.iter().map(|p| Approx::difference(p[axis], frame.origin()[axis]));
            offsets.map(Approx::reach).fold(0.0, f64::max)
        });
        let points = Vec::from_iter(order.iter().map(|&position| points[position as usize]));
        let guide = if D <= 2 { RankGuide::new(&points) } else { RankGuide::default() };
        (Self { points, frame, reach, guide }, order)
    }

    /// The most heap that a scene of this many points holds.
    pub(crate) fn most_bytes(points: usize) -> usize {
        points * size_of::<[f64; D]>() + if D <= 2 { RankGuide::most_bytes(points) } else { 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.points.len()
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, id: u32) {
        prefetch(&self.points[id as usize][..1]);
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.points) + self.guide.heap_bytes()
    }

    /// The sign of a constraint, if a box around the points shows it to be the same at all of them.
    fn common_sign(&self, side: &Constraint<D>) -> Option<Sign> {
        let form = side.estimate_from(self.frame.origin());
        let spread =
            |axis: usize| form.normal[axis] * Approx { value: 0.0, error: self.reach[axis] };
        (0..D).map(spread).fold(form.constant, |sum, term| sum + term).certain_sign()
    }

    /// Those of a range's sides that may cross the points; `None` if one of the others holds at none.
    #[inline]
    pub(crate) fn crossing<'a>(&self, constraints: &'a [Constraint<D>]) -> Option<Sides<'a, D>> {
        let (mut sides, mut facets) = Sides::default();
        for side in constraints {
            match self.common_sign(side) {
                Some(sign) if side.accepts(sign) => {}
                Some(_) => return None,
                None => {
                    sides.push(side);
                    facets.push(Facet { tilt: tilt(side), open: side.is_open() });
                }
            }
        }
        Some((sides, facets))
    }

    /// Tells whether a constraint holds at the point with an id.
    #[inline]
    pub(crate) fn test(&self, side: &Constraint<D>) -> impl Fn(u32) -> bool {
        let origin = self.frame.origin();
        let form = side.estimate_from(origin);
        // An error bound grows with the sizes of the operands, so the farthest corner's holds for all.
        let size = |x: Approx| Approx { value: x.value.abs(), ..x };
        let term = |axis: usize| size(form.normal[axis]) * Approx::rounded(self.reach[axis]);
        let bound = (0..D).map(term).fold(size(form.constant), |sum, term| sum + term).error;
        #[inline(always)]
        move |id| {
            let point = &self.points[id as usize];
            let term = |axis: usize| form.normal[axis].value * (point[axis] - origin[axis]);
            let value = (0..D).map(term).fold(form.constant.value, |sum, term| sum + term);
            if value.abs() > bound { value > 0.0 } else { side.holds(point) }
        }
    }

    /// A side, among the duals of the points.
    #[inline]
    pub(crate) fn locus<'a>(&'a self, side: &'a Constraint<D>) -> Locus<Dual<'a, D>> {
        self.frame.locus(side, D)
    }

    /// A wall of the range with these sides, among the duals of the shadows.
    #[inline]
    pub(crate) fn wall<'a>(
        &'a self,
        wall: Wall,
        sides: &[&'a Constraint<D>],
    ) -> Locus<Dual<'a, D>> {
        match wall {
            Wall::Facet(index) => self.frame.locus(sides[index], (D - 1).max(1)),
            Wall::Between { own, other, open } => self.frame.wall(sides[own], sides[other], open),
        }
    }

    /// On the line or in the plane, confines some ranks to one side of a wall, and gives the wall's
    /// own rank. That takes two steps if it was guessed rightly, and never three more than a bisection.
    pub(crate) fn narrow(
        &self,
        ranks: &mut Range<u32>,
        wall: &Locus<Dual<'_, D>>,
        guess: Option<u32>,
        meter: &mut Steps,
    ) -> u32 {
        let (holds_before, mut start, mut end) = (wall.is_opposite(), 0, self.len() as u32);
        meter.add(usize::from(guess.is_none()));
        let near = guess.map_or_else(|| self.guide.near(wall.position()), |rank| rank..rank);
        let mut guesses = [near.start.saturating_sub(1), near.end].into_iter();
        while start < end {
            meter.add(1);
            let probe =
                guesses.find(|rank| (start..end).contains(rank)).unwrap_or(start.midpoint(end));
            let holds = match D {
                1 => wall.is_inside(&Duals::<D, 0>(self), probe),
                _ => wall.is_inside(&Duals::<D, 1>(self), probe),
            };
            if holds == holds_before { start = probe + 1 } else { end = probe }
        }
        let within = start.clamp(ranks.start, ranks.end);
        if holds_before {
            ranks.end = within
        } else {
            ranks.start = within
        }
        start
    }

    /// Runs a task with a table for each space. A point on the line has no shadow.
    pub(crate) fn with_tables<T>(&self, task: impl for<'a> FnOnce(&'a [Table<'a>]) -> T) -> T {
        let spaces: [&dyn Planes; 2] = [&Duals::<D, 0>(self), &Duals::<D, 1>(self)];
        let tables = spaces.iter().take(D).map(|&planes| Table::new(planes, self.len()));
        task(&tables.collect::<Vec<_>>())
    }
}

/// The duals of the points if `SPACE` is 0, and of their shadows if it is 1.
pub(crate) struct Duals<'a, const D: usize, const SPACE: usize>(pub(crate) &'a Scene<D>);

impl<const D: usize, const SPACE: usize> Planes for Duals<'_, D, SPACE> {
    #[inline(always)]
    fn dimension(&self) -> usize {
        D - SPACE
    }

    #[inline(always)]
    fn estimate(&self, id: u32) -> Vector<Approx> {
        let mut point = [Approx::default(); D];
        for axis in 0..D {
            point[axis].value = self.0.points[id as usize][axis];
        }
        self.0.frame.estimate(&point, D - SPACE)
    }

    fn exact(&self, id: u32) -> Vector<Exact> {
        self.0.frame.exact(&self.0.points[id as usize].into(), D - SPACE)
    }

    #[inline(always)]
    fn prefetch(&self, id: u32) {
        self.0.prefetch(id);
    }
}
