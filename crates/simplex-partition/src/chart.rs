//! Charts: affine coordinates in which a subtree's sites fill the cube `[-1, 1]^D`.
//!
//! Inside a chart every number is near one, so a single absolute [`tolerance`] bounds all rounding,
//! whatever the scale of the input. A subtree that is too thin for that gets a chart of its own, and
//! a query is carried into it in exact arithmetic if need be. Sites that lie exactly in a flat get a
//! chart of lower dimension, which decides at once a hyperplane that contains them all.

use std::array;

use serde::{Deserialize, Serialize};
use simplex_geom::internal::{Approx, Constraint, Exact, Form};
use smallvec::SmallVec;

use crate::sites::Sites;

/// The most that a site's coordinate, or a plane's coefficients in all, may be off in a chart.
pub(crate) const CHART_ERROR: f64 = 1.0 / (1u64 << 40) as f64;

/// A cell thinner than this gets its own chart, which keeps the band of doubt around a plane to
/// about 2^-12 of any cell above the leaves.
pub(crate) const THIN: f64 = 1.0 / (1u64 << 26) as f64;

/// Bounds the difference between a constraint's true value at a site, scaled as its [`Plane`] is,
/// and the plane's computed value at the site's place in a cell.
///
/// The plane's error and the site's each add [`CHART_ERROR`], since coordinates and the sum of the
/// coefficients are at most one; their product and the scaling fit in a third. A cell's shear has
/// entries of at most 1 and its inverse of at most 2^D, so passing through both and evaluating
/// rounds by less than 8 D^3 2^D u.
pub(crate) const fn tolerance<const D: usize>() -> f64 {
    3.0 * CHART_ERROR + 4.0 * (D * D * D) as f64 * (1u64 << D) as f64 * f64::EPSILON
}

/// A positive multiple of a constraint's function in a chart. The sizes of its coefficients sum to
/// one, or are all zero where the function vanishes on the whole chart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane<const D: usize> {
    pub(crate) normal: [f64; D],
    pub(crate) constant: f64,
}

impl<const D: usize> Plane<D> {
    #[inline(always)]
    pub(crate) fn new(normal: [f64; D], constant: f64) -> Self {
        let size = normal.iter().fold(constant.abs(), |sum, n| sum + n.abs());
        let scale = if size > 0.0 { 1.0 / size } else { 0.0 };
        Self { normal: array::from_fn(|axis| normal[axis] * scale), constant: constant * scale }
    }

    #[inline(always)]
    pub(crate) fn is_zero(&self) -> bool {
        self.constant == 0.0 && self.normal == [0.0; D]
    }

    #[inline(always)]
    pub(crate) fn at(&self, point: &[f64; D]) -> f64 {
        self.constant + dot(&self.normal, point)
    }
}

#[inline(always)]
pub(crate) fn dot<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    (1..D).fold(a[0] * b[0], |sum, axis| sum + a[axis] * b[axis])
}

/// How a chart's coordinates relate to the sites' own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Chart {
    /// Each axis is moved and scaled.
    Window(SmallVec<[Span; 4]>),
    /// Spanned by sites: the first is the origin, and each other one ends the next axis.
    Anchored(Vec<Anchor>),
}

/// One axis of a window: a coordinate `w` stands for `centre + radius * w`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Span {
    pub(crate) centre: f64,
    pub(crate) radius: f64,
}

/// A site that is 1 on its own axis of a chart and 0 on the later ones.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Anchor {
    pub(crate) site: u32,
    /// Its coordinates on the earlier axes, each at most one in size.
    pub(crate) earlier: Vec<f64>,
}

impl Chart {
    /// Which axes the sites spread along. They are zero on the others.
    pub(crate) fn live_axes<const D: usize>(&self) -> [bool; D] {
        array::from_fn(|axis| match self {
            Self::Window(spans) => spans[axis].radius > 0.0,
            Self::Anchored(anchors) => axis + 1 < anchors.len(),
        })
    }

    /// Carries a constraint into the chart.
    #[inline(always)]
    pub(crate) fn plane<const D: usize>(
        &self,
        constraint: &Constraint<D>,
        sites: &dyn Sites<D>,
    ) -> Plane<D> {
        if let Self::Window(spans) = self {
            let spans = &spans[..D];
            let form = constraint.estimate_from(&array::from_fn(|axis| spans[axis].centre));
            let mut normal = [0.0; D];
            let (mut size, mut error) = (form.constant.value.abs(), form.constant.error);
            for axis in 0..D {
                normal[axis] = form.normal[axis].value * spans[axis].radius;
                size += normal[axis].abs();
                error += form.normal[axis].error * spans[axis].radius;
            }
            // Half the allowance is left for the products just rounded. In this range of sizes
            // their underflow is smaller still, and scaling cannot overflow.
            if error <= size * (CHART_ERROR / 2.0) && (1e-280..1e280).contains(&size) {
                return Plane::new(normal, form.constant.value);
            }
        }
        self.plane_exactly(constraint, sites)
    }

    #[cold]
    fn plane_exactly<const D: usize>(
        &self,
        constraint: &Constraint<D>,
        sites: &dyn Sites<D>,
    ) -> Plane<D> {
        let form = constraint.exact();
        match self {
            Self::Window(spans) => {
                let constant = form.at(&array::from_fn(|axis| spans[axis].centre));
                let scaled = |axis: usize| form.normal[axis].clone() * spans[axis].radius.into();
                let rounded =
                    Form::<Exact, D> { normal: array::from_fn(scaled), constant }.to_approx();
                Plane::new(rounded.normal.map(|n| n.value), rounded.constant.value)
            }
            Self::Anchored(anchors) => {
                let value_at = |anchor: &Anchor| Wide::value(&form, sites, anchor.site);
                let values: SmallVec<[Wide; 5]> = anchors.iter().map(value_at).collect();
                let largest = values.iter().map(|value| value.exponent).max().unwrap_or(0);
                let values: SmallVec<[f64; 5]> = values.iter().map(|v| v.over(largest)).collect();
                Plane::new(gradient(anchors, &values), values[0])
            }
        }
    }

    /// Roughly where a point of the chart is among the sites, for pictures.
    pub(crate) fn locate<const D: usize>(
        &self,
        point: &[f64; D],
        sites: &dyn Sites<D>,
    ) -> [f64; D] {
        array::from_fn(|axis| match self {
            Self::Window(spans) => spans[axis].centre + spans[axis].radius * point[axis],
            Self::Anchored(anchors) => {
                let coordinate = |anchor: &Anchor| sites.estimate(anchor.site as usize)[axis];
                let values: Vec<_> =
                    anchors.iter().map(coordinate).map(|x: Approx| x.value).collect();
                values[0] + dot(&gradient(anchors, &values), point)
            }
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Window(spans) if spans.spilled() => spans.capacity() * size_of::<Span>(),
            Self::Window(_) => 0,
            Self::Anchored(anchors) => {
                let earlier: usize = anchors.iter().map(|anchor| anchor.earlier.capacity()).sum();
                anchors.capacity() * size_of::<Anchor>() + earlier * size_of::<f64>()
            }
        }
    }
}

/// The gradient of the affine function with these values at the anchors.
///
/// No value exceeds the sum of the coefficients' sizes, so forward substitution with entries of at
/// most one errs by a few 2^D u of that sum.
pub(crate) fn gradient<const D: usize>(anchors: &[Anchor], values: &[f64]) -> [f64; D] {
    let mut gradient = [0.0; D];
    for (axis, (anchor, value)) in anchors.iter().zip(values).skip(1).enumerate() {
        let earlier: f64 = anchor.earlier.iter().zip(&gradient).map(|(x, slope)| x * slope).sum();
        gradient[axis] = value - values[0] - earlier;
    }
    gradient
}

/// A rounded number whose exponent cannot overflow: `mantissa * 2^exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wide {
    /// Zero, or between one half and two in size.
    mantissa: f64,
    pub(crate) exponent: i32,
}

impl Wide {
    /// The value of a function at a site, rounded once.
    pub(crate) fn value<const D: usize>(
        form: &Form<Exact, D>,
        sites: &dyn Sites<D>,
        site: u32,
    ) -> Self {
        let site = sites.exact(site as usize);
        let value = form.at_homogeneous(&site);
        match (value.magnitude(), site.weight.magnitude()) {
            (Some(top), Some(bottom)) => {
                let exponent = top - bottom;
                Self { mantissa: value.shifted(-exponent).ratio(&site.weight), exponent }
            }
            _ => Self { mantissa: 0.0, exponent: i32::MIN / 2 },
        }
    }

    /// This number over `2^exponent`, which must be no less than its own.
    pub(crate) fn over(self, exponent: i32) -> f64 {
        self.mantissa * simplex_geom::internal::power_of_two(self.exponent - exponent)
    }
}
