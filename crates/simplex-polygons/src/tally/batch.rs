//! Points with their weights and groups.

use std::ops::Range;

use super::{Amount, TallyError};

/// Which points count for a polygon.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rule {
    /// Only those that no earlier polygon takes.
    pub once: bool,
    /// Only those that are on none of its rings.
    pub interior: bool,
}

/// A weight for each point.
#[derive(Clone, Copy, Debug)]
pub enum Weights<'a> {
    /// NaN is a weight that is missing.
    Floats(&'a [f64]),
    /// Numbers of either kind.
    Amounts(&'a [Amount]),
}

/// Some points. Their weights and groups, if they have any, are as many.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    /// Their coordinates.
    pub points: &'a [[f64; 2]],
    /// Their weights.
    pub weights: Option<Weights<'a>>,
    /// Their groups.
    pub groups: Option<&'a [u32]>,
}

impl Batch<'_> {
    #[inline]
    pub(super) fn weight(&self, point: usize) -> Amount {
        match self.weights {
            None => Amount::MISSING,
            Some(Weights::Floats(weights)) => Amount::Float(weights[point]),
            Some(Weights::Amounts(weights)) => weights[point],
        }
    }

    #[inline]
    pub(super) fn group(&self, point: usize) -> Option<u32> {
        self.groups.map(|groups| groups[point])
    }

    pub(super) fn part(&self, range: Range<usize>) -> Self {
        let weights = self.weights.map(|weights| match weights {
            Weights::Floats(weights) => Weights::Floats(&weights[range.clone()]),
            Weights::Amounts(weights) => Weights::Amounts(&weights[range.clone()]),
        });
        let groups = self.groups.map(|groups| &groups[range.clone()]);
        Self { points: &self.points[range], weights, groups }
    }

    /// Names the first point that has a coordinate or a weight that cannot be tallied.
    pub(super) fn check(&self) -> Result<(), TallyError> {
        let weights = if let Some(Weights::Floats(weights)) = self.weights { weights } else { &[] };
        // Without an early exit these loops take several numbers at a time.
        let coords = self.points.as_flattened().iter();
        if coords.fold(true, |all, value| all & (value.abs() < f64::INFINITY))
            & weights.iter().fold(true, |all, weight| all & (weight.abs() != f64::INFINITY))
        {
            return Ok(());
        }
        for point in 0..self.points.len().max(weights.len()) {
            let mut coords = self.points.get(point).into_iter().flatten().enumerate();
            if let Some((axis, &value)) = coords.find(|(_, value)| !value.is_finite()) {
                return Err(TallyError::NonFinite { point, axis, value });
            }
            if let Some(&value) = weights.get(point).filter(|weight| weight.is_infinite()) {
                return Err(TallyError::InfiniteWeight { point, value });
            }
        }
        Ok(())
    }
}

/// Points that are put aside.
#[derive(Default)]
pub(super) struct Aside {
    points: Vec<[f64; 2]>,
    weights: Vec<Amount>,
    groups: Vec<u32>,
}

impl Aside {
    /// Adds a point, with the weight and group of a row of a batch.
    pub(super) fn push(&mut self, point: [f64; 2], batch: &Batch, row: usize) {
        self.points.push(point);
        self.weights.extend(batch.weights.map(|_| batch.weight(row)));
        self.groups.extend(batch.group(row));
    }

    pub(super) fn len(&self) -> usize {
        self.points.len()
    }

    pub(super) fn append(&mut self, mut other: Self) {
        self.points.append(&mut other.points);
        self.weights.append(&mut other.weights);
        self.groups.append(&mut other.groups);
    }

    pub(super) fn batch(&self) -> Batch<'_> {
        let weights = (!self.weights.is_empty()).then(|| Weights::Amounts(&self.weights));
        let groups = (!self.groups.is_empty()).then(|| &self.groups[..]);
        Batch { points: &self.points, weights, groups }
    }
}
