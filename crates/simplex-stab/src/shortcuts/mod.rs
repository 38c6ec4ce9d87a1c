//! What `auto` puts in front of the paper's structures, besides the box tree.

pub(crate) mod scan;
pub(crate) mod slabs;
pub(crate) mod trials;
