//! A k-d tree that takes a node wholly inside the query without looking at its points.

use std::ops::Range;

use super::{Bounds, Index, Probe};
use crate::race::Role;

const LEAF_SIZE: usize = 32;

/// Splits at medians, so the layout is implicit: node i has children 2i and 2i + 1, and each
/// holds half of its range of points.
pub(super) struct KdTree<const D: usize> {
    boxes: Vec<Bounds<D>>,
    points: Vec<[f64; D]>,
    ids: Vec<u32>,
}

impl<const D: usize> KdTree<D> {
    fn split(boxes: &mut [Bounds<D>], node: usize, points: &mut [([f64; D], u32)]) {
        let bounds = Bounds::of(points.iter().map(|(point, _)| point));
        boxes[node] = bounds;
        if points.len() > LEAF_SIZE {
            let width = |axis: &usize| bounds.max[*axis] - bounds.min[*axis];
            let axis = (0..D).max_by(|a, b| width(a).total_cmp(&width(b))).expect("an axis");
            let half = points.len() / 2;
            points.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            let (low, high) = points.split_at_mut(half);
            Self::split(boxes, 2 * node, low);
            Self::split(boxes, 2 * node + 1, high);
        }
    }

    fn walk(
        &self,
        node: usize,
        range: Range<usize>,
        probe: &impl Probe<D, [f64; D]>,
        found: &mut impl FnMut(&[u32]),
    ) {
        if !probe.may_meet(&self.boxes[node]) {
            return;
        }
        if probe.encloses(&self.boxes[node]) {
            found(&self.ids[range]);
        } else if range.len() > LEAF_SIZE {
            let middle = range.start + range.len() / 2;
            self.walk(2 * node, range.start..middle, probe, found);
            self.walk(2 * node + 1, middle..range.end, probe, found);
        } else {
            // No branch on the answer, which in a crossed leaf is a coin toss.
            let (mut accepted, mut count) = ([0; LEAF_SIZE], 0);
            for (point, &id) in self.points[range.clone()].iter().zip(&self.ids[range]) {
                accepted[count % LEAF_SIZE] = id;
                count += usize::from(probe.accepts(point));
            }
            found(&accepted[..count]);
        }
    }
}

impl<const D: usize> Index<D, [f64; D]> for KdTree<D> {
    const NAME: &'static str = "kd-tree";
    const ROLE: Role = Role::Baseline;

    fn build(points: &[[f64; D]]) -> Self {
        let mut numbered: Vec<_> = points.iter().copied().zip(0..).collect();
        let leaves = points.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut boxes = vec![Bounds::of([]); 2 * leaves];
        Self::split(&mut boxes, 1, &mut numbered);
        let (points, ids) = numbered.into_iter().unzip();
        Self { boxes, points, ids }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.boxes[..]) + size_of_val(&self.points[..]) + size_of_val(&self.ids[..])
    }

    fn search(&self, probe: &impl Probe<D, [f64; D]>, found: &mut impl FnMut(&[u32])) {
        self.walk(1, 0..self.points.len(), probe, found);
    }
}
