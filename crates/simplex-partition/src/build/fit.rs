//! Sheared boxes that follow the direction of their points.

use std::array;

use smallvec::SmallVec;

use super::Record;
use crate::chart::{CHART_ERROR, Plane, THIN, dot, tolerance};
use crate::tree::LEAF_RADIUS;

/// Directions are fitted to this many of a set's points.
const SAMPLE: usize = 48;

/// At most `most` evenly spaced members of a set.
pub(super) fn spaced<const D: usize>(
    records: &[Record<D>],
    most: usize,
) -> impl Iterator<Item = Record<D>> {
    let count = records.len().min(most) as u64;
    (0..count).map(move |i| records[((2 * i + 1) * records.len() as u64 / (2 * count)) as usize])
}

/// The members that directions are fitted to.
pub(super) fn sample<const D: usize>(records: &[Record<D>]) -> SmallVec<[Record<D>; SAMPLE]> {
    spaced(records, SAMPLE).collect()
}

/// Coordinates in which each axis, in some order, has multiples of the earlier ones taken off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shear<const D: usize> {
    /// The direction of each sheared axis. No entry is larger than one.
    directions: [[f64; D]; D],
    /// The function that gives each sheared coordinate: the inverse of `directions`.
    pub(super) rows: [[f64; D]; D],
}

impl<const D: usize> Shear<D> {
    pub(super) fn none() -> Self {
        let unit = array::from_fn(|i| array::from_fn(|k| f64::from(i == k)));
        Self { directions: unit, rows: unit }
    }

    /// Takes `slope` times coordinate `pivot` off coordinate `axis`. A pivot must be final.
    fn eliminate(&mut self, pivot: usize, axis: usize, slope: f64) {
        self.directions[pivot][axis] = slope;
        for k in 0..D {
            self.rows[axis][k] -= slope * self.rows[pivot][k];
        }
    }

    /// The shear that has one coordinate constant along a plane.
    pub(super) fn along(plane: &Plane<D>) -> Self {
        let normal = plane.normal;
        let axis = largest(&normal.map(f64::abs));
        let mut shear = Self::none();
        for pivot in (0..D).filter(|&pivot| pivot != axis && normal[axis] != 0.0) {
            shear.eliminate(pivot, axis, -normal[pivot] / normal[axis]);
        }
        shear
    }

    /// Least squares, widest axis first.
    fn regress(sample: &[Record<D>]) -> Self {
        let total = |axis: usize| sample.iter().map(|record| record.at[axis]).sum::<f64>();
        let mean: [f64; D] = array::from_fn(|axis| total(axis) / sample.len() as f64);
        let centred = |record: &Record<D>| array::from_fn(|axis| record.at[axis] - mean[axis]);
        let mut residuals: SmallVec<[[f64; D]; SAMPLE]> = sample.iter().map(centred).collect();
        let mut shear = Self::none();
        let mut open = [true; D];
        for _ in 1..D {
            let moment = |residuals: &[[f64; D]], i: usize, k: usize| {
                residuals.iter().map(|r| r[i] * r[k]).sum::<f64>()
            };
            let spreads =
                array::from_fn::<_, D, _>(|k| if open[k] { moment(&residuals, k, k) } else { 0.0 });
            let pivot = largest(&spreads);
            if spreads[pivot] == 0.0 {
                break;
            }
            open[pivot] = false;
            for axis in (0..D).filter(|&axis| open[axis]) {
                let slope = (moment(&residuals, pivot, axis) / spreads[pivot]).clamp(-1.0, 1.0);
                shear.eliminate(pivot, axis, slope);
                residuals.iter_mut().for_each(|r| r[axis] -= slope * r[pivot]);
            }
        }
        shear
    }
}

/// The position of the first largest value.
pub(super) fn largest<const D: usize>(values: &[f64; D]) -> usize {
    (1..D).fold(0, |best, k| if values[k] > values[best] { k } else { best })
}

/// A box in sheared coordinates.
#[derive(Clone, Copy, Debug)]
pub(super) struct ShearedBox<const D: usize> {
    pub(super) shear: Shear<D>,
    middle: [f64; D],
    pub(super) radii: [f64; D],
}

impl<const D: usize> ShearedBox<D> {
    /// The least box with this shear around one or more points.
    pub(super) fn around(records: &[Record<D>], shear: Shear<D>) -> Self {
        let (mut low, mut high) = ([f64::MAX; D], [f64::MIN; D]);
        for record in records {
            for axis in 0..D {
                // Plain comparisons vectorise where `min` does not, and there is no NaN.
                let value = dot(&shear.rows[axis], &record.at);
                low[axis] = if value < low[axis] { value } else { low[axis] };
                high[axis] = if value > high[axis] { value } else { high[axis] };
            }
        }
        Self {
            shear,
            middle: array::from_fn(|axis| (low[axis] + high[axis]) / 2.0),
            radii: array::from_fn(|axis| (high[axis] - low[axis]) / 2.0),
        }
    }

    /// This box around a sample, or a fitted one if that has less than `gain` times the volume.
    pub(super) fn refitted(self, sample: &[Record<D>], gain: f64) -> Self {
        self.or_smaller(Self::around(sample, Shear::regress(sample)), gain)
    }

    /// The other box if it has less than `gain` times the volume, and otherwise this one.
    pub(super) fn or_smaller(self, other: Self, gain: f64) -> Self {
        if other.volume() < gain * self.volume() { other } else { self }
    }

    /// A small box around all the points: upright, with the shear that cut them out, or fitted.
    pub(super) fn fit(records: &[Record<D>], cut: Shear<D>) -> Self {
        let sample = sample(records);
        let fitted = Self::around(&sample, cut).refitted(&sample, 0.8).shear;
        let mut best = Self::around(records, Shear::none());
        for shear in [Some(cut), (fitted != cut).then_some(fitted)].into_iter().flatten() {
            if shear != Shear::none() {
                best = best.or_smaller(Self::around(records, shear), 1.0);
            }
        }
        best
    }

    /// The volume as queries feel it: no side is thinner than their error.
    fn volume(&self) -> f64 {
        self.radii.iter().map(|radius| radius + CHART_ERROR).product()
    }

    /// Whether fewer than `rank` axes are wide enough for the chart.
    pub(super) fn is_thin(&self, rank: usize) -> bool {
        self.radii.iter().filter(|&&radius| radius >= THIN).count() < rank
    }

    /// The upright box around it.
    pub(super) fn upright(&self) -> Self {
        let Parallelepiped { centre, half_axes } = self.parallelepiped();
        let radii = array::from_fn(|axis| half_axes.iter().map(|half| half[axis].abs()).sum());
        Self { shear: Shear::none(), middle: centre, radii }
    }

    /// The same box as the walk sees it.
    pub(super) fn parallelepiped(&self) -> Parallelepiped<D> {
        let directions = self.shear.directions;
        Parallelepiped {
            centre: array::from_fn(|axis| {
                (0..D).map(|k| directions[k][axis] * self.middle[k]).sum()
            }),
            half_axes: array::from_fn(|k| directions[k].map(|entry| entry * self.radii[k])),
        }
    }

    /// Replaces the points' chart coordinates by their places in the box, up to [`LEAF_RADIUS`].
    pub(super) fn place(&self, records: &mut [Record<D>]) {
        let scales = self.radii.map(|radius| LEAF_RADIUS / radius.max(1e-300));
        for record in records {
            record.at = array::from_fn(|axis| {
                let offset = dot(&self.shear.rows[axis], &record.at) - self.middle[axis];
                (offset * scales[axis]).clamp(-LEAF_RADIUS, LEAF_RADIUS)
            });
        }
    }
}

/// A parallelepiped.
#[derive(Clone, Copy, Debug)]
pub(super) struct Parallelepiped<const D: usize> {
    pub(super) centre: [f64; D],
    pub(super) half_axes: [[f64; D]; D],
}

impl<const D: usize> Parallelepiped<D> {
    /// How far the plane's values in the cell are from its value at the centre, at most.
    #[inline]
    pub(super) fn reach(&self, plane: &Plane<D>) -> f64 {
        self.half_axes
            .iter()
            .fold(tolerance::<D>(), |sum, half| sum + dot(&plane.normal, half).abs())
    }
}
