//! Asking an index with a column of shapes.

use simplex_query::internal::{Room, map};
use simplex_shapes::internal::{Fault, Kind, Shapes, check_len, fault, unwanted};

use crate::ask::Asking;
use crate::database::Database;
use crate::index::{Answer, Question};
use crate::query::{Query, prepare, prepare_balls};
use crate::verb::Verb;

/// The rows that are prepared at a time, and those that one thread takes of them.
const WINDOW_ROWS: usize = 1 << 16;
const TASK_ROWS: usize = 1 << 9;

impl Database {
    /// Asks with each shape, or with the balls around its points, and gives `record` each row and its answer in turn.
    ///
    /// There is one radius for all rows or one for each, and NaN stands for no ball.
    pub fn ask(
        &self,
        shapes: &Shapes,
        radii: Option<&[f64]>,
        question: Question,
        record: &mut dyn FnMut(usize, Answer),
    ) -> Result<(), Fault> {
        let (mut asking, target) = (Asking::new(self, question)?, self.target(question.verb));
        if let Some(radii) = radii {
            if let Some(at) = radii.iter().position(|&it| it < 0.0 || it.is_infinite()) {
                let place = if radii.len() == 1 { String::new() } else { format!("[{at}]") };
                return Err(fault!("radius{place}: {} is negative or infinite", radii[at]));
            }
            if radii.len() != 1 {
                check_len((shapes.name, shapes.count()), "radius", radii.len())?;
            }
        }
        let prepare_from = |&first: &usize| -> Result<Vec<Query>, Fault> {
            let mut queries = Vec::with_capacity(TASK_ROWS);
            shapes.each(first..shapes.count().min(first + TASK_ROWS), |row, shape| {
                queries.push(match radii.map(|radii| radii[row.min(radii.len() - 1)]) {
                    Some(radius) if radius.is_nan() => Query::new(),
                    Some(_) if !matches!(shape.kind, Kind::Points | Kind::Empty) => {
                        return Err(unwanted(shape, "points for a radius"));
                    }
                    Some(radius) => prepare_balls(shape, radius, target)?,
                    None => prepare(shape, target)?,
                });
                Ok(())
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
    pub fn pairs(&self, queries: &Shapes, radii: Option<&[f64]>) -> Result<Vec<[u32; 2]>, Fault> {
        if u32::try_from(queries.count()).is_err() {
            return Err(fault!("{}: a report takes up to {} rows", queries.name, u32::MAX));
        }
        let (room, mut pairs) = (Room::default(), Vec::new());
        self.ask(queries, radii, self.question(Verb::Report, None), &mut |row, answer| {
            room.reserve(&mut pairs, answer.ids().len());
            // Rows are in the order of their items.
            pairs.extend(
                answer.ids().iter().map(|&item| [row as u32, self.catalog.rows.row_of(item)]),
            );
        })?;
        Ok(pairs)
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
