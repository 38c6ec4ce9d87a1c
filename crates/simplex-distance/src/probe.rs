//! One query, and its distance from a part or from a whole box of them.

use std::borrow::Cow;
use std::ops::ControlFlow::Break;

use simplex_boxes::internal::{Bounds, BoxTree, NearestFirst, Packing, Viewpoint};
use simplex_query::Options;

use crate::areas::Areas;
use crate::estimate::{Estimate, TINY, lesser};
use crate::space::{Metric, Settled, Space};
use crate::tracing::Tracing;

/// So few parts of a query are simply gone through.
const FEW_PARTS: usize = 4;

pub(crate) struct Probe<'a, S: Space<D, E>, const D: usize, const E: usize> {
    space: &'a S,
    tracing: &'a Tracing,
    vertices: Cow<'a, [S::Vertex]>,
    tree: Option<Box<Packing<E>>>,
    areas: Option<Box<Areas>>,
    pub(crate) viewpoint: Viewpoint<E>,
}

impl<'a, S: Space<D, E>, const D: usize, const E: usize> Probe<'a, S, D, E> {
    /// The tracing must have some part.
    #[inline(always)]
    pub(crate) fn new(space: &'a S, tracing: &'a Tracing) -> Self {
        let vertices = S::vertices(tracing.coordinates.as_chunks().0);
        let bounds = |part: usize| S::bounds(&vertices[tracing.vertices_of::<D>(part)]);
        let mut all = (0..tracing.len()).fold(Bounds::EMPTY, |all, part| all.union(&bounds(part)));
        let tree = (tracing.len() > FEW_PARTS)
            .then(|| Box::new(BoxTree::of_all(tracing.len(), &bounds, &Options::new())));
        let areas = (!tracing.areas.is_empty())
            .then(|| Box::new(Areas::new(tracing, S::METRIC == Metric::Geodesic)));
        if areas.is_some() {
            all = all.union(&S::around_inside(tracing.coordinates.as_chunks().0));
        }
        Self { space, tracing, vertices, tree, areas, viewpoint: Viewpoint::new(all, space.zoom()) }
    }

    /// Whether it is one point, so that its box says all.
    #[inline]
    pub(crate) fn is_point(&self) -> bool {
        self.vertices.len() == 1
    }

    /// A vertex of each of its rings, lines and points, and some more.
    pub(crate) fn anchors(&self) -> impl Iterator<Item = [f64; D]> {
        let firsts = (0..self.tracing.len()).map(|part| self.tracing.vertices_of::<D>(part).start);
        let starts = firsts.filter(|&at| at == 0 || self.vertices[at] != self.vertices[at - 1]);
        starts.map(|at| S::coordinates(&self.vertices[at]))
    }

    #[inline]
    fn own(&self, part: usize) -> &[S::Vertex] {
        &self.vertices[self.tracing.vertices_of::<D>(part)]
    }

    #[inline]
    fn covers(&self, vertex: &S::Vertex) -> bool {
        let over =
            |areas: &Areas| areas.over(self.tracing, &S::coordinates(vertex), &mut |_| Break(()));
        self.areas.as_deref().is_some_and(|areas| over(areas).is_break())
    }

    /// Gives `visit` those of its parts that may be within a limit of another part. That returns the next limit, or a
    /// negative one to stop.
    #[inline]
    fn each_near(
        &self,
        part: &[S::Vertex],
        mut limit: f64,
        mut visit: impl FnMut(&[S::Vertex], f64) -> f64,
    ) {
        let Some(packing) = &self.tree else {
            for own in 0..self.tracing.len() {
                limit = if limit < 0.0 { return } else { visit(self.own(own), limit) };
            }
            return;
        };
        let mut search =
            NearestFirst::new(&packing.tree, Viewpoint::new(S::bounds(part), self.space.zoom()));
        while limit >= 0.0
            && let Some(slot) = search.next_within(S::longest_chord(limit), None)
        {
            limit = visit(self.own(packing.held[slot] as usize), limit);
        }
    }

    /// The distance from its parts to another. It may stop once that is known to be under `enough`, and need not
    /// tell how far beyond `limit` it is.
    fn to_outline(&self, part: &[S::Vertex], [enough, limit]: [f64; 2]) -> Estimate {
        let mut least = Estimate::BEYOND;
        self.each_near(part, limit, |own, limit| {
            least = least.min(self.space.estimate(own, part, limit));
            if least.is_within(enough) { -1.0 } else { lesser(limit, least.high) }
        });
        least
    }

    /// Likewise, but 0 for a part inside it.
    #[inline]
    pub(crate) fn estimate(&self, part: &[S::Vertex], limits: [f64; 2]) -> Estimate {
        match self.is_point() && self.areas.is_none() {
            true => self.space.estimate(&self.vertices, part, limits[1]),
            false if self.covers(&part[0]) => Estimate::ZERO,
            false => self.to_outline(part, limits),
        }
    }

    /// The distance of a part that is not inside it, given an upper bound.
    pub(crate) fn settle(&self, part: &[S::Vertex], high: f64) -> S::Settled {
        let mut least: Option<S::Settled> = None;
        self.each_near(part, high, |own, _| {
            least = least
                .take()
                .into_iter()
                .chain(self.space.settle(own, part, high))
                .min_by(Settled::compare);
            high
        });
        least.expect("some part is within the upper bound")
    }

    /// Bounds on the distance of every point in a box. The upper one holds for all within a margin of the box too.
    ///
    /// A distance changes no faster than the point moves, so they follow from that of one point in the middle.
    pub(crate) fn to_box(&self, bounds: &Bounds<E>, margin: f64, limit: f64) -> Estimate {
        let middle = [S::vertex_near(bounds.centre())];
        let spread = farthest::<S, D, E>(self.space, &middle[0], bounds);
        if spread + margin == f64::INFINITY {
            return Estimate::new(f64::INFINITY, 0.0);
        }
        let gap = self.to_outline(&middle, [0.0, (limit + 2.0 * spread).max(spread + margin)]);
        let (low, high) = match self.covers(&middle[0]) {
            true => (0.0, (spread + margin - gap.low).max(0.0)),
            false if gap.high == 0.0 && D != 2 && self.holds_corners(bounds) => (0.0, margin),
            false => ((gap.low - spread).max(0.0), gap.high + spread + margin),
        };
        Estimate { value: high, low, high }
    }

    /// Whether it is one hull, and has all of a box inside.
    fn holds_corners(&self, bounds: &Bounds<E>) -> bool {
        let sides = [bounds.low(), bounds.high()];
        let corner = |at: usize| [S::vertex_near(std::array::from_fn(|k| sides[at >> k & 1][k]))];
        self.tracing.len() == 1
            && (0..1 << E).all(|at| self.to_outline(&corner(at), [0.0; 2]).high == 0.0)
    }
}

/// An upper bound on the zoomed distance from a vertex to any point in a box. It has room for the rounding of sums.
pub(crate) fn farthest<S: Space<D, E>, const D: usize, const E: usize>(
    space: &S,
    from: &S::Vertex,
    bounds: &Bounds<E>,
) -> f64 {
    let (from, sides) =
        (S::bounds(std::slice::from_ref(from)).low(), [bounds.low(), bounds.high()]);
    let span = |k: usize| (from[k] - sides[0][k]).max(sides[1][k] - from[k]) * space.zoom();
    let chord = (0..E).map(|k| span(k) * span(k)).sum::<f64>().sqrt();
    S::longest(chord * (1.0 + (E + 8) as f64 * f64::EPSILON) + TINY)
}
