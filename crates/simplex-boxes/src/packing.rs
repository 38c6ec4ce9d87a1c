//! Packing items into trees, one for each class of size.
//!
//! A large item would swell every node above it, so items that are large for their neighbourhood move on to a
//! tree of their own.

use simplex_query::Options;
use simplex_query::internal::{InternalOptions, Vectors, map, map_owned};

use crate::arrange::{Record, arrange, compact_order, spread};
use crate::bounds::Bounds;
use crate::frame::Corners;
use crate::long::{split_off_far, split_off_long};
use crate::node::FAN_OUT;
use crate::slanted::Slant;
use crate::tree::BoxTree;

/// The neighbourhood against which an item's size is judged.
const GROUP: usize = FAN_OUT.pow(3);
/// So few items cost little whatever their boxes are.
const HARMLESS: usize = FAN_OUT.pow(2);
const SIZE_CLASSES: usize = 4;
/// Items that are this many times smaller than the usual ones are of another kind.
const FAR_SMALLER: f64 = 64.0;
/// How the trees of a packing are made.
trait Style<const D: usize>: Sync {
    fn record(&self, id: usize) -> Record<D>;

    fn arrange(&self, records: &mut [Record<D>], run: usize);

    /// The tree of these items in this order.
    fn tree(&self, ids: &[u32], vectors: Vectors) -> BoxTree<D>;
}

struct Upright<'a, const D: usize>(&'a (dyn Fn(usize) -> Bounds<D> + Sync));

impl<const D: usize> Style<D> for Upright<'_, D> {
    fn record(&self, id: usize) -> Record<D> {
        Record::new(id, &self.0(id))
    }

    fn arrange(&self, records: &mut [Record<D>], run: usize) {
        arrange(records, run);
    }

    fn tree(&self, ids: &[u32], vectors: Vectors) -> BoxTree<D> {
        BoxTree::new(ids, self.0, vectors)
    }
}

impl<const D: usize> Style<D> for Slant<'_, D> {
    fn record(&self, id: usize) -> Record<D> {
        // Unlike the centre of its box, this is in the simplex in every frame. And the simplices of one
        // block of a grid share it, so that they stay together.
        let simplex = self.evened(id);
        let mut record = Record::new(id, &simplex.bounds());
        record.centre = simplex.middle_of_longest_edge();
        record
    }

    fn arrange(&self, records: &mut [Record<D>], run: usize) {
        self.arrange(records, run);
    }

    fn tree(&self, ids: &[u32], vectors: Vectors) -> BoxTree<D> {
        self.tree(ids, vectors)
    }
}

/// A tree, and which items it took. Every id is in one of the two lists.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Packing<const D: usize> {
    /// The tree.
    pub tree: BoxTree<D>,
    /// The id in each of the tree's slots.
    pub held: Vec<u32>,
    /// The ids that need another structure, in increasing order.
    pub rest: Vec<u32>,
}

impl<const D: usize> Packing<D> {
    /// An empty tree, with all of `len` items left over.
    pub fn none(len: usize) -> Self {
        Self { tree: BoxTree::default(), held: Vec::new(), rest: (0..len as u32).collect() }
    }
}

impl<const D: usize> BoxTree<D> {
    /// Packs `len` items, but for any that are long and overlap deeply. Takes O(n log n) time. Boxes must be finite.
    pub fn of_short(
        len: usize,
        bounds: &(dyn Fn(usize) -> Bounds<D> + Sync),
        options: &Options,
    ) -> Packing<D> {
        pack(split_off_long(len, bounds), &Upright(bounds), options)
    }

    /// Like [`of_short`](Self::of_short). Where thin simplices lie side by side, as in the layers of a mesh, the
    /// boxes follow their slant.
    pub fn of_simplices(
        len: usize,
        simplex: &(dyn Fn(usize) -> Corners<D> + Sync),
        options: &Options,
    ) -> Packing<D> {
        let slant_of =
            |ids: &[u32]| (D > 1 && ids.len() > HARMLESS).then(|| Slant::of(ids, simplex))?;
        let upright = |id| simplex(id).bounds();
        let mut slant = slant_of(&Vec::from_iter(0..len as u32));
        let [short, long] = match &slant {
            Some(slant) => split_off_long(len, &|id| slant.evened(id).bounds()),
            None => split_off_long(len, &upright),
        };
        if !long.is_empty() {
            slant = slant_of(&short);
        }
        match slant {
            Some(slant) => pack([short, long], &slant, options),
            None => pack([short, long], &Upright(&upright), options),
        }
    }

    /// Packs all of `len` flat simplices, in boxes that slant if they are slivers. Any flat one would seem thin, so
    /// each is judged by a `solid` one that holds it and is as thick as it is narrow.
    pub fn of_flat(
        len: usize,
        [flat, solid]: [&(dyn Fn(usize) -> Corners<D> + Sync); 2],
        options: &Options,
    ) -> Packing<D> {
        let all = Vec::from_iter(0..len as u32);
        let Some(mut slant) = (len > HARMLESS).then(|| Slant::of(&all, solid)).flatten() else {
            return Self::by_size(len, &|id| flat(id).bounds(), options);
        };
        slant.held = flat;
        pack([all, Vec::new()], &slant, options)
    }

    /// Packs all of `len` items, in a tree for each class of size. Those that are far from the rest get trees of their
    /// own, or the bytes of the nodes above them would tell nothing apart.
    pub fn by_size(
        len: usize,
        bounds: &(dyn Fn(usize) -> Bounds<D> + Sync),
        options: &Options,
    ) -> Packing<D> {
        let [mut all, far] = split_off_far(len, bounds)
            .map(|ids| pack([ids, Vec::new()], &Upright(bounds), options));
        all.tree.append(far.tree);
        all.held.extend(far.held);
        all
    }

    /// Packs all of `len` items in one tree.
    pub fn of_all(
        len: usize,
        bounds: &(dyn Fn(usize) -> Bounds<D> + Sync),
        options: &Options,
    ) -> Packing<D> {
        if len == 0 {
            return Packing::none(0);
        }
        let held = compact_order((0..len).map(|id| bounds(id).centre()));
        Packing { tree: Self::new(&held, bounds, options.vectors()), held, rest: Vec::new() }
    }
}

fn pack<const D: usize>(
    [ids, rest]: [Vec<u32>; 2],
    style: &dyn Style<D>,
    options: &Options,
) -> Packing<D> {
    let vectors = options.vectors();
    let mut tree = BoxTree { vectors, ..BoxTree::default() };
    let (mut held, mut waiting) =
        (Vec::with_capacity(ids.len()), map(&ids, |&id| style.record(id as usize)));
    for classes_left in (0..SIZE_CLASSES).rev() {
        let (mut class, first) = (std::mem::take(&mut waiting), held.len());
        if class.is_empty() {
            break;
        } else if class.len() > HARMLESS && classes_left > 0 {
            waiting = arrange_without_large(&mut class, style);
        } else {
            style.arrange(&mut class, FAN_OUT);
        }
        held.extend(class.iter().map(|record| record.id));
        tree.append(style.tree(&held[first..], vectors));
    }
    Packing { tree, held, rest }
}

/// Takes out the records that are large for their group, and arranges the others.
fn arrange_without_large<const D: usize>(
    records: &mut Vec<Record<D>>,
    style: &dyn Style<D>,
) -> Vec<Record<D>> {
    style.arrange(records, GROUP);
    // The last group may be short, so it borrows from the one before.
    let last = records.len().saturating_sub(GROUP);
    let groups = (0..records.len()).step_by(GROUP).map(|start| &records[start.min(last)..]);
    let limits: Vec<f64> = groups.map(|from| size_limit(&from[..from.len().min(GROUP)])).collect();
    let mut limit_of_each = (0..).map(|at| limits[at / GROUP]);
    let is_large =
        |record: &mut Record<D>| limit_of_each.next().is_some_and(|limit| record.radius() > limit);
    let large: Vec<_> = records.extract_if(.., is_large).collect();
    if large.is_empty() {
        map_owned(records.chunks_mut(GROUP).collect(), |group| style.arrange(group, FAN_OUT));
    } else {
        style.arrange(records, FAN_OUT);
    }
    large
}

/// An item is large if it dwarfs the smaller items of its group and also spans much of the group.
fn size_limit<const D: usize>(group: &[Record<D>]) -> f64 {
    let mut radii: Vec<f64> = group.iter().step_by(FAN_OUT).map(Record::radius).collect();
    radii.sort_unstable_by(f64::total_cmp);
    let [least, usual] = [16, 4].map(|share| radii[radii.len() / share]);
    // Where large items are densest, those of a far smaller kind may be fewer than a quarter.
    let small = if FAR_SMALLER * least < usual { least } else { usual };
    (8.0 * small).max(spread(group).radius() * (D as f64 / 8.0))
}
