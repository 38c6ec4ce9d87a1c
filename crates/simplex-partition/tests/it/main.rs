//! The partition tree against exact brute force, and its crossing number on hard inputs.

mod crossing;
mod hierarchy;
mod walk;
