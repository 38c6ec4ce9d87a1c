//! The question and the answer of a search for neighbours.

use crate::error::DistanceError;

/// Which neighbours to find.
///
/// ```
/// use simplex_distance::Wanted;
///
/// let five_others_in_reach = Wanted::nearest(5)?.max_distance(500.0)?.skip(7);
/// # Ok::<(), simplex_distance::DistanceError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wanted {
    pub(crate) k: usize,
    pub(crate) max_distance: f64,
    pub(crate) skip: Option<u32>,
    pub(crate) has_ties: bool,
}

/// The nearest one, however far it is.
impl Default for Wanted {
    fn default() -> Self {
        Self { k: 1, max_distance: f64::INFINITY, skip: None, has_ties: false }
    }
}

impl Wanted {
    /// The nearest `k`, or all if there are fewer. Fails if `k` is 0.
    pub fn nearest(k: usize) -> Result<Self, DistanceError> {
        if k == 0 { Err(DistanceError::NoNeighbours) } else { Ok(Self { k, ..Self::default() }) }
    }

    /// Only those at this distance or nearer. Fails if it is negative or NaN.
    pub fn max_distance(self, max_distance: f64) -> Result<Self, DistanceError> {
        match max_distance >= 0.0 {
            true => Ok(Self { max_distance, ..self }),
            false => Err(DistanceError::MaxDistance(max_distance)),
        }
    }

    /// Passes over one item, as when the query is that item.
    #[must_use]
    pub fn skip(self, id: u32) -> Self {
        Self { skip: Some(id), ..self }
    }

    /// Also all that are just as near as the last.
    #[must_use]
    pub fn with_ties(self) -> Self {
        Self { has_ties: true, ..self }
    }
}

/// An item, and how far it is from a query.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Neighbour {
    pub(crate) id: u32,
    pub(crate) distance: f64,
}

impl Neighbour {
    /// The item's position in the input.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// The distance between the nearest points of the two. A flat one is within one part in 10^12. It is 0 if they
    /// meet, and equal distances give equal numbers.
    pub fn distance(&self) -> f64 {
        self.distance
    }
}
