//! The verbs.

use std::ops::ControlFlow;

use crate::batch::{Spot, map_nearby, map_together};
use crate::meter::{Meter, Steps};
use crate::stages::{Answers, Buyer};
use crate::stop::checkpoint;

/// The verbs of an index, for queries of shape `Q`.
///
/// An item's id is its position in the input. Each matching item is counted, added or reported once.
///
/// A batch may pause to build a structure that the queries so far would have paid for. A single query never does.
///
/// ```
/// use simplex_query::Search;
///
/// /// The least id that matches, in any index.
/// fn first<Q>(index: &impl Search<Q>, query: &Q) -> Option<u32> {
///     let mut ids = Vec::new();
///     index.report(query, &mut ids);
///     ids.into_iter().min()
/// }
/// # use std::ops::ControlFlow;
/// # use simplex_query::Meter;
/// # struct Words(&'static [&'static str]);
/// # impl Search<char> for Words {
/// #     type Weight = ();
/// #     fn count_metered(&self, letter: &char, _: &mut impl Meter) -> usize {
/// #         self.0.iter().filter(|word| word.contains(*letter)).count()
/// #     }
/// #     fn sum_metered(&self, letter: &char, _: &mut impl Meter) -> Option<()> {
/// #         self.any(letter).then_some(())
/// #     }
/// #     fn visit_metered(
/// #         &self,
/// #         letter: &char,
/// #         sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
/// #         _: &mut impl Meter,
/// #     ) -> ControlFlow<()> {
/// #         let mut found = (0..).zip(self.0).filter(|(_, word)| word.contains(*letter));
/// #         found.try_for_each(|(id, _)| sink(&[id]))
/// #     }
/// # }
///
/// // An index of words, searched for those with a letter.
/// let index = Words(&["ray", "line", "point"]);
/// assert_eq!((index.count(&'n'), first(&index, &'n')), (2, Some(1)));
/// ```
pub trait Search<Q: ?Sized> {
    /// What [`sum`](Self::sum) adds up.
    type Weight;

    /// [`count`](Self::count), telling a meter of its steps.
    fn count_metered(&self, query: &Q, meter: &mut impl Meter) -> usize;

    /// [`sum`](Self::sum), telling a meter of its steps.
    fn sum_metered(&self, query: &Q, meter: &mut impl Meter) -> Option<Self::Weight>;

    /// [`visit`](Self::visit) in runs of one or more ids, telling a meter of its steps.
    fn visit_metered(
        &self,
        query: &Q,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()>;

    /// How many items match.
    fn count(&self, query: &Q) -> usize {
        self.count_metered(query, &mut ())
    }

    /// The total weight of the matching items, or `None` if there are none.
    fn sum(&self, query: &Q) -> Option<Self::Weight> {
        self.sum_metered(query, &mut ())
    }

    /// Whether any item matches. Stops at the first.
    fn any(&self, query: &Q) -> bool {
        self.visit(query, |_| ControlFlow::Break(())).is_break()
    }

    /// Appends the ids of the matching items to `out`, in no particular order.
    fn report(&self, query: &Q, out: &mut Vec<u32>) {
        let mut append = |ids: &[u32]| {
            out.extend_from_slice(ids);
            ControlFlow::Continue(())
        };
        let _ = self.visit_metered(query, &mut append, &mut ());
    }

    /// Calls `visitor` with each matching id, in no particular order, until it breaks.
    fn visit(&self, query: &Q, mut visitor: impl FnMut(u32) -> ControlFlow<()>) -> ControlFlow<()> {
        self.visit_metered(query, &mut |ids| ids.iter().try_for_each(|&id| visitor(id)), &mut ())
    }

    /// [`count`](Self::count) for each query, on all cores.
    fn count_batch(&self, queries: &[Q]) -> Vec<usize>
    where
        Self: Sync,
        Q: Sized + Sync,
    {
        let answer = |queries: &[&Q], counts: &mut [usize]| {
            self.answer_together(queries, &mut Answers::Counts(counts), &mut Steps::default());
        };
        map_together(&|it| self.buy(it), queries, |it| self.spot(it), answer)
    }

    /// [`sum`](Self::sum) for each query, on all cores.
    fn sum_batch(&self, queries: &[Q]) -> Vec<Option<Self::Weight>>
    where
        Self: Sync,
        Self::Weight: Send,
        Q: Sized + Sync,
    {
        map_nearby(&|it| self.buy(it), queries, |it| self.spot(it), |query| self.sum(query))
    }

    /// [`any`](Self::any) for each query, on all cores.
    fn any_batch(&self, queries: &[Q]) -> Vec<bool>
    where
        Self: Sync,
        Q: Sized + Sync,
    {
        map_nearby(&|it| self.buy(it), queries, |it| self.spot(it), |query| self.any(query))
    }

    /// [`report`](Self::report) for each query, on all cores.
    fn report_batch(&self, queries: &[Q]) -> Vec<Vec<u32>>
    where
        Self: Sync,
        Q: Sized + Sync,
    {
        let answer = |queries: &[&Q], lists: &mut [Vec<u32>]| {
            self.answer_together(queries, &mut Answers::Lists(lists), &mut Steps::default());
        };
        map_together(&|it| self.buy(it), queries, |it| self.spot(it), answer)
    }

    /// Shows a buyer the stages that the index lacks.
    #[doc(hidden)]
    fn buy(&self, _: &mut Buyer) {}

    /// Roughly where a query is, if neighbours are quicker one after the other.
    #[doc(hidden)]
    fn spot(&self, _: &Q) -> Option<Spot> {
        None
    }

    /// Adds the matches of a few queries to their answers.
    #[doc(hidden)]
    fn answer_together(&self, queries: &[&Q], answers: &mut Answers<'_>, steps: &mut Steps) {
        answer_in_turn(self, queries, answers, steps);
    }
}

/// [`Search::answer_together`], one query at a time.
pub fn answer_in_turn<Q: ?Sized>(
    index: &(impl Search<Q> + ?Sized),
    queries: &[&Q],
    answers: &mut Answers<'_>,
    steps: &mut Steps,
) {
    for (at, query) in queries.iter().enumerate() {
        checkpoint();
        match answers {
            Answers::Counts(counts) => counts[at] += index.count_metered(query, steps),
            Answers::Lists(lists) => {
                let mut append = |ids: &[u32]| {
                    lists[at].extend_from_slice(ids);
                    ControlFlow::Continue(())
                };
                let _ = index.visit_metered(query, &mut append, steps);
            }
        }
    }
}
