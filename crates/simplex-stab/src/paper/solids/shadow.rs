//! The shadow of a slanted facet, as a half-open triangle and as signed edges.
//!
//! The shadows of a tetrahedron's ceilings tile its own, and so do those of its floors. An edge that
//! two of them share belongs to the one below it or, if it runs along y, to the one on its right.

use std::array;

use simplex_geom::internal::{Facet, Wall, for_each_column, orient2d};
use simplex_geom::{Sign, Tetrahedron, Triangle};
use simplex_levels::internal::Passing;

/// How an edge must pass a point to be counted, and whether it is then subtracted.
pub(super) const ROLES: [(Passing, bool); 3] =
    [(Passing::NotBelow, false), (Passing::NotBelow, true), (Passing::Above, true)];

/// A facet's shadow. Its corners run anticlockwise, and edge `k` is opposite corner `k`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shadow {
    /// The numbers of the corners among the tetrahedron's vertices, two bits each.
    corners: u8,
    /// A bit for each edge that is left out.
    open_edges: u8,
    /// For each edge a bit for its left end and one for its right, if it is not counted there.
    open_ends: u8,
}

fn flattened(tetrahedron: &Tetrahedron, vertex: usize) -> [f64; 2] {
    let [x, y, _] = tetrahedron.vertex(vertex);
    [x, y]
}

/// The corners where an edge begins and ends.
fn corners_of(edge: usize) -> [usize; 2] {
    [(edge + 1) % 3, (edge + 2) % 3]
}

impl Shadow {
    /// The shadow of the facet through three vertices.
    pub(super) fn of(tetrahedron: &Tetrahedron, mut vertices: [usize; 3]) -> Self {
        let apex = flattened(tetrahedron, (6 - vertices.iter().sum::<usize>()) % 4);
        let mut places = vertices.map(|vertex| flattened(tetrahedron, vertex));
        if orient2d(places[0], places[1], places[2]).is_negative() {
            vertices.swap(1, 2);
            places.swap(1, 2);
        }
        let edges: [Facet; 3] = array::from_fn(|edge| {
            let [from, to] = corners_of(edge).map(|corner| places[corner]);
            // The facet beyond the edge is of the same kind just if its shadow lies beyond it too.
            let is_shared = orient2d(from, to, apex).is_negative();
            Facet { tilt: Sign::of(to[0] - from[0]), open: is_shared && from < to }
        });
        let mut open_ends = 0;
        for_each_column(&edges, |lid, walls| {
            let Some(own) = lid else { return };
            for &wall in walls {
                let (other, open) = match wall {
                    Wall::Facet(other) => (other, edges[other].open),
                    Wall::Between { other, open, .. } => (other, open),
                };
                let is_right = places[3 - own - other][0] > places[other][0];
                open_ends |= u8::from(open) << (2 * own + usize::from(is_right));
            }
        });
        Self {
            corners: (0..3).map(|k| (vertices[k] as u8) << (2 * k)).sum(),
            open_edges: (0..3).map(|k| u8::from(edges[k].open) << k).sum(),
            open_ends,
        }
    }

    #[inline]
    fn corner(self, tetrahedron: &Tetrahedron, corner: usize) -> [f64; 2] {
        flattened(tetrahedron, usize::from(self.corners >> (2 * corner) & 3))
    }

    fn is_open(self, edge: usize) -> bool {
        self.open_edges >> edge & 1 == 1
    }

    /// The shadow with all its edges.
    pub(super) fn closure(self, tetrahedron: &Tetrahedron) -> Triangle {
        let [a, b, c] = array::from_fn(|corner| self.corner(tetrahedron, corner));
        Triangle::new(a, b, c).expect("the vertices are finite")
    }

    pub(super) fn contains(self, tetrahedron: &Tetrahedron, point: [f64; 2]) -> bool {
        (0..3).all(|edge| {
            let [from, to] = corners_of(edge).map(|corner| self.corner(tetrahedron, corner));
            let side = orient2d(from, to, point);
            side.is_positive() || (side.is_zero() && !self.is_open(edge))
        })
    }

    /// Which of the [`ROLES`] an edge has. One that runs along y has none.
    pub(super) fn role(self, tetrahedron: &Tetrahedron, edge: usize) -> Option<usize> {
        let [from, to] = corners_of(edge).map(|corner| self.corner(tetrahedron, corner)[0]);
        let lower = if self.is_open(edge) { 1 } else { 2 };
        (from != to).then_some(if from < to { lower } else { 0 })
    }

    /// The ends of an edge, the left one first.
    #[inline]
    pub(super) fn ends(self, tetrahedron: &Tetrahedron, edge: usize) -> [[f64; 2]; 2] {
        let [from, to] = corners_of(edge).map(|corner| self.corner(tetrahedron, corner));
        if from[0] <= to[0] { [from, to] } else { [to, from] }
    }

    /// The least and the greatest x at which an edge is counted.
    #[inline]
    pub(super) fn span(self, tetrahedron: &Tetrahedron, edge: usize) -> [f64; 2] {
        let [left, right] = self.ends(tetrahedron, edge).map(|end| end[0]);
        let is_open = |end: usize| self.open_ends >> (2 * edge + end) & 1 == 1;
        [
            if is_open(0) { left.next_up() } else { left },
            if is_open(1) { right.next_down() } else { right },
        ]
    }
}
