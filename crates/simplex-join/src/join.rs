//! Which rows of two columns of planar shapes meet.

use std::ops::ControlFlow::Continue;

use simplex_polygons::internal::Zones;
use simplex_query::internal::{Buyer, Room, map_owned};
use simplex_query::{Options, Steps};
use simplex_relate::Predicate;
use simplex_shapes::internal::{Fault, Kind, PointRows, Shape, Shapes, fault};

use crate::by_boxes::{self, Precision};
use crate::figure::{Figure, column};
use crate::index::PartLists;
use crate::refine::{Prepared, check_geometry, related};

/// Why two lists could not be joined. It names the side, and the position if one figure is to blame.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct JoinError(pub(crate) String);

const FAR_MORE: usize = 4;

/// How many vertices there are in rows of points, of lines or mixtures, and of polygons.
type Census = [usize; 3];

/// Refuses a shape that does not suit a side, which is 0 for the left.
pub(crate) type Check<'a> = &'a (dyn Fn(usize, &Shape) -> Result<(), Fault> + Sync);

/// The positions of each left and right figure for which the predicate holds, in order, found on all cores.
///
/// It indexes whichever side is cheaper. Fails if a side is too large to index.
pub fn join(
    left: &[Figure],
    right: &[Figure],
    predicate: Predicate,
) -> Result<Vec<[u32; 2]>, JoinError> {
    join_columns(&column("left", left), &column("right", right), predicate)
        .map_err(|it| JoinError(it.0))
}

/// [`join`] for columns.
pub fn join_columns(
    left: &Shapes,
    right: &Shapes,
    predicate: Predicate,
) -> Result<Vec<[u32; 2]>, Fault> {
    let sides = [left, right];
    let counts = censuses(sides, &|_, shape| check_geometry(shape))?;
    match (predicate, counts) {
        (Predicate::Intersects, _) => meeting(sides, counts, Precision::Exact),
        (Predicate::Within, [[_, 0, 0], [0, 0, _]]) => points_in_polygons(left, right, true),
        (Predicate::Contains, [[0, 0, _], [_, 0, 0]]) => {
            points_in_polygons(right, left, true).map(turned)
        }
        _ => {
            let kept = sides.map(|it| Prepared::new(it.count()));
            related(
                &meeting(sides, counts, Precision::Rough)?,
                [(left, &kept[0]), (right, &kept[1])],
                predicate,
            )
        }
    }
}

/// The pairs that meet, in order, and perhaps some that do not.
pub(crate) fn candidates(sides: [&Shapes; 2], check: Check) -> Result<Vec<[u32; 2]>, Fault> {
    meeting(sides, censuses(sides, check)?, Precision::Rough)
}

fn meeting(
    sides: [&Shapes; 2],
    counts: [Census; 2],
    precision: Precision,
) -> Result<Vec<[u32; 2]>, Fault> {
    let traced = sides.map(with_paths);
    let [left, right] = [0, 1].map(|side| traced[side].as_ref().unwrap_or(sides[side]));
    match counts {
        [[_, 0, 0], [0, 0, _]] => points_in_polygons(left, right, false),
        [[0, 0, _], [_, 0, 0]] => points_in_polygons(right, left, false).map(turned),
        _ => {
            let sizes = counts.map(|census| census.iter().sum::<usize>());
            // A box tree costs by its rows, and an index by its vertices.
            let by_boxes = match right.count() <= left.count() {
                true => by_boxes::pairs(left, right, sizes[0] + sizes[1], precision)?,
                false => by_boxes::pairs(right, left, sizes[0] + sizes[1], precision)?.map(turned),
            };
            match by_boxes {
                Some(pairs) => Ok(pairs),
                None if is_right_indexed([left, right], sizes)? => by_index(left, right),
                None => by_index(right, left).map(turned),
            }
        }
    }
}

/// The side with far fewer vertices is the one to index. Of two alike it is that with the shorter edges, whose index
/// is quicker both to build and to ask.
fn is_right_indexed(sides: [&Shapes; 2], [left, right]: [usize; 2]) -> Result<bool, Fault> {
    if left.max(right) > FAR_MORE * left.min(right) {
        return Ok(right <= left);
    }
    let length = |shapes: &Shapes| {
        let blocks = shapes.in_blocks(|rows| {
            let mut sum = 0.0;
            shapes.each(rows, |_, shape| {
                sum += shape
                    .edges()
                    .iter()
                    .map(|[a, b]| (a[0] - b[0]).abs() + (a[1] - b[1]).abs())
                    .sum::<f64>();
                Ok(())
            })?;
            Ok(sum)
        });
        blocks.map(|all| all.iter().sum::<f64>())
    };
    Ok(length(sides[1])? <= length(sides[0])?)
}

/// A column of segments or triangles, as line strings or polygons.
fn with_paths<'a>(shapes: &'a Shapes<'a>) -> Option<Shapes<'a>> {
    shapes.declared().filter(|it| it.0 != Kind::Points)?;
    Some(Shapes::read_by(shapes.name, shapes.count(), |row, shape| {
        shapes.read(row, shape).map(|()| shape.add_paths())
    }))
}

pub(crate) fn check_rows(sides: [&Shapes; 2]) -> Result<(), Fault> {
    let long = sides.iter().find(|it| u32::try_from(it.count()).is_err());
    long.map_or(Ok(()), |it| Err(fault!("{}: a join takes up to {} rows", it.name, u32::MAX)))
}

/// The same pairs the other way round, and in order again.
pub(crate) fn turned(pairs: Vec<[u32; 2]>) -> Vec<[u32; 2]> {
    let mut starts = vec![0; pairs.iter().map(|pair| pair[1] as usize + 2).max().unwrap_or(0)];
    pairs.iter().for_each(|pair| starts[pair[1] as usize + 1] += 1);
    (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
    let mut turned = vec![[0; 2]; pairs.len()];
    for [first, second] in pairs {
        turned[starts[second as usize]] = [second, first];
        starts[second as usize] += 1;
    }
    turned
}

fn censuses(sides: [&Shapes; 2], check: Check) -> Result<[Census; 2], Fault> {
    check_rows(sides)?;
    Ok([census(sides[0], |it| check(0, it))?, census(sides[1], |it| check(1, it))?])
}

fn census(
    shapes: &Shapes,
    check: impl Fn(&Shape) -> Result<(), Fault> + Sync,
) -> Result<Census, Fault> {
    let point =
        Shape { kind: Kind::Points, dimension: 2, coordinates: vec![0.0; 2], ..Shape::default() };
    if shapes.declared() == Some((Kind::Points, 2)) && check(&point).is_ok() {
        return Ok([shapes.count(), 0, 0]);
    }
    let blocks = shapes.in_blocks(|rows| {
        let mut vertices = [0; 3];
        shapes.each(rows, |_, shape| {
            let kind = match shape.kind {
                Kind::Points => 0,
                Kind::Polygons | Kind::Simplex if shape.lines().next().is_none() => 2,
                _ => 1,
            };
            vertices[kind] += shape.coordinates.len() / 2;
            check(shape)
        })?;
        Ok(vertices)
    })?;
    Ok([0, 1, 2].map(|kind| blocks.iter().map(|block| block[kind]).sum()))
}

/// The last stage, which indexes the edges of the stored shapes.
fn by_index(asked: &Shapes, stored: &Shapes) -> Result<Vec<[u32; 2]>, Fault> {
    let (mut lists, room) = (PartLists::default(), Room::default());
    stored.each(0..stored.count(), |row, shape| {
        lists.add(row, shape);
        Ok(())
    })?;
    let index = lists.index(&Options::new()).map_err(|error| fault!("{}: {error}", stored.name))?;
    let blocks = asked.in_blocks(|rows| {
        let (mut pairs, mut met) = (Vec::new(), Vec::new());
        asked.each(rows, |row, shape| {
            Buyer::buy(|buyer| index.buy(buyer));
            let mut append = |ids: &[u32]| {
                met.extend_from_slice(ids);
                Continue(())
            };
            let _ = index.list(shape, &mut append, &mut Steps::default());
            met.sort_unstable();
            room.reserve(&mut pairs, met.len());
            pairs.extend(met.drain(..).map(|other| [row as u32, other]));
            Ok(())
        })?;
        Ok(pairs)
    })?;
    Ok(blocks.concat())
}

fn points_in_polygons(
    points: &Shapes,
    polygons: &Shapes,
    is_within: bool,
) -> Result<Vec<[u32; 2]>, Fault> {
    let areas = polygons.polygons()?;
    let zones =
        Zones::new(&areas, points.count()).map_err(|error| fault!("{}: {error}", polygons.name))?;
    points_in_zones(points, &zones, is_within)
}

/// The same for polygons that are ready.
pub fn points_in_zones(
    points: &Shapes,
    zones: &Zones,
    is_within: bool,
) -> Result<Vec<[u32; 2]>, Fault> {
    let too_many = |error| fault!("{}: {error}", points.name);
    let all = points.points(0..points.count(), 2)?;
    let vertices = all.coordinates.as_chunks().0;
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
fn by_row(mut pairs: Vec<[u32; 2]>, points: &PointRows) -> Vec<[u32; 2]> {
    if points.owners.is_some() {
        pairs.iter_mut().for_each(|pair| pair[0] = points.owner(pair[0] as usize) as u32);
        let unsorted = pairs.chunk_by_mut(|a, b| a[0] == b[0]).filter(|run| !run.is_sorted());
        map_owned(unsorted.collect(), |run| run.sort_unstable());
    }
    pairs
}

fn count_sorted<T: Ord>(sorted: &[T], value: &T) -> usize {
    sorted.partition_point(|it| it <= value) - sorted.partition_point(|it| it < value)
}
