//! Which rows of two columns of planar shapes meet.

use rayon::prelude::*;
use simplex_io::internal::{Fault, Kind, fault};
use simplex_polygons::internal::Zones;
use simplex_query::Options;

use super::shapes::unwanted;
use super::{Points, Shapes, by_boxes};
use crate::database::Database;
use crate::index::Family;
use crate::verb::Verb;

/// How the left shape must lie to the right one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Predicate {
    /// They share a point.
    Intersects,
    /// A polygon covers all of some points, and one of them is on none of its rings.
    Within,
    /// The same, with the polygon on the left.
    Contains,
}

/// Each kind of geometry, and the index that holds it.
const KINDS: [(Kind, Family); 3] = [
    (Kind::Points, Family::Points),
    (Kind::Lines, Family::Segments),
    (Kind::Polygons, Family::Polygons),
];

/// The pairs of a left and a right row for which the predicate holds, in order.
pub fn join(left: &Shapes, right: &Shapes, predicate: Predicate) -> Result<Vec<[u32; 2]>, Fault> {
    if let Some(shapes) = [left, right].iter().find(|it| u32::try_from(it.count()).is_err()) {
        return Err(fault!("{}: a join takes up to {} rows", shapes.name, u32::MAX));
    }
    match predicate {
        Predicate::Within => points_in_polygons(left, right, true),
        Predicate::Contains => points_in_polygons(right, left, true).map(turned),
        Predicate::Intersects => match [census(left)?, census(right)?] {
            [[_, 0, 0], [0, 0, _]] => points_in_polygons(left, right, false),
            [[0, 0, _], [_, 0, 0]] => points_in_polygons(right, left, false).map(turned),
            [first, second] => {
                let sizes = [first, second].map(|census| census.iter().sum::<usize>());
                // A box tree costs by its rows, and an index by its vertices.
                let by_boxes = match right.count() <= left.count() {
                    true => by_boxes::pairs(left, right, sizes[0] + sizes[1])?,
                    false => by_boxes::pairs(right, left, sizes[0] + sizes[1])?.map(turned),
                };
                match by_boxes {
                    Some(pairs) => Ok(pairs),
                    None if sizes[1] <= sizes[0] => by_index(left, right, second),
                    None => by_index(right, left, first).map(turned),
                }
            }
        },
    }
}

fn turned(mut pairs: Vec<[u32; 2]>) -> Vec<[u32; 2]> {
    pairs.iter_mut().for_each(|pair| pair.reverse());
    pairs.par_sort_by_key(|&[first, _]| first);
    pairs
}

/// How many vertices there are of each of the [`KINDS`].
fn census(shapes: &Shapes) -> Result<[usize; 3], Fault> {
    if shapes.declared() == Some((Kind::Points, 2)) {
        return Ok([shapes.count(), 0, 0]);
    }
    let blocks = shapes.in_blocks(|rows| {
        let mut vertices = [0; 3];
        shapes.each(rows, |_, shape| {
            match KINDS.iter().position(|it| (it.0, 2) == (shape.kind, shape.dimension)) {
                Some(kind) => vertices[kind] += shape.coordinates.len() / 2,
                None if shape.kind == Kind::Empty => {}
                None => return Err(unwanted(shape, "planar geometries")),
            }
            Ok(())
        })?;
        Ok(vertices)
    })?;
    Ok([0, 1, 2].map(|kind| blocks.iter().map(|block| block[kind]).sum()))
}

/// The last stage, which indexes each kind of the stored shapes on its own.
fn by_index(asked: &Shapes, stored: &Shapes, census: [usize; 3]) -> Result<Vec<[u32; 2]>, Fault> {
    let mut pairs = Vec::new();
    for ((kind, family), _) in KINDS.into_iter().zip(census).filter(|(_, vertices)| *vertices > 0) {
        let verbs = Some(vec![Verb::Report]);
        let index = Database::of_shapes(family, &stored.only(kind), None, verbs, Options::new())?;
        pairs.extend(index.pairs(asked, None)?);
    }
    pairs.par_sort();
    Ok(pairs)
}

fn points_in_polygons(
    points: &Shapes,
    polygons: &Shapes,
    is_within: bool,
) -> Result<Vec<[u32; 2]>, Fault> {
    let too_many = |error| fault!("{} or {}: {error}", points.name, polygons.name);
    let (areas, all) = (polygons.polygons()?, points.points(0..points.count(), 2)?);
    let vertices = all.coordinates.as_chunks().0;
    let zones = Zones::new(&areas, vertices.len()).map_err(too_many)?;
    let pairs_of_rows =
        |interior| zones.pairs(vertices, interior).map(|it| by_row(it, &all)).map_err(too_many);
    let mut pairs = pairs_of_rows(is_within)?;
    let Some(owners) = all.owners.as_ref().filter(|it| !it.is_sorted_by(|a, b| a < b)) else {
        return Ok(pairs);
    };
    pairs.dedup();
    if is_within {
        let covered = pairs_of_rows(false)?;
        pairs.retain(|pair| {
            count_sorted(&covered, pair) == count_sorted(owners, &(pair[0] as usize))
        });
    }
    Ok(pairs)
}

/// Replaces each point by its row, and keeps the pairs in order.
fn by_row(mut pairs: Vec<[u32; 2]>, points: &Points) -> Vec<[u32; 2]> {
    if points.owners.is_some() {
        pairs.iter_mut().for_each(|pair| pair[0] = points.owner(pair[0] as usize) as u32);
        pairs.par_sort();
    }
    pairs
}

fn count_sorted<T: Ord>(sorted: &[T], value: &T) -> usize {
    sorted.partition_point(|it| it <= value) - sorted.partition_point(|it| it < value)
}
