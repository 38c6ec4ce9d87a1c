//! A tally of the points within a radius of each of some shapes.
//!
//! Points outside the boxes that the shapes reach are dropped as they come. The others are put aside, and from time to time
//! indexed and asked for by each shape. So a stream needs little memory, and whole groups of points count at once.

use std::mem::take;
use std::ops::ControlFlow::Continue;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;
use simplex_boxes::internal::Bounds;
use simplex_distance::internal::{
    Finder, Radii, Rows, Sums, Tracing, check_radius, degrees_around,
};
use simplex_distance::{Measurable, Metric};
use simplex_geom::Polygon;
use simplex_query::internal::{Vectors, map};
use simplex_query::{Options, Steps};

use super::batch::Aside;
use super::by_points::Summed;
use super::sides::PointSide;
use super::{Batch, Rule, Tally, TallyError, TallyOptions, Totals};
use crate::cells::{Cells, Found};
use crate::plan::Grain;
use crate::structures::{self, count_edges};
use crate::tuning::{POINTS_AT_ONCE, POINTS_PER_TASK, POINTS_PUT_ASIDE};

/// Counts the points within a radius of each shape, on all cores. The shapes may be points, lines or polygons.
///
/// Fails also if the radius is negative, NaN or infinite, or the options ask for `interior`. On the globe, what cannot
/// be longitude and latitude is near nothing.
///
/// ```
/// use simplex_polygons::{Metric, Segment, TallyOptions, tally_within};
///
/// let road = [Segment::new([0.0, 0.0], [9.0, 0.0])?];
/// let houses = [[1.0, 2.0], [5.0, -1.0], [5.0, 7.0]];
/// assert_eq!(tally_within(&road, &houses, 2.0, Metric::Flat, &TallyOptions::new())?.counts(), [2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn tally_within(
    shapes: &[impl Measurable<2>],
    points: &[[f64; 2]],
    radius: f64,
    metric: Metric,
    options: &TallyOptions,
) -> Result<Tally, TallyError> {
    let (batch, radius) = (options.batch(&PointSide::Plain(points))?, check_radius(radius)?);
    batch.check()?;
    let shapes = Rows::new(Tracing::of_items(shapes), shapes.len());
    let radii = [radius];
    let around = Around::new(shapes, (Radii::one(&radii), metric), options.rule, points.len())?;
    for first in (0..points.len()).step_by(POINTS_PUT_ASIDE) {
        let end = points.len().min(first + POINTS_PUT_ASIDE);
        let starts = Vec::from_iter((first..end).step_by(POINTS_PER_TASK));
        map(&starts, |&start| {
            around.add(&batch.part(start..end.min(start + POINTS_PER_TASK)), None)
        });
        around.tidy();
    }
    Ok(around.finish())
}

/// Rows of points that are put aside. A row has its weight and group at its first point.
#[derive(Default)]
struct Waiting {
    points: Aside,
    /// For each point, whether it is of the same row as the one before.
    follows: Vec<bool>,
}

/// Such a tally under way.
pub struct Around<'a> {
    shapes: Rows,
    radii: Radii<'a>,
    metric: Metric,
    rule: Rule,
    /// The boxes that the shapes reach, and their cells if the points are enough to repay those.
    reaches: Vec<Polygon>,
    cells: Option<Cells>,
    waiting: Mutex<Waiting>,
    tally: Mutex<Tally>,
}

fn locked<T>(value: &Mutex<T>) -> MutexGuard<'_, T> {
    value.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Around<'a> {
    /// Prepares shapes for about so many points.
    pub fn new(
        shapes: Rows,
        (radii, metric): (Radii<'a>, Metric),
        rule: Rule,
        points: usize,
    ) -> Result<Self, TallyError> {
        if rule.interior {
            return Err(TallyError::InteriorWithRadius);
        }
        let all = (0..shapes.count()).map(|id| (shapes.coordinates(id), radii.of(id)));
        let boxes = Vec::from_iter(all.clone().filter(|it| !it.0.is_empty()).filter_map(
            |(shape, radius)| {
                let bounds = Bounds::around(shape.as_chunks().0);
                Some(if metric == Metric::Flat {
                    bounds.widened(radius?)
                } else {
                    degrees_around(&bounds, radius?)
                })
            },
        ));
        let reaches = map(&boxes, |bounds| {
            let ([west, south], [east, north]) = (bounds.low(), bounds.high());
            Polygon::from_ring(&[[west, south], [east, south], [east, north], [west, north]])
                .expect("a box is finite")
        });
        let grain = Grain::for_tally(count_edges(&reaches)?, points);
        let cells = grain.map(|grain| Cells::build(&reaches, grain, Vectors::Widest));
        let mut tally = Tally::empty(shapes.count(), rule);
        let words = all.flat_map(|(shape, radius)| shape.iter().copied().chain(radius));
        tally.mark_by(words.map(f64::to_bits).chain([metric as u64]));
        Ok(Self {
            shapes,
            radii,
            metric,
            rule,
            reaches,
            cells,
            waiting: Mutex::default(),
            tally: Mutex::new(tally),
        })
    }

    /// Adds points whose coordinates are finite and whose weights are not infinite. With `rows`, which has the row of each
    /// point, weights and groups go by row, and a row counts once for a shape.
    pub fn add(&self, batch: &Batch, rows: Option<&[usize]>) {
        let (mut near, mut last_row) = (Waiting::default(), None);
        for at in self.may_reach(batch.points) {
            let row = rows.map_or(at, |rows| rows[at]);
            near.points.push(batch.points[at], batch, row);
            near.follows.push(last_row.replace(row) == Some(row));
        }
        let mut waiting = locked(&self.waiting);
        waiting.points.append(near.points);
        waiting.follows.append(&mut near.follows);
    }

    /// The positions of the points that may be within the radius of a shape, in order.
    fn may_reach(&self, points: &[[f64; 2]]) -> Vec<usize> {
        let finder = structures::Finder {
            polygons: &self.reaches,
            cells: self.cells.as_ref(),
            stabbing: None,
        };
        let (mut near, mut found) = (Vec::new(), Found::default());
        for (first, points) in (0..).step_by(POINTS_AT_ONCE).zip(points.chunks(POINTS_AT_ONCE)) {
            finder.find_all(points, false, &mut found);
            let held = found.hits.iter().map(|hit| &hit.0);
            near.extend(held.chain(&found.crowded).map(|&at| first + at as usize));
        }
        if self.metric != Metric::Flat {
            // Such a longitude is near shapes on another turn of the globe.
            near.extend((0..points.len()).filter(|&at| points[at][0].abs() > 180.0));
        }
        near.sort_unstable();
        near.dedup();
        near
    }

    /// Keeps its memory bounded in a stream, if it is called after each batch.
    pub fn tidy(&self) {
        if locked(&self.waiting).points.len() >= POINTS_PUT_ASIDE.max(self.shapes.count()) {
            self.ask();
        }
    }

    /// The tally of all its points.
    pub fn finish(self) -> Tally {
        self.ask();
        self.tally.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Indexes the points that wait, and asks with each shape. The id of a row is the position of its first point.
    fn ask(&self) {
        let Waiting { points, follows } = take(&mut *locked(&self.waiting));
        let (batch, mut rows) = (points.batch(), Tracing::default());
        for (at, (point, follows)) in (0..).zip(batch.points.iter().zip(follows)) {
            rows.owner = if follows { rows.owner } else { at };
            rows.add_hull(point);
        }
        let finder = Finder::planar(rows, self.metric, &Options::new());
        if self.rule.once {
            return self.ask_once(&finder, &batch);
        }
        let is_summed = batch.weights.is_some() && batch.groups.is_none();
        let weights = Vec::from_iter(
            (0..if is_summed { points.len() } else { 0 }).map(|id| Summed(of_one(&batch, id))),
        );
        let sums = is_summed.then(|| Sums::new(&finder, &weights));
        let found = self.each_shape(|_, shape, radius| {
            let steps = &mut Steps::default();
            match (&sums, batch.groups) {
                (Some(sums), _) => Vec::from_iter(
                    sums.within((&finder, &weights), shape, radius, steps).map(|it| (None, it.0)),
                ),
                (None, None) => {
                    vec![(None, Totals::counted(finder.count(shape, radius, steps) as u64))]
                }
                (None, Some(_)) => {
                    let mut groups: HashMap<_, Totals> = HashMap::default();
                    let mut add = |_, ids: &[u32]| {
                        let ids = ids.iter().map(|&id| id as usize);
                        ids.for_each(|id| {
                            groups.entry(batch.group(id)).or_default().add(batch.weight(id))
                        });
                        Continue(())
                    };
                    let _ = finder.within(shape, radius, &mut add, steps);
                    groups.into_iter().collect()
                }
            }
        });
        let mut tally = locked(&self.tally);
        for (id, groups) in (0..).zip(found) {
            groups.iter().for_each(|(group, totals)| tally.add(id, *group, totals));
        }
    }

    /// Runs a task on all threads for each shape that has a radius. It takes the id too.
    fn each_shape<T: Default + Send>(
        &self,
        task: impl Fn(u32, &Tracing, f64) -> T + Sync,
    ) -> Vec<T> {
        map(&Vec::from_iter(0..self.shapes.count()), |&id| {
            let mut shape = Tracing::default();
            self.shapes.copy(id, &mut shape);
            self.radii.of(id).map_or_else(T::default, |radius| task(id as u32, &shape, radius))
        })
    }

    fn ask_once(&self, finder: &Finder, batch: &Batch) {
        let firsts = Vec::from_iter(batch.points.iter().map(|_| AtomicU32::new(u32::MAX)));
        self.each_shape(|id, shape, radius| {
            let mut claim = |_, points: &[u32]| {
                let unclaimed = points
                    .iter()
                    .map(|&at| &firsts[at as usize])
                    .filter(|first| id < first.load(Relaxed));
                unclaimed.for_each(|first| _ = first.fetch_min(id, Relaxed));
                Continue(())
            };
            let _ = finder.within(shape, radius, &mut claim, &mut Steps::default());
        });
        let mut tally = locked(&self.tally);
        for (point, first) in firsts.into_iter().map(AtomicU32::into_inner).enumerate() {
            if first != u32::MAX {
                tally.add(first, batch.group(point), &of_one(batch, point));
            }
        }
    }
}

fn of_one(batch: &Batch, point: usize) -> Totals {
    let mut totals = Totals::default();
    totals.add(batch.weight(point));
    totals
}
