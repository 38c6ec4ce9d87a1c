//! Cuttings against exact brute force.

mod cells;
mod errors;
mod location;
mod size;
