//! `PointIndex` against exact brute force.

mod brute;
mod faults;
mod plans;
mod properties;
mod space;
