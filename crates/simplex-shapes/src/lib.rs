//! A shape whose kind is known only at run time, and a column of them.
//!
//! This crate is plumbing for the readers, the joins and the engine, and has no supported interface.

mod column;
mod fault;
mod points;
mod shape;

/// Plumbing for the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::column::{Coordinates, Shapes, check_len, unwanted};
    pub use crate::fault::{DAMAGE, Fault, fault, printable, quote};
    pub use crate::points::PointRows;
    pub use crate::shape::{Kind, Shape};
}
