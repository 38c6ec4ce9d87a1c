//! `PointIndex` against exact brute force.

mod brute;
mod faults;
mod properties;
mod space;
