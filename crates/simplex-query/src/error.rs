//! Why an index could not be built.

/// Ids are `u32`, and a few values at the top are kept for markers.
const MOST_ITEMS: usize = u32::MAX as usize - 1024;

/// Why an index could not be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A coordinate is NaN or infinite.
    #[error("coordinate {axis} of item {item} is {value}, not a finite number")]
    #[non_exhaustive]
    NonFinite {
        /// The item's id.
        item: usize,
        /// The coordinate's axis, from 0.
        axis: usize,
        /// What it holds.
        value: f64,
    },
    /// There are more items than ids.
    #[error("{items} items are more than the {limit} that this index can hold")]
    TooManyItems {
        /// How many were given.
        items: usize,
        /// How many fit.
        limit: usize,
    },
    /// Items and weights differ in number.
    #[error("{items} items need as many weights, not {weights}")]
    #[non_exhaustive]
    WeightCount {
        /// The number of items.
        items: usize,
        /// The number of weights.
        weights: usize,
    },
}

/// Checks that the items have ids enough and one weight each.
pub fn check_counts(items: usize, weights: usize) -> Result<(), BuildError> {
    if items > MOST_ITEMS {
        Err(BuildError::TooManyItems { items, limit: MOST_ITEMS })
    } else if items != weights {
        Err(BuildError::WeightCount { items, weights })
    } else {
        Ok(())
    }
}

/// Names the first point that has a NaN or infinite coordinate.
pub fn check_finite<const D: usize>(points: &[[f64; D]]) -> Result<(), BuildError> {
    let coords = points.as_flattened();
    match coords.iter().position(|value| !value.is_finite()) {
        Some(at) => Err(BuildError::NonFinite { item: at / D, axis: at % D, value: coords[at] }),
        None => Ok(()),
    }
}
