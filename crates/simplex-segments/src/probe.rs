//! The shapes that a [`SegmentIndex`](crate::SegmentIndex) takes as queries.

use std::collections::HashSet;
use std::ops::ControlFlow::{self, Continue};

use simplex_geom::Polyline;
use simplex_query::Steps;
use simplex_query::internal::IdSink;

use crate::plan::Class;
use crate::query::{Query, ToQuery};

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
#[diagnostic::on_unimplemented(
    note = "a `SegmentIndex` takes a `Segment`, `Line`, `Ray` or `Polyline`"
)]
pub trait Probe: sealed::ToShape {}

#[diagnostic::do_not_recommend]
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

impl Shape<'_> {
    pub(crate) fn as_straight(&self) -> Option<&Query> {
        if let Self::Straight(query) = self { Some(query) } else { None }
    }

    /// Where it starts.
    pub(crate) fn start(&self) -> [f64; 2] {
        match self {
            Self::Straight(query) => query.origin,
            Self::Polyline(line) => line.vertices().first().copied().unwrap_or_default(),
        }
    }

    pub(crate) fn count(&self, classes: &[Class], steps: &mut Steps) -> usize {
        if let Self::Straight(query) = self {
            return classes.iter().map(|class| class.count(query, steps)).sum();
        }
        let mut count = 0;
        let mut tally = |ids: &[u32]| {
            count += ids.len();
            Continue(())
        };
        let _ = self.list(classes, &mut tally, steps);
        count
    }

    pub(crate) fn any(&self, classes: &[Class]) -> bool {
        let meets = |query: &Query| classes.iter().any(|it| it.any(query, &mut Steps::default()));
        match self {
            Self::Straight(query) => meets(query),
            Self::Polyline(line) => line.segments().any(|it| meets(&it.to_query())),
        }
    }

    pub(crate) fn list(
        &self,
        classes: &[Class],
        sink: IdSink<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        match self {
            Self::Straight(query) => classes.iter().try_for_each(|it| it.list(query, sink, steps)),
            Self::Polyline(line) => list_along(line, classes, sink, steps),
        }
    }
}

/// Searches with each segment in turn, and passes on the ids that no earlier one has found.
#[inline(never)]
fn list_along(
    line: &Polyline,
    classes: &[Class],
    sink: IdSink<'_>,
    steps: &mut Steps,
) -> ControlFlow<()> {
    let (mut seen, mut fresh) = (HashSet::new(), Vec::new());
    let mut pass_on = |ids: &[u32]| {
        fresh.clear();
        fresh.extend(ids.iter().copied().filter(|&id| seen.insert(id)));
        if fresh.is_empty() { Continue(()) } else { sink(&fresh) }
    };
    line.segments()
        .try_for_each(|it| Shape::Straight(it.to_query()).list(classes, &mut pass_on, steps))
}
