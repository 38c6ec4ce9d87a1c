//! What the other crates read from the options, and what their tests may force.

use serde::{Deserialize, Serialize};

use super::{Options, Space, Verb};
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

/// When an index builds the stages after its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buying {
    /// Once they would have paid.
    WhenDue,
    /// With the first.
    UpFront,
    /// Not at all.
    Never,
}

/// Choices that a test or a budget has taken away from the build. They are not saved with the options.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Forced {
    vectors: Vectors,
    splits: Option<Splits>,
    allowance: Option<usize>,
    never_buys: bool,
}

/// The methods of [`Options`] that are not for users.
pub trait InternalOptions {
    /// The leaf size for a structure whose tuned size is also its greatest.
    fn leaf_size_within(&self, most: usize) -> usize;

    /// When later stages are built.
    fn buying(&self) -> Buying;

    /// The options for an index within another, which has no budget of its own.
    #[must_use]
    fn for_part(&self, verbs: &[Verb]) -> Self;

    /// The steps that every stage allows a query, if a test has chosen them.
    fn forced_allowance(&self) -> Option<usize>;

    /// Makes every stage allow a query so many steps, whatever it finds.
    #[must_use]
    fn force_allowance(self, steps: usize) -> Self;

    /// Leaves out the later stages.
    #[must_use]
    fn never_buying(self) -> Self;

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

    fn buying(&self) -> Buying {
        match (self.forced.never_buys, self.is_eager()) {
            (true, _) => Buying::Never,
            (_, true) => Buying::UpFront,
            _ => Buying::WhenDue,
        }
    }

    fn for_part(&self, verbs: &[Verb]) -> Self {
        self.clone().eager(self.is_eager()).space(Space::Linear).verbs(verbs)
    }

    fn forced_allowance(&self) -> Option<usize> {
        self.forced.allowance
    }

    fn force_allowance(self, steps: usize) -> Self {
        Self { forced: Forced { allowance: Some(steps), ..self.forced }, ..self }
    }

    fn never_buying(self) -> Self {
        Self { forced: Forced { never_buys: true, ..self.forced }, ..self }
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
