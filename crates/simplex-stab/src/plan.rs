//! What `auto` builds: a box tree, a scan, slabs, and which of the paper's structures behind them.

use std::array;
use std::ops::ControlFlow::{Break, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::{BoxTree, Packing, compact_order};
use simplex_geom::internal::{Approx, minor};
use simplex_geom::{Point, Simplex};
use simplex_partition::internal::LeafMask;
use simplex_query::internal::{Random, map};
use simplex_query::{Meter, Options, Steps, Strategy};

use crate::scan::Scan;
use crate::simplices::{bounds, centroid, gather};
use crate::slabs::{Slab, Slabs};

/// Listing may test this many simplices for each that it finds.
pub(crate) const TESTS_PER_ANSWER: usize = 128;

const PROBES: usize = 96;

/// The scan passes about this many simplices in the time of one exact test or one node of the box tree.
const SCANNED_PER_STEP: usize = 32;

/// The most simplices that `auto` only scans. A scan is one leaf, so it obeys the leaf size.
fn scan_limit<const D: usize>(options: &Options) -> usize {
    let faster_than_trees = if D == 1 { 1 << 11 } else { 1 << 16 };
    options.get_leaf_size().unwrap_or(usize::MAX).min(faster_than_trees)
}

/// How many candidates can be tested in about the time that the paper's structures take. Each is
/// O(n^(1-1/D)), with their measured constants.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Allowance {
    pub(crate) counting: usize,
    pub(crate) listing: usize,
}

impl Allowance {
    /// For `n` simplices. Small leaves ask for the trees to do the work, so they shrink it.
    pub(crate) fn new<const D: usize>(n: usize, options: &Options) -> Self {
        // The greatest power of two whose D-th power is at most n keeps this exact on every platform.
        let root = if D == 1 { n.max(1) } else { 1 << (n.max(1).ilog2() as usize / D) };
        let [counting, listing] = if D == 2 { [16, 256] } else { [1024; 2] }.map(|factor| {
            options.get_leaf_size().unwrap_or(factor).min(factor).saturating_mul(n / root)
        });
        Self { counting, listing }
    }
}

/// The centroids of a few of these simplices.
fn trial_points<const D: usize>(ids: &[u32], simplices: &[Simplex<D>]) -> Vec<Point<D>> {
    let some = ids.iter().step_by(ids.len() / 32 + 1);
    some.filter_map(|&id| Point::new(centroid(&simplices[id as usize])).ok()).collect()
}

/// The box tree, if the strategy allows one and a scan would not be faster.
pub(crate) fn pack<const D: usize>(
    simplices: &[Simplex<D>],
    options: &Options,
) -> Option<Packing<D>> {
    if options.get_strategy() != Strategy::Auto {
        return None;
    }
    let packing = BoxTree::for_points(simplices.len(), |id| bounds(&simplices[id..=id]), options);
    if simplices.len() > scan_limit::<D>(options) {
        return Some(packing);
    }
    let (points, mut steps, mut tests) =
        (trial_points(&packing.held, simplices), Steps::default(), 0);
    for point in &points {
        let _ = packing.tree.stab(&point.coords(), &packing.held, &mut steps, |slots| {
            tests += slots.len();
            Continue(())
        });
    }
    steps.add(tests);
    let budget = points.len() * packing.held.len() / SCANNED_PER_STEP;
    (steps.get() <= budget as u64).then_some(packing)
}

/// The order in which to scan the simplices, if nothing else is worth building: they are few, and
/// not so thin for their boxes that the scan leaves many to the exact test.
pub(crate) fn scan_alone<const D: usize>(
    simplices: &[Simplex<D>],
    options: &Options,
) -> Option<Vec<u32>> {
    let len = simplices.len();
    let limit = if options.get_strategy() == Strategy::Auto { scan_limit::<D>(options) } else { 0 };
    let order = (len <= limit).then(|| compact_order(simplices.iter().map(centroid)))?;
    let (points, sorted) = (trial_points(&order, simplices), gather(&order, simplices));
    let scan = Scan::new(&sorted, options);
    let mut exact_tests = 0;
    for point in &points {
        let note = |_| {
            exact_tests += 1;
            false
        };
        let _ = scan.search(0..len, &point.coords(), note, &mut None, &mut ());
    }
    (exact_tests <= points.len() * 8 * len.isqrt()).then_some(order)
}

/// Where the slabs are not enough.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortfall {
    /// Some point is in so many slabs that testing each costs more than finding them.
    pub(crate) testing: bool,
    /// Some point is in too many slabs to count by them.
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
        allowance: Allowance,
        options: &Options,
    ) -> Self {
        let bounds = bounds(simplices);
        let mut random = Random::new(options.get_seed(), 1);
        let probes = if simplices.is_empty() { 0 } else { PROBES };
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
        let probes: Vec<_> = (0..probes).filter_map(draw).collect();
        let verdicts = map(&probes, |point| {
            let candidates = slabs.candidates(&point.coords(), &mut ());
            Self {
                testing: candidates > 2 * simplices.len().isqrt(),
                counting: candidates > allowance.counting,
                listing: candidates > allowance.listing
                    && !has_answers(slabs, simplices, point, candidates / TESTS_PER_ANSWER),
            }
        });
        Self {
            testing: verdicts.iter().any(|v| v.testing),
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
