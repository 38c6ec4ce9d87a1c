//! Section 3 in any dimension. A simplex becomes a few pieces, each an intersection of halfspaces,
//! and a chain of partition trees settles one halfspace at a time.
//!
//! | Pieces | Sides, outermost first | Innermost | Paper |
//! | --- | --- | --- | --- |
//! | signed columns | lid, walls | a count and a sum | Theorem 3.6 |
//! | disjoint prisms | ceiling, floor, walls | a sum | Lemmas 3.2 and 3.5 |
//! | disjoint prisms | ceiling, walls, floor | halfspace reporting | Theorem 3.9, Lemmas 3.7 and 3.8 |
//!
//! Counts of tetrahedra and reports have outer levels of their own, and use chains for flat simplices
//! and in large canonical subsets.
//!
//! The duals of walls lie in a flat of lower dimension, so their trees cross fewer cells. In the plane that is a
//! line, and the last wall of a sum needs only a sorted list.

mod chain;
mod dual;
mod ends;
mod families;

pub(super) use chain::End;
pub(super) use dual::{DualSides, Facing};
pub(crate) use ends::{HalfspaceReports, Subtotals};
pub(crate) use families::{Decomposition, Pieces, Term};
