//! Finding a cell by its true shape, in space.
//!
//! The simplices of a cell miss its warped faces by as much as the warp. In a thin layer on a curved wall that is
//! several cells, so there they are only a guess, and a tree of whole cells has the last word.

use std::ops::ControlFlow::Continue;

use simplex_boxes::internal::{Bounds, BoxTree, NearestFirst, Packing, Viewpoint};
use simplex_distance::Wanted;
use simplex_distance::internal::{Contact, Ranking, estimate_between_hulls};
use simplex_geom::Point;
use simplex_query::Options;
use simplex_query::internal::{Allowance, vec_bytes};

use crate::cell::Cell;
use crate::location::Shares;
use crate::nearest::shares_of_contact;
use crate::solid::{Place, Side, Solid, flat_halves, foot_on_warped, is_flat};

/// The cells that have a volume. It is not saved, as it takes a small part of the time of a build.
#[derive(Clone, Debug)]
pub(crate) struct Solids {
    boxes: BoxTree<3>,
    /// By slot.
    ids: Vec<u32>,
}

/// The cells of a mesh by id, and its vertices.
pub(crate) type Parts<'a> = (&'a [Cell], &'a [Place]);

/// The point of a cell that is nearest to one outside it, as a mixture of some vertices.
#[derive(Clone, Copy)]
pub(crate) struct Foot {
    pub(crate) cell: u32,
    pub(crate) vertices: [u32; 4],
    pub(crate) shares: Shares,
}

/// An edge or a triangle of a cell, with its last corner repeated, or one point of a warped face with its shares.
struct Piece {
    vertices: [u32; 4],
    hull: [Place; 3],
    shares: Option<Shares>,
}

impl Solids {
    pub(crate) fn new(ids: &[u32], (cells, vertices): Parts, options: &Options) -> Self {
        let bounds = |at: usize| {
            let corners = cells[ids[at] as usize].vertices().iter();
            Bounds::around(corners.map(|&it| &vertices[it as usize]))
        };
        let Packing { tree, held, .. } = BoxTree::of_all(ids.len(), &bounds, options);
        Self { boxes: tree, ids: held.iter().map(|&at| ids[at as usize]).collect() }
    }

    /// The least cell that covers a point.
    pub(crate) fn find(&self, (cells, vertices): Parts, point: &Point<3>) -> Option<u32> {
        let mut near = Vec::new();
        let _ = self.boxes.stab(&point.coords(), &self.ids, &Allowance::unlimited(), |slots| {
            near.extend(slots.iter().map(|&slot| self.ids[slot as usize]));
            Continue(())
        });
        near.sort_unstable();
        near.into_iter()
            .find(|&id| Solid(&cells[id as usize], vertices).side(point) != Side::Outside)
    }

    /// That of the nearest cell that is wanted, the least among equals. No cell may cover the point.
    pub(crate) fn nearest(
        &self,
        (cells, vertices): Parts,
        (point, zoom): (Place, f64),
        wanted: &Wanted,
    ) -> Option<Foot> {
        let (mut ranking, mut pieces, mut best) =
            (Ranking::new(wanted, zoom, true), Vec::new(), None);
        let mut search =
            NearestFirst::new(&self.boxes, Viewpoint::new(Bounds::around(&[point]), zoom));
        while let Some(id) = search.next_within(ranking.limit(), None).map(|slot| self.ids[slot]) {
            let solid = Solid(&cells[id as usize], vertices);
            for face in solid.faces() {
                let distance =
                    |hull: &[Place], limit| estimate_between_hulls(&[point], hull, zoom, limit);
                if distance(&solid.places(face), ranking.limit()).is_beyond(ranking.limit()) {
                    continue;
                }
                let first = pieces.len();
                add_pieces(solid, face, (point, zoom), &mut pieces);
                for (at, piece) in pieces.iter().enumerate().skip(first) {
                    ranking.offer(distance(&piece.hull, ranking.limit()), at, id);
                }
            }
        }
        let contact = |at: usize| Contact::between(&[point], &pieces[at].hull, zoom);
        ranking.finish(|at, _| contact(at), |found, at| best = Some((found.id(), at)));
        let (cell, at) = best?;
        let Piece { vertices, hull, shares } = pieces[at];
        let shares = shares.unwrap_or_else(|| shares_of_contact(&contact(at), &hull));
        Some(Foot { cell, vertices, shares })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.boxes.heap_bytes() + vec_bytes(&self.ids)
    }
}

/// The parts of a face that may be nearest to a point. Edges are straight, so ties on those are real ties.
fn add_pieces(solid: Solid, face: [u32; 4], (point, zoom): (Place, f64), out: &mut Vec<Piece>) {
    let places = solid.places(face);
    let straight = |[a, b, c]: [usize; 3]| Piece {
        vertices: [a, b, c, c].map(|at| face[at]),
        hull: [a, b, c].map(|at| places[at]),
        shares: None,
    };
    if is_flat(&places) {
        out.extend(flat_halves(&places).into_iter().flat_map(|it| it.1).map(straight));
    } else {
        out.extend([[0, 1, 1], [1, 2, 2], [2, 3, 3], [3, 0, 0]].map(straight));
        let shares = foot_on_warped(&places, &point, zoom);
        let mixed = |k: usize| (0..4).map(|at| shares[at] * places[at][k]).sum::<f64>();
        let foot = [0, 1, 2].map(|k| mixed(k).clamp(f64::MIN, f64::MAX));
        out.push(Piece { vertices: face, hull: [foot; 3], shares: Some(shares) });
    }
}
