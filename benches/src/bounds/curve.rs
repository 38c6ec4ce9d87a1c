//! A measured quantity, and the limits that it must keep.

use crate::markdown::{figure, whole};

/// A quantity that should grow as a power of the size. Without limits it is only shown.
///
/// ```
/// use simplex_benches::bounds::Curve;
///
/// let steps = Curve::new("count steps", 0.5).exponent_at_most(0.6);
/// let bytes = Curve::new("bytes an item", 0.0).flat_within(0.25).at_most(32.0);
/// ```
#[derive(Clone, Debug)]
pub struct Curve {
    pub(super) quantity: String,
    pub(super) paper: f64,
    limits: Vec<Limit>,
    /// The least size that further limits judge.
    least_size: f64,
}

#[derive(Clone, Copy, Debug)]
struct Limit {
    kind: Kind,
    most: f64,
    least_size: f64,
    /// Why it is broken, if that is known and accepted.
    miss: Option<&'static str>,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Exponent,
    Spread,
    Growth,
    Value,
}

impl Curve {
    /// A `quantity` that the paper bounds by the size to the power `paper`.
    pub fn new(quantity: &str, paper: f64) -> Self {
        Self { quantity: quantity.into(), paper, limits: Vec::new(), least_size: 0.0 }
    }

    fn limited(mut self, kind: Kind, most: f64) -> Self {
        self.limits.push(Limit { kind, most, least_size: self.least_size, miss: None });
        self
    }

    /// Fails if the fitted exponent is above `limit`.
    pub fn exponent_at_most(self, limit: f64) -> Self {
        self.limited(Kind::Exponent, limit)
    }

    /// Fails if the greatest value is more than `1 + share` times the least.
    pub fn flat_within(self, share: f64) -> Self {
        self.limited(Kind::Spread, share)
    }

    /// Fails if a value is more than `1 + share` times one at a smaller size.
    pub fn grows_at_most(self, share: f64) -> Self {
        self.limited(Kind::Growth, share)
    }

    /// Fails if any value is above `limit`.
    pub fn at_most(self, limit: f64) -> Self {
        self.limited(Kind::Value, limit)
    }

    /// Makes the limits that follow judge only sizes from this one on.
    pub fn then_from(self, size: usize) -> Self {
        Self { least_size: size as f64, ..self }
    }

    /// If this is the named quantity, shows a break of the limit with this text as a known miss, which
    /// does not fail the run. Says whether it has such a limit.
    pub fn excuse(&mut self, quantity: &str, limit: &str, reason: &'static str) -> bool {
        let named = self.limits.iter_mut().find(|it| it.text() == limit);
        named
            .filter(|_| self.quantity.starts_with(quantity))
            .map(|it| it.miss = Some(reason))
            .is_some()
    }

    pub(super) fn limits(&self) -> String {
        let groups = self.limits.chunk_by(|a, b| a.least_size == b.least_size).map(|limits| {
            let texts = Vec::from_iter(limits.iter().map(Limit::text)).join(", ");
            match limits[0].least_size as usize {
                0 => texts,
                size => format!("from {}: {texts}", whole(size)),
            }
        });
        Vec::from_iter(groups).join("; ")
    }

    /// How these (size, value) points break limits, each with the reason if it is a known miss.
    pub(super) fn faults(&self, points: &[(f64, f64)]) -> Vec<(String, Option<&'static str>)> {
        self.limits.iter().filter_map(|limit| Some((limit.fault(points)?, limit.miss))).collect()
    }
}

impl Limit {
    fn text(&self) -> String {
        match self.kind {
            Kind::Exponent => format!("n^{:.2}", self.most),
            Kind::Spread => format!("flat within {:.0}%", 100.0 * self.most),
            Kind::Growth => format!("grows {:.0}%", 100.0 * self.most),
            Kind::Value => format!("at most {}", self.most),
        }
    }

    fn fault(&self, all: &[(f64, f64)]) -> Option<String> {
        // A meter that counts nothing must not pass for a bound that holds.
        if exponent(all).is_nan() {
            return Some("cannot be fitted: that takes two sizes, and values above zero".into());
        }
        let points = &all[all.partition_point(|&(size, _)| size < self.least_size)..];
        let values = || points.iter().map(|&(_, value)| value);
        let (least, greatest) = (values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
        let growth = |at| values().skip(at).fold(0.0, f64::max) / points[at].1 - 1.0;
        let growth = (0..points.len()).map(growth).fold(0.0, f64::max);
        let (found, text) = match self.kind {
            Kind::Exponent => (exponent(points), format!("grows as n^{:.3}", exponent(points))),
            Kind::Spread => (
                greatest / least - 1.0,
                format!("ranges from {} to {}", figure(least), figure(greatest)),
            ),
            Kind::Growth => (growth, format!("grows by {:.0}%", 100.0 * growth)),
            Kind::Value => (greatest, format!("reaches {}", figure(greatest))),
        };
        (found > self.most).then_some(text)
    }
}

/// The slope of the least-squares line through the logarithms of `points`.
pub(super) fn exponent(points: &[(f64, f64)]) -> f64 {
    let logs = || points.iter().map(|&(n, value)| (n.ln(), value.ln()));
    let mean = |sum: f64| sum / points.len() as f64;
    let (x0, y0) = (mean(logs().map(|p| p.0).sum()), mean(logs().map(|p| p.1).sum()));
    logs().map(|(x, y)| (x - x0) * (y - y0)).sum::<f64>()
        / logs().map(|(x, _)| (x - x0) * (x - x0)).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_limit_can_fail() {
        let root = [(100.0, 30.0), (400.0, 60.0), (1600.0, 120.0)];
        let fault = |limit: fn(Curve) -> Curve| {
            limit(Curve::new("steps", 0.5)).faults(&root).pop().map(|fault| fault.0)
        };
        assert_eq!(fault(|c| c.exponent_at_most(0.51).flat_within(3.0).at_most(120.0)), None);
        assert_eq!(fault(|c| c.exponent_at_most(0.49)).unwrap(), "grows as n^0.500");
        assert_eq!(fault(|c| c.flat_within(2.9)).unwrap(), "ranges from 30.0 to 120");
        assert_eq!(fault(|c| c.at_most(119.0)).unwrap(), "reaches 120");
        assert_eq!(fault(|c| c.grows_at_most(2.9)).unwrap(), "grows by 300%");
        assert_eq!(fault(|c| c.then_from(400).grows_at_most(1.0)), None);
        assert_eq!(fault(|c| c.then_from(400).grows_at_most(0.9)).unwrap(), "grows by 100%");
    }

    #[test]
    fn values_that_cannot_be_fitted_fail() {
        let curve = Curve::new("steps", 0.5).exponent_at_most(0.6);
        assert!(!curve.faults(&[(100.0, 0.0), (400.0, 0.0)]).is_empty());
        assert!(!curve.faults(&[(100.0, 5.0)]).is_empty());
    }

    #[test]
    fn a_known_miss_excuses_one_limit_only() {
        let mut curve = Curve::new("steps", 0.5).exponent_at_most(0.5).at_most(2.0);
        assert!(
            !curve.excuse("bytes", "at most 2", "") && curve.excuse("steps", "at most 2", "why")
        );
        let faults = curve.faults(&[(1.0, 1.0), (4.0, 4.0)]);
        assert_eq!(
            faults,
            [("grows as n^1.000".into(), None), ("reaches 4.00".into(), Some("why"))]
        );
    }
}
