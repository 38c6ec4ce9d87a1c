//! The points that a structure is built on, and their duals.

use std::array;

use simplex_cutting::internal::{Frame, Planes, Table, Vector};
use simplex_geom::Sign;
use simplex_geom::internal::{Approx, Constraint, Exact, Ring};
use simplex_query::internal::vec_bytes;

/// Points in order of their first coordinate, so that an id is also a rank.
#[derive(Clone, Debug)]
pub(crate) struct Scene<const D: usize> {
    pub(super) points: Vec<[f64; D]>,
    pub(super) frame: Frame<D>,
    /// How far the points reach from the frame's origin along each axis.
    reach: [f64; D],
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
        let points = order.iter().map(|&position| points[position as usize]).collect();
        (Self { points, frame, reach }, order)
    }

    pub(crate) fn len(&self) -> usize {
        self.points.len()
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.points)
    }

    /// The sign of a constraint, if a box around the points shows it to be the same at all of them.
    pub(super) fn common_sign(&self, side: &Constraint<D>) -> Option<Sign> {
        let form = side.estimate_from(self.frame.origin());
        let spread =
            |axis: usize| form.normal[axis] * Approx { value: 0.0, error: self.reach[axis] };
        (0..D).map(spread).fold(form.constant, |sum, term| sum + term).certain_sign()
    }

    /// Runs a task with a table for each space. A point on the line has no shadow.
    pub(super) fn with_tables<T>(&self, task: impl for<'a> FnOnce(&'a [Table<'a>]) -> T) -> T {
        let spaces: [&dyn Planes; 2] = [&Duals::<D, 0>(self), &Duals::<D, 1>(self)];
        let tables = spaces.iter().take(D).map(|&planes| Table::new(planes, self.len()));
        task(&tables.collect::<Vec<_>>())
    }
}

/// The duals of the points if `SPACE` is 0, and of their shadows if it is 1.
pub(super) struct Duals<'a, const D: usize, const SPACE: usize>(pub(super) &'a Scene<D>);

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
}
