//! Counting and summing points by polygon.

mod around;
mod batch;
mod by_points;
mod counter;
mod decimals;
mod options;
mod pairs;
mod result;
mod sides;
mod totals;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use simplex_query::BuildError;
use simplex_query::internal::{map, threads};

pub use self::around::{Around, tally_within};
pub use self::batch::{Batch, Rule, Weights};
pub use self::by_points::Indexed;
pub use self::counter::{Counter, Zones};
pub use self::options::TallyOptions;
pub use self::result::{Tally, Unsaved, add_share, blank_tally, regroup};
use self::sides::{PointSide, PolygonSide};
pub use self::sides::{TallyPoints, TallyPolygons};
pub use self::totals::{Amount, Totals};
use crate::tuning::POINTS_PER_TASK;

/// Why points could not be tallied, or two tallies merged.
///
/// ```
/// use simplex_polygons::{Polygon, tally};
///
/// let none: [Polygon; 0] = [];
/// let error = tally(&none, &[[0.0, 0.0], [1.0, f64::NAN]]).unwrap_err();
/// assert_eq!(error.to_string(), "coordinate 1 of point 1 is NaN, not a finite number");
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TallyError {
    /// A coordinate is NaN or infinite.
    #[error("coordinate {axis} of point {point} is {value}, not a finite number")]
    #[non_exhaustive]
    NonFinite {
        /// The point's position.
        point: usize,
        /// The coordinate's axis, from 0.
        axis: usize,
        /// What it holds.
        value: f64,
    },
    /// A weight is infinite.
    #[error("the weight of point {point} is {value}, not a finite number")]
    #[non_exhaustive]
    InfiniteWeight {
        /// The point's position.
        point: usize,
        /// Its weight.
        value: f64,
    },
    /// There are more or fewer weights or groups than points.
    #[error("{points} points need as many {column}, not {len}")]
    #[non_exhaustive]
    Length {
        /// The number of points.
        points: usize,
        /// "weights" or "groups".
        column: &'static str,
        /// How many of those were given.
        len: usize,
    },
    /// Two tallies are of different numbers of polygons.
    #[error("a tally of {} polygons cannot take in one of {}", polygons[0], polygons[1])]
    #[non_exhaustive]
    OtherPolygons {
        /// The two numbers.
        polygons: [usize; 2],
    },
    /// Two tallies differ in which points count.
    #[error("tallies that differ in `once` or `interior` cannot be merged")]
    OtherOptions,
    /// The tallies have as many polygons, but not the same ones in the same order.
    #[error("the tallies are of different polygons or radii, or of the same in another order")]
    DifferentPolygons,
    /// A radius is negative, NaN or infinite.
    #[error(transparent)]
    Distance(#[from] simplex_distance::DistanceError),
    /// `interior` was asked for together with a radius.
    #[error("`interior` cannot go with a radius, which takes in every border")]
    InteriorWithRadius,
    /// There are too many polygons, edges or points to index.
    #[error(transparent)]
    Build(#[from] BuildError),
}

/// Counts the points in each polygon, on all cores. A point on a ring counts.
///
/// Either side may be an index already. If neither is, it indexes the one that is cheaper: mostly the
/// polygons, but the points if they are few, and those of them that lie among crowded slivers.
///
/// ```
/// use simplex_polygons::{PointIndex, Polygon, PolygonIndex, tally};
///
/// let zones = [Polygon::from_ring(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]])?];
/// let trips = [[1.0, 1.0], [2.0, 2.0], [3.0, 3.0]];
/// assert_eq!(tally(&zones, &trips)?.counts(), [2]);
/// assert_eq!(tally(&PolygonIndex::new(&zones)?, &trips)?.counts(), [2]);
/// assert_eq!(tally(&zones, &PointIndex::new(&trips)?)?.counts(), [2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn tally(
    polygons: &(impl TallyPolygons + ?Sized),
    points: &(impl TallyPoints + ?Sized),
) -> Result<Tally, TallyError> {
    tally_with(polygons, points, &TallyOptions::new())
}

/// [`tally`] with weights, groups, or another rule for borders. See [`TallyOptions`].
///
/// ```
/// use simplex_polygons::{Polygon, TallyOptions, tally_with};
///
/// let zones = [Polygon::from_ring(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]])?];
/// let (trips, fares, hours) = ([[1.0, 1.0]; 3], [7.0, 9.5, 8.0], [17, 8, 17]);
/// let tally = tally_with(&zones, &trips, &TallyOptions::new().weights(&fares).groups(&hours))?;
/// let means: Vec<_> = tally.groups().map(|(_, hour, totals)| (hour, totals.mean())).collect();
/// assert_eq!(means, [(8, Some(9.5)), (17, Some(7.5))]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn tally_with(
    polygons: &(impl TallyPolygons + ?Sized),
    points: &(impl TallyPoints + ?Sized),
    options: &TallyOptions,
) -> Result<Tally, TallyError> {
    tally_sides(polygons.side(), points.side(), options)
}

fn tally_sides(
    polygons: PolygonSide,
    points: PointSide,
    options: &TallyOptions,
) -> Result<Tally, TallyError> {
    let (batch, rule) = (options.batch(&points)?, options.rule);
    let PointSide::Indexed(index) = points else {
        let zones = match polygons {
            PolygonSide::Plain(polygons) => Zones::new(polygons, batch.points.len())?,
            PolygonSide::Indexed(zones) => *zones,
        };
        return look_up(&zones, &batch, rule);
    };
    batch.check()?;
    Ok(index.tally(polygons.polygons(), &batch, rule)?)
}

/// Each thread has a counter, and takes the next points when it is free.
fn look_up(zones: &Zones, batch: &Batch, rule: Rule) -> Result<Tally, TallyError> {
    let (len, next) = (batch.points.len(), AtomicUsize::new(0));
    let task = len.div_ceil(64).clamp(64, POINTS_PER_TASK);
    let counters = map(&vec![(); threads().min(len.div_ceil(task))], |()| {
        let mut counter = Counter::new(zones, rule);
        loop {
            let start = next.fetch_add(task, Relaxed);
            if start >= len {
                return Some(counter);
            }
            let part = batch.part(start..len.min(start + task));
            part.check().ok()?;
            counter.add(&part);
        }
    });
    let mut all = Counter::new(zones, rule);
    for counter in counters {
        match counter {
            Some(counter) => all.absorb(counter),
            // A thread has met a bad point, but not always the first.
            None => batch.check()?,
        }
    }
    Ok(all.finish()?)
}
