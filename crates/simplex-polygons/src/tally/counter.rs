//! A tally that looks each point up in an index of the polygons.
//!
//! Points are added up by the set of polygons over their cell, and each set is handed to its polygons
//! at the end. So deep overlaps cost a point nothing.

use std::borrow::Cow;
use std::mem::take;

use foldhash::HashMap;
use simplex_geom::Polygon;
use simplex_query::BuildError;
use simplex_query::internal::{Buyer, Vectors, checkpoint};

use super::batch::Aside;
use super::by_points::Question;
use super::{Amount, Batch, Rule, Tally, Totals};
use crate::PolygonIndex;
use crate::cells::{Cells, Found, SetId, Sets};
use crate::plan::Grain;
use crate::structures::{Finder, count_edges};
use crate::tuning::{GROUPED_SETS, POINTS_AT_ONCE, POINTS_PUT_ASIDE};

/// Polygons that are ready for a tally.
pub struct Zones<'a> {
    /// Without cells, if they were built for the tally.
    finder: Finder<'a>,
    own_cells: Option<Cells>,
}

impl<'a> Zones<'a> {
    /// Prepares polygons for about so many points.
    pub fn new(polygons: &'a [Polygon], points: usize) -> Result<Self, BuildError> {
        Ok(Self::with_grain(polygons, Grain::for_tally(count_edges(polygons)?, points)))
    }

    /// Builds given cells. Without any, the points are indexed.
    pub fn with_grain(polygons: &'a [Polygon], grain: Option<Grain>) -> Self {
        let own_cells = grain.map(|grain| Cells::build(polygons, grain, Vectors::Widest));
        Self { finder: Finder { polygons, cells: None, stabbing: None }, own_cells }
    }

    /// The polygons of an index.
    pub fn of<W>(index: &'a PolygonIndex<W>) -> Self {
        Self { finder: index.structures.finder(), own_cells: None }
    }

    pub(super) fn finder(&self) -> Finder<'_> {
        Finder { cells: self.own_cells.as_ref().or(self.finder.cells), ..self.finder }
    }
}

/// One thread's share of a tally. All its batches have weights or none does, and so with groups.
pub struct Counter<'a> {
    finder: Finder<'a>,
    sets: Cow<'a, Sets>,
    rule: Rule,
    found: Found,
    /// By set. Only one of these three is in use.
    counts: Vec<u64>,
    totals: Vec<Totals>,
    grouped: HashMap<(SetId, u32), Totals>,
    /// How many of the grouped sets are links.
    grouped_links: usize,
    /// The points of crowded cells, which are the cheaper side to index there.
    aside: Aside,
    /// What is already handed to the polygons.
    tally: Option<Tally>,
}

impl<'a> Counter<'a> {
    /// No points yet.
    pub fn new(zones: &'a Zones, rule: Rule) -> Self {
        let finder = zones.finder();
        Self {
            finder,
            sets: finder.sets(),
            rule,
            found: Found::default(),
            counts: Vec::new(),
            totals: Vec::new(),
            grouped: HashMap::default(),
            grouped_links: 0,
            aside: Aside::default(),
            tally: None,
        }
    }

    /// Adds points whose coordinates are finite and whose weights are not infinite.
    pub fn add(&mut self, batch: &Batch) {
        for start in (0..batch.points.len()).step_by(POINTS_AT_ONCE) {
            checkpoint();
            Buyer::buy(|buyer| self.finder.buy(buyer));
            self.add_few(&batch.part(start..batch.points.len().min(start + POINTS_AT_ONCE)));
        }
    }

    fn add_few(&mut self, batch: &Batch) {
        let Self { found, sets, .. } = self;
        self.finder.find_all(batch.points, self.rule.interior, found);
        found
            .crowded
            .iter()
            .for_each(|&at| self.aside.push(batch.points[at as usize], batch, at as usize));
        if self.rule.once {
            let least = (0..).zip(found.least(sets));
            found.hits.clear();
            found.hits.extend(least.filter(|&(_, polygon)| polygon != sets.empty));
        }
        let hits = found.hits.iter().map(|&(point, set)| (point as usize, set));
        if let Some(groups) = batch.groups {
            for (point, set) in hits {
                let totals = self.grouped.entry((set, groups[point])).or_insert_with(|| {
                    self.grouped_links += usize::from(set > sets.empty);
                    Totals::default()
                });
                totals.add(batch.weight(point));
            }
            if self.grouped_links > GROUPED_SETS {
                self.unlink_groups();
            }
        } else if batch.weights.is_some() {
            self.totals.resize_with(sets.ids(), Totals::default);
            hits.for_each(|(point, set)| self.totals[set as usize].add(batch.weight(point)));
        } else {
            self.counts.resize(sets.ids(), 0);
            hits.for_each(|(_, set)| self.counts[set as usize] += 1);
        }
    }

    /// Like [`add`](Self::add), where `owners` has the row of each point, and weights and groups go by row.
    pub fn add_by_row(&mut self, batch: &Batch, owners: &[usize]) {
        let (mut lone, mut rest) = (Aside::default(), batch.points);
        for run in owners.chunk_by(usize::eq) {
            match rest.split_off(..run.len()).expect("each point has an owner") {
                &[point] => lone.push(point, batch, run[0]),
                several => self.add_as_one(several, batch.weight(run[0]), batch.group(run[0])),
            }
        }
        self.add(&lone.batch());
    }

    /// Adds several points as one item, which counts once for each polygon that has any of them.
    fn add_as_one(&mut self, points: &[[f64; 2]], weight: Amount, group: Option<u32>) {
        let Self { finder, found, sets, rule, .. } = self;
        let mut ids: Vec<u32> = Vec::new();
        for points in points.chunks(POINTS_AT_ONCE) {
            finder.find_all(points, rule.interior, found);
            ids.extend(found.hits.iter().flat_map(|(_, set)| sets.runs(set).flatten()));
            for point in found.crowded.iter().map(|&at| points[at as usize]) {
                let has = |&id: &u32| holds(&finder.polygons[id as usize], point, rule.interior);
                ids.extend(finder.crowding().iter().copied().filter(has));
            }
            ids.sort_unstable();
            ids.dedup();
        }
        ids.truncate(if rule.once { 1 } else { ids.len() });
        let mut totals = Totals::default();
        totals.add(weight);
        ids.into_iter().for_each(|id| self.tally().add(id, group, &totals));
    }

    /// Hands the grouped totals of links to their polygons.
    fn unlink_groups(&mut self) {
        let links: Vec<_> = self.grouped.extract_if(|&(set, _), _| set > self.sets.empty).collect();
        for ((set, group), totals) in links {
            checkpoint();
            for &polygon in self.sets.runs(&set).flatten() {
                self.grouped.entry((polygon, group)).or_default().merge(&totals);
            }
        }
        self.grouped_links = 0;
    }

    /// Keeps its memory bounded in a stream, if it is called after each batch.
    pub fn tidy(&mut self) -> Result<(), BuildError> {
        if self.aside.batch().points.len() < POINTS_PUT_ASIDE { Ok(()) } else { self.ask_aside() }
    }

    fn ask_aside(&mut self) -> Result<(), BuildError> {
        let (aside, polygons) = (take(&mut self.aside), self.finder.polygons);
        let ids = &self.finder.crowding();
        Question { polygons, ids, batch: aside.batch(), rule: self.rule }
            .index_and_ask(self.tally())
    }

    fn tally(&mut self) -> &mut Tally {
        self.tally.get_or_insert_with(|| Tally::empty(self.finder.polygons.len(), self.rule))
    }

    /// Takes over the points of another counter of the same zones and rule.
    pub fn absorb(&mut self, other: Self) {
        merge_by_set(&mut self.counts, other.counts, |own, other| *own += other);
        merge_by_set(&mut self.totals, other.totals, Totals::merge);
        for (pair, totals) in other.grouped {
            checkpoint();
            self.grouped.entry(pair).or_default().merge(&totals);
        }
        self.aside.append(other.aside);
        if let Some(other) = other.tally {
            self.tally().merge(&other).expect("the zones and the rule are the same");
        }
    }

    /// The tally of all its points.
    pub fn finish(mut self) -> Result<Tally, BuildError> {
        if !self.aside.batch().points.is_empty() {
            self.ask_aside()?;
        }
        self.unlink_groups();
        let counts = hand_down(&self.sets, take(&mut self.counts), |own, other| *own += other);
        let totals = hand_down(&self.sets, take(&mut self.totals), Totals::merge);
        let mut grouped = Vec::from_iter(take(&mut self.grouped));
        grouped.sort_unstable_by_key(|(pair, _)| *pair);
        self.tally();
        let mut tally = self.tally.expect("it was just made");
        (0..).zip(counts).for_each(|(id, count)| tally.add(id, None, &Totals::counted(count)));
        (0..).zip(totals).for_each(|(id, totals)| tally.add(id, None, &totals));
        grouped.iter().for_each(|((id, group), totals)| tally.add(*id, Some(*group), totals));
        tally.mark(self.finder.polygons);
        Ok(tally)
    }
}

fn holds(polygon: &Polygon, point: [f64; 2], interior: bool) -> bool {
    polygon.covers(point) && !(interior && polygon.edges().iter().any(|edge| edge.touches(point)))
}

/// Either list may still be empty.
fn merge_by_set<T>(own: &mut Vec<T>, other: Vec<T>, merge: impl Fn(&mut T, &T)) {
    if own.is_empty() {
        *own = other;
    } else {
        own.iter_mut().zip(&other).for_each(|(own, other)| merge(own, other));
    }
}

/// Turns sums by set into sums by polygon.
fn hand_down<T>(sets: &Sets, mut sums: Vec<T>, merge: impl Fn(&mut T, &T)) -> Vec<T> {
    while sums.len() > sets.empty as usize
        && let Some(sum) = sums.pop()
    {
        if let Some((own, rest)) = sets.unlink(sums.len() as SetId) {
            own.iter().chain([&rest]).for_each(|&set| merge(&mut sums[set as usize], &sum));
        }
    }
    sums
}
