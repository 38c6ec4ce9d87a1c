//! The shapes that a [`PointIndex`](crate::PointIndex) takes as queries.

use std::any::Any;
use std::ops::ControlFlow;

use simplex_geom::internal::Convex;
use simplex_geom::{Aabb, Ball, Halfspace, Polygon, Polyline, Simplex};
use simplex_partition::internal::{PartitionTree, Points, Visitor};
use simplex_query::Steps;

use crate::paper::blocks::ConvexRange;
use crate::small_ranges::shapes::Bounded;

/// A shape whose points can be searched for: a [`Simplex`], an [`Aabb`], a [`Ball`], a [`Halfspace`], a
/// slice, array or vector of halfspaces for their intersection, or in the plane a [`Polygon`] or a
/// [`Polyline`].
///
/// A ball pays for each point in the leaves that its boundary crosses. No theorem bounds those: if the
/// points all lie near its boundary, it tests them all.
///
/// ```
/// use simplex_search::{Aabb, Halfspace, PointIndex, Polyline, Search};
///
/// let index = PointIndex::new(&[[0.0, 0.0], [1.0, 1.0], [3.0, 2.0]])?;
/// assert_eq!(index.count(&Aabb::new([1.0, 0.0], [3.0, 3.0])?), 2);
/// assert_eq!(index.count(&Halfspace::open([1.0, 0.0], 1.0)?), 1);
/// assert_eq!(index.count(&Polyline::new(vec![[0.0, 0.0], [2.0, 2.0], [4.0, 2.0]])?), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[diagnostic::on_unimplemented(
    note = "a `PointIndex` takes a `Simplex`, `Aabb`, `Ball` or halfspaces of its own dimension, or in the plane a `Polygon` or `Polyline`"
)]
pub trait Range<const D: usize>: sealed::Walkable<D> {}

#[diagnostic::do_not_recommend]
impl<T: sealed::Walkable<D> + ?Sized, const D: usize> Range<D> for T {}

pub(crate) mod sealed {
    use super::{Bounded, ControlFlow, ConvexRange, PartitionTree, Steps, Visitor};

    pub trait Walkable<const D: usize> {
        /// Hands the visitor the slots of the points in this shape.
        fn walk<V: Visitor<Carry = ()> + ?Sized>(
            &self,
            tree: &PartitionTree<D>,
            points: &[[f64; D]],
            visitor: &mut V,
            steps: &mut Steps,
        ) -> ControlFlow<()>;

        /// A point near the shape, if it has any.
        fn place(&self) -> [f64; D];

        /// How many hyperplanes bound it. A ball has none, and no bound on its steps.
        fn sides(&self) -> Option<usize>;

        /// The shape as halfspaces, if it is convex.
        fn as_convex(&self) -> Option<ConvexRange<'_, D>> {
            None
        }

        /// The shape as the box tree takes it, if it does.
        #[inline]
        fn as_bounded(&self) -> Option<Bounded<'_>> {
            None
        }
    }
}

macro_rules! convex {
    ($([$($generics:tt)*] $shape:ty => $as_simplex:expr, $sides:expr$(, $bounded:path)?);*) => {$(
        impl<const D: usize, $($generics)*> sealed::Walkable<D> for $shape {
            #[inline]
            fn walk<V: Visitor<Carry = ()> + ?Sized>(
                &self,
                tree: &PartitionTree<D>,
                points: &[[f64; D]],
                visitor: &mut V,
                steps: &mut Steps,
            ) -> ControlFlow<()> {
                tree.walk_within((&self.constraints(), self.bounds().as_ref()), &Points(points), visitor, (), steps)
            }

            fn place(&self) -> [f64; D] {
                self.bounds().map_or([0.0; D], |[low, _]| low)
            }

            #[inline]
            fn sides(&self) -> Option<usize> {
                Some($sides(self))
            }

            fn as_convex(&self) -> Option<ConvexRange<'_, D>> {
                Some(ConvexRange { constraints: self.constraints(), simplex: $as_simplex(self) })
            }

            $(
                #[inline]
                fn as_bounded(&self) -> Option<Bounded<'_>> {
                    (self as &dyn Any).downcast_ref().map($bounded)
                }
            )?
        }
    )*};
}

convex!(
    [] Simplex<D> => Some, |_| D + 1, Bounded::Triangle;
    [] Aabb<D> => |_| None, |_| 2 * D, Bounded::Box;
    [] Halfspace<D> => |_| None, |_| 1;
    [] [Halfspace<D>] => |_| None, <[_]>::len;
    [] Vec<Halfspace<D>> => |_| None, Vec::len;
    [const N: usize] [Halfspace<D>; N] => |_| None, |_| N
);

impl<const D: usize> sealed::Walkable<D> for Ball<D> {
    #[inline]
    fn walk<V: Visitor<Carry = ()> + ?Sized>(
        &self,
        tree: &PartitionTree<D>,
        points: &[[f64; D]],
        visitor: &mut V,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        tree.walk_ball(self, points, visitor, steps)
    }

    fn place(&self) -> [f64; D] {
        self.center()
    }

    fn sides(&self) -> Option<usize> {
        None
    }

    #[inline]
    fn as_bounded(&self) -> Option<Bounded<'_>> {
        (self as &dyn Any).downcast_ref().map(Bounded::Disc)
    }
}

impl sealed::Walkable<2> for Polygon {
    fn walk<V: Visitor<Carry = ()> + ?Sized>(
        &self,
        tree: &PartitionTree<2>,
        points: &[[f64; 2]],
        visitor: &mut V,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        tree.walk_polygon(self, points, visitor, steps)
    }

    fn place(&self) -> [f64; 2] {
        self.edges().first().map_or([0.0; 2], |edge| edge.ends[0])
    }

    fn sides(&self) -> Option<usize> {
        Some(self.edges().len())
    }

    #[inline]
    fn as_bounded(&self) -> Option<Bounded<'_>> {
        (!self.edges().is_empty()).then_some(Bounded::Polygon(self))
    }
}

impl sealed::Walkable<2> for Polyline {
    fn walk<V: Visitor<Carry = ()> + ?Sized>(
        &self,
        tree: &PartitionTree<2>,
        points: &[[f64; 2]],
        visitor: &mut V,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        // A ring that goes there and back encloses nothing, so it covers just the points on it.
        let there = self.vertices().iter();
        let ring = there.clone().chain(there.rev()).copied().collect();
        let outline = Polygon::new(vec![vec![ring]]).expect("the vertices are finite");
        outline.walk(tree, points, visitor, steps)
    }

    fn place(&self) -> [f64; 2] {
        self.vertices().first().copied().unwrap_or_default()
    }

    fn sides(&self) -> Option<usize> {
        Some(self.vertices().len())
    }
}
