//! Tallying a long file of points, a few blocks at a time.

use foldhash::HashMap;
use rayon::prelude::*;
use simplex_io::internal::{Block, Number, Record};
use simplex_polygons::internal::{Amount, Weights};
use simplex_polygons::{Tally, Totals};
use simplex_query::BuildError;
use simplex_shapes::internal::{Fault, PointRows};

use crate::counters::Counters;
use crate::index::Total;
use crate::locate::check_points;

/// Texts, numbered as they come.
#[derive(Default)]
struct Labels(HashMap<String, u32>);

impl Labels {
    fn number(&mut self, text: &str) -> u32 {
        self.0.get(text).copied().unwrap_or_else(|| {
            let next = self.0.len() as u32;
            self.0.insert(text.to_owned(), next);
            next
        })
    }

    fn into_list(self) -> Vec<String> {
        let mut texts = vec![String::new(); self.0.len()];
        self.0.into_iter().for_each(|(text, number)| texts[number as usize] = text);
        texts
    }
}

/// Which weights have come that are not 64-bit integers.
#[derive(Clone, Copy, Default)]
struct WeightKinds {
    fractions: bool,
    huge: bool,
}

/// Some rows of points, with their weights and groups if those are read.
#[derive(Default)]
pub struct GroupRows {
    points: PointRows<'static>,
    weights: Vec<Amount>,
    groups: Vec<u32>,
    labels: Labels,
    kinds: WeightKinds,
}

impl GroupRows {
    /// Adds a row.
    #[inline]
    pub fn push(
        &mut self,
        record: &Record,
        has_weight: bool,
        has_group: bool,
    ) -> Result<(), Fault> {
        check_points(&record.shape, Some(2), "tally")?;
        let weight = match record.weight {
            None => Amount::MISSING,
            Some(Number::Integer(integer)) => Amount::Integer(integer),
            Some(Number::Decimal(units, scale)) => {
                self.kinds.fractions = true;
                Amount::Decimal(units, scale)
            }
            Some(number @ (Number::Float(float) | Number::Huge(float))) => {
                let WeightKinds { fractions, huge } = &mut self.kinds;
                *(if matches!(number, Number::Huge(_)) { huge } else { fractions }) = true;
                Amount::Float(float)
            }
        };
        self.points.push(&record.shape);
        self.weights.extend(has_weight.then_some(weight));
        self.groups.extend(has_group.then(|| self.labels.number(&record.name)));
        Ok(())
    }
}

/// A tally under way.
pub struct Tallying<'a> {
    counters: Counters<'a>,
    labels: Labels,
    kinds: WeightKinds,
    /// How many rows have come.
    pub rows: usize,
}

impl<'a> Tallying<'a> {
    /// No points yet.
    pub fn new(counters: Counters<'a>) -> Self {
        let (labels, kinds) = Default::default();
        Self { counters, labels, kinds, rows: 0 }
    }

    /// Adds blocks on all threads.
    pub fn add(&mut self, blocks: Vec<Block<GroupRows>>) -> Result<(), BuildError> {
        let blocks = Vec::from_iter(blocks.into_iter().map(|Block { mut records, .. }| {
            self.kinds.fractions |= records.kinds.fractions;
            self.kinds.huge |= records.kinds.huge;
            self.rows += records.points.rows;
            let labels = std::mem::take(&mut records.labels).into_list();
            (records, Vec::from_iter(labels.iter().map(|text| self.labels.number(text))))
        }));
        blocks.into_par_iter().for_each(
            |(GroupRows { points, weights, mut groups, .. }, numbers)| {
                groups.iter_mut().for_each(|group| *group = numbers[*group as usize]);
                let weights = (!weights.is_empty()).then(|| Weights::Amounts(&weights));
                self.counters.add(&points, weights, (!groups.is_empty()).then_some(&groups));
            },
        );
        self.counters.tidy()
    }

    /// The result. `order` has the labels that the file puts in an order of its own.
    pub fn finish(self, order: &[String]) -> Result<Tallied, BuildError> {
        let tally = self.counters.finish()?;
        let mut ranks = vec![usize::MAX; self.labels.0.len()];
        for (rank, label) in order.iter().enumerate() {
            self.labels.0.get(label).into_iter().for_each(|&at| ranks[at as usize] = rank);
        }
        Ok(Tallied { tally, labels: self.labels.into_list(), ranks, kinds: self.kinds })
    }
}

/// The tally of a file.
pub struct Tallied {
    tally: Tally,
    labels: Vec<String>,
    /// The place of each label in the file's own order.
    ranks: Vec<usize>,
    kinds: WeightKinds,
}

/// The points of one polygon, or of one group of them.
pub struct TallyRow<'a> {
    /// The polygon's row.
    pub item: u32,
    /// The group's label.
    pub group: Option<&'a str>,
    /// How many points there are.
    pub count: u64,
    /// What their weights come to.
    pub figures: Figures,
}

/// The sum, the mean, the least and the greatest of some weights. Of none there is only a sum.
pub type Figures = [Option<Total>; 4];

impl Tallied {
    /// Whether all weights are integers, but some too large to be kept exactly.
    pub fn has_rounded_integers(&self) -> bool {
        self.kinds.huge && !self.kinds.fractions
    }

    /// A row for each polygon, in order.
    pub fn by_polygon(&self) -> impl Iterator<Item = TallyRow<'_>> {
        (0..).zip(self.tally.totals()).map(|(item, totals)| self.row(item, None, totals))
    }

    /// A row for each polygon and group that have points. Unless the file orders them, labels that are
    /// numbers come first, in order of value, and then the others in order of their bytes.
    pub fn by_group(&self) -> impl Iterator<Item = TallyRow<'_>> {
        let value = |label: &String| label.parse().ok().filter(|value: &f64| value.is_finite());
        let values =
            Vec::from_iter(self.labels.iter().map(|it| value(it).unwrap_or(f64::INFINITY)));
        let mut rows = Vec::from_iter(self.tally.groups().map(|(a, b, c)| (a, b as usize, c)));
        rows.par_sort_unstable_by(|a, b| {
            let by_text = || self.labels[a.1].cmp(&self.labels[b.1]);
            (a.0, self.ranks[a.1])
                .cmp(&(b.0, self.ranks[b.1]))
                .then(values[a.1].total_cmp(&values[b.1]))
                .then_with(by_text)
        });
        rows.into_iter()
            .map(|(item, group, totals)| self.row(item, Some(&self.labels[group]), totals))
    }

    fn row<'a>(&self, item: u32, group: Option<&'a str>, totals: &Totals) -> TallyRow<'a> {
        let WeightKinds { fractions, huge } = self.kinds;
        let [sum, min, max] = if fractions || huge || totals.weight_count() == 0 {
            [Some(totals.sum()), totals.min(), totals.max()].map(|it| it.map(Total::Float))
        } else {
            let (sum, ends) = totals.as_integers();
            let end = |at: usize| ends.map(|ends| ends[at].into());
            [Some(sum), end(0), end(1)].map(|it| it.map(Total::Integer))
        };
        let figures = [sum, totals.mean().map(Total::Float), min, max];
        TallyRow { item, group, count: totals.count(), figures }
    }
}
