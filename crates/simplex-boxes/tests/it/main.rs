//! The tree against exact brute force, and its choice of items.

mod packing;
mod traversals;
