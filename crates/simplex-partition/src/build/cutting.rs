//! Weighted cuttings of one cell's points, by planes of a test set.

use std::array;

use simplex_query::internal::fearless_simd::{f64x8, prelude::*};
use simplex_query::internal::{Random, Vectors};
use simplex_query::vectorize;

use super::fit::{Parallelepiped, Shear, ShearedBox, sample};
use super::median::{Piece, Splitter};
use super::{CellSizes, Record};
use crate::chart::{Plane, THIN, tolerance};
use crate::tree::FAN_OUT;

/// The cells that are weighed at once.
const LANES: usize = 8;

/// Test planes, each with its weight.
pub(super) struct Weighted<const D: usize> {
    pub(super) planes: Vec<(Plane<D>, f64)>,
    pub(super) vectors: Vectors,
}

/// The walk's cell test, for a piece that is not yet in the tree.
pub(super) struct CellTest<const D: usize> {
    cell: Parallelepiped<D>,
    /// A plane whose values in the cell stay below this is left to the cell's own chart.
    flat: f64,
}

impl<const D: usize> CellTest<D> {
    pub(super) fn of(piece: &Piece<D>, sizes: &CellSizes) -> Self {
        let flat = if piece.len > sizes.leaf() { THIN / 1024.0 } else { 0.0 };
        Self { cell: piece.cell.parallelepiped(), flat }
    }

    #[inline]
    pub(super) fn is_crossed(&self, plane: &Plane<D>) -> bool {
        let reach = self.cell.reach(plane);
        (plane.at(&self.cell.centre).abs() <= reach) & (reach > self.flat)
    }

    /// For each of some cells, the weight of the planes that cross it. This is [`is_crossed`](Self::is_crossed) for
    /// eight cells at once, with the same roundings on every processor.
    pub(super) fn weights(tests: &[Self], Weighted { planes, vectors }: &Weighted<D>) -> Vec<f64> {
        let mut weights = Vec::with_capacity(tests.len());
        for tests in tests.chunks(LANES) {
            let row = |number: &dyn Fn(&Self) -> f64| -> [f64; LANES] {
                array::from_fn(|lane| tests.get(lane).map_or(0.0, number))
            };
            let centre: [_; D] = array::from_fn(|k| row(&|test| test.cell.centre[k]));
            let half_axes: [[_; D]; D] = array::from_fn(|axis| {
                array::from_fn(|k| row(&|test| test.cell.half_axes[axis][k]))
            });
            let flat = row(&|test| test.flat);
            let totals: [f64; LANES] = vectorize!(vectors.instructions(), simd => {
                let (zero, flat) = (f64x8::splat(simd, 0.0), f64x8::simd_from(simd, flat));
                let mut totals = zero;
                for (plane, weight) in planes {
                    let mut reach = f64x8::splat(simd, tolerance::<D>());
                    for half in &half_axes {
                        reach += lanewise_dot(simd, &plane.normal, half).abs();
                    }
                    let middle = lanewise_dot(simd, &plane.normal, &centre) + plane.constant;
                    let is_crossed = middle.abs().simd_le(reach) & reach.simd_gt(flat);
                    totals += is_crossed.select(f64x8::splat(simd, *weight), zero);
                }
                totals.into()
            });
            weights.extend(&totals[..tests.len()]);
        }
        weights
    }
}

/// Unlike the walk's, it fuses no product.
#[inline(always)]
fn lanewise_dot<S: Simd, const D: usize>(
    simd: S,
    normal: &[f64; D],
    rows: &[[f64; LANES]; D],
) -> f64x8<S> {
    let mut sum = f64x8::simd_from(simd, rows[0]) * normal[0];
    for axis in 1..D {
        sum += f64x8::simd_from(simd, rows[axis]) * normal[axis];
    }
    sum
}

/// A run of records that a cutting has set apart. It may be empty.
#[derive(Clone, Copy)]
struct Region<const D: usize> {
    start: usize,
    len: usize,
    /// Follows the plane that cut it off last.
    shear: Shear<D>,
}

/// The position of a region, and the plane that splits it into three.
pub(super) type Cut<const D: usize> = (usize, Plane<D>);

/// The regions of one cell. The same cuts make the same regions of a sample and of all the points.
pub(super) struct Cutting<const D: usize>(Vec<Region<D>>);

impl<const D: usize> Cutting<D> {
    pub(super) fn whole(len: usize, shear: Shear<D>) -> Self {
        Self(vec![Region { start: 0, len, shear }])
    }

    /// Splits the heaviest region by a plane drawn by weight from those that cross it, if any does.
    pub(super) fn draw(
        &mut self,
        records: &mut [Record<D>],
        weighted: &Weighted<D>,
        random: &mut Random,
    ) -> Option<Cut<D>> {
        let test = |(index, region): (usize, &Region<D>)| {
            let cell =
                ShearedBox::fit(&sample(&records[region.start..][..region.len]), region.shear);
            (index, CellTest { cell: cell.parallelepiped(), flat: THIN })
        };
        let (indexes, tests): (Vec<_>, Vec<_>) =
            self.0.iter().enumerate().filter(|(_, region)| region.len > 0).map(test).unzip();
        let loads = CellTest::weights(&tests, weighted).into_iter().zip(indexes).zip(&tests);
        let ((total, index), test) = loads.max_by(|a, b| a.0.0.total_cmp(&b.0.0))?;
        let mut rest = random.unit() * total;
        let (plane, _) = weighted.planes.iter().filter(|(plane, _)| test.is_crossed(plane)).find(
            |(_, weight)| {
                rest -= weight;
                rest <= 0.0
            },
        )?;
        self.apply(records, &(index, *plane));
        Some((index, *plane))
    }

    pub(super) fn apply(&mut self, records: &mut [Record<D>], &(index, ref plane): &Cut<D>) {
        let Region { mut start, len, .. } = self.0[index];
        let [below, on, above] = split_three_ways(&mut records[start..][..len], plane);
        // Many points on the plane need a cell of their own, or every cell that got some would touch it.
        let lens = if on > D.max(len / (4 * FAN_OUT)) {
            [below, on, above]
        } else {
            [below + on, 0, above]
        };
        let parts = lens.map(|len| {
            start += len;
            Region { start: start - len, len, shear: Shear::along(plane) }
        });
        self.0.splice(index..=index, parts);
    }

    /// Shares a node's children among the regions, and splits each at medians.
    pub(super) fn finish(
        self,
        records: &mut [Record<D>],
        splitter: &Splitter<'_, D>,
    ) -> Vec<Piece<D>> {
        let regions: Vec<_> = self.0.into_iter().filter(|region| region.len > 0).collect();
        let mut parts = vec![1; regions.len()];
        for _ in regions.len()..FAN_OUT {
            let size = |&index: &usize| regions[index].len.div_ceil(parts[index]);
            let too_full = (0..regions.len()).filter(|index| size(index) > splitter.child_size);
            let Some(fullest) = too_full.max_by_key(size) else { break };
            parts[fullest] += 1;
        }
        let split = |(region, parts): (&Region<D>, usize)| {
            splitter.split(&mut records[region.start..][..region.len], parts, region.shear)
        };
        regions.iter().zip(parts).flat_map(split).collect()
    }
}

/// Orders the records below, on and above a plane, and counts each kind.
fn split_three_ways<const D: usize>(records: &mut [Record<D>], plane: &Plane<D>) -> [usize; 3] {
    let to_front = |records: &mut [Record<D>], limit: f64| {
        let mut front = 0;
        for position in 0..records.len() {
            let low = plane.at(&records[position].at) < limit;
            records.swap(front, position);
            front += usize::from(low);
        }
        front
    };
    let not_above = to_front(records, tolerance::<D>());
    let below = to_front(&mut records[..not_above], -tolerance::<D>());
    [below, not_above - below, records.len() - not_above]
}
