//! Covers: a box and a triangle around each block of planar simplices, by which a scan skips most blocks.

use std::array;

use simplex_boxes::internal::compact_order;
use simplex_geom::Simplex;

use super::frame::Frame;
use super::kernel::{BLOCK, WORDS};
use crate::paper::planar;

/// The sizes of a normal's coordinates sum to this at most, so that no height overflows.
const NORMAL_SIZE: i64 = 1 << 14;

/// The covers of a group's blocks, in the places of its frame.
#[derive(Clone, Debug, Default)]
pub(super) struct Covers {
    /// On each axis, the least place and the greatest. Rounding keeps places in order.
    ranges: [[[i16; WORDS]; 2]; 2],
    sides: [Halfplanes; 3],
}

/// One side of each cover.
#[derive(Clone, Copy, Debug, Default)]
struct Halfplanes {
    normals: [[i16; WORDS]; 2],
    least_heights: [i32; WORDS],
}

/// A triangle's vertices from left to right, so that like triangles list them alike.
fn corners<const D: usize>(triangle: &Simplex<D>) -> [[f64; D]; 3] {
    let mut vertices = [0, 1, D].map(|at| triangle.vertex(at));
    vertices.sort_unstable_by(|a, b| a.partial_cmp(b).expect("the vertices are finite"));
    vertices
}

/// An order in which the triangles of a block are alike, which makes its cover small.
pub(super) fn order_by_corners<const D: usize>(triangles: &[Simplex<D>]) -> Vec<u32> {
    compact_order::<6>(triangles.iter().map(|triangle| {
        let [[a, b], [c, d], [e, f]] = corners(triangle).map(|corner| planar(&corner));
        [a, b, c, d, e, f]
    }))
}

#[inline]
fn height([a, b]: [i16; 2], [x, y]: [i16; 2]) -> i32 {
    i32::from(a) * i32::from(x) + i32::from(b) * i32::from(y)
}

/// About the inward normal of the side from `a` to `b`. Any normal would give a true cover.
fn inward([a, b, c]: [[i64; 2]; 3]) -> [i16; 2] {
    let normal = [a[1] - b[1], b[0] - a[0]];
    let is_inward = normal[0] * (c[0] - a[0]) + normal[1] * (c[1] - a[1]) >= 0;
    let size = (normal[0].abs() + normal[1].abs()).max(1);
    normal.map(|x| (if is_inward { x } else { -x } * NORMAL_SIZE / size) as i16)
}

impl Covers {
    /// Each has the sides of its block's mean triangle, moved out until they hold every vertex.
    pub(super) fn around<const D: usize>(frame: &Frame<D>, group: &[Simplex<D>]) -> Self {
        let mut covers = Self::default();
        for (word, block) in group.chunks(BLOCK).enumerate() {
            let place = |corner| planar(&frame.place(&corner).0);
            let places = Vec::from_iter(block.iter().map(|it| corners(it).map(place)));
            for (k, [low, high]) in covers.ranges.iter_mut().enumerate() {
                let along = || places.as_flattened().iter().map(|place| place[k]);
                [low[word], high[word]] = [along().min(), along().max()].map(|x| x.unwrap_or(0));
            }
            let sums: [[i64; 2]; 3] = array::from_fn(|corner| {
                array::from_fn(|k| places.iter().map(|it| i64::from(it[corner][k])).sum())
            });
            for (side, halfplanes) in covers.sides.iter_mut().enumerate() {
                let normal = inward(array::from_fn(|k| sums[(side + k) % 3]));
                let heights = places.as_flattened().iter().map(|&place| height(normal, place));
                // Rounding moves the place of a vertex, and that of the query, by barely over one.
                halfplanes.least_heights[word] =
                    heights.min().unwrap_or(0) - 3 * NORMAL_SIZE as i32;
                (0..2).for_each(|k| halfplanes.normals[k][word] = normal[k]);
            }
        }
        covers
    }

    /// The blocks whose covers hold a place in the frame's box, a bit each.
    #[inline]
    pub(super) fn holding(&self, place: [i16; 2]) -> u32 {
        let mut holds = [true; WORDS];
        for ([low, high], x) in self.ranges.iter().zip(place) {
            (0..WORDS).for_each(|word| holds[word] &= (low[word] <= x) & (x <= high[word]));
        }
        for Halfplanes { normals: [a, b], least_heights } in &self.sides {
            for word in 0..WORDS {
                holds[word] &= height([a[word], b[word]], place) >= least_heights[word];
            }
        }
        (0..WORDS).fold(0, |bits, word| bits | u32::from(holds[word]) << word)
    }
}
