//! Which rows of two columns of planar shapes are near each other.

use simplex_distance::internal::{Finder, Radii, Tracing, check_radius};
use simplex_distance::{Metric, Neighbour, Wanted};
use simplex_query::Options;
use simplex_shapes::internal::{Fault, Shapes};

use crate::figure::{Figure, column};
use crate::join::{JoinError, check_rows, turned};

/// The positions of each left and right figure that are within a distance of each other, in order, found on all cores.
///
/// Fails if the distance is negative, NaN or infinite. On the globe, a figure that cannot be longitude and latitude is
/// near nothing. For the nearest figures, see [`Distances`](crate::Distances).
///
/// ```
/// use simplex_join::{Metric, Point, join_within};
///
/// let (suva, taveuni) = (Point::new([178.44, -18.14])?, Point::new([-179.97, -16.85])?);
/// assert_eq!(join_within(&[suva.into()], &[taveuni.into()], 250e3, Metric::Geodesic)?, [[0, 0]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn join_within(
    left: &[Figure],
    right: &[Figure],
    distance: f64,
    metric: Metric,
) -> Result<Vec<[u32; 2]>, JoinError> {
    let distance = check_radius(distance).map_err(|it| JoinError(it.to_string()))?;
    within_columns(&column("left", left), &column("right", right), &[distance], metric)
        .map_err(|it| JoinError(it.0))
}

fn finder(shapes: &Shapes, metric: Metric) -> Result<Finder, Fault> {
    Ok(Finder::planar(Tracing::of_column(shapes)?, metric, &Options::new()))
}

/// [`join_within`] for columns, with one distance for all the left rows or one for each.
pub fn within_columns(
    left: &Shapes,
    right: &Shapes,
    distances: &[f64],
    metric: Metric,
) -> Result<Vec<[u32; 2]>, Fault> {
    check_rows([left, right])?;
    let radii = Radii::new("distance", distances, (left.name, left.count()))?;
    match radii.is_one() && left.count() < right.count() {
        true => finder(left, metric)?.pairs_within(right, radii).map(turned),
        false => finder(right, metric)?.pairs_within(left, radii),
    }
}

/// Each left row with its nearest right rows, in order. If the two sides have labels, rows that share one are never paired.
pub fn nearest_columns(
    [left, right]: [&Shapes; 2],
    (wanted, metric): (Wanted, Metric),
    [left_labels, right_labels]: [&[u32]; 2],
) -> Result<Vec<(u32, Neighbour)>, Fault> {
    check_rows([left, right])?;
    let wanted = |row: usize| left_labels.get(row).map_or(wanted, |&label| wanted.skip(label));
    finder(right, metric)?.nearest_pairs(left, &wanted, right_labels)
}
