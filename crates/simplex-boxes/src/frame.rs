//! Sheared coordinates, in which thin slanted simplices have tight boxes.
//!
//! Any frame gives right answers, since [`Frame::bounds`] allows for its rounding. The fitting only
//! steers, and uses operations that give the same bits on every platform.

use std::array;

use bytemuck::{Pod, Zeroable};

use crate::bounds::Bounds;

/// Frames are fitted to this many simplices.
pub(crate) const SAMPLE: usize = 16;
/// A frame gives way only to one in which the usual box is this much smaller. Nodes that share a
/// frame with their parent fit its splits best.
const GAIN: f64 = 2.0;
/// Each round of a fit weighs the simplices by their sizes in the frame of the round before.
const ROUNDS: usize = 2;

/// The `D + 1` vertices of a simplex.
#[derive(Clone, Copy, Debug)]
pub struct Corners<const D: usize>([[f64; D]; D], [f64; D]);

impl<const D: usize> Corners<D> {
    /// From the vertex at each position from 0 to `D`.
    #[inline]
    pub fn new(vertex: impl Fn(usize) -> [f64; D]) -> Self {
        Self(array::from_fn(&vertex), vertex(D))
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[f64; D]> {
        self.0.iter().chain([&self.1])
    }

    #[inline]
    pub(crate) fn map(&self, change: impl Fn(&[f64; D]) -> [f64; D]) -> Self {
        Self(self.0.each_ref().map(&change), change(&self.1))
    }

    /// The least upright box around it.
    #[inline]
    pub fn bounds(&self) -> Bounds<D> {
        Bounds::around(self.iter())
    }

    pub(crate) fn middle_of_longest_edge(&self) -> [f64; D] {
        let (mut longest, mut middle) = (0.0, self.1);
        for (at, a) in self.0.iter().enumerate() {
            for b in self.iter().skip(at + 1) {
                let square: f64 = (0..D).map(|k| (a[k] - b[k]) * (a[k] - b[k])).sum();
                if square > longest {
                    (longest, middle) = (square, array::from_fn(|k| (a[k] + b[k]) / 2.0));
                }
            }
        }
        middle
    }

    /// Roughly the mean of the vertices, with these weights.
    pub(crate) fn mean(&self, mut weight: impl FnMut() -> f64) -> [f64; D] {
        let (mut sum, mut total) = ([0.0; D], 0.0);
        for (vertex, weight) in self.iter().map(|vertex| (vertex, weight())) {
            total += weight;
            (0..D).for_each(|k| sum[k] += weight * vertex[k]);
        }
        sum.map(|sum| sum / total)
    }
}

/// The simplex with each id.
pub(crate) type Simplices<'a, const D: usize> = &'a (dyn Fn(usize) -> Corners<D> + Sync);

/// A linear function for each coordinate. Volumes are the same in all fitted frames.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Frame<const D: usize>([[f64; D]; D]);

impl<const D: usize> Frame<D> {
    pub(crate) fn upright() -> Self {
        Self(array::from_fn(|i| array::from_fn(|k| f64::from(i == k))))
    }

    pub(crate) fn rows(&self) -> [[f64; D]; D] {
        self.0
    }

    #[inline(always)]
    pub(crate) fn along(&self, axis: usize, point: &[f64; D]) -> f64 {
        (1..D).fold(self.0[axis][0] * point[0], |sum, k| sum + self.0[axis][k] * point[k])
    }

    #[inline(always)]
    pub(crate) fn apply(&self, point: &[f64; D]) -> [f64; D] {
        array::from_fn(|axis| self.along(axis, point))
    }

    /// A box around both the true and the computed coordinates of every point of a simplex.
    #[inline]
    pub(crate) fn bounds(&self, simplex: &Corners<D>) -> Bounds<D> {
        self.padded(self.rough_bounds(simplex), &simplex.bounds())
    }

    /// Likewise, of every point of an upright box.
    pub(crate) fn around(&self, upright: &Bounds<D>) -> Bounds<D> {
        let side = |axis: usize, [towards, away]: [&[f64; D]; 2]| {
            let pick = |k: usize| if self.0[axis][k] > 0.0 { towards[k] } else { away[k] };
            self.along(axis, &array::from_fn(pick))
        };
        let low = array::from_fn(|axis| side(axis, [&upright.low, &upright.high]));
        let high = array::from_fn(|axis| side(axis, [&upright.high, &upright.low]));
        self.padded(Bounds { low, high }, upright)
    }

    #[inline]
    fn padded(&self, mut bounds: Bounds<D>, upright: &Bounds<D>) -> Bounds<D> {
        let sizes: [f64; D] = array::from_fn(|k| upright.high[k].max(-upright.low[k]));
        for (axis, row) in self.0.iter().enumerate() {
            // A coordinate takes D roundings, for the vertex and for the point, of terms no larger
            // than these. Four more cover the padding itself.
            let terms = (0..D).map(|k| row[k].abs() * sizes[k]).sum::<f64>();
            let pad = terms * ((2 * D + 4) as f64 * f64::EPSILON) + f64::MIN_POSITIVE;
            let ends = [bounds.low[axis] - pad, bounds.high[axis] + pad];
            let is_sound = ends[0].is_finite() && ends[1].is_finite();
            [bounds.low[axis], bounds.high[axis]] =
                if is_sound { ends } else { [f64::MIN, f64::MAX] };
        }
        bounds
    }

    #[inline]
    fn rough_bounds(&self, simplex: &Corners<D>) -> Bounds<D> {
        simplex.map(|vertex| self.apply(vertex)).bounds()
    }

    fn sides(&self, simplex: &Corners<D>) -> [f64; D] {
        let bounds = self.rough_bounds(simplex);
        array::from_fn(|k| bounds.high[k] - bounds.low[k])
    }

    /// The median side of the boxes of up to [`SAMPLE`] simplices, on each axis.
    pub(crate) fn usual_sides(&self, sample: &[Corners<D>]) -> [f64; D] {
        let mut sides = [[0.0; SAMPLE]; D];
        for (at, simplex) in sample.iter().enumerate() {
            (0..D).zip(self.sides(simplex)).for_each(|(k, side)| sides[k][at] = side);
        }
        sides.each_mut().map(|sides| median(&mut sides[..sample.len()]))
    }

    /// How many times smaller a simplex's box is in another frame. It is 1 where that has no meaning.
    pub(crate) fn gain(&self, other: &Self, simplex: &Corners<D>) -> f64 {
        let volume = |frame: &Self| frame.sides(simplex).iter().product::<f64>();
        Some(volume(self) / volume(other)).filter(|gain| !gain.is_nan()).unwrap_or(1.0)
    }

    /// This frame, or a far better one for up to [`SAMPLE`] simplices.
    pub(crate) fn refitted(&self, sample: &[Corners<D>]) -> Self {
        let (first, mut gains) = (self.fit(sample), [0.0; SAMPLE]);
        sample.iter().zip(&mut gains).for_each(|(it, gain)| *gain = self.gain(&first, it));
        if median(&mut gains[..sample.len()]) < GAIN {
            return *self;
        }
        (0..ROUNDS).fold(first, |frame, _| frame.fit(sample))
    }

    /// The shear in which the edges of the simplices are uncorrelated, by least squares. Each simplex
    /// counts alike, whatever its size in this frame.
    pub(crate) fn fit(&self, sample: &[Corners<D>]) -> Self {
        let (usual, mut moments) = (self.usual_sides(sample), [[0.0; D]; D]);
        for simplex in sample {
            let (centre, sides) = (simplex.mean(|| 1.0), self.sides(simplex));
            let sizes = (0..D).filter(|&k| usual[k] > 0.0).map(|k| sides[k] / usual[k]);
            let scale = 1.0 / sizes.fold(0.0, f64::max);
            for vertex in simplex.iter().filter(|_| scale.is_finite()) {
                let arm: [f64; D] = array::from_fn(|k| (vertex[k] - centre[k]) * scale);
                (0..D * D).for_each(|at| moments[at / D][at % D] += arm[at / D] * arm[at % D]);
            }
        }
        let (mut frame, mut is_open) = (Self::upright(), [true; D]);
        for _ in 1..D {
            let open = (0..D).filter(|&k| is_open[k]);
            let widest = open.max_by(|&a, &b| moments[a][a].total_cmp(&moments[b][b]));
            let Some(pivot) = widest.filter(|&k| moments[k][k].is_normal()) else { break };
            is_open[pivot] = false;
            for axis in (0..D).filter(|&k| is_open[k]) {
                let slope = moments[axis][pivot] / moments[pivot][pivot];
                let slope = if slope.is_nan() { 0.0 } else { slope.clamp(-1.0, 1.0) };
                for k in 0..D {
                    frame.0[axis][k] -= slope * frame.0[pivot][k];
                    moments[axis][k] -= slope * moments[pivot][k];
                }
            }
        }
        frame
    }
}

/// A frame, unless it is of the plane. Paths and boxes are asked only of upright trees there, and need not look.
#[inline(always)]
pub(crate) fn in_space<const D: usize>(frame: Option<&Frame<D>>) -> Option<&Frame<D>> {
    frame.filter(|_| D > 2)
}

fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

/// The simplices at up to [`SAMPLE`] evenly spaced places of a list, which must not be empty.
pub(crate) fn sample<T, const D: usize>(
    list: &[T],
    simplex: impl Fn(&T) -> Corners<D>,
) -> smallvec::SmallVec<[Corners<D>; SAMPLE]> {
    let count = list.len().min(SAMPLE);
    (0..count).map(|at| simplex(&list[(2 * at + 1) * list.len() / (2 * count)])).collect()
}
