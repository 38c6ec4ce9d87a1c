//! `PointIndex` against exact brute force.

mod balls;
pub(crate) mod brute;
mod faults;
mod plans;
mod properties;
mod small;
mod space;
