//! The cell that is nearest to a point outside the mesh.

use simplex_boxes::internal::{Bounds, NearestFirst, Viewpoint};
use simplex_distance::Wanted;
use simplex_distance::internal::{Contact, Ranking, estimate_between_hulls};

use crate::cells::{Cells, MOST_CORNERS};
use crate::location::Shares;
use crate::structures::Structures;

/// The slot of the nearest cell that is wanted, the least among equals. No cell may cover the point.
pub(crate) fn nearest<const D: usize>(
    (cells, structures): (&Cells<D>, &Structures<D>),
    point: [f64; D],
    wanted: &Wanted,
) -> Option<usize> {
    let (mut ranking, mut best) = (Ranking::new(wanted, cells.zoom, false), None);
    for (first, boxes) in structures.trees() {
        let mut search =
            NearestFirst::new(boxes, Viewpoint::new(Bounds::around(&[point]), cells.zoom));
        while let Some(slot) = search.next_within(ranking.limit(), None).map(|slot| first + slot) {
            let estimate = estimate_between_hulls(
                &[point],
                &cells.hull(slot)[..=D],
                cells.zoom,
                ranking.limit(),
            );
            ranking.offer(estimate, slot, structures.ids[slot]);
        }
    }
    ranking.finish(|slot, _| contact(cells, slot, point), |_, slot| best = Some(slot));
    best
}

fn contact<const D: usize>(cells: &Cells<D>, slot: usize, point: [f64; D]) -> Contact<D> {
    Contact::between(&[point], &cells.hull(slot)[..=D], cells.zoom)
}

/// The barycentric coordinates of the point of a solid cell that is nearest to one outside it.
pub(crate) fn nearest_shares<const D: usize>(
    cells: &Cells<D>,
    slot: usize,
    point: [f64; D],
) -> Shares {
    shares_of_contact(&contact(cells, slot, point), &cells.hull(slot))
}

/// Those of the point of a hull that a contact is at.
pub(crate) fn shares_of_contact<const D: usize>(contact: &Contact<D>, hull: &[[f64; D]]) -> Shares {
    let mut shares = [0.0; MOST_CORNERS];
    for (vertex, share) in contact.shares() {
        shares[hull.iter().take_while(|&&it| it != vertex).count()] = share;
    }
    shares
}
