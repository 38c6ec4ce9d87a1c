//! The box tree that `auto` puts in front of a planar partition tree.

pub(crate) mod boxed;
pub(crate) mod shapes;
