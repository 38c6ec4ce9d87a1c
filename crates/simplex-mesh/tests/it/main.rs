//! `Mesh` against exact brute force.

mod brute;
mod faults;
mod locating;
mod mixed;
mod values;
