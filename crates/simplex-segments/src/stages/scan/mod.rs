//! A vector scan: the quickest search of a small input, and the filter for a large one's candidates.
//!
//! Segments are kept in single precision, in blocks of 16 and groups of 256. A group's summary rules
//! out whole blocks. What the sieve leaves in doubt gets the exact test. It has no bound but O(n).
//!
//! Skipping pays only if the segments of a block are alike. So a scan alone orders them by medians in the four
//! coordinates of their ends, and a filter by its tree of lines and then by x.

mod batch;
mod passes;
mod sieve;

use std::array;

use simplex_boxes::internal::{Bounds, compact_order};
use simplex_query::Options;
use simplex_query::internal::{InternalOptions, Vectors, map, vec_bytes};

pub(crate) use self::batch::Batch;
use self::batch::Subset;
use self::sieve::{Block, GREATEST_REACH, LEAST_REACH, Summary};
pub(crate) use self::sieve::{Frame, LANES, Sieve};
use crate::items::{Ends, ItemSlice};

/// A copy of some segments for scanning. It is not saved.
#[derive(Clone, Debug)]
pub(crate) struct Scan {
    frame: Frame,
    pub(crate) bounds: Bounds<2>,
    /// The last is filled up with NaN, which is never sure to meet anything.
    blocks: Vec<Block>,
    summaries: Vec<Summary>,
    /// The groups, each with all its blocks, in the order in which a ray meets them.
    scattered: Vec<Subset>,
    /// For each group, the least id in each block; empty unless the scan is for rays.
    least_ids: Vec<[u32; LANES]>,
    vectors: Vectors,
}

impl Default for Scan {
    fn default() -> Self {
        Self::new(&[], &Options::new())
    }
}

/// A segment's coordinates with the lesser end first, so that like segments look alike.
fn coordinates([a, b]: Ends) -> [f64; 4] {
    if a <= b { [a[0], a[1], b[0], b[1]] } else { [b[0], b[1], a[0], a[1]] }
}

impl Scan {
    /// The order of these segments in which summaries rule out the most.
    pub(crate) fn best_order(ends: &[Ends]) -> Vec<u32> {
        compact_order(ends.iter().map(|&ends| coordinates(ends)))
    }

    pub(crate) fn new(ends: &[Ends], options: &Options) -> Self {
        let frame = Frame::of(ends);
        let blocks = map(&ends.chunks(LANES).collect::<Vec<_>>(), |ends| {
            let mut block = Block([[f32::NAN; LANES]; 4]);
            for (lane, &ends) in ends.iter().enumerate() {
                for (k, x) in coordinates(ends).into_iter().enumerate() {
                    block.0[k][lane] = ((x - frame.centre[k % 2]) * frame.scale) as f32;
                }
            }
            block
        });
        let summaries = blocks.chunks(LANES).map(summarize).collect();
        let bounds = Bounds::around(ends.as_flattened());
        let scattered = scatter(blocks.len());
        Self {
            frame,
            bounds,
            blocks,
            summaries,
            scattered,
            least_ids: Vec::new(),
            vectors: options.vectors(),
        }
    }

    /// A scan that knows the ids too, which speeds up rays that start on a segment.
    pub(crate) fn for_rays(items: ItemSlice, options: &Options) -> Self {
        let least = |group: &[u32]| {
            let mut blocks = group.chunks(LANES);
            array::from_fn(|_| blocks.next().and_then(|ids| ids.iter().copied().min()).unwrap_or(0))
        };
        let least_ids = items.ids.chunks(LANES * LANES).map(least).collect();
        Self { least_ids, ..Self::new(items.ends, options) }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.blocks)
            + vec_bytes(&self.summaries)
            + vec_bytes(&self.scattered)
            + vec_bytes(&self.least_ids)
    }
}

/// Neighbouring groups are alike. Bit-reversed order meets all kinds early, as a random one would.
fn scatter(blocks: usize) -> Vec<Subset> {
    let mut groups: Vec<_> =
        (0..blocks.div_ceil(LANES)).map(|group| Subset::of_run(group, &(0..blocks))).collect();
    groups.sort_unstable_by_key(|group| group.index.reverse_bits());
    groups
}

fn summarize(blocks: &[Block]) -> Summary {
    let mut summary = Summary::default();
    for (lane, block) in blocks.iter().enumerate() {
        let mut reach = LEAST_REACH;
        for (k, values) in block.0.iter().enumerate() {
            let (low, high) =
                (extreme(values, f32::MAX, f32::lt), extreme(values, f32::MIN, f32::gt));
            let centre = low.midpoint(high);
            summary.centres.0[k][lane] = centre;
            summary.radii.0[k][lane] = (high - centre).max(centre - low).next_up();
            reach = reach.max(high).max(-low);
        }
        summary.reaches[lane] = if reach <= GREATEST_REACH { reach } else { f32::INFINITY };
    }
    summary
}

/// The value that beats `start` and all the others. Plain comparisons pass over NaN, and four at a time vectorise.
#[inline(always)]
fn extreme(values: &[f32; LANES], start: f32, beats: impl Fn(&f32, &f32) -> bool) -> f32 {
    let pick = |best: f32, x: f32| if beats(&x, &best) { x } else { best };
    let quarters = values.as_chunks::<4>().0.iter();
    let [a, b, c, d] =
        quarters.fold([start; 4], |best, next| array::from_fn(|k| pick(best[k], next[k])));
    pick(pick(a, c), pick(b, d))
}
