//! Tallying blocks of points on all threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use simplex_distance::Metric;
use simplex_distance::internal::{Radii, Rows};
use simplex_polygons::Tally;
use simplex_polygons::internal::{Around, Batch, Counter, Rule, Weights, Zones};
use simplex_query::BuildError;
use simplex_shapes::internal::{Fault, PointRows, fault};

use crate::database::Database;

/// A tally under way, for each column of weights or for none.
pub struct Counters<'a> {
    each: Vec<Kind<'a>>,
    weights: usize,
}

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
    /// For the points in each polygon, with so many columns of weights.
    pub fn inside(zones: &'a Zones<'a>, rule: Rule, weights: usize) -> Self {
        let each =
            (0..weights.max(1)).map(|_| Kind::Inside { zones, rule, idle: Mutex::default() });
        Self { each: each.collect(), weights }
    }

    /// Likewise, for those of about so many points that are within a radius of each shape.
    pub fn around(
        shapes: Rows,
        radii: (Radii<'a>, Metric),
        rule: Rule,
        [weights, points]: [usize; 2],
    ) -> Result<Self, Fault> {
        let around =
            |shapes| Around::new(shapes, radii, rule, points).map(|it| Kind::Around(Box::new(it)));
        let each =
            std::iter::repeat_n(shapes, weights.max(1)).map(around).collect::<Result<_, _>>();
        Ok(Self { each: each.map_err(|error| fault!("{error}"))?, weights })
    }

    pub(crate) fn weights(&self) -> usize {
        self.weights
    }

    /// Adds planar rows, with their weights and any groups. A row of several points counts once for each shape.
    pub(crate) fn add(&self, rows: &PointRows, weights: &[Weights], groups: Option<&[u32]>) {
        self.each
            .iter()
            .enumerate()
            .for_each(|(at, it)| it.add(rows, weights.get(at).copied(), groups));
    }

    /// Keeps their memory bounded in a stream.
    pub(crate) fn tidy(&mut self) -> Result<(), Fault> {
        self.each.iter_mut().try_for_each(Kind::tidy).map_err(|error| fault!("{error}"))
    }

    pub(crate) fn finish(self) -> Result<Vec<Tally>, Fault> {
        self.each.into_iter().map(|it| it.finish().map_err(|error| fault!("{error}"))).collect()
    }
}

impl Kind<'_> {
    fn add(&self, rows: &PointRows, weights: Option<Weights>, groups: Option<&[u32]>) {
        let all = Batch { points: rows.coordinates.as_chunks().0, weights, groups };
        let (zones, rule, idle) = match self {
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

    fn tidy(&mut self) -> Result<(), BuildError> {
        match self {
            Kind::Inside { idle, .. } => locked(idle).iter_mut().try_for_each(Counter::tidy)?,
            Kind::Around(around) => around.tidy(),
        }
        Ok(())
    }

    fn finish(self) -> Result<Tally, BuildError> {
        match self {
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
