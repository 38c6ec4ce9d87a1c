//! The cell that is nearest to a point outside the mesh.
//!
//! The nearest point of a cell is the foot of the perpendicular on one of its faces. Each foot is
//! rational, so distances are compared exactly.

use std::array;
use std::ops::ControlFlow::{Break, Continue};

use simplex_boxes::internal::Corners;
use simplex_geom::internal::{Approx, Exact, Ring, minor};
use simplex_geom::{Sign, Simplex};

use crate::cells::{Cells, MOST_CORNERS};
use crate::location::Shares;
use crate::structures::Structures;
use crate::tuning::{FEW_NEAR, NARROWING, NARROWINGS};

/// The foot of the perpendicular from a point to the flat of a face.
struct Foot<R> {
    /// Its barycentric coordinates in the cell, and its squared distance, each times the divisor.
    shares: [R; MOST_CORNERS],
    square: R,
    divisor: R,
}

impl<R: Ring> Foot<R> {
    /// `face` has a bit for each of up to `D` vertices of the cell. Cramer's rule solves the normal equations.
    fn new<const D: usize>(cell: &Simplex<D>, face: u32, point: &[f64; D]) -> Self {
        let mut members = (0..=D).filter(|at| face >> at & 1 == 1);
        let (first, len) = (members.next().unwrap_or(0), face.count_ones() as usize - 1);
        let others: [usize; D] = array::from_fn(|_| members.next().unwrap_or(first));
        let arm = |to: [f64; D]| -> [R; D] {
            array::from_fn(|k| R::difference(to[k], cell.vertex(first)[k]))
        };
        let zero = || R::from(0.0);
        let dot = |a: &[R; D], b: &[R; D]| {
            (0..D).fold(zero(), |sum, k| sum + a[k].clone() * b[k].clone())
        };
        let (edges, gap) = (others.map(|at| arm(cell.vertex(at))), arm(*point));
        let along = |arm: &[R; D]| -> [R; D] {
            array::from_fn(|k| if k < len { dot(&edges[k], arm) } else { zero() })
        };
        let determinant = |rows: &[[R; D]]| minor(&rows[..len], (1 << len) - 1);
        let (gram, reaches) = (edges.each_ref().map(along), along(&gap));
        let divisor = determinant(&gram);
        let mut foot = Self {
            shares: array::from_fn(|at| if at == first { divisor.clone() } else { zero() }),
            square: dot(&gap, &gap) * divisor.clone(),
            divisor,
        };
        for k in 0..len {
            let mut rows = gram.clone();
            rows[k].clone_from(&reaches);
            let share = determinant(&rows);
            foot.square = foot.square - share.clone() * reaches[k].clone();
            foot.shares[first] = foot.shares[first].clone() - share.clone();
            foot.shares[others[k]] = share;
        }
        foot
    }

    /// Whether it is known to be off its face, or further than the root of a number.
    fn is_ruled_out(&self, limit: R) -> bool {
        self.shares.iter().any(|share| share.certain_sign() == Some(Sign::Negative))
            || (self.square.clone() - limit * self.divisor.clone()).certain_sign()
                == Some(Sign::Positive)
    }
}

/// The slot of the nearest cell within a tolerance, the least among equals, and where its nearest point
/// is. No cell may cover the point.
pub(crate) fn nearest<const D: usize>(
    (cells, structures): (&Cells<D>, &Structures<D>),
    point: &[f64; D],
    tolerance: f64,
) -> Option<(usize, Shares)> {
    let spot = Corners::new(|_| *point);
    let is_crowded = |reach: f64| {
        let mut count = 0;
        let mut tally = |_| {
            count += 1;
            if count > FEW_NEAR { Break(()) } else { Continue(()) }
        };
        structures.near((&spot, reach), &mut tally).is_break()
    };
    // A wide tolerance would have every cell tested. So begin with a reach that holds few, and widen it.
    let some_vertex = (structures.solid() > 0).then(|| cells.vertices_of(0)(0))?;
    let far_enough: f64 = (0..D).map(|k| (some_vertex[k] - point[k]).abs()).sum();
    let mut reach = tolerance.min(far_enough);
    for _ in 0..NARROWINGS {
        if reach < f64::MIN_POSITIVE || !is_crowded(reach) {
            break;
        }
        reach /= NARROWING;
    }
    loop {
        let found = nearest_within((cells, structures), point, reach);
        if found.is_some() || reach >= tolerance {
            return found;
        }
        reach = (2.0 * reach).max(f64::MIN_POSITIVE).min(tolerance);
    }
}

fn nearest_within<const D: usize>(
    (cells, structures): (&Cells<D>, &Structures<D>),
    point: &[f64; D],
    reach: f64,
) -> Option<(usize, Shares)> {
    let mut best: Option<(usize, Foot<Exact>)> = None;
    let mut limit = Approx::from(reach) * Approx::from(reach);
    let _ = structures.near((&Corners::new(|_| *point), reach), |slot| {
        let cell = cells.simplex(slot);
        for face in 1..(2 << D) - 1 {
            if Foot::new(&cell, face, point).is_ruled_out(limit) {
                continue;
            }
            let foot = Foot::<Exact>::new(&cell, face, point);
            let is_better = |(other, theirs): &(usize, Foot<Exact>)| {
                let excess = foot.square.clone() * theirs.divisor.clone()
                    - theirs.square.clone() * foot.divisor.clone();
                (excess.sign(), structures.ids[slot]) < (Sign::Zero, structures.ids[*other])
            };
            if !foot.is_ruled_out(Exact::from(reach) * reach.into())
                && best.as_ref().is_none_or(is_better)
            {
                limit = Approx::rounded(foot.square.ratio(&foot.divisor));
                best = Some((slot, foot));
            }
        }
        Continue(())
    });
    best.map(|(slot, foot)| (slot, foot.shares.map(|share| share.ratio(&foot.divisor).abs())))
}
