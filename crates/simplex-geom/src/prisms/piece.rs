//! A simplex as a disjoint union of pieces, each a proper simplex of the flat that it spans.

use std::array;

use super::side::{Side, gather, members, parity_above};
use crate::form::{all_axes, minor};
use crate::hull::AffineBasis;
use crate::number::{Approx, Exact, Ring, Sign};
use crate::simplex::Simplex;

/// The hull of affinely independent vertices, less some of its facets.
#[derive(Clone, Copy)]
pub(super) struct Piece<const D: usize> {
    /// A mask of vertices.
    pub(super) vertices: u32,
    /// A mask of one axis fewer, onto which the piece projects without collapsing. It has the last
    /// axis only if the piece holds a vertical segment.
    pub(super) axes: u32,
    /// The sign of the volume of that projection.
    pub(super) volume: Sign,
    /// A mask of the vertices whose opposite facets are left out.
    open: u32,
}

impl<const D: usize> Piece<D> {
    fn closed(simplex: &Simplex<D>, vertices: u32, axes: u32) -> Self {
        Self { vertices, axes, volume: volume_sign(simplex, vertices, axes), open: 0 }
    }

    /// The facet opposite one of at least two vertices.
    #[inline]
    pub(super) fn facet(&self, opposite: usize) -> Side<D> {
        let sign = self.volume * parity_above(self.vertices, opposite);
        Side::through(self.vertices ^ 1 << opposite, self.axes, sign)
            .with_open(self.open >> opposite & 1 == 1)
    }

    /// Whether the piece is in the triangulation that places the vertices in order: the lower hull
    /// when each vertex is lifted infinitely higher than those before it.
    fn is_placed(&self, simplex: &Simplex<D>) -> bool {
        (0..=D).filter(|outsider| self.vertices >> outsider & 1 == 0).all(|outsider| {
            let later = (outsider..=D).rev().filter(|vertex| self.vertices >> vertex & 1 == 1);
            let point = simplex.vertex(outsider);
            let shares = later.map(|vertex| self.facet(vertex).sign_at(simplex, &point));
            !first_nonzero(shares).is_positive()
        })
    }

    /// Leaves out the facets that face a generic point of `first`. Of the pieces that meet at a
    /// point, only the one towards it then keeps the point.
    fn opened_towards(self, first: &Self, simplex: &Simplex<D>) -> Self {
        let faces_it = |&opposite: &usize| {
            let corners = members(first.vertices).map(|vertex| simplex.vertex(vertex));
            first_nonzero(corners.map(|corner| self.facet(opposite).sign_at(simplex, &corner)))
                .is_negative()
        };
        Self { open: members(self.vertices).filter(faces_it).map(|v| 1 << v).sum(), ..self }
    }
}

/// Visits disjoint pieces whose union is the simplex. Only a flat one can have several.
#[inline]
pub(super) fn for_each_piece<const D: usize>(
    simplex: &Simplex<D>,
    mut visit: impl FnMut(Piece<D>),
) {
    let (axes, volume) = (all_axes::<D>(), simplex.volume_sign());
    if volume.is_zero() {
        flat_pieces(simplex).into_iter().for_each(visit);
    } else {
        visit(Piece { vertices: axes << 1 | 1, axes, volume, open: 0 });
    }
}

#[cold]
fn flat_pieces<const D: usize>(simplex: &Simplex<D>) -> Vec<Piece<D>> {
    if D <= 2 || simplex.vertices().all(|vertex| vertex == simplex.vertex(0)) {
        return vec![segment_or_point(simplex)];
    }
    let axes = AffineBasis::of(&simplex.vertices().collect::<Vec<_>>()).axes;
    let placed: Vec<_> = (1..2u32 << D)
        .filter(|vertices| vertices.count_ones() == axes.count_ones() + 1)
        .map(|vertices| Piece::closed(simplex, vertices, axes))
        .filter(|piece| !piece.volume.is_zero() && piece.is_placed(simplex))
        .collect();
    placed.iter().map(|piece| piece.opened_towards(&placed[0], simplex)).collect()
}

/// The hull of collinear vertices, found by comparisons alone.
fn segment_or_point<const D: usize>(simplex: &Simplex<D>) -> Piece<D> {
    let (mut first, mut last) = (0, 0);
    for index in 1..=D {
        first = if simplex.vertex(index) < simplex.vertex(first) { index } else { first };
        last = if simplex.vertex(index) > simplex.vertex(last) { index } else { last };
    }
    let along = (0..D).find(|&axis| simplex.vertex(first)[axis] != simplex.vertex(last)[axis]);
    Piece::closed(simplex, 1 << first | 1 << last, along.map_or(0, |axis| 1 << axis))
}

fn first_nonzero(mut signs: impl Iterator<Item = Sign>) -> Sign {
    signs.find(|sign| !sign.is_zero()).unwrap_or(Sign::Zero)
}

/// The sign of the volume of at most `D` vertices, projected onto one axis fewer.
#[inline]
pub(super) fn volume_sign<const D: usize>(simplex: &Simplex<D>, vertices: u32, axes: u32) -> Sign {
    #[inline]
    fn volume<R: Ring, const D: usize>(corners: &[[f64; D]], axes: u32) -> R {
        let rows: [[R; D]; D] = array::from_fn(|row| {
            let corner = corners.get(row + 1).unwrap_or(&corners[0]);
            array::from_fn(|axis| R::difference(corner[axis], corners[0][axis]))
        });
        minor(&rows[..corners.len() - 1], axes)
    }
    let (corners, count) = gather(simplex, members(vertices));
    let corners = &corners[..count];
    let estimate = volume::<Approx, D>(corners, axes);
    estimate.certain_sign().unwrap_or_else(|| volume::<Exact, D>(corners, axes).sign())
}
