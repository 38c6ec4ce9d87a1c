//! The shapes that have a distance.

use simplex_geom::{Aabb, Point, Polygon, Polyline, Segment, Simplex};
use smallvec::SmallVec;

use crate::tracing::Tracing;

/// A shape that distances are measured to or from: a [`Point`], a [`Simplex`] or an [`Aabb`], and in the plane a
/// [`Segment`], a [`Polyline`], a [`Polygon`] or a `Figure`.
#[diagnostic::on_unimplemented(
    note = "a distance takes a `Point`, `Simplex` or `Aabb`, or in the plane a `Segment`, `Polyline`, `Polygon` or `Figure`"
)]
pub trait Measurable<const D: usize> {
    /// Adds its parts.
    #[doc(hidden)]
    fn trace(&self, out: &mut Tracing);
}

impl<const D: usize> Measurable<D> for Point<D> {
    #[inline]
    fn trace(&self, out: &mut Tracing) {
        out.add_hull(&self.coords());
    }
}

impl<const D: usize> Measurable<D> for Simplex<D> {
    fn trace(&self, out: &mut Tracing) {
        out.add_solid(&SmallVec::<[_; 12]>::from_iter(self.vertices().flatten()), D);
    }
}

impl<const D: usize> Measurable<D> for Aabb<D> {
    fn trace(&self, out: &mut Tracing) {
        out.add_box([&self.lower(), &self.upper()]);
    }
}

impl Measurable<2> for Segment {
    fn trace(&self, out: &mut Tracing) {
        out.add_line(&self.ends());
    }
}

impl Measurable<2> for Polyline {
    fn trace(&self, out: &mut Tracing) {
        out.add_line(self.vertices());
    }
}

impl Measurable<2> for Polygon {
    fn trace(&self, out: &mut Tracing) {
        for part in self.edges().chunk_by(|a, b| a.part == b.part) {
            out.add_area(|out| out.add_edges(part.iter().map(|edge| edge.ends)));
        }
    }
}

/// The tracing of one query.
#[inline]
pub(crate) fn traced<const D: usize>(query: &(impl Measurable<D> + ?Sized)) -> Tracing {
    let mut tracing = Tracing::default();
    query.trace(&mut tracing);
    tracing
}

impl Tracing {
    /// Each of some shapes is an item.
    pub fn of_items<const D: usize>(items: &[impl Measurable<D>]) -> Self {
        let mut tracing = Self::default();
        for (id, item) in (0..).zip(items) {
            tracing.owner = id;
            item.trace(&mut tracing);
        }
        tracing
    }
}
