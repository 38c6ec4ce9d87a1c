//! The structures of more than linear space. Linear space is the partition tree alone (Theorem 3.4).

pub(crate) mod blocks;
pub(crate) mod cutting_tree;
pub(crate) mod ranked;
