//! The descent through the levels: a prism or a column becomes a few canonical subsets.

use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use simplex_cutting::internal::{Dual, Locus, Planes};
use simplex_geom::internal::Constraint;
use simplex_query::{Meter, Steps};
use smallvec::SmallVec;

use super::layout::{Entry, Level, NONE, Stack, Subset};
use super::scene::{Duals, Scene};
use super::scheme::{Kind, MOST_LEVELS, Role, Scheme};

/// Conflict lists at least halve from tier to tier, so only a forged file has more.
const MOST_TIERS: usize = 32;

/// A label for the side of each level.
pub(super) type Labels = [u32; MOST_LEVELS];

/// Some points of a range, by their ids in the scene.
pub(crate) struct Canonical<'a> {
    /// Never empty.
    pub(crate) ids: &'a [u32],
    pub(crate) stored: Stored,
    /// Whether they are to be subtracted. Only the structure for groups subtracts.
    pub(crate) negative: bool,
}

impl Canonical<'_> {
    pub(crate) fn signed_len(&self) -> i64 {
        if self.negative { -(self.ids.len() as i64) } else { self.ids.len() as i64 }
    }
}

/// Where the weight of a canonical subset is among the sums of the last level.
#[derive(Clone, Copy)]
pub(crate) enum Stored {
    /// Nowhere: the subset is short, or is being reported.
    No,
    At(usize),
    /// The first sum less the second.
    Between(usize, usize),
}

pub(crate) type Sink<'a> = dyn FnMut(Canonical<'_>) -> ControlFlow<()> + 'a;

/// The side of a piece that one level deals with.
pub(super) struct Side<'a, const D: usize> {
    pub(super) locus: Locus<Dual<'a, D>>,
    /// The side itself, unless it is a wall.
    pub(super) slanted: Option<&'a Constraint<D>>,
}

/// A prism or a column on its way through the levels.
pub(super) struct Piece<'a, const D: usize> {
    pub(super) stack: &'a Stack,
    pub(super) scheme: &'a Scheme,
    pub(super) scene: &'a Scene<D>,
    pub(super) sides: SmallVec<[Option<Side<'a, D>>; 5]>,
    /// The ids within the walls, where no levels of cuttings deal with those.
    pub(super) ranks: Range<u32>,
    pub(super) negative: bool,
}

impl<const D: usize> Piece<'_, D> {
    fn emit(&self, ids: &[u32], stored: Stored, sink: &mut Sink<'_>) -> ControlFlow<()> {
        match ids {
            [] => Continue(()),
            _ => sink(Canonical { ids, stored, negative: self.negative }),
        }
    }

    /// Finds the points of a subset that satisfy the sides of `level` and all later ones.
    pub(super) fn search(
        &self,
        level: usize,
        subset: Subset,
        labels: Labels,
        sink: &mut Sink<'_>,
        meter: &mut Steps,
    ) -> ControlFlow<()> {
        let Stack { levels, ids, .. } = self.stack;
        if level == levels.len() {
            return self.emit(&ids[subset.span()], Stored::No, sink);
        }
        if self.scheme.is_list(level, subset.len as usize) {
            return self.scan(level, &ids[subset.span()], sink, meter);
        }
        meter.add(1);
        let entry = levels[level].entries[subset.at as usize];
        let kind = self.scheme.kinds[level];
        #[cfg(test)]
        trace::note(level, matches!(kind, Kind::Cuttings(..)) == self.sides[level].is_some());
        match (kind, &self.sides[level]) {
            (Kind::Cuttings(..), None) => self.search(level + 1, entry.all, labels, sink, meter),
            (Kind::Cuttings(role, _), Some(side)) => {
                let signs = role.signs();
                // A floor is never opposite, and a ceiling always is.
                let place = if signs.len() == 2 { side.locus.is_opposite().into() } else { 0 };
                let tree = Tree { level, entry, place, conflicts: signs.len() };
                if self.scheme.is_labelled() {
                    self.follow(tree, labels, sink, meter)
                } else if role == Role::Wall {
                    self.descend(tree, &Duals::<D, 1>(self.scene), &side.locus, sink, meter)
                } else {
                    self.descend(tree, &Duals::<D, 0>(self.scene), &side.locus, sink, meter)
                }
            }
            (Kind::Runs, _) => self.runs(level, entry, sink, meter),
            (Kind::Ranks, _) => {
                let (list, first) = (&ids[entry.all.span()], entry.start as usize);
                let Range { start, end } = self.within_ranks(list, meter);
                let last = first + end.saturating_sub(1);
                let stored = match start {
                    0 => Stored::At(last),
                    _ => Stored::Between(last, first + start - 1),
                };
                self.emit(&list[start..end], stored, sink)
            }
            (Kind::Totals, _) => {
                self.emit(&ids[entry.all.span()], Stored::At(entry.start as usize), sink)
            }
        }
    }

    /// Tests each point against the sides of `level` and all later ones.
    fn scan(
        &self,
        level: usize,
        ids: &[u32],
        sink: &mut Sink<'_>,
        meter: &mut Steps,
    ) -> ControlFlow<()> {
        meter.add(ids.len());
        let holds = |side: &Side<'_, D>, id: u32| match side.slanted {
            Some(side) => side.holds(&self.scene.points[id as usize]),
            None => side.locus.is_inside(&Duals::<D, 1>(self.scene), id),
        };
        let sides = &self.sides[level..];
        let mut buffer = [0; 32];
        for chunk in ids.chunks(buffer.len()) {
            let mut found = 0;
            for &id in chunk {
                buffer[found] = id;
                let inside =
                    self.ranks.contains(&id) && sides.iter().flatten().all(|s| holds(s, id));
                found += usize::from(inside);
            }
            self.emit(&buffer[..found], Stored::No, sink)?;
        }
        Continue(())
    }

    /// Searches the canonical subset of a cell, and scans its conflicts if it is a leaf.
    fn visit(
        &self,
        tree: Tree,
        cell: usize,
        labels: Labels,
        sink: &mut Sink<'_>,
        meter: &mut Steps,
    ) -> ControlFlow<()> {
        let subsets = &self.stack.levels[tree.level].subsets[cell * (tree.conflicts + 1)..];
        self.search(tree.level + 1, subsets[tree.place], labels, sink, meter)?;
        self.scan(tree.level, &self.stack.ids[subsets[tree.conflicts].span()], sink, meter)
    }

    /// Goes down a tree by point location.
    fn descend(
        &self,
        tree: Tree,
        planes: &impl Planes,
        locus: &Locus<Dual<'_, D>>,
        sink: &mut Sink<'_>,
        meter: &mut Steps,
    ) -> ControlFlow<()> {
        let forest = &self.stack.levels[tree.level].forest;
        let mut descent = forest.descend(tree.entry.start, planes, locus);
        for _ in 0..MOST_TIERS {
            let Some(cell) = descent.next_cell(meter) else { break };
            self.visit(tree, cell, Labels::default(), sink, meter)?;
        }
        Continue(())
    }

    /// Goes down a tree by pointers alone: one step a tier.
    fn follow(
        &self,
        tree: Tree,
        mut labels: Labels,
        sink: &mut Sink<'_>,
        meter: &mut Steps,
    ) -> ControlFlow<()> {
        let Level { passages, pointers, .. } = &self.stack.levels[tree.level];
        // Absent sides and tables lead out of the array, and to labels that nothing reads.
        let look_up = |table: u32, label: u32| {
            pointers.get(table.saturating_add(label) as usize).copied().unwrap_or(NONE)
        };
        let leaf = look_up(tree.entry.start, labels[tree.level]);
        let upwards =
            std::iter::successors(Some(leaf), |&cell| Some(passages.get(cell as usize)?.parent));
        let cells = upwards.filter(|&cell| (cell as usize) < passages.len()).take(MOST_TIERS);
        for cell in SmallVec::<[u32; 8]>::from_iter(cells).into_iter().rev() {
            meter.add(1);
            let carry = |place: usize| {
                let tables = passages[cell as usize].tables[place];
                std::array::from_fn(|later| match self.scheme.role(later) {
                    Some(role) if later > tree.level => {
                        look_up(tables[role.space()], labels[later])
                    }
                    _ => NONE,
                })
            };
            self.visit(tree, cell as usize, carry(tree.place), sink, meter)?;
            labels = carry(tree.conflicts);
        }
        Continue(())
    }

    /// The positions of a list's ids that are within the ranks.
    fn within_ranks(&self, list: &[u32], meter: &mut Steps) -> Range<usize> {
        let mut position = |rank: u32, list: &[u32]| match rank {
            0 => 0,
            _ if rank as usize == self.scene.len() => list.len(),
            _ => {
                meter.add((usize::BITS - list.len().leading_zeros()) as usize);
                list.partition_point(|&id| id < rank)
            }
        };
        let start = position(self.ranks.start, list);
        start..start + position(self.ranks.end, &list[start..])
    }

    /// Splits the ranks into two short ends and at most two runs of blocks a tier.
    fn runs(
        &self,
        level: usize,
        entry: Entry,
        sink: &mut Sink<'_>,
        meter: &mut Steps,
    ) -> ControlFlow<()> {
        let list = &self.stack.ids[entry.all.span()];
        let (leaf, fan_out) = (self.scheme.leaf, self.scheme.fan_out(list.len()));
        let Range { start, end } = self.within_ranks(list, meter);
        let (mut first, mut last) = (start.div_ceil(leaf), end / leaf);
        if first >= last {
            return self.scan(level, &list[start..end], sink, meter);
        }
        self.scan(level, &list[start..first * leaf], sink, meter)?;
        self.scan(level, &list[last * leaf..end], sink, meter)?;
        let mut table = entry.start as usize;
        for (_, count) in self.scheme.blocks(list.len()) {
            let head_end = first.next_multiple_of(fan_out).min(last);
            let tail_start = (last - last % fan_out).max(head_end);
            for run in [first..head_end, tail_start..last].into_iter().filter(|run| !run.is_empty())
            {
                let subset =
                    self.stack.levels[level].subsets[table + run.start * fan_out + run.len() - 1];
                self.search(level + 1, subset, Labels::default(), sink, meter)?;
            }
            if head_end == tail_start {
                break;
            }
            (first, last) = (head_end / fan_out, tail_start / fan_out);
            table += count * fan_out;
        }
        Continue(())
    }
}

/// One cutting tree of a level, as a side sees it.
#[derive(Clone, Copy)]
struct Tree {
    level: usize,
    entry: Entry,
    /// Which of a cell's subsets satisfies the side.
    place: usize,
    /// Which of them is its conflicts: the last.
    conflicts: usize,
}

/// Lets tests see which levels did work.
#[cfg(test)]
pub(crate) mod trace {
    use std::cell::Cell;

    thread_local!(static LEVELS: Cell<u32> = const { Cell::new(0) });

    pub(crate) fn note(level: usize, worked: bool) {
        LEVELS.set(LEVELS.get() | u32::from(worked) << level);
    }

    /// A bit for each level that did work on this thread since the last call.
    pub(crate) fn take() -> u32 {
        LEVELS.take()
    }
}
