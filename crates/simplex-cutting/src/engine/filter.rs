//! The inner loop of a build: on which sides of a hyperplane the vertices of a cell lie.
//!
//! Let h and v be the true coefficients and coordinates, h' and v' their estimates, and u = 2^-53.
//! Each hyperplane keeps sizes m >= |h'| + |h - h'| / 8u, so that m >= |h| and |h - h'| <= 8u m.
//! A rounded dot product of at most seven terms is off by less than 8u Σ |h'| |v'|. Hence
//!
//! |h·v - fl(h'·v')| <= Σ m (|v - v'| + 16u |v'|),
//!
//! and each vertex keeps the bracket as its slack. [`INFLATE`] outweighs the roundings in the bound
//! itself, and the least normal number outweighs every underflow.

use std::cell::OnceCell;

use simplex_geom::internal::{Approx, Exact};

use super::planes::{Planes, Vector};

const EIGHT_ROUNDINGS: f64 = 4.0 * f64::EPSILON;
const INFLATE: f64 = 1.0 + 32.0 * f64::EPSILON;

/// A set of signs: bit 0 for positive and bit 1 for negative.
pub(super) type Sides = u8;
pub(super) const POSITIVE: Sides = 1;
pub(super) const NEGATIVE: Sides = 2;
pub(super) const BOTH: Sides = POSITIVE | NEGATIVE;

/// Hyperplanes made ready for growing any number of trees.
pub struct Table<'a> {
    planes: &'a dyn Planes,
    pub(super) dimension: usize,
    /// For each hyperplane, its estimates and then their sizes.
    rows: Vec<f64>,
    exact: Vec<OnceCell<Box<Vector<Exact>>>>,
}

impl<'a> Table<'a> {
    /// Prepares the hyperplanes whose ids are below `count`.
    pub fn new(planes: &'a dyn Planes, count: usize) -> Self {
        let dimension = planes.dimension();
        let mut rows = Vec::with_capacity(2 * (dimension + 1) * count);
        for id in 0..count as u32 {
            let function = &planes.estimate(id)[..=dimension];
            rows.extend(function.iter().map(|entry| entry.value));
            rows.extend(function.iter().map(|x| x.value.abs() + x.error / EIGHT_ROUNDINGS));
        }
        Self { planes, dimension, rows, exact: vec![OnceCell::new(); count] }
    }

    pub(super) fn estimate(&self, id: u32) -> Vector<Approx> {
        self.planes.estimate(id)
    }

    pub(super) fn exact(&self, id: u32) -> &Vector<Exact> {
        self.exact[id as usize].get_or_init(|| self.planes.exact(id).into())
    }

    /// One hyperplane, where `WIDTH` is the dimension plus one.
    #[inline]
    pub(super) fn row<const WIDTH: usize>(&self, id: u32) -> Row<'_, WIDTH> {
        let (halves, _) = self.rows[2 * WIDTH * id as usize..][..2 * WIDTH].as_chunks();
        Row { values: &halves[0], sizes: &halves[1] }
    }
}

pub(super) struct Row<'a, const WIDTH: usize> {
    values: &'a [f64; WIDTH],
    sizes: &'a [f64; WIDTH],
}

impl<const WIDTH: usize> Row<'_, WIDTH> {
    /// The sign at a vertex, or the empty set if it is in doubt.
    #[inline]
    pub(super) fn side(&self, vertex: &Rounded) -> Sides {
        let (mut value, mut bound) = (0.0, f64::MIN_POSITIVE);
        for index in 0..WIDTH {
            value += self.values[index] * vertex.values[index];
            bound += self.sizes[index] * vertex.slack[index];
        }
        let certain = (value.abs() > bound) & value.is_finite();
        Sides::from(certain) << Sides::from(value < 0.0)
    }
}

/// A vertex as the filter sees it.
pub(super) struct Rounded {
    values: Vector<f64>,
    slack: Vector<f64>,
}

impl Rounded {
    pub(super) fn new(estimate: &Vector<Approx>) -> Self {
        let slack = |x: Approx| match x.value == 0.0 && x.error == 0.0 {
            true => 0.0,
            false => {
                (x.error + 2.0 * EIGHT_ROUNDINGS * x.value.abs() + f64::MIN_POSITIVE) * INFLATE
            }
        };
        Self { values: estimate.map(|x| x.value), slack: estimate.map(slack) }
    }

    pub(super) fn values(&self) -> &Vector<f64> {
        &self.values
    }
}
