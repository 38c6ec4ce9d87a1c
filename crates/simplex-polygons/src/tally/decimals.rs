//! Exact sums of decimal fractions, which no `f64` holds.

use serde::{Deserialize, Serialize};
use simplex_geom::internal::Exact;
use simplex_geom::{FloatSum, Weight};

/// So many units of 10^-scale.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct DecimalSum {
    units: FloatSum,
    scale: u8,
}

fn power_of_ten(exponent: u8) -> Exact {
    (0..exponent).fold(1.0.into(), |power: Exact, _| power * 10.0.into())
}

impl DecimalSum {
    pub(super) fn new(units: i64, scale: u8) -> Self {
        Self { units: units.into(), scale }
    }

    pub(super) fn add(&mut self, mut other: Self) {
        if other.scale > self.scale {
            std::mem::swap(self, &mut other);
        }
        if other.scale < self.scale {
            let finer = other.units.into_exact() * power_of_ten(self.scale - other.scale);
            other.units = FloatSum::of_exact(finer);
        }
        self.units.combine(&other.units);
    }

    /// The `f64` nearest to this and another sum together, over a divisor.
    pub(super) fn quotient(&self, other: FloatSum, divisor: u64) -> f64 {
        let unit = power_of_ten(self.scale);
        let top = self.units.clone().into_exact() + other.into_exact() * unit.clone();
        top.ratio(&(unit * Exact::new(divisor.into(), 0)))
    }
}
