//! Queries that start far from the segments of a box tree.
//!
//! The tree's tests round in proportion to the distance from a query's origin, and from far enough
//! away every box seems to be met at once. Such a query gets a new origin, computed exactly.

use simplex_boxes::internal::{Path, Slots};
use simplex_geom::internal::{Approx, Exact, Ring};

use super::scan::Frame;
use crate::items::{Ends, ItemSlice};
use crate::query::Query;
use crate::shot::Shot;
use crate::tuning::FAR_ORIGIN;

/// Where most of some segments are.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Vicinity {
    centre: [f64; 2],
    /// An origin is far if it is more than this from the centre along an axis.
    reach: f64,
}

/// A new origin on a query's line, level with the centre along the axis that the query moves most on.
#[derive(Clone, Copy)]
pub(crate) struct Restart {
    axis: usize,
    /// Exact on that axis, and the nearest `f64` on the other.
    origin: [f64; 2],
    /// Likewise, and one or minus one on that axis.
    direction: [f64; 2],
}

impl Vicinity {
    pub(crate) fn of(ends: &[Ends]) -> Self {
        let Frame { centre, scale } = Frame::of(ends);
        Self { centre, reach: if ends.is_empty() { f64::INFINITY } else { FAR_ORIGIN / scale } }
    }

    #[inline]
    pub(crate) fn is_far(&self, query: &Query) -> bool {
        let is_far = |axis: usize| (query.origin[axis] - self.centre[axis]).abs() > self.reach;
        is_far(0) | is_far(1)
    }

    /// A new origin, if the query needs one and can have it.
    #[inline]
    pub(crate) fn restart(&self, query: &Query) -> Option<Restart> {
        if self.is_far(query) { self.nearest(query) } else { None }
    }

    #[cold]
    fn nearest(&self, query: &Query) -> Option<Restart> {
        let length = |axis| query.step::<Approx>(axis).value.abs();
        let axis = usize::from(length(1) > length(0));
        let (run, rise) = (query.step::<Exact>(axis), query.step::<Exact>(1 - axis));
        let ahead = Exact::difference(self.centre[axis], query.origin[axis]);
        let mut origin = self.centre;
        let mut direction = [f64::from(run.sign() as i8); 2];
        direction[1 - axis] *= rise.ratio(&run);
        origin[1 - axis] =
            (Exact::from(query.origin[1 - axis]) * run.clone() + rise * ahead).ratio(&run);
        let is_precise = origin[1 - axis].is_finite() && !direction[1 - axis].is_subnormal();
        is_precise.then_some(Restart { axis, origin, direction })
    }
}

impl Restart {
    /// The query as the box tree takes it.
    #[cold]
    pub(crate) fn path(self, query: &Query) -> Path<2> {
        let step = query.step::<Exact>(self.axis);
        let behind = Exact::difference(query.origin[self.axis], self.origin[self.axis]);
        let moved = |t: f64| match t.is_finite() {
            true => (behind.clone() + step.clone() * t.into()).to_f64() * self.direction[self.axis],
            false => t,
        };
        let [start, end] = query.times().map(moved);
        query.path().restarted(self.origin, self.direction, [start.next_down(), end.next_up()])
    }

    /// Offers a shot some slots, and gives a new `t` that is no less than that of any hit that could still win.
    #[cold]
    pub(crate) fn offer(&self, shot: &mut Shot, items: &ItemSlice, slots: Slots) -> f64 {
        shot.offer_all(items, slots);
        let Some(hit) = shot.finish() else { return f64::INFINITY };
        let reached = Approx::rounded(hit.point()[self.axis]);
        let t = (reached - self.origin[self.axis].into()) * self.direction[self.axis].into();
        Some((t.value + t.error).next_up()).filter(|t| t.is_finite()).unwrap_or(f64::INFINITY)
    }
}
