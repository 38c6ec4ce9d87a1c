//! Ray shooting by reporting (Corollary 4.9).
//!
//! If a random sample has one segment in r, about r segments cross a ray before its first hit in the
//! sample. So a ray is shot at ever larger samples, each time only as far as the last hit. Samples
//! shrink geometrically, which keeps O(n) words and O(sqrt n) expected time.
//!
//! That bounds only the segments strictly before the hit. So a search that meets a crowd is given up.
//! From then on the ray stops symbolically short of its hit, and [`bundles`](super::bundles) give the
//! least id at the hit itself.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_bits::PackedInts;
use simplex_query::internal::{Random, vec_bytes};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use crate::items::{ItemSlice, Items};
use crate::plan::Method;
use crate::shortcuts::scan::Batch;
use crate::shot::Shot;
use crate::sink::{Room, Sink};
use crate::tuning::CROWD;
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

    /// Offers the shot the first hit among all the segments, and the least id there. A ray is crowded
    /// from the start if it comes from so far that its hits all round alike.
    pub(crate) fn shoot(
        &self,
        whole: &Unboxed,
        items: &ItemSlice,
        shot: &mut Shot,
        mut is_crowded: bool,
        steps: &mut Steps,
    ) {
        let samples = self.0.iter().rev().map(|it| (&it.unboxed, it.items.as_slice()));
        for (unboxed, items) in samples.chain([(whole, *items)]) {
            if let Unboxed::Scan(scan) = unboxed {
                scan.shoot(&items, shot, steps);
                continue;
            }
            is_crowded = is_crowded || {
                let ray = shot.remaining();
                unboxed
                    .search(&items, &ray, &mut Wary { shot, room: Room(CROWD) }, steps)
                    .is_break()
            };
            if is_crowded && let Some(part) = shot.before_best() {
                let _ = unboxed.search(&items, &part, shot, steps);
            }
        }
        if is_crowded && let Unboxed::Trees(trees) = whole {
            trees.break_tie(items, shot, steps);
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

/// Offers a shot what a search finds, and ends the search if that is too much.
struct Wary<'a, 'ray> {
    shot: &'a mut Shot<'ray>,
    room: Room,
}

impl Sink for Wary<'_, '_> {
    fn one(&mut self, items: &ItemSlice, slot: usize) -> ControlFlow<()> {
        self.shot.one(items, slot)?;
        self.room.take(1)
    }

    fn batch(&mut self, items: &ItemSlice, batch: &Batch) -> ControlFlow<()> {
        self.shot.batch(items, batch)?;
        self.room.take(batch.count)
    }
}
