//! Trying the shortcuts on seeded points, to see where they fall short.

use std::array;
use std::ops::ControlFlow::{Break, Continue};

use simplex_geom::internal::{Approx, minor};
use simplex_geom::{Point, Simplex};
use simplex_partition::internal::LeafMask;
use simplex_query::internal::{Random, map};
use simplex_query::{Options, Steps};

use super::Candidates;
use super::slabs::Slab;
use crate::items::{bounds, centroid};
use crate::plan::Allowance;
use crate::tuning::{
    COVER_OVERRUN, COVER_TRIALS, MEAN_TRIALS, SAMPLED_SLABS, SCAN_DOUBT, SLAB_TRIALS,
    SLABS_WORTH_A_SCAN, tests_per_answer,
};
use crate::unboxed::Draft;

/// The mean of a cost over some of the simplices' centroids.
fn mean<const D: usize>(simplices: &[Simplex<D>], mut cost: impl FnMut(&[f64; D]) -> usize) -> f64 {
    let some = simplices.iter().step_by(simplices.len() / MEAN_TRIALS + 1);
    let points = some.len().max(1);
    some.map(|simplex| cost(&centroid(simplex))).sum::<usize>() as f64 / points as f64
}

/// About how many of their slabs hold a point among one or more simplices.
pub(crate) fn slab_crowd<const D: usize>(simplices: &[Simplex<D>], options: &Options) -> f64 {
    let mut random = Random::new(options.get_seed(), 2);
    let draw = |_| Slab::around(&simplices[random.below(simplices.len())]);
    let sample = Vec::from_iter((0..SAMPLED_SLABS).map(draw));
    let holding = |point: &_| sample.iter().filter(|slab| slab.roughly_holds(point)).count();
    mean(simplices, holding) * simplices.len() as f64 / SAMPLED_SLABS as f64
}

/// Whether a draft has a scan, which leaves few simplices to the exact test.
pub(crate) fn scan_is_sharp<const D: usize>(Draft { scan, simplices, .. }: &Draft<D>) -> bool {
    let Some(scan) = scan else { return false };
    let count_doubts = |point: &_| {
        let mut doubts = 0;
        let note = |_| {
            doubts += 1;
            false
        };
        let _ = scan.search(0..simplices.len(), point, note, &mut None, &mut ());
        doubts
    };
    mean(simplices, count_doubts) <= (SCAN_DOUBT * simplices.len().isqrt()) as f64
}

/// The steps that a draft's shortcut takes for a mean point among its simplices.
pub(crate) fn mean_steps<const D: usize>(draft: &Draft<D>) -> f64 {
    mean(&draft.simplices, |point| {
        let mut steps = Steps::default();
        draft.candidates().tests(point, &mut steps) + steps.get() as usize
    })
}

/// Where a shortcut is not enough.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortfall {
    /// Some point has so many candidates that testing each costs more than finding them.
    pub(crate) testing: bool,
    /// Some point has too many to count by them.
    pub(crate) counting: bool,
    /// Some point has too many for the simplices that contain it.
    pub(crate) listing: bool,
}

impl Shortfall {
    /// Tries a draft's shortcut at seeded points: inside simplices, anywhere among them, and where slabs
    /// meet. It can miss a bad point, but what it finds is real.
    pub(crate) fn of<const D: usize>(
        draft: &Draft<D>,
        allowance: Allowance,
        options: &Options,
    ) -> Self {
        let (source, simplices) = (draft.candidates(), &draft.simplices);
        let (bounds, root) = (bounds(simplices), simplices.len().isqrt());
        let mut random = Random::new(options.get_seed(), 1);
        let (trials, overrun) =
            if draft.slabs.is_some() { (SLAB_TRIALS, 1.0) } else { (COVER_TRIALS, COVER_OVERRUN) };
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
        let free = (overrun * allowance.listing as f64) as usize;
        // For each point, its candidates and whether they are too many for its answer.
        let tried = map(&trials, |point| {
            let candidates = source.tests(&point.coords(), &mut Steps::default());
            let wanted = candidates.saturating_sub(free) / tests_per_answer(D);
            (candidates, wanted > 0 && !has_answers(source, simplices, point, wanted))
        });
        let most = tried.iter().map(|&(candidates, _)| candidates).max().unwrap_or(0);
        Self {
            testing: most > SLABS_WORTH_A_SCAN * root,
            counting: most > allowance.counting,
            listing: tried.iter().any(|&(_, overruns)| overruns),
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
    source: Candidates<'_, D>,
    simplices: &[Simplex<D>],
    point: &Point<D>,
    wanted: usize,
) -> bool {
    let (coords, contains) = (&point.coords(), |at: usize| simplices[at].contains(point));
    let mut found = 0;
    let mut add = |more: usize| {
        found += more;
        if found >= wanted { Break(()) } else { Continue(()) }
    };
    match source {
        Candidates::InSlabs(slabs) => {
            let mut test = |start: usize, slots: LeafMask| {
                add(slots.filter(|at| contains(start + at)).count())
            };
            slabs.search(coords, &mut test, &mut ()).is_break()
        }
        Candidates::InCovers(scan) => {
            let mut tally = |_, inside: LeafMask| add(inside.count());
            let all = 0..simplices.len();
            scan.search(all, coords, contains, &mut Some(&mut tally), &mut ()).is_break()
        }
    }
}
