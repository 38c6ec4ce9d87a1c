//! A cell near each point, to sort points by and to walk from. It decides no answer.
//!
//! The boxes of graded cells overlap too much to lead to one. So this is a tree of planes, each of which
//! halves the centres of the cells across the direction in which they are the most cells wide.

use std::array;

use serde::{Deserialize, Serialize};
use simplex_distance::internal::dot;
use simplex_query::internal::{map, map_owned, vec_bytes};

use crate::cells::Cells;
use crate::tuning::{CELLS_PER_START, SAMPLED_CELLS};

/// A complete binary tree, or nothing. Its nodes count from 1, level by level.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Starts<const D: usize> {
    #[serde(with = "simplex_store::internal::plain")]
    normals: Vec<[f64; D]>,
    #[serde(with = "simplex_store::internal::plain")]
    offsets: Vec<f64>,
    /// A cell for each leaf.
    #[serde(with = "simplex_store::internal::plain")]
    slots: Vec<u32>,
}

/// The centre of a cell, and its slot.
type Centre<const D: usize> = ([f64; D], u32);

impl<const D: usize> Starts<D> {
    /// For the first `solid` cells, which are at least one.
    pub(crate) fn new(cells: &Cells<D>, solid: usize) -> Self {
        let mut centres = map(&Vec::from_iter(0..solid as u32), |&slot| {
            let vertex = cells.vertices_of(slot as usize);
            (array::from_fn(|k| (0..=D).map(|at| vertex(at)[k] / (D + 1) as f64).sum()), slot)
        });
        let (mut normals, mut offsets) = (vec![[0.0; D]], vec![0.0]);
        let mut parts = vec![&mut centres[..]];
        for _ in 0..(solid / CELLS_PER_START).max(1).ilog2() {
            let halved = map_owned(std::mem::take(&mut parts), |part| {
                let (normal, middle) = (widest_direction(cells, part), part.len() / 2);
                let height = |centre: &Centre<D>| dot(&normal, &centre.0);
                part.select_nth_unstable_by(middle, |a, b| height(a).total_cmp(&height(b)));
                (normal, height(&part[middle]), part.split_at_mut(middle))
            });
            for (normal, offset, (low, high)) in halved {
                normals.push(normal);
                offsets.push(offset);
                parts.extend([low, high]);
            }
        }
        normals.shrink_to_fit();
        offsets.shrink_to_fit();
        Self { normals, offsets, slots: parts.iter().map(|part| part[0].1).collect() }
    }

    /// Whether a loaded tree is complete, and has only so many slots.
    pub(crate) fn is_sound(&self, solid: usize) -> bool {
        let leaves = self.slots.len();
        leaves.count_ones() <= 1
            && [self.normals.len(), self.offsets.len()] == [leaves; 2]
            && self.slots.iter().all(|&slot| (slot as usize) < solid)
    }

    /// The number of planes above a leaf, unless there is no tree.
    pub(crate) fn depth(&self) -> Option<u32> {
        self.slots.len().checked_ilog2()
    }

    /// Takes each point so many levels down from its node. They go a level at a time, so that none
    /// waits for another's test.
    pub(crate) fn descend(&self, points: &[[f64; D]], nodes: &mut [u32], levels: u32) {
        for _ in 0..levels {
            for (point, node) in points.iter().zip(&mut *nodes) {
                let at = *node as usize;
                *node = 2 * *node + u32::from(dot(&self.normals[at], point) >= self.offsets[at]);
            }
        }
    }

    /// The cell of a leaf.
    #[inline]
    pub(crate) fn slot(&self, leaf: u32) -> u32 {
        self.slots[leaf as usize - self.slots.len()]
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.normals) + vec_bytes(&self.offsets) + vec_bytes(&self.slots)
    }
}

/// One of the axes, or the normal of a facet, which in a thin layer runs across it.
fn widest_direction<const D: usize>(cells: &Cells<D>, part: &[Centre<D>]) -> [f64; D] {
    let sample = part.iter().step_by(part.len().div_ceil(SAMPLED_CELLS));
    let width = |normal: &[f64; D]| {
        let (mut spread, mut size, middle) = (0.0, 0.0, dot(normal, &part[part.len() / 2].0));
        for (centre, slot) in sample.clone() {
            let (vertex, height) = (cells.vertices_of(*slot as usize), dot(normal, centre));
            spread += (height - middle).abs();
            size += (0..=D).map(|at| (dot(normal, &vertex(at)) - height).abs()).sum::<f64>();
        }
        // This turns NaN to 0.
        (spread / size).max(0.0)
    };
    let vertex = cells.vertices_of(part[0].1 as usize);
    let [u, v] = [1, 2].map(|at| array::from_fn::<_, D, _>(|k| vertex(at)[k] - vertex(0)[k]));
    let facet = array::from_fn(|k| match D {
        2 => [u[1], -u[0]][k],
        _ => u[(k + 1) % D] * v[(k + 2) % D] - u[(k + 2) % D] * v[(k + 1) % D],
    });
    let axes = (0..D).map(|axis| array::from_fn(|k| f64::from(k == axis)));
    let widths = [facet].into_iter().chain(axes).map(|normal| (width(&normal), normal));
    widths.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(facet, |(_, normal)| normal)
}
