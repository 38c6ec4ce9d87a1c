//! What `auto` puts in front of the partition tree.

pub(crate) mod boxed;
pub(crate) mod small;
