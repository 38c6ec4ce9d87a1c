//! Asking an index with a column of shapes.

use simplex_io::internal::{Fault, Kind, fault};
use simplex_query::Steps;
use simplex_query::internal::Room;

use super::Shapes;
use crate::database::Database;
use crate::index::{Answer, Question};
use crate::query::{prepare, prepare_balls};
use crate::verb::Verb;

impl Database {
    /// Asks with each shape, or with the balls around its points, on all threads. `record` adds the
    /// answer of a row to a list.
    ///
    /// There is one radius for all rows or one for each, and NaN stands for no ball.
    pub fn ask<T: Send>(
        &self,
        queries: &Shapes,
        radii: Option<&[f64]>,
        question: Question,
        record: &(dyn Fn(&mut Vec<T>, usize, Answer) + Sync),
    ) -> Result<Vec<T>, Fault> {
        if !self.can_answer(question.verb) {
            return Err(fault!(
                "the index was built without weights, or not for `{}`",
                question.verb
            ));
        }
        if let Some(radii) = radii {
            if let Some(at) = radii.iter().position(|&it| it < 0.0 || it.is_infinite()) {
                let place = if radii.len() == 1 { String::new() } else { format!("[{at}]") };
                return Err(fault!("radius{place}: {} is negative or infinite", radii[at]));
            }
            if radii.len() != 1 {
                queries.check_len("radius", radii.len())?;
            }
        }
        if queries.declared().is_none_or(|(kind, _)| kind == Kind::Simplex) {
            self.index_ends().map_err(|error| fault!("{error}"))?;
        }
        let target = self.target(question.verb);
        let blocks = queries.in_blocks(|rows| {
            let (mut list, mut steps) = (Vec::with_capacity(rows.len()), Steps::default());
            queries.each(rows, |row, shape| {
                let query = match radii.map(|radii| radii[row.min(radii.len() - 1)]) {
                    Some(radius) if radius.is_nan() => Vec::new(),
                    Some(_) if !matches!(shape.kind, Kind::Points | Kind::Empty) => {
                        return Err(super::shapes::unwanted(shape, "points for a radius"));
                    }
                    Some(radius) => prepare_balls(shape, radius, target)?,
                    None => prepare(shape, target)?,
                };
                record(&mut list, row, self.answer(&query, question, &mut steps));
                Ok(())
            })?;
            Ok(list)
        })?;
        Ok(joined(blocks))
    }

    /// Each query and each row that it meets, in order.
    pub fn pairs(&self, queries: &Shapes, radii: Option<&[f64]>) -> Result<Vec<[u32; 2]>, Fault> {
        if u32::try_from(queries.count()).is_err() {
            return Err(fault!("{}: a report takes up to {} rows", queries.name, u32::MAX));
        }
        let room = Room::default();
        self.ask(queries, radii, self.question(Verb::Report, None), &|pairs, row, mut answer| {
            if !answer.ids().is_empty() {
                room.reserve(pairs, answer.ids().len());
            }
            // Rows are in the order of their items.
            answer.sort();
            let rows = answer.ids().iter().map(|&item| self.catalog.rows.row_of(item));
            pairs.extend(rows.map(|found| [row as u32, found]));
        })
    }

    /// For each row of points, the least row of the index that covers any of them, or -1.
    pub fn locate_all(&self, points: &Shapes) -> Result<Vec<i64>, Fault> {
        let blocks = points.in_blocks(|rows| {
            let block = points.points(rows.clone(), self.contents().dimension)?;
            let mut least = vec![-1_i64; rows.len()];
            for (point, row) in self.locate_each(&block.coordinates).into_iter().enumerate() {
                // Without its sign, -1 is the greatest.
                let least = &mut least[block.owner(point)];
                *least = row.map_or(u64::MAX, u64::from).min(*least as u64) as i64;
            }
            Ok(least)
        })?;
        Ok(joined(blocks))
    }
}

fn joined<T>(blocks: Vec<Vec<T>>) -> Vec<T> {
    let mut all = Vec::with_capacity(blocks.iter().map(Vec::len).sum());
    blocks.into_iter().for_each(|mut block| all.append(&mut block));
    all
}
