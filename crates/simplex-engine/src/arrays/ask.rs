//! Asking an index with a column of shapes.

use simplex_distance::internal::Radii;
use simplex_distance::{Metric, Wanted};
use simplex_geom::ShotLimits;
use simplex_query::internal::{Room, map};
use simplex_shapes::internal::{Fault, Shape, Shapes, check_len, fault};

use crate::ask::Asking;
use crate::database::Database;
use crate::index::{Answer, Question};
use crate::query::{Query, Target, check_distance_to, prepare, prepare_within};
use crate::verb::Verb;

/// The rows that are prepared at a time, and those that one thread takes of them.
const WINDOW_ROWS: usize = 1 << 16;
const TASK_ROWS: usize = 1 << 9;

/// Makes a query of a row and its shape.
type Prepare<'a> = &'a (dyn Fn(usize, &Shape) -> Result<Query, Fault> + Sync);

impl Database {
    /// Asks with each shape, or with what is within a radius of it, and gives `record` each row and its answer in turn.
    ///
    /// There is one radius for all rows or one for each, and with NaN a row meets nothing.
    pub fn ask(
        &self,
        shapes: &Shapes,
        radii: Option<(&[f64], Metric)>,
        question: Question,
        record: &mut dyn FnMut(usize, Answer),
    ) -> Result<(), Fault> {
        let target = self.target(question.verb);
        let checked = |(radii, metric)| {
            Radii::new("radius", radii, (shapes.name, shapes.count())).map(|it| (it, metric))
        };
        let radii = radii.map(checked).transpose()?;
        let query = |row, shape: &Shape| match radii.map(|(radii, metric)| (radii.of(row), metric))
        {
            Some((None, _)) => Ok(Query::new()),
            Some((Some(radius), metric)) => prepare_within(shape, radius, metric, target),
            None => prepare(shape, target),
        };
        self.ask_prepared((shapes, &query), question, record)
    }

    /// Likewise with rays, each of which has limits and perhaps a row to skip.
    pub fn shoot(
        &self,
        rays: &Shapes,
        limits_of: &(dyn Fn(usize) -> (ShotLimits, Option<u32>) + Sync),
        record: &mut dyn FnMut(usize, Answer),
    ) -> Result<(), Fault> {
        let (target, rows) = (self.target(Verb::Shoot), &self.catalog.rows);
        let query = |row, ray: &Shape| {
            let (limits, skip) = limits_of(row);
            let items = skip.map_or(0..0, |row| rows.first_item(row)..rows.first_item(row + 1));
            prepare(ray, Target { limits: limits.skip_all(items), ..target })
        };
        self.ask_prepared((rays, &query), self.question(Verb::Shoot), record)
    }

    fn ask_prepared(
        &self,
        (shapes, query): (&Shapes, Prepare<'_>),
        question: Question,
        record: &mut dyn FnMut(usize, Answer),
    ) -> Result<(), Fault> {
        let mut asking = Asking::new(self, question)?;
        let prepare_from = |&first: &usize| -> Result<Vec<Query>, Fault> {
            let mut queries = Vec::with_capacity(TASK_ROWS);
            shapes.each(first..shapes.count().min(first + TASK_ROWS), |row, shape| {
                query(row, shape).map(|query| queries.push(query))
            })?;
            Ok(queries)
        };
        let (firsts, mut queries) =
            (Vec::from_iter((0..shapes.count()).step_by(TASK_ROWS)), Vec::new());
        for firsts in firsts.chunks(WINDOW_ROWS / TASK_ROWS) {
            queries.clear();
            map(firsts, prepare_from)
                .into_iter()
                .try_for_each(|it| it.map(|mut it| queries.append(&mut it)))?;
            let mut done = 0;
            while done < queries.len() {
                for answer in asking.round(&queries[done..]).answers {
                    record(firsts[0] + done, answer);
                    done += 1;
                }
            }
        }
        Ok(())
    }

    /// Each query and each row that it meets, in order.
    pub fn pairs(
        &self,
        queries: &Shapes,
        radii: Option<(&[f64], Metric)>,
    ) -> Result<Vec<[u32; 2]>, Fault> {
        if u32::try_from(queries.count()).is_err() {
            return Err(fault!("{}: a report takes up to {} rows", queries.name, u32::MAX));
        }
        let (room, mut pairs) = (Room::default(), Vec::new());
        self.ask(queries, radii, self.question(Verb::Report), &mut |row, answer| {
            room.reserve(&mut pairs, answer.ids().len());
            // Rows are in the order of their items.
            pairs.extend(
                answer.ids().iter().map(|&item| [row as u32, self.catalog.rows.row_of(item)]),
            );
        })?;
        Ok(pairs)
    }

    /// Fills a table with the neighbours of each query: their rows, and their distances. There is one greatest distance
    /// for all or one for each, and likewise a row to skip, which is negative for none.
    pub fn fill_nearest(
        &self,
        queries: &Shapes,
        (wanted, metric): (Wanted, Metric),
        (limits, skips): (&[f64], &[i64]),
        table: (&mut [i64], &mut [f64]),
    ) -> Result<(), Fault> {
        for (name, len) in [("max_distance", limits.len()), ("skip", skips.len())]
            .into_iter()
            .filter(|it| it.1 != 1)
        {
            check_len((queries.name, queries.count()), name, len)?;
        }
        limits.iter().try_for_each(|&limit| wanted.max_distance(limit).map(drop))?;
        // This names both dimensions, if they differ.
        queries.each(0..queries.count().min(1), |_, shape| {
            check_distance_to(shape, self.target(Verb::Report)).map(drop)
        })?;
        let wanted = |row: usize| {
            let limited = limits
                .get(row)
                .or(limits.first())
                .and_then(|&limit| wanted.max_distance(limit).ok());
            let skip = skips.get(row).or(skips.first()).and_then(|&skip| u64::try_from(skip).ok());
            let wanted = limited.unwrap_or(wanted);
            skip.map_or(wanted, |skip| self.skipping(wanted, skip))
        };
        self.finder(metric)?.fill_nearest(
            queries,
            (&wanted, &|id| self.catalog.rows.row_of(id)),
            table,
        )
    }

    /// For each row of points, the least row of the index that covers any of them, or -1.
    pub fn locate_all(&self, points: &Shapes) -> Result<Vec<i64>, Fault> {
        let blocks = points.in_blocks(|rows| {
            let found = self.locate(&points.points(rows, self.contents().dimension)?);
            Ok(Vec::from_iter(found.into_iter().map(|row| row.map_or(-1, i64::from))))
        })?;
        Ok(blocks.concat())
    }
}
