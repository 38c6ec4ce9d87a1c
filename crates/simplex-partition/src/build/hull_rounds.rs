//! Splitting each level of a planar tree whose cells are hulls.

use std::collections::BTreeMap;

use simplex_query::internal::{Random, map_owned};

use super::CellSizes;
use super::bisect::{Bisector, Lines};
use super::fit::{Shear, ShearedBox};
use super::grow::{Children, Task};
use super::median::Piece;
use super::places::Places;
use crate::sites::Sites;

pub(super) struct HullRounds<'a, const D: usize> {
    sites: &'a dyn Sites<D>,
    sizes: &'a CellSizes,
    seed: u64,
    pub(super) places: Places<'a>,
    /// The test lines that cross each node of the next level, by its first slot.
    inherited: BTreeMap<usize, Lines>,
}

impl<'a, const D: usize> HullRounds<'a, D> {
    pub(super) fn new(sites: &'a dyn Sites<D>, sizes: &'a CellSizes, seed: u64) -> Self {
        Self { sites, sizes, seed, places: Places::new(sites), inherited: BTreeMap::new() }
    }

    /// Splits every node of a level.
    pub(super) fn round<'t>(&mut self, level: Vec<Task<'t, D>>) -> Vec<(Task<'t, D>, Children<D>)> {
        let split = map_owned(level, |mut task| (self.split(&mut task), task));
        self.inherited.clear();
        let bequeath = |(pieces, task): (Vec<(Piece<D>, Lines)>, Task<'t, D>)| {
            let (mut start, mut children) = (task.start, Vec::new());
            for (piece, lines) in pieces {
                self.inherited.extend((piece.len > self.sizes.leaf()).then_some((start, lines)));
                children.push((piece, None));
                start += piece.len;
            }
            (task, children)
        };
        split.into_iter().map(bequeath).collect()
    }

    fn split(&self, task: &mut Task<'_, D>) -> Vec<(Piece<D>, Lines)> {
        // Medians are optimal for sites on a line.
        if task.live_axes != [true; D] {
            let pieces = task.split_at_medians(self.sites, self.sizes);
            return pieces.into_iter().map(|piece| (piece, Lines::new())).collect();
        }
        let (before, total) = (task.records.to_vec(), task.records.len());
        let random = Random::new(self.seed, (task.start as u64) << 32 | total as u64);
        let (members, runs) = Bisector { places: &self.places.rounded, random }.split(
            before.iter().map(|record| record.id).collect(),
            total.div_ceil(self.sizes.below(total)),
            self.inherited.get(&task.start).map_or(&[], Vec::as_slice),
        );
        for (record, member) in task.records.iter_mut().zip(members) {
            *record = before[member.position as usize];
        }
        let mut rest = &*task.records;
        let fit = |(len, lines)| {
            let own = rest.split_off(..len).expect("the runs add up to the node");
            (Piece { len, cell: ShearedBox::fit(own, Shear::none()) }, lines)
        };
        runs.into_iter().map(fit).collect()
    }
}
