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
use simplex_query::internal::{Random, Vectors, map};

use super::cutting::{CellTest, Cutting, Weighted};
use super::fit::spaced;
use super::grow::{Children, Task};
use super::median::{Piece, Splitter};
use super::tuning::{CUTTINGS, PHASE, SHALLOWEST, TRIAL_POINTS};
use super::{CellSizes, Record, crossing_scale};
use crate::chart::{Plane, dot};
use crate::sites::Sites;
use crate::tree::FAN_OUT;

const GROWTH: f64 = 1.0 + 1.0 / FAN_OUT as f64;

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

pub(super) struct Reweighter<'a, const D: usize> {
    sites: &'a dyn Sites<D>,
    sizes: &'a CellSizes,
    random: Random,
    /// Whether test planes are moved out to where they have few sites on one side.
    shallow: bool,
    vectors: Vectors,
    test_sets: Vec<TestSet<D>>,
}

impl<'a, const D: usize> Reweighter<'a, D> {
    pub(super) fn new(
        sites: &'a dyn Sites<D>,
        sizes: &'a CellSizes,
        random: Random,
        shallow: bool,
        vectors: Vectors,
    ) -> Self {
        Self { sites, sizes, random, shallow, vectors, test_sets: Vec::new() }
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
        let splitter = task.splitter(self.sites, self.sizes);
        let crossers = match task.crossers.take() {
            Some(crossers) => crossers,
            None if troubled && splitter.rank > 1 => self.new_test_set(task),
            None => {
                let pieces = task.split_at_medians(self.sites, self.sizes);
                return pieces.into_iter().map(|piece| (piece, None)).collect();
            }
        };
        let pieces = if troubled && !crossers.planes.is_empty() {
            let planes = self.test_sets[crossers.test_set].weigh(&crossers.planes);
            self.lightest_cut(task, &splitter, &Weighted { planes, vectors: self.vectors })
        } else {
            task.split_at_medians(self.sites, self.sizes)
        };

        let test_set = &mut self.test_sets[crossers.test_set];
        crossers.planes.iter().for_each(|&plane| test_set.crossings[plane as usize] -= 1);
        let inherit = |piece: Piece<D>| {
            let test = CellTest::of(&piece, self.sizes);
            let crosses = |&plane: &u32| test.is_crossed(&test_set.planes[plane as usize]);
            let planes: Vec<_> = crossers.planes.iter().copied().filter(crosses).collect();
            planes.iter().for_each(|&plane| test_set.crossings[plane as usize] += 1);
            let goes_on = piece.len > test_set.least.max(self.sizes.leaf());
            (piece, goes_on.then_some(Crossers { test_set: crossers.test_set, planes }))
        };
        pieces.into_iter().map(inherit).collect()
    }

    /// Planes through random tuples of the cell's points, a few for each cell that they will steer.
    fn new_test_set(&mut self, task: &Task<'_, D>) -> Crossers {
        let records = &*task.records;
        let count = 4 * self.sizes.leaves(records.len()).clamp(FAN_OUT, PHASE);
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
        weighted: &Weighted<D>,
    ) -> Vec<Piece<D>> {
        let seed = self.random.bits();
        let trial = spaced(task.records, TRIAL_POINTS).collect::<Vec<_>>();
        let total = trial.len();
        let child_size =
            (splitter.child_size as u64 * total as u64).div_ceil(splitter.total as u64) as usize;
        let in_miniature = Splitter { child_size, total, ..*splitter };
        let attempts: Vec<_> = [0].into_iter().chain(CUTTINGS).zip(0..).collect();
        let tried = map(&attempts, |&(planes, stream)| {
            let (mut records, mut random) = (trial.clone(), Random::new(seed, stream));
            let mut cutting = Cutting::whole(total, task.shear);
            let draw = |_| cutting.draw(&mut records, weighted, &mut random);
            let cuts: Vec<_> = (0..planes).map_while(draw).collect();
            let pieces = cutting.finish(&mut records, &in_miniature);
            // A piece counts by the leaves that a plane will cross in it.
            let at_full_size = |piece: &Piece<D>| {
                let len = (piece.len as u64 * splitter.total as u64 / total as u64) as usize;
                let leaves = crossing_scale::<D>(self.sizes.leaves(len));
                (leaves, CellTest::of(&Piece { len, ..*piece }, self.sizes))
            };
            let (leaves, tests): (Vec<_>, Vec<_>) = pieces.iter().map(at_full_size).unzip();
            let costs = leaves.iter().zip(CellTest::weights(&tests, weighted));
            (costs.map(|(leaves, weight)| leaves * weight).sum::<f64>(), cuts)
        });
        let lightest = tried.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let mut cutting = Cutting::whole(splitter.total, task.shear);
        lightest.iter().flat_map(|(_, cuts)| cuts).for_each(|cut| cutting.apply(task.records, cut));
        cutting.finish(task.records, splitter)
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
    fn weigh(&self, planes: &[u32]) -> Vec<(Plane<D>, f64)> {
        let crossings = |&plane: &u32| self.crossings[plane as usize] as usize;
        let most = planes.iter().map(crossings).max().unwrap_or(0);
        let powers: Vec<_> = std::iter::successors(Some(1.0), |w| Some(w / GROWTH))
            .take(most.min(2048) + 1)
            .collect();
        let weight = |plane: &u32| powers[(most - crossings(plane)).min(powers.len() - 1)];
        planes.iter().map(|plane| (self.planes[*plane as usize], weight(plane))).collect()
    }
}
