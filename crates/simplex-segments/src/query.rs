//! Segments, lines and rays as one kind of query.

use simplex_boxes::internal::{Bounds, Path};
use simplex_geom::internal::{Approx, Ring, orient2d, segments_meet};
use simplex_geom::{Line, Ray, Segment, Sign};
use simplex_levels::internal::{Landmark, cross_sign};

use crate::hit::Contact;
use crate::items::Ends;

pub(crate) mod sealed {
    use super::{Ends, Extent};

    pub trait ToQuery {
        fn to_query(&self) -> Query;
    }

    /// Some of the points `origin + t * (direction[1] - direction[0])`.
    #[derive(Clone, Copy, Debug)]
    pub struct Query {
        pub(crate) origin: [f64; 2],
        /// Its points are equal only for a segment of no length.
        pub(crate) direction: Ends,
        pub(crate) extent: Extent,
    }
}

pub(crate) use sealed::{Query, ToQuery};

/// The range of `t`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Extent {
    /// From 0 to 1, which are the two points of the direction.
    Segment,
    Line,
    /// From 0 to this limit, which is not negative and may be infinite.
    Ray(f64),
    /// From a start that is not negative, to a later limit. What is first touched at the start or before is passed over.
    Beyond([f64; 2]),
    /// From 0 to just short of a contact that is not at the origin, and whose `t` is at most this.
    Before(Contact, f64),
}

impl ToQuery for Segment {
    #[inline]
    fn to_query(&self) -> Query {
        Query::segment(self.ends())
    }
}

impl ToQuery for Line {
    #[inline]
    fn to_query(&self) -> Query {
        Query { extent: Extent::Line, ..Query::segment(self.points()) }
    }
}

impl ToQuery for Ray {
    #[inline]
    fn to_query(&self) -> Query {
        Query {
            origin: self.origin(),
            direction: self.direction_ends(),
            extent: Extent::Ray(f64::INFINITY),
        }
    }
}

impl Query {
    #[inline]
    pub(crate) fn segment(ends: Ends) -> Self {
        Self { origin: ends[0], direction: ends, extent: Extent::Segment }
    }

    /// The ray with this origin and direction, after a `min_t` and up to `limit`.
    #[inline]
    pub(crate) fn between(self, min_t: f64, limit: f64) -> Self {
        let extent = if min_t < 0.0 { Extent::Ray(limit) } else { Extent::Beyond([min_t, limit]) };
        Self { extent, ..self }
    }

    #[inline]
    pub(crate) fn step<R: Ring>(&self, axis: usize) -> R {
        R::difference(self.direction[1][axis], self.direction[0][axis])
    }

    /// The direction, rounded.
    #[inline]
    pub(crate) fn steps(&self) -> [f64; 2] {
        let [tail, head] = self.direction;
        [head[0] - tail[0], head[1] - tail[1]]
    }

    /// Positive for a point to the left of the query's line.
    #[inline(always)]
    pub(crate) fn side(&self, point: [f64; 2]) -> Sign {
        let [tail, head] = self.direction;
        if tail == self.origin {
            orient2d(tail, head, point)
        } else {
            cross_sign(self.direction, [self.origin, point])
        }
    }

    /// The exact test of one segment.
    #[inline(always)]
    pub(crate) fn meets(&self, ends: Ends) -> bool {
        if matches!(self.extent, Extent::Segment) {
            segments_meet(ends, self.direction)
        } else {
            self.meets_with_any_extent(ends)
        }
    }

    fn meets_with_any_extent(&self, ends: Ends) -> bool {
        match self.extent {
            Extent::Segment => segments_meet(ends, self.direction),
            Extent::Line => !(self.side(ends[0]) * self.side(ends[1])).is_positive(),
            Extent::Ray(limit) => {
                Contact::of(self, ends).is_some_and(|contact| contact.is_within(self, limit))
            }
            Extent::Beyond([start, limit]) => Contact::of(self, ends)
                .is_some_and(|it| it.is_within(self, limit) && !it.is_within(self, start)),
            Extent::Before(stop, _) => {
                Contact::of(self, ends).is_some_and(|contact| contact.compare(&stop, self).is_lt())
            }
        }
    }

    /// The query as the box tree takes it.
    #[inline(always)]
    pub(crate) fn path(&self) -> Path<2> {
        let ([tail, head], steps) = (self.direction, self.steps());
        match self.extent {
            Extent::Segment => Path::segment(tail, head),
            Extent::Line => Path::line(self.origin, steps),
            Extent::Ray(limit) | Extent::Before(_, limit) => Path::ray(self.origin, steps, limit),
            Extent::Beyond([start, limit]) => {
                Path::ray(self.origin, steps, limit).starting_at(start)
            }
        }
    }

    /// The range of `t`, or one a little longer.
    pub(crate) fn times(&self) -> [f64; 2] {
        match self.extent {
            Extent::Segment => [0.0, 1.0],
            Extent::Line => [f64::NEG_INFINITY, f64::INFINITY],
            Extent::Ray(limit) | Extent::Before(_, limit) => [0.0, limit],
            Extent::Beyond(times) => times,
        }
    }

    #[inline]
    fn at(&self, t: f64) -> Landmark {
        let Self { origin, direction: direction @ [tail, head], .. } = *self;
        match t {
            0.0 => Landmark::Point(origin),
            1.0 if tail == origin => Landmark::Point(head),
            f64::INFINITY => Landmark::Horizon(direction),
            f64::NEG_INFINITY => Landmark::Horizon([head, tail]),
            _ => Landmark::Along { origin, direction, t },
        }
    }

    /// Where the query begins and ends.
    #[inline]
    pub(crate) fn ends(&self) -> [Landmark; 2] {
        self.ends_at(self.times())
    }

    /// [`ends`](Self::ends), or one a little farther out that is no crossing.
    #[inline]
    pub(crate) fn rounded_ends(&self) -> [Landmark; 2] {
        self.times().map(|t| self.at(t))
    }

    /// The places at two times, but no farther than where the query stops.
    #[inline]
    fn ends_at(&self, [start, end]: [f64; 2]) -> [Landmark; 2] {
        let is_before = |stop: Contact| {
            (stop.estimate(self) - end.into()).certain_sign() == Some(Sign::Positive)
        };
        match self.extent {
            Extent::Before(stop, _) if !is_before(stop) => {
                [self.at(start), stop.landmark(self, true)]
            }
            _ => [self.at(start), self.at(end)],
        }
    }

    /// The same query in the plane with x and y swapped.
    pub(crate) fn mirrored(&self) -> Self {
        let swap = |[x, y]: [f64; 2]| [y, x];
        let extent = match self.extent {
            Extent::Before(stop, limit) => Extent::Before(stop.mirrored(), limit),
            other => other,
        };
        Self { origin: swap(self.origin), direction: self.direction.map(swap), extent }
    }

    /// The ends of a piece of the query that has all of it that is in the box; `None` if none is.
    pub(crate) fn ends_within(&self, bounds: &Bounds<2>) -> Option<[Landmark; 2]> {
        let [mut start, mut end] = self.times();
        for axis in 0..2 {
            let step = self.step::<Approx>(axis);
            let [low, high] = [bounds.low(), bounds.high()]
                .map(|corner| Approx::difference(corner[axis], self.origin[axis]) / step);
            let [enter, leave] = if step.value > 0.0 { [low, high] } else { [high, low] };
            if (enter.reach() + leave.reach()).is_finite() {
                start = start.max((enter.value - enter.error).next_down());
                end = end.min((leave.value + leave.error).next_up());
            }
        }
        (start <= end).then(|| self.ends_at([start, end]))
    }
}
