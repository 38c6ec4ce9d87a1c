//! Splits by Chan's reweighting of a test set (Theorem 3.4).
//!
//! A test plane weighs `GROWTH^c`, where `c` counts the cells that it crosses now. A round takes the
//! cells of one level in random order and cuts each so that little weight crosses its pieces; a
//! plane that has been unlucky so soon outweighs the rest, and later cuts spare it.
//!
//! A cut is a weighted cutting of a few planes, then medians. Several are drawn, plain medians are
//! tried beside them, and the lightest is kept.

use std::array;

use simplex_geom::internal::{Approx, Form};
use simplex_query::internal::{Random, map};

use super::fit::{Outline, Shear, ShearedBox};
use super::grow::{Children, Task};
use super::median::{Piece, Splitter};
use super::{Ladder, Record, crossing_scale};
use crate::chart::{Plane, THIN, dot, tolerance};
use crate::sites::Sites;
use crate::tree::FAN_OUT;

const GROWTH: f64 = 1.0 + 1.0 / FAN_OUT as f64;

/// A test set serves until its cells are this many times smaller than its root, and then each gets
/// its own. That keeps the planes' crossings linear in number; fewer than 2^32 points restart twice.
const PHASE: usize = 4096;

/// A shallow test plane cuts off about one point in this many, or more.
const SHALLOWEST: usize = 1024;

/// The number of planes in each cutting that is tried.
const CUTTINGS: [usize; 6] = [1, 1, 2, 2, 3, 3];

/// The planes of one test set that cross a cell.
pub(super) struct Crossers {
    test_set: usize,
    planes: Vec<u32>,
}

struct TestSet<const D: usize> {
    planes: Vec<Plane<D>>,
    /// How many cells each plane crosses.
    crossings: Vec<u32>,
    /// Cells of fewer points start anew.
    least: usize,
}

/// A test plane with its weight.
type Weighted<const D: usize> = (Plane<D>, f64);

pub(super) struct Reweighter<'a, const D: usize> {
    sites: &'a dyn Sites<D>,
    ladder: &'a Ladder,
    random: Random,
    /// Whether test planes are moved out to where they have few sites on one side.
    shallow: bool,
    test_sets: Vec<TestSet<D>>,
}

impl<'a, const D: usize> Reweighter<'a, D> {
    pub(super) fn new(
        sites: &'a dyn Sites<D>,
        ladder: &'a Ladder,
        random: Random,
        shallow: bool,
    ) -> Self {
        Self { sites, ladder, random, shallow, test_sets: Vec::new() }
    }

    /// Splits every cell of a level. Cells without a troubled site, if any are marked, take medians.
    pub(super) fn round<'t>(
        &mut self,
        mut level: Vec<Task<'t, D>>,
        troubled: Option<&[bool]>,
    ) -> Vec<(Task<'t, D>, Children<D>)> {
        let mut children: Vec<_> = level.iter().map(|_| Vec::new()).collect();
        let mut order: Vec<_> = (0..level.len()).collect();
        self.random.shuffle(&mut order);
        for index in order {
            let task = &mut level[index];
            let marked =
                |marks: &[bool]| task.records.iter().any(|record| marks[record.id as usize]);
            children[index] = self.split(troubled.is_none_or(marked), task);
        }
        level.into_iter().zip(children).collect()
    }

    fn split(&mut self, troubled: bool, task: &mut Task<'_, D>) -> Children<D> {
        let splitter = task.splitter(self.sites, self.ladder);
        let crossers = match task.crossers.take() {
            Some(crossers) => crossers,
            None if troubled && splitter.rank > 1 => self.new_test_set(task),
            None => {
                let pieces = task.split_at_medians(self.sites, self.ladder);
                return pieces.into_iter().map(|piece| (piece, None)).collect();
            }
        };
        let weighted = self.test_sets[crossers.test_set].weigh(&crossers.planes);
        let pieces = if troubled && !weighted.is_empty() {
            self.lightest_cut(task, &splitter, &weighted)
        } else {
            task.split_at_medians(self.sites, self.ladder)
        };

        let test_set = &mut self.test_sets[crossers.test_set];
        crossers.planes.iter().for_each(|&plane| test_set.crossings[plane as usize] -= 1);
        let inherit = |piece: Piece<D>| {
            let probe = Probe::of(&piece, self.ladder);
            let crosses = |&plane: &u32| probe.is_crossed(&test_set.planes[plane as usize]);
            let planes: Vec<_> = crossers.planes.iter().copied().filter(crosses).collect();
            planes.iter().for_each(|&plane| test_set.crossings[plane as usize] += 1);
            let goes_on = piece.len > test_set.least.max(self.ladder.leaf());
            (piece, goes_on.then_some(Crossers { test_set: crossers.test_set, planes }))
        };
        pieces.into_iter().map(inherit).collect()
    }

    /// Planes through random tuples of the cell's points, a few for each cell that they will steer.
    fn new_test_set(&mut self, task: &Task<'_, D>) -> Crossers {
        let records = &*task.records;
        let count = 4 * self.ladder.leaves(records.len()).clamp(FAN_OUT, PHASE);
        let axes =
            (0..D).filter(|&axis| task.live_axes[axis]).fold(0u32, |bits, axis| bits | 1 << axis);
        let draw = |_| {
            let tuple: [[f64; D]; D] =
                array::from_fn(|_| records[self.random.below(records.len())].at);
            let form = Form::<Approx, D>::through(&tuple[..axes.count_ones() as usize], axes);
            let plane = Plane::new(form.normal.map(|n| n.value), form.constant.value);
            if self.shallow { moved_outward(plane, records, &mut self.random) } else { plane }
        };
        let planes: Vec<_> = (0..count).map(draw).filter(|plane| !plane.is_zero()).collect();
        let crossers =
            Crossers { test_set: self.test_sets.len(), planes: (0..planes.len() as u32).collect() };
        let least = records.len() / PHASE * 2;
        self.test_sets.push(TestSet { crossings: vec![1; planes.len()], planes, least });
        crossers
    }

    fn lightest_cut(
        &mut self,
        task: &mut Task<'_, D>,
        splitter: &Splitter<'_, D>,
        weighted: &[Weighted<D>],
    ) -> Vec<Piece<D>> {
        let seed = self.random.bits();
        let attempts: Vec<_> = [0].into_iter().chain(CUTTINGS).zip(0..).collect();
        // A large cell tries one cut at a time, to hold few copies of its points.
        let at_once = if splitter.total > 1 << 16 { 1 } else { attempts.len() };
        let mut best: Option<(f64, Vec<Record<D>>, Vec<Piece<D>>)> = None;
        for attempts in attempts.chunks(at_once) {
            let cuts = map(attempts, |&(planes, stream)| {
                let mut records = task.records.to_vec();
                let mut random = Random::new(seed, stream);
                let regions = cutting(&mut records, task.shear, weighted, planes, &mut random);
                let pieces = finish(&mut records, &regions, splitter);
                (self.weight_of(&pieces, weighted), records, pieces)
            });
            best = best.into_iter().chain(cuts).min_by(|a, b| a.0.total_cmp(&b.0));
        }
        let (_, records, pieces) = best.expect("there is at least one attempt");
        task.records.copy_from_slice(&records);
        pieces
    }

    /// The weight that crosses the pieces, each counted by the leaves that a plane will cross in it.
    fn weight_of(&self, pieces: &[Piece<D>], weighted: &[Weighted<D>]) -> f64 {
        let cost = |piece: &Piece<D>| {
            let leaves = crossing_scale::<D>(self.ladder.leaves(piece.len));
            leaves * Probe::of(piece, self.ladder).weight(weighted)
        };
        pieces.iter().map(cost).sum()
    }
}

/// A parallel plane that has about one in 2^j of the points on its positive side, for a random j.
fn moved_outward<const D: usize>(
    plane: Plane<D>,
    records: &[Record<D>],
    random: &mut Random,
) -> Plane<D> {
    let draws = 2 << random.below(records.len().min(SHALLOWEST).ilog2() as usize);
    let height = |_| dot(&plane.normal, &records[random.below(records.len())].at);
    Plane::new(plane.normal, -(0..draws).map(height).fold(f64::MIN, f64::max))
}

impl<const D: usize> TestSet<D> {
    /// The weights are relative to the heaviest, so they cannot overflow.
    fn weigh(&self, planes: &[u32]) -> Vec<Weighted<D>> {
        let crossings = |&plane: &u32| self.crossings[plane as usize] as usize;
        let most = planes.iter().map(crossings).max().unwrap_or(0);
        let powers: Vec<_> = std::iter::successors(Some(1.0), |w| Some(w / GROWTH))
            .take(most.min(2048) + 1)
            .collect();
        let weight = |plane: &u32| powers[(most - crossings(plane)).min(powers.len() - 1)];
        planes.iter().map(|plane| (self.planes[*plane as usize], weight(plane))).collect()
    }
}

/// The walk's cell test, for a piece that is not yet in the tree.
struct Probe<const D: usize> {
    outline: Outline<D>,
    /// A plane whose values in the cell stay below this is left to the cell's own chart.
    flat: f64,
}

impl<const D: usize> Probe<D> {
    fn of(piece: &Piece<D>, ladder: &Ladder) -> Self {
        let flat = if piece.len > ladder.leaf() { THIN / 1024.0 } else { 0.0 };
        Self { outline: piece.cell.outline(), flat }
    }

    #[inline]
    fn is_crossed(&self, plane: &Plane<D>) -> bool {
        let reach = self.outline.reach(plane);
        (plane.at(&self.outline.centre).abs() <= reach) & (reach > self.flat)
    }

    fn weight(&self, weighted: &[Weighted<D>]) -> f64 {
        weighted.iter().map(|(plane, weight)| f64::from(self.is_crossed(plane)) * weight).sum()
    }
}

/// A run of records that a cutting has set apart.
struct Region<const D: usize> {
    start: usize,
    len: usize,
    /// Follows the plane that cut it off last.
    shear: Shear<D>,
}

/// Splits the heaviest region by a plane drawn by weight from those that cross it, `planes` times.
fn cutting<const D: usize>(
    records: &mut [Record<D>],
    shear: Shear<D>,
    weighted: &[Weighted<D>],
    planes: usize,
    random: &mut Random,
) -> Vec<Region<D>> {
    let mut regions = vec![Region { start: 0, len: records.len(), shear }];
    for _ in 0..planes {
        let probe = |region: &Region<D>| {
            let sample = super::fit::sample(&records[region.start..][..region.len]);
            Probe { outline: ShearedBox::fit(&sample, region.shear).outline(), flat: THIN }
        };
        let loads =
            regions.iter().map(probe).map(|probe| (probe.weight(weighted), probe)).enumerate();
        let heaviest = loads.max_by(|a, b| a.1.0.total_cmp(&b.1.0));
        let Some((index, (total, probe))) = heaviest else { break };
        let mut rest = random.unit() * total;
        let drawn =
            weighted.iter().filter(|(plane, _)| probe.is_crossed(plane)).find(|(_, weight)| {
                rest -= weight;
                rest <= 0.0
            });
        let Some((plane, _)) = drawn else { break };
        let Region { mut start, len, .. } = regions[index];
        let lens = split_three_ways(&mut records[start..][..len], plane);
        let parts = lens.into_iter().filter(|&len| len > 0).map(|len| {
            start += len;
            Region { start: start - len, len, shear: Shear::along(plane) }
        });
        regions.splice(index..=index, parts);
    }
    regions
}

/// Orders the records below, on and above a plane, and counts each kind. If many are on it they need
/// a cell of their own, or every cell that got some would touch the plane; a few just go below.
fn split_three_ways<const D: usize>(records: &mut [Record<D>], plane: &Plane<D>) -> [usize; 3] {
    let to_front = |records: &mut [Record<D>], limit: f64| {
        let mut front = 0;
        for position in 0..records.len() {
            let low = plane.at(&records[position].at) < limit;
            records.swap(front, position);
            front += usize::from(low);
        }
        front
    };
    let not_above = to_front(records, tolerance::<D>());
    let below = to_front(&mut records[..not_above], -tolerance::<D>());
    let (on, above) = (not_above - below, records.len() - not_above);
    if on > D.max(records.len() / (4 * FAN_OUT)) {
        [below, on, above]
    } else {
        [not_above, 0, above]
    }
}

/// Shares a node's children among the regions, and splits each at medians.
fn finish<const D: usize>(
    records: &mut [Record<D>],
    regions: &[Region<D>],
    splitter: &Splitter<'_, D>,
) -> Vec<Piece<D>> {
    let mut parts = vec![1; regions.len()];
    for _ in regions.len()..FAN_OUT {
        let size = |&index: &usize| regions[index].len.div_ceil(parts[index]);
        let Some(fullest) = (0..regions.len()).filter(|i| size(i) > splitter.rung).max_by_key(size)
        else {
            break;
        };
        parts[fullest] += 1;
    }
    let split = |(region, parts): (&Region<D>, usize)| {
        splitter.split(&mut records[region.start..][..region.len], parts, region.shear)
    };
    regions.iter().zip(parts).flat_map(split).collect()
}
