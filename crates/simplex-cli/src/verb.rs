//! The questions that the command answers.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Saved indexes keep verbs by their position here, so a new one goes last.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
pub(crate) enum Verb {
    Count,
    Sum,
    Min,
    Max,
    Report,
    Shoot,
}

impl Verb {
    pub(crate) const ALL: [Self; 6] =
        [Self::Count, Self::Sum, Self::Min, Self::Max, Self::Report, Self::Shoot];

    pub(crate) fn needs_weights(self) -> bool {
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

    /// Verbs as `--for` takes them.
    pub(crate) fn list(verbs: &[Self]) -> String {
        Vec::from_iter(verbs.iter().map(Self::to_string)).join(",")
    }
}

impl fmt::Display for Verb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}
