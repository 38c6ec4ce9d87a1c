//! Building an index of a chosen family, or opening a saved one as such.

use simplex_query::Options;
use simplex_shapes::internal::{Fault, Kind, PointRows, Shape, Shapes, fault, unwanted};

use super::Weights;
use crate::database::Database;
use crate::error::Error;
use crate::index::{Contents, Family};
use crate::items::{Items, Regions};
use crate::verb::Verb;

impl Database {
    /// Indexes shapes for some verbs, or else for all that suit them. Polygons among segments are their
    /// outlines.
    pub fn of_shapes(
        family: Family,
        shapes: &Shapes,
        weights: Option<Weights>,
        verbs: Option<Vec<Verb>>,
        options: Options,
    ) -> Result<Self, Fault> {
        weights.map_or(Ok(()), |weights| weights.check((shapes.name, shapes.count())))?;
        let mut items = match family {
            Family::Polygons => Items::of_polygons(shapes.polygons()?),
            _ => items_of(family, shapes)?,
        };
        items.merge_rows();
        if let Some(weights) = weights {
            let numbers = (0..shapes.count()).map(|row| weights.number(row)).collect();
            items.set_weights("weights", numbers, matches!(weights, Weights::Floats(_)));
        }
        let suited = || Verb::ALL.into_iter().filter(|&verb| items.suits(verb)).collect();
        let verbs = verbs.unwrap_or_else(suited);
        if let Some(verb) = verbs.iter().find(|&&verb| !items.suits(verb)) {
            let needed = if verb.needs_weights() { "weights" } else { "segments" };
            return Err(fault!("verbs: `{verb}` needs {needed}"));
        }
        let built = items.set_verbs(verbs).and_then(|()| Self::build(items, options, &[]));
        let built = built.and_then(|database| database.into_family(family));
        built.map_err(|error| fault!("{}: {error}", shapes.name))
    }

    /// The family that suits a saved index best.
    pub fn family(&self) -> Family {
        if self.has_polygons_beside() { Family::Polygons } else { self.contents().family }
    }

    /// Makes it answer for whole rows as an index of a family. Fails if it holds something else.
    pub fn into_family(self, family: Family) -> Result<Self, Error> {
        let database = match family {
            Family::Polygons => self.adapted(Regions::Whole, false)?,
            Family::Segments => self.by_rows(),
            _ => self,
        };
        match database.contents() {
            contents if contents.family == family => Ok(database),
            contents => Err(Error::OtherFamily(contents)),
        }
    }
}

fn items_of(family: Family, shapes: &Shapes) -> Result<Items, Fault> {
    let dimension = match shapes.declared() {
        Some((_, dimension)) if family != Family::Segments => dimension,
        _ => 2,
    };
    let contents = Contents { family, dimension };
    let regions = if family == Family::Segments { Regions::Outlines } else { Regions::Interiors };
    let blocks = shapes.in_blocks(|rows| {
        if shapes.declared() == Some((Kind::Points, dimension))
            && family == Family::Points
            && let PointRows { coordinates, owners: None, rows } =
                shapes.points(rows.clone(), dimension)?
        {
            return Ok(Items::of_vertices(contents, coordinates.into_owned(), rows));
        }
        let (mut items, mut triangle) = (Items::empty(family, dimension), Shape::default());
        shapes.each(rows, |_, shape| match (family, shape.kind, shape.as_triangle()) {
            (Family::Simplices, Kind::Polygons, Some(corners)) => {
                triangle.coordinates = corners.concat();
                triangle.settle(Kind::Simplex, 2)?;
                items.push(&triangle, regions)
            }
            (_, Kind::Empty, _)
            | (Family::Points, Kind::Points, _)
            | (Family::Simplices, Kind::Simplex, _) => items.push(shape, regions),
            (Family::Segments, Kind::Segment | Kind::Lines | Kind::Simplex | Kind::Polygons, _)
                if shape.dimension == 2 =>
            {
                items.push(shape, regions)
            }
            _ => Err(unwanted(shape, &contents.to_string())),
        })?;
        Ok(items)
    })?;
    Items::joined(contents, blocks)
}
