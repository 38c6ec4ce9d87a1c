//! Ray shooting by reporting (Corollary 4.9).
//!
//! If a random sample has one segment in r, about r segments cross a ray before its first hit in the
//! sample. So a ray is shot at ever larger samples, each time only as far as the last hit. Samples
//! shrink geometrically, which keeps O(n) words and O(sqrt n) expected time.

use serde::{Deserialize, Serialize};
use simplex_bits::PackedInts;
use simplex_partition::internal::MAX_LEAF;
use simplex_query::internal::{Random, vec_bytes};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use crate::engine::Engine;
use crate::hit::Shot;
use crate::shelf::{Shelf, Stock};
use crate::trees::Needs;

/// Each sample has this share of the one before. The paper halves them; walks cost more than finds.
const RATIO: usize = 64;
const REPORT: Needs = Needs { count: false, report: true };

/// Nested samples of an engine's segments, from the largest to one that is scanned.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Samples(Vec<Sample>);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Sample {
    /// For each slot, the slot in the whole that it copies.
    picks: PackedInts,
    engine: Engine,
    #[serde(skip)]
    stock: Stock,
}

impl Samples {
    pub(crate) fn build(shelf: &Shelf, options: &Options) -> Self {
        let leaf = options.get_leaf_size().unwrap_or(MAX_LEAF).min(MAX_LEAF);
        let (ratio, scan_limit) = ((4 * leaf).min(RATIO), Engine::scan_limit(options).max(leaf));
        let mut random = Random::new(options.get_seed(), 2);
        let mut picks: Vec<u32> = (0..shelf.len() as u32).collect();
        let mut samples = Vec::new();
        while picks.len() > scan_limit {
            let len = picks.len().div_ceil(ratio);
            for at in 0..len {
                let other = at + random.below(picks.len() - at);
                picks.swap(at, other);
            }
            picks.truncate(len);
            let (engine, order) =
                Engine::build(shelf.pick(&picks).shelf().ends, scan_limit, REPORT, options);
            picks = order.iter().map(|&at| picks[at as usize]).collect();
            samples.push(Sample {
                picks: PackedInts::new(&picks),
                engine,
                stock: shelf.pick(&picks),
            });
        }
        samples.shrink_to_fit();
        Self(samples)
    }

    /// Offers the shot the first hit among the whole engine's segments, and all that tie with it.
    pub(crate) fn shoot(&self, whole: &Engine, shelf: &Shelf, shot: &mut Shot, steps: &mut Steps) {
        for Sample { engine, stock, .. } in self.0.iter().rev() {
            shorten(engine, &stock.shelf(), shot, steps);
        }
        if !shorten(whole, shelf, shot, steps) {
            let _ = whole.search(shelf, &shot.through_best(), shot, steps);
        }
    }

    /// Checks loaded samples, and computes what is not saved.
    pub(crate) fn restore(&mut self, shelf: &Shelf, options: &Options) -> Result<(), Malformed> {
        let mut larger = shelf.len();
        for sample in &mut self.0 {
            let picks: Vec<u32> = sample.picks.iter().collect();
            let sound = (1..=larger / 2).contains(&picks.len())
                && picks.iter().all(|&slot| (slot as usize) < shelf.len());
            Malformed::unless(sound, "a sample is not a part of the segments")?;
            (larger, sample.stock) = (picks.len(), shelf.pick(&picks));
            sample.engine.restore(&sample.stock.shelf(), options)?;
        }
        Ok(())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let of_sample = |sample: &Sample| {
            sample.picks.heap_bytes() + sample.engine.heap_bytes() + sample.stock.heap_bytes()
        };
        vec_bytes(&self.0) + self.0.iter().map(of_sample).sum::<usize>()
    }
}

/// Offers the shot what comes strictly before its best hit, and says whether that settles the engine.
///
/// Segments through the hit itself may be many at every level, so they are left for the last.
fn shorten(engine: &Engine, shelf: &Shelf, shot: &mut Shot, steps: &mut Steps) -> bool {
    if let Engine::Scan(scan) = engine {
        scan.shoot(shelf, shot, steps);
        return true;
    }
    let best = shot.best_id();
    let part = if best.is_some() { shot.before_best() } else { Some(shot.remaining()) };
    if let Some(part) = part {
        let _ = engine.search(shelf, &part, shot, steps);
    }
    best.is_none() || shot.best_id() != best
}
