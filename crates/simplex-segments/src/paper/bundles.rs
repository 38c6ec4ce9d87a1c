//! The least id among the segments through a point, however many they are.
//!
//! Their lines are on one line of the dual plane. That crosses O(sqrt n) sites' worth of cells in the
//! tree of lines, and any other cell that it meets lies wholly in it. Such a cell is a bundle: lines
//! that all meet, or are all the same. So only bundles need a structure, which gives the least id
//! over each x, and most data have none. A segment is in two at most.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use simplex_levels::internal::{DualRegion, Duals, Edges, Landmark, Passing, PlanarSites};
use simplex_partition::internal::{Cell, LeafMask, PartitionTree, Visitor};
use simplex_query::internal::{map, vec_bytes};
use simplex_query::{Meter, Steps};

use super::view::{View, bracket};

/// The highest cells whose lines all meet, and the highest whose lines are all one. They are not saved.
#[derive(Clone, Debug, Default)]
pub(super) struct Bundles {
    /// In order of cell.
    bundles: Vec<Bundle>,
}

#[derive(Clone, Debug)]
struct Bundle {
    cell: usize,
    /// Slots such that a point on both their lines is on all.
    witnesses: [usize; 2],
    /// From each place on, the slot of least id whose segment spans it.
    stairs: Vec<(Place, Option<u32>)>,
}

/// A real number, as the greatest `f64` not above it and whether it is greater than that.
type Place = (f64, bool);

/// What some lines span in the dual plane, by the slots of one or two.
#[derive(Clone, Copy)]
enum Flat {
    Point(usize),
    Line([usize; 2]),
    Plane,
}

impl Flat {
    fn of(view: View, mut slots: impl Iterator<Item = usize>) -> Self {
        let (lines, Some(a)) = (Duals(&view), slots.next()) else { return Self::Plane };
        let differs =
            |&b: &usize| lines.compare_x(a, b).then_with(|| lines.compare_y(a, b)).is_ne();
        match slots.find(differs) {
            None => Self::Point(a),
            Some(b) if slots.all(|c| lines.turn(a, b, c).is_zero()) => Self::Line([a, b]),
            Some(_) => Self::Plane,
        }
    }

    fn witnesses(self) -> Option<[usize; 2]> {
        match self {
            Self::Point(slot) => Some([slot; 2]),
            Self::Line(slots) => Some(slots),
            Self::Plane => None,
        }
    }

    fn dimension(self) -> usize {
        self.witnesses().map_or(2, |[a, b]| usize::from(a != b))
    }
}

impl Bundles {
    pub(super) fn new(tree: &PartitionTree<2>, view: View, ids: &[u32]) -> Self {
        let cells: Vec<_> = tree.cells().collect();
        let mut flats =
            map(
                &cells,
                |it| if it.node.is_none() { Flat::of(view, it.slots()) } else { Flat::Plane },
            );
        let mut node_dimensions = vec![2; tree.node_count()];
        for (cell, node) in cells.iter().rev().filter_map(|cell| Some((cell, cell.node?))) {
            let parts: Option<Vec<_>> =
                tree.children(node).map(|it| flats[it.id].witnesses()).collect();
            flats[cell.id] =
                parts.map_or(Flat::Plane, |it| Flat::of(view, it.into_iter().flatten()));
            node_dimensions[node] = flats[cell.id].dimension();
        }
        let mut built = Self::default();
        for cell in cells.iter().filter(|cell| cell.node.is_some()) {
            let (flat, above) = (flats[cell.id], node_dimensions[cell.parent]);
            let Some(witnesses @ [a, b]) = flat.witnesses().filter(|_| flat.dimension() < above)
            else {
                continue;
            };
            // Parallel lines have no point in common.
            if a == b || Duals(&view).compare_x(a, b).is_ne() {
                built.bundles.push(Bundle {
                    cell: cell.id,
                    witnesses,
                    stairs: stairs(view, cell.slots(), ids),
                });
            }
        }
        built.bundles.shrink_to_fit();
        built
    }

    /// Passes on some slots whose lines pass through a point. The segment of least id that contains
    /// the point is among them.
    pub(super) fn through(
        &self,
        (tree, view): (&PartitionTree<2>, View),
        point: &Landmark,
        found: &mut dyn FnMut(usize),
        steps: &mut Steps,
    ) {
        let [floor, ceiling] = bracket(point, 0.0);
        let region =
            DualRegion::new(&view, [(Passing::NotBelow, point), (Passing::NotAbove, point)]);
        let place = (floor, floor < ceiling);
        let mut search = Search { bundles: &self.bundles, view, point, place, found, steps: 0 };
        let visitor: &mut dyn Visitor<Carry = ()> = &mut search;
        let _ = tree.walk(region.constraints(), &region, visitor, (), steps);
        steps.add(search.steps);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.bundles)
            + self.bundles.iter().map(|it| vec_bytes(&it.stairs)).sum::<usize>()
    }
}

/// Sweeps over the ends of some segments.
fn stairs(view: View, slots: Range<usize>, ids: &[u32]) -> Vec<(Place, Option<u32>)> {
    let ends = |slot: usize| [0, 1].map(|end| ((view.span(slot)[end], end == 1), slot as u32));
    let mut events: Vec<(Place, u32)> = slots.flat_map(ends).collect();
    events.sort_unstable_by(|a, b| a.0.partial_cmp(&b.0).expect("the ends are finite"));
    let (mut begun, mut stairs) = (BinaryHeap::new(), Vec::<(Place, _)>::new());
    for events in events.chunk_by(|a, b| a.0 == b.0) {
        let place @ (_, is_past) = events[0].0;
        if !is_past {
            begun.extend(events.iter().map(|&(_, slot)| Reverse((ids[slot as usize], slot))));
        }
        while begun.peek().is_some_and(|top| ends(top.0.1 as usize)[1].0 <= place) {
            begun.pop();
        }
        let least = begun.peek().map(|top| top.0.1);
        if stairs.last().is_none_or(|last| last.1 != least) {
            stairs.push((place, least));
        }
    }
    stairs.shrink_to_fit();
    stairs
}

struct Search<'a> {
    bundles: &'a [Bundle],
    view: View<'a>,
    point: &'a Landmark,
    place: Place,
    found: &'a mut dyn FnMut(usize),
    steps: usize,
}

impl Search<'_> {
    /// Answers for a cell if it is a bundle through the point, and says whether it was.
    fn takes_bundle(&mut self, cell: Cell) -> bool {
        let Ok(at) = self.bundles.binary_search_by_key(&cell.id, |it| it.cell) else {
            return false;
        };
        let Bundle { witnesses, stairs, .. } = &self.bundles[at];
        self.steps += witnesses.len() + stairs.len().ilog2() as usize;
        let is_through =
            witnesses.iter().all(|&it| self.point.height_of(self.view.ends(it)).is_zero());
        let passed = stairs.partition_point(|stair| stair.0 <= self.place);
        if is_through && let Some(&(_, Some(slot))) = stairs[..passed].last() {
            (self.found)(slot as usize);
        }
        is_through
    }
}

impl Visitor for Search<'_> {
    type Carry = ();

    fn enter(&mut self, cell: Cell, (): ()) -> bool {
        !self.takes_bundle(cell)
    }

    /// But for a bundle, only a leaf can be whole.
    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        if !self.takes_bundle(cell) {
            self.steps += cell.len;
            cell.slots().for_each(&mut *self.found);
        }
        Continue(())
    }

    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        inside.for_each(|position| (self.found)(leaf.start + position));
        Continue(())
    }
}
