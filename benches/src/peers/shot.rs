//! A ray in flight. Whether it hits a segment is exact; which hit is first is floating point.

use std::cell::Cell;

use simplex_testkit::Ends;

use super::shapes::{Bounds, greatest, least, orient2d, straddle};

/// Widens a range of t by more than the three roundings in each end.
const WIDER: f64 = 1.0 + 8.0 * f64::EPSILON;

pub(super) struct Shot {
    /// The points at t = 0 and t = 1.
    pub(super) ends: Ends,
    pub(super) direction: [f64; 2],
    inverse: [f64; 2],
    /// The t and id of the first hit so far. Cells, as parry takes only `Fn` closures.
    best: Cell<(f64, Option<u32>)>,
}

impl Shot {
    /// The first segment of `index` on the ray from `ends[0]` through `ends[1]`.
    pub(super) fn fire<T>(index: &T, cast: impl Fn(&T, &Self), &ends: &Ends) -> Option<u32> {
        let direction = [0, 1].map(|axis| ends[1][axis] - ends[0][axis]);
        let best = Cell::new((f64::MAX, None));
        let shot = Self { ends, direction, inverse: direction.map(f64::recip), best };
        if direction != [0.0; 2] {
            cast(index, &shot);
        }
        shot.best.get().1
    }

    /// The t of the first hit so far, or `f64::MAX`.
    #[inline]
    pub(super) fn limit(&self) -> f64 {
        self.best.get().0
    }

    /// Where the ray enters a box, if it may do so before the first hit so far.
    #[inline]
    pub(super) fn entry(&self, bounds: &Bounds<2>) -> Option<f64> {
        let (mut near, mut far) = (0.0, self.limit());
        for axis in 0..2 {
            let at = |side: [f64; 2]| (side[axis] - self.ends[0][axis]) * self.inverse[axis];
            let (a, b) = (at(bounds.min), at(bounds.max));
            let (enter, leave) = if self.inverse[axis] < 0.0 { (b, a) } else { (a, b) };
            // A ray along a side of the box gives NaN, which loses both comparisons.
            (near, far) = (greatest(enter, near), least(leave, far));
        }
        (near <= far * WIDER && near < self.limit()).then_some(near)
    }

    /// Keeps the segment if it is hit before the first hit so far, and then gives its t.
    #[inline]
    pub(super) fn offer(&self, id: u32, segment: &Ends) -> Option<f64> {
        let t = self.time(segment).filter(|&t| t < self.limit())?;
        self.best.set((t, Some(id)));
        Some(t)
    }

    #[inline]
    fn time(&self, &[p, q]: &Ends) -> Option<f64> {
        let [origin, through] = self.ends;
        let (side_p, side_q) = (orient2d(origin, through, p), orient2d(origin, through, q));
        if straddle(side_p, side_q) < 0.0 {
            return None;
        }
        if side_p != side_q {
            return Some(orient2d(origin, p, q) / (side_q - side_p)).filter(|&t| t >= 0.0);
        }
        // The segment lies on the ray's line.
        let axis = usize::from(self.direction[0] == 0.0);
        let [a, b] = [p, q].map(|end| (end[axis] - origin[axis]) / self.direction[axis]);
        (a.max(b) >= 0.0).then(|| a.min(b).max(0.0))
    }

    /// Calls `enter` on the at most `N` `nodes` that the ray reaches, nearest first.
    #[inline]
    pub(super) fn nearest_first<const N: usize>(
        &self,
        nodes: impl Iterator<Item = Bounds<2>>,
        mut enter: impl FnMut(usize),
    ) {
        let (mut reached, mut count) = ([(0.0, 0); N], 0);
        for (i, bounds) in nodes.enumerate() {
            if let Some(t) = self.entry(&bounds) {
                reached[count] = (t, i);
                count += 1;
            }
        }
        reached[..count].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(_, i) in reached[..count].iter().take_while(|(t, _)| *t < self.limit()) {
            enter(i);
        }
    }
}
