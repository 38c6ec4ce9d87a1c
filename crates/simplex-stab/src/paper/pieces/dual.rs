//! The sides of simplices as points of a dual space.

use std::array;

use simplex_geom::internal::{Approx, Constraint, Exact, Homogeneous, Ring, Side};
use simplex_geom::{Sign, Simplex};
use simplex_partition::internal::Sites;

/// What sides must share for one dual halfspace to select those that hold at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::paper) struct Facing {
    /// The last axis that the side's function depends on.
    axis: usize,
    /// Whether the function grows along it.
    rising: bool,
    open: bool,
}

impl Facing {
    /// That of the sides which bound a range from below or from above, along the last axis.
    pub(in crate::paper) fn slanted<const D: usize>(is_floor: bool, open: bool) -> Self {
        Self { axis: D - 1, rising: is_floor, open }
    }

    pub(in crate::paper) fn of<const D: usize>(side: Side<D>, simplex: &Simplex<D>) -> Self {
        let estimate = side.form::<Approx>(simplex).normal;
        let sign = |axis: usize| {
            estimate[axis]
                .certain_sign()
                .unwrap_or_else(|| side.form::<Exact>(simplex).normal[axis].sign())
        };
        let last = (0..D).rev().map(|axis| (axis, sign(axis))).find(|(_, sign)| !sign.is_zero());
        let (axis, sign) = last.unwrap_or((0, Sign::Positive));
        Self { axis, rising: sign.is_positive(), open: side.is_open() }
    }

    /// The sites of the sides that hold at a point.
    pub(in crate::paper) fn holding<const D: usize>(self, point: &[f64; D]) -> Constraint<D> {
        let normal =
            array::from_fn(|k| if k < self.axis { point[k] } else { f64::from(k == self.axis) });
        let own = point[self.axis];
        Constraint::new(normal, if self.rising { own } else { -own }).with_open(self.open)
    }
}

/// One side of each of some pieces. A site is the side's function, scaled to a slope of ±1 along the
/// facing's axis, with its constant in place of that slope.
#[derive(Clone, Copy)]
pub(in crate::paper) struct DualSides<'a, const D: usize> {
    pub(in crate::paper) simplices: &'a [Simplex<D>],
    /// The simplex of each piece.
    pub(in crate::paper) owners: &'a [u32],
    pub(in crate::paper) sides: &'a [u32],
    pub(in crate::paper) facing: Facing,
    /// During a query, its point. The only constraint is then [`Facing::holding`] for that point.
    pub(in crate::paper) point: Option<&'a [f64; D]>,
}

impl<const D: usize> DualSides<'_, D> {
    fn get(&self, piece: usize) -> (Side<D>, &Simplex<D>) {
        let side =
            Side::from_bits(self.sides[piece]).expect("sides are checked when they are loaded");
        (side, &self.simplices[self.owners[piece] as usize])
    }

    fn homogeneous<R: Ring>(&self, piece: usize) -> Homogeneous<R, D> {
        let (side, simplex) = self.get(piece);
        let form = side.form::<R>(simplex);
        let mut coords = form.normal;
        let slope = std::mem::replace(&mut coords[self.facing.axis], form.constant);
        coords[self.facing.axis + 1..].fill(R::from(0.0));
        Homogeneous { coords, weight: if self.facing.rising { slope } else { -slope } }
    }
}

impl<const D: usize> Sites<D> for DualSides<'_, D> {
    fn count(&self) -> usize {
        self.owners.len()
    }

    fn estimate(&self, piece: usize) -> [Approx; D] {
        let Homogeneous { coords, weight } = self.homogeneous::<Approx>(piece);
        array::from_fn(
            |k| if k > self.facing.axis { Approx::default() } else { coords[k] / weight },
        )
    }

    fn exact(&self, piece: usize) -> Homogeneous<Exact, D> {
        self.homogeneous(piece)
    }

    fn side(&self, piece: usize, constraint: &Constraint<D>) -> Sign {
        let (side, simplex) = self.get(piece);
        match self.point {
            Some(point) => side.sign_at(simplex, point),
            None => constraint.side_of_rational(&self.estimate(piece), || self.exact(piece)),
        }
    }
}
