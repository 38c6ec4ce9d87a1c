//! Listing what a tally would count: each point with each polygon that has it.

use simplex_query::BuildError;
use simplex_query::internal::{Room, check_counts, map_buying};
use simplex_search::PointIndex;

use super::Zones;
use super::by_points::{Indexed, members};
use crate::cells::{Found, Sets};
use crate::tuning::POINTS_AT_ONCE;

impl Zones<'_> {
    /// The position of a finite point and the id of a polygon that has it, for all such pairs in order.
    /// With `interior`, a polygon does not have the points of its rings.
    pub fn pairs(&self, points: &[[f64; 2]], interior: bool) -> Result<Vec<[u32; 2]>, BuildError> {
        check_counts(points.len(), points.len())?;
        let finder = self.finder();
        let (sets, room) = (finder.sets(), Room::default());
        let tasks = Vec::from_iter(points.chunks(finder.points_per_task()).enumerate());
        let parts = map_buying(&|it| finder.buy(it), &tasks, |&(task, points)| {
            let (mut pairs, mut crowded, mut found) = (Vec::new(), Vec::new(), Found::default());
            for (block, points) in points.chunks(POINTS_AT_ONCE).enumerate() {
                let first = (task * finder.points_per_task() + block * POINTS_AT_ONCE) as u32;
                finder.find_all(points, interior, &mut found);
                crowded.extend(found.crowded.iter().map(|at| first + at));
                room.reserve(&mut pairs, found.hits.iter().map(|&(_, set)| sets.len(set)).sum());
                append_sorted(&found, &sets, first, &mut pairs);
            }
            (pairs, crowded)
        });
        let (pairs, crowded): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let (mut pairs, crowded) = (pairs.concat(), crowded.concat());
        if !crowded.is_empty() {
            let index = PointIndex::try_from_iter(crowded.iter().map(|&at| points[at as usize]))?;
            let lists = map_buying(&|it| index.buy(it), &finder.crowding(), |&id| {
                let found = members(&index, &finder.polygons[id as usize], interior);
                let mut list = Vec::new();
                room.reserve(&mut list, found.len());
                list.extend(found.into_iter().map(|at| [crowded[at as usize], id]));
                list
            });
            pairs.extend(lists.into_iter().flatten());
            pairs.sort_by_key(key);
        }
        Ok(pairs)
    }
}

/// Appends the pairs of a block of points, of which the first has this position.
fn append_sorted(found: &Found, sets: &Sets, first: u32, pairs: &mut Vec<[u32; 2]>) {
    let mut ends = [0; POINTS_AT_ONCE];
    found.hits.iter().for_each(|&(at, set)| ends[at as usize] += sets.len(set));
    let (before, mut total) = (pairs.len(), 0);
    ends.iter_mut().for_each(|end| (*end, total) = (total, total + *end));
    pairs.resize(before + total, [0; 2]);
    let pairs = &mut pairs[before..];
    for (at, set) in &found.hits {
        sets.runs(set).flatten().for_each(|&id| {
            pairs[ends[*at as usize]] = [first + at, id];
            ends[*at as usize] += 1;
        });
    }
    if !pairs.is_sorted_by_key(key) {
        pairs.chunk_by_mut(|a, b| a[0] == b[0]).for_each(|run| run.sort_unstable_by_key(key));
    }
}

fn key(&[point, polygon]: &[u32; 2]) -> u64 {
    u64::from(point) << 32 | u64::from(polygon)
}
