//! Building a partition tree: which splits to use, and how to tell that they are good enough.

mod charting;
mod cutting;
mod fit;
mod grow;
mod median;
mod reweight;
mod sizes;

use simplex_query::internal::{InternalOptions, Random, Splits, map};
use simplex_query::{Options, Strategy};

use self::grow::{Method, grow};
pub(crate) use self::sizes::CellSizes;
use crate::crossing::test_plane;
use crate::mask::MAX_LEAF;
use crate::sites::{Permuted, Sites};
use crate::tree::{FAN_OUT, PartitionTree};

/// The leaf size for sites that defeat reweighting: small enough to make a few thousand leaves, and
/// where that allows, large enough to stay within 32 bytes a planar point.
fn small_leaf(sites: usize) -> usize {
    (sites / 2500).clamp(12, 24)
}

/// Full nodes above leaves of the size asked for.
fn usual_sizes(options: &Options) -> CellSizes {
    CellSizes::through(&[options.leaf_size_within(MAX_LEAF)])
}

/// A tree, and the index of the site in each slot.
type Built<const D: usize> = (PartitionTree<D>, Vec<u32>);

/// A site on its way to a slot.
#[derive(Clone, Copy, Debug)]
struct Record<const D: usize> {
    /// Its coordinates in the current chart; once it is in a leaf, in the leaf's cell.
    at: [f64; D],
    id: u32,
}

impl<const D: usize> PartitionTree<D> {
    /// Builds the tree in O(n log n) time, and gives the index of the site in each slot.
    ///
    /// Uses the options' strategy, seed, leaf size and vector setting.
    pub fn build(sites: &dyn Sites<D>, options: &Options) -> Built<D> {
        let sizes = usual_sizes(options);
        let (built, worst) = Self::split_well(sites, &sizes, options);
        let leaves = sizes.leaves(sites.count());
        let worst = || worst.unwrap_or_else(|| Trial::of(&built, sites, leaves, options).worst);
        // Boxes cannot fan out from a point, so a plane through clusters of many scales crosses a leaf
        // of each however they are cut. Small leaves then keep down what that costs.
        let limit = (D as f64 + 5.0) * crossing_scale::<D>(leaves);
        let small = small_leaf(sites.count());
        if small < sizes.leaf() && leaves as f64 > limit && worst() as f64 > limit {
            return Self::build_on(sites, &CellSizes::through(&[small]), options);
        }
        built
    }

    /// Like [`Self::build`], with a level whose cells have up to `size` slots, which is not zero.
    pub fn build_with_cells_of(sites: &dyn Sites<D>, size: usize, options: &Options) -> Built<D> {
        Self::build_on(
            sites,
            &CellSizes::through(&[options.leaf_size_within(MAX_LEAF), size]),
            options,
        )
    }

    pub(crate) fn build_on(sites: &dyn Sites<D>, sizes: &CellSizes, options: &Options) -> Built<D> {
        Self::split_well(sites, sizes, options).0
    }

    /// Builds by the strategy, and gives the tree's crossing number if it had to measure it.
    fn split_well(
        sites: &dyn Sites<D>,
        sizes: &CellSizes,
        options: &Options,
    ) -> (Built<D>, Option<usize>) {
        let leaves = sizes.leaves(sites.count());
        match options.forced_splits() {
            Some(Splits::Medians) => {
                return (grow(sites, sizes, options, Method::Medians), Some(0));
            }
            Some(Splits::Reweighted) => {
                return (
                    grow(sites, sizes, options, Method::Reweighted { troubled: None }),
                    Some(0),
                );
            }
            None => {}
        }
        // On the line medians are optimal, and one node is within a constant of any bound.
        if D == 1 || leaves <= FAN_OUT {
            return (grow(sites, sizes, options, Method::Medians), None);
        }
        if options.get_strategy() == Strategy::Guaranteed {
            return (grow(sites, sizes, options, Method::Reweighted { troubled: None }), None);
        }
        let cheap = grow(sites, sizes, options, Method::Medians);
        let trial = Trial::of(&cheap, sites, leaves, options);
        if trial.troubled.is_empty() {
            return (cheap, Some(trial.worst));
        }
        let mended =
            grow(sites, sizes, options, Method::Reweighted { troubled: Some(&trial.troubled) });
        let worst = Trial::of(&mended, sites, leaves, options).worst;
        (if worst < trial.worst { mended } else { cheap }, Some(worst.min(trial.worst)))
    }

    /// Builds the tree for halfspace reporting (Lemma 3.7), whose test sets hold only shallow planes:
    /// a deep one has an answer that pays for the cells it crosses.
    pub fn build_shallow(sites: &dyn Sites<D>, options: &Options) -> Built<D> {
        let sizes = usual_sizes(options);
        let few = sizes.leaves(sites.count()) <= FAN_OUT;
        grow(sites, &sizes, options, if few { Method::Medians } else { Method::Shallow })
    }
}

/// How a tree fares against a test set.
struct Trial {
    /// The most leaves that one test plane crosses.
    worst: usize,
    /// For each site, whether it is in a leaf on a plane that crosses too many; empty if none does.
    troubled: Vec<bool>,
}

impl Trial {
    fn of<const D: usize>(
        (tree, order): &Built<D>,
        sites: &dyn Sites<D>,
        leaves: usize,
        options: &Options,
    ) -> Self {
        // A diagonal plane crosses up to about D t^(1-1/D) cells of a perfect grid.
        let limit = (D as f64 + 1.5) * crossing_scale::<D>(leaves);
        // A plane over the limit has a share of at least limit / t of the sites near it, and so
        // about t / (D + 1.5)^D tuples are enough to draw one.
        let planes = (leaves / 4).clamp(64, 4096);
        // Drawing by id and not by slot gives every tree of these sites the same test set.
        let mut random = Random::new(options.get_seed(), u64::MAX);
        let test_set: Vec<_> = (0..planes).map(|_| test_plane(sites, &mut random)).collect();
        let by_slot = Permuted { sites, order };
        let crossings = map(&test_set, |plane| tree.crossed(plane, &by_slot, 0).len());

        let heavy: Vec<_> = (0..planes).filter(|&i| crossings[i] as f64 > limit).collect();
        let mut troubled = vec![false; if heavy.is_empty() { 0 } else { order.len() }];
        let mut seen = vec![false; if heavy.is_empty() { 0 } else { tree.cell_count() }];
        for leaf in heavy.iter().flat_map(|&i| tree.crossed(&test_set[i], &by_slot, 0)) {
            if !std::mem::replace(&mut seen[leaf.id], true) {
                order[leaf.slots()].iter().for_each(|&id| troubled[id as usize] = true);
            }
        }
        Self { worst: crossings.into_iter().max().unwrap_or(0), troubled }
    }
}

/// About `cells^(1 - 1/D)`, by operations that give the same bits on every platform.
fn crossing_scale<const D: usize>(cells: usize) -> f64 {
    let cells = cells.max(1) as f64;
    // Newton's method for the D-th root, from the power of two above it.
    let mut root = (2u64 << ((cells as u64).ilog2() as usize / D)) as f64;
    for _ in 0..2 * D {
        let lower_power = (1..D).fold(1.0, |power, _| power * root);
        root += (cells / lower_power - root) / D as f64;
    }
    cells / root
}
