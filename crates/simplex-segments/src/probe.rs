//! The shapes that a [`SegmentIndex`](crate::SegmentIndex) takes as queries.

use std::collections::HashSet;
use std::ops::ControlFlow::{self, Continue};

use simplex_geom::Polyline;
use simplex_query::Steps;
use simplex_query::internal::{Spot, spot};

use crate::query::{Query, ToQuery};
use crate::sink::{First, Lister};
use crate::structures::Structures;

/// A shape that a [`SegmentIndex`](crate::SegmentIndex) takes as a query: a
/// [`Segment`](crate::Segment), a [`Line`](crate::Line), a [`Ray`](crate::Ray) or a [`Polyline`].
///
/// A polyline takes the time of a report for each of its segments, whatever the verb. An item that
/// it meets several times counts once.
///
/// ```
/// use simplex_segments::{Line, Polyline, Search, Segment, SegmentIndex};
///
/// let river = SegmentIndex::new(&[Segment::new([0.0, 0.0], [9.0, 0.0])?])?;
/// let there_and_back = Polyline::new(vec![[1.0, 1.0], [2.0, -1.0], [3.0, 1.0]])?;
/// assert_eq!(river.count(&there_and_back), 1);
/// assert_eq!(river.count(&Line::through([0.0, 1.0], [1.0, 1.0])?), 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Probe: sealed::ToShape {}

impl<T: sealed::ToShape> Probe for T {}

mod sealed {
    use super::{Polyline, Query};

    pub trait ToShape {
        fn to_shape(&self) -> Shape<'_>;
    }

    /// Any probe, so that the code for it is compiled once.
    pub enum Shape<'a> {
        Straight(Query),
        Polyline(&'a Polyline),
    }
}

pub(crate) use sealed::Shape;

impl<T: ToQuery> sealed::ToShape for T {
    #[inline]
    fn to_shape(&self) -> Shape<'_> {
        Shape::Straight(self.to_query())
    }
}

impl sealed::ToShape for Polyline {
    fn to_shape(&self) -> Shape<'_> {
        Shape::Polyline(self)
    }
}

type IdSink<'a> = &'a mut dyn FnMut(&[u32]) -> ControlFlow<()>;

impl Shape<'_> {
    pub(crate) fn as_straight(&self) -> Option<&Query> {
        if let Self::Straight(query) = self { Some(query) } else { None }
    }

    /// Where it starts.
    pub(crate) fn spot(&self) -> Spot {
        match self {
            Self::Straight(query) => spot(&query.origin),
            Self::Polyline(line) => {
                line.vertices().first().map_or_else(Spot::default, |it| spot(it))
            }
        }
    }

    pub(crate) fn count(&self, structures: &Structures, steps: &mut Steps) -> usize {
        if let Self::Straight(query) = self {
            return structures.count(query, steps);
        }
        let mut count = 0;
        let mut tally = |ids: &[u32]| {
            count += ids.len();
            Continue(())
        };
        let _ = self.list(structures, &mut tally, steps);
        count
    }

    pub(crate) fn any(&self, structures: &Structures) -> bool {
        let meets = |query: &Query| structures.search(query, &mut First, &mut Steps::default());
        match self {
            Self::Straight(query) => meets(query).is_break(),
            Self::Polyline(line) => line.segments().any(|it| meets(&it.to_query()).is_break()),
        }
    }

    pub(crate) fn list(
        &self,
        structures: &Structures,
        sink: IdSink<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        match self {
            Self::Straight(query) => structures.search(query, &mut Lister(sink), steps),
            Self::Polyline(line) => list_along(line, structures, sink, steps),
        }
    }
}

/// Searches with each segment in turn, and passes on the ids that no earlier one has found.
#[inline(never)]
fn list_along(
    line: &Polyline,
    structures: &Structures,
    sink: IdSink<'_>,
    steps: &mut Steps,
) -> ControlFlow<()> {
    let (mut seen, mut fresh) = (HashSet::new(), Vec::new());
    let mut pass_on = |ids: &[u32]| {
        fresh.clear();
        fresh.extend(ids.iter().copied().filter(|&id| seen.insert(id)));
        if fresh.is_empty() { Continue(()) } else { sink(&fresh) }
    };
    let mut lister = Lister(&mut pass_on);
    line.segments().try_for_each(|it| structures.search(&it.to_query(), &mut lister, steps))
}
