//! The layout of a partition tree: flat arrays, nodes in breadth-first order.
//!
//! | Part | Design | Why |
//! | --- | --- | --- |
//! | Node | 16 children, tested against a plane in a few vector operations | Below 2^32 items, 16 is at least n^(1/8): the paper's large fan-out |
//! | Cell | A sheared box fitted to its sites and, where boxes fail, their exact hull too | Thin slanted data costs what uniform data costs |
//! | Leaf | Up to 256 sites, as 16-bit coordinates in their cell | Few are close enough to a plane to need the exact test |
//! | Chart | Coordinates in which a subtree fills the unit cube | One absolute error bound serves every scale |

use std::array;
use std::fmt;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use simplex_query::internal::{Splits, Vectors, vec_bytes};

use crate::chart::Chart;
use crate::hulls::Hulls;
use crate::packed::PackedLeaf;
use crate::sites::Sites;

/// The most children of a node.
pub const FAN_OUT: usize = 16;

/// A leaf coordinate of this size is on the side of its cell.
pub(crate) const LEAF_RADIUS: f64 = i16::MAX as f64;

/// A leaf is read in runs of this many slots, so the coordinates are padded by as many.
pub(crate) const RUN: usize = 64;

/// A tree of cells over sites that its owner keeps. Each cell holds a range of slots.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PartitionTree<const D: usize> {
    #[serde(with = "simplex_store::internal::plain")]
    pub(crate) nodes: Vec<Node>,
    /// For each node, [`Self::ROWS`] rows: its cells' centres, then their half-axes, in its chart.
    #[serde(with = "simplex_store::internal::plain")]
    pub(crate) rows: Vec<Row>,
    /// Each slot's place in its leaf's cell. All slots' first two coordinates come first, then all
    /// their next two.
    #[serde(with = "simplex_store::internal::plain")]
    pub(crate) pairs: Vec<[i16; 2]>,
    pub(crate) charts: Vec<Chart>,
    pub(crate) hulls: Hulls,
    /// For each cell, or empty if no leaf is packed.
    pub(crate) packed: Vec<Option<Box<PackedLeaf<D>>>>,
    pub(crate) plan: TreePlan,
    pub(crate) vectors: Vectors,
}

/// What the build of a tree settled on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TreePlan {
    /// How its nodes were split.
    pub splits: Splits,
    /// The most slots in a leaf.
    pub leaf_size: usize,
    /// Whether it is only the best of several trees, of which none passed the check of its crossings.
    pub failed_check: bool,
}

impl fmt::Display for TreePlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let splits = match self.splits {
            Splits::Medians => "median splits",
            Splits::Reweighted => "reweighted splits",
            Splits::Hulls => "exact hulls",
        };
        let warning = if self.failed_check { ", over the crossing limit" } else { "" };
        write!(f, "{splits}, leaves of {}{warning}", self.leaf_size)
    }
}

/// One number for each child of a node.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Row(pub(crate) [f64; FAN_OUT]);

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Node {
    /// Child `i` holds the slots from `bounds[i]` to `bounds[i + 1]`.
    pub(crate) bounds: [u32; FAN_OUT + 1],
    pub(crate) first_cell: u32,
    /// The node of the first child that is not a leaf; those of the others follow it.
    pub(crate) first_child: u32,
    pub(crate) chart: u32,
    /// A bit for each child.
    pub(crate) lanes: u16,
    /// A bit for each child that is not a leaf.
    pub(crate) inner: u16,
}

/// A child of a node: a canonical subset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    /// Its number, below [`PartitionTree::cell_count`]. A parent's is less than its children's.
    pub id: usize,
    /// The node that it is a child of. The root is node 0.
    pub parent: usize,
    /// Which child it is, below [`FAN_OUT`].
    pub lane: usize,
    /// The node that divides it, unless it is a leaf.
    pub node: Option<usize>,
    /// Its first slot.
    pub start: usize,
    /// How many slots it has; never zero.
    pub len: usize,
}

impl Cell {
    /// Its slots.
    #[inline(always)]
    pub fn slots(&self) -> Range<usize> {
        self.start..self.start + self.len
    }
}

impl Node {
    #[inline(always)]
    pub(crate) fn cell(&self, index: usize, lane: usize) -> Cell {
        let lane = lane % FAN_OUT;
        let earlier = || (self.inner & ((1 << lane) - 1)).count_ones() as usize;
        Cell {
            id: self.first_cell as usize + lane,
            parent: index,
            lane,
            node: (self.inner >> lane & 1 == 1).then(|| self.first_child as usize + earlier()),
            start: self.bounds[lane] as usize,
            len: self.bounds[lane + 1].wrapping_sub(self.bounds[lane]) as usize,
        }
    }

    #[inline(always)]
    pub(crate) fn slots(&self, lane: usize) -> Range<usize> {
        self.bounds[lane % FAN_OUT] as usize..self.bounds[lane % FAN_OUT + 1] as usize
    }

    pub(crate) fn fan_out(&self) -> usize {
        self.lanes.count_ones() as usize
    }
}

impl<const D: usize> PartitionTree<D> {
    pub(crate) const ROWS: usize = (D + 1) * D;
    pub(crate) const PAIRS: usize = D.div_ceil(2);

    /// What the build settled on.
    pub fn plan(&self) -> TreePlan {
        self.plan
    }

    /// The vector instructions that its queries use.
    pub fn vectors(&self) -> Vectors {
        self.vectors
    }

    /// The number of slots.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.pairs.len().saturating_sub(RUN) / Self::PAIRS
    }

    /// Whether there are no slots, and so no nodes.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The number of nodes. A node comes after its parent.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.nodes.last().map_or(0, |node| node.first_cell as usize + node.fan_out())
    }

    /// The number of cells that are leaves.
    pub fn leaf_count(&self) -> usize {
        self.cell_count() - self.node_count().saturating_sub(1)
    }

    /// The children of a node, in order of slot.
    pub fn children(&self, node: usize) -> impl DoubleEndedIterator<Item = Cell> + '_ {
        let links = &self.nodes[node];
        (0..links.fan_out()).map(move |lane| links.cell(node, lane))
    }

    /// Every cell, in order of id.
    pub fn cells(&self) -> impl DoubleEndedIterator<Item = Cell> + '_ {
        (0..self.nodes.len()).flat_map(|node| self.children(node))
    }

    /// The `2^D` corners of a cell, rounded. Bit `k` of a corner's position picks its end of axis `k`.
    pub fn corners(&self, cell: Cell, sites: &dyn Sites<D>) -> Vec<[f64; D]> {
        let rows = self.rows_of(cell.parent);
        let chart = &self.charts[self.nodes[cell.parent].chart as usize];
        let corner = |ends: usize| {
            array::from_fn(|axis| {
                (0..D).fold(rows[axis].0[cell.lane], |sum, k| {
                    let half = rows[(k + 1) * D + axis].0[cell.lane];
                    if ends >> k & 1 == 1 { sum + half } else { sum - half }
                })
            })
        };
        (0..1 << D).map(|ends| chart.locate(&corner(ends), sites)).collect()
    }

    /// All the heap that the tree holds.
    pub fn heap_bytes(&self) -> usize {
        let charts =
            vec_bytes(&self.charts) + self.charts.iter().map(Chart::heap_bytes).sum::<usize>();
        let arrays = vec_bytes(&self.nodes) + vec_bytes(&self.rows) + vec_bytes(&self.pairs);
        arrays + charts + self.hulls.heap_bytes() + self.packed_bytes()
    }

    #[inline(always)]
    pub(crate) fn rows_of(&self, node: usize) -> &[Row] {
        &self.rows[node * Self::ROWS..][..Self::ROWS]
    }
}
