//! Compares the index and the tally with exact brute force, under every plan.

mod bounds;
mod compare;
mod queries;
mod saved;
mod tallies;
