//! The shapes that a [`PolygonIndex`](crate::PolygonIndex) takes as queries.

use std::ops::ControlFlow::{self, Continue};

use foldhash::HashSet;
use simplex_geom::internal::segments_meet;
use simplex_geom::{Point, Polygon, Polyline, Segment};
use simplex_query::{Meter, Steps};

use crate::paper::{rings, segment};
use crate::structures::Structures;

/// A shape that a [`PolygonIndex`](crate::PolygonIndex) takes as a query: a [`Point`], a [`Segment`],
/// a [`Polyline`] or a [`Polygon`]. A shape that lies wholly inside another meets it.
///
/// Whatever the verb, a line or a polygon takes the time of a report for each of its edges: about
/// sqrt n steps and one for each stored edge that it meets. It also takes that of a point for each of
/// its rings, and a polygon takes a step for each stored ring in it.
///
/// ```
/// use simplex_polygons::{Polygon, PolygonIndex, Polyline, Search};
///
/// let lake = Polygon::from_ring(&[[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]])?;
/// let index = PolygonIndex::new(&[lake])?;
/// assert!(index.any(&Polyline::new(vec![[1.0, 1.0], [2.0, 3.0], [3.0, 1.0]])?));
/// assert!(index.any(&Polygon::from_ring(&[[-1.0, -1.0], [20.0, -1.0], [-1.0, 20.0]])?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[diagnostic::on_unimplemented(
    note = "a `PolygonIndex` takes a `Point`, `Segment`, `Polyline` or `Polygon`"
)]
pub trait PolygonQuery: sealed::ToShape {}

#[diagnostic::do_not_recommend]
impl<T: sealed::ToShape> PolygonQuery for T {}

mod sealed {
    use super::{Polygon, Polyline, Segment};

    pub trait ToShape {
        fn to_shape(&self) -> Shape<'_>;
    }

    /// Any query, so that the code for it is compiled once.
    pub enum Shape<'a> {
        Point([f64; 2]),
        Segment(&'a Segment),
        Polyline(&'a Polyline),
        Polygon(&'a Polygon),
    }
}

pub(crate) use sealed::Shape;

impl sealed::ToShape for Point<2> {
    #[inline]
    fn to_shape(&self) -> Shape<'_> {
        Shape::Point(self.coords())
    }
}

macro_rules! by_reference {
    ($($shape:ident),*) => {$(
        impl sealed::ToShape for $shape {
            fn to_shape(&self) -> Shape<'_> {
                Shape::$shape(self)
            }
        }
    )*};
}

by_reference!(Segment, Polyline, Polygon);

type IdSink<'a> = &'a mut dyn FnMut(&[u32]) -> ControlFlow<()>;

impl Shape<'_> {
    pub(crate) fn count(&self, structures: &Structures, steps: &mut Steps) -> usize {
        if let Self::Point(point) = self {
            return structures.finder().count(*point, steps);
        }
        let mut count = 0;
        let mut add = |ids: &[u32]| {
            count += ids.len();
            Continue(())
        };
        let _ = self.list(structures, &mut add, steps);
        count
    }

    pub(crate) fn list(
        &self,
        structures: &Structures,
        sink: IdSink<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let (anchors, edges, area): (Vec<_>, Vec<_>, _) = match *self {
            Self::Point(point) => return structures.finder().list(point, sink, steps),
            Self::Segment(segment) => (vec![segment.ends()[0]], vec![*segment], None),
            Self::Polyline(line) => {
                (Vec::from_iter(line.vertices().first().copied()), line.segments().collect(), None)
            }
            Self::Polygon(polygon) => (
                rings(polygon.edges()).map(|ring| ring[0].ends[0]).collect(),
                polygon.edges().iter().map(|edge| segment(edge.ends)).collect(),
                Some(polygon),
            ),
        };
        // Two shapes meet if their edges do, or else if a whole ring or line of one is in the other.
        let mut seen = HashSet::default();
        let mut pass_on = |id: u32| if seen.insert(id) { sink(&[id]) } else { Continue(()) };
        for anchor in anchors {
            let mut each = |ids: &[u32]| ids.iter().try_for_each(|&id| pass_on(id));
            structures.finder().list(anchor, &mut each, steps)?;
        }
        let Some(outlines) = &structures.outlines else {
            return scan(&structures.polygons, (&edges, area), steps).try_for_each(pass_on);
        };
        area.map_or(Continue(()), |area| outlines.within(area, &mut pass_on, steps))?;
        edges.iter().try_for_each(|edge| outlines.meeting(edge, &mut pass_on, steps))
    }
}

/// The polygons with a ring that meets one of some edges or begins in an area.
fn scan(
    polygons: &[Polygon],
    (edges, area): (&[Segment], Option<&Polygon>),
    steps: &mut Steps,
) -> impl Iterator<Item = u32> {
    let mut meets = move |polygon: &Polygon| {
        let own = polygon.edges();
        steps.add(own.len() * edges.len());
        area.is_some_and(|area| rings(own).any(|ring| area.covers(ring[0].ends[0])))
            || own.iter().any(|own| edges.iter().any(|edge| segments_meet(own.ends, edge.ends())))
    };
    (0..).zip(polygons).filter(move |(_, polygon)| meets(polygon)).map(|(id, _)| id)
}
