//! What a tree partitions: points that may be rational, such as the duals of lines.

use simplex_geom::Sign;
use simplex_geom::internal::{Approx, Constraint, Exact, Homogeneous};

use crate::mask::LeafMask;

/// Points that are known exactly only on demand.
pub trait Sites<const D: usize>: Sync {
    /// How many there are.
    fn count(&self) -> usize;

    /// A site's coordinates with error bounds. Wide or infinite bounds cost time, not correctness.
    fn estimate(&self, index: usize) -> [Approx; D];

    /// A site itself.
    fn exact(&self, index: usize) -> Homogeneous<Exact, D>;

    /// The sign of a constraint's function at a site.
    fn side(&self, index: usize, constraint: &Constraint<D>) -> Sign {
        constraint.side_of_rational(&self.estimate(index), || self.exact(index))
    }

    /// The sign of the change in a constraint's function from one site to another.
    fn rise(&self, from: usize, to: usize, constraint: &Constraint<D>) -> Sign {
        let ends = [from, to];
        constraint.rise(&ends.map(|at| self.estimate(at)), || ends.map(|at| self.exact(at)))
    }

    /// Starts loading a site, where that can be done.
    #[inline]
    fn prefetch(&self, _index: usize) {}

    /// Those of some sites, counted from `start`, where a constraint fails.
    fn failures(&self, start: usize, some: LeafMask, constraint: &Constraint<D>) -> LeafMask {
        some.for_each(|at| self.prefetch(start + at));
        some.filter(|at| !constraint.accepts(self.side(start + at, constraint)))
    }
}

/// Plain finite points.
#[derive(Clone, Copy, Debug)]
pub struct Points<'a, const D: usize>(pub &'a [[f64; D]]);

impl<const D: usize> Sites<D> for Points<'_, D> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn estimate(&self, index: usize) -> [Approx; D] {
        self.0[index].map(Approx::from)
    }

    fn exact(&self, index: usize) -> Homogeneous<Exact, D> {
        self.0[index].into()
    }

    fn prefetch(&self, index: usize) {
        simplex_bits::internal::prefetch(&self.0[index..=index]);
    }

    fn side(&self, index: usize, constraint: &Constraint<D>) -> Sign {
        constraint.side(&self.0[index])
    }

    fn failures(&self, start: usize, some: LeafMask, constraint: &Constraint<D>) -> LeafMask {
        let points = &self.0[start..];
        some.filter(|at| !constraint.holds(&points[at]))
    }
}

/// Some sites in another order, such as that of a tree's slots.
#[derive(Clone, Copy)]
pub struct Permuted<'a, const D: usize> {
    /// All sites.
    pub sites: &'a dyn Sites<D>,
    /// The index in `sites` of each of these.
    pub order: &'a [u32],
}

impl<const D: usize> Sites<D> for Permuted<'_, D> {
    fn count(&self) -> usize {
        self.order.len()
    }

    fn estimate(&self, index: usize) -> [Approx; D] {
        self.sites.estimate(self.order[index] as usize)
    }

    fn exact(&self, index: usize) -> Homogeneous<Exact, D> {
        self.sites.exact(self.order[index] as usize)
    }

    fn side(&self, index: usize, constraint: &Constraint<D>) -> Sign {
        self.sites.side(self.order[index] as usize, constraint)
    }
}
