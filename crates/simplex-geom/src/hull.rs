//! The convex hull of a flat simplex, as constraints.

use std::array;

use crate::constraint::{Constraint, Constraints};
use crate::form::Form;
use crate::number::{Exact, Sign};

/// Affinely independent points that span the same flat as a given set.
#[derive(Clone, Debug)]
pub struct AffineBasis<const D: usize> {
    /// One point more than the flat has dimensions.
    pub points: Vec<[f64; D]>,
    /// A mask of axes, one for each dimension, onto which the flat projects without collapsing.
    pub axes: u32,
}

impl<const D: usize> AffineBasis<D> {
    /// The basis of one or more finite points.
    pub fn of(points: &[[f64; D]]) -> Self {
        let mut basis = Self { points: vec![points[0]], axes: 0 };
        for point in &points[1..] {
            let escape = basis.equations().find(|(_, form)| !form.at(point).sign().is_zero());
            if let Some((axis, _)) = escape {
                basis.points.push(*point);
                basis.axes |= 1 << axis;
            }
        }
        basis
    }

    /// For each other axis, a function that fixes that coordinate: the flat is where all are zero.
    pub fn equations(&self) -> impl Iterator<Item = (usize, Form<Exact, D>)> {
        let others = (0..D).filter(|axis| self.axes >> axis & 1 == 0);
        others.map(|axis| (axis, Form::through(&self.points, self.axes | 1 << axis)))
    }
}

/// Appends constraints for the hull of a few affinely dependent vertices.
pub(crate) fn push_flat_hull<const D: usize>(vertices: &[[f64; D]], out: &mut Constraints<D>) {
    if D <= 2 {
        return push_segment(vertices, out);
    }
    let basis = AffineBasis::of(vertices);
    for (_, equation) in basis.equations() {
        let constraint = Constraint::from_exact(equation);
        out.extend([constraint.clone().mirrored(), constraint]);
    }
    // The hull need not be a simplex of its flat, so any few vertices may span a facet.
    let rank = basis.axes.count_ones();
    let mut seen = Vec::new();
    for subset in (1..1u32 << vertices.len()).filter(|subset| subset.count_ones() == rank) {
        let members = (0..vertices.len()).filter(|i| subset >> i & 1 == 1);
        let corners: Vec<_> = members.map(|i| vertices[i]).collect();
        let form = Form::<Exact, D>::through(&corners, basis.axes);
        let sides: Vec<_> = vertices.iter().map(|vertex| form.at(vertex).sign()).collect();
        let (above, below) = (sides.contains(&Sign::Positive), sides.contains(&Sign::Negative));
        let touching: Vec<_> = sides.iter().map(|side| side.is_zero()).collect();
        if above != below && !seen.contains(&touching) {
            seen.push(touching);
            out.push(Constraint::from_exact(if above { form } else { -form }));
        }
    }
}

/// In the plane a flat hull is a segment or a point, which needs no big numbers.
fn push_segment<const D: usize>(vertices: &[[f64; D]], out: &mut Constraints<D>) {
    let (mut first, mut last) = (vertices[0], vertices[0]);
    for &vertex in vertices {
        first = if vertex < first { vertex } else { first };
        last = if vertex > last { vertex } else { last };
    }
    let slanted = (0..D).all(|axis| first[axis] != last[axis]);
    for axis in 0..if slanted { 1 } else { D } {
        out.push(Constraint::at_least(axis, first[axis].min(last[axis])));
        out.push(Constraint::at_most(axis, first[axis].max(last[axis])));
    }
    if slanted {
        let line = Constraint::through(array::from_fn(|i| if i == 0 { first } else { last }));
        out.extend([line.clone().mirrored(), line]);
    }
}
