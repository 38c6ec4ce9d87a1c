//! What a file says it holds.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The kind, dimension and weight type of a saved index. Loading it as anything else is an error.
///
/// ```
/// let label = simplex_store::Label::new("points", 3, "int-sum");
/// assert_eq!(label.to_string(), "points in 3D (weights: int-sum)");
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    kind: String,
    dimension: u32,
    weight: String,
}

impl Label {
    /// `kind` names the items in the plural ("points"), and `weight` names the weight type
    /// ("none" if there is none). Both are saved, so neither may ever change.
    pub fn new(kind: &str, dimension: usize, weight: &str) -> Self {
        Self {
            kind: kind.to_owned(),
            dimension: u32::try_from(dimension).unwrap_or(u32::MAX),
            weight: weight.to_owned(),
        }
    }

    /// What the items are.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The number of coordinates in a point.
    pub fn dimension(&self) -> usize {
        self.dimension as usize
    }

    /// The name of the weight type.
    pub fn weight(&self) -> &str {
        &self.weight
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The names come from the file: keep control characters off the terminal.
        let (kind, weight) = (self.kind.escape_debug(), self.weight.escape_debug());
        write!(f, "{kind} in {}D (weights: {weight})", self.dimension)
    }
}
