//! What finds the cells over a point.

use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

use serde::{Deserialize, Serialize};
use simplex_bits::internal::{is_permutation, prefetch};
use simplex_boxes::internal::{BoxTree, Corners, Packing};
use simplex_geom::internal::{clearly_inside, exact_operations};
use simplex_geom::{Point, Simplex};
use simplex_query::internal::{Buyer, Buying, InternalOptions, Later, Terms, map, vec_bytes};
use simplex_query::{BuildError, Options, Search, Steps, Strategy, Verb};
use simplex_stab::StabIndex;
use simplex_stab::internal::check_size;
use simplex_store::Malformed;

use crate::Mesh;
use crate::cells::Cells;
use crate::overlap::neighbours_and_overlapping;
use crate::starts::Starts;
use crate::tuning::{INDEX_PRICE, STEP_COST, box_allowance};
use crate::walk::{NOWHERE, walk};

/// The slots of the box tree come first, then those of the long cells that would crowd it, and then those
/// of the flat cells.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Structures<const D: usize> {
    #[serde(with = "simplex_store::internal::plain")]
    pub(crate) ids: Vec<u32>,
    pub(crate) boxes: BoxTree<D>,
    /// The cells of the box tree again, for the points that overrun in it. Its ids are their slots.
    behind_boxes: Option<Later<StabIndex<D>>>,
    /// The long cells, for points. Its ids count from the first of their slots.
    crowd: StabIndex<D>,
    /// The long cells, for searches near a point or a facet.
    crowd_boxes: BoxTree<D>,
    /// There are some if the box tree has any cell.
    pub(crate) starts: Starts<D>,
    /// For each solid cell, the slot beyond the facet opposite each vertex. There are some only if it
    /// is known which cells overlap.
    #[serde(with = "simplex_store::internal::plain")]
    neighbours: Vec<u32>,
    /// Their slots, in order.
    #[serde(with = "simplex_store::internal::plain")]
    overlapping: Vec<u32>,
}

impl<const D: usize> Structures<D> {
    /// Takes the cells in order of id, and leaves them in order of slot.
    pub(crate) fn build(cells: &mut Cells<D>, options: &Options) -> Result<Self, BuildError> {
        let all = Vec::from_iter(0..cells.len() as u32);
        let is_flat = map(&all, |&id| cells.simplex(id as usize).volume_sign().is_zero());
        let (flat, solid): (Vec<u32>, Vec<u32>) = all.iter().partition(|&&id| is_flat[id as usize]);
        let pick = |places: &[u32], ids: &[u32]| map(places, |&at| ids[at as usize]);

        let is_auto = options.get_strategy() == Strategy::Auto;
        let outline = |at: usize| cells.outline(solid[at] as usize);
        let Packing { tree: boxes, held, rest, .. } = match is_auto {
            true => BoxTree::of_simplices(solid.len(), &outline, options),
            false => Packing::none(solid.len()),
        };
        let rest = pick(&rest, &solid);
        let bounds = |at: usize| cells.outline(rest[at] as usize).bounds();
        let Packing { tree: crowd_boxes, held: order, .. } =
            BoxTree::of_all(rest.len(), &bounds, options);
        let rest = pick(&order, &rest);
        let simplices = map(&rest, |&id| cells.simplex(id as usize));
        let options = options.for_part(&[Verb::Report]);
        let crowd = StabIndex::with_options(&simplices, &options)?;

        let ids = [pick(&held, &solid), rest, flat].concat();
        cells.reorder(&ids);
        let (starts, neighbours, overlapping) = Default::default();
        let behind_boxes = match options.buying() {
            Buying::Never => None,
            _ if held.len() <= box_allowance(D, ids.len()) => None,
            _ if check_size(D, held.len(), held.len()).is_err() => None,
            Buying::WhenDue => Some(Later::new(None)),
            Buying::UpFront => Some(Later::new(Some(StabIndex::with_options(
                &first_cells(cells, held.len()),
                &guaranteed(&options),
            )?))),
        };
        let mut structures =
            Self { ids, boxes, behind_boxes, crowd, crowd_boxes, starts, neighbours, overlapping };
        if !structures.boxes.is_empty() {
            structures.starts = Starts::new(cells, structures.solid());
            (structures.neighbours, structures.overlapping) =
                neighbours_and_overlapping(cells, &structures).unwrap_or_default();
        }
        Ok(structures)
    }

    /// Checks loaded structures against the number of cells.
    pub(crate) fn validate(&self, cells: usize) -> Result<(), Malformed> {
        self.boxes.validate()?;
        self.crowd_boxes.validate()?;
        let is_sound = is_permutation(self.ids.iter().copied(), cells)
            && self.crowd.len() == self.crowd_boxes.len()
            && self.behind_boxes().is_none_or(|it| it.len() == self.boxes.len())
            && self.solid() <= cells;
        Malformed::unless(is_sound, "the slots do not hold each cell once")?;
        Malformed::unless(self.starts.is_sound(self.solid()), "a start is no cell")?;
        let is_slot = |&slot: &u32| slot == NOWHERE || (slot as usize) < self.solid();
        let fit = [0, self.solid() * (D + 1)].contains(&self.neighbours.len());
        Malformed::unless(fit && self.neighbours.iter().all(is_slot), "a neighbour is no cell")
    }

    fn behind_boxes(&self) -> Option<&StabIndex<D>> {
        self.behind_boxes.as_ref()?.get()
    }

    /// Shows a buyer the stages that are missing.
    pub(crate) fn buy(&self, buyer: &mut Buyer, cells: &Cells<D>, options: &Options) {
        self.crowd.buy(buyer);
        let (Some(later), len) = (&self.behind_boxes, self.boxes.len()) else { return };
        buyer.consider(later, INDEX_PRICE * len.max(1) as u64, || {
            StabIndex::with_options(&first_cells(cells, len), &guaranteed(options))
                .expect("the cells are few enough")
        });
    }

    fn can_walk(&self) -> bool {
        !self.neighbours.is_empty()
    }

    /// Whether no point that is strictly inside a cell is in another too.
    #[inline]
    pub(crate) fn is_alone(&self, slot: u32) -> bool {
        self.can_walk() && self.overlapping.binary_search(&slot).is_err()
    }

    /// The number of cells that are not flat.
    pub(crate) fn solid(&self) -> usize {
        self.boxes.len() + self.crowd.len()
    }

    /// Replaces the node of each point, which is so many levels above the leaves of the starts, by the
    /// slot of a cell that is surely the only one over it, or by [`NOWHERE`].
    pub(crate) fn guess(
        &self,
        cells: &Cells<D>,
        points: &[[f64; D]],
        places: &mut [u32],
        levels: u32,
    ) {
        if self.can_walk() {
            self.starts.descend(points, places, levels);
            places.iter_mut().for_each(|place| *place = self.starts.slot(*place));
            walk(cells, &self.neighbours, points, places);
            if !self.overlapping.is_empty() {
                places.iter_mut().filter(|it| !self.is_alone(**it)).for_each(|it| *it = NOWHERE);
            }
        } else {
            places.fill(NOWHERE);
        }
    }

    /// The slot of the least cell that covers a point.
    pub(crate) fn find(&self, cells: &Cells<D>, point: &Point<D>) -> Option<usize> {
        let (coords, mut best) = (point.coords(), None);
        let is_better = |slot: usize, best: Option<usize>| {
            best.is_none_or(|best| self.ids[slot] < self.ids[best])
        };
        let expect = |slots: Range<usize>| {
            prefetch(&cells.corners[slots.start * (D + 1)..slots.end * (D + 1)]);
            prefetch(&self.ids[slots]);
        };
        let steps = box_allowance(D, self.ids.len());
        let terms = Terms { steps, steps_per_match: 0, step_cost: STEP_COST, exact_operations };
        let in_boxes = Later::try_before(
            self.behind_boxes.as_ref(),
            &terms,
            &mut Steps::default(),
            |allowance| {
                self.boxes.stab_depth_first(
                    &coords,
                    expect,
                    allowance,
                    #[inline(always)]
                    |slot| {
                        if is_better(slot, best) {
                            let clearly = clearly_inside(cells.vertices_of(slot), &coords);
                            if clearly.unwrap_or_else(|| cells.simplex(slot).contains(point)) {
                                best = Some(slot);
                                if clearly.is_some() && self.is_alone(slot as u32) {
                                    return Break(());
                                }
                            }
                        }
                        Continue(())
                    },
                )
            },
        );
        let mut search = |index: &StabIndex<D>, first: usize| {
            index.visit(point, |at| {
                let slot = first + at as usize;
                best = Some(slot).filter(|_| is_better(slot, best)).or(best);
                Continue(())
            })
        };
        if in_boxes.unwrap_or_else(|index| search(index, 0)).is_continue() && !self.crowd.is_empty()
        {
            let _ = search(&self.crowd, self.boxes.len());
        }
        best
    }

    /// The trees that hold the solid cells between them, each with its first slot.
    pub(crate) fn trees(&self) -> [(usize, &BoxTree<D>); 2] {
        [(0, &self.boxes), (self.boxes.len(), &self.crowd_boxes)]
    }

    /// Passes on the slot of every cell that meets a simplex, and of some others.
    pub(crate) fn near(
        &self,
        simplex: &Corners<D>,
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for (first, boxes) in self.trees() {
            boxes.near(simplex, &mut |slots| {
                slots.iter().try_for_each(|&slot| visit(first + slot as usize))
            })?;
        }
        ControlFlow::Continue(())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let crowd = self.crowd.heap_bytes()
            + self.crowd_boxes.heap_bytes()
            + self.behind_boxes().map_or(0, StabIndex::heap_bytes);
        let walks =
            self.starts.heap_bytes() + vec_bytes(&self.neighbours) + vec_bytes(&self.overlapping);
        vec_bytes(&self.ids) + self.boxes.heap_bytes() + crowd + walks
    }
}

fn first_cells<const D: usize>(cells: &Cells<D>, len: usize) -> Vec<Simplex<D>> {
    (0..len).map(|slot| cells.simplex(slot)).collect()
}

fn guaranteed(options: &Options) -> Options {
    options.for_part(&[Verb::Report]).strategy(Strategy::Guaranteed)
}

/// What a mesh was built as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    /// Whether its boxes follow the slant of the cells.
    pub is_slanted: bool,
    /// How many cells the box tree left to a [`StabIndex`].
    pub crowd: usize,
    /// Whether another one stands behind the box tree by now.
    pub has_index_behind_boxes: bool,
    /// Whether a search may stop at a cell that strictly holds the point.
    pub is_disjoint: bool,
    /// How many cells are known to be the only ones where it may not.
    pub overlapping: usize,
}

/// What a mesh was built as.
pub fn plan<const D: usize>(mesh: &Mesh<D>) -> Plan {
    let (Structures { boxes, crowd, .. }, is_disjoint) =
        (&mesh.structures, mesh.structures.can_walk() && mesh.structures.overlapping.is_empty());
    let has_index_behind_boxes = mesh.structures.behind_boxes().is_some();
    Plan {
        is_slanted: boxes.is_slanted(),
        crowd: crowd.len(),
        has_index_behind_boxes,
        is_disjoint,
        overlapping: mesh.structures.overlapping.len(),
    }
}
