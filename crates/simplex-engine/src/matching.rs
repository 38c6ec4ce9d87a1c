//! The rows of an index that each row of a stream joins.

use std::ops::Range;

use rayon::prelude::*;
use simplex_distance::internal::check_radius;
use simplex_distance::{Metric, Wanted};
use simplex_join::Predicate;
use simplex_join::internal::{check_geometry, points_in_zones};
use simplex_shapes::internal::{Coordinates, Fault, Kind, Shape, Shapes};

use crate::database::Database;
use crate::index::Contents;
use crate::query::{check_distance_to, prepare};
use crate::verb::Verb;

/// So many pairs are wanted at a time, and the first rows that are asked are few.
const PAIRS_AT_ONCE: usize = 1 << 18;
const FIRST_ROWS: usize = 256;

/// What makes a pair.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Matching {
    /// The streamed row lies so to the stored one.
    Predicate(Predicate),
    /// They are within the streamed row's length of each other.
    Radius(Metric),
    /// No stored row is nearer, and it is within that length.
    Nearest(Metric),
}

/// The shapes of some rows, most of which may be lone points of the plane, and their lengths if they have any.
#[derive(Default)]
pub struct MatchRows {
    /// NaN for a row that has no such point.
    points: Vec<[f64; 2]>,
    others: Vec<(usize, Shape)>,
    lengths: Vec<f64>,
}

impl MatchRows {
    /// The number of rows.
    pub fn count(&self) -> usize {
        self.points.len()
    }

    fn shapes(&self, rows: Range<usize>) -> Shapes<'_> {
        if self.others.is_empty() {
            return Shapes::dense(
                "rows",
                Kind::Points,
                2,
                Coordinates::Rows(self.points[rows].as_flattened(), 2),
            );
        }
        Shapes::read_by("rows", rows.len(), move |at, shape| {
            match self.others.binary_search_by_key(&(rows.start + at), |it| it.0) {
                Ok(other) => shape.copy_from(&self.others[other].1),
                Err(_) => {
                    shape.clear();
                    shape.coordinates.extend(self.points[rows.start + at]);
                    shape.settle(Kind::Points, 2)?;
                }
            }
            Ok(())
        })
    }
}

/// The pairs of some rows.
pub struct Matches {
    /// The position of their block.
    pub block: usize,
    /// Those of it that were asked.
    pub rows: Range<usize>,
    /// Each row, counted from the first of those, and a stored row. They are in order.
    pub pairs: Vec<[u32; 2]>,
    /// One for each pair, if they are neighbours.
    pub distances: Vec<f64>,
}

/// A join under way.
pub struct Matcher<'a> {
    database: &'a Database,
    matching: Matching,
    /// Whether the cells of the stored polygons answer for lone points.
    by_cells: bool,
    rows_at_once: usize,
}

impl<'a> Matcher<'a> {
    /// Fails if the stored rows do not suit the matching.
    pub fn new(database: &'a Database, matching: Matching) -> Result<Self, Fault> {
        if let Matching::Nearest(metric) = matching
            && database.item_count() > 0
        {
            database.finder(metric)?;
        }
        // A point may be within a line, which the cells take for a ring.
        let has_lines = |polygon| {
            let mut shape = Shape::default();
            shape.set_polygon(polygon);
            shape.lines().next().is_some()
        };
        let by_cells = database.contents() == Contents::POLYGONS
            && match matching {
                Matching::Predicate(Predicate::Intersects | Predicate::CoveredBy) => true,
                Matching::Predicate(Predicate::Within) => {
                    !database.indexed_polygons().iter().any(has_lines)
                }
                _ => false,
            };
        Ok(Self { database, matching, by_cells, rows_at_once: FIRST_ROWS })
    }

    /// Adds a row to a block, or says why it cannot be joined.
    #[inline]
    pub fn add(
        &self,
        rows: &mut MatchRows,
        shape: &Shape,
        length: Option<f64>,
    ) -> Result<(), Fault> {
        let point = match (shape.kind, shape.dimension, &shape.coordinates[..]) {
            (Kind::Points, 2, &[x, y]) => Some([x, y]),
            _ => None,
        };
        // One lone point stands for all that follow it.
        if point.is_none() || rows.points.last().is_none_or(|last| last[0].is_nan()) {
            self.check(shape)?;
        }
        if point.is_none() && shape.kind != Kind::Empty {
            rows.others.push((rows.count(), shape.clone()));
        }
        rows.points.push(point.unwrap_or([f64::NAN; 2]));
        rows.lengths.extend(length.map(check_radius).transpose()?);
        Ok(())
    }

    fn check(&self, shape: &Shape) -> Result<(), Fault> {
        let target = self.database.target(Verb::Report);
        match (self.matching, shape.kind) {
            (_, Kind::Empty) => Ok(()),
            (Matching::Radius(_) | Matching::Nearest(_), _) => {
                check_distance_to(shape, target).map(drop)
            }
            (Matching::Predicate(Predicate::Intersects), _) => prepare(shape, target).map(drop),
            _ => check_geometry(shape).and_then(|()| prepare(shape, target).map(drop)),
        }
    }

    /// Joins the rows of some blocks that follow the `last` ones, and gives nothing only at their end. It takes so many
    /// that their pairs need little memory.
    pub fn join(
        &mut self,
        blocks: &[MatchRows],
        last: Option<&Matches>,
    ) -> Result<Vec<Matches>, Fault> {
        let (first, start) = last.map_or((0, 0), |it| (it.block, it.rows.end));
        let (mut windows, mut taken) = (Vec::new(), 0);
        for (at, block) in blocks.iter().enumerate().skip(first) {
            let start = if at == first { start } else { 0 };
            let rows = start..block.count().min(start + self.rows_at_once - taken);
            taken += rows.len();
            windows.extend((!rows.is_empty()).then_some((at, rows)));
        }
        let found = windows
            .into_par_iter()
            .with_max_len(1)
            .map(|(at, rows)| self.join_rows(blocks, at, rows));
        let found = found.collect::<Result<Vec<_>, _>>()?;
        let pairs = found.iter().map(|it| it.pairs.len()).sum::<usize>();
        if pairs > PAIRS_AT_ONCE || taken == self.rows_at_once {
            let fitting = (taken * PAIRS_AT_ONCE / pairs.max(1)).min(4 * taken).min(PAIRS_AT_ONCE);
            self.rows_at_once = fitting.max(rayon::current_num_threads());
        }
        Ok(found)
    }

    fn join_rows(
        &self,
        blocks: &[MatchRows],
        at: usize,
        rows: Range<usize>,
    ) -> Result<Matches, Fault> {
        let block = &blocks[at];
        let (database, shapes, mut distances) =
            (self.database, block.shapes(rows.clone()), Vec::new());
        let lengths = block.lengths.get(rows.clone()).unwrap_or_default();
        let pairs = match self.matching {
            _ if database.item_count() == 0 => Vec::new(),
            Matching::Radius(metric) => database.pairs(&shapes, Some((lengths, metric)))?,
            Matching::Nearest(metric) => {
                let all = Wanted::nearest(1)?.with_ties();
                let wanted = |row: usize| {
                    lengths.get(row).and_then(|&it| all.max_distance(it).ok()).unwrap_or(all)
                };
                let found = database.finder(metric)?.nearest_pairs(&shapes, &wanted, &[])?;
                distances.extend(found.iter().map(|it| it.1.distance()));
                found
                    .iter()
                    .map(|(row, it)| [*row, database.catalog.rows.row_of(it.id())])
                    .collect()
            }
            Matching::Predicate(predicate) if self.by_cells && block.others.is_empty() => {
                points_in_zones(&shapes, &database.zones(), predicate == Predicate::Within)?
            }
            Matching::Predicate(predicate) => database.pairs_where(&shapes, predicate)?,
        };
        Ok(Matches { block: at, rows, pairs, distances })
    }
}
