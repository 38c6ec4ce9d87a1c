//! Tallying a long file of points, lines or polygons, a few blocks at a time.

use std::mem::take;

use rayon::prelude::*;
use simplex_io::internal::{Block, CellList, Number, Record};
use simplex_polygons::internal::{Amount, Weights};
use simplex_polygons::{Tally, Totals};
use simplex_shapes::internal::{Fault, PointRows, Shape, Shapes, fault};

use crate::counters::Counters;
use crate::index::Total;
use crate::labels::{BlockLabels, Grouping, Groups};
use crate::locate::check_points;
use crate::sharing::{Sharing, Size};

/// Which weights of a column have come that are not 64-bit integers.
#[derive(Clone, Copy, Default)]
struct WeightKinds {
    fractions: bool,
    huge: bool,
}

/// Some rows of points or else of other shapes, with each column of weights and of labels that is read.
#[derive(Default)]
pub struct GroupRows {
    points: PointRows<'static>,
    shapes: Vec<Shape>,
    weights: Vec<(Vec<Amount>, WeightKinds)>,
    labels: Vec<BlockLabels>,
}

impl GroupRows {
    /// Adds a row of points, whose amounts are its weights and whose cells are its labels.
    #[inline]
    pub fn push(&mut self, record: &Record) -> Result<(), Fault> {
        check_points(&record.shape, Some(2), "tally").map_err(|fault| {
            match Size::of(record.shape.kind) {
                Some(_) => fault!("{}, if it has a radius or its first rows are points", fault.0),
                None => fault,
            }
        })?;
        self.points.push(&record.shape);
        self.push_columns(record)
    }

    /// The same for a row that has such a size.
    pub fn push_sized(&mut self, record: &Record, size: Size) -> Result<(), Fault> {
        size.check(&record.shape)?;
        self.shapes.push(record.shape.clone());
        self.push_columns(record)
    }

    #[inline]
    fn push_columns(&mut self, record: &Record) -> Result<(), Fault> {
        if self.points.rows + self.shapes.len() == 1 {
            self.weights.resize_with(record.amounts.len(), Default::default);
            self.labels.resize_with(record.cells.iter().len(), Default::default);
        }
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

/// Lines or polygons wait until they have as many vertices as the zones, which are read again for each batch.
#[derive(Default)]
struct Waiting {
    shapes: Vec<Shape>,
    weights: Vec<Vec<Amount>>,
    groups: Option<Vec<u32>>,
    vertices: usize,
}

impl Waiting {
    fn share_out(self, sharing: &mut Sharing) -> Result<(), Fault> {
        let shapes = Shapes::read_by("shapes", self.shapes.len(), |row, shape| {
            shape.copy_from(&self.shapes[row]);
            shape.add_paths();
            Ok(())
        });
        sharing.add(&shapes, &|column, row| self.weights[column][row], self.groups.as_deref())
    }
}

enum Adding<'a> {
    Points(Counters<'a>),
    /// With the number of the zones' edges.
    Sizes(Sharing<'a>, usize, Waiting),
}

/// A tally under way.
pub struct Tallying<'a> {
    adding: Adding<'a>,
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
        Self { adding: Adding::Points(counters), grouping: Grouping::default(), kinds, rows: 0 }
    }

    /// No lines or polygons yet.
    pub fn of_sizes(sharing: Sharing<'a>) -> Self {
        let kinds = vec![WeightKinds { fractions: true, huge: false }; sharing.tallies.len() - 1];
        let edges = sharing.zones.iter().map(|it| it.edges().len()).sum();
        let adding = Adding::Sizes(sharing, edges, Waiting::default());
        Self { adding, grouping: Grouping::default(), kinds, rows: 0 }
    }

    /// Adds blocks on all threads.
    pub fn add(&mut self, blocks: Vec<Block<GroupRows>>) -> Result<(), Fault> {
        let mut numbered = Vec::new();
        for Block { records: mut rows, .. } in blocks {
            for (all, (_, own)) in self.kinds.iter_mut().zip(&rows.weights) {
                (all.fractions, all.huge) = (all.fractions | own.fractions, all.huge | own.huge);
            }
            self.rows += rows.points.rows + rows.shapes.len();
            numbered.push((self.grouping.number(take(&mut rows.labels))?, rows));
        }
        match &mut self.adding {
            Adding::Points(counters) => {
                numbered.into_par_iter().for_each(|(groups, rows)| {
                    let weights =
                        Vec::from_iter(rows.weights.iter().map(|it| Weights::Amounts(&it.0)));
                    counters.add(&rows.points, &weights, groups.as_deref());
                });
                counters.tidy()
            }
            Adding::Sizes(sharing, edges, waiting) => {
                waiting.weights.resize_with(self.kinds.len(), Vec::new);
                for (groups, rows) in numbered {
                    waiting.vertices +=
                        rows.shapes.iter().map(|it| 1 + it.coordinates.len() / 2).sum::<usize>();
                    waiting.shapes.extend(rows.shapes);
                    waiting
                        .weights
                        .iter_mut()
                        .zip(rows.weights)
                        .for_each(|(all, own)| all.extend(own.0));
                    groups
                        .into_iter()
                        .for_each(|own| waiting.groups.get_or_insert_default().extend(own));
                }
                if waiting.vertices < *edges { Ok(()) } else { take(waiting).share_out(sharing) }
            }
        }
    }

    /// The result, by so many columns of labels. `orders` has the labels that the file puts in an order of its own.
    pub fn finish(self, columns: usize, orders: &[Vec<String>]) -> Result<Tallied, Fault> {
        let (tallies, has_sizes) = match self.adding {
            Adding::Points(counters) => (counters.finish()?, false),
            Adding::Sizes(mut sharing, _, waiting) => {
                waiting.share_out(&mut sharing)?;
                (sharing.tallies, true)
            }
        };
        Ok(Tallied {
            tallies,
            has_sizes,
            groups: self.grouping.finish(columns, orders),
            kinds: self.kinds,
        })
    }
}

/// The tally of a file.
pub struct Tallied {
    /// One for each column of weights, and then any of sizes. There is always one.
    tallies: Vec<Tally>,
    has_sizes: bool,
    groups: Groups,
    kinds: Vec<WeightKinds>,
}

/// The shapes of one polygon, or of one group of them.
pub struct TallyRow<'a> {
    /// The polygon's row.
    pub item: u32,
    /// The group's label in each column.
    pub labels: Vec<&'a str>,
    /// How many there are.
    pub count: u64,
    /// Their length or area in the polygon, unless they are points.
    pub size: Option<f64>,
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
            size: totals.clone().last().filter(|_| self.has_sizes).map(Totals::sum),
            figures: totals.zip(&self.kinds).map(figures).collect(),
        }
    }
}
