//! A range becomes signed columns, and each takes one descent.

use std::ops::Range;

use simplex_bits::internal::prefetch;
use simplex_cutting::internal::Descent;
use simplex_geom::internal::{Constraint, Wall, for_each_column};
use simplex_query::{Meter, Steps};
use smallvec::SmallVec;

use super::bits::{Entry, WORD, entry_of, last_run, ranks, through};
use super::{List, ROOT, RankedCutting};
use crate::paper::cutting_tree::{Duals, Scene};

/// Columns are gathered until there are this many, and then searched together.
const COLUMNS_AT_ONCE: usize = 28;

/// Something for each of those columns.
type Batch<T> = SmallVec<[T; COLUMNS_AT_ONCE + 4]>;

/// The cells that hold a lid, from the top down.
type Path = SmallVec<[usize; 8]>;

/// The points at some positions of a list whose bits say that they are under a ceiling.
pub(crate) struct Run<'a> {
    pub(super) list: List<'a>,
    pub(super) entries: &'a [Entry],
    /// Where those are among all entries.
    pub(super) first_entry: usize,
    pub(super) positions: Range<usize>,
}

/// Receives the terms of a sum, each with the number of its block and whether it is subtracted.
pub(crate) trait Terms {
    /// Gives the additions that the run took.
    fn run(&mut self, block: usize, run: &Run<'_>, negative: bool) -> usize;

    fn point(&mut self, block: usize, id: u32, negative: bool);
}

/// The points of a block, and the structure over them.
#[derive(Clone, Copy)]
pub(crate) struct RankedBlock<'a, const D: usize> {
    pub(crate) number: usize,
    pub(crate) scene: &'a Scene<D>,
    pub(crate) cutting: &'a RankedCutting,
}

/// The points of some ranks that meet a ceiling, or that fail a floor and are subtracted.
struct Column<'a, const D: usize> {
    block: RankedBlock<'a, D>,
    lid: &'a Constraint<D>,
    is_floor: bool,
    positions: Range<usize>,
}

struct Search<'a, 't> {
    terms: Option<&'a mut (dyn Terms + 't)>,
    steps: &'a mut Steps,
    /// The points added, and those subtracted.
    counts: [usize; 2],
}

/// How many points of the blocks meet all the constraints. Any `terms` get those of their sum.
pub(crate) fn search<'a, const D: usize>(
    blocks: impl Iterator<Item = RankedBlock<'a, D>>,
    constraints: &'a [Constraint<D>],
    terms: Option<&mut (dyn Terms + '_)>,
    steps: &mut Steps,
) -> usize {
    let (mut search, mut columns) = (Search { terms, steps, counts: [0; 2] }, Batch::new());
    for block in blocks {
        search.cut(block, constraints, &mut columns);
        if columns.len() >= COLUMNS_AT_ONCE {
            search.columns(&columns);
            columns.clear();
        }
    }
    search.columns(&columns);
    search.counts[0].saturating_sub(search.counts[1])
}

impl Search<'_, '_> {
    /// Cuts the range into columns within a block. One that has no lid is settled at once.
    fn cut<'a, const D: usize>(
        &mut self,
        block @ RankedBlock { scene, cutting, .. }: RankedBlock<'a, D>,
        constraints: &'a [Constraint<D>],
        columns: &mut Batch<Column<'a, D>>,
    ) {
        self.steps.add(1);
        let Some((sides, facets)) = scene.crossing(constraints) else { return };
        // Two columns meet at each corner, so its rank is a good guess for the second.
        let mut corners = SmallVec::<[([usize; 2], u32); 6]>::new();
        for_each_column(&facets, |lid, walls| {
            let mut ranks = 0..scene.len() as u32;
            for &wall in walls {
                let corner = match wall {
                    Wall::Facet(index) => [index; 2],
                    Wall::Between { own, other, .. } => [own.min(other), own.max(other)],
                };
                let guess = corners.iter().find(|it| it.0 == corner).map(|it| it.1);
                let rank = scene.narrow(&mut ranks, &scene.wall(wall, &sides), guess, self.steps);
                corners.extend(guess.is_none().then_some((corner, rank)));
            }
            let positions = ranks.start as usize..ranks.end as usize;
            match lid {
                _ if positions.is_empty() => {}
                Some(lid) => {
                    let is_floor = facets[lid].tilt.is_positive();
                    columns.push(Column { block, lid: sides[lid], is_floor, positions });
                }
                None => _ = self.take(block, ROOT, cutting.list(ROOT), positions, false),
            }
        });
    }

    /// A column is a chain of cache misses, so all of them take each stage together.
    fn columns<const D: usize>(&mut self, columns: &[Column<'_, D>]) {
        let mut prepared = Batch::new();
        for Column { block: RankedBlock { scene, cutting, .. }, lid, .. } in columns {
            cutting.forest.prefetch(0);
            prepared.push((Duals::<D, 0>(scene), scene.locus(lid), scene.test(lid)));
        }
        let mut descents =
            Batch::from_iter(columns.iter().zip(&prepared).map(|(column, (duals, locus, _))| {
                column.block.cutting.forest.descend(0, duals, locus)
            }));
        let mut paths = Batch::from_elem(Path::new(), columns.len());
        let on_cell = |which: usize, cell: usize| {
            prefetch(&columns[which].block.cutting.starts[cell + 1..=cell + 2]);
            paths[which].push(cell + 1);
        };
        let prepare = |which: usize, id| columns[which].block.scene.prefetch(id);
        let holds = |which: usize, id| prepared[which].2(id);
        Descent::together(&mut descents, (prepare, holds), on_cell, self.steps);
        for (Column { block: RankedBlock { cutting, .. }, .. }, path) in columns.iter().zip(&paths)
        {
            // Most columns span their block, and above the leaf read only the end of each list.
            path.iter().for_each(|&cell| prefetch(last_run(cutting.entries(cell))));
            path.last().into_iter().for_each(|&leaf| prefetch(cutting.entries(leaf)));
            if let [.., parent, _] = path[..] {
                cutting.list(parent).prefetch();
            }
        }
        let mut conflicts = SmallVec::<[u32; 1024]>::new();
        let spans = Batch::from_iter(columns.iter().zip(&paths).map(|(column, path)| {
            let start = conflicts.len();
            self.settle(column, path, |id| conflicts.push(id));
            start..conflicts.len()
        }));
        self.steps.add(conflicts.len());
        for ((column, (.., holds)), span) in columns.iter().zip(&prepared).zip(spans) {
            let (&Column { block, is_floor, .. }, mut count) = (column, 0);
            for &id in &conflicts[span] {
                let is_under = holds(id) != is_floor;
                count += usize::from(is_under);
                if let Some(terms) = self.terms.as_mut().filter(|_| is_under) {
                    terms.point(block.number, id, is_floor);
                }
            }
            self.counts[usize::from(is_floor)] += count;
        }
    }

    /// Takes what the cells of a column's path settle, and visits the conflicts of the last.
    fn settle<const D: usize>(
        &mut self,
        &Column { block, is_floor, ref positions, .. }: &Column<'_, D>,
        path: &[usize],
        mut visit: impl FnMut(u32),
    ) {
        let (mut list, mut positions) = (block.cutting.list(ROOT), positions.clone());
        for (depth, &cell) in path.iter().enumerate() {
            #[cfg(test)]
            let before = self.counts;
            let inner = self.take(block, cell, list, positions.clone(), is_floor);
            #[cfg(test)]
            crate::paper::cutting_tree::trace::note(depth.min(1), self.counts != before);
            if inner.is_empty() {
                break;
            } else if depth + 1 < path.len() {
                (list, positions) = (block.cutting.list(cell), inner);
                continue;
            }
            for_each_conflict((block.cutting.entries(cell), list), positions.clone(), |id| {
                block.scene.prefetch(id);
                visit(id);
            });
        }
    }

    /// Takes the points that a cell settles as under its ceilings, among some positions of its
    /// parent's list. Gives the same positions in the cell's own list.
    #[inline]
    fn take<const D: usize>(
        &mut self,
        RankedBlock { number, cutting, .. }: RankedBlock<'_, D>,
        cell: usize,
        list: List<'_>,
        positions: Range<usize>,
        negative: bool,
    ) -> Range<usize> {
        let entries = cutting.entries(cell);
        let (before, to_end) = (ranks(entries, positions.start), ranks(entries, positions.end));
        let count = to_end[0].saturating_sub(before[0]);
        self.counts[usize::from(negative)] += count;
        if let Some(terms) = self.terms.as_mut().filter(|_| count > 0) {
            let first_entry = cutting.starts[cell].entry as usize;
            let run = Run { list, entries, first_entry, positions };
            self.steps.add(terms.run(number, &run, negative));
        }
        before[1]..to_end[1]
    }
}

/// Visits the conflicts among some positions of a list, of which there is at least one.
#[inline]
fn for_each_conflict(
    (entries, list): (&[Entry], List<'_>),
    Range { start, end }: Range<usize>,
    mut visit: impl FnMut(u32),
) {
    for first in (start - start % WORD..end.min(list.len)).step_by(WORD) {
        let wanted =
            u64::MAX << start.saturating_sub(first) & through((end - 1).min(first + WORD - 1));
        let bits = entries.get(entry_of(first)).map_or(0, |entry| entry.conflicts & wanted);
        for id in list.select(first, bits) {
            visit(id);
        }
    }
}
