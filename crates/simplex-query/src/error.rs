//! Why an index could not be built.

use std::fmt;

use crate::options::internal::InternalOptions;
use crate::options::{Options, Space, Strategy};

/// Ids are `u32`, and a few values at the top are kept for markers.
const MOST_ITEMS: usize = u32::MAX as usize - 1024;

/// Why an index could not be built.
///
/// ```
/// use simplex_query::BuildError;
///
/// let error = BuildError::TooManyItems { items: 300, limit: 255 };
/// assert_eq!(error.to_string(), "300 items are more than the 255 that this index can hold");
/// ```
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
    /// [`Space::Full`] would pass the memory limit.
    #[error(
        "full space for {items} items needs about {}, and the memory limit is {}: about {fitting} \
         items would fit, and a budget in bytes adapts to any number",
        Bytes(*needed), Bytes(*limit)
    )]
    #[non_exhaustive]
    TooLarge {
        /// How many items were given.
        items: usize,
        /// An estimate of the bytes that they need; `u64::MAX` stands for any more.
        needed: u64,
        /// The limit in bytes.
        limit: u64,
        /// An estimate of how many such items fit.
        fitting: usize,
    },
    /// Not even the linear index is within [`Space::Budget`].
    #[error("a budget of {budget} bytes is less than the {needed} that linear space needs")]
    #[non_exhaustive]
    BudgetTooSmall {
        /// The budget in bytes.
        budget: u64,
        /// A budget that is enough for linear space.
        needed: u64,
    },
    /// [`Space::Full`] does not exist in this many dimensions.
    #[error("full space works in up to {limit} dimensions, not {dimension}")]
    #[non_exhaustive]
    TooManyDimensions {
        /// The dimension of the items.
        dimension: usize,
        /// The highest that works.
        limit: usize,
    },
}

/// A size for people to read.
struct Bytes(u64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = self.0.max(1).ilog(1024);
        let size = self.0 as f64 / (1u64 << (10 * power)) as f64;
        match (power as usize).checked_sub(1) {
            None => write!(f, "{} bytes", self.0),
            Some(_) if self.0 == u64::MAX => write!(f, "16 EiB or more"),
            Some(unit) => write!(f, "{size:.1} {}iB", ['K', 'M', 'G', 'T', 'P', 'E'][unit]),
        }
    }
}

/// The refusal of [`Space::Full`].
pub fn too_large(items: usize, needed: u64, limit: u64, fitting: usize) -> BuildError {
    BuildError::TooLarge { items, needed, limit, fitting }
}

/// Checks that [`Space::Full`] exists in a dimension.
pub fn check_dimension(dimension: usize, limit: usize) -> Result<(), BuildError> {
    if dimension > limit { Err(BuildError::TooManyDimensions { dimension, limit }) } else { Ok(()) }
}

/// The bytes that an index may add to the `linear` bytes that it needs anyway. The memory limit
/// caps a budget.
pub fn spare_bytes(options: &Options, linear: usize) -> Result<u64, BuildError> {
    let needed = linear as u64;
    let total = match options.get_space() {
        Space::Linear => 0,
        Space::Full => u64::MAX,
        Space::Budget(budget) if budget >= needed => budget,
        Space::Budget(budget) => return Err(BuildError::BudgetTooSmall { budget, needed }),
    };
    Ok(total.min(options.get_max_memory()).saturating_sub(needed))
}

/// Builds with every stage or, if a budget of `auto` has no room for them, without the later ones.
pub fn build_within_budget<I>(
    options: &Options,
    mut build: impl FnMut(&Options) -> Result<I, BuildError>,
) -> Result<I, BuildError> {
    match build(options) {
        Err(BuildError::BudgetTooSmall { .. }) if options.get_strategy() == Strategy::Auto => {
            build(&options.clone().never_buying())
        }
        built => built,
    }
}

/// Builds a saved index again. Its budget may have been enough only for the layout that it was saved
/// in, and it must still open: it then gets the least space that it can have.
pub fn build_again<I>(
    options: &Options,
    build: impl Fn(&Options) -> Result<I, BuildError>,
) -> Result<I, BuildError> {
    match build(options) {
        Err(BuildError::BudgetTooSmall { .. }) => {
            build(&options.clone().space(Space::Linear).never_buying())
        }
        built => built,
    }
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
