//! The weight types that indexes are built with.

use std::cmp::Ordering;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use simplex_geom::{FloatSum, IntSum, Weight};
use simplex_io::internal::Number;

use super::Question;
use crate::verb::Verb;

/// Which partial results an index keeps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Weighting {
    None,
    IntegerSums,
    FloatSums,
    Extremes,
}

impl Weighting {
    /// Sums, if they are wanted: `min` and `max` can go through the matches, as both need weights.
    pub(crate) fn for_verbs(verbs: &[Verb], has_float_weights: bool) -> Self {
        match verbs.contains(&Verb::Sum) {
            true if has_float_weights => Self::FloatSums,
            true => Self::IntegerSums,
            false if verbs.iter().any(|verb| verb.needs_weights()) => Self::Extremes,
            false => Self::None,
        }
    }

    /// Whether the verb has to list the matches to be answered.
    pub(crate) fn must_fold(self, verb: Verb) -> bool {
        matches!(verb, Verb::Min | Verb::Max) && self != Self::Extremes
    }
}

/// A sum, minimum or maximum.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub enum Total {
    /// Of weights that are all integers.
    Integer(i128),
    /// Of any others, rounded once.
    Float(f64),
}

impl Total {
    /// The order in which the first wins: ascending for `min`, and otherwise descending.
    pub(crate) fn rank(self, other: Self, verb: Verb) -> Ordering {
        let order = match (self, other) {
            (Self::Float(a), Self::Float(b)) => a.total_cmp(&b),
            _ => self.partial_cmp(&other).unwrap_or(Ordering::Equal),
        };
        if verb == Verb::Min { order } else { order.reverse() }
    }
}

/// A weight that is made from a file's numbers and printed as one.
pub(crate) trait NumericWeight: Weight + Serialize + DeserializeOwned + 'static {
    const WEIGHTING: Weighting;

    /// A weight that is missing changes no total.
    fn new(number: Option<Number>, has_float_weights: bool) -> Self;

    fn total(&self, question: Question) -> Option<Total>;

    /// The sum, least or greatest of some of the weights.
    fn fold(weights: &[Self], ids: &[u32], question: Question) -> Option<Total> {
        let mut chosen = ids.iter().map(|&id| &weights[id as usize]);
        if Self::WEIGHTING.must_fold(question.verb) {
            let values = chosen.filter_map(|weight| weight.total(question));
            return values.min_by(|a, b| a.rank(*b, question.verb));
        }
        let mut total = chosen.next()?.clone();
        chosen.for_each(|weight| total.combine(weight));
        total.total(question)
    }
}

impl NumericWeight for () {
    const WEIGHTING: Weighting = Weighting::None;

    fn new(_: Option<Number>, _: bool) {}

    fn total(&self, _: Question) -> Option<Total> {
        None
    }
}

impl NumericWeight for IntSum {
    const WEIGHTING: Weighting = Weighting::IntegerSums;

    fn new(number: Option<Number>, _: bool) -> Self {
        number.map_or(0, integer).into()
    }

    fn total(&self, _: Question) -> Option<Total> {
        Some(Total::Integer(self.get()))
    }
}

impl NumericWeight for FloatSum {
    const WEIGHTING: Weighting = Weighting::FloatSums;

    fn new(number: Option<Number>, _: bool) -> Self {
        Self::new(number.map_or(0.0, Number::rounded)).expect("the readers give finite numbers")
    }

    fn total(&self, _: Question) -> Option<Total> {
        Some(Total::Float(self.get()))
    }
}

/// The least and the greatest weight. Floats are kept as integers of the same order, so that one
/// type serves four purposes.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Extremes {
    least: i64,
    greatest: i64,
}

impl Weight for Extremes {
    const NAME: &'static str = "min-max";

    fn combine(&mut self, other: &Self) {
        self.least = self.least.min(other.least);
        self.greatest = self.greatest.max(other.greatest);
    }
}

impl NumericWeight for Extremes {
    const WEIGHTING: Weighting = Weighting::Extremes;

    fn new(number: Option<Number>, has_float_weights: bool) -> Self {
        let Some(number) = number else { return Self { least: i64::MAX, greatest: i64::MIN } };
        let key = if has_float_weights {
            reorder(number.rounded().to_bits().cast_signed())
        } else {
            integer(number)
        };
        Self { least: key, greatest: key }
    }

    fn total(&self, question: Question) -> Option<Total> {
        let key = if question.verb == Verb::Min { self.least } else { self.greatest };
        (self.least <= self.greatest).then_some(match question.has_float_weights {
            true => Total::Float(f64::from_bits(reorder(key).cast_unsigned())),
            false => Total::Integer(key.into()),
        })
    }
}

/// Turns the bits of a float into an integer of the same order, and back.
fn reorder(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

fn integer(number: Number) -> i64 {
    let Number::Integer(integer) = number else { unreachable!("a file with floats sums floats") };
    integer
}
