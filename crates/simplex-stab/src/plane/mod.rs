//! Theorems 3.6 and 3.9 in the plane, where walls are ranges of x and the inner levels are simple.

mod columns;
mod edge;
mod wedges;

pub(crate) use columns::PlanarColumns;
pub(crate) use wedges::Wedges;
