//! A query in single precision, and its tests on sixteen segments or sixteen blocks at once.
//!
//! A segment meets the query if its ends straddle the query's line and the query's ends straddle its
//! line. It misses if either pair is strictly on one side. Anything else is for the exact test.
//!
//! Each monomial of those four determinants passes through at most eight roundings of 2^-24, counting
//! those of the coordinates and the coefficient. [`ROUNDING`] is twice that. With coordinates of at
//! least [`LEAST_REACH`] allowed for, [`LEAST_SLACK`] outweighs any underflow. Infinity or NaN in a
//! frame or a query ends up in the tolerance, and then no comparison holds.

use simplex_geom::internal::Approx;
use simplex_levels::internal::Landmark;
use simplex_query::internal::fearless_simd::{f32x16, mask32x16, prelude::*};

use crate::items::Ends;
use crate::query::Query;

const ROUNDING: f64 = 1.0 / (1u64 << 20) as f64;
const LEAST_SLACK: f64 = 1.0 / (1u64 << 60) as f64;
pub(super) const LEAST_REACH: f32 = 1.0 / (1u32 << 20) as f32;
/// Beyond this a product of two coordinates could overflow.
pub(super) const GREATEST_REACH: f32 = (1u64 << 60) as f32;

pub(crate) const LANES: usize = 16;

/// Sixteen segments: the x and y of one end, and of the other.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(super) struct Block(pub(super) [[f32; LANES]; 4]);

/// Sixteen blocks in brief: each coordinate in a block is within its radius of its centre.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Summary {
    pub(super) centres: Block,
    pub(super) radii: Block,
    /// The greatest size of a coordinate in each block, so that an outlier spoils only its own.
    pub(super) reaches: [f32; LANES],
}

/// The coordinates `(p - centre) * scale`, in which most segments are of moderate size.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frame {
    pub(crate) centre: [f64; 2],
    pub(crate) scale: f64,
}

impl Frame {
    /// Medians of a sample, so that outliers do not cost the others their precision.
    pub(crate) fn of(ends: &[Ends]) -> Self {
        let sample = ends.iter().step_by(ends.len() / 64 + 1).flatten();
        let median = |mut values: Vec<f64>| {
            values.sort_unstable_by(f64::total_cmp);
            values.get(values.len() / 2).copied()
        };
        let centre =
            [0, 1].map(|k| median(sample.clone().map(|end| end[k]).collect()).unwrap_or(0.0));
        let distances =
            sample.map(|end| (end[0] - centre[0]).abs().max((end[1] - centre[1]).abs()));
        let typical = median(distances.filter(|&distance| distance > 0.0).collect()).unwrap_or(1.0);
        Self { centre, scale: (1.0 / typical).clamp(f64::MIN_POSITIVE, f64::MAX) }
    }

    #[inline]
    fn place(&self, landmark: &Landmark) -> [Approx; 3] {
        let [x, y, weight] = landmark.place::<Approx>();
        if weight.value == 0.0 {
            return [x, y, weight];
        }
        let moved =
            |value: Approx, axis: usize| (value - self.centre[axis].into()) * self.scale.into();
        [moved(x, 0), moved(y, 1), weight]
    }
}

/// Three homogeneous coefficients of at most one, and how far each may be off with all rounding.
#[derive(Clone, Copy)]
struct Triple {
    values: [f32; 3],
    slack: [f32; 3],
}

impl Triple {
    #[inline]
    fn new(terms: [Approx; 3]) -> Self {
        let factor = 1.0 / (terms[0].value.abs() + terms[1].value.abs() + terms[2].value.abs());
        // After an overflow the factor is zero and says nothing of the signs.
        let least = if factor > f64::MIN_POSITIVE { LEAST_SLACK } else { f64::INFINITY };
        let slack = |term: Approx| {
            (2.0 * term.error * factor + (term.value * factor).abs() * ROUNDING + least) as f32
        };
        Self { values: terms.map(|term| (term.value * factor) as f32), slack: terms.map(slack) }
    }
}

/// A query in a frame.
#[derive(Clone, Copy)]
pub(crate) struct Sieve {
    line: Triple,
    ends: [Triple; 2],
}

/// What the sieve says of sixteen segments.
pub(super) struct Classified<S: Simd> {
    /// Those that surely meet the query.
    pub(super) meets: mask32x16<S>,
    /// Those that may, the sure ones included.
    pub(super) possible: u16,
    /// Where one surely meets it, no less than the ratio of the parts before and after that place.
    pub(super) odds: f32x16<S>,
}

impl Sieve {
    /// For the part of the query between these ends.
    pub(super) fn new(query: &Query, ends: &[Landmark; 2], frame: &Frame) -> Self {
        let [x, y, _] = frame.place(&Landmark::Point(query.origin));
        let [run, rise] = [query.step::<Approx>(0), query.step(1)];
        let line = Triple::new([-rise, run, rise * x - run * y]);
        Self {
            line,
            ends: [Triple::new(frame.place(&ends[0])), Triple::new(frame.place(&ends[1]))],
        }
    }

    /// Moves the far end in, to where the query is divided in this ratio, if that is finite.
    ///
    /// The new end is a mixture of the old ones, and so is its slack, plus the mixing's own rounding.
    #[inline(always)]
    pub(super) fn shorten(&mut self, odds: f32) {
        let [near, far] = &mut self.ends;
        let kept = 1.0 / (1.0 + odds);
        for k in (0..3).filter(|_| odds < GREATEST_REACH) {
            let parts = [kept * near.values[k], odds * kept * far.values[k]];
            let rounding = (parts[0].abs() + parts[1].abs()) * (ROUNDING as f32 / 4.0);
            far.values[k] = parts[0] + parts[1];
            far.slack[k] = kept * near.slack[k] + odds * kept * far.slack[k] + rounding;
        }
    }

    /// The errors of the test on the query's line and of that on its ends, for coordinates up to `reach`.
    #[inline(always)]
    fn tolerances<S: Simd>(&self, reach: f32x16<S>) -> [f32x16<S>; 2] {
        let ([p, q, r], [x0, y0, w0], [x1, y1, w1]) =
            (self.line.slack, self.ends[0].slack, self.ends[1].slack);
        [reach.mul_add(p + q, r), reach.mul_add(2.0 * (w0 + w1), 2.0 * (x0 + y0 + x1 + y1)) * reach]
    }

    /// How far each end of the segments is from the query's line, and each end of the query from theirs.
    #[inline(always)]
    fn determinants<S: Simd>(&self, [ax, ay, bx, by]: [f32x16<S>; 4]) -> [[f32x16<S>; 2]; 2] {
        let [p, q, r] = self.line.values;
        let heights = [ax.mul_add(p, ay.mul_add(q, r)), bx.mul_add(p, by.mul_add(q, r))];
        let (area, fall, run) = (ax.mul_sub(by, ay * bx), ay - by, bx - ax);
        let ([x0, y0, w0], [x1, y1, w1]) = (self.ends[0].values, self.ends[1].values);
        [
            heights,
            [
                area.mul_add(w0, fall.mul_add(x0, run * y0)),
                area.mul_add(w1, fall.mul_add(x1, run * y1)),
            ],
        ]
    }

    #[inline(always)]
    pub(super) fn classify<S: Simd>(&self, simd: S, block: &Block, reach: f32) -> Classified<S> {
        let [line_error, end_error] = self.tolerances(f32x16::splat(simd, reach));
        let [heights, sides] = self.determinants(load(simd, block));
        let (line, ends) = (clearance(heights), clearance(sides));
        Classified {
            meets: line.simd_lt(-line_error) & ends.simd_lt(-end_error),
            possible: !(line.simd_gt(line_error) | ends.simd_gt(end_error)).to_bitmask() as u16,
            // The errors are twice what they need be, which covers these roundings and `shorten`'s.
            odds: ((sides[0].abs() + end_error) / (sides[1].abs() - end_error))
                .max(f32::MIN_POSITIVE),
        }
    }

    /// The blocks in which some segment may meet the query.
    #[inline(always)]
    pub(super) fn live<S: Simd>(&self, simd: S, summary: &Summary) -> u16 {
        let [line_error, end_error] = self.tolerances(f32x16::simd_from(simd, summary.reaches));
        let centres @ [ax, ay, bx, by] = load(simd, &summary.centres);
        let [rax, ray, rbx, rby] = load(simd, &summary.radii);
        let [heights, sides] = self.determinants(centres);
        // Each determinant is linear in each end, so this is how far it moves over a block. Those
        // sums are at most four times the determinant's own monomials, and round as often.
        let (p, q) = (self.line.values[0].abs(), self.line.values[1].abs());
        let line = line_error * 8.0;
        let height_sway =
            [rax.mul_add(p, ray.mul_add(q, line)), rbx.mul_add(p, rby.mul_add(q, line))];
        let both = rax.mul_add(rby, ray * rbx);
        let mut side_sway = [both; 2];
        for k in 0..2 {
            let [x, y, w] = self.ends[k].values;
            side_sway[k] = both.mul_add(w, end_error * 8.0)
                + rax.mul_add(by.mul_sub(w, y).abs(), ray * bx.mul_sub(w, x).abs())
                + rbx.mul_add(ay.mul_sub(w, y).abs(), rby * ax.mul_sub(w, x).abs());
        }
        !(one_sided(heights, height_sway) | one_sided(sides, side_sway))
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, Block([ax, ay, bx, by]): &Block) -> [f32x16<S>; 4] {
    [
        f32x16::simd_from(simd, *ax),
        f32x16::simd_from(simd, *ay),
        f32x16::simd_from(simd, *bx),
        f32x16::simd_from(simd, *by),
    ]
}

/// The lesser size of two values, negated if their signs differ.
#[inline(always)]
fn clearance<S: Simd>([a, b]: [f32x16<S>; 2]) -> f32x16<S> {
    a.min(b).max(-a.max(b))
}

/// The lanes where both values keep one sign however they sway.
#[inline(always)]
fn one_sided<S: Simd>([a, b]: [f32x16<S>; 2], [sway_a, sway_b]: [f32x16<S>; 2]) -> u16 {
    ((a.simd_gt(sway_a) & b.simd_gt(sway_b)) | (a.simd_lt(-sway_a) & b.simd_lt(-sway_b)))
        .to_bitmask() as u16
}
