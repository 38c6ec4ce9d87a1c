//! Tallying a long file of points, a few blocks at a time.

use rayon::prelude::*;
use simplex_io::internal::{Block, CellList, Number, Record};
use simplex_polygons::internal::{Amount, Weights};
use simplex_polygons::{Tally, Totals};
use simplex_shapes::internal::{Fault, PointRows};

use crate::counters::Counters;
use crate::index::Total;
use crate::labels::{BlockLabels, Grouping, Groups};
use crate::locate::check_points;

/// Which weights of a column have come that are not 64-bit integers.
#[derive(Clone, Copy, Default)]
struct WeightKinds {
    fractions: bool,
    huge: bool,
}

/// Some rows of points, with each column of weights and of labels that is read.
#[derive(Default)]
pub struct GroupRows {
    points: PointRows<'static>,
    weights: Vec<(Vec<Amount>, WeightKinds)>,
    labels: Vec<BlockLabels>,
}

impl GroupRows {
    /// Adds a row, whose amounts are its weights and whose cells are its labels.
    #[inline]
    pub fn push(&mut self, record: &Record) -> Result<(), Fault> {
        check_points(&record.shape, Some(2), "tally")?;
        if self.points.rows == 0 {
            self.weights.resize_with(record.amounts.len(), Default::default);
            self.labels.resize_with(record.cells.iter().len(), Default::default);
        }
        self.points.push(&record.shape);
        for ((weights, kinds), amount) in self.weights.iter_mut().zip(&record.amounts) {
            kinds.fractions |= matches!(amount, Some(Number::Decimal(..) | Number::Float(_)));
            kinds.huge |= matches!(amount, Some(Number::Huge(_)));
            weights.push(match *amount {
                None => Amount::MISSING,
                Some(Number::Integer(integer)) => Amount::Integer(integer),
                Some(Number::Decimal(units, scale)) => Amount::Decimal(units, scale),
                Some(Number::Float(float) | Number::Huge(float)) => Amount::Float(float),
            });
        }
        self.labels.iter_mut().zip(record.cells.iter()).try_for_each(|(labels, it)| labels.push(it))
    }
}

/// A tally under way.
pub struct Tallying<'a> {
    counters: Counters<'a>,
    grouping: Grouping,
    /// One for each column of weights.
    kinds: Vec<WeightKinds>,
    /// How many rows have come.
    pub rows: usize,
}

impl<'a> Tallying<'a> {
    /// No points yet.
    pub fn new(counters: Counters<'a>) -> Self {
        let kinds = vec![WeightKinds::default(); counters.weights()];
        Self { counters, grouping: Grouping::default(), kinds, rows: 0 }
    }

    /// Adds blocks on all threads.
    pub fn add(&mut self, blocks: Vec<Block<GroupRows>>) -> Result<(), Fault> {
        let mut numbered = Vec::new();
        for Block { records: GroupRows { points, weights, labels }, .. } in blocks {
            for (all, (_, own)) in self.kinds.iter_mut().zip(&weights) {
                (all.fractions, all.huge) = (all.fractions | own.fractions, all.huge | own.huge);
            }
            self.rows += points.rows;
            numbered.push((points, weights, self.grouping.number(labels)?));
        }
        numbered.into_par_iter().for_each(|(points, weights, groups)| {
            let weights = Vec::from_iter(weights.iter().map(|it| Weights::Amounts(&it.0)));
            self.counters.add(&points, &weights, groups.as_deref());
        });
        self.counters.tidy()
    }

    /// The result, by so many columns of labels. `orders` has the labels that the file puts in an order of its own.
    pub fn finish(self, columns: usize, orders: &[Vec<String>]) -> Result<Tallied, Fault> {
        let groups = self.grouping.finish(columns, orders);
        Ok(Tallied { tallies: self.counters.finish()?, groups, kinds: self.kinds })
    }
}

/// The tally of a file.
pub struct Tallied {
    /// One for each column of weights, or one if there are none.
    tallies: Vec<Tally>,
    groups: Groups,
    kinds: Vec<WeightKinds>,
}

/// The points of one polygon, or of one group of them.
pub struct TallyRow<'a> {
    /// The polygon's row.
    pub item: u32,
    /// The group's label in each column.
    pub labels: Vec<&'a str>,
    /// How many points there are.
    pub count: u64,
    /// What each column of their weights comes to.
    pub figures: Vec<Figures>,
}

/// The sum, the mean, the least and the greatest of some weights. Of none there is only a sum.
pub type Figures = [Option<Total>; 4];

impl Tallied {
    /// Whether all weights of a column are integers, but some too large to be kept exactly.
    pub fn has_rounded_integers(&self) -> bool {
        self.kinds.iter().any(|it| it.huge && !it.fractions)
    }

    /// None if a column's figures are floats, and otherwise whether each of its sums fits 64 bits.
    pub fn has_short_sums(&self, column: usize) -> Option<bool> {
        let (tally, WeightKinds { fractions, huge }) = (&self.tallies[column], self.kinds[column]);
        let mut all = tally.totals().iter().chain(tally.groups().map(|it| it.2));
        (!fractions && !huge).then(|| all.all(|it| i64::try_from(it.as_integers().0).is_ok()))
    }

    /// The distinct values of each column of labels.
    pub fn labels(&self) -> &[CellList] {
        &self.groups.values
    }

    /// A row for each polygon, in order.
    pub fn by_polygon(&self) -> impl Iterator<Item = TallyRow<'_>> {
        let totals = |item: usize| self.tallies.iter().map(move |it| &it.totals()[item]);
        (0..self.tallies[0].totals().len())
            .map(move |item| self.row(item as u32, &[], totals(item)))
    }

    /// A row for each polygon and group that have points, in order of the labels.
    pub fn by_group(&self) -> impl Iterator<Item = TallyRow<'_>> {
        // All the tallies have the same pairs.
        let totals = Vec::from_iter(
            self.tallies.iter().map(|it| Vec::from_iter(it.groups().map(|it| it.2))),
        );
        let pairs = self.tallies[0].groups().enumerate();
        let mut rows = Vec::from_iter(
            pairs.map(|(at, (item, group, _))| (item, &self.groups.places[group as usize], at)),
        );
        rows.par_sort_unstable();
        rows.into_iter()
            .map(move |(item, places, at)| self.row(item, places, totals.iter().map(|it| it[at])))
    }

    fn row<'a>(
        &self,
        item: u32,
        places: &[u32],
        totals: impl Iterator<Item = &'a Totals> + Clone,
    ) -> TallyRow<'_> {
        let figures = |(totals, kinds): (&Totals, &WeightKinds)| {
            let [sum, min, max] = if kinds.fractions || kinds.huge {
                [Some(totals.sum()), totals.min(), totals.max()].map(|it| it.map(Total::Float))
            } else {
                let (sum, ends) = totals.as_integers();
                let end = |at: usize| ends.map(|ends| ends[at].into());
                [Some(sum), end(0), end(1)].map(|it| it.map(Total::Integer))
            };
            [sum, totals.mean().map(Total::Float), min, max]
        };
        TallyRow {
            item,
            labels: self
                .groups
                .names
                .iter()
                .zip(places)
                .map(|(names, &at)| &*names[at as usize])
                .collect(),
            count: totals.clone().next().map_or(0, Totals::count),
            figures: totals.zip(&self.kinds).map(figures).collect(),
        }
    }
}
