//! What the verbs and the weights ask of the cutting structures.

use simplex_geom::Weight;
use simplex_query::{Options, Verb};

use super::block::is_ranked;
use crate::paper::cutting_tree::Theorem;

pub(crate) struct Demand<'a> {
    pub(crate) options: &'a Options,
    /// Each once.
    pub(crate) theorems: Vec<Theorem>,
    pub(crate) weight_bytes: usize,
    /// Those of a weight that may be missing.
    optional_bytes: usize,
    for_sums: Theorem,
}

/// The structure that adds up weights of a type.
pub(crate) fn theorem_for_sums<W: Weight>() -> Theorem {
    if W::INVERSE.is_some() { Theorem::Group } else { Theorem::Semigroup }
}

impl<'a> Demand<'a> {
    pub(crate) fn new<W>(options: &'a Options, for_sums: Theorem) -> Self {
        let for_counts = if for_sums == Theorem::Classic { for_sums } else { Theorem::Group };
        let all =
            [(Verb::Count, for_counts), (Verb::Sum, for_sums), (Verb::Report, Theorem::Report)];
        let asked = all.into_iter().filter(|&(verb, _)| options.has_verb(verb));
        let mut theorems: Vec<_> = asked.map(|(_, theorem)| theorem).collect();
        theorems.dedup();
        let (weight_bytes, optional_bytes) = (size_of::<W>(), size_of::<Option<W>>());
        Self { options, theorems, weight_bytes, optional_bytes, for_sums }
    }

    /// The bytes that each stored sum of a structure takes.
    pub(crate) fn sum_bytes<const D: usize>(&self, theorem: Theorem) -> usize {
        let summed = self.options.has_verb(Verb::Sum) && theorem == self.for_sums;
        let each = if is_ranked::<D>(theorem) { self.optional_bytes } else { self.weight_bytes };
        if summed { each } else { 0 }
    }
}
