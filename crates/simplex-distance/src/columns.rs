//! Asking with a whole column of shapes, on all threads.

use std::ops::Range;

use simplex_bits::internal::prefetch;
use simplex_query::Steps;
use simplex_query::internal::{Room, TOGETHER, checkpoint, map, map_owned, spot, threads, z_order};
use simplex_shapes::internal::{Fault, Shapes, check_len, fault};

use crate::finder::Finder;
use crate::rows::Rows;
use crate::tracing::Tracing;
use crate::wanted::{Neighbour, Wanted};

/// The most rows that a thread sorts together. The more there are, the more nodes each finds in the cache.
const WINDOW: usize = 1 << 17;

/// One radius for all rows, or one for each. NaN is a radius that is missing, and its row meets nothing.
#[derive(Clone, Copy)]
pub struct Radii<'a>(&'a [f64]);

impl<'a> Radii<'a> {
    /// Fails if one is negative or infinite, or they do not go with the rows of a named column.
    pub fn new(name: &str, radii: &'a [f64], rows: (&str, usize)) -> Result<Self, Fault> {
        if let Some(at) = radii.iter().position(|&it| it < 0.0 || it.is_infinite()) {
            let place = if radii.len() == 1 { String::new() } else { format!("[{at}]") };
            return Err(fault!("{name}{place}: {} is negative or infinite", radii[at]));
        } else if radii.len() != 1 {
            check_len(rows, name, radii.len())?;
        }
        Ok(Self(radii))
    }

    /// One for all rows, which has been checked.
    pub fn one(radius: &'a [f64; 1]) -> Self {
        Self(radius)
    }

    /// That of a row.
    #[inline]
    pub fn of(self, row: usize) -> Option<f64> {
        Some(self.0[row.min(self.0.len() - 1)]).filter(|radius| !radius.is_nan())
    }

    /// Whether all rows share one.
    pub fn is_one(self) -> bool {
        self.0.len() == 1
    }
}

fn windows(len: usize) -> Vec<Range<usize>> {
    // A few queries may each be slow, and must reach every thread.
    let size = len.div_ceil(8 * threads()).clamp(1, WINDOW);
    (0..len).step_by(size).map(|first| first..len.min(first + size)).collect()
}

impl Finder {
    /// Gives a task the tracing of each of some rows, with neighbours one after the other.
    fn each_row(
        &self,
        shapes: &Shapes,
        rows: Range<usize>,
        mut task: impl FnMut(usize, &Tracing),
    ) -> Result<(), Fault> {
        let (dimension, mut query) = (self.dimension(), Tracing::default());
        let (mut all, mut spots) = (Tracing::default(), Vec::with_capacity(rows.len()));
        shapes.each(rows.clone(), |row, shape| {
            all.owner = (row - rows.start) as u32;
            spots.extend(spot(usize::MAX, shape.coordinates.get(..dimension).unwrap_or_default()));
            all.add_checked(shape, dimension)
        })?;
        let all = Rows::new(all, rows.len());
        for run in z_order(&spots).chunks(TOGETHER) {
            // The rows are scattered. Read in one loop, they load at the same time.
            run.iter().for_each(|&at| {
                prefetch(all.coordinates(at as usize).get(..1).unwrap_or_default())
            });
            for at in run.iter().map(|&at| at as usize) {
                checkpoint();
                all.copy(at, &mut query);
                task(rows.start + at, &query);
            }
        }
        Ok(())
    }

    /// Fills a table with `k` cells for each row: the ids of its neighbours, and their distances. A missing one is -1
    /// at infinity. `wanted` gives the question for a row, and `name` the caller's number for an id.
    pub fn fill_nearest(
        &self,
        queries: &Shapes,
        (wanted, name): (&(dyn Fn(usize) -> Wanted + Sync), &(dyn Fn(u32) -> u32 + Sync)),
        (mut ids, mut distances): (&mut [i64], &mut [f64]),
    ) -> Result<(), Fault> {
        let k = ids.len() / queries.count().max(1);
        let tasks = windows(queries.count()).into_iter().map(|rows| {
            let cells = ..rows.len() * k;
            (
                rows,
                ids.split_off_mut(cells).unwrap_or_default(),
                distances.split_off_mut(cells).unwrap_or_default(),
            )
        });
        let done = map_owned(tasks.collect(), |(rows, ids, distances)| {
            let mut found = Vec::new();
            ids.fill(-1);
            distances.fill(f64::INFINITY);
            self.each_row(queries, rows.clone(), |row, query| {
                let cells = (row - rows.start) * k..;
                // They load during the search.
                prefetch(&ids[cells.clone()][..k.min(16)]);
                prefetch(&distances[cells.clone()][..k.min(16)]);
                found.clear();
                self.nearest(query, &wanted(row), &[], &mut found);
                for (cell, neighbour) in cells.zip(&found) {
                    (ids[cell], distances[cell]) = (name(neighbour.id).into(), neighbour.distance);
                }
            })
        });
        done.into_iter().collect()
    }

    /// Each row with each of its neighbours, in order. `labels` are as for [`nearest`](Self::nearest).
    pub fn nearest_pairs(
        &self,
        queries: &Shapes,
        wanted: &(dyn Fn(usize) -> Wanted + Sync),
        labels: &[u32],
    ) -> Result<Vec<(u32, Neighbour)>, Fault> {
        self.pairs(queries, |row, query, out| self.nearest(query, &wanted(row), labels, out))
    }

    /// Each row with each item within its radius, in order.
    pub fn pairs_within(&self, queries: &Shapes, radii: Radii) -> Result<Vec<[u32; 2]>, Fault> {
        let pairs = self.pairs(queries, |row, query, out| {
            radii.of(row).inspect(|&radius| self.list(query, radius, out, &mut Steps::default()));
            out.sort_unstable();
        })?;
        Ok(pairs.into_iter().map(|(row, id)| [row, id]).collect())
    }

    fn pairs<T: Send>(
        &self,
        queries: &Shapes,
        find: impl Fn(usize, &Tracing, &mut Vec<T>) + Sync,
    ) -> Result<Vec<(u32, T)>, Fault> {
        let room = Room::default();
        let blocks = map(&windows(queries.count()), |rows| {
            let (mut pairs, mut found) = (Vec::new(), Vec::new());
            self.each_row(queries, rows.clone(), |row, query| {
                find(row, query, &mut found);
                room.reserve(&mut pairs, found.len());
                pairs.extend(found.drain(..).map(|it| (row as u32, it)));
            })?;
            pairs.sort_by_key(|pair| pair.0);
            Ok(pairs)
        });
        let blocks = blocks.into_iter().collect::<Result<Vec<_>, Fault>>()?;
        let mut all = Vec::with_capacity(blocks.iter().map(Vec::len).sum());
        blocks.into_iter().for_each(|block| all.extend(block));
        Ok(all)
    }
}
