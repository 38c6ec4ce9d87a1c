//! The points of a batch, which go down the box tree together.

use std::ops::ControlFlow::Continue;

use simplex_boxes::internal::Matches;
use simplex_geom::Point;
use simplex_query::Steps;
use simplex_query::internal::{TOGETHER, checkpoint};

use crate::shortcuts::holding::{holds, with_vectors};
use crate::structures::Structures;

impl<const D: usize> Structures<D> {
    /// Adds to each count the simplices over its point.
    pub(crate) fn count_together(&self, points: &[&Point<D>], counts: &mut [usize]) {
        self.boxed_together(points, &mut |matches| matches.count(counts));
        for (count, point) in counts.iter_mut().zip(points) {
            if self.unboxed.may_contain(point) {
                checkpoint();
                *count += self.unboxed.count(point, &mut Steps::default());
            }
        }
    }

    /// Passes on the position of a point and the ids of some simplices over it, until all are found.
    pub(crate) fn list_together(&self, points: &[&Point<D>], found: &mut dyn FnMut(usize, &[u32])) {
        self.boxed_together(points, &mut |matches| matches.list(&self.ids, &mut *found));
        for (at, point) in points.iter().enumerate().filter(|it| self.unboxed.may_contain(it.1)) {
            checkpoint();
            let mut sink = |ids: &[u32]| {
                found(at, ids);
                Continue(())
            };
            let _ = self.list_unboxed(point, &mut sink, &mut Steps::default());
        }
    }

    /// Passes on slots of the box tree, each with the position of a point that its simplex contains.
    fn boxed_together(&self, points: &[&Point<D>], found: &mut dyn FnMut(&mut Matches)) {
        let mut places = [[0.0; D]; TOGETHER];
        places.iter_mut().zip(points).for_each(|(place, point)| *place = point.coords());
        self.boxes.stab_together(&places[..points.len()], &self.boxed, &mut |slots, owners| {
            with_vectors!(D, self.vectors, simd => found(&mut Matches::among(
                slots,
                owners,
                #[inline(always)]
                |slot, owner| holds(simd, &self.boxed[slot], points[owner]),
            )));
            Continue(())
        });
    }
}
