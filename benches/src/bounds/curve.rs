//! A measured quantity, and the limits that it must keep.

use crate::markdown::figure;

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
    max_exponent: Option<f64>,
    max_spread: Option<f64>,
    max_value: Option<f64>,
}

impl Curve {
    /// A `quantity` that the paper bounds by the size to the power `paper`.
    pub fn new(quantity: &str, paper: f64) -> Self {
        let quantity = quantity.into();
        Self { quantity, paper, max_exponent: None, max_spread: None, max_value: None }
    }

    /// Fails if the fitted exponent is above `limit`.
    pub fn exponent_at_most(self, limit: f64) -> Self {
        Self { max_exponent: Some(limit), ..self }
    }

    /// Fails if the greatest value is more than `1 + share` times the least.
    pub fn flat_within(self, share: f64) -> Self {
        Self { max_spread: Some(share), ..self }
    }

    /// Fails if any value is above `limit`.
    pub fn at_most(self, limit: f64) -> Self {
        Self { max_value: Some(limit), ..self }
    }

    pub(super) fn limits(&self) -> String {
        let limits = [
            self.max_exponent.map(|limit| format!("n^{limit:.2}")),
            self.max_spread.map(|share| format!("flat within {:.0}%", 100.0 * share)),
            self.max_value.map(|limit| format!("at most {limit}")),
        ];
        limits.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// The first limit that these (size, value) points break.
    pub(super) fn fault(&self, points: &[(f64, f64)]) -> Option<String> {
        let values = || points.iter().map(|&(_, value)| value);
        let (least, greatest) = (values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
        let exponent = exponent(points);
        let above = |value: f64, limit: Option<f64>| limit.is_some_and(|limit| value > limit);
        // A meter that counts nothing must not pass for a bound that holds.
        if exponent.is_nan() && !self.limits().is_empty() {
            Some("cannot be fitted: that takes two sizes, and values above zero".into())
        } else if above(exponent, self.max_exponent) {
            Some(format!("grows as n^{exponent:.3}"))
        } else if above(greatest / least - 1.0, self.max_spread) {
            Some(format!("ranges from {} to {}", figure(least), figure(greatest)))
        } else {
            above(greatest, self.max_value).then(|| format!("reaches {}", figure(greatest)))
        }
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
        let fault = |limit: fn(Curve) -> Curve| limit(Curve::new("steps", 0.5)).fault(&root);
        assert_eq!(fault(|c| c.exponent_at_most(0.51).flat_within(3.0).at_most(120.0)), None);
        assert_eq!(fault(|c| c.exponent_at_most(0.49)).unwrap(), "grows as n^0.500");
        assert_eq!(fault(|c| c.flat_within(2.9)).unwrap(), "ranges from 30.0 to 120");
        assert_eq!(fault(|c| c.at_most(119.0)).unwrap(), "reaches 120");
    }

    #[test]
    fn values_that_cannot_be_fitted_fail() {
        let curve = Curve::new("steps", 0.5).exponent_at_most(0.6);
        assert!(curve.fault(&[(100.0, 0.0), (400.0, 0.0)]).is_some());
        assert!(curve.fault(&[(100.0, 5.0)]).is_some());
    }
}
