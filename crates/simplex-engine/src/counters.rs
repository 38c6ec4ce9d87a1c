//! Tallying blocks of points on all threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use simplex_distance::Metric;
use simplex_distance::internal::{Radii, Rows};
use simplex_polygons::Tally;
use simplex_polygons::internal::{Around, Batch, Counter, Rule, Weights, Zones};
use simplex_query::BuildError;
use simplex_shapes::internal::{Fault, PointRows, fault};

use crate::database::Database;

/// A tally under way.
pub struct Counters<'a>(Kind<'a>);

enum Kind<'a> {
    /// As many counters as have been in use at once.
    Inside {
        zones: &'a Zones<'a>,
        rule: Rule,
        idle: Mutex<Vec<Counter<'a>>>,
    },
    Around(Box<Around<'a>>),
}

fn locked<'a, 'b>(idle: &'b Mutex<Vec<Counter<'a>>>) -> MutexGuard<'b, Vec<Counter<'a>>> {
    idle.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Counters<'a> {
    /// For the points in each polygon.
    pub fn inside(zones: &'a Zones<'a>, rule: Rule) -> Self {
        Self(Kind::Inside { zones, rule, idle: Mutex::default() })
    }

    /// For those of about so many points that are within a radius of each shape.
    pub fn around(
        shapes: Rows,
        radii: (Radii<'a>, Metric),
        rule: Rule,
        points: usize,
    ) -> Result<Self, Fault> {
        let around = Around::new(shapes, radii, rule, points).map_err(|error| fault!("{error}"))?;
        Ok(Self(Kind::Around(Box::new(around))))
    }

    /// Adds planar rows, with a weight and a group for each if there are any. A row of several points counts once
    /// for each shape.
    pub(crate) fn add(&self, rows: &PointRows, weights: Option<Weights>, groups: Option<&[u32]>) {
        let all = Batch { points: rows.coordinates.as_chunks().0, weights, groups };
        let (zones, rule, idle) = match &self.0 {
            Kind::Around(around) => return around.add(&all, rows.owners.as_deref()),
            Kind::Inside { zones, rule, idle } => (zones, *rule, idle),
        };
        let counter = locked(idle).pop();
        let mut counter = counter.unwrap_or_else(|| Counter::new(zones, rule));
        match &rows.owners {
            None => counter.add(&all),
            Some(owners) => counter.add_by_row(&all, owners),
        }
        locked(idle).push(counter);
    }

    /// Keeps their memory bounded in a stream.
    pub(crate) fn tidy(&mut self) -> Result<(), BuildError> {
        match &self.0 {
            Kind::Inside { idle, .. } => locked(idle).iter_mut().try_for_each(Counter::tidy)?,
            Kind::Around(around) => around.tidy(),
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Tally, BuildError> {
        match self.0 {
            Kind::Around(around) => Ok(around.finish()),
            Kind::Inside { zones, rule, idle } => {
                let mut all = Counter::new(zones, rule);
                locked(&idle).drain(..).for_each(|counter| all.absorb(counter));
                all.finish()
            }
        }
    }
}

impl Database {
    /// The shape of each row, for a tally within a radius. Fails unless they are planar.
    pub fn planar_rows(&self) -> Result<Rows, Fault> {
        match self.contents() {
            contents if contents.dimension != 2 && self.item_count() > 0 => Err(fault!(
                "`tally` needs planar shapes, not {contents}; --planar keeps only x and y"
            )),
            _ => Ok(Rows::new(self.traced(true, |id| self.row_of(id)), self.catalog.rows.count())),
        }
    }
}
