//! All the faces that a ray, a segment, a point or a box meets.

use std::array;
use std::ops::ControlFlow::{self, Continue};

use simplex_boxes::internal::{Bounds, refine};
use simplex_geom::internal::{accumulate, orient, orient2d};
use simplex_geom::{Aabb, Point, Ray, Segment, Sign, Weight};
use simplex_query::internal::{Allowance, IdSink, Spot, spot};
use simplex_query::{Meter, Search};

use self::sealed::{Query, ToQuery};
use crate::beam::Beam;
use crate::faces::Faces;
use crate::{Surface, Triangle, Vector};

/// A shape that a [`Surface`] takes as a query: a [`Ray`], a [`Segment`], a [`Point`] or an [`Aabb`] in 3D.
#[diagnostic::on_unimplemented(
    note = "a `Surface` takes a `Ray`, `Segment`, `Point` or `Aabb` in 3D"
)]
pub trait SurfaceQuery: ToQuery {}

#[diagnostic::do_not_recommend]
impl<T: ToQuery> SurfaceQuery for T {}

mod sealed {
    use super::{Beam, Bounds};

    pub trait ToQuery {
        fn to_query(&self) -> Query;
    }

    /// Any query, so that the code for it is compiled once.
    pub enum Query {
        /// Up to a `t`.
        Along(Beam, f64),
        Within(Bounds<3>),
    }
}

impl ToQuery for Ray<3> {
    fn to_query(&self) -> Query {
        Query::Along(Beam::new(self), f64::INFINITY)
    }
}

impl ToQuery for Segment<3> {
    fn to_query(&self) -> Query {
        let [from, to] = self.ends();
        match Ray::through(from, to) {
            Ok(ray) => Query::Along(Beam::new(&ray), 1.0),
            Err(_) => Query::Within(Bounds::around([&from])),
        }
    }
}

impl ToQuery for Point<3> {
    fn to_query(&self) -> Query {
        Query::Within(Bounds::around(&[self.coords()]))
    }
}

impl ToQuery for Aabb<3> {
    fn to_query(&self) -> Query {
        Query::Within(Bounds::around(&[self.lower(), self.upper()]))
    }
}

/// They are apart only if their boxes are, or the triangle's plane passes the box, or an edge does so in the view
/// along some axis.
pub(crate) fn meets_box(triangle: &Triangle, bounds: &Bounds<3>) -> bool {
    let own = Bounds::around(triangle);
    if !own.meets(bounds) || triangle.iter().any(|corner| bounds.contains(corner)) {
        return own.meets(bounds);
    }
    // Only the part in the triangle's box matters, and that is of its scale.
    let sides: [Vector; 2] = [
        array::from_fn(|k| own.low()[k].max(bounds.low()[k])),
        array::from_fn(|k| own.high()[k].min(bounds.high()[k])),
    ];
    let side_of_all = |side: &dyn Fn(Vector) -> Sign| {
        let corner = |at: usize| array::from_fn(|k| sides[at >> k & 1][k]);
        let (first, corners) = (side(sides[0]), if sides[0] == sides[1] { 1 } else { 8 });
        if (1..corners).all(|at| side(corner(at)) == first) { first } else { Sign::Zero }
    };
    let edge_passes = |axis: usize, from: usize| {
        let seen = |point: Vector| [point[(axis + 1) % 3], point[(axis + 2) % 3]];
        let [a, b, c] = array::from_fn(|at| seen(triangle[(from + at) % 3]));
        let side = side_of_all(&|corner| orient2d(a, b, seen(corner)));
        !side.is_zero() && side != orient2d(a, b, c)
    };
    side_of_all(&|corner| orient(triangle, &corner)).is_zero()
        && !(0..9).any(|at| edge_passes(at / 3, at % 3))
}

impl Faces {
    fn list(&self, query: &Query, sink: IdSink<'_>, allowance: &Allowance) -> ControlFlow<()> {
        let meets = |slot: usize| match query {
            Query::Along(beam, max_t) => {
                beam.contact(&self.triangles[slot]).is_some_and(|it| it.is_within(beam, *max_t))
            }
            Query::Within(bounds) => meets_box(&self.triangles[slot], bounds),
        };
        let visit = |slots: &[u32]| {
            refine(slots, meets, |met| {
                met.iter_mut().for_each(|slot| *slot = self.ids[*slot as usize]);
                sink(met)
            })
        };
        match query {
            Query::Along(beam, max_t) => {
                self.tree.cross(&beam.path(*max_t), &self.triangles, allowance, visit)
            }
            Query::Within(bounds) => self.tree.overlap(bounds, allowance, visit),
        }
    }
}

impl<W: Weight, Q: SurfaceQuery> Search<Q> for Surface<W> {
    type Weight = W;

    fn count_metered(&self, query: &Q, meter: &mut impl Meter) -> usize {
        let mut count = 0;
        let mut add = |ids: &[u32]| {
            count += ids.len();
            Continue(())
        };
        let _ = self.visit_metered(query, &mut add, meter);
        count
    }

    fn sum_metered(&self, query: &Q, meter: &mut impl Meter) -> Option<W> {
        let mut sum = None;
        let mut add = |ids: &[u32]| {
            ids.iter().for_each(|&id| accumulate(&mut sum, &self.weights[id as usize]));
            Continue(())
        };
        let _ = self.visit_metered(query, &mut add, meter);
        sum
    }

    fn visit_metered(
        &self,
        query: &Q,
        sink: IdSink<'_>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        let allowance = Allowance::unlimited();
        let flow = self.faces.list(&query.to_query(), sink, &allowance);
        meter.add(allowance.steps());
        flow
    }

    fn spot(&self, query: &Q) -> Option<Spot> {
        match query.to_query() {
            Query::Along(beam, f64::INFINITY) => self.faces.spot_of(&beam),
            Query::Along(beam, _) => spot(self.len(), &beam.origin),
            Query::Within(bounds) => spot(self.len(), &bounds.centre()),
        }
    }
}
