//! The layout of the tree.

use std::iter;

use serde::{Deserialize, Serialize};
use simplex_query::internal::{Vectors, map, vec_bytes};
use simplex_store::Malformed;

use crate::bounds::Bounds;
use crate::frame::Frame;
use crate::node::{FAN_OUT, Node};
use crate::sketch::Sketch;

/// Leaves that one task makes.
const BATCH: usize = 256;

/// Boxes in full 16-way trees, one tree for each class of size, stored level by level without links.
///
/// Items are known by their *slots*: their positions in `Packing::held`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BoxTree<const D: usize> {
    #[serde(with = "simplex_store::internal::plain")]
    pub(crate) nodes: Vec<Node<D>>,
    /// The coordinates of each node's boxes, or none if all are upright.
    #[serde(with = "simplex_store::internal::plain")]
    pub(crate) frames: Vec<Frame<D>>,
    /// Each tree's levels in turn, from its leaves to its root.
    pub(crate) levels: Vec<Level>,
    pub(crate) vectors: Vectors,
    #[serde(skip)]
    pub(crate) sketch: Option<Sketch<D>>,
}

/// The nodes at one height of one tree. Node `i` holds the entries from `16 * i` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Level {
    pub(crate) first_node: u32,
    /// The number of nodes on the level before this one or, for leaves, of items.
    pub(crate) entries: u32,
    /// For leaves, the slot of entry 0.
    pub(crate) first_slot: Option<u32>,
}

impl Level {
    #[inline]
    pub(crate) fn is_root(&self) -> bool {
        self.entries as usize <= FAN_OUT
    }

    pub(crate) fn node_count(&self) -> u32 {
        self.entries.div_ceil(FAN_OUT as u32)
    }

    /// The levels of a tree of these leaves.
    fn tower(self) -> impl Iterator<Item = Self> {
        iter::successors(Some(self), |below| {
            (!below.is_root()).then(|| Self {
                first_node: below.first_node + below.node_count(),
                entries: below.node_count(),
                first_slot: None,
            })
        })
    }
}

impl<const D: usize> BoxTree<D> {
    /// One tree of the items in this order. There must be some.
    pub(crate) fn new(
        ids: &[u32],
        bounds: &(dyn Fn(usize) -> Bounds<D> + Sync),
        vectors: Vectors,
    ) -> Self {
        let batches: Vec<_> = ids.chunks(FAN_OUT * BATCH).collect();
        let leaves = map(&batches, |ids| {
            let boxes: Vec<_> = ids.iter().map(|&id| bounds(id as usize)).collect();
            boxes.chunks(FAN_OUT).map(Node::new).collect::<Vec<_>>()
        });
        let (mut nodes, mut boxes): (Vec<_>, Vec<_>) = leaves.into_iter().flatten().unzip();
        while boxes.len() > 1 {
            let (parents, unions): (Vec<_>, _) = boxes.chunks(FAN_OUT).map(Node::new).unzip();
            nodes.extend(parents);
            boxes = unions;
        }
        Self::of_nodes(ids.len(), nodes, Vec::new(), vectors)
    }

    /// One tree of so many items, from its nodes in order of level.
    pub(crate) fn of_nodes(
        len: usize,
        nodes: Vec<Node<D>>,
        frames: Vec<Frame<D>>,
        vectors: Vectors,
    ) -> Self {
        let leaves = Level { first_node: 0, entries: len as u32, first_slot: Some(0) };
        Self { nodes, frames, levels: leaves.tower().collect(), vectors, sketch: None }
    }

    /// Adds the trees of `other`, whose slots then follow these. Both must be slanted, or neither.
    pub(crate) fn append(&mut self, other: Self) {
        let (nodes, slots) = (self.nodes.len() as u32, self.len() as u32);
        self.levels.extend(other.levels.iter().map(|level| Level {
            first_node: level.first_node + nodes,
            entries: level.entries,
            first_slot: level.first_slot.map(|slot| slot + slots),
        }));
        self.nodes.reserve_exact(other.nodes.len());
        self.nodes.extend(other.nodes);
        self.frames.reserve_exact(other.frames.len());
        self.frames.extend(other.frames);
    }

    /// Computes a copy of the top levels that makes queries quicker, and is not saved. A loaded tree must have been
    /// checked.
    pub fn add_sketch(&mut self) {
        self.sketch = Sketch::of(self);
    }

    fn leaf_levels(&self) -> impl Iterator<Item = &Level> {
        self.levels.iter().filter(|level| level.first_slot.is_some())
    }

    /// The number of items held.
    pub fn len(&self) -> usize {
        self.leaf_levels().map(|level| level.entries as usize).sum()
    }

    /// Whether no item is held.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }

    /// Whether its boxes follow the slant of their items. In the plane, paths and boxes cannot be asked of it then.
    pub fn is_slanted(&self) -> bool {
        !self.frames.is_empty()
    }

    /// The heap that the tree holds.
    pub fn heap_bytes(&self) -> usize {
        let sketch = self.sketch.as_ref().map_or(0, Sketch::heap_bytes);
        vec_bytes(&self.nodes) + vec_bytes(&self.frames) + vec_bytes(&self.levels) + sketch
    }

    /// Checks a loaded tree, after which every query ends and lists only slots below [`len`](Self::len).
    pub fn validate(&self) -> Result<(), Malformed> {
        let items = self.leaf_levels().try_fold(0u32, |sum, level| sum.checked_add(level.entries));
        Malformed::unless(items.is_some(), "a box tree has too many items")?;
        let mut expected = Vec::new();
        let (mut first_node, mut slot) = (0, 0);
        for &Level { entries, .. } in self.leaf_levels() {
            Malformed::unless(entries > 0, "a box tree has an empty level")?;
            for level in (Level { first_node, entries, first_slot: Some(slot) }).tower() {
                first_node += level.node_count();
                expected.push(level);
            }
            slot += entries;
        }
        let sound = expected == self.levels && first_node as usize == self.nodes.len();
        let is_framed = !self.is_slanted() || self.frames.len() == self.nodes.len();
        Malformed::unless(is_framed, "a box tree's frames do not fit its nodes")?;
        Malformed::unless(sound, "a box tree's levels do not fit its nodes")
    }
}
