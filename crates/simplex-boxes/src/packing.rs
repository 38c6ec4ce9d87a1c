//! Deciding which items the tree holds.
//!
//! A large item would swell every node above it, so items that are large for their neighbourhood
//! move on to a tree of their own. Each tree is then searched for queries that crowd it, and the
//! leaves that those reach are turned away.

use std::ops::ControlFlow;

use simplex_query::internal::{InternalOptions, Random, map_owned};
use simplex_query::{Meter, Options, Steps};

use crate::arrange::{Record, arrange, spread};
use crate::bounds::Bounds;
use crate::crowding::{crowded_by_lines, crowded_by_points};
use crate::node::FAN_OUT;
use crate::traverse::Slots;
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
/// The most queries in a trial.
const TRIAL_QUERIES: usize = 32;

type Boxes<'a, const D: usize> = &'a (dyn Fn(usize) -> Bounds<D> + Sync);
/// Marks the leaves of one tree that a crowded query reaches.
type Crowding<const D: usize> = fn(&BoxTree<D>, &mut Random) -> Vec<bool>;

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
    pub fn trial(
        &self,
        query_like: impl Fn(usize, &mut Steps, &mut dyn FnMut(Slots) -> ControlFlow<()>),
    ) -> f64 {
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
        pack(len, &bounds, crowded_by_points, options)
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
        pack(len, &bounds, crowded_by_lines, options)
    }
}

fn pack<const D: usize>(
    len: usize,
    bounds: Boxes<D>,
    crowding: Crowding<D>,
    options: &Options,
) -> Packing<D> {
    let vectors = options.vectors();
    let mut tree = BoxTree { vectors, ..BoxTree::default() };
    let mut held = Vec::new();
    let mut random = Random::new(options.get_seed(), 0);
    let mut waiting: Vec<_> = (0..len).map(|id| Record::new(id, &bounds(id))).collect();
    for _ in 0..SIZE_CLASSES {
        let mut class = std::mem::take(&mut waiting);
        if class.len() > HARMLESS {
            waiting = arrange_without_large(&mut class);
        } else {
            arrange(&mut class, FAN_OUT);
        }
        let enough = class.len() / 2;
        for _ in 0..ATTEMPTS {
            if class.len() <= enough {
                break;
            }
            let ids: Vec<u32> = class.iter().map(|record| record.id).collect();
            let attempt = BoxTree::new(&ids, bounds, vectors);
            let crowded = crowding(&attempt, &mut random);
            if ids.len() <= HARMLESS || !crowded.contains(&true) {
                tree.append(attempt);
                held.extend(ids);
                break;
            }
            let spared = class.chunks(FAN_OUT).zip(crowded).filter(|(_, crowded)| !crowded);
            class = spared.flat_map(|(leaf, _)| leaf).copied().collect();
            if class.len() > enough {
                arrange(&mut class, FAN_OUT);
            }
        }
    }
    let mut is_held = vec![false; len];
    held.iter().for_each(|&id| is_held[id as usize] = true);
    let rest = (0..len as u32).filter(|&id| !is_held[id as usize]).collect();
    Packing { tree, held, rest }
}

/// Takes out the records that are large for their group, and arranges the others.
fn arrange_without_large<const D: usize>(records: &mut Vec<Record<D>>) -> Vec<Record<D>> {
    arrange(records, GROUP);
    // The last group may be short, so it borrows from the one before.
    let last = records.len().saturating_sub(GROUP);
    let groups = (0..records.len()).step_by(GROUP).map(|start| &records[start.min(last)..]);
    let limits: Vec<f64> = groups.map(|from| size_limit(&from[..from.len().min(GROUP)])).collect();
    let mut limit_of_each = (0..).map(|at| limits[at / GROUP]);
    let is_large =
        |record: &mut Record<D>| limit_of_each.next().is_some_and(|limit| record.radius() > limit);
    let large: Vec<_> = records.extract_if(.., is_large).collect();
    if large.is_empty() {
        map_owned(records.chunks_mut(GROUP).collect(), |group| arrange(group, FAN_OUT));
    } else {
        arrange(records, FAN_OUT);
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
