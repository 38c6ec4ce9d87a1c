//! A measured quantity, and the limits that it must keep.

use crate::markdown::{figure, whole};

/// A value at a size.
pub(super) type Point = (usize, f64);

/// A quantity that should grow as a power of the size. Less is better. Without limits it is only shown.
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
    pub(super) limits: Vec<Limit>,
    /// The least and the greatest size that further limits judge.
    sizes: [usize; 2],
    is_a_search: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Limit {
    pub(super) kind: Kind,
    most: f64,
    sizes: [usize; 2],
}

/// What a limit is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// See [`Curve::exponent_at_most`].
    Exponent,
    /// See [`Curve::flat_within`].
    Spread,
    /// See [`Curve::grows_at_most`].
    Growth,
    /// See [`Curve::at_most`].
    Value,
}

/// What some points show of a limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    Holds,
    /// With what was found in the limit's place.
    Broken(f64),
    /// There are too few points, or a meter counted nothing.
    NotJudged,
}

const ALL_SIZES: [usize; 2] = [0, usize::MAX];

impl Curve {
    /// A `quantity` that the paper bounds by the size to the power `paper`, which is NaN if no power does.
    pub fn new(quantity: &str, paper: f64) -> Self {
        Self {
            quantity: quantity.into(),
            paper,
            limits: Vec::new(),
            sizes: ALL_SIZES,
            is_a_search: false,
        }
    }

    fn limited(mut self, kind: Kind, most: f64) -> Self {
        self.limits.push(Limit { kind, most, sizes: self.sizes });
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
        self.then_between(size, usize::MAX)
    }

    /// Makes the limits that follow judge only these two sizes and those between.
    pub fn then_between(self, least: usize, greatest: usize) -> Self {
        Self { sizes: [least, greatest], ..self }
    }

    /// Keeps the values out of the record, so that no miss is ever accepted. One would hide the next input that is found.
    pub fn of_a_search(self) -> Self {
        Self { is_a_search: true, ..self }
    }

    pub(super) fn is_recorded(&self) -> bool {
        !self.limits.is_empty() && !self.is_a_search
    }

    pub(super) fn limits_text(&self) -> String {
        let groups = self.limits.chunk_by(|a, b| a.sizes == b.sizes).map(|limits| {
            Vec::from_iter(limits.iter().map(Limit::most_text)).join(", ") + &limits[0].sizes_text()
        });
        Vec::from_iter(groups).join("; ")
    }

    /// The least size from which the points keep the last limit on their growth, if there is one.
    pub(super) fn shows_from(&self, points: &[Point]) -> Option<usize> {
        let Some(last) = self.limits.iter().rfind(|it| it.kind != Kind::Value) else {
            return points.first().map(|it| it.0);
        };
        let limit = Limit { sizes: ALL_SIZES, ..*last };
        (0..points.len())
            .find(|&at| limit.judge(&points[at..]) == Verdict::Holds)
            .map(|at| points[at].0)
    }
}

impl Limit {
    fn most_text(&self) -> String {
        match self.kind {
            Kind::Exponent => format!("n^{:.2}", self.most),
            Kind::Spread => format!("flat within {:.0}%", 100.0 * self.most),
            Kind::Growth => format!("{:.0}% more", 100.0 * self.most),
            Kind::Value => figure(self.most),
        }
    }

    fn sizes_text(&self) -> String {
        match self.sizes {
            ALL_SIZES => String::new(),
            [least, usize::MAX] => format!(" from {}", whole(least)),
            [least, greatest] => format!(" from {} to {}", whole(least), whole(greatest)),
        }
    }

    /// Says what was found, and what was allowed.
    pub(super) fn breach(&self, found: f64) -> String {
        let found = match self.kind {
            Kind::Exponent => format!("grows as n^{found:.3}"),
            Kind::Spread => format!("varies by {:.0}%", 100.0 * found),
            Kind::Growth => format!("grows by {:.0}%", 100.0 * found),
            Kind::Value => format!("reaches {}", figure(found)),
        };
        format!("{found}{} (limit {})", self.sizes_text(), self.most_text())
    }

    pub(super) fn judge(&self, all: &[Point]) -> Verdict {
        let sizes = self.sizes[0]..=self.sizes[1];
        let points = Vec::from_iter(all.iter().copied().filter(|it| sizes.contains(&it.0)));
        let values = || points.iter().map(|&(_, value)| value);
        let is_sound = values().all(|value| value > 0.0 && value.is_finite());
        let (least, greatest) = (values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
        let growth = |at| values().skip(at).fold(0.0, f64::max) / points[at].1 - 1.0;
        let (fewest, found) = match self.kind {
            Kind::Exponent => (2, exponent(&points)),
            Kind::Spread => (2, greatest / least - 1.0),
            Kind::Growth => (2, (0..points.len()).map(growth).fold(0.0, f64::max)),
            Kind::Value => (1, greatest),
        };
        if !is_sound || points.len() < fewest || found.is_nan() {
            Verdict::NotJudged
        } else if found > self.most {
            Verdict::Broken(found)
        } else {
            Verdict::Holds
        }
    }
}

/// The slope of the least-squares line through the logarithms of `points`.
pub(super) fn exponent(points: &[Point]) -> f64 {
    let logs = || points.iter().map(|&(n, value)| ((n as f64).ln(), value.ln()));
    let mean = |sum: f64| sum / points.len() as f64;
    let (x0, y0) = (mean(logs().map(|p| p.0).sum()), mean(logs().map(|p| p.1).sum()));
    logs().map(|(x, y)| (x - x0) * (y - y0)).sum::<f64>()
        / logs().map(|(x, _)| (x - x0) * (x - x0)).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdicts(limit: impl Fn(Curve) -> Curve, points: &[Point]) -> Vec<String> {
        let text = |limit: &Limit| match limit.judge(points) {
            Verdict::Broken(found) => limit.breach(found),
            other => format!("{other:?}"),
        };
        limit(Curve::new("steps", 0.5)).limits.iter().map(text).collect()
    }

    #[test]
    fn each_limit_can_fail() {
        let root = [(100, 30.0), (400, 60.0), (1600, 120.0)];
        let loose = |c: Curve| {
            c.exponent_at_most(0.51)
                .flat_within(3.0)
                .at_most(120.0)
                .then_from(400)
                .grows_at_most(1.0)
        };
        assert_eq!(verdicts(loose, &root), ["Holds"; 4]);
        let tight = |c: Curve| {
            c.exponent_at_most(0.49)
                .flat_within(2.9)
                .at_most(119.0)
                .then_between(100, 400)
                .grows_at_most(0.9)
        };
        let breaches = [
            "grows as n^0.500 (limit n^0.49)",
            "varies by 300% (limit flat within 290%)",
            "reaches 120 (limit 119)",
            "grows by 100% from 100 to 400 (limit 90% more)",
        ];
        assert_eq!(verdicts(tight, &root), breaches);
    }

    #[test]
    fn a_limit_without_data_is_not_judged() {
        let all = |c: Curve| {
            c.then_from(200).exponent_at_most(9.0).flat_within(9.0).grows_at_most(9.0).at_most(9.0)
        };
        for points in [
            &[][..],
            &[(50, 1.0), (100, 1.0)],
            &[(200, 0.0), (400, 0.0)],
            &[(200, 1.0), (400, f64::NAN)],
        ] {
            assert_eq!(verdicts(all, points), ["NotJudged"; 4], "{points:?}");
        }
        assert_eq!(
            verdicts(all, &[(100, 1.0), (200, 1.0)]),
            ["NotJudged", "NotJudged", "NotJudged", "Holds"]
        );
    }

    #[test]
    fn a_bound_shows_from_where_the_curve_levels() {
        let curve = Curve::new("steps / √n", 0.0).exponent_at_most(0.05).at_most(1.0);
        assert_eq!(curve.shows_from(&[(10, 1.0), (100, 5.0), (1000, 5.5)]), Some(100));
        assert_eq!(curve.shows_from(&[(10, 1.0), (100, 5.0), (1000, 7.0)]), None);
    }
}
