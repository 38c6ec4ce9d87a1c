//! Trying the shortcuts on seeded points, to see where they fall short.

use std::array;
use std::ops::ControlFlow::{Break, Continue};

use simplex_geom::internal::{Approx, minor};
use simplex_geom::{Point, Simplex};
use simplex_partition::internal::LeafMask;
use simplex_query::Options;
use simplex_query::internal::{Random, map};

use super::scan::Scan;
use super::slabs::{Slab, Slabs};
use crate::items::{bounds, centroid};
use crate::plan::Allowance;
use crate::tuning::{SCAN_TRIALS, SLAB_TRIALS, SLABS_WORTH_A_SCAN, TESTS_PER_ANSWER, rare_overrun};

/// How many of its simplices a scan leaves to the exact test, on average over some of their centroids.
pub(crate) fn scan_doubt<const D: usize>(scan: &Scan<D>, simplices: &[Simplex<D>]) -> f64 {
    let some = simplices.iter().step_by(simplices.len() / SCAN_TRIALS + 1);
    let (points, mut exact_tests) = (some.len(), 0);
    for point in some.map(centroid) {
        let note = |_| {
            exact_tests += 1;
            false
        };
        let _ = scan.search(0..simplices.len(), &point, note, &mut None, &mut ());
    }
    f64::from(exact_tests) / points.max(1) as f64
}

/// Where the slabs are not enough.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortfall {
    /// Some point is in so many slabs that testing each costs more than finding them.
    pub(crate) testing: bool,
    /// Some point is in too many slabs to count by them.
    pub(crate) counting: bool,
    /// Points are in too many slabs for the simplices that contain them: often, or once by far.
    pub(crate) listing: bool,
}

impl Shortfall {
    /// Tries the slabs at seeded points: inside simplices, anywhere among them, and where slabs meet.
    /// It can miss a bad point, but what it finds is real.
    pub(crate) fn of<const D: usize>(
        slabs: &Slabs<D>,
        simplices: &[Simplex<D>],
        allowance: Allowance,
        options: &Options,
    ) -> Self {
        let bounds = bounds(simplices);
        let mut random = Random::new(options.get_seed(), 1);
        let trials = if simplices.is_empty() { 0 } else { SLAB_TRIALS };
        let draw = |turn: usize| {
            let some: [_; D] = array::from_fn(|_| &simplices[random.below(simplices.len())]);
            let (low, high) = (bounds.low(), bounds.high());
            let point = match turn % 3 {
                0 => centroid(some[0]),
                1 => array::from_fn(|k| between(low[k], high[k], random.unit())),
                _ => meeting_point(some.map(Slab::around)),
            };
            Point::new(array::from_fn(|k| point[k].clamp(low[k], high[k]))).ok()
        };
        let trials: Vec<_> = (0..trials).filter_map(draw).collect();
        // For each point, its candidates and whether they are too many for its answer.
        let tried = map(&trials, |point| {
            let candidates = slabs.candidates(&point.coords(), &mut ());
            let pays = || has_answers(slabs, simplices, point, candidates / TESTS_PER_ANSWER);
            (candidates, candidates > allowance.listing && !pays())
        });
        let beyond = |most: usize| tried.iter().filter(move |&&(candidates, _)| candidates > most);
        let overruns = |most: usize| beyond(most).filter(|(_, overruns)| *overruns).count();
        Self {
            testing: beyond(SLABS_WORTH_A_SCAN * simplices.len().isqrt()).count() > 0,
            counting: beyond(allowance.counting).count() > 0,
            listing: 2 * overruns(allowance.listing) > beyond(allowance.listing).count()
                || overruns(allowance.listing.saturating_mul(rare_overrun(D))) > 0,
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
