//! Building the levels, or one random path through them to tell their size.

use std::collections::HashMap;

use simplex_cutting::internal::{
    Arrangement, Explore, Forest, Found, Growth, Next, Signs, Stopped, Table,
};
use simplex_query::internal::Random;

use super::labels::{Faces, Labeller};
use super::layout::{Entry, Level, Stack, Subset};
use super::scene::Scene;
use super::scheme::{Kind, Role, Schedule, Scheme};

impl Stack {
    /// Builds a scheme, unless it takes more than `limit` bytes with `sum_bytes` for each sum.
    pub(crate) fn build<const D: usize>(
        scene: &Scene<D>,
        scheme: &Scheme,
        sum_bytes: usize,
        limit: u64,
        random: &mut Random,
    ) -> Result<Self, Stopped> {
        scene.with_tables(|tables| {
            let mut builder = Builder::new(scheme, tables, sum_bytes, Explore::All, random);
            builder.ledger.limit = limit as f64;
            builder.stack(scene.len())
        })
    }
}

/// The bytes that have been spent.
pub(super) struct Ledger {
    pub(super) bytes: f64,
    limit: f64,
}

impl Ledger {
    pub(super) fn charge(&mut self, bytes: f64) -> Result<(), Stopped> {
        self.bytes += bytes;
        if self.bytes > self.limit { Err(Stopped) } else { Ok(()) }
    }
}

/// A length as an offset into an array.
pub(super) fn offset(len: usize) -> Result<u32, Stopped> {
    u32::try_from(len).map_err(|_| Stopped)
}

/// A level under construction.
struct Growing {
    level: Level,
    random: Random,
    /// Cells far apart often have the same canonical subset, and then share its structure.
    built: HashMap<Box<[u32]>, Subset>,
}

/// Some points to build on.
#[derive(Clone, Copy)]
struct Task<'a> {
    /// Ascending.
    ids: &'a [u32],
    faces: &'a Faces,
    /// How many like it the task stands for.
    multiplicity: f64,
}

pub(super) struct Builder<'a> {
    scheme: &'a Scheme,
    tables: &'a [Table<'a>],
    sum_bytes: usize,
    explore: Explore,
    random: &'a mut Random,
    pub(super) ledger: Ledger,
    /// In rough proportion to the time spent.
    pub(super) work: usize,
    ids: Vec<u32>,
    sums: usize,
    signs: [Signs; 2],
}

impl<'a> Builder<'a> {
    pub(super) fn new(
        scheme: &'a Scheme,
        tables: &'a [Table<'a>],
        sum_bytes: usize,
        explore: Explore,
        random: &'a mut Random,
    ) -> Self {
        let ledger = Ledger { bytes: 0.0, limit: f64::INFINITY };
        let (work, ids, sums, signs) = Default::default();
        Self { scheme, tables, sum_bytes, explore, random, ledger, work, ids, sums, signs }
    }

    /// Builds on the points `0..count`.
    pub(super) fn stack(&mut self, count: usize) -> Result<Stack, Stopped> {
        let depth = self.scheme.kinds.len();
        self.ledger.charge((depth * size_of::<Level>() + 2 * size_of::<Arrangement>()) as f64)?;
        let (mut arrangements, mut faces) = (Vec::new(), Faces::default());
        for space in (0..2).filter(|_| self.scheme.is_labelled()) {
            let (table, explore) = (&self.tables[space], self.explore);
            let growth = Growth { table, weights: None, explore, random: self.random };
            let built = Arrangement::build(growth, count, &mut |bytes| self.ledger.charge(bytes))?;
            arrangements.push(built.0);
            (self.signs[space], faces[space]) = (built.1, built.2);
        }
        let start = |_| {
            let random = Random::new(self.random.bits(), 0);
            Growing { level: Level::default(), random, built: HashMap::new() }
        };
        let mut growing: Vec<_> = (0..depth).map(start).collect();
        let ids: Vec<u32> = (0..offset(count)?).collect();
        let root =
            self.subset(&mut growing, Task { ids: &ids, faces: &faces, multiplicity: 1.0 })?;

        let mut levels: Vec<_> = growing.into_iter().map(|growing| growing.level).collect();
        let mut ids = std::mem::take(&mut self.ids);
        levels.iter_mut().for_each(Level::shrink_to_fit);
        levels.shrink_to_fit();
        ids.shrink_to_fit();
        arrangements.shrink_to_fit();
        Ok(Stack { leaf: self.scheme.leaf as u32, root, levels, ids, arrangements })
    }

    /// Builds the first of `levels` on some points.
    fn subset(&mut self, levels: &mut [Growing], task: Task<'_>) -> Result<Subset, Stopped> {
        let (index, len) = (self.scheme.kinds.len() - levels.len(), task.ids.len());
        let Some((own, inner)) =
            levels.split_first_mut().filter(|_| !self.scheme.is_list(index, len))
        else {
            return self.list(task.ids, task.multiplicity);
        };
        let kind = self.scheme.kinds[index];
        let shared = self.explore == Explore::All && !matches!(kind, Kind::Ranks | Kind::Totals);
        if let Some(&subset) = shared.then(|| own.built.get(task.ids)).flatten() {
            return Ok(subset);
        }
        self.ledger.charge(size_of::<Entry>() as f64 * task.multiplicity)?;
        let entry = match kind {
            Kind::Cuttings(role, schedule) => self.cuttings(own, inner, role, schedule, task)?,
            Kind::Runs => self.runs(own, inner, task)?,
            Kind::Ranks => self.summed(len, task)?,
            Kind::Totals => self.summed(1, task)?,
        };
        let subset = Subset { at: offset(own.level.entries.len())?, len: len as u32 };
        own.level.entries.push(entry);
        if shared {
            own.built.insert(task.ids.into(), subset);
        }
        Ok(subset)
    }

    /// Like [`Self::subset`], but a random path takes only one such turn in `times`.
    fn sometimes(
        &mut self,
        times: usize,
        levels: &mut [Growing],
        task: Task<'_>,
    ) -> Result<Subset, Stopped> {
        if self.explore == Explore::All {
            self.subset(levels, task)
        } else if self.random.below(times) == 0 {
            self.subset(levels, Task { multiplicity: task.multiplicity * times as f64, ..task })
        } else {
            Ok(Subset::default())
        }
    }

    fn list(&mut self, ids: &[u32], multiplicity: f64) -> Result<Subset, Stopped> {
        self.ledger.charge(size_of_val(ids) as f64 * multiplicity)?;
        let at = offset(self.ids.len())?;
        self.ids.extend_from_slice(ids);
        Ok(Subset { at, len: ids.len() as u32 })
    }

    fn summed(&mut self, sums: usize, task: Task<'_>) -> Result<Entry, Stopped> {
        self.ledger.charge((sums * self.sum_bytes) as f64 * task.multiplicity)?;
        let start = offset(self.sums)?;
        self.sums += sums;
        Ok(Entry { start, all: self.list(task.ids, task.multiplicity)? })
    }

    fn runs(
        &mut self,
        own: &mut Growing,
        inner: &mut [Growing],
        task: Task<'_>,
    ) -> Result<Entry, Stopped> {
        let start = offset(own.level.subsets.len())?;
        let fan_out = self.scheme.fan_out(task.ids.len());
        for (size, count) in self.scheme.blocks(task.ids.len()) {
            let table = count * fan_out * size_of::<Subset>();
            self.ledger.charge(table as f64 * task.multiplicity)?;
            for first in 0..count {
                for end in first + 1..=first + fan_out {
                    // A run stays among siblings, and all of them together are a block higher up.
                    let exists =
                        end <= count.min((first / fan_out + 1) * fan_out) && end - first < fan_out;
                    let ids = if exists { &task.ids[first * size..end * size] } else { &[] };
                    own.level.subsets.push(self.sometimes(count, inner, Task { ids, ..task })?);
                }
            }
        }
        Ok(Entry { start, all: self.list(task.ids, task.multiplicity)? })
    }

    fn cuttings(
        &mut self,
        own: &mut Growing,
        inner: &mut [Growing],
        role: Role,
        schedule: Schedule,
        task: Task<'_>,
    ) -> Result<Entry, Stopped> {
        let (scheme, tables, explore) = (self.scheme, self.tables, self.explore);
        let (next, space) = (scheme.kinds.len() - inner.len(), role.space());
        self.work += task.ids.len() + (8 << (2 * (scheme.dimension - space)));
        let tiers = scheme.tiers(schedule, task.ids.len());
        let limit = tiers.below(task.ids.len()).expect("a subset with an entry exceeds a leaf");

        // Labels need the tree only until each face has found its leaf.
        let (level, mut scratch) = (&mut own.level, Forest::default());
        let forest = if scheme.is_labelled() { &mut scratch } else { &mut level.forest };
        let mut labeller = scheme.is_labelled().then(|| {
            let arrays = (&mut level.passages, &mut level.pointers);
            Labeller::new(scheme, next, explore, arrays, task.faces, task.ids.len())
        });
        let mut sorted = Vec::new();
        let mut on_cell = |cell: &Found<'_>| {
            let multiplicity = task.multiplicity * cell.multiplicity;
            let children = tiers.within(cell.conflicts.len());
            let record = (role.signs().len() + 1) * size_of::<Subset>();
            self.ledger.charge(record as f64 * multiplicity)?;
            match &mut labeller {
                Some(labeller) => {
                    let bytes = labeller.enter(cell, role, children.is_some(), &self.signs)?;
                    self.ledger.charge(bytes * multiplicity)?;
                }
                None => self.ledger.charge(cell.new_bytes * task.multiplicity)?,
            }
            for (place, sign) in role.signs().enumerate() {
                sorted.clear();
                sorted.extend_from_slice(cell.settled[sign]);
                sorted.sort();
                let (bytes, faces) = match &mut labeller {
                    Some(labeller) => labeller.canonical(place, &sorted, &self.signs)?,
                    None => Default::default(),
                };
                self.ledger.charge(bytes * multiplicity)?;
                let task = Task { ids: &sorted, faces: &faces, multiplicity };
                level.subsets.push(self.sometimes(role.signs().len(), inner, task)?);
            }
            let scanned = if children.is_none() { cell.conflicts } else { &[] };
            level.subsets.push(self.list(scanned, multiplicity)?);
            Ok(children.map_or(Next::Leaf, Next::Refine))
        };
        let growth =
            Growth { table: &tables[space], weights: None, explore, random: &mut own.random };
        let mut start = growth.run(forest, task.ids, limit, &mut on_cell)?;
        if let Some(labeller) = labeller {
            let bytes;
            (bytes, start) = labeller.witnesses(&scratch, space, &self.signs[space])?;
            self.ledger.charge(bytes * task.multiplicity)?;
        }
        Ok(Entry { start, all: self.sometimes(4, inner, task)? })
    }
}
