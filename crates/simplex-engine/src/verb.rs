//! The questions that an index answers.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Saved indexes keep verbs by their position here, so a new one goes last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Verb {
    /// How many items match.
    Count,
    /// Their total weight.
    Sum,
    /// Their least weight.
    Min,
    /// Their greatest weight.
    Max,
    /// Their ids.
    Report,
    /// The first that a ray hits.
    Shoot,
}

impl Verb {
    /// Every verb, in order.
    pub const ALL: [Self; 6] =
        [Self::Count, Self::Sum, Self::Min, Self::Max, Self::Report, Self::Shoot];

    /// The verb in lower case.
    pub fn name(self) -> &'static str {
        ["count", "sum", "min", "max", "report", "shoot"][self as usize]
    }

    /// Whether the answer is made of weights.
    pub fn needs_weights(self) -> bool {
        matches!(self, Self::Sum | Self::Min | Self::Max)
    }

    /// To the library, a minimum is one more kind of sum.
    pub(crate) fn in_library(self) -> simplex_query::Verb {
        match self {
            Self::Count => simplex_query::Verb::Count,
            Self::Sum | Self::Min | Self::Max => simplex_query::Verb::Sum,
            Self::Report => simplex_query::Verb::Report,
            Self::Shoot => simplex_query::Verb::Shoot,
        }
    }

    /// Verbs with commas between them.
    pub fn list(verbs: &[Self]) -> String {
        Vec::from_iter(verbs.iter().map(|verb| verb.name())).join(",")
    }
}

impl fmt::Display for Verb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
