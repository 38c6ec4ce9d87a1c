//! Ray shooting by reporting (Corollary 4.9).
//!
//! If a random sample has one segment in r, about r segments cross a ray before its first hit in the
//! sample. So a ray is shot at ever larger samples, each time only as far as the last hit. Samples
//! shrink geometrically, which keeps O(n) words and O(sqrt n) expected time.

use serde::{Deserialize, Serialize};
use simplex_bits::PackedInts;
use simplex_query::internal::{Random, vec_bytes};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use crate::hit::Shot;
use crate::items::{ItemSlice, Items};
use crate::plan::Method;
use crate::unboxed::Unboxed;

/// Builds a method, and gives the index of the segment in each slot and the segments by slot.
type Build<'a> = &'a dyn Fn(ItemSlice, Method) -> (Unboxed, Vec<u32>, Items);

/// Nested samples of some segments, from the largest to one that is scanned.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Samples(Vec<Sample>);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Sample {
    /// For each slot, the slot in the whole that it copies.
    picks: PackedInts,
    unboxed: Unboxed,
    #[serde(skip)]
    items: Items,
}

impl Samples {
    /// Draws samples of the sizes in a plan.
    pub(crate) fn build(
        items: ItemSlice,
        plan: &[(usize, Method)],
        options: &Options,
        build: Build<'_>,
    ) -> Self {
        let mut random = Random::new(options.get_seed(), 2);
        let mut picks: Vec<u32> = (0..items.len() as u32).collect();
        let mut samples = Vec::new();
        for &(len, method) in plan {
            if !(1..=picks.len() / 2).contains(&len) {
                continue;
            }
            for at in 0..len {
                let other = at + random.below(picks.len() - at);
                picks.swap(at, other);
            }
            let (unboxed, order, items) = build(items.pick(&picks[..len]).as_slice(), method);
            picks = order.iter().map(|&at| picks[at as usize]).collect();
            samples.push(Sample { picks: PackedInts::new(&picks), unboxed, items });
        }
        samples.shrink_to_fit();
        Self(samples)
    }

    pub(crate) fn plan(&self) -> Vec<(usize, Method)> {
        self.0.iter().map(|it| (it.picks.len(), it.unboxed.method(it.picks.len()))).collect()
    }

    /// Offers the shot the first hit among all the segments, and all that tie with it.
    pub(crate) fn shoot(
        &self,
        whole: &Unboxed,
        items: &ItemSlice,
        shot: &mut Shot,
        steps: &mut Steps,
    ) {
        for Sample { unboxed, items, .. } in self.0.iter().rev() {
            shorten(unboxed, &items.as_slice(), shot, steps);
        }
        if !shorten(whole, items, shot, steps) {
            let _ = whole.search(items, &shot.through_best(), shot, steps);
        }
    }

    /// Checks loaded samples, and computes what is not saved.
    pub(crate) fn restore(
        &mut self,
        items: &ItemSlice,
        options: &Options,
    ) -> Result<(), Malformed> {
        let mut larger = items.len();
        for sample in &mut self.0 {
            let picks: Vec<u32> = sample.picks.iter().collect();
            let sound = (1..=larger / 2).contains(&picks.len())
                && picks.iter().all(|&slot| (slot as usize) < items.len());
            Malformed::unless(sound, "a sample is not a part of the segments")?;
            (larger, sample.items) = (picks.len(), items.pick(&picks));
            sample.unboxed.restore(&sample.items.as_slice(), options)?;
        }
        Ok(())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let of_sample = |sample: &Sample| {
            sample.picks.heap_bytes() + sample.unboxed.heap_bytes() + sample.items.heap_bytes()
        };
        vec_bytes(&self.0) + self.0.iter().map(of_sample).sum::<usize>()
    }
}

/// Offers the shot what comes strictly before its best hit, and says whether that settles these segments.
///
/// Segments through the hit itself may be many at every level, so they are left for the last.
fn shorten(unboxed: &Unboxed, items: &ItemSlice, shot: &mut Shot, steps: &mut Steps) -> bool {
    if let Unboxed::Scan(scan) = unboxed {
        scan.shoot(items, shot, steps);
        return true;
    }
    let best = shot.best_id();
    let part = if best.is_some() { shot.before_best() } else { Some(shot.remaining()) };
    if let Some(part) = part {
        let _ = unboxed.search(items, &part, shot, steps);
    }
    best.is_none() || shot.best_id() != best
}
