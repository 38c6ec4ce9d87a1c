//! The first stage for small simplices: a box tree, and the exact test of what it finds.

use std::ops::ControlFlow::{self, Continue};

use simplex_boxes::internal::{BoxTree, Matches, refine};
use simplex_geom::Point;
use simplex_query::internal::{Allowance, Answers, TOGETHER};

use super::{MatchSink, Matched};
use crate::holding::{holds, with_vectors};
use crate::items::Items;

pub(super) fn find<const D: usize>(
    tree: &BoxTree<D>,
    Items { simplices, vectors, .. }: &Items<D>,
    point: &Point<D>,
    sink: MatchSink<'_>,
    allowance: &Allowance,
) -> ControlFlow<()> {
    tree.stab(&point.coords(), simplices, allowance, |slots| {
        with_vectors!(D, vectors, simd => refine(
            slots,
            #[inline(always)]
            |slot| holds(simd, &simplices[slot], point),
            |slots| sink(Matched::Slots(slots)),
        ))
    })
}

/// The points go down the tree in the same runs, so that their cache misses overlap.
pub(super) fn together<const D: usize>(
    tree: &BoxTree<D>,
    Items { ids, simplices, vectors, .. }: &Items<D>,
    points: &[&Point<D>],
    answers: &mut Answers<'_>,
    allowance: &Allowance,
) {
    let mut places = [[0.0; D]; TOGETHER];
    places.iter_mut().zip(points).for_each(|(place, point)| *place = point.coords());
    tree.stab_together(&places[..points.len()], simplices, allowance, &mut |slots, owners| {
        let mut matches = with_vectors!(D, vectors, simd => Matches::among(
            slots,
            owners,
            #[inline(always)]
            |slot, owner| holds(simd, &simplices[slot], points[owner]),
        ));
        matches.add_to(answers, ids, allowance);
        Continue(())
    });
}
