//! Deciding which of the paper's structures to build behind the slabs.

use std::array;
use std::ops::ControlFlow::{Break, Continue};

use simplex_boxes::Bounds;
use simplex_geom::internal::{Approx, minor};
use simplex_geom::{Point, Simplex};
use simplex_partition::internal::LeafMask;
use simplex_query::Options;
use simplex_query::internal::{Random, map};

use crate::slabs::{Slab, Slabs};

/// Listing may test this many simplices for each that it finds.
pub(crate) const TESTS_PER_ANSWER: usize = 16;

const PROBES: usize = 96;

/// How many of `n` simplices can be tested in about the time that the paper's structures take. It
/// is O(n^(1-1/D)), with their measured constants.
pub(crate) fn allowance<const D: usize>(n: usize) -> usize {
    let factor = if D == 2 { 16 } else { 64 };
    // The greatest power of two whose D-th power is at most n keeps this exact on every platform.
    let root = if D == 1 { n.max(1) } else { 1 << (n.max(1).ilog2() as usize / D) };
    factor * (n / root)
}

/// The verbs for which the slabs are not enough.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortfall {
    /// Some point is in too many slabs.
    pub(crate) counting: bool,
    /// Some point is in too many slabs for the simplices that contain it.
    pub(crate) listing: bool,
}

impl Shortfall {
    /// Tries the slabs at seeded points: inside simplices, anywhere among them, and where slabs meet.
    /// It can miss a bad point, but what it finds is real.
    pub(crate) fn of<const D: usize>(
        slabs: &Slabs<D>,
        simplices: &[Simplex<D>],
        bounds: &Bounds<D>,
        options: &Options,
    ) -> Self {
        let allowance = allowance::<D>(simplices.len());
        let mut random = Random::new(options.get_seed(), 1);
        let probes = if simplices.len() > allowance { PROBES } else { 0 };
        let draw = |turn: usize| {
            let some: [_; D] = array::from_fn(|_| &simplices[random.below(simplices.len())]);
            let (low, high) = (bounds.low(), bounds.high());
            let point = match turn % 3 {
                0 => array::from_fn(|k| some[0].vertices().map(|v| v[k] / (D + 1) as f64).sum()),
                1 => array::from_fn(|k| between(low[k], high[k], random.unit())),
                _ => meeting_point(some.map(Slab::around)),
            };
            Point::new(array::from_fn(|k| point[k].clamp(low[k], high[k]))).ok()
        };
        let probes: Vec<_> = (0..probes).filter_map(draw).collect();
        let verdicts = map(&probes, |point| {
            let candidates = slabs.candidates(&point.coords(), &mut ());
            let counting = candidates > allowance;
            Self {
                counting,
                listing: counting
                    && !has_answers(slabs, simplices, point, candidates / TESTS_PER_ANSWER),
            }
        });
        Self {
            counting: verdicts.iter().any(|v| v.counting),
            listing: verdicts.iter().any(|v| v.listing),
        }
    }
}

fn between(low: f64, high: f64, share: f64) -> f64 {
    low * (1.0 - share) + high * share
}

/// Where the middles of the slabs meet, by Cramer's rule; not finite if they do not.
fn meeting_point<const D: usize>(slabs: [Slab<D>; D]) -> [f64; D] {
    let determinant = |replaced: Option<usize>| {
        let rows = slabs.map(|Slab { axis, site, .. }| {
            let entry = |k: usize| if k == axis { 1.0 } else { -site[k] };
            array::from_fn::<_, D, _>(|k| {
                Approx::from(if Some(k) == replaced { site[axis] } else { entry(k) })
            })
        });
        minor(&rows, (1 << D) - 1).value
    };
    array::from_fn(|axis| determinant(Some(axis)) / determinant(None))
}

/// Whether at least `wanted` simplices contain the point.
fn has_answers<const D: usize>(
    slabs: &Slabs<D>,
    simplices: &[Simplex<D>],
    point: &Point<D>,
    wanted: usize,
) -> bool {
    let mut found = 0;
    let mut test = |start: usize, slots: LeafMask| {
        slots.for_each(|slot| found += usize::from(simplices[start + slot].contains(point)));
        if found >= wanted { Break(()) } else { Continue(()) }
    };
    slabs.search(&point.coords(), &mut test, &mut ()).is_break()
}
