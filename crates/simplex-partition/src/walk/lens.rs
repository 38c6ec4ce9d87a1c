//! A ball against the cells of a chart and the slots of its leaves.
//!
//! In a chart a ball is an ellipsoid. So the cells are carried out of the chart instead, into
//! coordinates whose origin is the ball's centre and in which no number is much above one.

use std::array;

use simplex_geom::Ball;
use simplex_geom::internal::power_of_two;
use simplex_query::internal::InstructionSet;
use simplex_query::internal::fearless_simd::{
    f32x16, f64x8, i16x32, i32x16, mask32x16, prelude::*,
};
use simplex_query::vectorize;

use super::kernel::{Sides, lanewise_dot};
use super::leaf::Classified;
use crate::chart::{Chart, dot, gradient, tolerance};
use crate::mask::{LeafMask, MAX_LEAF};
use crate::tree::{Cell, LEAF_RADIUS, PartitionTree, RUN, Row};

/// The affine map from a chart to those coordinates.
#[derive(Clone, Copy)]
pub(super) struct Lens<const D: usize> {
    /// For each axis, how its coordinate grows along those of the chart.
    slopes: [[f64; D]; D],
    offsets: [f64; D],
    /// Whether each coordinate grows along its own axis alone.
    is_upright: bool,
    radius: f64,
    /// A computed distance from the origin is off by less than this.
    blur: f64,
}

impl<const D: usize> Lens<D> {
    pub(super) fn new(chart: &Chart, ball: &Ball<D>, points: &[[f64; D]]) -> Self {
        // What a slight shrinking loses to underflow is nothing beside numbers that overflowed.
        let lens = Self::shrunk(1.0, chart, ball, points);
        let lens = lens.or_else(|| Self::shrunk(0.25, chart, ball, points));
        // Only a forged chart is left, and this puts every slot in doubt.
        let (slopes, offsets) = ([[0.0; D]; D], [0.0; D]);
        lens.unwrap_or(Self { slopes, offsets, is_upright: false, radius: 0.0, blur: 1.0 })
    }

    fn shrunk(factor: f64, chart: &Chart, ball: &Ball<D>, points: &[[f64; D]]) -> Option<Self> {
        let center = ball.center();
        let from_center = |x: f64, axis: usize| x * factor - center[axis] * factor;
        // For each axis, its coordinate at the chart's origin, and then what its slopes come from.
        let (mut of_window, mut of_anchors);
        let values: &mut [[f64; D]] = match chart {
            Chart::Window(spans) => {
                let spans = &spans[..D];
                of_window = [
                    array::from_fn(|axis| from_center(spans[axis].centre, axis)),
                    array::from_fn(|axis| spans[axis].radius * factor),
                ];
                &mut of_window
            }
            Chart::Anchored(anchors) => {
                of_anchors = Vec::from_iter(anchors.iter().map(|anchor| {
                    array::from_fn(|axis| from_center(points[anchor.site as usize][axis], axis))
                }));
                &mut of_anchors
            }
        };
        let radius = ball.radius() * factor;
        let largest = values.as_flattened().iter().fold(radius, |most, it| most.max(it.abs()));
        if !largest.is_finite() {
            return None;
        }
        // The second factor finishes the job for subnormal numbers.
        let inverse = |size: f64| power_of_two((1023 - (size.to_bits() >> 52) as i32).min(1000));
        let first = inverse(largest);
        let second = inverse(largest * first);
        let scaled = |value: f64| value * first * second;
        values.as_flattened_mut().iter_mut().for_each(|value| *value = scaled(*value));

        let slopes: [[f64; D]; D] = array::from_fn(|axis| match chart {
            Chart::Window(_) => array::from_fn(|k| if k == axis { values[1][k] } else { 0.0 }),
            Chart::Anchored(anchors) => {
                gradient(anchors, &Vec::from_iter(values.iter().map(|it| it[axis])))
            }
        });
        let (offsets, radius) = (values[0], scaled(radius));
        // Each coordinate is a plane of the chart, and so is off by the tolerance times the size of
        // its coefficients. As much again outweighs the few roundings in the tests below.
        let size =
            slopes.as_flattened().iter().chain(&offsets).fold(radius, |sum, it| sum + it.abs());
        let is_upright = matches!(chart, Chart::Window(_));
        Some(Self { slopes, offsets, is_upright, radius, blur: 2.0 * tolerance::<D>() * size })
    }

    /// Some children of a node that are surely inside, as positive, and some that are surely outside.
    pub(super) fn sides(&self, instructions: InstructionSet, rows: &[Row], lanes: u16) -> Sides {
        let rows = &rows[..(D + 1) * D];
        vectorize!(instructions, simd => {
            // A small ball mostly meets one or two boxes, and a closer look would not repay itself.
            let negative = if self.is_upright { self.misses_boxes(simd, rows) } else { 0 };
            match (lanes & !negative).count_ones() {
                0..=2 => Sides { positive: 0, negative },
                _ => self.sides_with(simd, rows),
            }
        })
    }

    /// The children whose upright boxes are surely outside. The lens must be upright.
    #[inline(always)]
    fn misses_boxes<S: Simd>(&self, simd: S, rows: &[Row]) -> u16 {
        let (outer, zero, mut outside) = (self.radius + self.blur, f64x8::splat(simd, 0.0), 0);
        for lane in [0, 8] {
            let mut gap = zero;
            for axis in 0..D {
                let (slope, mut reach) = (self.slopes[axis][axis], zero);
                for k in 1..=D {
                    reach += f64x8::from_slice(simd, &rows[k * D + axis].0[lane..lane + 8]).abs();
                }
                let centre = f64x8::from_slice(simd, &rows[axis].0[lane..lane + 8]);
                let middle = centre.mul_add(slope, self.offsets[axis]);
                let beyond = reach.mul_add(-slope, middle.abs()).max(zero);
                gap = beyond.mul_add(beyond, gap);
            }
            outside |= (gap.simd_gt(outer * outer).to_bitmask() as u16) << lane;
        }
        outside
    }

    #[inline(always)]
    fn sides_with<S: Simd>(&self, simd: S, rows: &[Row]) -> Sides {
        let (inner, outer) = (self.radius - self.blur, self.radius + self.blur);
        let (inner, outer) = (inner * inner.abs(), outer * outer);
        let (mut sides, zero) = (Sides { positive: 0, negative: 0 }, f64x8::splat(simd, 0.0));
        for lane in [0, 8] {
            // A cell is its centre m, plus or minus each of its half-axes a.
            let (mut centre, mut width, mut gap, mut slants) = (zero, zero, zero, [zero; D]);
            for axis in 0..D {
                let slopes = &self.slopes[axis];
                let middle = lanewise_dot(simd, rows, lane, slopes) + self.offsets[axis];
                let mut reach = zero;
                for k in 0..D {
                    let half = lanewise_dot(simd, &rows[(k + 1) * D..], lane, slopes);
                    reach += half.abs();
                    slants[k] += half * middle;
                }
                let beyond = (middle.abs() - reach).max(zero);
                centre += middle * middle;
                width += reach * reach;
                gap += beyond * beyond;
            }
            // No point of it is further than this along m from the centre, in units of 1 / |m|.
            let mut slant = zero;
            for k in 0..D {
                slant += slants[k].abs();
            }
            let front = (centre - slant).max(zero);
            let is_outside = gap.simd_gt(outer) | (front * front).simd_gt(centre * outer);
            let is_inside = (centre + slant + slant + width).simd_le(inner);
            sides.positive |= (is_inside.to_bitmask() as u16) << lane;
            sides.negative |= (is_outside.to_bitmask() as u16) << lane;
        }
        sides
    }

    /// The slots of a leaf as their 16-bit coordinates place them, in `f32`.
    pub(super) fn classify(
        &self,
        instructions: InstructionSet,
        tree: &PartitionTree<D>,
        leaf: &Cell,
    ) -> Classified {
        vectorize!(instructions, simd => self.classify_with(simd, tree, leaf))
    }

    #[inline(always)]
    fn classify_with<S: Simd>(&self, simd: S, tree: &PartitionTree<D>, leaf: &Cell) -> Classified {
        let rows = tree.rows_of(leaf.parent);
        let (mut middle, mut steps) = ([0.0; D], [[0.0; D]; D]);
        let (mut size, mut reach) = (self.radius, 0.0);
        for k in 0..=D {
            let vector: [f64; D] = array::from_fn(|axis| rows[k * D + axis].0[leaf.lane]);
            for axis in 0..D {
                let along = dot(&self.slopes[axis], &vector);
                if k == 0 {
                    middle[axis] = (along + self.offsets[axis]) as f32;
                    size += (along + self.offsets[axis]).abs();
                } else {
                    steps[axis][k - 1] = (along / LEAF_RADIUS) as f32;
                    reach += along.abs();
                }
            }
        }
        // A slot is within half a unit of its place. Then a coordinate takes D + 2 roundings of
        // `f32`, and a squared distance and its limit D + 2 more.
        let rounding = (D + 3) as f64 * f64::from(f32::EPSILON) * (size + reach);
        let slack = self.blur + 0.51 * reach / LEAF_RADIUS + rounding;
        let (inner, outer) = (self.radius - slack, self.radius + slack);
        let (inner, outer) = ((inner * inner.abs()) as f32, (outer * outer) as f32);

        let (mut classified, all) = (Classified::default(), LeafMask::first(leaf.len));
        for run in 0..leaf.len.min(MAX_LEAF).div_ceil(RUN) {
            let (mut squares, mut possible) = ([f32x16::splat(simd, 0.0); RUN / 16], 0);
            let mut is_near = mask32x16::splat(simd, false);
            for (block, far) in squares.iter_mut().enumerate() {
                let start = leaf.start + run * RUN + block * 16;
                let mut place = [f32x16::splat(simd, 0.0); D];
                for k in 0..D {
                    let pairs = tree.pairs[k / 2 * tree.len() + start..][..16].as_flattened();
                    let words: i32x16<S> = i16x32::from_slice(simd, pairs).bitcast();
                    let is_low = (k % 2 == 0) == cfg!(target_endian = "little");
                    place[k] = (if is_low { words << 16 } else { words } >> 16).to_float();
                }
                for axis in 0..D {
                    let mut along = f32x16::splat(simd, middle[axis]);
                    for k in 0..D {
                        along = place[k].mul_add(steps[axis][k], along);
                    }
                    *far = along.mul_add(along, *far);
                }
                let is_possible = far.simd_le(outer);
                possible |= is_possible.to_bitmask() << (16 * block);
                is_near |= is_possible & far.simd_ge(inner);
            }
            classified.possible.0[run] = possible & all.0[run];
            if is_near.any_true() {
                for (block, far) in squares.iter().enumerate() {
                    classified.doubtful.0[run] |= far.simd_ge(inner).to_bitmask() << (16 * block);
                }
                classified.doubtful.0[run] &= classified.possible.0[run];
            }
        }
        classified
    }
}
