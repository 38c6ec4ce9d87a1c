//! The structures of more than linear space. Linear space is the partition tree alone (Theorem 3.4).
//!
//! Full space is a stack of levels, each of which settles one side of the query. The last axis is vertical, and a wall
//! is a vertical side. A subset of at most the leaf size is scanned.
//!
//! | Verb | Paper | Levels, from outside in |
//! | --- | --- | --- |
//! | count, group sum | Theorem 2.8 | ceiling, d walls |
//! | report, any | Theorem 2.11 | ceiling, d walls, floor in a shallow cutting |
//! | other sums | Theorem 2.19 | ceiling, floor, d walls |
//!
//! In the plane the walls are a range of x. Reporting serves them from sorted lists, and counting from the bits of `ranked`.
//!
//! A budget goes first to packed leaves, in which a small cutting holds a mask of the items that match. In the plane,
//! `blocks` take over at about 600 bytes a point among 100,000: the partition tree then stops at cells of thousands of
//! points, each with the counting structure of full space. If other verbs are wanted, a quarter stays with the leaves.

pub(crate) mod blocks;
pub(crate) mod cutting_tree;
pub(crate) mod ranked;
