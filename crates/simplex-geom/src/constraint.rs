//! The one form in which the indexes see a convex range: a list of halfspaces, each with a quick
//! estimate and an exact definition.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::form::{Form, Homogeneous, all_axes};
use crate::number::{Approx, Exact, Ring, Scaled, Sign};
use crate::orientation::{estimate2d, orient, planar};

/// A conjunction of constraints. The empty one holds everywhere.
pub type Constraints<const D: usize> = SmallVec<[Constraint<D>; 5]>;

/// A shape that is an intersection of halfspaces.
pub trait Convex<const D: usize> {
    /// Appends constraints that all hold exactly at the points of the shape.
    fn push_constraints(&self, out: &mut Constraints<D>);

    /// The least and the greatest corner of a box around the shape, where that is known.
    fn bounds(&self) -> Option<[[f64; D]; 2]> {
        None
    }

    /// Constraints that all hold exactly at the points of the shape.
    #[inline]
    fn constraints(&self) -> Constraints<D> {
        let mut out = Constraints::new();
        self.push_constraints(&mut out);
        out
    }
}

/// The points where an affine function is positive, or also zero unless the constraint is open.
#[derive(Clone, Debug)]
pub struct Constraint<const D: usize> {
    /// Some positive multiple of the function, in coordinates relative to `origin`.
    estimate: Form<Approx, D>,
    origin: [f64; D],
    definition: Definition<D>,
    open: bool,
}

#[derive(Clone, Debug)]
enum Definition<const D: usize> {
    /// The estimate has no error.
    Estimate,
    /// The orientation against these points, or its opposite.
    Through {
        points: [[f64; D]; D],
        reversed: bool,
    },
    Exact(Arc<Form<Exact, D>>),
}

impl<const D: usize> Constraint<D> {
    /// `normal · p + constant >= 0`, for finite coefficients.
    #[inline]
    pub fn new(normal: [f64; D], constant: f64) -> Self {
        let estimate = Form { normal: normal.map(Approx::from), constant: constant.into() };
        Self { estimate, origin: [0.0; D], definition: Definition::Estimate, open: false }
    }

    /// `p[axis] >= value`.
    #[inline]
    pub fn at_least(axis: usize, value: f64) -> Self {
        Self::new(std::array::from_fn(|k| f64::from(k == axis)), -value)
    }

    /// `p[axis] <= value`.
    #[inline]
    pub fn at_most(axis: usize, value: f64) -> Self {
        Self::at_least(axis, value).mirrored()
    }

    /// `orient(points, p) >= 0`: in the plane, on or to the left of the directed line.
    #[inline]
    pub fn through(points: [[f64; D]; D]) -> Self {
        let mut normal = [Approx::default(); D];
        if D == 2 {
            // Three of these are much of the cost of a small query.
            let step = |axis: usize| Approx::difference(points[D - 1][axis], points[0][axis]);
            (normal[0], normal[D - 1]) = (-step(1), step(0));
        } else {
            normal = Form::<Approx, D>::normal_through(&points, all_axes::<D>());
        }
        Self {
            estimate: Form { normal, constant: Approx::default() },
            origin: points[0],
            definition: Definition::Through { points, reversed: false },
            open: false,
        }
    }

    /// `form(p) >= 0`.
    pub fn from_exact(form: Form<Exact, D>) -> Self {
        let estimate = form.to_approx();
        Self { estimate, origin: [0.0; D], definition: Definition::Exact(form.into()), open: false }
    }

    /// The same side, without its boundary if `open`.
    #[inline]
    pub fn with_open(self, open: bool) -> Self {
        Self { open, ..self }
    }

    /// The other side, as open or closed as this one.
    #[inline]
    pub fn mirrored(mut self) -> Self {
        self.estimate = -self.estimate;
        match &mut self.definition {
            Definition::Estimate => {}
            Definition::Through { reversed, .. } => *reversed = !*reversed,
            Definition::Exact(form) => *form = Arc::new(-Form::clone(form)),
        }
        self
    }

    /// Exactly the points where this constraint fails.
    #[inline]
    pub fn complement(self) -> Self {
        let open = !self.open;
        self.mirrored().with_open(open)
    }

    /// Whether the boundary is left out.
    #[inline]
    pub fn is_open(&self) -> bool {
        self.open
    }

    /// Whether the constraint holds where its function has this sign.
    #[inline]
    pub fn accepts(&self, sign: Sign) -> bool {
        sign.is_positive() || (sign.is_zero() && !self.open)
    }

    /// Estimates a positive multiple of the function, in coordinates relative to `origin`.
    #[inline]
    pub fn estimate_from(&self, origin: &[f64; D]) -> Form<Approx, D> {
        let Form { normal, constant } = self.estimate;
        Form { normal, constant: constant.plus_change(&normal, &self.origin, origin) }
    }

    /// The function itself.
    pub fn exact(&self) -> Form<Exact, D> {
        match &self.definition {
            Definition::Estimate => Form {
                normal: self.estimate.normal.map(|n| n.value.into()),
                constant: self.estimate.constant.value.into(),
            },
            Definition::Through { points, reversed } => {
                let form = Form::through(points, all_axes::<D>());
                if *reversed { -form } else { form }
            }
            Definition::Exact(form) => Form::clone(form),
        }
    }

    /// The sign of the function at a finite point.
    #[inline]
    pub fn side(&self, point: &[f64; D]) -> Sign {
        match &self.definition {
            Definition::Through { points, reversed: false } => orient(points, point),
            Definition::Through { points, reversed: true } => -orient(points, point),
            _ => self.side_by_coefficients(point),
        }
    }

    fn side_by_coefficients(&self, point: &[f64; D]) -> Sign {
        let exactly = || self.side_of_rational(&point.map(Approx::from), || (*point).into());
        self.estimate.at(point).certain_sign().unwrap_or_else(exactly)
    }

    /// The sign of the function at a rational point, which `exact` gives only in doubt.
    pub fn side_of_rational(
        &self,
        estimate: &[Approx; D],
        exact: impl FnOnce() -> Homogeneous<Exact, D>,
    ) -> Sign {
        self.estimate_change(self.estimate.constant, &self.origin.map(Approx::from), estimate)
            .unwrap_or_else(|| self.exact().at_homogeneous(&exact()).sign())
    }

    /// The sign of the function's change from one rational point to another.
    pub fn rise(
        &self,
        [from, to]: &[[Approx; D]; 2],
        exact: impl FnOnce() -> [Homogeneous<Exact, D>; 2],
    ) -> Sign {
        self.estimate_change(Approx::default(), from, to).unwrap_or_else(|| {
            let (form, [from, to]) = (self.exact(), exact());
            (form.at_homogeneous(&to) * from.weight.clone()
                - form.at_homogeneous(&from) * to.weight)
                .sign()
        })
    }

    /// The sign of the function's slope along an axis.
    pub fn slope(&self, axis: usize) -> Sign {
        self.estimate.normal[axis]
            .certain_sign()
            .unwrap_or_else(|| self.exact().normal[axis].sign())
    }

    /// The sign of `start` plus the function's change between two points, where a filter can tell.
    #[inline]
    fn estimate_change(&self, start: Approx, from: &[Approx; D], to: &[Approx; D]) -> Option<Sign> {
        fn change<R: Ring + From<Approx>>(start: Approx, [normal, from, to]: [&[Approx]; 3]) -> R {
            (0..normal.len()).fold(R::from(start), |sum, k| {
                sum + R::from(normal[k]) * (R::from(to[k]) - R::from(from[k]))
            })
        }
        let terms = [&self.estimate.normal[..], from, to];
        let value = change::<Approx>(start, terms);
        // Only a bound that has overflowed, or is mostly underflow, is worth a second try.
        let is_out_of_range = !(1e-300..f64::MAX).contains(&value.error);
        value
            .certain_sign()
            .or_else(|| is_out_of_range.then(|| change::<Scaled>(start, terms))?.certain_sign())
    }

    /// Whether the constraint holds at a finite point.
    #[inline(always)]
    pub fn holds(&self, point: &[f64; D]) -> bool {
        // Callers test many points in a row, and a branch on each sign would be mispredicted.
        if let (2, Definition::Through { points, reversed }) = (D, &self.definition) {
            let (side, bound) =
                estimate2d(planar(&points[0]), planar(&points[D - 1]), planar(point));
            if side.abs() > bound {
                return (side > 0.0) != *reversed;
            }
        }
        self.accepts(self.side(point))
    }
}
