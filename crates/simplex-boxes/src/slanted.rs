//! Trees of thin simplices, in which each node has a frame that follows its items.
//!
//! An upright box around a thin slanted simplex is mostly empty. A node keeps its parent's frame unless its own
//! halves the usual box, so a straight layer has one frame and a curved layer turns from node to node.

use std::array;

use simplex_query::internal::{Vectors, join, map};

use crate::arrange::{PARALLEL, Record};
use crate::bounds::Bounds;
use crate::frame::{Corners, Frame, Simplices, sample};
use crate::long::scattered;
use crate::node::{FAN_OUT, Node};
use crate::tree::BoxTree;

/// The simplices that show whether a set is thin.
const SAMPLED: usize = 256;
/// Larger coordinates could overflow in a frame.
const LARGEST: f64 = 1e150;

/// Some thin simplices, and the frame that suits them as a whole.
pub(crate) struct Slant<'a, const D: usize> {
    /// What the frames are fitted to.
    simplices: Simplices<'a, D>,
    /// What the boxes hold: the same, or a part of each.
    pub(crate) held: Simplices<'a, D>,
    root: Frame<D>,
    /// The sides of the usual box in that frame.
    units: [f64; D],
}

impl<'a, const D: usize> Slant<'a, D> {
    /// None unless many of the simplices fill little of their upright boxes, or those are oblong.
    pub(crate) fn of(ids: &[u32], simplices: Simplices<'a, D>) -> Option<Self> {
        let some =
            Vec::from_iter(scattered(ids.len(), SAMPLED).map(|at| simplices(ids[at] as usize)));
        let (upright, count) = (Frame::upright(), some.len());
        let mut gains =
            Vec::from_iter(some.iter().map(|it| upright.gain(&upright.fit(&[*it]), it)));
        gains.sort_unstable_by(f64::total_cmp);
        let few = sample(&some, |it| *it);
        let sides = upright.usual_sides(&few);
        let is_oblong = sides.iter().any(|long| sides.iter().any(|short| 4.0 * short < *long));
        let plain = 4f64.powi(D as i32 - 1);
        if !(is_oblong || gains[count / 2] > plain || gains[count - 1 - count / 8] > 8.0 * plain) {
            return None;
        }
        let is_moderate =
            |&id: &u32| simplices(id as usize).iter().flatten().all(|x| x.abs() < LARGEST);
        let root = upright.refitted(&few);
        let units =
            root.usual_sides(&few).map(|side| if side > 1.0 / LARGEST { side } else { 1.0 });
        ids.iter().all(is_moderate).then_some(Self { simplices, held: simplices, root, units })
    }

    /// A simplex in the coordinates that records are arranged in, where the usual one is round.
    pub(crate) fn evened(&self, id: usize) -> Corners<D> {
        let even = |vertex: &_| array::from_fn(|k| self.root.along(k, vertex) / self.units[k]);
        (self.simplices)(id).map(even)
    }

    fn simplex(&self, id: usize) -> Corners<D> {
        (self.simplices)(id)
    }

    /// Like [`arrange`](crate::arrange::arrange), but each split is across the side that is longest in
    /// simplices, in a frame that suits them.
    pub(crate) fn arrange(&self, records: &mut [Record<D>], run: usize) {
        self.split(records, Frame::upright(), run);
    }

    fn split(&self, records: &mut [Record<D>], frame: Frame<D>, run: usize) {
        if records.len() <= run {
            return;
        }
        let few = sample(records, |record| self.evened(record.id as usize));
        let frame = frame.refitted(&few);
        let places = records.iter().map(|record| frame.apply(&record.centre));
        let spread = places.fold(Bounds::EMPTY, |all, at| all.union(&Bounds { low: at, high: at }));
        let sides = frame.usual_sides(&few);
        let length = |k: usize| (spread.high[k] - spread.low[k]) / sides[k].max(f64::MIN_POSITIVE);
        let axis = (1..D).fold(0, |best, k| if length(k) > length(best) { k } else { best });

        let child = FAN_OUT.pow((records.len() - 1).ilog(FAN_OUT));
        let middle = records.len().div_ceil(child) / 2 * child;
        let key = |record: &Record<D>| frame.along(axis, &record.centre);
        records.select_nth_unstable_by(middle, |a, b| key(a).total_cmp(&key(b)));
        let (first, second) = records.split_at_mut(middle);
        if middle >= PARALLEL {
            join(|| self.split(first, frame, run), || self.split(second, frame, run));
        } else {
            self.split(first, frame, run);
            self.split(second, frame, run);
        }
    }

    /// One tree of the simplices in this order. There must be some.
    pub(crate) fn tree(&self, ids: &[u32], vectors: Vectors) -> BoxTree<D> {
        let simplex = |id: &u32| self.simplex(*id as usize);
        // From the root down, each level's frames and the number of items in each of its nodes.
        let mut levels: Vec<(Vec<Frame<D>>, usize)> = Vec::new();
        let height = (ids.len() - 1).max(1).ilog(FAN_OUT);
        for size in (0..=height).rev().map(|height| FAN_OUT.pow(height + 1)) {
            let frames = map(&Vec::from_iter(ids.chunks(size).enumerate()), |(at, ids)| {
                let parent = levels.last().map_or(&self.root, |(above, _)| &above[at / FAN_OUT]);
                parent.refitted(&sample(ids, simplex))
            });
            levels.push((frames, size));
        }
        let (mut nodes, mut all_frames) = (Vec::new(), Vec::new());
        // The frame and the box of each node on the level below.
        let mut below: Vec<(Frame<D>, Bounds<D>)> = Vec::new();
        for (frames, size) in levels.into_iter().rev() {
            let children = Vec::from_iter(ids.chunks(size / FAN_OUT).enumerate());
            let boxes = map(&children, |&(at, ids)| match (&frames[at / FAN_OUT], below.get(at)) {
                (frame, Some((own, bounds))) if own == frame => *bounds,
                (frame, _) => {
                    let boxes = ids.iter().map(|id| frame.bounds(&(self.held)(*id as usize)));
                    boxes.fold(Bounds::EMPTY, |all, next| all.union(&next))
                }
            });
            let made = map(&Vec::from_iter(boxes.chunks(FAN_OUT)), |boxes| Node::new(boxes));
            below = frames.iter().zip(&made).map(|(frame, made)| (*frame, made.1)).collect();
            nodes.extend(made.iter().map(|made| made.0));
            all_frames.extend(frames);
        }
        BoxTree::of_nodes(ids.len(), nodes, all_frames, vectors)
    }
}
