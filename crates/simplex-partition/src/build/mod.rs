//! Building a partition tree: which splits to try, until one passes its check.
//!
//! 1. Medians along each cell's axes. `guaranteed` skips this.
//! 2. Chan's reweighting. `auto` uses it only where the medians failed.
//! 3. The same with small leaves.
//! 4. In the plane, splits by lines through two sites, with hulls for cells.

mod bisect;
mod charting;
mod check;
mod cutting;
mod fit;
mod grow;
mod hull_rounds;
mod median;
mod places;
mod reweight;
mod sizes;
mod tuning;

use simplex_query::internal::{InternalOptions, Splits};
use simplex_query::{Options, Strategy};

use self::check::Check;
use self::grow::{Method, grow};
use self::sizes::CellSizes;
use self::tuning::{HOPELESS, HULL_LEAF, Limits, RARE_CROSSING, SMALL_LEAF};
use crate::mask::MAX_LEAF;
use crate::sites::{Points, Sites};
use crate::tree::{FAN_OUT, PartitionTree};

/// A tree, and the index of the site in each slot.
type Built<const D: usize> = (PartitionTree<D>, Vec<u32>);

/// A number for the index of each site.
type LeafKey<'a> = &'a (dyn Fn(usize) -> f64 + Sync);

/// A site on its way to a slot.
#[derive(Clone, Copy, Debug)]
struct Record<const D: usize> {
    /// Its coordinates in the current chart; once it is in a leaf, in the leaf's cell.
    at: [f64; D],
    id: u32,
}

impl<const D: usize> PartitionTree<D> {
    /// Builds the tree, and gives the index of the site in each slot.
    ///
    /// Uses the options' strategy, seed, leaf size and vector setting.
    pub fn build(sites: &dyn Sites<D>, options: &Options) -> Built<D> {
        Self::build_on((sites, None), &[], false, options)
    }

    /// Like [`Self::build`], with a level for each of some sizes of cell, none of them zero.
    pub fn build_through(sites: &dyn Sites<D>, levels: &[usize], options: &Options) -> Built<D> {
        Self::build_on((sites, None), levels, false, options)
    }

    /// Like [`Self::build`], with the sites of each leaf in the order of a key, or in its reverse.
    pub fn build_sorted(sites: &dyn Sites<D>, key: LeafKey<'_>, options: &Options) -> Built<D> {
        Self::build_on((sites, Some(key)), &[], false, options)
    }

    /// Like [`Self::build_through`], for ranges of many sides.
    pub fn build_for_simplices(
        sites: &dyn Sites<D>,
        levels: &[usize],
        options: &Options,
    ) -> Built<D> {
        Self::build_on((sites, None), levels, true, options)
    }

    /// The quickest tree to build, over points. It is not checked, and nothing bounds its crossings.
    pub fn build_unchecked(points: &[[f64; D]], options: &Options) -> Built<D> {
        let sizes = CellSizes::through(&[options.leaf_size_within(MAX_LEAF)]);
        grow(&Points(points), None, &sizes, options, Method::UprightMedians)
    }

    fn build_on(
        (sites, key): (&dyn Sites<D>, Option<LeafKey<'_>>),
        levels: &[usize],
        for_simplices: bool,
        options: &Options,
    ) -> Built<D> {
        let leaf = options.leaf_size_within(MAX_LEAF);
        let sizes = |most: usize| CellSizes::through(&[levels, &[leaf.min(most)]].concat());
        let attempt =
            |most: usize, method: Method<'_>| grow(sites, key, &sizes(most), options, method);
        let (leaf, leaves) = (sizes(leaf).leaf(), sizes(leaf).leaves(sites.count()));
        let reweighted = Method::Reweighted { troubled: None };
        match options.forced_splits() {
            Some(Splits::Medians) => return attempt(leaf, Method::Medians),
            Some(Splits::Hulls) if D == 2 => return attempt(HULL_LEAF, Method::Hulls),
            Some(_) => return attempt(leaf, reweighted),
            // On the line medians are optimal, and one node is within a constant of any bound.
            None if D == 1 || leaves <= FAN_OUT => return attempt(leaf, Method::Medians),
            None => {}
        }

        let is_auto = options.get_strategy() != Strategy::Guaranteed;
        let limits = Limits::new(D, for_simplices, is_auto);
        let slots = |units: f64| (units * crossing_scale::<D>(leaves)) as usize * leaf;
        let (usual, mut limit) = (slots(limits.medians), slots(limits.any));
        let checked = |built| (Check::of(&built, sites, (leaves, usual), options), built);
        let try_instead = |best: &mut (Check, Built<D>), built| {
            let other = checked(built);
            if other.0.worst < best.0.worst {
                *best = other;
            }
        };
        let mut best = checked(attempt(leaf, if is_auto { Method::Medians } else { reweighted }));
        let Check { worst, mean, ref troubled } = best.0;
        if is_auto && D == 2 && worst <= slots(RARE_CROSSING) && mean <= slots(1.0) {
            return best.1;
        }
        if is_auto && worst > usual && (D > 2 || worst <= HOPELESS * usual) {
            let mended = attempt(leaf, Method::Reweighted { troubled: Some(troubled) });
            try_instead(&mut best, mended);
        }
        // Where boxes are far over the limit, smaller ones would not be enough.
        let may_do = D > 2 || best.0.worst <= 2 * limit;
        if best.0.worst > limit && leaf > SMALL_LEAF && may_do {
            try_instead(&mut best, attempt(SMALL_LEAF, reweighted));
            // In the plane only large leaves are fast enough to be allowed more than the usual.
            limit = if D == 2 { usual } else { limit };
        }
        if best.0.worst > limit && D == 2 {
            try_instead(&mut best, attempt(HULL_LEAF, Method::Hulls));
        }
        let (Check { worst, .. }, mut built) = best;
        built.0.plan.failed_check = worst > limit;
        built
    }

    /// Builds the tree for halfspace reporting (Lemma 3.7), whose test sets hold only shallow planes:
    /// a deep one has an answer that pays for the cells it crosses.
    pub fn build_shallow(sites: &dyn Sites<D>, options: &Options) -> Built<D> {
        let sizes = CellSizes::through(&[options.leaf_size_within(MAX_LEAF)]);
        let few = sizes.leaves(sites.count()) <= FAN_OUT;
        grow(sites, None, &sizes, options, if few { Method::Medians } else { Method::Shallow })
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
