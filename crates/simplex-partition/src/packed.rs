//! Packed leaves (the remark in Section 3.4): a leaf answers a halfspace by a look-up.
//!
//! A leaf gets a cutting of the duals of its sites. Each cell holds, as a bit mask, the sites that
//! every halfspace located there takes in, and as bytes the few that must still be tested.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use simplex_bits::internal::prefetch;
use simplex_cutting::internal::{
    Descent, Explore, Forest, Found, Frame, Growth, Limit, MOST_DIMENSIONS, Next, Planes, Stopped,
    Table, Vector,
};
use simplex_geom::internal::{Approx, Constraint, Exact};
use simplex_query::internal::{Random, map, vec_bytes};
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;
use smallvec::SmallVec;

use crate::chart::Plane;
use crate::mask::{LeafMask, MAX_LEAF};
use crate::sites::Sites;
use crate::tree::{Cell, PartitionTree};

/// The greatest r of a leaf's cutting in each dimension. Beyond it the r^D cells would take far
/// more memory and time to save very few steps.
const FINEST_CUTTING: [usize; MOST_DIMENSIONS] = [32, 32, 12, 6, 3, 2];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PackedLeaf<const D: usize> {
    frame: Frame<D>,
    forest: Forest,
    #[serde(with = "simplex_store::internal::plain")]
    cells: Vec<PackedCell>,
    /// Positions in the leaf.
    #[serde(with = "simplex_store::internal::plain")]
    conflicts: Vec<u8>,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct PackedCell {
    positive: [u64; MAX_LEAF / 64],
    conflicts: [u32; 2],
}

impl PackedCell {
    fn conflicts(&self) -> Range<usize> {
        self.conflicts[0] as usize..self.conflicts[1] as usize
    }
}

/// A walk gathers this many packed leaves before it looks them up.
pub(crate) const LEAVES_AT_ONCE: usize = 16;

/// Something for each look-up of those leaves.
pub(crate) type Batch<T> = SmallVec<[T; 2 * LEAVES_AT_ONCE]>;

/// A packed leaf, and a constraint that crosses it.
pub(crate) struct LookUp<'a, const D: usize> {
    pub(crate) leaf: &'a Cell,
    pub(crate) constraint: &'a Constraint<D>,
    /// The constraint's, in the leaf's chart.
    pub(crate) plane: &'a Plane<D>,
}

/// The duals of the sites of a leaf, by position.
struct Duals<'a, const D: usize> {
    frame: &'a Frame<D>,
    sites: &'a dyn Sites<D>,
    start: usize,
}

impl<const D: usize> Planes for Duals<'_, D> {
    #[inline(always)]
    fn dimension(&self) -> usize {
        D
    }

    #[inline(always)]
    fn estimate(&self, id: u32) -> Vector<Approx> {
        self.frame.estimate(&self.sites.estimate(self.start + id as usize), D)
    }

    fn exact(&self, id: u32) -> Vector<Exact> {
        self.frame.exact(&self.sites.exact(self.start + id as usize), D)
    }

    #[inline(always)]
    fn prefetch(&self, id: u32) {
        self.sites.prefetch(self.start + id as usize);
    }
}

/// Shares spare bytes among the trees of an index, in proportion to their slots.
pub struct Packer<'a> {
    options: &'a Options,
    slots: u128,
    /// `None` while the slots are being counted.
    spare: Option<u64>,
}

impl Packer<'_> {
    /// Packs the trees that `offer_all` offers. It is called twice, unless nothing is spare.
    pub fn share(spare: u64, options: &Options, offer_all: &mut dyn FnMut(&mut Packer<'_>)) {
        let mut packer = Packer { options, slots: 0, spare: None };
        if spare > 0 {
            offer_all(&mut packer);
            packer.spare = Some(spare);
            offer_all(&mut packer);
        }
    }

    /// Offers a tree, with its sites in slot order.
    pub fn offer<const D: usize>(&mut self, tree: &mut PartitionTree<D>, sites: &dyn Sites<D>) {
        let slots = tree.len() as u128;
        match self.spare.map(|spare| u128::from(spare) * slots / self.slots.max(1)) {
            None => self.slots += slots,
            Some(bytes) => tree.pack(sites, bytes as u64, self.options),
        }
    }
}

impl<const D: usize> PartitionTree<D> {
    /// Packs the leaves as finely as `bytes` more of heap allow. `sites` is in slot order.
    pub fn pack(&mut self, sites: &dyn Sites<D>, bytes: u64, options: &Options) {
        let table = self.cell_count() * size_of::<Option<Box<PackedLeaf<D>>>>();
        let per_slot = bytes.saturating_sub(table as u64) as f64 / self.len() as f64;
        let cells: Vec<Cell> = self.cells().collect();
        let leaves = cells.iter().filter(|cell| cell.node.is_none());
        let Some(&largest) = leaves.max_by_key(|leaf| leaf.len).filter(|_| D <= MOST_DIMENSIONS)
        else {
            return;
        };
        let attempt = |leaf: Cell, conflicts: usize| {
            let random = &mut Random::new(options.get_seed(), leaf.id as u64);
            PackedLeaf::build(sites, leaf, conflicts, per_slot * leaf.len as f64, random).ok()
        };
        // Ever finer cuttings of one leaf show where the others should start.
        let coarser = |&conflicts: &usize| Some(conflicts + conflicts.div_ceil(5));
        let sizes = std::iter::successors(
            Some(largest.len.div_ceil(FINEST_CUTTING[(D - 1) % MOST_DIMENSIONS])),
            coarser,
        );
        let sizes: Vec<_> = sizes.take_while(|&size| size <= largest.len / 2).collect();
        let fitting = sizes.iter().rev().take_while(|&&size| attempt(largest, size).is_some());
        let sizes = &sizes[sizes.len() - fitting.count()..];
        if !sizes.is_empty() {
            self.packed = map(&cells, |&cell| {
                let useful = sizes.iter().filter(|&&size| cell.node.is_none() && size < cell.len);
                { useful }.find_map(|&size| attempt(cell, size)).map(Box::new)
            });
            self.packed.shrink_to_fit();
        }
    }

    /// For each look-up, the positions in its leaf where its constraint holds, and any bits past the
    /// leaf's end. Each node and each test is a step.
    ///
    /// A look-up is a chain of cache misses, so all of them take each stage together.
    #[inline(never)]
    pub(crate) fn look_up(
        &self,
        look_ups: &[LookUp<'_, D>],
        sites: &dyn Sites<D>,
        meter: &mut Steps,
    ) -> Batch<LeafMask> {
        let mut prepared = Batch::new();
        for it in look_ups {
            let packed = self.packed[it.leaf.id].as_deref().expect("the leaf is packed");
            packed.forest.prefetch(0);
            let duals = Duals { frame: &packed.frame, sites, start: it.leaf.start };
            let locus = packed.frame.locus(it.constraint, D);
            prepared.push((packed, duals, locus, self.slot_test(it.leaf, it.plane)));
        }
        let holds = |which: usize, position: u32| {
            let (LookUp { leaf, constraint, .. }, (.., is_positive)) =
                (&look_ups[which], &prepared[which]);
            let exactly =
                || constraint.accepts(sites.side(leaf.start + position as usize, constraint));
            is_positive(position as usize).unwrap_or_else(exactly)
        };
        let mut descents = Batch::from_iter(
            prepared.iter().map(|(packed, duals, locus, _)| packed.forest.descend(0, duals, locus)),
        );
        let mut cells = Batch::from_elem(0, look_ups.len());
        let on_cell = |which: usize, cell: usize| {
            prefetch(&prepared[which].0.cells[cell..=cell]);
            cells[which] = cell;
        };
        Descent::together(&mut descents, (|_, _| (), holds), on_cell, meter);
        let found = prepared.iter().zip(&cells).map(|((packed, _, locus, _), &cell)| {
            let cell = &packed.cells[cell];
            (&cell.positive, &packed.conflicts[cell.conflicts()], locus)
        });
        found.clone().for_each(|(_, conflicts, _)| prefetch(conflicts));
        Batch::from_iter(found.enumerate().map(|(which, (&positive, conflicts, locus))| {
            // Conflicts are not among the positive sites, so they start out as `opposite` says.
            let (opposite, positive) = (locus.is_opposite(), LeafMask(positive));
            let mut inside = if opposite { !positive } else { positive };
            meter.add(conflicts.len());
            for &position in conflicts {
                let is_toggled = holds(which, position.into()) != opposite;
                inside.0[usize::from(position / 64)] ^= u64::from(is_toggled) << (position % 64);
            }
            inside
        }))
    }

    /// How many leaves are packed.
    pub fn packed_leaf_count(&self) -> usize {
        self.packed.iter().flatten().count()
    }

    pub(crate) fn packed_bytes(&self) -> usize {
        let leaves = self.packed.iter().flatten().map(|leaf| leaf.bytes());
        vec_bytes(&self.packed) + leaves.sum::<usize>()
    }

    /// The tree itself must be sound.
    pub(crate) fn validate_packed(&self) -> Result<(), Malformed> {
        let packed = self.cells().zip(&self.packed).filter_map(|(c, p)| Some((c, p.as_ref()?)));
        { packed }.try_for_each(|(cell, leaf)| leaf.validate(cell.len))
    }
}

impl<const D: usize> PackedLeaf<D> {
    fn build(
        sites: &dyn Sites<D>,
        leaf: Cell,
        conflicts: usize,
        limit: f64,
        random: &mut Random,
    ) -> Result<Self, Stopped> {
        let rounded = leaf.slots().map(|slot| sites.estimate(slot).map(|x| x.value));
        let frame = Frame::around(&rounded.collect::<Vec<_>>());
        let duals = Duals { frame: &frame, sites, start: leaf.start };
        let (mut forest, mut cells, mut listed) = (Forest::default(), Vec::new(), Vec::new());
        let mut bytes = size_of::<Self>() as f64;
        let mut on_cell = |cell: &Found<'_>| {
            let mut positive = LeafMask::default();
            cell.settled[0].iter().for_each(|&position| positive.toggle(position as usize));
            let start = listed.len() as u32;
            listed.extend(cell.conflicts.iter().map(|&position| position as u8));
            cells
                .push(PackedCell { positive: positive.0, conflicts: [start, listed.len() as u32] });
            bytes += cell.new_bytes + (size_of::<PackedCell>() + cell.conflicts.len()) as f64;
            if bytes > limit || listed.len() > 1 << 31 { Err(Stopped) } else { Ok(Next::Leaf) }
        };
        let (table, ids) = (&Table::new(&duals, leaf.len), Vec::from_iter(0..leaf.len as u32));
        let growth = Growth { table, weights: None, explore: Explore::All, random };
        growth.run(&mut forest, &ids, Limit::of(conflicts as u128), &mut on_cell)?;
        forest.shrink_to_fit();
        cells.shrink_to_fit();
        listed.shrink_to_fit();
        Ok(Self { frame, forest, cells, conflicts: listed })
    }

    /// Starts loading what a look-up reads first.
    #[inline]
    pub(crate) fn prefetch(&self) {
        prefetch(std::slice::from_ref(self));
    }

    fn bytes(&self) -> usize {
        let arrays = vec_bytes(&self.cells) + vec_bytes(&self.conflicts);
        size_of::<Self>() + self.forest.heap_bytes() + arrays
    }

    fn validate(&self, slots: usize) -> Result<(), Malformed> {
        let sound = D <= MOST_DIMENSIONS
            && self.forest.has_node(0)
            && self.cells.iter().all(|cell| self.conflicts.get(cell.conflicts()).is_some())
            && self.conflicts.iter().all(|&position| usize::from(position) < slots);
        Malformed::unless(sound, "a packed leaf points outside its arrays")?;
        self.forest.validate(D, slots, self.cells.len())
    }
}
