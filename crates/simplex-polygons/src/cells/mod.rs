//! Cells that say which polygons cover a point. They are not from the paper.
//!
//! The plane is split four by four, again and again, under a flat table. Most points land in a plain
//! cell, which no edge meets and which just names the polygons over it. A leaf also has a few edges
//! to test. A cell that is left with too many is crowded, and its points must be asked elsewhere.

mod build;
mod find;
mod lattice;
mod leaf;
mod sets;
mod split;

use simplex_query::internal::{Vectors, vec_bytes};

pub(crate) use self::find::Found;
use self::lattice::Lattice;
use self::leaf::{Block, Lanes};
pub(crate) use self::sets::{SetId, Sets};

/// The most polygons. With the sets of them, they must fit in a [`Code`].
pub(crate) const MOST_POLYGONS: usize = (1 << 29) - 1;

#[derive(Clone, Debug)]
pub(crate) struct Cells {
    vectors: Vectors,
    lattice: Lattice,
    table: Vec<Code>,
    table_bits: u32,
    nodes: Vec<Node>,
    blocks: Vec<Block>,
    /// One for each block.
    lanes: Vec<Lanes>,
    pub(crate) sets: Sets,
    /// The place of each polygon's first edge among all.
    starts: Vec<u32>,
    /// The polygons that meet a crowded cell, in order.
    pub(crate) crowding: Vec<u32>,
}

impl Cells {
    pub(crate) fn heap_bytes(&self) -> usize {
        let tree = vec_bytes(&self.table) + vec_bytes(&self.nodes) + self.sets.heap_bytes();
        let leaves = vec_bytes(&self.blocks) + vec_bytes(&self.lanes);
        tree + leaves + vec_bytes(&self.starts) + vec_bytes(&self.crowding)
    }
}

/// The children of a cell that is split, in one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Node([Code; 16]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Plain,
    Node,
    Leaf,
    Crowded,
}

/// What a cell is, and the place of its set, its node or its first block.
#[derive(Clone, Copy, Debug)]
struct Code(u32);

impl Code {
    #[inline(always)]
    fn new(kind: Kind, place: u32) -> Self {
        Self(place << 2 | kind as u32)
    }

    #[inline(always)]
    fn kind(self) -> Kind {
        match self.0 & 3 {
            0 => Kind::Plain,
            1 => Kind::Node,
            2 => Kind::Leaf,
            _ => Kind::Crowded,
        }
    }

    #[inline(always)]
    fn place(self) -> u32 {
        self.0 >> 2
    }
}
