//! Deciding which items the tree holds.
//!
//! A large item would swell every node above it, so items that are large for their neighbourhood
//! move on to a tree of their own. Each tree is then searched for queries that crowd it, and the
//! leaves that those reach are turned away.

use std::ops::ControlFlow;

use simplex_query::internal::{InternalOptions, Random, Vectors, map_owned};
use simplex_query::{Meter, Options, Steps};

use crate::arrange::{Record, arrange, compact_order, spread};
use crate::bounds::Bounds;
use crate::crowding::{crowded_by_lines, crowded_by_points, crowded_within};
use crate::frame::Corners;
use crate::node::FAN_OUT;
use crate::slanted::Slant;
use crate::traverse::Visit;
use crate::tree::BoxTree;

/// The neighbourhood against which an item's size is judged.
const GROUP: usize = FAN_OUT.pow(3);
/// So few items cost little whatever their boxes are.
const HARMLESS: usize = FAN_OUT.pow(2);
const SIZE_CLASSES: usize = 4;
/// How often a crowded tree is built again without the leaves to blame.
const ATTEMPTS: usize = 3;
/// Items that are this many times smaller than the usual ones are of another kind.
const FAR_SMALLER: f64 = 64.0;
/// A slanted tree is kept if it leaves out no more than one item in this many.
const LEFT_OUT: usize = 4;
/// And if its mean trial takes at most this many steps, times 2^D. A mesh takes about four.
const SLANTED_STEPS: f64 = 24.0;
/// The most queries in a trial.
const TRIAL_QUERIES: usize = 32;

type Boxes<'a, const D: usize> = &'a (dyn Fn(usize) -> Bounds<D> + Sync);
/// Marks the leaves of one tree that a crowded query reaches.
type Crowding<const D: usize> = fn(&BoxTree<D>, &mut Random) -> Vec<bool>;

/// How the trees of a packing are made.
trait Style<const D: usize>: Sync {
    fn record(&self, id: usize) -> Record<D>;
    fn arrange(&self, records: &mut [Record<D>], run: usize);
    /// The tree of these items in this order, and its crowded leaves.
    fn attempt(
        &self,
        ids: &[u32],
        vectors: Vectors,
        random: &mut Random,
    ) -> (BoxTree<D>, Vec<bool>);
}

struct Upright<'a, const D: usize>(Boxes<'a, D>, Crowding<D>);

impl<const D: usize> Style<D> for Upright<'_, D> {
    fn record(&self, id: usize) -> Record<D> {
        Record::new(id, &self.0(id))
    }

    fn arrange(&self, records: &mut [Record<D>], run: usize) {
        arrange(records, run);
    }

    fn attempt(
        &self,
        ids: &[u32],
        vectors: Vectors,
        random: &mut Random,
    ) -> (BoxTree<D>, Vec<bool>) {
        let tree = BoxTree::new(ids, self.0, vectors);
        let crowded = self.1(&tree, random);
        (tree, crowded)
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

    fn attempt(
        &self,
        ids: &[u32],
        vectors: Vectors,
        random: &mut Random,
    ) -> (BoxTree<D>, Vec<bool>) {
        let tree = self.tree(ids, vectors);
        let crowded = crowded_within(&tree, |slot| self.simplex(ids[slot] as usize), random);
        (tree, crowded)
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

    /// The mean steps of a query that is like the items held, or 0 if none is. `query_like` runs the
    /// tree's traversal for the query that resembles the item with an id.
    pub fn trial(&self, query_like: impl Fn(usize, &mut Steps, Visit<'_>)) -> f64 {
        let ids = self.held.iter().step_by(self.held.len() / TRIAL_QUERIES + 1);
        let (queries, mut steps, mut tests) = (ids.len(), Steps::default(), 0);
        for &id in ids {
            query_like(id as usize, &mut steps, &mut |slots| {
                tests += slots.len();
                ControlFlow::Continue(())
            });
        }
        steps.add(tests);
        steps.get() as f64 / queries.max(1) as f64
    }
}

impl<const D: usize> BoxTree<D> {
    /// Packs those of `len` items among which a point visits O(n^(1-1/D)) nodes, as far as a seeded
    /// search for bad points can tell. Takes O(n log n) time. Boxes must be finite.
    pub fn for_points(
        len: usize,
        bounds: impl Fn(usize) -> Bounds<D> + Sync,
        options: &Options,
    ) -> Packing<D> {
        pack(len, &Upright(&bounds, crowded_by_points), options)
    }

    /// Like [`for_points`](Self::for_points). Where thin simplices lie side by side, as in the layers
    /// of a mesh, the boxes follow their slant.
    pub fn for_simplices(
        len: usize,
        simplex: impl Fn(usize) -> Corners<D> + Sync,
        options: &Options,
    ) -> Packing<D> {
        let slant = (D > 1 && len > HARMLESS).then(|| Slant::of(len, &simplex)).flatten();
        let is_good = |packing: &Packing<D>| {
            let steps = packing.trial(|id, steps, visit| {
                let _ = packing.tree.stab(&simplex(id).mean(|| 1.0), &[(); 0], steps, visit);
            });
            packing.rest.len() <= len / LEFT_OUT && steps <= SLANTED_STEPS * (1u64 << D) as f64
        };
        let slanted = slant.map(|slant| pack(len, &slant, options)).filter(is_good);
        slanted.unwrap_or_else(|| Self::for_points(len, |id| simplex(id).bounds(), options))
    }

    /// Packs all of `len` items, however they crowd it.
    pub fn of_all(
        len: usize,
        bounds: impl Fn(usize) -> Bounds<D> + Sync,
        options: &Options,
    ) -> Packing<D> {
        if len == 0 {
            return Packing::none(0);
        }
        let held = compact_order((0..len).map(|id| bounds(id).centre()));
        Packing { tree: Self::new(&held, &bounds, options.vectors()), held, rest: Vec::new() }
    }
}

impl BoxTree<2> {
    /// Packs those of `len` items among which a line visits O(sqrt n) nodes, as far as a seeded
    /// search for bad lines can tell. Takes O(n log n) time. Boxes must be finite.
    pub fn for_lines(
        len: usize,
        bounds: impl Fn(usize) -> Bounds<2> + Sync,
        options: &Options,
    ) -> Packing<2> {
        pack(len, &Upright(&bounds, crowded_by_lines), options)
    }
}

fn pack<const D: usize>(len: usize, style: &dyn Style<D>, options: &Options) -> Packing<D> {
    let vectors = options.vectors();
    let mut tree = BoxTree { vectors, ..BoxTree::default() };
    let mut held = Vec::new();
    let mut random = Random::new(options.get_seed(), 0);
    let mut waiting: Vec<_> = (0..len).map(|id| style.record(id)).collect();
    for _ in 0..SIZE_CLASSES {
        let mut class = std::mem::take(&mut waiting);
        if class.len() > HARMLESS {
            waiting = arrange_without_large(&mut class, style);
        } else {
            style.arrange(&mut class, FAN_OUT);
        }
        let enough = class.len() / 2;
        for _ in 0..ATTEMPTS {
            if class.len() <= enough {
                break;
            }
            let ids: Vec<u32> = class.iter().map(|record| record.id).collect();
            let (attempt, crowded) = style.attempt(&ids, vectors, &mut random);
            if ids.len() <= HARMLESS || !crowded.contains(&true) {
                tree.append(attempt);
                held.extend(ids);
                break;
            }
            let spared = class.chunks(FAN_OUT).zip(crowded).filter(|(_, crowded)| !crowded);
            class = spared.flat_map(|(leaf, _)| leaf).copied().collect();
            if class.len() > enough {
                style.arrange(&mut class, FAN_OUT);
            }
        }
    }
    let mut is_held = vec![false; len];
    held.iter().for_each(|&id| is_held[id as usize] = true);
    let rest = (0..len as u32).filter(|&id| !is_held[id as usize]).collect();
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
