//! A plane against the 16-bit coordinates of a node's leaves.
//!
//! Like the [kernel](super::kernel) for nodes, the vector code is not generic. It takes all the
//! leaves of a node with all their planes at once, because a call costs as much as a leaf.

use std::ops::Range;

use simplex_bits::internal::Bits;
use simplex_query::internal::InstructionSet;
use simplex_query::internal::fearless_simd::{i16x32, i32x16, prelude::*, u32x16};
use simplex_query::vectorize;

use crate::chart::{Plane, tolerance};
use crate::mask::{LeafMask, MAX_LEAF};
use crate::tree::{Cell, FAN_OUT, LEAF_RADIUS, Node, PartitionTree, RUN};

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
    /// The leaves that have slots left.
    pub(super) occupied: u16,
    /// Those among them in which a slot may be too close to a plane to call.
    pub(super) in_doubt: u16,
}

/// A plane, and the children of a node that it crosses.
#[derive(Clone, Copy)]
pub(super) struct Crossing<const D: usize> {
    pub(super) plane: Plane<D>,
    /// The number of its constraint.
    pub(super) constraint: u32,
    pub(super) lanes: u16,
}

/// A plane in the integer coordinates of a leaf. Where its value is negative so is the truth, and
/// where it exceeds the band the truth is positive.
#[derive(Clone, Copy)]
struct LeafPlane<Words> {
    constant: i32,
    band: u32,
    /// Two 16-bit coefficients a word, in the order of a pair in memory. There may be spare ones.
    words: Words,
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
        let LeafPlane { constant, band, words } = self.leaf_plane(leaf.parent, leaf.lane, plane);
        classify(
            instructions,
            self.coords(),
            leaf.slots(),
            LeafPlane { constant, band, words: &words },
        )
    }

    /// Tells whether a plane that crosses a leaf's cell is positive at a position in it, unless
    /// that is in doubt.
    #[inline(always)]
    pub(crate) fn slot_test(
        &self,
        leaf: &Cell,
        plane: &Plane<D>,
    ) -> impl Fn(usize) -> Option<bool> {
        let LeafPlane { words, constant, band } = self.leaf_plane(leaf.parent, leaf.lane, plane);
        let (coords, stride) = (&self.pairs[leaf.start..], self.len());
        move |position| {
            let value = (0..Self::PAIRS).fold(constant, |sum, pair| {
                let [a, b] = bytemuck::cast::<u32, [i16; 2]>(words[pair]);
                let [x, y] = coords[pair * stride + position];
                sum.wrapping_add(i32::from(a) * i32::from(x))
                    .wrapping_add(i32::from(b) * i32::from(y))
            });
            (value as u32 > band).then_some(value > 0)
        }
    }

    /// Finds, in some leaves of a node, the slots where no plane is certainly negative. Each of the
    /// leaves must be crossed by a plane.
    #[inline(never)]
    pub(super) fn narrow_leaves(
        &self,
        instructions: InstructionSet,
        (node, lanes): (usize, u16),
        crossings: &[Crossing<D>],
        survivors: &mut Survivors,
    ) {
        // A plane's way into a leaf is long, so all set out before any is waited for.
        let (size, mut counts) = (2 + Self::PAIRS, [0; FAN_OUT]);
        let needed = |it: &Crossing<D>| size * (it.lanes & lanes).count_ones() as usize;
        let (mut few, mut many, len) =
            ([0; 6 * FAN_OUT], Vec::new(), crossings.iter().map(needed).sum());
        let planes = few.get_mut(..len).unwrap_or_else(|| {
            many.resize(len, 0);
            &mut many
        });
        let mut room = planes.chunks_exact_mut(size);
        for lane in Bits(lanes.into()) {
            let own = crossings.iter().filter(|it| it.lanes >> lane & 1 == 1);
            for (crossing, numbers) in own.zip(&mut room) {
                let plane = self.leaf_plane(node, lane, &crossing.plane);
                (numbers[0], numbers[1]) = (plane.constant as u32, plane.band);
                numbers[2..].copy_from_slice(&plane.words[..Self::PAIRS]);
                counts[lane % FAN_OUT] += 1;
            }
        }
        let leaves = Leaves { node: &self.nodes[node], lanes, planes, counts };
        narrow(instructions, self.coords(), &leaves, survivors);
    }

    #[inline(always)]
    fn coords(&self) -> Coords<'_> {
        Coords { pairs: &self.pairs, stride: self.len(), count: Self::PAIRS }
    }

    /// Carries a plane into a leaf.
    #[inline(always)]
    fn leaf_plane(&self, node: usize, lane: usize, plane: &Plane<D>) -> LeafPlane<[u32; D]> {
        let rows = self.rows_of(node);
        // The dot product of the normal with the centre or a half-axis.
        let along = |vector: usize| {
            let term = |axis: usize| plane.normal[axis] * rows[vector * D + axis].0[lane % FAN_OUT];
            (1..D).fold(term(0), |sum, axis| sum + term(axis))
        };
        let (mut slopes, mut size) = ([0.0; D], tolerance::<D>());
        for axis in 0..D {
            slopes[axis] = along(axis + 1);
            size += slopes[axis].abs();
        }
        let (scale, mut words) = (COEFFICIENT_SUM / size, [0; D]);
        for axis in 0..D {
            let half = (axis + usize::from(cfg!(target_endian = "big"))) % 2;
            let coefficient = (slopes[axis] * scale + ROUNDER).to_bits() as u16;
            words[axis / 2] |= u32::from(coefficient) << (16 * half);
        }
        // Coordinates and coefficients were each rounded by a half; the two roundings below, and the
        // floating point in all of them, stay under four.
        let rounding = 0.5 * COEFFICIENT_SUM + 0.5 * D as f64 * LEAF_RADIUS + 4.0;
        let unit = LEAF_RADIUS * scale;
        let error = rounding + tolerance::<D>() * unit;
        let middle = (plane.constant + along(0)) * unit;
        LeafPlane {
            words,
            constant: (middle + error + ROUNDER).to_bits() as i32,
            band: (2.0 * error + ROUNDER).to_bits() as u32,
        }
    }
}

/// A tree's coordinates: how far apart a slot's pairs are, and how many it has.
#[derive(Clone, Copy)]
struct Coords<'a> {
    pairs: &'a [[i16; 2]],
    stride: usize,
    count: usize,
}

impl Coords<'_> {
    /// The values of a plane at the run of slots from `start` on.
    #[inline(always)]
    fn values<S: Simd>(
        self,
        simd: S,
        plane: LeafPlane<&[u32]>,
        start: usize,
    ) -> [i32x16<S>; RUN / 16] {
        let mut values = [i32x16::splat(simd, plane.constant); RUN / 16];
        for pair in 0..self.count {
            let coords = self.pairs[pair * self.stride + start..][..RUN].as_flattened();
            let coefficients: i16x32<S> = u32x16::splat(simd, plane.words[pair]).bitcast();
            for block in 0..RUN / 16 {
                let coords = i16x32::from_slice(simd, &coords[32 * block..][..32]);
                values[block] += coords.pairwise_dot_product(coefficients);
            }
        }
        values
    }
}

/// Some leaves of a node, with their planes.
struct Leaves<'a> {
    node: &'a Node,
    lanes: u16,
    /// The planes of each leaf in turn, each as its constant, its band and its words.
    planes: &'a [u32],
    /// How many each leaf has.
    counts: [u32; FAN_OUT],
}

#[inline(always)]
fn unpack(numbers: &[u32]) -> LeafPlane<&[u32]> {
    LeafPlane { constant: numbers[0] as i32, band: numbers[1], words: &numbers[2..] }
}

fn classify(
    instructions: InstructionSet,
    coords: Coords<'_>,
    leaf: Range<usize>,
    plane: LeafPlane<&[u32]>,
) -> Classified {
    let (mut classified, all) = (Classified::default(), LeafMask::first(leaf.len()));
    vectorize!(instructions, simd => for run in 0..leaf.len().min(MAX_LEAF).div_ceil(RUN) {
        let (mut possible, mut near) = (0, 0);
        let values = coords.values(simd, plane, leaf.start + run * RUN);
        for block in 0..RUN / 16 {
            possible |= values[block].simd_ge(0).to_bitmask() << (16 * block);
            // Read as unsigned, a value is within the band only if its slot is doubtful.
            let unsigned = values[block].bitcast::<u32x16<_>>();
            near |= unsigned.simd_le(plane.band).to_bitmask() << (16 * block);
        }
        classified.possible.0[run] = possible & all.0[run];
        classified.doubtful.0[run] = near & all.0[run];
    });
    classified
}

fn narrow(
    instructions: InstructionSet,
    coords: Coords<'_>,
    leaves: &Leaves<'_>,
    survivors: &mut Survivors,
) {
    vectorize!(instructions, simd => match coords.count {
        // The plane gets a copy with its loops unrolled.
        1 => narrow_with(simd, Coords { count: 1, ..coords }, leaves, survivors),
        _ => narrow_with(simd, coords, leaves, survivors),
    });
}

#[inline(always)]
fn narrow_with<S: Simd>(
    simd: S,
    coords: Coords<'_>,
    leaves: &Leaves<'_>,
    survivors: &mut Survivors,
) {
    let (mut planes, size) = (leaves.planes, 2 + coords.count);
    let (mut occupied, mut in_doubt) = (0, 0);
    for lane in Bits(leaves.lanes.into()) {
        let (lane, leaf) = (lane % FAN_OUT, leaves.node.slots(lane));
        let own;
        (own, planes) = planes.split_at(size * leaves.counts[lane] as usize);
        let ((first, others), slots) = (own.split_at(size), &mut survivors.slots[lane]);
        // Most leaves have one plane, and get a copy that keeps its values in registers.
        let (count, is_in_doubt) = match others {
            [] => narrow_leaf(simd, coords, leaf, [first, &[]], slots),
            _ => narrow_leaf(simd, coords, leaf, [first, others], slots),
        };
        survivors.counts[lane] = count as u16;
        in_doubt |= u16::from(is_in_doubt) << lane;
        occupied |= u16::from(count > 0) << lane;
    }
    (survivors.occupied, survivors.in_doubt) = (occupied, in_doubt & occupied);
}

/// Finds the slots of a leaf where no plane is certainly negative. Gives their number, and whether any
/// may be doubtful.
#[inline(always)]
fn narrow_leaf<S: Simd>(
    simd: S,
    coords: Coords<'_>,
    leaf: Range<usize>,
    [first, others]: [&[u32]; 2],
    slots: &mut LeafMask,
) -> (u32, bool) {
    let (first, others) = (unpack(first), others.chunks_exact(2 + coords.count).map(unpack));
    let (mut least, mut count) = (u32x16::splat(simd, u32::MAX), 0);
    *slots = LeafMask::default();
    for run in 0..leaf.len().min(MAX_LEAF).div_ceil(RUN) {
        let mut values = coords.values(simd, first, leaf.start + run * RUN);
        for other in others.clone() {
            let next = coords.values(simd, other, leaf.start + run * RUN);
            for block in 0..RUN / 16 {
                values[block] = values[block].min(next[block]);
            }
        }
        let mut negative = 0;
        for block in 0..RUN / 16 {
            negative |= values[block].simd_lt(0).to_bitmask() << (16 * block);
            least = least.min(values[block].bitcast::<u32x16<S>>());
        }
        let kept = !negative & u64::MAX >> RUN.saturating_sub(leaf.len() - run * RUN);
        (slots.0[run], count) = (kept, count + kept.count_ones());
    }
    let band = others.fold(first.band, |band, other| band.max(other.band));
    (count, least.simd_le(band).any_true())
}
