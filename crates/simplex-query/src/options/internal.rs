//! What the other crates read from the options, and what their tests may force.

use serde::{Deserialize, Serialize};

use super::Options;
use crate::vector::Vectors;

/// How a partition tree splits its nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Splits {
    /// At medians, which is quick and promises nothing.
    #[default]
    Medians,
    /// By Chan's reweighting of a test set.
    Reweighted,
    /// In the plane, by lines through pairs of sites, into cells that are exact convex hulls.
    Hulls,
}

/// Choices that a test has taken away from the build. They are not saved with the options.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Forced {
    vectors: Vectors,
    splits: Option<Splits>,
}

/// The methods of [`Options`] that are not for users.
pub trait InternalOptions {
    /// The leaf size for a structure whose tuned size is also its greatest.
    fn leaf_size_within(&self, most: usize) -> usize;

    /// The vector instructions that queries may use.
    fn vectors(&self) -> Vectors;

    /// The splits that every partition tree must use, if a test has chosen them.
    fn forced_splits(&self) -> Option<Splits>;

    /// Makes queries use these vector instructions.
    #[must_use]
    fn force_vectors(self, vectors: Vectors) -> Self;

    /// Makes every partition tree use these splits.
    #[must_use]
    fn force_splits(self, splits: Splits) -> Self;
}

impl InternalOptions for Options {
    fn leaf_size_within(&self, most: usize) -> usize {
        self.get_leaf_size().map_or(most, |size| size.min(most))
    }

    fn vectors(&self) -> Vectors {
        if self.vectorized { self.forced.vectors } else { Vectors::Scalar }
    }

    fn forced_splits(&self) -> Option<Splits> {
        self.forced.splits
    }

    fn force_vectors(self, vectors: Vectors) -> Self {
        Self { forced: Forced { vectors, ..self.forced }, ..self }
    }

    fn force_splits(self, splits: Splits) -> Self {
        Self { forced: Forced { splits: Some(splits), ..self.forced }, ..self }
    }
}
