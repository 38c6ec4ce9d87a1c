//! Tallying a column of points, lines or polygons.

use std::borrow::Cow;

use simplex_distance::Metric;
use simplex_distance::internal::{Radii, Rows, Tracing};
use simplex_geom::Polygon;
use simplex_polygons::Tally;
use simplex_polygons::internal::{Batch, Rule, Weights as Amounts, Zones};
use simplex_shapes::internal::{Fault, Kind, Shapes, check_len, fault};

use super::Weights;
use crate::counters::Counters;
use crate::database::Database;
use crate::sharing::{Sharing, Size};

/// The polygons of a tally.
#[derive(Clone, Copy)]
pub enum ZoneSource<'a> {
    /// As they are.
    Plain(&'a Shapes<'a>),
    /// In an index, which without a radius must be of polygons.
    Indexed(&'a Database),
}

/// All of a tally but its points.
pub struct TallyRequest<'a> {
    /// The polygons.
    pub zones: ZoneSource<'a>,
    /// Any number of columns, each of which gives a tally. Without any there is one tally.
    pub weights: Vec<Weights<'a>>,
    /// One for each row of points.
    pub groups: Option<&'a [u32]>,
    /// Which points count.
    pub rule: Rule,
    /// One radius for all the shapes or one for each, which then need not be polygons.
    pub radii: Option<(&'a [f64], Metric)>,
}

impl TallyRequest<'_> {
    /// Tallies points on all threads. A row of several counts once for each polygon.
    pub fn of_shapes(&self, points: &Shapes) -> Result<Vec<Tally>, Fault> {
        self.check((points.name, points.count()))?;
        if let Some((radii, metric)) = self.radii {
            let shapes = match self.zones {
                ZoneSource::Plain(shapes) => Rows::new(Tracing::of_column(shapes)?, shapes.count()),
                ZoneSource::Indexed(database) => database.planar_rows()?,
            };
            let radii = Radii::new("radius", radii, ("polygons", shapes.count()))?;
            return self.count(
                Counters::around(
                    shapes,
                    (radii, metric),
                    self.rule,
                    [self.weights.len(), points.count()],
                )?,
                points,
            );
        }
        let polygons: Vec<Polygon>;
        let zones = match self.zones {
            ZoneSource::Plain(shapes) => {
                polygons = shapes.polygons()?;
                Zones::new(&polygons, points.count())
                    .map_err(|it| fault!("{}: {it}", shapes.name))?
            }
            ZoneSource::Indexed(database) => database.zones(),
        };
        self.count(Counters::inside(&zones, self.rule, self.weights.len()), points)
    }

    fn count(&self, counters: Counters, points: &Shapes) -> Result<Vec<Tally>, Fault> {
        points.in_blocks(|rows| {
            let amounts = Vec::from_iter(self.weights.iter().map(|weights| match weights {
                Weights::Floats(_) => Vec::new(),
                others => rows.clone().map(|row| others.amount(row)).collect(),
            }));
            let weights =
                Vec::from_iter(self.weights.iter().zip(&amounts).map(|(weights, amounts)| {
                    match weights {
                        Weights::Floats(floats) => Amounts::Floats(&floats[rows.clone()]),
                        _ => Amounts::Amounts(amounts),
                    }
                }));
            let block = points.points(rows.clone(), 2)?;
            counters.add(&block, &weights, self.groups.map(|groups| &groups[rows]));
            Ok(())
        })?;
        counters.finish().map_err(|Fault(error)| fault!("{}: {error}", points.name))
    }

    /// Tallies the points of an index by asking it with each polygon.
    pub fn of_index(&self, points: &Database) -> Result<Vec<Tally>, Fault> {
        let rows = &points.catalog.rows;
        if self.radii.is_some() {
            let all = points.planar_rows()?;
            return self.of_shapes(&Shapes::read_by("points", all.count(), |row, shape| {
                all.coordinates(row).clone_into(&mut shape.coordinates);
                (shape.kind, shape.dimension) =
                    if shape.coordinates.is_empty() { (Kind::Empty, 0) } else { (Kind::Points, 2) };
                Ok(())
            }));
        }
        self.check(("points", rows.count()))?;
        let owners = (0..points.item_count() as u32).map(|item| rows.row_of(item) as usize);
        let polygons = &self.polygons()?;
        let Some(index) = points.index.planar_points().filter(|_| !points.merges_rows()) else {
            return Err(fault!("points: the index must hold one 2D point for each row"));
        };
        let groups = self.groups.map(|all| Vec::from_iter(owners.clone().map(|row| all[row])));
        let tally = |at: usize| {
            let weights = self
                .weights
                .get(at)
                .map(|all| Vec::from_iter(owners.clone().map(|row| all.amount(row))));
            let batch = Batch {
                points: &[],
                weights: weights.as_deref().map(Amounts::Amounts),
                groups: groups.as_deref(),
            };
            index.tally(polygons, &batch, self.rule).map_err(|error| fault!("polygons: {error}"))
        };
        (0..self.weights.len().max(1)).map(tally).collect()
    }

    /// Tallies lines or polygons. The last tally is of their sizes.
    pub fn of_sizes(
        &self,
        shapes: &Shapes,
        size: Size,
        metric: Metric,
    ) -> Result<Vec<Tally>, Fault> {
        self.check((shapes.name, shapes.count()))?;
        shapes.in_blocks(|rows| shapes.each(rows, |_, shape| size.check(shape)))?;
        let polygons = self.polygons()?;
        let mut sharing = Sharing::new(&polygons, metric, self.weights.len());
        sharing.add(shapes, &|column, row| self.weights[column].amount(row), self.groups)?;
        Ok(sharing.tallies)
    }

    fn polygons(&self) -> Result<Cow<'_, [Polygon]>, Fault> {
        Ok(match self.zones {
            ZoneSource::Plain(shapes) => shapes.polygons()?.into(),
            ZoneSource::Indexed(database) => database.indexed_polygons().into(),
        })
    }

    fn check(&self, points: (&str, usize)) -> Result<(), Fault> {
        self.weights.iter().try_for_each(|weights| weights.check(points))?;
        self.groups.map_or(Ok(()), |groups| check_len(points, "by", groups.len()))
    }
}
