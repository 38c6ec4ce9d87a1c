//! A copy of the top of an upright tree in single precision.
//!
//! Each node has a frame of its own, and carrying a query into it takes most of the node's time. These copies
//! share one frame, so a query is carried in once. They are small enough to stay in the cache, and are not saved.

use std::array;

use simplex_query::internal::fearless_simd::{f32x16, mask32x16, prelude::*};
use simplex_query::internal::vec_bytes;

use crate::bounds::Bounds;
use crate::node::{FAN_OUT, Node, Passage};
use crate::path::Path;
use crate::tree::{BoxTree, Level};

/// The most nodes on a level that is copied.
const MOST_NODES: u32 = 256;

/// A path uses the copies only if its origin is within this many radii of the centre.
const NEAR: f64 = 16.0;

/// The share of its terms by which a time may be off. A side, the pace, their product, the base and the sum each
/// round by 2^-24 of them, and a side is at most 1.01. Decoding it in `f64`, and any underflow, add far less.
const ROUNDING: f64 = 1.0 / (1 << 21) as f64;

/// A node is copied only if each of its sides is at least this many radii, which is 60 times the most blur.
const LEAST_SIDE: f64 = 1.0 / (1 << 11) as f64;

/// For each axis, the low and the high sides of a node's boxes. A lane without a box runs from infinity to minus
/// infinity, and no path meets it.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Sketched<const D: usize>([[[f32; FAN_OUT]; 2]; D]);

/// Copies of nodes, in which a coordinate `x` has the place `(x - centre) / radius`.
#[derive(Clone, Debug)]
pub(crate) struct Sketch<const D: usize> {
    centre: [f64; D],
    radii: [f64; D],
    /// For each level, all its nodes or none. One that is too small for the frame starts with NaN.
    levels: Vec<Vec<Sketched<D>>>,
}

/// A path in the frame of a sketch: on each axis it reaches the place `u` at about `t = u * pace + base`.
#[derive(Clone, Copy)]
pub(crate) struct Aim<const D: usize> {
    paces: [f32; D],
    /// The base less its error, and plus it.
    bases: [[f32; 2]; D],
}

/// A box in the frame of a sketch: for each axis, its low and its high side.
#[derive(Clone, Copy)]
pub(crate) struct Window<const D: usize>([[f32; 2]; D]);

impl<const D: usize> Sketch<D> {
    /// `None` if the tree is empty or slanted, or its extent is no good for a frame.
    pub(crate) fn of(tree: &BoxTree<D>) -> Option<Self> {
        let all =
            tree.roots().fold(Bounds::EMPTY, |all, root| all.union(&tree.open(root).0.extent()));
        let centre = all.centre();
        let radii = array::from_fn(|k| (all.high[k] - centre[k]).max(centre[k] - all.low[k]));
        // An extent is rounded, which says little if it is tiny for where it lies.
        let is_usable =
            |k: usize| (1e-290..1e290).contains(&radii[k]) && centre[k].abs() < 1e12 * radii[k];
        let mut sketch = (!tree.is_slanted() && (0..D).all(is_usable)).then_some(Self {
            centre,
            radii,
            levels: Vec::new(),
        })?;
        let copy_level = |level: &Level| {
            let count = Some(level.node_count()).filter(|&count| count <= MOST_NODES).unwrap_or(0);
            let copy =
                |index| sketch.copy(&tree.nodes[level.node(index)], level.entries(index).len());
            (0..count).map(copy).collect()
        };
        sketch.levels = tree.levels.iter().map(copy_level).collect();
        Some(sketch)
    }

    fn copy(&self, node: &Node<D>, lanes: usize) -> Sketched<D> {
        let Bounds { low, high } = node.extent();
        if (0..D).any(|k| high[k] - low[k] < LEAST_SIDE * self.radii[k]) {
            return Sketched([[[f32::NAN; FAN_OUT]; 2]; D]);
        }
        let row = |k: usize, side: usize| {
            let place = |lane| node.sides_from(self.centre[k], k, lane)[side] / self.radii[k];
            let none = [f32::INFINITY, f32::NEG_INFINITY][side];
            array::from_fn(|lane| if lane < lanes { place(lane) as f32 } else { none })
        };
        Sketched(array::from_fn(|k| [row(k, 0), row(k, 1)]))
    }

    /// The path in this frame, if single precision will do for it.
    #[inline(always)]
    pub(crate) fn aim(&self, path: &Path<D>) -> Option<Aim<D>> {
        let (mut aim, mut is_plain) = (Aim { paces: [0.0; D], bases: [[0.0; 2]; D] }, true);
        for k in 0..D {
            let slowness = path.plain[k].slowness;
            let (base, pace) =
                ((self.centre[k] - path.origin[k]) * slowness, self.radii[k] * slowness);
            is_plain &=
                (base.abs() <= NEAR * pace.abs()) & (1e-30 < pace.abs()) & (pace.abs() < 1e30);
            let error = (base.abs() + pace.abs()) * ROUNDING;
            (aim.paces[k], aim.bases[k]) =
                (pace as f32, [(base - error) as f32, (base + error) as f32]);
        }
        is_plain.then_some(aim)
    }

    /// A box in this frame. Where a side is near any node it rounds like theirs, so the same allowance will do.
    #[inline(always)]
    pub(crate) fn window(&self, Bounds { low, high }: &Bounds<D>) -> Window<D> {
        let mut window = Window([[0.0; 2]; D]);
        for k in 0..D {
            let place = |x: f64| (x - self.centre[k]) / self.radii[k];
            window.0[k] = [(place(low[k]) - ROUNDING) as f32, (place(high[k]) + ROUNDING) as f32];
        }
        window
    }

    /// The copy of a node, if it has one.
    #[inline(always)]
    pub(crate) fn get(&self, level: u32, index: u32) -> Option<&Sketched<D>> {
        self.levels[level as usize].get(index as usize).filter(|copy| !copy.0[0][0][0].is_nan())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.levels) + self.levels.iter().map(vec_bytes).sum::<usize>()
    }
}

impl<const D: usize> Sketched<D> {
    /// The lanes whose boxes may meet a window. An infinite one also meets those without a box.
    #[inline(always)]
    pub(crate) fn overlapping<S: Simd>(&self, simd: S, window: &Window<D>) -> u16 {
        let mut lanes = mask32x16::splat(simd, true);
        for ([lows, highs], &[low, high]) in self.0.iter().zip(&window.0) {
            lanes &= f32x16::simd_from(simd, *lows).simd_le(high)
                & f32x16::simd_from(simd, *highs).simd_ge(low);
        }
        lanes.to_bitmask() as u16
    }

    #[inline(always)]
    pub(crate) fn passage<S: Simd>(&self, simd: S, path: &Path<D>, aim: &Aim<D>) -> Passage<S> {
        let mut passage = Passage::whole(simd, path);
        for (k, sides) in self.0.iter().enumerate() {
            let (near, pace, [early, late]) = (path.plain[k].near, aim.paces[k], aim.bases[k]);
            passage.narrow(
                f32x16::simd_from(simd, sides[near & 1]).mul_add(pace, early),
                f32x16::simd_from(simd, sides[!near & 1]).mul_add(pace, late),
            );
        }
        passage
    }
}
