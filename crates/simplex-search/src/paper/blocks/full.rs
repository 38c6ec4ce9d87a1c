//! Full space: estimating, refusing and building.

use simplex_cutting::internal::{MOST_DIMENSIONS, Stopped};
use simplex_geom::Weight;
use simplex_query::internal::{Random, check_dimension, too_large};
use simplex_query::{BuildError, Options, Verb};

use super::Blocks;
use super::block::{Block, is_ranked};
use super::demand::{Demand, theorem_for_sums};
use crate::paper::cutting_tree::{Effort, Scheme, Theorem, bytes_by_path, estimate};
use crate::paper::ranked::expected_bytes;
use crate::tuning::{UNESTIMATED_BYTES, UNESTIMATED_POINTS, full_space_leaf};

/// Refuses many points that will not fit, before any time is spent on their partition tree.
pub(crate) fn check<const D: usize>(
    points: &[[f64; D]],
    demand: &Demand<'_>,
) -> Result<(), BuildError> {
    check_dimension(D, MOST_DIMENSIONS)?;
    if points.len() > UNESTIMATED_POINTS { Full { points, demand }.check() } else { Ok(()) }
}

/// Builds each structure on points that have passed [`check`], in slot order. The rest of their
/// index takes `linear` bytes.
pub(crate) fn build<const D: usize>(
    points: &[[f64; D]],
    linear: usize,
    demand: &Demand<'_>,
) -> Result<Blocks<D>, BuildError> {
    let (full, limit) = (Full { points, demand }, demand.options.get_max_memory());
    if points.len() <= UNESTIMATED_POINTS {
        match full.build_within(limit.min(UNESTIMATED_BYTES), linear) {
            Ok(blocks) => return Ok(blocks),
            Err(Stopped) => full.check()?,
        }
    }
    // If the estimate was low, all that is known is that the limit is passed.
    full.build_within(limit, linear).map_err(|Stopped| full.refusal(1.25 * limit as f64))
}

/// The bytes of the structure for one verb in full space, which need not fit in memory, as each of some random paths through its
/// build counts them. Their mean tends to the true bytes, but for the subsets that a real build shares.
pub fn count_full_bytes<const D: usize, W: Weight>(
    points: &[[f64; D]],
    verb: Verb,
    paths: usize,
) -> Vec<f64> {
    let options = Options::new().verbs(&[verb]);
    let demand = Demand::new::<W>(&options, theorem_for_sums::<W>());
    let theorem = demand.theorems[0];
    assert!(!is_ranked::<D>(theorem), "the packed form has no paths");
    let scheme = Scheme::new(theorem, D, full_space_leaf(theorem));
    bytes_by_path(points, &scheme, demand.sum_bytes::<D>(theorem), paths, &mut Random::new(0, 0))
}

struct Full<'a, const D: usize> {
    points: &'a [[f64; D]],
    demand: &'a Demand<'a>,
}

impl<const D: usize> Full<'_, D> {
    fn check(&self) -> Result<(), BuildError> {
        let needed = self.estimate(self.points.len(), Effort::Careful);
        let fits = needed <= self.demand.options.get_max_memory() as f64;
        if fits { Ok(()) } else { Err(self.refusal(needed)) }
    }

    fn leaf(&self, theorem: Theorem) -> usize {
        self.demand.options.get_leaf_size().unwrap_or(full_space_leaf(theorem)).max(1)
    }

    /// The bytes of an index of `count` points like these.
    fn estimate(&self, count: usize, effort: Effort) -> f64 {
        let Demand { options, theorems, weight_bytes, .. } = self.demand;
        let random = &mut Random::new(options.get_seed(), 0);
        let structures = theorems.iter().map(|&theorem| {
            let (leaf, sum_bytes) = (self.leaf(theorem), self.demand.sum_bytes::<D>(theorem));
            if is_ranked::<D>(theorem) {
                return expected_bytes(count, leaf, sum_bytes);
            }
            estimate(self.points, count, &Scheme::new(theorem, D, leaf), sum_bytes, effort, random)
        });
        // The partition tree takes about as much as the block's copy of the points.
        let linear = 2 * Block::<D>::overhead(count, theorems.len()) + count * weight_bytes;
        structures.sum::<f64>() + linear as f64
    }

    fn refusal(&self, needed: f64) -> BuildError {
        let (count, limit) = (self.points.len(), self.demand.options.get_max_memory());
        // Aiming low leaves room for the error of the estimates.
        let load = |count, effort| self.estimate(count, effort) / (0.75 * limit as f64);
        // As inner levels set in, bytes grow far faster than n^D, so no formula gives the answer.
        let (mut fitting, mut too_many) = (0, count);
        while too_many - fitting > 1 + fitting / 8 {
            let middle = (fitting as u64 * too_many as u64).max(too_many as u64).isqrt() as usize;
            let middle = middle.max(fitting + 1);
            if load(middle, Effort::Quick) <= 1.0 { fitting = middle } else { too_many = middle }
        }
        // A few paths tend to miss the rare heavy ones, so a careful estimate has the last word.
        let excess = load(fitting, Effort::Careful).max(1.0);
        let fitting = (fitting as f64 / excess.powf(1.0 / D as f64)) as usize;
        too_large(count, needed as u64, limit, fitting)
    }

    fn build_within(&self, limit: u64, linear: usize) -> Result<Blocks<D>, Stopped> {
        let (size, Demand { options, theorems, .. }) = (self.points.len(), self.demand);
        if size == 0 {
            return Ok(Blocks::default());
        }
        let mut block = Block::new(0..size, self.points, theorems.len());
        let mut spent = linear + Block::<D>::overhead(size, theorems.len());
        for &theorem in theorems {
            let room = limit.checked_sub(spent as u64).ok_or(Stopped)?;
            let space = (room, self.demand.sum_bytes::<D>(theorem));
            let random = &mut Random::new(options.get_seed(), theorem as u64);
            spent += block.add((theorem, self.leaf(theorem)), space, random)?;
        }
        Ok(Blocks { size, blocks: vec![block] })
    }
}
