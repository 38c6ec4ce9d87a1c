//! The count, the exact sum and the extremes of some weights.

use serde::{Deserialize, Serialize};
use simplex_geom::internal::round_decimal;
use simplex_geom::{FloatSum, Weight};

use super::decimals::DecimalSum;

/// A point's weight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    /// A finite number, or NaN for a weight that is missing.
    Float(f64),
    /// An integer, which no `f64` need hold.
    Integer(i64),
    /// So many units, and how many of their digits follow the point.
    Decimal(i64, u8),
}

impl Default for Amount {
    fn default() -> Self {
        Self::MISSING
    }
}

impl Amount {
    /// No weight.
    pub const MISSING: Self = Self::Float(f64::NAN);

    pub(super) fn rounded(self) -> f64 {
        match self {
            Self::Float(value) => value,
            Self::Integer(value) => value as f64,
            Self::Decimal(units, scale) => round_decimal(units.into(), scale),
        }
    }
}

/// What a [`Tally`](crate::Tally) holds for one polygon, or for one group of its points.
///
/// ```
/// use simplex_polygons::{Polygon, TallyOptions, tally_with};
///
/// let field = [Polygon::from_ring(&[[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]])?];
/// let yields = TallyOptions::new().weights(&[1e100, 3.0, f64::NAN, -1e100]);
/// let tally = tally_with(&field, &[[1.0, 1.0]; 4], &yields)?;
/// let totals = &tally.totals()[0];
/// assert_eq!((totals.count(), totals.sum(), totals.mean()), (4, 3.0, Some(1.0)));
/// assert_eq!((totals.min(), totals.max()), (Some(-1e100), Some(1e100)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "SavedTotals", try_from = "SavedTotals")]
pub struct Totals {
    count: u64,
    weights: u64,
    /// Of all weights but decimals.
    sum: FloatSum,
    /// The [`rank`]s of the least and the greatest weight that an `f64` holds.
    ranks: Range,
    rest: Option<Box<Rest>>,
}

/// What few totals need.
#[derive(Clone, Debug, Default)]
struct Rest {
    /// The least and the greatest weight that no `f64` holds.
    integers: Range,
    /// Only the command and Python have such weights, so the saved form leaves them out.
    decimals: DecimalSum,
}

#[derive(Clone, Copy, Debug)]
struct Range(i64, i64);

/// The empty range.
impl Default for Range {
    fn default() -> Self {
        Self(i64::MAX, i64::MIN)
    }
}

impl Range {
    #[inline]
    fn widen(&mut self, other: Self) {
        *self = Self(self.0.min(other.0), self.1.max(other.1));
    }

    fn ends(self) -> Option<[i64; 2]> {
        (self.0 <= self.1).then_some([self.0, self.1])
    }
}

/// Turns the bits of an `f64` into an integer in the order of `total_cmp`, and back.
#[inline]
fn rank(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

fn unrank(ranked: i64) -> f64 {
    f64::from_bits(rank(ranked) as u64)
}

/// No points.
impl Default for Totals {
    fn default() -> Self {
        Self::counted(0)
    }
}

impl Totals {
    /// The number of points, with a weight or without.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The number of points that have a weight.
    pub fn weight_count(&self) -> u64 {
        self.weights
    }

    /// The `f64` nearest to the exact sum of the weights: 0 for none, and infinite if it is beyond
    /// the largest.
    pub fn sum(&self) -> f64 {
        if self.rest.is_some() { self.quotient(1) } else { self.sum.get() }
    }

    /// The `f64` nearest to the exact sum over the number of weights, if there are any.
    pub fn mean(&self) -> Option<f64> {
        let is_one_float = self.rest.is_none() && self.sum.is_one_float() && self.weights < 1 << 53;
        match self.weights {
            0 => None,
            weights if is_one_float => Some(self.sum.get() / weights as f64),
            weights => Some(self.quotient(weights)),
        }
    }

    fn quotient(&self, divisor: u64) -> f64 {
        self.decimals().quotient(self.sum.clone(), divisor)
    }

    pub(super) fn decimals(&self) -> DecimalSum {
        self.rest.as_ref().map_or_else(DecimalSum::default, |rest| rest.decimals.clone())
    }

    /// Puts back what [`decimals`](Self::decimals) gave.
    pub(super) fn restore(&mut self, decimals: DecimalSum) {
        self.rest.get_or_insert_default().decimals = decimals;
    }

    /// The least weight, if there is any. Negative zero is less than zero.
    pub fn min(&self) -> Option<f64> {
        self.extremes().map(Amount::rounded).min_by(f64::total_cmp)
    }

    /// The greatest weight, if there is any.
    pub fn max(&self) -> Option<f64> {
        self.extremes().map(Amount::rounded).max_by(f64::total_cmp)
    }

    /// The sum, and the least and greatest weight, without rounding. All weights must be integers.
    #[doc(hidden)]
    pub fn as_integers(&self) -> (i128, Option<[i64; 2]>) {
        let (mut sum, mut left) = (0i128, self.sum.clone());
        // Each round takes 53 bits.
        for _ in 0..3 {
            let part = left.get().clamp(f64::MIN, f64::MAX);
            sum = sum.wrapping_add(part as i128);
            left.add_term(-part);
        }
        let whole = self.extremes().map(|amount| match amount {
            Amount::Integer(value) => value,
            other => other.rounded() as i64,
        });
        (sum, whole.clone().min().zip(whole.max()).map(Into::into))
    }

    /// Some weights, among which are the least and the greatest.
    fn extremes(&self) -> impl Iterator<Item = Amount> + Clone {
        let floats = self.ranks.ends().into_iter().flatten().map(unrank).map(Amount::Float);
        floats.chain(self.integers().ends().into_iter().flatten().map(Amount::Integer))
    }

    fn integers(&self) -> Range {
        self.rest.as_ref().map_or_else(Range::default, |rest| rest.integers)
    }

    /// So many points without weights.
    pub(super) fn counted(count: u64) -> Self {
        Self { count, weights: 0, sum: FloatSum::default(), ranks: Range::default(), rest: None }
    }

    /// Adds a point.
    #[inline]
    pub(super) fn add(&mut self, weight: Amount) {
        self.count += 1;
        let value = match weight {
            Amount::Float(value) if value.is_nan() => return,
            Amount::Float(value) => value,
            Amount::Integer(value) if value as f64 as i128 == value.into() => value as f64,
            Amount::Integer(value) => return self.add_integer(value),
            Amount::Decimal(units, scale) => return self.add_decimal(units, scale),
        };
        self.weights += 1;
        let ranked = rank(value.to_bits() as i64);
        self.ranks.widen(Range(ranked, ranked));
        self.sum.add_term(value);
    }

    #[cold]
    fn add_integer(&mut self, value: i64) {
        self.weights += 1;
        self.sum.combine(&value.into());
        self.rest.get_or_insert_default().integers.widen(Range(value, value));
    }

    #[cold]
    fn add_decimal(&mut self, units: i64, scale: u8) {
        self.weights += 1;
        let ranked = rank(round_decimal(units.into(), scale).to_bits() as i64);
        self.ranks.widen(Range(ranked, ranked));
        self.rest.get_or_insert_default().decimals.add(DecimalSum::new(units, scale));
    }

    /// Adds the points of other totals.
    #[inline]
    pub(super) fn merge(&mut self, other: &Self) {
        self.count = self.count.saturating_add(other.count);
        if other.weights == 0 {
            return;
        }
        self.weights = self.weights.saturating_add(other.weights);
        self.ranks.widen(other.ranks);
        self.sum.combine(&other.sum);
        if let Some(other) = &other.rest {
            let rest = self.rest.get_or_insert_default();
            rest.integers.widen(other.integers);
            rest.decimals.add(other.decimals.clone());
        }
    }
}

/// Totals are equal if their counts, their exact sums and their extremes are.
impl PartialEq for Totals {
    fn eq(&self, other: &Self) -> bool {
        SavedTotals::from(self.clone()) == other.clone().into()
    }
}

/// The same for the same points, in whatever order they came. It has no `f64` for a format to round.
/// Users keep it in files, so it never changes.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename = "Totals")]
struct SavedTotals {
    count: u64,
    weights: u64,
    sum: FloatSum,
    ranks: Option<[i64; 2]>,
    integers: Option<[i64; 2]>,
}

impl From<Totals> for SavedTotals {
    fn from(totals: Totals) -> Self {
        let (ranks, integers) = (totals.ranks.ends(), totals.integers().ends());
        Self { count: totals.count, weights: totals.weights, sum: totals.sum, ranks, integers }
    }
}

impl TryFrom<SavedTotals> for Totals {
    type Error = &'static str;

    fn try_from(saved: SavedTotals) -> Result<Self, Self::Error> {
        let SavedTotals { count, weights, sum, ranks, integers } = saved;
        let [ranks, integers] =
            [ranks, integers].map(|ends| ends.map_or_else(Range::default, |[a, b]| Range(a, b)));
        let rest = integers.ends().map(|_| Box::new(Rest { integers, ..Rest::default() }));
        let sum = if weights > 0 { sum } else { FloatSum::default() };
        let totals = Self { count, weights, sum, ranks, rest };
        let is_sound = weights <= count
            && (weights > 0) == totals.min().is_some()
            && totals.extremes().all(|extreme| extreme.rounded().is_finite());
        if is_sound { Ok(totals) } else { Err("the totals are not those of any points") }
    }
}
