//! Duality: a point becomes a hyperplane, and a halfspace a vector at which that hyperplane is
//! positive exactly if the halfspace holds the point.
//!
//! In one dimension less than the points have, the same is done to their shadows and to walls.

use std::array;

use serde::{Deserialize, Serialize};
use simplex_geom::Sign;
use simplex_geom::internal::{Approx, Constraint, Exact, Form, Homogeneous, Ring, power_of_two};

use crate::engine::{Definition, Locus, Vector, zeros};

/// An origin among some points, and a scale that brings them near one. Any frame gives the same
/// answers; a fitting one lets floating point find them.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(into = "Vec<f64>", try_from = "Vec<f64>")]
pub struct Frame<const D: usize> {
    origin: [f64; D],
    scale: f64,
}

impl<const D: usize> Frame<D> {
    /// The frame of some points. Coordinates that are not finite are passed over.
    pub fn around(points: &[[f64; D]]) -> Self {
        let mut radius = 0f64;
        let origin = array::from_fn(|axis| {
            let along = points.iter().map(|point| point[axis]);
            let mut values: Vec<f64> = along.filter(|x| x.is_finite()).collect();
            let (count, middle) = (values.len(), values.len() / 2);
            let median = match count {
                0 => 0.0,
                _ => *values.select_nth_unstable_by(middle, f64::total_cmp).1,
            };
            radius = values.iter().fold(radius, |most, x| most.max((x / 2.0 - median / 2.0).abs()));
            median
        });
        let exponent = Exact::from(radius).magnitude().unwrap_or(0);
        Self { origin, scale: power_of_two(-exponent.clamp(-1000, 1000)) }
    }

    /// The origin.
    pub fn origin(&self) -> &[f64; D] {
        &self.origin
    }

    /// The hyperplane of a point, or of its shadow.
    #[inline(always)]
    pub fn estimate(&self, point: &[Approx; D], dimension: usize) -> Vector<Approx> {
        let mut coords = *point;
        for axis in 0..dimension {
            coords[axis] = (point[axis] - self.origin[axis].into()) * self.scale.into();
        }
        arrange(dimension, |axis| coords[axis], 1.0.into())
    }

    /// The same, exactly.
    pub fn exact(&self, point: &Homogeneous<Exact, D>, dimension: usize) -> Vector<Exact> {
        let coords = |axis: usize| {
            let shift = point.weight.clone() * self.origin[axis].into();
            (point.coords[axis].clone() - shift) * self.scale.into()
        };
        arrange(dimension, coords, point.weight.clone())
    }

    /// The vector of a constraint. For the shadows, the constraint must be vertical.
    #[inline]
    pub fn locus<'a>(&'a self, side: &'a Constraint<D>, dimension: usize) -> Locus<Dual<'a, D>> {
        Dual { frame: self, dimension, side, on: None }.locus(side.is_open())
    }

    /// The vector, among the shadows, of the spots over which the boundary of `own` satisfies
    /// `other`.
    #[inline]
    pub fn wall<'a>(
        &'a self,
        own: &'a Constraint<D>,
        other: &'a Constraint<D>,
        open: bool,
    ) -> Locus<Dual<'a, D>> {
        Dual { frame: self, dimension: D - 1, side: other, on: Some((own, tilt(own))) }.locus(open)
    }
}

impl<const D: usize> From<Frame<D>> for Vec<f64> {
    fn from(frame: Frame<D>) -> Self {
        [&[frame.scale][..], &frame.origin].concat()
    }
}

impl<const D: usize> TryFrom<Vec<f64>> for Frame<D> {
    type Error = &'static str;

    fn try_from(numbers: Vec<f64>) -> Result<Self, Self::Error> {
        let finite = numbers.split_first().filter(|_| numbers.iter().all(|x| x.is_finite()));
        let frame =
            finite.and_then(|(&scale, rest)| Some(Self { origin: rest.try_into().ok()?, scale }));
        frame.filter(|frame| frame.scale > 0.0).ok_or("a frame needs a scale and an origin")
    }
}

/// The sign of a constraint's slope along the last axis.
#[inline]
pub fn tilt<const D: usize>(side: &Constraint<D>) -> Sign {
    let estimate = side.estimate_from(&[0.0; D]).normal[D - 1];
    estimate.certain_sign().unwrap_or_else(|| side.exact().normal[D - 1].sign())
}

/// The last of the axes comes first, since its coefficient in a halfspace says which way it faces.
#[inline(always)]
fn arrange<R: Ring>(dimension: usize, on_axis: impl Fn(usize) -> R, last: R) -> Vector<R> {
    let mut vector = zeros();
    for axis in 0..dimension {
        vector[(axis + 1) % dimension] = on_axis(axis);
    }
    vector[dimension] = last;
    vector
}

/// What defines the vector of a halfspace.
pub struct Dual<'a, const D: usize> {
    frame: &'a Frame<D>,
    dimension: usize,
    side: &'a Constraint<D>,
    /// The constraint, and its tilt, to whose boundary the side is confined.
    on: Option<(&'a Constraint<D>, Sign)>,
}

impl<const D: usize> Dual<'_, D> {
    #[inline]
    fn locus(self, open: bool) -> Locus<Self> {
        let estimate = self.vector(|side| side.estimate_from(&self.frame.origin));
        Locus::new(estimate, self, !open)
    }

    #[inline(always)]
    fn vector<R: Ring>(&self, in_frame: impl Fn(&Constraint<D>) -> Form<R, D>) -> Vector<R> {
        let mut form = in_frame(self.side);
        if let Some((own, tilt)) = self.on {
            let own = if tilt.is_negative() { -in_frame(own) } else { in_frame(own) };
            let (rise, own_rise) = (form.normal[D - 1].clone(), own.normal[D - 1].clone());
            let cancel = |x: &R, y: &R| own_rise.clone() * x.clone() - rise.clone() * y.clone();
            form = Form {
                normal: array::from_fn(|axis| cancel(&form.normal[axis], &own.normal[axis])),
                constant: cancel(&form.constant, &own.constant),
            };
        }
        let Form { normal, constant } = form;
        arrange(self.dimension, |axis| normal[axis].clone(), constant * self.frame.scale.into())
    }
}

impl<const D: usize> Locus<Dual<'_, D>> {
    /// Roughly where on the first axis a vector of one dimension changes sides.
    #[inline]
    pub fn position(&self) -> f64 {
        let (Frame { origin, scale }, [slope, constant, ..]) =
            (self.definition.frame, self.estimate);
        origin[0] - constant.value / (slope.value * scale)
    }
}

impl<const D: usize> Definition for Dual<'_, D> {
    fn exact(&self) -> Vector<Exact> {
        self.vector(|side| {
            let form = side.exact();
            Form { constant: form.at(&self.frame.origin), ..form }
        })
    }
}
