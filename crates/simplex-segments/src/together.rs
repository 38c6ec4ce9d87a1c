//! The queries of a batch, which go down the box tree together.

use std::ops::ControlFlow::Continue;

use simplex_boxes::internal::Matches;
use simplex_query::internal::{TOGETHER, checkpoint};
use simplex_query::{Steps, vectorize};
use smallvec::SmallVec;

use crate::probe::Shape;
use crate::query::Query;
use crate::shortcuts::meeting::meets;
use crate::sink::Lister;
use crate::structures::Structures;

/// The queries that are answered together.
pub(crate) type Shapes<'a> = SmallVec<[Shape<'a>; TOGETHER]>;

impl Structures {
    /// Adds to each count the segments that meet its shape.
    pub(crate) fn count_together(&self, shapes: &[Shape], counts: &mut [usize]) {
        let queries = self.boxed_together(shapes, &mut |matches| matches.count(counts));
        let ([_, rest], steps) = (self.slices(), &mut Steps::default());
        for (at, count) in counts.iter_mut().enumerate() {
            checkpoint();
            *count += match &queries {
                None => shapes[at].count(self, steps),
                Some(_) if rest.len() == 0 => return,
                Some(queries) => self.count_rest(queries[at], steps),
            };
        }
    }

    /// Adds to each list the segments that meet its shape.
    pub(crate) fn report_together(&self, shapes: &[Shape], lists: &mut [Vec<u32>]) {
        let ([boxed, rest], steps) = (self.slices(), &mut Steps::default());
        let queries = self.boxed_together(shapes, &mut |matches| {
            matches.list(boxed.ids, |at, ids| lists[at].extend_from_slice(ids));
        });
        for (at, list) in lists.iter_mut().enumerate() {
            checkpoint();
            let mut append = |ids: &[u32]| {
                list.extend_from_slice(ids);
                Continue(())
            };
            let _ = match &queries {
                None => shapes[at].list(self, &mut append, steps),
                Some(_) if rest.len() == 0 => return,
                Some(queries) => self.search_rest(queries[at], &mut Lister(&mut append), steps),
            };
        }
    }

    /// Passes on slots of the box tree, each with the position of a shape that its segment meets. Gives the
    /// shapes as queries, or does nothing if they are polylines or the box tree is not for them.
    fn boxed_together<'a>(
        &self,
        shapes: &'a [Shape],
        found: &mut dyn FnMut(&mut Matches),
    ) -> Option<SmallVec<[&'a Query; TOGETHER]>> {
        let boxes = self.boxes_for_searches()?;
        let queries: SmallVec<[&Query; TOGETHER]> =
            shapes.iter().map(Shape::as_straight).collect::<Option<_>>()?;
        let paths: SmallVec<[_; TOGETHER]> = queries.iter().map(|it| self.path(it)).collect();
        let ends = self.slices()[0].ends;
        boxes.cross_together(&paths, ends, &mut |slots, owners| {
            vectorize!(self.vectors.instructions(), simd => found(&mut Matches::among(
                slots,
                owners,
                #[inline(always)]
                |slot, owner| meets(simd, queries[owner], &ends[slot]),
            )));
            Continue(())
        });
        Some(queries)
    }
}
