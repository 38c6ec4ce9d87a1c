//! A vector scan: the quickest search of a few simplices, and the filter for many candidates.
//!
//! Simplices are kept in groups, each with the box around them. A facet is kept as an affine function
//! of a point's place in that box, with 16-bit coefficients, positive inside. The least of a simplex's
//! functions then says inside, outside or, within a few units of zero, that the exact test must tell.
//! It has no bound but O(n).

mod frame;
mod kernel;

use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use simplex_bits::internal::{Bits, prefetch};
use simplex_geom::Simplex;
use simplex_partition::internal::LeafMask;
use simplex_query::internal::{InternalOptions, Vectors, map, vec_bytes};
use simplex_query::{Meter, Options};

use self::frame::Frame;
use self::kernel::{BLOCK, CHUNK, Chunk, Classified, GROUP, Row};
use crate::Runs;

/// A scan of more groups than this does not stay in the cache.
const CACHED: usize = 512;

/// A copy of some simplices for scanning. It is not saved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scan<const D: usize> {
    frames: Vec<Frame<D>>,
    /// For each block, each facet's slopes and then its constant.
    rows: Vec<Row>,
    vectors: Vectors,
}

impl<const D: usize> Scan<D> {
    const ROWS: usize = (D + 1) * (D + 1);

    pub(crate) fn new(simplices: &[Simplex<D>], options: &Options) -> Self {
        let groups = map(&simplices.chunks(GROUP).collect::<Vec<_>>(), |simplices| {
            let frame = Frame::around(simplices);
            let mut rows = vec![Row([0; BLOCK]); simplices.len().div_ceil(BLOCK) * Self::ROWS];
            for (at, simplex) in simplices.iter().enumerate() {
                let flip = simplex.volume_sign().is_negative();
                let facets = rows[at / BLOCK * Self::ROWS..][..Self::ROWS].chunks_mut(D + 1);
                for (opposite, rows) in facets.enumerate() {
                    let (slopes, constant) = frame.function(simplex, opposite, flip);
                    let coefficients = slopes.into_iter().chain([constant]);
                    rows.iter_mut().zip(coefficients).for_each(|(row, x)| row.0[at % BLOCK] = x);
                }
            }
            (frame, rows)
        });
        let (frames, rows): (Vec<_>, Vec<_>) = groups.into_iter().unzip();
        Self { frames, rows: rows.concat(), vectors: options.vectors() }
    }

    /// Counts the simplices at these positions that contain the point, and passes them on if they are
    /// wanted. `contains` is the exact test of a position.
    #[inline]
    pub(crate) fn search(
        &self,
        Range { mut start, end }: Range<usize>,
        point: &[f64; D],
        mut contains: impl FnMut(usize) -> bool,
        found: &mut Option<Runs<'_>>,
        meter: &mut impl Meter,
    ) -> ControlFlow<(), usize> {
        let mut count = 0;
        while start < end {
            let first = start / GROUP * GROUP;
            let wanted = start - first..(end - first).min(CHUNK * GROUP);
            start = first + wanted.end;
            let mut classified = Classified::default();
            let live = self.classify(first, wanted, point, &mut classified, meter);
            for block in Bits(classified.in_doubt.into()) {
                let (group, word) = (block * BLOCK / GROUP, block % (GROUP / BLOCK));
                for bit in Bits(classified.doubtful[group].0[word]) {
                    let is_inside = contains(first + block * BLOCK + bit);
                    classified.inside[group].0[word] |= u64::from(is_inside) << bit;
                    classified.count += usize::from(is_inside);
                }
            }
            count += classified.count;
            if let Some(found) = found.as_mut().filter(|_| classified.count > 0) {
                let occupied =
                    Bits(live.into()).filter(|&group| !classified.inside[group].is_empty());
                for group in occupied {
                    found(first + group * GROUP, classified.inside[group])?;
                }
            }
        }
        Continue(count)
    }

    /// Starts loading some positions.
    pub(crate) fn prefetch(&self, Range { start, end }: Range<usize>) {
        prefetch(&self.rows[start / BLOCK * Self::ROWS..end.div_ceil(BLOCK) * Self::ROWS]);
        prefetch(&self.frames[start / GROUP..end.div_ceil(GROUP)]);
    }

    /// Those of a leaf's positions whose simplices may contain the point.
    pub(crate) fn sieve(&self, leaf: Range<usize>, point: &[f64; D]) -> LeafMask {
        let mut kept = LeafMask::default();
        let mut keep = |first: usize, possible: LeafMask| {
            possible.for_each(|at| kept.toggle(first + at - leaf.start));
            Continue(())
        };
        let _ = self.search(leaf.clone(), point, |_| true, &mut Some(&mut keep), &mut ());
        kept
    }

    /// Classifies some positions, counted from the `first` of a group. Gives the groups that it looked into.
    #[inline]
    fn classify(
        &self,
        first: usize,
        wanted: Range<usize>,
        point: &[f64; D],
        classified: &mut Classified,
        meter: &mut impl Meter,
    ) -> u32 {
        let (mut places, mut live) = ([[0; D]; CHUNK], 0);
        let frames = &self.frames[first / GROUP..][..wanted.end.div_ceil(GROUP)];
        for (group, frame) in frames.iter().enumerate() {
            let (place, is_live) = frame.place(point);
            places[group] = place;
            live |= u32::from(is_live) << group;
            let size = wanted.end.min((group + 1) * GROUP) - wanted.start.max(group * GROUP);
            meter.add(if is_live { size } else { 1 });
        }
        let rows = &self.rows[first / BLOCK * Self::ROWS..];
        let chunk = Chunk {
            rows,
            wanted,
            dimension: D,
            places: places.as_flattened(),
            live,
            is_cold: self.frames.len() > CACHED,
        };
        kernel::classify(self.vectors.instructions(), &chunk, classified);
        live
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.frames) + vec_bytes(&self.rows)
    }
}
