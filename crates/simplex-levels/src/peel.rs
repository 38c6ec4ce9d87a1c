//! Peeling upper hulls off a sorted point set in O(n log n) time, however many there are.
//!
//! A binary tree over the points keeps the hull of every node as a linked list. When a point leaves,
//! each hull that had it closes the gap from its children's hulls. A point that joins a hull stays
//! until it leaves for good, and closing a gap costs a constant for each point that joins.

/// Stands for "before the first" and "after the last" point of a hull.
const NONE: u32 = u32::MAX;

/// The hulls of the aligned runs of 2^height points.
struct Tier {
    /// The neighbours of each point that is on its run's hull.
    links: Vec<[u32; 2]>,
    /// The first and last point of each run's hull.
    ends: Vec<[u32; 2]>,
}

/// The strict upper hull of a shrinking set of distinct points, numbered in lexicographic order.
pub(crate) struct ShrinkingHull<F> {
    tiers: Vec<Tier>,
    /// Whether `j` is strictly above the line from `i` to `k`, for `i < j < k`.
    is_peak: F,
}

impl<F: Fn(u32, u32, u32) -> bool> ShrinkingHull<F> {
    pub(crate) fn new(len: usize, is_peak: F) -> Self {
        let singles = Tier {
            links: vec![[NONE; 2]; len],
            ends: (0..len.max(1) as u32).map(|i| [if len == 0 { NONE } else { i }; 2]).collect(),
        };
        let mut hull = Self { tiers: vec![singles], is_peak };
        for height in 1..=len.next_power_of_two().ilog2() as usize {
            let runs = len.div_ceil(1 << height);
            hull.tiers.push(Tier { links: vec![[NONE; 2]; len], ends: vec![[NONE; 2]; runs] });
            (0..runs).for_each(|run| hull.close_gap(height, run, [NONE; 2]));
        }
        hull
    }

    /// The corners of the hull from left to right.
    pub(crate) fn corners(&self) -> impl Iterator<Item = u32> {
        let top = &self.tiers[self.tiers.len() - 1];
        let known = |point: u32| (point != NONE).then_some(point);
        std::iter::successors(known(top.ends[0][0]), move |&at| known(top.links[at as usize][1]))
    }

    /// Takes away a corner of the hull, which is then a corner in every tier.
    pub(crate) fn remove(&mut self, corner: u32) {
        let corner = corner as usize;
        self.tiers[0].ends[corner] = [NONE; 2];
        for height in 1..self.tiers.len() {
            self.close_gap(height, corner >> height, self.tiers[height].links[corner]);
        }
    }

    /// Links in the part of a run's hull that lies between two of its corners.
    fn close_gap(&mut self, height: usize, run: usize, [before, after]: [u32; 2]) {
        let [.., below, tier] = &mut self.tiers[..=height] else { return };
        let middle = ((2 * run + 1) as u64) << (height - 1);
        let is_left = |point: u32| u64::from(point) < middle;
        let (left, right) =
            (below.ends[2 * run], *below.ends.get(2 * run + 1).unwrap_or(&[NONE; 2]));
        let first = [before, left[0], right[0]].into_iter().find(|&point| point != NONE);
        let last = [after, right[1], left[1]].into_iter().find(|&point| point != NONE);
        let Some((first, last)) = first.zip(last) else {
            tier.ends[run] = [NONE; 2];
            return;
        };
        let spans_both = is_left(first) && !is_left(last);
        let [from, to] =
            if spans_both { bridge(&below.links, first, last, &self.is_peak) } else { [NONE; 2] };
        let mut at = first;
        while at != last {
            let next = if at == from { to } else { below.links[at as usize][1] };
            tier.links[at as usize][1] = next;
            tier.links[next as usize][0] = at;
            at = next;
        }
        for (side, (neighbour, end)) in [(before, first), (after, last)].into_iter().enumerate() {
            if neighbour == NONE {
                tier.ends[run][side] = end;
                tier.links[end as usize][side] = NONE;
            }
        }
    }
}

/// The common tangent of two hulls, which touches them at or inside the corners `first` and `last`.
///
/// Both ends step inward together, and step back before they go on. So neither overshoots by more
/// than the other has to travel.
fn bridge(
    links: &[[u32; 2]],
    first: u32,
    last: u32,
    is_peak: impl Fn(u32, u32, u32) -> bool,
) -> [u32; 2] {
    let (mut left, mut right) = (first, last);
    loop {
        let ([left_outer, left_inner], [right_inner, right_outer]) =
            (links[left as usize], links[right as usize]);
        if left != first && !is_peak(left_outer, left, right) {
            left = left_outer;
        } else if right != last && !is_peak(left, right, right_outer) {
            right = right_outer;
        } else {
            let moves =
                [left_inner, right_inner].map(|inner| inner != NONE && is_peak(left, inner, right));
            if moves == [false; 2] {
                return [left, right];
            }
            left = if moves[0] { left_inner } else { left };
            right = if moves[1] { right_inner } else { right };
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use simplex_testkit::Rng;

    use super::*;

    fn is_peak(points: &[[i64; 2]], corners: [u32; 3]) -> bool {
        let [a, b, c] = corners.map(|at| points[at as usize]);
        (c[0] - a[0]) * (b[1] - a[1]) > (c[1] - a[1]) * (b[0] - a[0])
    }

    /// Peels, checks every layer against a monotone chain, and returns the orientation tests a point.
    fn peel(mut points: Vec<[i64; 2]>) -> usize {
        points.sort_unstable();
        points.dedup();
        let tests = Cell::new(0);
        let mut hull = ShrinkingHull::new(points.len(), |i, j, k| {
            tests.set(tests.get() + 1);
            is_peak(&points, [i, j, k])
        });
        let mut remaining: Vec<u32> = (0..points.len() as u32).collect();
        while !remaining.is_empty() {
            let mut chain = Vec::new();
            for &k in &remaining {
                while chain.last_chunk().is_some_and(|&[i, j]| !is_peak(&points, [i, j, k])) {
                    chain.pop();
                }
                chain.push(k);
            }
            assert_eq!(hull.corners().collect::<Vec<_>>(), chain);
            remaining.retain(|point| chain.binary_search(point).is_err());
            chain.into_iter().for_each(|corner| hull.remove(corner));
        }
        assert_eq!(hull.corners().count(), 0);
        tests.get() / points.len().max(1)
    }

    #[test]
    fn layers_equal_repeated_monotone_chains() {
        let mut rng = Rng::new(1);
        for len in 0..200 {
            for side in [3, 12, 1000] {
                peel(rng.many(len, |rng| [0; 2].map(|_| rng.below(side) as i64)));
            }
        }
    }

    #[test]
    fn many_layers_take_few_tests() {
        let line = (0..4000).map(|i| [i, 2 * i]).collect();
        // Each layer takes one end of the arc and leaves the rest of its long hull.
        let arc_and_spire =
            (0..2000).flat_map(|i| [[i, -i * i], [2001, 1_000_000_000 + i]]).collect();
        let bowl = (-2000..2000).map(|i| [i, i * i]).collect();
        for points in [line, arc_and_spire, bowl] {
            assert!(peel(points) < 60);
        }
    }
}
