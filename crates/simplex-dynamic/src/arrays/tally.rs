//! Tallying a column of points.

use std::ops::Range;

use simplex_geom::Polygon;
use simplex_io::internal::{Fault, fault};
use simplex_polygons::Tally;
use simplex_polygons::internal::{Batch, Counter, Rule, Weights as Amounts, Zones};

use super::shapes::check_len;
use super::{Shapes, Weights};
use crate::counters::Counters;
use crate::database::Database;

/// The polygons of a tally.
#[derive(Clone, Copy)]
pub enum ZoneSource<'a> {
    /// As they are.
    Plain(&'a Shapes<'a>),
    /// In an index of polygons.
    Indexed(&'a Database),
}

/// All of a tally but its points.
pub struct TallyRequest<'a> {
    /// The polygons.
    pub zones: ZoneSource<'a>,
    /// One for each row of points.
    pub weights: Option<Weights<'a>>,
    /// Likewise.
    pub groups: Option<&'a [u32]>,
    /// Which points count.
    pub rule: Rule,
}

impl TallyRequest<'_> {
    /// Tallies points on all threads. A row of several counts once for each polygon.
    pub fn of_shapes(&self, points: &Shapes) -> Result<Tally, Fault> {
        self.check((points.name, points.count()))?;
        let polygons: Vec<Polygon>;
        let zones = match self.zones {
            ZoneSource::Plain(shapes) => {
                polygons = shapes.polygons()?;
                Zones::new(&polygons, points.count())
                    .map_err(|it| fault!("{}: {it}", shapes.name))?
            }
            ZoneSource::Indexed(database) => database.zones(),
        };
        let counters = Counters::new(&zones, self.rule);
        points.in_blocks(|rows| counters.with(|counter| self.add(points, rows, counter)))?;
        counters.finish().map_err(|error| fault!("{}: {error}", points.name))
    }

    /// Tallies the points of an index by asking it with each polygon.
    pub fn of_index(&self, points: &Database) -> Result<Tally, Fault> {
        let rows = &points.catalog.rows;
        self.check(("points", rows.count()))?;
        let owners = (0..points.item_count() as u32).map(|item| rows.row_of(item) as usize);
        let polygons = match self.zones {
            ZoneSource::Plain(shapes) => &shapes.polygons()?,
            ZoneSource::Indexed(database) => database.indexed_polygons(),
        };
        let Some(index) = points.index.planar_points().filter(|_| !points.merges_rows) else {
            return Err(fault!("points: the index must hold one 2D point for each row"));
        };
        self.with_batch(&[], owners, |batch| index.tally(polygons, batch, self.rule))
            .map_err(|error| fault!("polygons: {error}"))
    }

    fn check(&self, points: (&str, usize)) -> Result<(), Fault> {
        self.weights.map_or(Ok(()), |weights| weights.check(points))?;
        self.groups.map_or(Ok(()), |groups| check_len(points, "by", groups.len()))
    }

    fn add(&self, shapes: &Shapes, rows: Range<usize>, counter: &mut Counter) -> Result<(), Fault> {
        let block = shapes.points(rows.clone(), 2)?;
        let points: &[[f64; 2]] = block.coordinates.as_chunks().0;
        let Some(owners) = &block.owners else {
            if let Some(Weights::Floats(floats)) = self.weights {
                let weights = Some(Amounts::Floats(&floats[rows.clone()]));
                counter.add(&Batch { points, weights, groups: self.groups.map(|it| &it[rows]) });
            } else {
                self.with_batch(points, rows, |batch| counter.add(batch));
            }
            return Ok(());
        };
        let (mut lone, mut lone_rows, mut rest) = (Vec::new(), Vec::new(), points);
        for run in owners.chunk_by(|a, b| a == b) {
            let row = rows.start + run[0];
            match rest.split_off(..run.len()).expect("each point has an owner") {
                &[point] => {
                    lone.push(point);
                    lone_rows.push(row);
                }
                several => {
                    let weight = self.weights.map(|weights| weights.amount(row));
                    let group = self.groups.map(|groups| groups[row]);
                    counter.add_as_one(several, weight.unwrap_or_default(), group);
                }
            }
        }
        self.with_batch(&lone, lone_rows.into_iter(), |batch| counter.add(batch));
        Ok(())
    }

    /// Gives points the weights and groups of their rows.
    fn with_batch<T>(
        &self,
        points: &[[f64; 2]],
        rows: impl Iterator<Item = usize> + Clone,
        task: impl FnOnce(&Batch) -> T,
    ) -> T {
        let weights = self.weights.map(|all| Vec::from_iter(rows.clone().map(|at| all.amount(at))));
        let groups = self.groups.map(|all| Vec::from_iter(rows.map(|at| all[at])));
        let weights = weights.as_deref().map(Amounts::Amounts);
        task(&Batch { points, weights, groups: groups.as_deref() })
    }
}
