//! The result of a tally.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use simplex_geom::Polygon;
use simplex_query::internal::checkpoint;

use super::decimals::DecimalSum;
use super::{Amount, Rule, TallyError, Totals};

/// The most edges of a polygon that go into a fingerprint.
const SAMPLED_EDGES: usize = 32;

/// The [`Totals`] of each polygon. Tallies of different points merge, in any order, to exactly the
/// tally of all the points. With serde they can be sent between machines and kept in files.
///
/// ```
/// use simplex_polygons::{Polygon, tally};
///
/// let park = [Polygon::from_ring(&[[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]])?];
/// let mut week = tally(&park, &[[1.0, 1.0], [9.0, 9.0]])?;
/// week.merge(&tally(&park, &[[2.0, 2.0]])?)?;
/// assert_eq!(week.counts(), [2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "SavedTally", try_from = "SavedTally")]
pub struct Tally {
    rule: Rule,
    totals: Vec<Totals>,
    /// By polygon and group. The totals above hold these points too.
    groups: BTreeMap<(u32, u32), Totals>,
    /// Tells its polygons from others. The saved form leaves it out.
    fingerprint: Option<u64>,
}

impl PartialEq for Tally {
    fn eq(&self, other: &Self) -> bool {
        (self.rule, &self.totals, &self.groups) == (other.rule, &other.totals, &other.groups)
    }
}

impl Tally {
    pub(super) fn empty(polygons: usize, rule: Rule) -> Self {
        Self {
            rule,
            totals: vec![Totals::default(); polygons],
            groups: BTreeMap::new(),
            fingerprint: None,
        }
    }

    /// Notes which polygons it is of. A few edges of each tell that, and all could cost more than the tally.
    pub(super) fn mark(&mut self, polygons: &[Polygon]) {
        let words = polygons.iter().map(Polygon::edges).flat_map(|edges| {
            let sample = edges.iter().step_by(edges.len().div_ceil(SAMPLED_EDGES).max(1));
            sample.flat_map(|edge| edge.ends[0].map(f64::to_bits)).chain([edges.len() as u64])
        });
        self.mark_by(words);
    }

    /// The same, by any words that tell its shapes from others.
    pub(super) fn mark_by(&mut self, words: impl Iterator<Item = u64>) {
        let mix = |state: u64, word: u64| {
            (state.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        self.fingerprint = Some(words.fold(0, mix));
    }

    /// Adds some points of one polygon and one group.
    pub(super) fn add(&mut self, polygon: u32, group: Option<u32>, totals: &Totals) {
        checkpoint();
        self.totals[polygon as usize].merge(totals);
        if let Some(group) = group {
            self.groups.entry((polygon, group)).or_default().merge(totals);
        }
    }

    /// The number of points in each polygon, in order of id.
    pub fn counts(&self) -> Vec<u64> {
        self.totals.iter().map(Totals::count).collect()
    }

    /// The totals of each polygon over all groups, in order of id.
    pub fn totals(&self) -> &[Totals] {
        &self.totals
    }

    /// Each polygon's id and group that have points, in that order, with their totals.
    pub fn groups(&self) -> impl ExactSizeIterator<Item = (u32, u32, &Totals)> {
        self.groups.iter().map(|(&(polygon, group), totals)| (polygon, group, totals))
    }

    /// Adds the points of another tally of the same polygons.
    ///
    /// Fails, and changes nothing, if the two differ in their polygons or the order of those, in
    /// [`once`](crate::TallyOptions::once) or in [`interior`](crate::TallyOptions::interior). A tally
    /// that has been through serde knows only how many polygons it has.
    pub fn merge(&mut self, other: &Self) -> Result<(), TallyError> {
        let polygons = [self.totals.len(), other.totals.len()];
        if polygons[0] != polygons[1] {
            return Err(TallyError::OtherPolygons { polygons });
        }
        if self.rule != other.rule {
            return Err(TallyError::OtherOptions);
        }
        if self.fingerprint.zip(other.fingerprint).is_some_and(|(own, theirs)| own != theirs) {
            return Err(TallyError::DifferentPolygons);
        }
        self.fingerprint = self.fingerprint.or(other.fingerprint);
        self.totals.iter_mut().zip(&other.totals).for_each(|(own, other)| own.merge(other));
        for (&pair, totals) in &other.groups {
            self.groups.entry(pair).or_default().merge(totals);
        }
        Ok(())
    }
}

/// The tally of nothing in some polygons.
pub fn blank_tally(polygons: &[Polygon]) -> Tally {
    let mut tally = Tally::empty(polygons.len(), Rule::default());
    tally.mark(polygons);
    tally
}

/// Counts one shape for a polygon and a group, with a share of its weight.
pub fn add_share(
    tally: &mut Tally,
    (polygon, group): (u32, Option<u32>),
    weight: Amount,
    share: f64,
) {
    let mut totals = Totals::default();
    totals.add(Amount::Float(weight.rounded() * share));
    tally.add(polygon, group, &totals);
}

/// The same tally, with a new number for each group. Groups that have none, or the same, are lost.
pub fn regroup(tally: &Tally, numbers: &[u32]) -> Tally {
    let groups = tally.groups().filter_map(|(polygon, group, totals)| {
        Some(((polygon, *numbers.get(group as usize)?), totals.clone()))
    });
    Tally { totals: tally.totals.clone(), groups: groups.collect(), ..*tally }
}

/// What a tally has besides its saved form.
#[derive(Serialize, Deserialize)]
pub struct Unsaved {
    fingerprint: Option<u64>,
    /// The sums of decimals that are not zero, each with the position of its totals among all.
    decimals: Vec<(usize, DecimalSum)>,
}

impl Unsaved {
    /// Takes it from a tally.
    pub fn of(tally: &Tally) -> Self {
        let all = tally.totals.iter().chain(tally.groups.values()).map(Totals::decimals);
        let decimals = all.enumerate().filter(|(_, sum)| *sum != DecimalSum::default()).collect();
        Self { fingerprint: tally.fingerprint, decimals }
    }

    /// Gives it back to the same tally, once that is loaded.
    pub fn restore(self, tally: &mut Tally) {
        let mut decimals = self.decimals.into_iter().peekable();
        for (at, totals) in tally.totals.iter_mut().chain(tally.groups.values_mut()).enumerate() {
            if let Some((_, sum)) = decimals.next_if(|it| it.0 == at) {
                totals.restore(sum);
            }
        }
        tally.fingerprint = self.fingerprint;
    }
}

/// Users keep this form in files, so it never changes.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Tally")]
struct SavedTally {
    once: bool,
    interior: bool,
    totals: Vec<Totals>,
    groups: Vec<(u32, u32, Totals)>,
}

impl From<Tally> for SavedTally {
    fn from(Tally { rule: Rule { once, interior }, totals, groups, .. }: Tally) -> Self {
        let groups = groups.into_iter().map(|((polygon, group), it)| (polygon, group, it));
        Self { once, interior, totals, groups: groups.collect() }
    }
}

impl TryFrom<SavedTally> for Tally {
    type Error = &'static str;

    fn try_from(saved: SavedTally) -> Result<Self, Self::Error> {
        let SavedTally { once, interior, totals, groups } = saved;
        if !groups.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1))
            || groups.last().is_some_and(|last| last.0 as usize >= totals.len())
        {
            return Err("the groups are out of order, or name a polygon that the tally lacks");
        }
        let groups = groups.into_iter().map(|(polygon, group, it)| ((polygon, group), it));
        Ok(Self {
            rule: Rule { once, interior },
            totals,
            groups: groups.collect(),
            fingerprint: None,
        })
    }
}
