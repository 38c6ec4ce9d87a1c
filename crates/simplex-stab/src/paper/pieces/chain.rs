//! Partition trees nested to a depth that is known only at run time (Lemma 3.2).
//!
//! Each tree holds the next at a fixed number of sizes of cell, so the space is linear. The price is n^ε
//! more steps for each tree: see [`chain_depths`].

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_geom::internal::Constraint;
use simplex_levels::internal::{Level, Members, Sink, TreeLevel, test_each};
use simplex_partition::internal::Sites;
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use crate::tuning::chain_depths;

/// The sites of each level that is left, from the outside in.
pub(crate) type Stages<'a, const D: usize> = &'a [&'a dyn Sites<D>];

/// Enters a weight in a table for each full run of so many pieces, and gives the place of the first. It is `None` if no sums are
/// wanted. The entries are a Fenwick tree: the j-th covers the runs that end with it, as many as the lowest bit of j. Sums of
/// whole prefixes would take quadratic space for weights that grow as they are added, such as sets.
pub(crate) type Weigh<'a> = Option<&'a (dyn Fn(&Members, usize) -> usize + Sync)>;

/// What a chain ends in.
pub(crate) trait End<const D: usize>: Clone + Send + Sync {
    /// How many of the last stages it settles itself.
    const STAGES: usize;
    /// Whether it takes fewer steps than testing the pieces of a leaf.
    const SERVES_LEAVES: bool;
    /// What stands for some of its members.
    type Total;

    fn build(stages: Stages<'_, D>, members: &Members, options: &Options) -> Self;

    fn search(
        &self,
        stages: Stages<'_, D>,
        constraints: &[Constraint<D>],
        members: &Members,
        sink: &mut dyn Sink<Self::Total>,
        steps: &mut Steps,
    ) -> ControlFlow<()>;

    /// See [`Level::restore`].
    fn restore(&mut self, weigh: Weigh<'_>, members: &Members) -> Result<(), Malformed>;

    fn heap_bytes(&self) -> usize;
}

/// One tree for each stage, whose canonical subsets hold the rest of the chain.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Chain<const D: usize, E> {
    /// No more pieces than a leaf holds.
    Few,
    Tree(Box<TreeLevel<D, Self>>),
    End(E),
}

impl<const D: usize, E: End<D>> Level for Chain<D, E> {
    type Source<'a> = (Stages<'a, D>, Weigh<'a>);
    /// One constraint for each stage.
    type Query<'a> = &'a [Constraint<D>];
    type Total = E::Total;

    /// A subtotal takes no more space than its cell, so every cell has one.
    fn depths((stages, _): Self::Source<'_>) -> Option<u32> {
        Some(if stages.is_empty() { u32::MAX } else { chain_depths(D) })
    }

    fn build((stages, end): Self::Source<'_>, members: &Members, options: &Options) -> Self {
        // Subsets shrink 16 times a level, so unit tests reach the innermost only if none is scanned.
        let is_few = !cfg!(test) && Some(members.len()) <= options.get_leaf_size();
        let is_last = stages.len() <= E::STAGES;
        if is_few && !(is_last && E::SERVES_LEAVES) {
            Self::Few
        } else if is_last {
            Self::End(E::build(stages, members, options))
        } else {
            Self::Tree(Box::new(TreeLevel::build(
                (stages[0], (&stages[1..], end)),
                members,
                options,
            )))
        }
    }

    fn admits((stages, _): Self::Source<'_>, constraints: Self::Query<'_>, piece: u32) -> bool {
        let mut sides = stages.iter().zip(constraints);
        sides.all(|(sites, constraint)| constraint.accepts(sites.side(piece as usize, constraint)))
    }

    fn search(
        &self,
        source @ (stages, end): Self::Source<'_>,
        constraints: Self::Query<'_>,
        members: &Members,
        sink: &mut dyn Sink<E::Total>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        #[cfg(test)]
        crate::paper::tests::note(&format!("chain of {}", stages.len()), true);
        match self {
            Self::Few => test_each::<Self>(source, constraints, members.iter(), sink, steps),
            Self::Tree(tree) => tree.search(
                (stages[0], (&stages[1..], end)),
                constraints.split_at(1),
                members,
                sink,
                steps,
            ),
            Self::End(end) => end.search(stages, constraints, members, sink, steps),
        }
    }

    fn restore(
        &mut self,
        (stages, end): Self::Source<'_>,
        members: &Members,
    ) -> Result<(), Malformed> {
        match self {
            Self::Few => Ok(()),
            Self::Tree(tree) if stages.len() > E::STAGES => {
                tree.restore((stages[0], (&stages[1..], end)), members)
            }
            Self::End(own) if stages.len() == E::STAGES => own.restore(end, members),
            _ => Err(Malformed::new("a chain of levels does not fit its pieces")),
        }
    }

    fn heap_bytes(&self) -> usize {
        match self {
            Self::Few => 0,
            Self::Tree(tree) => size_of_val(&**tree) + tree.heap_bytes(),
            Self::End(end) => end.heap_bytes(),
        }
    }
}
