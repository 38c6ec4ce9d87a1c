//! A vector scan: the quickest search of a few simplices, and the filter for many candidates.
//!
//! Simplices are kept in groups, each with the box around them. A facet is kept as an affine function
//! of a point's place in that box, with 16-bit coefficients, positive inside. The least of a simplex's
//! functions then says inside, outside or, within a few units of zero, that the exact test must tell.
//! In the plane, a scan that stands alone skips the blocks whose [covers](cover) miss the point. It has
//! no bound but O(n). To make a block's triangles alike, it orders them by medians in their six coordinates.

mod cover;
mod frame;
mod kernel;

use std::array;
use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use simplex_bits::internal::{Bits, prefetch};
use simplex_boxes::internal::compact_order;
use simplex_geom::Simplex;
use simplex_partition::internal::LeafMask;
use simplex_query::internal::{InternalOptions, Vectors, map, vec_bytes};
use simplex_query::{Meter, Options, Steps};

use self::cover::{Covers, order_by_corners};
use self::frame::Frame;
use self::kernel::{BLOCK, CHUNK, Chunk, Classified, GROUP, Row, WORDS};
use crate::Runs;
use crate::items::centroid;
use crate::paper::planar;

/// A scan of more groups than this does not stay in the cache.
const CACHED: usize = 512;

/// The positions that are classified at once.
pub(crate) const AT_ONCE: usize = CHUNK * GROUP;

/// A copy of some simplices for scanning. It is not saved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scan<const D: usize> {
    len: usize,
    frames: Vec<Frame<D>>,
    /// For each group, or for none.
    covers: Vec<Covers>,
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
        let (len, vectors) = (simplices.len(), options.vectors());
        Self { len, frames, covers: Vec::new(), rows: rows.concat(), vectors }
    }

    /// The order for a scan that stands alone.
    pub(crate) fn best_order(simplices: &[Simplex<D>]) -> Vec<u32> {
        if const { D == 2 } {
            order_by_corners(simplices)
        } else {
            compact_order(simplices.iter().map(centroid))
        }
    }

    /// A scan that stands alone, of simplices in that order.
    pub(crate) fn alone(simplices: &[Simplex<D>], options: &Options) -> Self {
        let mut scan = Self::new(simplices, options);
        if const { D == 2 } {
            let groups = Vec::from_iter(scan.frames.iter().zip(simplices.chunks(GROUP)));
            scan.covers = map(&groups, |(frame, group)| Covers::around(frame, group));
        }
        scan
    }

    /// The point's place in a group's frame, and the group's blocks that may hold it, a bit each.
    #[inline]
    fn locate(&self, group: usize, point: &[f64; D], meter: &mut impl Meter) -> ([i16; D], u32) {
        let (place, is_in_box) = self.frames[group].place(point);
        match self.covers.get(group) {
            _ if !is_in_box => {
                meter.add(1);
                (place, 0)
            }
            Some(covers) if const { D == 2 } => {
                meter.add(WORDS);
                (place, covers.holding(planar(&place)))
            }
            _ => (place, (1 << WORDS) - 1),
        }
    }

    /// Passes on the positions that [`search`](Self::search) would test.
    pub(crate) fn covered(
        &self,
        point: &[f64; D],
        runs: Runs<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        (0..self.frames.len()).try_for_each(|group| {
            let (start, (_, live)) = (group * GROUP, self.locate(group, point, steps));
            let blocks = LeafMask(array::from_fn(|word| u64::MAX * u64::from(live >> word & 1)));
            let slots = blocks & LeafMask::first(self.len - start);
            if slots.is_empty() { Continue(()) } else { runs(start, slots) }
        })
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
            let wanted = start - first..(end - first).min(AT_ONCE);
            start = first + wanted.end;
            let mut classified = Classified::default();
            self.classify(first, wanted, point, &mut classified, meter);
            for block in Bits(classified.in_doubt.into()) {
                let (group, word) = (block / WORDS, block % WORDS);
                for bit in Bits(classified.doubtful[group].0[word]) {
                    let is_inside = contains(first + block * BLOCK + bit);
                    classified.inside[group].0[word] |= u64::from(is_inside) << bit;
                    classified.count += usize::from(is_inside);
                }
            }
            count += classified.count;
            if let Some(found) = found.as_mut().filter(|_| classified.count > 0) {
                for group in (0..CHUNK).filter(|&group| !classified.inside[group].is_empty()) {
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

    /// Classifies some positions, counted from the `first` of a group.
    #[inline]
    fn classify(
        &self,
        first: usize,
        wanted: Range<usize>,
        point: &[f64; D],
        classified: &mut Classified,
        meter: &mut impl Meter,
    ) {
        let (mut places, mut live) = ([[0; D]; CHUNK], 0);
        for group in 0..wanted.end.div_ceil(GROUP) {
            let (place, blocks) = self.locate(first / GROUP + group, point, meter);
            places[group] = place;
            live |= blocks << (group * WORDS);
        }
        let (first_block, last_block) = (wanted.start / BLOCK, (wanted.end - 1) / BLOCK);
        live &= u32::MAX << first_block & u32::MAX >> (31 - last_block);
        if live == 0 {
            return;
        }
        let unwanted = |block: usize, slots: usize| (live >> block & 1) as usize * slots;
        meter.add(
            live.count_ones() as usize * BLOCK
                - unwanted(first_block, wanted.start % BLOCK)
                - unwanted(last_block, (last_block + 1) * BLOCK - wanted.end),
        );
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
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.frames) + vec_bytes(&self.covers) + vec_bytes(&self.rows)
    }
}
