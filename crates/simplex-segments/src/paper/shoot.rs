//! Ray shooting by reporting (Corollary 4.9).
//!
//! If a random sample has one segment in r, about r segments cross a ray before its first hit in the
//! sample. So a ray is shot at ever larger samples, each time only as far as the last hit. Samples
//! shrink geometrically, which keeps O(n) words and O(sqrt n) expected time.
//!
//! That bounds only the segments strictly before the hit. So a search that meets a crowd is given up.
//! From then on the ray stops symbolically short of its hit, and [`bundles`](super::bundles) give the
//! least id at the hit itself.

use std::ops::ControlFlow::{self, Break, Continue};

use simplex_partition::internal::MAX_LEAF;
use simplex_query::internal::{Allowance, InternalOptions, Random};
use simplex_query::{Options, Verb};

use crate::items::{ItemSlice, Items};
use crate::plan::{Method, TreesPlan};
use crate::shot::Shot;
use crate::sink::Sink;
use crate::stages::layer::{Layer, Structure};
use crate::stages::scan::Batch;
use crate::tuning::{CROWD, SAMPLE_RATIO, SCAN_LIMIT, filter_allowance};

/// Nested samples of the segments of some trees, from the largest to one that is scanned.
pub(crate) fn samples_of(items: ItemSlice, method: Method, options: &Options) -> Vec<Layer> {
    let (plan, scanned) = match method {
        _ if !options.has_verb(Verb::Shoot) => return Vec::new(),
        Method::Scan => return Vec::new(),
        Method::Trees(plan) if plan.filter => {
            (plan, (filter_allowance(items.len()) / 2).min(SCAN_LIMIT).min(items.len().div_ceil(2)))
        }
        Method::Trees(plan) => (plan, options.leaf_size_within(MAX_LEAF)),
    };
    let mut random = Random::new(options.get_seed(), 2);
    let (mut picks, mut samples) = (Vec::from_iter(0..items.len() as u32), Vec::new());
    while picks.len() > scanned {
        let len = picks.len().div_ceil(SAMPLE_RATIO);
        for at in 0..len {
            let other = at + random.below(picks.len() - at);
            picks.swap(at, other);
        }
        picks.truncate(len);
        let trees = Method::Trees(TreesPlan { counts: false, ..plan });
        let method = if len <= scanned { Method::Scan } else { trees };
        samples.push(Layer::build(items.pick(&picks).as_slice(), method, options));
    }
    samples.shrink_to_fit();
    samples
}

/// Offers the shot the first hit among all the segments, and the least id there. A ray is crowded from the start
/// if it comes from so far that its hits all round alike.
pub(crate) fn shoot_by_samples(
    whole: &Layer,
    samples: &[Layer],
    shared: &Items,
    shot: &mut Shot,
    mut is_crowded: bool,
    allowance: &Allowance,
) {
    for layer in samples.iter().rev().chain([whole]) {
        if let Structure::Scan(scan) = &layer.structure {
            allowance.bounded(|steps| scan.shoot(&layer.items(shared), shot, steps));
            continue;
        } else if shot.min_t >= 0.0 {
            // The least id in a bundle may be of a segment that is passed over, so ties are listed.
            let _ = layer.search(shared, &shot.remaining(), shot, allowance);
            continue;
        }
        is_crowded = is_crowded || {
            let ray = shot.remaining();
            layer.search(shared, &ray, &mut UntilCrowded { shot, found: 0 }, allowance).is_break()
        };
        if allowance.is_used_up() {
            return;
        } else if is_crowded && let Some(part) = shot.before_best() {
            let _ = layer.search(shared, &part, shot, allowance);
        }
    }
    if is_crowded
        && shot.min_t < 0.0
        && let Structure::Trees(trees) = &whole.structure
    {
        allowance.bounded(|steps| trees.break_tie(&whole.items(shared), shot, steps));
    }
}

/// Offers a shot what a search finds, and ends the search if that is too much.
struct UntilCrowded<'a, 'ray> {
    shot: &'a mut Shot<'ray>,
    found: usize,
}

impl UntilCrowded<'_, '_> {
    fn note(&mut self, found: usize) -> ControlFlow<()> {
        self.found += found;
        if self.found > CROWD { Break(()) } else { Continue(()) }
    }
}

impl Sink for UntilCrowded<'_, '_> {
    fn one(&mut self, items: &ItemSlice, slot: usize) -> ControlFlow<()> {
        self.shot.one(items, slot)?;
        self.note(1)
    }

    fn batch(&mut self, items: &ItemSlice, batch: &Batch) -> ControlFlow<()> {
        self.shot.batch(items, batch)?;
        self.note(batch.count)
    }
}
