//! A tally of lines or polygons: their sizes in each zone, and their weights shared out by those.

use simplex_distance::Metric;
use simplex_geom::Polygon;
use simplex_join::internal::{check_geometry, shares_of_columns};
use simplex_polygons::Tally;
use simplex_polygons::internal::{Amount, add_share, blank_tally};
use simplex_shapes::internal::{Fault, Kind, Shape, Shapes, fault};

use crate::relations::polygon_column;

/// What a tally adds up. Its first shape decides.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Size {
    /// Of lines.
    Length,
    /// Of polygons.
    Area,
}

impl Size {
    /// That of such shapes, if they have one.
    pub fn of(kind: Kind) -> Option<Self> {
        match kind {
            Kind::Segment | Kind::Lines => Some(Self::Length),
            Kind::Simplex | Kind::Polygons => Some(Self::Area),
            _ => None,
        }
    }

    /// That of the first row of a column that has a shape.
    pub fn of_first(shapes: &Shapes) -> Result<Option<Self>, Fault> {
        let mut shape = Shape::default();
        for row in 0..shapes.count() {
            shapes.read(row, &mut shape).map_err(|fault| shapes.locate(row, &fault))?;
            if shape.kind != Kind::Empty {
                break;
            }
        }
        Ok(Self::of(shape.kind))
    }

    /// `length` or `area`.
    pub fn name(self) -> &'static str {
        if self == Self::Area { "area" } else { "length" }
    }

    /// Fails unless a shape is empty, or has this kind of size.
    pub(crate) fn check(self, shape: &Shape) -> Result<(), Fault> {
        check_geometry(shape)?;
        if shape.kind == Kind::Empty || Self::of(shape.kind) == Some(self) {
            return Ok(());
        }
        let (found, own) = (shape.kind.plural(2), self.name());
        Err(fault!(
            "this row has {found}, which add nothing to the {own} of earlier rows; tally each kind apart"
        ))
    }
}

/// Such a tally under way.
pub struct Sharing<'a> {
    pub(crate) zones: &'a [Polygon],
    metric: Metric,
    /// One for each column of weights, and last that of the sizes.
    pub(crate) tallies: Vec<Tally>,
}

impl<'a> Sharing<'a> {
    /// With so many columns of weights.
    pub fn new(zones: &'a [Polygon], metric: Metric, weights: usize) -> Self {
        Self { zones, metric, tallies: vec![blank_tally(zones); weights + 1] }
    }

    /// Adds shapes on all threads, in a time that grows with the zones too. `weight` takes a column and a row.
    pub(crate) fn add(
        &mut self,
        shapes: &Shapes,
        weight: &dyn Fn(usize, usize) -> Amount,
        groups: Option<&[u32]>,
    ) -> Result<(), Fault> {
        let (sizes, weighted) = self.tallies.split_last_mut().expect("there is one of the sizes");
        for found in
            shares_of_columns(&polygon_column("polygons", self.zones), shapes, self.metric)?
        {
            let row = found.item as usize;
            let place = (found.zone, groups.map(|all| all[row]));
            if found.size.is_infinite() {
                return Err(shapes.locate(row, &fault!("its size is too large for a 64-bit float")));
            }
            add_share(sizes, place, Amount::Float(found.size), 1.0);
            for (column, tally) in weighted.iter_mut().enumerate() {
                add_share(tally, place, weight(column, row), found.share);
            }
        }
        Ok(())
    }
}
