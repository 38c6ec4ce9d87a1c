//! Why a distance could not be asked for.

use simplex_query::BuildError;
use simplex_shapes::internal::Fault;

/// Why a distance could not be asked for.
///
/// ```
/// use simplex_distance::Wanted;
///
/// assert_eq!(Wanted::nearest(0).unwrap_err().to_string(), "k is 0; ask for 1 neighbour or more");
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DistanceError {
    /// No neighbours were asked for.
    #[error("k is 0; ask for 1 neighbour or more")]
    NoNeighbours,
    /// A greatest distance is negative or NaN.
    #[error("the greatest distance is {0}, not a number of 0 or more")]
    MaxDistance(f64),
    /// A radius is negative, NaN or infinite.
    #[error("the radius is {0}, not a finite number of 0 or more")]
    Radius(f64),
    /// The item with this id cannot be longitude and latitude.
    #[error("item {0} is not in degrees, with the longitude first and then the latitude")]
    NotDegrees(u32),
    /// A shape cannot follow great circles.
    #[error("{0}")]
    GreatCircles(String),
    /// There are too many items, or not a weight for each.
    #[error(transparent)]
    Build(#[from] BuildError),
}

impl From<DistanceError> for Fault {
    fn from(error: DistanceError) -> Self {
        Self(error.to_string())
    }
}

/// Fails unless a radius is finite, and 0 or more.
pub fn check_radius(radius: f64) -> Result<f64, DistanceError> {
    if (0.0..f64::INFINITY).contains(&radius) {
        Ok(radius)
    } else {
        Err(DistanceError::Radius(radius))
    }
}
