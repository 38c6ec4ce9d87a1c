//! A vector scan: the quickest search of a small input, and the filter for a large one's candidates.
//!
//! Segments are kept in single precision, in blocks of 16 and groups of 256. A group's summary rules
//! out whole blocks. What the sieve leaves in doubt gets the exact test. It has no bound but O(n).

mod sieve;

use std::ops::{ControlFlow, Range};

use simplex_boxes::compact_order;
use simplex_partition::internal::{LeafMask, MAX_LEAF};
use simplex_query::internal::fearless_simd::Simd;
use simplex_query::internal::{map, vec_bytes, vector_level};
use simplex_query::{Meter, Options, Steps, vectorize};

use self::sieve::{Block, Frame, GREATEST_REACH, LANES, LEAST_REACH, Sieve, Summary};
use crate::finds::Finds;
use crate::hit::Shot;
use crate::query::Query;
use crate::shelf::{Ends, Shelf};

const GROUP: usize = MAX_LEAF;

/// A copy of a shelf for scanning. It is not saved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scan {
    frame: Frame,
    blocks: Vec<Block>,
    summaries: Vec<Summary>,
    /// The greatest size of a coordinate in each group, so that an outlier spoils only its own.
    reaches: Vec<f32>,
    vectorized: bool,
}

/// A segment's coordinates with the lesser end first, so that like segments look alike.
fn coordinates([a, b]: Ends) -> [f64; 4] {
    if a <= b { [a[0], a[1], b[0], b[1]] } else { [b[0], b[1], a[0], a[1]] }
}

/// The positions of a word's set bits.
#[inline(always)]
fn lanes(mut bits: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

impl Scan {
    /// The order of these segments in which summaries rule out the most.
    pub(crate) fn best_order(ends: &[Ends]) -> Vec<u32> {
        compact_order(ends.iter().map(|&ends| coordinates(ends)))
    }

    pub(crate) fn new(ends: &[Ends], options: &Options) -> Self {
        let frame = frame_of(ends);
        let blocks = map(&ends.chunks(LANES).collect::<Vec<_>>(), |ends| {
            let mut block = Block::default();
            for lane in 0..LANES {
                for (k, x) in coordinates(ends[lane.min(ends.len() - 1)]).into_iter().enumerate() {
                    block.0[k][lane] = ((x - frame.centre[k % 2]) * frame.scale) as f32;
                }
            }
            block
        });
        let (summaries, reaches) = blocks.chunks(LANES).map(summarize).unzip();
        Self { frame, blocks, summaries, reaches, vectorized: options.is_vectorized() }
    }

    /// Finds the segments in these runs of slots that meet the query.
    pub(crate) fn search(
        &self,
        shelf: &Shelf,
        query: &Query,
        runs: &[Range<usize>],
        finds: &mut dyn Finds,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let sieve = Sieve::new(query, &self.frame);
        vectorize!(vector_level(self.vectorized), simd => {
            for run in runs {
                for group in run.start / GROUP..run.end.div_ceil(GROUP) {
                    let first = group * GROUP;
                    let within = run.start.saturating_sub(first)..(run.end - first).min(GROUP);
                    let [mut found, doubtful] = self.sort_group(simd, &sieve, group, within, steps);
                    if !doubtful.is_empty() {
                        found = found | confirmed(&shelf.ends[first..], query, doubtful);
                    }
                    if !found.is_empty() {
                        finds.some(shelf, first, found)?;
                    }
                }
            }
            ControlFlow::Continue(())
        })
    }

    /// The slots in a part of a group that surely meet the query, and those that may.
    #[inline(always)]
    fn sort_group<S: Simd>(
        &self,
        simd: S,
        sieve: &Sieve,
        group: usize,
        within: Range<usize>,
        steps: &mut Steps,
    ) -> [LeafMask; 2] {
        let tolerance = sieve.tolerance(self.reaches[group]);
        let blocks = (1u32 << within.end.div_ceil(LANES)) - (1 << (within.start / LANES));
        let live = sieve.live(simd, &self.summaries[group], tolerance) & blocks as u16;
        steps.add(1 + LANES * live.count_ones() as usize);
        let (mut meets, mut misses) = ([0; LANES], [u16::MAX; LANES]);
        for block in lanes(live) {
            [meets[block], misses[block]] =
                sieve.sort(simd, &self.blocks[group * LANES + block], tolerance);
        }
        let wanted = LeafMask::first(within.end) & !LeafMask::first(within.start);
        let (meets, misses) = (joined(meets), joined(misses));
        [meets & wanted, !(meets | misses) & wanted]
    }

    /// Offers the shot every segment that could win, shortening the ray as it goes.
    pub(crate) fn shoot(&self, shelf: &Shelf, shot: &mut Shot, steps: &mut Steps) {
        let mut sieve = Sieve::new(&shot.remaining(), &self.frame);
        let groups = self.summaries.len();
        // Neighbouring groups are alike. Bit-reversed order meets all kinds early, as a random one would.
        let bits = groups.next_power_of_two().max(2).ilog2();
        let scattered = (0..1u32 << bits).map(|turn| (turn.reverse_bits() >> (32 - bits)) as usize);
        vectorize!(vector_level(self.vectorized), simd => {
            for group in scattered.filter(|&group| group < groups) {
                let mut tolerance = sieve.tolerance(self.reaches[group]);
                let blocks = &self.blocks[group * LANES..];
                steps.add(1);
                for block in lanes(sieve.live(simd, &self.summaries[group], tolerance)) {
                    let Some(segments) = blocks.get(block) else { break };
                    steps.add(LANES);
                    let possible = !sieve.sort(simd, segments, tolerance)[1];
                    if possible != 0 && offer(shelf, group * GROUP + block * LANES, possible, shot) {
                        sieve = Sieve::new(&shot.remaining(), &self.frame);
                        tolerance = sieve.tolerance(self.reaches[group]);
                    }
                }
            }
        });
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.blocks) + vec_bytes(&self.summaries) + vec_bytes(&self.reaches)
    }
}

#[inline(always)]
fn joined(blocks: [u16; LANES]) -> LeafMask {
    let mut mask = LeafMask::default();
    for (block, bits) in blocks.into_iter().enumerate() {
        mask.0[block / 4] |= u64::from(bits) << (LANES * (block % 4));
    }
    mask
}

/// The doubtful slots that pass the exact test.
#[inline(never)]
fn confirmed(ends: &[Ends], query: &Query, doubtful: LeafMask) -> LeafMask {
    let mut passed = LeafMask::default();
    doubtful.for_each(|position| {
        if query.meets(ends[position]) {
            passed.toggle(position);
        }
    });
    passed
}

/// Offers some slots of a block, and says whether the ray got shorter.
#[inline(never)]
fn offer(shelf: &Shelf, first: usize, slots: u16, shot: &mut Shot) -> bool {
    let limit = shot.limit();
    lanes(slots)
        .map(|lane| first + lane)
        .take_while(|&slot| slot < shelf.len())
        .for_each(|slot| shot.offer(shelf, slot));
    shot.limit() < limit
}

/// Medians of a sample, so that outliers do not cost the others their precision.
fn frame_of(ends: &[Ends]) -> Frame {
    let sample = ends.iter().step_by(ends.len() / 64 + 1).flatten();
    let median = |mut values: Vec<f64>| {
        values.sort_unstable_by(f64::total_cmp);
        values.get(values.len() / 2).copied()
    };
    let centre = [0, 1].map(|k| median(sample.clone().map(|end| end[k]).collect()).unwrap_or(0.0));
    let distances = sample.map(|end| (end[0] - centre[0]).abs().max((end[1] - centre[1]).abs()));
    let typical = median(distances.filter(|&distance| distance > 0.0).collect()).unwrap_or(1.0);
    Frame { centre, scale: (1.0 / typical).clamp(f64::MIN_POSITIVE, f64::MAX) }
}

/// A group's summary and reach.
fn summarize(blocks: &[Block]) -> (Summary, f32) {
    let (mut summary, mut reach) = (Summary::default(), LEAST_REACH);
    for (lane, block) in blocks.iter().enumerate() {
        for (k, values) in block.0.iter().enumerate() {
            let (low, high) = values
                .iter()
                .fold((f32::MAX, f32::MIN), |(low, high), &x| (low.min(x), high.max(x)));
            let centre = low.midpoint(high);
            summary.centres.0[k][lane] = centre;
            summary.radii.0[k][lane] = (high - centre).max(centre - low).next_up();
            reach = reach.max(high).max(-low);
        }
    }
    (summary, if reach <= GREATEST_REACH { reach } else { f32::INFINITY })
}
