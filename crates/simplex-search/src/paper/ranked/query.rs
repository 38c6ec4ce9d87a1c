//! A range becomes signed columns, and each takes one descent.

use std::ops::Range;

use simplex_bits::internal::prefetch;
use simplex_geom::internal::{Constraint, Wall, for_each_column};
use simplex_query::{Meter, Steps};
use smallvec::SmallVec;

use super::bits::{Entry, WORD, entry_of, ranks, through};
use super::{List, ROOT, RankedCutting};
use crate::paper::cutting_tree::{Duals, Scene};

/// A cell with more entries than this is near the root, and few of them are read.
const PREFETCHED: usize = 20;

/// The points at some positions of a list whose bits say that they are under a ceiling.
pub(crate) struct Run<'a> {
    pub(super) list: List<'a>,
    pub(super) entries: &'a [Entry],
    /// Where those are among all entries.
    pub(super) first_entry: usize,
    pub(super) positions: Range<usize>,
}

/// Receives the terms of a sum, each with whether it is subtracted.
pub(crate) trait Terms {
    /// Gives the additions that the run took.
    fn run(&mut self, run: &Run<'_>, negative: bool) -> usize;

    fn point(&mut self, id: u32, negative: bool);
}

struct Search<'a, 't, const D: usize> {
    cutting: &'a RankedCutting,
    scene: &'a Scene<D>,
    terms: Option<&'a mut (dyn Terms + 't)>,
    steps: &'a mut Steps,
}

impl RankedCutting {
    /// How many of the scene's points meet all the constraints. Any `terms` get those of their sum.
    pub(crate) fn search<const D: usize>(
        &self,
        scene: &Scene<D>,
        constraints: &[Constraint<D>],
        terms: Option<&mut (dyn Terms + '_)>,
        steps: &mut Steps,
    ) -> usize {
        steps.add(1);
        let Some((sides, facets)) = scene.crossing(constraints) else { return 0 };
        let (mut search, mut counts) = (Search { cutting: self, scene, terms, steps }, [0; 2]);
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
                let rank = scene.narrow(&mut ranks, &scene.wall(wall, &sides), guess, search.steps);
                corners.extend(guess.is_none().then_some((corner, rank)));
            }
            let is_floor = lid.is_some_and(|lid| facets[lid].tilt.is_positive());
            let positions = ranks.start as usize..ranks.end as usize;
            counts[usize::from(is_floor)] += match lid {
                _ if positions.is_empty() => 0,
                Some(lid) => search.under(sides[lid], is_floor, positions),
                None => search.take(ROOT, self.list(ROOT), positions, false).0,
            };
        });
        counts[0].saturating_sub(counts[1])
    }
}

impl<const D: usize> Search<'_, '_, D> {
    /// Takes the points that a cell settles as under its ceilings, among some positions of its
    /// parent's list. Gives their number, and the same positions in the cell's own list.
    #[inline]
    fn take(
        &mut self,
        cell: usize,
        list: List<'_>,
        positions: Range<usize>,
        negative: bool,
    ) -> (usize, Range<usize>) {
        let entries = self.cutting.entries(cell);
        let (before, to_end) = (ranks(entries, positions.start), ranks(entries, positions.end));
        let count = to_end[0].saturating_sub(before[0]);
        if let Some(terms) = self.terms.as_mut().filter(|_| count > 0) {
            let first_entry = self.cutting.starts[cell].entry as usize;
            self.steps.add(terms.run(&Run { list, entries, first_entry, positions }, negative));
        }
        (count, before[1]..to_end[1])
    }

    /// How many points of some ranks meet a ceiling, or fail a floor.
    fn under(&mut self, lid: &Constraint<D>, is_floor: bool, mut positions: Range<usize>) -> usize {
        let (cutting, duals) = (self.cutting, Duals::<D, 0>(self.scene));
        let (locus, holds) = (self.scene.locus(lid), self.scene.test(lid));
        let mut descent = cutting.forest.descend(0, &duals, &locus);
        let (mut list, mut count) = (cutting.list(ROOT), 0);
        // The whole path comes first, so that the loads of its cells overlap.
        let mut path = SmallVec::<[usize; 16]>::new();
        while let Some(cell) = descent.next_cell_by(&holds, self.steps) {
            prefetch(&cutting.starts[cell + 1..=cell + 2]);
            path.push(cell + 1);
        }
        for &cell in &path {
            let entries = cutting.entries(cell);
            prefetch(if entries.len() <= PREFETCHED { entries } else { &[] });
        }
        for (depth, &cell) in path.iter().enumerate() {
            let (settled, inner) = self.take(cell, list, positions.clone(), is_floor);
            count += settled;
            #[cfg(test)]
            crate::paper::cutting_tree::trace::note(depth.min(1), settled > 0);
            if inner.is_empty() {
                break;
            } else if depth + 1 < path.len() {
                (list, positions) = (cutting.list(cell), inner);
                continue;
            }
            self.steps.add(inner.len());
            for_each_conflict((cutting.entries(cell), list), positions.clone(), |id| {
                let is_under = holds(id) != is_floor;
                count += usize::from(is_under);
                if let Some(terms) = self.terms.as_mut().filter(|_| is_under) {
                    terms.point(id, is_floor);
                }
            });
        }
        count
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
        list.select(first, bits).for_each(&mut visit);
    }
}
