//! Brute force in exact arithmetic. Shapes are closed, and every number must be finite.

mod int;
mod regions;
mod segments;
mod triangles;

pub use num_rational::BigRational;
use num_traits::ToPrimitive;
pub use regions::{
    edges_of, halfspace_side, in_ball, in_halfspace, in_polygon, in_simplex, orient2d, orientation,
};
pub use segments::{Hit, Ray, line_meets, segments_meet};
pub use triangles::{entry_time, meets_box, nearest_on_triangle};

/// The ids of the items that pass `test`, ascending.
pub fn select<T>(items: &[T], mut test: impl FnMut(&T) -> bool) -> Vec<u32> {
    (0..).zip(items).filter(|(_, item)| test(item)).map(|(id, _)| id).collect()
}

/// The exact value of a float.
pub fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).expect("the oracle takes finite numbers")
}

/// The nearest float, with ties to even and infinity on overflow.
pub fn round(value: &BigRational) -> f64 {
    value.to_f64().expect("a rational is never NaN")
}

/// The exact sum, rounded once. A zero sum is positive zero.
pub fn float_sum(values: impl IntoIterator<Item = f64>) -> f64 {
    let least = f64::from_bits(1);
    let unit = int::Unit::of([&least]);
    let total = values.into_iter().fold(int::Int::ZERO, |sum, value| &sum + &unit.count(value));
    round(&BigRational::new_raw(total.to_big(), unit.count(1.0).to_big()))
}
