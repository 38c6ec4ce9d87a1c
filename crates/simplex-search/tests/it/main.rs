//! `PointIndex` against exact brute force.

mod balls;
mod brute;
mod faults;
mod plans;
mod properties;
mod small;
mod space;
