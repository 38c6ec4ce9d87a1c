//! Decimal fractions.

/// The `f64` nearest to so many units of 10^-scale.
#[inline]
pub fn round_decimal(units: i128, scale: u8) -> f64 {
    match 10u64.checked_pow(scale.into()) {
        // Both are exact as floats, so the division rounds once.
        Some(power) if units.unsigned_abs() < 1 << 53 => units as f64 / power as f64,
        _ => format!("{units}e-{scale}").parse().expect("this spells a number"),
    }
}
