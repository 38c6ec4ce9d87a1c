//! A plane against the 16-bit coordinates of a node's leaves.
//!
//! Like the [kernel](super::kernel) for nodes, the vector code is not generic. It takes all the
//! leaves of a node at once, because a call costs as much as a leaf.

use simplex_bits::internal::Bits;
use simplex_query::internal::InstructionSet;
use simplex_query::internal::fearless_simd::{i16x32, i32x16, prelude::*, u32x16};
use simplex_query::vectorize;

use crate::chart::{Plane, tolerance};
use crate::mask::{LeafMask, MAX_LEAF};
use crate::tree::{Cell, FAN_OUT, LEAF_RADIUS, Node, PartitionTree, RUN, Row};

/// The sizes of a leaf plane's coefficients sum to at most this. Twice this times [`LEAF_RADIUS`]
/// leaves room in an `i32` for the band.
const COEFFICIENT_SUM: f64 = 30_000.0;

/// Adding this leaves a small number, rounded to an integer, in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// The slots of a leaf as its coordinates classify them.
#[derive(Clone, Copy, Default)]
pub(super) struct Classified {
    /// Those that are not certainly negative.
    pub(super) possible: LeafMask,
    /// Those among them that are not certainly positive.
    pub(super) doubtful: LeafMask,
}

/// The slots that some planes have left in each leaf of a node.
#[derive(Default)]
pub(super) struct Survivors {
    pub(super) slots: [LeafMask; FAN_OUT],
    pub(super) counts: [u16; FAN_OUT],
    /// The lanes that have met a plane. The entries of the others mean nothing.
    pub(super) begun: u16,
    /// Those among them that have slots left.
    pub(super) occupied: u16,
}

impl<const D: usize> PartitionTree<D> {
    /// Classifies the slots of a leaf by a plane that crosses its cell.
    #[inline]
    pub(super) fn classify_leaf(
        &self,
        instructions: InstructionSet,
        leaf: &Cell,
        plane: &Plane<D>,
    ) -> Classified {
        classify(instructions, &self.leaf_test(leaf.parent, plane), leaf.lane, &mut [[0]; D])
    }

    /// Tells whether a plane that crosses a leaf's cell is positive at a position in it, unless
    /// that is in doubt.
    #[inline(always)]
    pub(crate) fn slot_test(
        &self,
        leaf: &Cell,
        plane: &Plane<D>,
    ) -> impl Fn(usize) -> Option<bool> {
        let mut words = [[0]; D];
        let LeafPlanes { constants: [constant], bands: [band], .. } =
            self.leaf_test(leaf.parent, plane).planes(leaf.lane, &mut words);
        let (coords, stride) = (&self.pairs[leaf.start..], self.len());
        move |position| {
            let value = (0..Self::PAIRS).fold(constant, |sum, pair| {
                let ([a, b], [x, y]) = (
                    bytemuck::cast::<u32, [i16; 2]>(words[pair][0]),
                    coords[pair * stride + position],
                );
                sum.wrapping_add(i32::from(a) * i32::from(x))
                    .wrapping_add(i32::from(b) * i32::from(y))
            });
            (value as u32 > band).then_some(value > 0)
        }
    }

    /// Drops from some leaves of a node the slots that are certainly negative for a plane that
    /// crosses them. Gives the leaves that may have doubtful slots.
    #[inline(always)]
    pub(super) fn narrow_leaves(
        &self,
        instructions: InstructionSet,
        (node, lanes): (usize, u16),
        plane: &Plane<D>,
        survivors: &mut Survivors,
    ) -> u16 {
        narrow(instructions, &self.leaf_test(node, plane), lanes, &mut [[0; FAN_OUT]; D], survivors)
    }

    #[inline(always)]
    fn leaf_test<'a>(&'a self, node: usize, plane: &'a Plane<D>) -> LeafTest<'a> {
        LeafTest {
            node: &self.nodes[node],
            rows: self.rows_of(node),
            coords: &self.pairs,
            stride: self.len(),
            normal: &plane.normal,
            constant: plane.constant,
            tolerance: tolerance::<D>(),
        }
    }
}

/// A node and a plane of any dimension.
#[derive(Clone, Copy)]
struct LeafTest<'a> {
    node: &'a Node,
    rows: &'a [Row],
    /// The tree's coordinates, and how far apart a slot's pairs are.
    coords: &'a [[i16; 2]],
    stride: usize,
    normal: &'a [f64],
    constant: f64,
    tolerance: f64,
}

/// A plane in the integer coordinates of `N` leaves. Where its value is negative so is the truth, and
/// where it exceeds the band the truth is positive.
struct LeafPlanes<'a, const N: usize> {
    /// Two 16-bit coefficients a word, in the order of a pair in memory.
    words: &'a [[u32; N]],
    constants: [i32; N],
    bands: [u32; N],
}

impl LeafTest<'_> {
    /// The dot product of the normal with `N` lanes of a centre or a half-axis.
    #[inline(always)]
    fn along<const N: usize>(&self, vector: usize, first_lane: usize) -> [f64; N] {
        let rows = &self.rows[vector * self.normal.len()..][..self.normal.len()];
        let mut sums = [0.0; N];
        for (row, &factor) in rows.iter().zip(self.normal) {
            let row = &row.0[first_lane..][..N];
            for lane in 0..N {
                sums[lane] += factor * row[lane];
            }
        }
        sums
    }

    /// Carries the plane into `N` leaves. `words` are zeros, and at least as many as the pairs.
    #[inline(always)]
    fn planes<'w, const N: usize>(
        &self,
        first_lane: usize,
        words: &'w mut [[u32; N]],
    ) -> LeafPlanes<'w, N> {
        let dimension = self.normal.len();
        let mut scales = [self.tolerance; N];
        for axis in 0..dimension {
            let slopes = self.along::<N>(axis + 1, first_lane);
            for lane in 0..N {
                scales[lane] += slopes[lane].abs();
            }
        }
        for lane in 0..N {
            scales[lane] = COEFFICIENT_SUM / scales[lane];
        }
        for axis in 0..dimension {
            let slopes = self.along::<N>(axis + 1, first_lane);
            let half = (axis + usize::from(cfg!(target_endian = "big"))) % 2;
            for lane in 0..N {
                let coefficient = (slopes[lane] * scales[lane] + ROUNDER).to_bits() as u16;
                words[axis / 2][lane] |= u32::from(coefficient) << (16 * half);
            }
        }
        // Coordinates and coefficients were each rounded by a half; the two roundings below, and the
        // floating point in all of them, stay under four.
        let rounding = 0.5 * COEFFICIENT_SUM + 0.5 * dimension as f64 * LEAF_RADIUS + 4.0;
        let (centres, mut constants, mut bands) = (self.along::<N>(0, first_lane), [0; N], [0; N]);
        for lane in 0..N {
            let unit = LEAF_RADIUS * scales[lane];
            let error = rounding + self.tolerance * unit;
            let middle = (self.constant + centres[lane]) * unit;
            constants[lane] = (middle + error + ROUNDER).to_bits() as i32;
            bands[lane] = (2.0 * error + ROUNDER).to_bits() as u32;
        }
        LeafPlanes { words: &words[..dimension.div_ceil(2)], constants, bands }
    }

    /// The values of one of the planes at the run of slots from `start` on.
    #[inline(always)]
    fn values<S: Simd, const N: usize>(
        &self,
        simd: S,
        (planes, plane): (&LeafPlanes<'_, N>, usize),
        start: usize,
    ) -> [i32x16<S>; RUN / 16] {
        let mut values = [i32x16::splat(simd, planes.constants[plane]); RUN / 16];
        for (pair, words) in planes.words.iter().enumerate() {
            let coords = self.coords[pair * self.stride + start..][..RUN].as_flattened();
            let coefficients: i16x32<S> = u32x16::splat(simd, words[plane]).bitcast();
            for block in 0..RUN / 16 {
                let coords = i16x32::from_slice(simd, &coords[32 * block..][..32]);
                values[block] += coords.pairwise_dot_product(coefficients);
            }
        }
        values
    }
}

fn classify(
    instructions: InstructionSet,
    test: &LeafTest<'_>,
    lane: usize,
    words: &mut [[u32; 1]],
) -> Classified {
    vectorize!(instructions, simd => match *test.normal {
        // The plane gets a copy with its loops unrolled.
        [x, y] => classify_with(simd, &LeafTest { normal: &[x, y], ..*test }, lane, &mut [[0]]),
        _ => classify_with(simd, test, lane, words),
    })
}

#[inline(always)]
fn classify_with<S: Simd>(
    simd: S,
    test: &LeafTest<'_>,
    lane: usize,
    words: &mut [[u32; 1]],
) -> Classified {
    let (planes, leaf) = (test.planes(lane, words), test.node.slots(lane));
    let (mut classified, all) = (Classified::default(), LeafMask::first(leaf.len()));
    for run in 0..leaf.len().min(MAX_LEAF).div_ceil(RUN) {
        let (mut possible, mut near) = (0, 0);
        let values = test.values(simd, (&planes, 0), leaf.start + run * RUN);
        for block in 0..RUN / 16 {
            possible |= values[block].simd_ge(0).to_bitmask() << (16 * block);
            // Read as unsigned, a value is within the band only if its slot is doubtful.
            let unsigned = values[block].bitcast::<u32x16<S>>();
            near |= unsigned.simd_le(planes.bands[0]).to_bitmask() << (16 * block);
        }
        (classified.possible.0[run], classified.doubtful.0[run]) =
            (possible & all.0[run], near & all.0[run]);
    }
    classified
}

fn narrow(
    instructions: InstructionSet,
    test: &LeafTest<'_>,
    lanes: u16,
    words: &mut [[u32; FAN_OUT]],
    survivors: &mut Survivors,
) -> u16 {
    vectorize!(instructions, simd => match *test.normal {
        [x, y] => {
            let test = LeafTest { normal: &[x, y], ..*test };
            narrow_with(simd, &test, lanes, &mut [[0; FAN_OUT]], survivors)
        }
        _ => narrow_with(simd, test, lanes, words, survivors),
    })
}

#[inline(always)]
fn narrow_with<S: Simd>(
    simd: S,
    test: &LeafTest<'_>,
    lanes: u16,
    words: &mut [[u32; FAN_OUT]],
    survivors: &mut Survivors,
) -> u16 {
    let (planes, mut in_doubt, mut occupied) = (test.planes(0, words), 0, 0);
    for lane in Bits(lanes.into()) {
        let (lane, leaf) = (lane % FAN_OUT, test.node.slots(lane));
        let is_begun = survivors.begun >> lane & 1 == 1;
        let mut slots = if is_begun { survivors.slots[lane] } else { LeafMask::first(leaf.len()) };
        let (mut least, mut count) = (u32x16::splat(simd, u32::MAX), 0);
        for run in 0..MAX_LEAF / RUN {
            if run * RUN < leaf.len() {
                let values = test.values(simd, (&planes, lane), leaf.start + run * RUN);
                let mut negative = 0;
                for block in 0..RUN / 16 {
                    negative |= values[block].simd_lt(0).to_bitmask() << (16 * block);
                    least = least.min(values[block].bitcast::<u32x16<S>>());
                }
                slots.0[run] &= !negative;
                count += slots.0[run].count_ones();
            }
        }
        (survivors.slots[lane], survivors.counts[lane]) = (slots, count as u16);
        in_doubt |= u16::from(least.simd_le(planes.bands[lane]).any_true()) << lane;
        occupied |= u16::from(count > 0) << lane;
    }
    survivors.begun |= lanes;
    survivors.occupied = survivors.occupied & !lanes | occupied;
    in_doubt & occupied
}
