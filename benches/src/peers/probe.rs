//! Queries prepared for pruning boxes by their true shape.

use std::array::from_fn;

use simplex_testkit::workloads::{Tetrahedron, Triangle};
use simplex_testkit::{Ends, Parts};

use super::shapes::{self, Bounds, Item, greatest, least};
use super::sieve::{CrossingSieve, Frame, PlaneSieve, Sieve, StabSieve};

/// A query's coordinates. Their type decides what the items are.
pub(super) trait Query<const D: usize>: Sync + 'static {
    type Item: Item<D>;

    /// Prepares the query for items with no coordinate larger than `reach`.
    fn probe(&self, reach: f64) -> impl Probe<D, Self::Item>;
}

pub(super) trait Probe<const D: usize, I> {
    fn bounds(&self) -> Bounds<D>;

    /// False only if the query misses the box.
    #[inline]
    fn may_meet(&self, bounds: &Bounds<D>) -> bool {
        self.bounds().meets(bounds)
    }

    /// True only if the query holds the whole box.
    fn encloses(&self, _: &Bounds<D>) -> bool {
        false
    }

    /// The exact test of an oriented item.
    fn accepts(&self, item: &I) -> bool;

    /// The query as a vector filter.
    fn sieve(&self, frame: &Frame<D>) -> impl Sieve;
}

/// The function `normal · x + constant`, which is within `slack` of a facet's exact one.
#[derive(Clone, Copy)]
pub(super) struct Plane<const D: usize> {
    pub(super) normal: [f64; D],
    pub(super) constant: f64,
    pub(super) slack: f64,
}

impl<const D: usize> Plane<D> {
    /// `sizes` bounds the terms of each coordinate of `normal`, which then errs by at most 4
    /// roundings of that. The two dot products add at most 2D more, and 16 are allowed.
    fn new(origin: [f64; D], normal: [f64; D], sizes: [f64; D], reach: f64) -> Self {
        let constant = -(0..D).map(|i| normal[i] * origin[i]).sum::<f64>();
        let size: f64 = (0..D).map(|i| sizes[i] * (reach + origin[i].abs())).sum();
        Self { normal, constant, slack: 8.0 * f64::EPSILON * size }
    }

    #[inline]
    fn extreme(&self, bounds: &Bounds<D>, pick: impl Fn(f64, f64) -> f64) -> f64 {
        let term = |i: usize| pick(self.normal[i] * bounds.min[i], self.normal[i] * bounds.max[i]);
        (0..D).fold(self.constant, |sum, i| sum + term(i))
    }

    #[inline]
    fn all_negative(&self, bounds: &Bounds<D>) -> bool {
        self.extreme(bounds, greatest) < -self.slack
    }

    #[inline]
    fn all_positive(&self, bounds: &Bounds<D>) -> bool {
        self.extreme(bounds, least) > self.slack
    }
}

impl Plane<2> {
    /// Positive on the left of `a` to `b`.
    pub(super) fn of_edge(a: [f64; 2], b: [f64; 2], reach: f64) -> Self {
        let normal = [a[1] - b[1], b[0] - a[0]];
        Self::new(a, normal, normal.map(f64::abs), reach)
    }
}

impl Plane<3> {
    fn of_face([a, b, c]: [[f64; 3]; 3], reach: f64) -> Self {
        let term = |i: usize, j: usize| (b[i % 3] - a[i % 3]) * (c[j % 3] - a[j % 3]);
        let terms: [_; 3] = from_fn(|i| (term(i + 1, i + 2), term(i + 2, i + 1)));
        Self::new(a, terms.map(|(p, q)| p - q), terms.map(|(p, q)| p.abs() + q.abs()), reach)
    }
}

/// A simplex of `F` facets that looks for points.
struct Range<const D: usize, const F: usize, Holds> {
    bounds: Bounds<D>,
    facets: [Plane<D>; F],
    /// The greatest of the facets' slacks.
    slack: f64,
    holds: Holds,
}

impl<const D: usize, const F: usize, Holds> Range<D, F, Holds> {
    fn new(bounds: Bounds<D>, facets: [Plane<D>; F], holds: Holds) -> Self {
        let slack = facets.iter().map(|facet| facet.slack).fold(0.0, greatest);
        Self { bounds, facets, slack, holds }
    }
}

impl<const D: usize, const F: usize, Holds> Probe<D, [f64; D]> for Range<D, F, Holds>
where
    Holds: Fn([f64; D]) -> bool,
{
    fn bounds(&self) -> Bounds<D> {
        self.bounds
    }

    #[inline]
    fn may_meet(&self, bounds: &Bounds<D>) -> bool {
        self.bounds.meets(bounds) && !self.facets.iter().any(|facet| facet.all_negative(bounds))
    }

    #[inline]
    fn encloses(&self, bounds: &Bounds<D>) -> bool {
        self.facets.iter().all(|facet| facet.all_positive(bounds))
    }

    /// The planes settle nearly every point, for less than `robust`'s own filter.
    #[inline]
    fn accepts(&self, point: &[f64; D]) -> bool {
        let value = |facet: &Plane<D>| facet.extreme(&point.bounds(), |term, _| term);
        let margin = self.facets[1..].iter().map(value).fold(value(&self.facets[0]), least);
        if margin.abs() > self.slack { margin > 0.0 } else { (self.holds)(*point) }
    }

    fn sieve(&self, frame: &Frame<D>) -> impl Sieve {
        PlaneSieve::new(&self.facets, frame)
    }
}

impl Query<2> for Triangle {
    type Item = [f64; 2];

    fn probe(&self, reach: f64) -> impl Probe<2, [f64; 2]> {
        let triangle = self.oriented();
        let edges = [0, 1, 2].map(|i| Plane::of_edge(triangle[i], triangle[(i + 1) % 3], reach));
        Range::new(self.bounds(), edges, move |point| shapes::triangle_holds(&triangle, point))
    }
}

impl Query<3> for Tetrahedron {
    type Item = [f64; 3];

    fn probe(&self, reach: f64) -> impl Probe<3, [f64; 3]> {
        let tetrahedron = self.oriented();
        let faces = shapes::faces(&tetrahedron).map(|face| Plane::of_face(face, reach));
        Range::new(self.bounds(), faces, move |point| {
            shapes::tetrahedron_holds(&tetrahedron, point)
        })
    }
}

/// A polygon, which prunes by its box.
struct Region<'a> {
    parts: &'a Parts,
    bounds: Bounds<2>,
    reach: f64,
}

impl Probe<2, [f64; 2]> for Region<'_> {
    fn bounds(&self) -> Bounds<2> {
        self.bounds
    }

    #[inline]
    fn accepts(&self, point: &[f64; 2]) -> bool {
        self.bounds.meets(&point.bounds()) && shapes::polygon_holds(self.parts, *point)
    }

    fn sieve(&self, frame: &Frame<2>) -> impl Sieve {
        let Bounds { min, max } = self.bounds;
        let sides = [(min, [1.0, 0.0]), (min, [0.0, 1.0]), (max, [-1.0, 0.0]), (max, [0.0, -1.0])];
        let sides = sides.map(|(at, normal)| Plane::new(at, normal, [1.0; 2], self.reach));
        PlaneSieve::new(&sides, frame).never_sure()
    }
}

impl Query<2> for Parts {
    type Item = [f64; 2];

    fn probe(&self, reach: f64) -> impl Probe<2, [f64; 2]> {
        Region { parts: self, bounds: Bounds::of(self.iter().flatten().flatten()), reach }
    }
}

/// A point that looks for the simplices over it.
struct Stab<const D: usize>([f64; D]);

macro_rules! stabbing {
    ($D:literal, $Simplex:ty, $holds:path) => {
        impl Probe<$D, $Simplex> for Stab<$D> {
            fn bounds(&self) -> Bounds<$D> {
                self.0.bounds()
            }

            #[inline]
            fn accepts(&self, simplex: &$Simplex) -> bool {
                $holds(simplex, self.0)
            }

            fn sieve(&self, frame: &Frame<$D>) -> impl Sieve {
                StabSieve::new(self.0, frame)
            }
        }

        impl Query<$D> for [f64; $D] {
            type Item = $Simplex;

            fn probe(&self, _: f64) -> impl Probe<$D, $Simplex> {
                Stab(*self)
            }
        }
    };
}
stabbing!(2, Triangle, shapes::triangle_holds);
stabbing!(3, Tetrahedron, shapes::tetrahedron_holds);

/// A segment that looks for the segments it meets.
struct Crossing {
    ends: Ends,
    bounds: Bounds<2>,
    line: Plane<2>,
}

impl Probe<2, Ends> for Crossing {
    fn bounds(&self) -> Bounds<2> {
        self.bounds
    }

    #[inline]
    fn may_meet(&self, bounds: &Bounds<2>) -> bool {
        self.bounds.meets(bounds)
            && !(self.line.all_negative(bounds) | self.line.all_positive(bounds))
    }

    #[inline]
    fn accepts(&self, segment: &Ends) -> bool {
        shapes::segments_meet(segment, &self.ends)
    }

    fn sieve(&self, frame: &Frame<2>) -> impl Sieve {
        CrossingSieve::new(self.ends, &self.line, frame)
    }
}

impl Query<2> for Ends {
    type Item = Ends;

    fn probe(&self, reach: f64) -> impl Probe<2, Ends> {
        Crossing {
            ends: *self,
            bounds: self.bounds(),
            line: Plane::of_edge(self[0], self[1], reach),
        }
    }
}
