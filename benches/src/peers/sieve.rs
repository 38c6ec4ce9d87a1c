//! Vector filters in `f32`: each passes or rejects most items, and leaves the rest in doubt.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f32x16};
use simplex_testkit::Ends;

use super::probe::Plane;
use super::shapes::Bounds;

/// One coordinate of sixteen items. A block is one of these for each coordinate of an item.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes(pub(super) [f32; 16]);

/// The relative error of one rounding to `f32`.
const ROUNDING: f32 = f32::EPSILON / 2.0;

/// Coordinates in which the items lie within -1 and 1.
pub(super) struct Frame<const D: usize> {
    centre: [f64; D],
    radius: f64,
}

impl<const D: usize> Frame<D> {
    pub(super) fn around(Bounds { min, max }: &Bounds<D>) -> Self {
        let centre: [f64; D] = from_fn(|i| min[i].midpoint(max[i]));
        let radius =
            (0..D).map(|i| (max[i] - centre[i]).max(centre[i] - min[i])).fold(0.0, f64::max);
        Self { centre, radius: if radius > 0.0 { radius } else { 1.0 } }
    }

    pub(super) fn local(&self, point: [f64; D]) -> [f32; D] {
        from_fn(|i| ((point[i] - self.centre[i]) / self.radius) as f32)
    }
}

pub(super) trait Sieve {
    /// For each item of a block, a number that in exact arithmetic would be negative if the
    /// query misses it, and positive if the query finds it.
    fn margin<S: Simd>(&self, simd: S, block: &[Lanes]) -> f32x16<S>;

    /// The margins between which an item is in doubt.
    fn doubt(&self) -> [f32; 2];
}

/// A plane in a frame, scaled so that the sizes of its normal's coordinates add up to one.
struct LocalPlane<const D: usize> {
    normal: [f32; D],
    constant: f32,
    error: f32,
}

impl<const D: usize> LocalPlane<D> {
    fn new(plane: &Plane<D>, frame: &Frame<D>) -> Self {
        let size: f64 = plane.normal.iter().map(|x| x.abs()).sum();
        if size == 0.0 {
            return Self { normal: [0.0; D], constant: 0.0, error: 0.0 };
        }
        let at_centre =
            (0..D).fold(plane.constant, |sum, i| sum + plane.normal[i] * frame.centre[i]);
        let constant = (at_centre / size / frame.radius) as f32;
        // Three roundings in each product and D in the sum.
        let error = 8.0 * ROUNDING * (1.0 + constant.abs());
        let slack = (2.0 * plane.slack / size / frame.radius) as f32;
        Self { normal: plane.normal.map(|x| (x / size) as f32), constant, error: error + slack }
    }

    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, point: &[Lanes]) -> f32x16<S> {
        let mut sum = f32x16::splat(simd, self.constant);
        for axis in 0..D {
            sum = load(simd, point[axis]).mul_add(self.normal[axis], sum);
        }
        sum
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, lanes: Lanes) -> f32x16<S> {
    f32x16::from_slice(simd, &lanes.0)
}

/// The vectors from `origin` to the stored `vertex` of a block.
#[inline(always)]
fn towards<S: Simd, const D: usize>(
    simd: S,
    block: &[Lanes],
    vertex: usize,
    origin: [f32; D],
) -> [f32x16<S>; D] {
    let mut vector = [f32x16::splat(simd, 0.0); D];
    for axis in 0..D {
        vector[axis] = load(simd, block[D * vertex + axis]) - origin[axis];
    }
    vector
}

#[inline(always)]
fn cross<S: Simd>(a: [f32x16<S>; 2], b: [f32x16<S>; 2]) -> f32x16<S> {
    a[0].mul_sub(b[1], a[1] * b[0])
}

/// The error in a determinant of vectors from `origin` to stored points. It has D! terms. Each
/// has D factors that err by two roundings of their bound, and under 2D roundings of its own.
fn determinant_error<const D: usize>(origin: [f32; D]) -> f32 {
    let bound = 1.0 + origin.iter().fold(0.0_f32, |reach, x| reach.max(x.abs()));
    ((1..=D).product::<usize>() * 4 * D) as f32 * ROUNDING * bound.powi(D as i32)
}

/// Points on the positive side of `F` planes.
pub(super) struct PlaneSieve<const D: usize, const F: usize> {
    planes: [LocalPlane<D>; F],
    doubt: [f32; 2],
}

impl<const D: usize, const F: usize> PlaneSieve<D, F> {
    pub(super) fn new(planes: &[Plane<D>; F], frame: &Frame<D>) -> Self {
        let planes = planes.each_ref().map(|plane| LocalPlane::new(plane, frame));
        let error = planes.iter().fold(0.0, |error, plane| plane.error.max(error));
        Self { planes, doubt: [-error, error] }
    }

    /// For planes that only surround the query.
    pub(super) fn never_sure(self) -> Self {
        Self { doubt: [self.doubt[0], f32::INFINITY], ..self }
    }
}

impl<const D: usize, const F: usize> Sieve for PlaneSieve<D, F> {
    #[inline(always)]
    fn margin<S: Simd>(&self, simd: S, block: &[Lanes]) -> f32x16<S> {
        let mut margin = self.planes[0].at(simd, block);
        for plane in &self.planes[1..] {
            margin = margin.min(plane.at(simd, block));
        }
        margin
    }

    fn doubt(&self) -> [f32; 2] {
        self.doubt
    }
}

/// Oriented simplices over a point.
pub(super) struct StabSieve<const D: usize>([f32; D]);

impl<const D: usize> StabSieve<D> {
    pub(super) fn new(point: [f64; D], frame: &Frame<D>) -> Self {
        Self(frame.local(point))
    }
}

impl Sieve for StabSieve<2> {
    #[inline(always)]
    fn margin<S: Simd>(&self, simd: S, block: &[Lanes]) -> f32x16<S> {
        let a = towards(simd, block, 0, self.0);
        let b = towards(simd, block, 1, self.0);
        let c = towards(simd, block, 2, self.0);
        cross(a, b).min(cross(b, c)).min(cross(c, a))
    }

    fn doubt(&self) -> [f32; 2] {
        [-1.0, 1.0].map(|sign| sign * determinant_error(self.0))
    }
}

impl Sieve for StabSieve<3> {
    #[inline(always)]
    fn margin<S: Simd>(&self, simd: S, block: &[Lanes]) -> f32x16<S> {
        #[inline(always)]
        fn volume<S: Simd>(a: [f32x16<S>; 3], b: [f32x16<S>; 3], c: [f32x16<S>; 3]) -> f32x16<S> {
            let x = cross([a[1], a[2]], [b[1], b[2]]);
            let y = cross([a[2], a[0]], [b[2], b[0]]);
            let z = cross([a[0], a[1]], [b[0], b[1]]);
            x.mul_add(c[0], y.mul_add(c[1], z * c[2]))
        }
        let (a, b) = (towards(simd, block, 0, self.0), towards(simd, block, 1, self.0));
        let (c, d) = (towards(simd, block, 2, self.0), towards(simd, block, 3, self.0));
        (-volume(a, b, c)).min(volume(a, b, d)).min(-volume(c, d, a)).min(volume(c, d, b))
    }

    fn doubt(&self) -> [f32; 2] {
        [-1.0, 1.0].map(|sign| sign * determinant_error(self.0))
    }
}

/// Segments that meet a segment.
pub(super) struct CrossingSieve {
    ends: [[f32; 2]; 2],
    line: LocalPlane<2>,
}

impl CrossingSieve {
    pub(super) fn new(ends: Ends, line: &Plane<2>, frame: &Frame<2>) -> Self {
        Self { ends: ends.map(|end| frame.local(end)), line: LocalPlane::new(line, frame) }
    }
}

impl Sieve for CrossingSieve {
    #[inline(always)]
    fn margin<S: Simd>(&self, simd: S, block: &[Lanes]) -> f32x16<S> {
        #[inline(always)]
        fn straddle<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
            a.max(b).min(-a.min(b))
        }
        let [c, d] = self.ends;
        let side_c = cross(towards(simd, block, 0, c), towards(simd, block, 1, c));
        let side_d = cross(towards(simd, block, 0, d), towards(simd, block, 1, d));
        straddle(side_c, side_d)
            .min(straddle(self.line.at(simd, block), self.line.at(simd, &block[2..])))
    }

    fn doubt(&self) -> [f32; 2] {
        let error = self.ends.map(determinant_error).into_iter().fold(self.line.error, f32::max);
        [-error, error]
    }
}
